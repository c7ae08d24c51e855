//! The result of a whole run: the checked program, and its declarations for `lfml types` and `--lib`.

use lfml_kernel::Scope;
use lfml_kernel::program::{Expr, Variable};
use lfml_kernel::signature::Role;
use lfml_recon::ExplicitPrinter;
use lfml_syntax::{Diagnostic, Sources};
use rustc_hash::FxHashSet;

use super::{CheckedModule, Project};
use crate::errors::{FileError, skipped_directives};
use crate::module::Listed;
use crate::output::{Declaration, Elaboration, Export, Listing, NameKind};
use crate::scope::ValueName;

impl Project {
    pub(super) fn into_elaboration(mut self, root: &CheckedModule, sources: &mut Sources) -> Elaboration {
        let mut diagnostics = self.all_diagnostics();
        if !diagnostics.iter().any(Diagnostic::rejects) {
            // A declaration that failed without a message would otherwise be accepted with a stand-in for its body.
            let unchecked = self.program.first_unchecked.or(self.program.queue.first_span());
            diagnostics.extend(unchecked.map(|span| FileError::Unchecked.at(span)));
        }
        let (declarations, exports, visible) = (self.declarations(), self.exports(root), self.visible_values(root));
        let (space, is_accepted) = (self.program.space, !diagnostics.iter().any(Diagnostic::rejects));
        *sources = self.program.sources;
        Elaboration {
            diagnostics,
            unreadable: false,
            main: root.results.main,
            claim: root.scope.names.types.get("Claim").and_then(|claim| claim.as_ref()?.term.as_constant()),
            exports,
            visible,
            declarations,
            constants: space.signature().iter().map(|(constant, _)| space.facts(constant).clone()).collect(),
            locations: self.program.tables.locations,
            program: is_accepted.then(|| space.into_checker().finish()),
        }
    }

    fn all_diagnostics(&self) -> Vec<Diagnostic> {
        let results = || self.units.in_order_of_completion().map(|module| &module.results);
        let skipped: Vec<_> = results().flat_map(|results| results.skipped.iter().cloned()).collect();
        results().flat_map(|results| results.diagnostics.iter().cloned()).chain(skipped_directives(&skipped)).collect()
    }

    fn declarations(&mut self) -> Vec<Declaration> {
        let (listing, listed) = (self.program.options.declarations, std::mem::take(&mut self.program.listed));
        let listed = listed.iter().filter(|_| listing != Listing::None);
        let mut declarations: Vec<_> = listed.map(|listed| self.describe_listed(listed)).collect();
        if listing == Listing::Explicit {
            let lf = declarations.iter_mut().filter(|declaration| declaration.kind == NameKind::LfConstant);
            let lf: Vec<_> =
                lf.filter_map(|declaration| Some((declaration.constant?, &mut declaration.text))).collect();
            let mut printer =
                ExplicitPrinter::new(self.program.space.signature(), lf.iter().map(|(constant, _)| *constant));
            lf.into_iter().for_each(|(constant, text)| *text = printer.declaration(constant));
        }
        declarations
    }

    /// Of two exports of one name, the later is meant.
    fn exports(&mut self, root: &CheckedModule) -> Vec<Export> {
        let mut seen = FxHashSet::default();
        let latest = root.results.values.iter().rev().filter(|export| seen.insert(&export.name));
        let mut exports: Vec<_> =
            latest.map(|it| Export { ty: self.program.space.zonk(&it.ty), ..it.clone() }).collect();
        exports.reverse();
        exports
    }

    /// An alias comes after the library module that it hides.
    fn visible_values(&self, root: &CheckedModule) -> Vec<(String, Variable)> {
        let library = self.program.tables.library.iter().map(|(name, module)| (*name, module));
        let aliases = root.scope.aliases.iter().filter_map(|(name, module)| Some((&**name, module.as_ref()?)));
        let modules = library.chain(aliases).map(|(name, module)| (format!("{name}."), &module.names));
        let mut visible = Vec::new();
        for (qualifier, names) in
            modules.chain([(String::new(), &root.scope.names)]).filter(|_| self.program.options.visible)
        {
            for (name, value) in &names.values {
                if let Some(ValueName { expr: Expr::Variable(variable), .. }) = value {
                    visible.push((format!("{qualifier}{name}"), *variable));
                }
            }
        }
        visible
    }

    fn describe_listed(&mut self, listed: &Listed) -> Declaration {
        let space = &mut self.program.space;
        let (kind, name, constant, implicit, ty) = match listed {
            Listed::Value(kind, name, value) => {
                (*kind, name.text.to_string(), None, value.implicit, space.show_scheme(&value.ty, value.implicit))
            }
            Listed::Constant(kind, constant) => {
                let ty = space.show_constant(*constant);
                (
                    *kind,
                    space.constant_name(*constant).to_owned(),
                    Some(*constant),
                    space.facts(*constant).implicit as usize,
                    ty,
                )
            }
        };
        let role = constant.and_then(|constant| space.signature().get(constant)).map(|entry| &entry.role);
        let text = match (role, kind) {
            (_, NameKind::LfConstant) => format!("{name} : {ty}."),
            (Some(Role::Abbreviation), _) => format!("type {name} : {ty}"),
            (Some(Role::Exception), _) => format!("exception {name} : {ty}"),
            (Some(Role::Constructor { .. }), _) => format!("  | {name} : {ty}"),
            (Some(_), _) if constant.is_some_and(|constant| self.program.tables.records.contains_key(&constant)) => {
                format!("record {name} : {ty}")
            }
            (Some(_), _) => format!("datatype {name} : {ty}"),
            (None, NameKind::Function) if let Some(function) = ty.strip_prefix("lemma ") => {
                format!("lemma {name} : {function}")
            }
            (None, NameKind::Function) => format!("fun {name} : {ty}"),
            (None, _) => format!("val {name} : {ty}"),
        };
        Declaration { kind, name, constant, implicit, ty, text }
    }
}
