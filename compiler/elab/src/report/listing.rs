//! The declarations of a program, for `lfml types` and for `--lib`.

use lfml_kernel::Scope;
use lfml_kernel::program::Expr;
use lfml_kernel::signature::Role;
use lfml_kernel::term::Constant;
use lfml_recon::ExplicitPrinter;
use lfml_syntax::ml::Visibility;
use lfml_syntax::{Diagnostic, Name};

use crate::elaborator::Elaborator;
use crate::output::{Declaration, Elaboration, Export, Listing, Mention, NameKind};
use crate::scope::ValueName;

/// A declaration to print at the end, when later ones have had their say about its type.
pub enum Listed {
    Constant(NameKind, Constant),
    Value(NameKind, Name, ValueName),
}

impl Elaborator<'_> {
    pub fn list_lf(&mut self, constants: &[Constant]) {
        if self.options.declarations != Listing::None && !self.module.is_library {
            self.listed.extend(constants.iter().map(|constant| Listed::Constant(NameKind::LfConstant, *constant)));
        }
    }

    pub fn list_constant(&mut self, kind: NameKind, name: &Name, constant: Constant) {
        self.space.facts_mut(constant).span = Some(name.span);
        if self.options.editor && !self.module.is_library {
            let description = format!("{} : {}", name.text, self.show_constant(constant));
            self.output.facts.mentions.push(Mention { span: name.span, description, definition: Some(name.span) });
        }
        if self.module.is_root {
            self.listed.push(Listed::Constant(kind, constant));
        }
    }

    pub fn list_value(&mut self, kind: NameKind, name: &Name, value: &ValueName, visibility: Visibility) {
        self.mention(name, &value.ty, value.implicit, value.span);
        self.record_mentions();
        if !self.module.is_root {
            return;
        }
        self.listed.push(Listed::Value(kind, name.clone(), value.clone()));

        if let (Expr::Variable(variable), Visibility::Public) = (&value.expr, visibility) {
            self.output.exports.push(Export {
                name: name.text.to_string(),
                variable: *variable,
                ty: value.ty.clone(),
                span: name.span,
            });
        }
    }

    /// Call it at the end of the root file. An alias comes after the library module that it hides.
    pub fn list_visible_values(&mut self) {
        let library = self.loader.library.iter().map(|(name, module)| (*name, module));
        let aliases = self.module.aliases.iter().map(|(name, module)| (&**name, module));
        let modules =
            library.chain(aliases).filter_map(|(name, module)| Some((format!("{name}."), &module.as_ref()?.names)));
        for (qualifier, names) in modules.chain([(String::new(), &self.module.names)]) {
            for (name, value) in &names.values {
                if let Some(ValueName { expr: Expr::Variable(variable), .. }) = value {
                    self.output.visible.push((format!("{qualifier}{name}"), *variable));
                }
            }
        }
    }

    pub fn into_output(mut self) -> Elaboration {
        if self.options.declarations != Listing::None {
            let listed = std::mem::take(&mut self.listed);
            self.output.declarations = listed.iter().map(|listed| self.describe_listed(listed)).collect();
        }
        if self.options.declarations == Listing::Explicit {
            let lf = self.output.declarations.iter_mut().filter(|declaration| declaration.kind == NameKind::LfConstant);
            let lf: Vec<_> =
                lf.filter_map(|declaration| Some((declaration.constant?, &mut declaration.text))).collect();
            let mut printer = ExplicitPrinter::new(self.space.signature(), lf.iter().map(|(constant, _)| *constant));
            lf.into_iter().for_each(|(constant, text)| *text = printer.declaration(constant));
        }
        // Of two exports of one name, the later is meant.
        let mut seen = rustc_hash::FxHashSet::default();
        let mut exports: Vec<Export> =
            self.output.exports.drain(..).rev().filter(|export| seen.insert(export.name.clone())).collect();
        exports.reverse();
        exports.iter_mut().for_each(|export| export.ty = self.space.zonk(&export.ty));
        let constants = self.space.signature().iter().map(|(constant, _)| self.space.facts(constant).clone()).collect();
        let accepted = !self.output.diagnostics.iter().any(Diagnostic::rejects) && self.require_all_checked();
        Elaboration { exports, constants, program: accepted.then(|| self.space.into_checker().finish()), ..self.output }
    }

    /// A declaration that failed without a message would otherwise be accepted with a stand-in for its body.
    fn require_all_checked(&mut self) -> bool {
        let unchecked = self.first_unchecked.or(self.queue.front().map(|queued| queued.span));
        self.output
            .diagnostics
            .extend(unchecked.map(|span| Diagnostic::error(span, "this declaration could not be checked")));
        unchecked.is_none()
    }

    fn describe_listed(&mut self, listed: &Listed) -> Declaration {
        let (kind, name, constant, implicit, ty) = match listed {
            Listed::Value(kind, name, value) => {
                (*kind, name.text.to_string(), None, value.implicit, self.show_scheme(&value.ty, value.implicit))
            }
            Listed::Constant(kind, constant) => {
                let ty = match kind {
                    NameKind::LfConstant => self.space.printer().classifier_of(*constant),
                    _ => self.show_constant(*constant),
                };
                (
                    *kind,
                    self.constant_name(*constant).to_owned(),
                    Some(*constant),
                    self.space.facts(*constant).implicit as usize,
                    ty,
                )
            }
        };
        let role = constant.and_then(|constant| self.space.signature().get(constant)).map(|entry| &entry.role);
        let text = match (role, kind) {
            (_, NameKind::LfConstant) => format!("{name} : {ty}."),
            (Some(Role::Abbreviation), _) => format!("type {name} : {ty}"),
            (Some(Role::Exception), _) => format!("exception {name} : {ty}"),
            (Some(Role::Constructor { .. }), _) => format!("  | {name} : {ty}"),
            (Some(_), _) if constant.is_some_and(|constant| self.records.contains_key(&constant)) => {
                format!("record {name} : {ty}")
            }
            (Some(_), _) => format!("datatype {name} : {ty}"),
            (None, NameKind::Function) => format!("fun {name} : {ty}"),
            (None, _) => format!("val {name} : {ty}"),
        };
        Declaration { kind, name, constant, implicit, ty, text }
    }
}
