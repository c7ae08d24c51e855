//! Top-level declarations, one at a time.

mod builtin;
mod constructors;
mod datatypes;
mod finish;
mod headers;
mod loader;
mod placeholders;

use lfml_kernel::program::Item;
use lfml_kernel::term::Term;
use lfml_recon::Dialect;
use lfml_syntax::ml::{Declaration, DeclarationForm, Expression, ExpressionForm, Path, Unparsed, Visibility};
use lfml_syntax::{Diagnostic, Name, Severity, Span};
use rustc_hash::FxHashSet;

pub use finish::Queued;
pub use loader::Loader;
pub use placeholders::Placeholder;

use crate::elaborator::{Draft, Elaborator, Search};
use crate::expressions::{Defined, Policy};
use crate::output::NameKind;
use crate::scope::{Locals, Names};
use crate::types::Signature;

/// The outcome of drafting a declaration.
pub struct Drafted<T> {
    pub result: T,
    pub failed: bool,
    pub has_holes: bool,
}

impl Elaborator<'_> {
    fn declaration(&mut self, declaration: &Declaration) {
        let (visibility, span) = (declaration.visibility, declaration.span);
        self.locals = Locals { extent: span, ..Locals::default() };
        match &declaration.form {
            DeclarationForm::Import { path, alias } => self.import(path, alias.as_ref()),
            DeclarationForm::Lf(declarations) => {
                let mut scope = std::mem::take(&mut self.module.lf);
                self.declare_lf(declarations, &mut scope, Dialect::Lfml);
                self.module.lf = scope;
                self.close_families();
            }
            DeclarationForm::Datatypes(group) => self.datatypes(group, visibility),
            DeclarationForm::Type { name, parameters, body } => {
                self.abbreviation(name, parameters, body, visibility, span)
            }
            DeclarationForm::Record { name, parameters, fields } => {
                self.record_type(name, parameters, fields, visibility, span)
            }
            DeclarationForm::Exception { name, payload } => self.exception(name, payload.as_ref(), visibility, span),
            DeclarationForm::Functions(group) => self.values(declaration, |this| this.functions(group)),
            DeclarationForm::Value(value) => {
                self.values(declaration, |this| {
                    this.plain_values(value).unwrap_or_else(|| this.destructure_at_top_level(value))
                });
            }
            DeclarationForm::Error(unparsed) => self.unparsed(unparsed),
        }
    }

    /// Drafts a declaration: again when it needs a library module, and under each policy when it fails.
    fn drafted<T>(&mut self, mut elaborate: impl FnMut(&mut Self) -> T) -> Drafted<T> {
        let mut policies = Policy::ALTERNATIVES.into_iter();
        let (mut policy, mut is_last) = (Policy::default(), false);
        let known = self.output.diagnostics.len();
        let result = loop {
            (self.draft, self.search) = (Draft::default(), Search::new(policy, self.locals.extent));
            let start = self.mark();
            let result = elaborate(self);
            self.settle();
            let missing = std::mem::take(&mut self.search.missing_modules);
            let may_retry = !is_last
                && self.search.exhausted_at.is_none()
                && (self.search.met_polymorphism || policy != Policy::default());
            if missing.is_empty() && !(self.failed_since(&start) && may_retry) {
                break result;
            }
            self.rollback(&start);
            self.space.take_uses();
            if missing.is_empty() {
                // When every policy fails, the errors to show are those of the first.
                (policy, is_last) = policies.next().map_or((Policy::default(), true), |next| (next, false));
            }
            missing.into_iter().for_each(|name| self.load_library(name));
        };
        let drafted = Drafted { result, failed: self.draft.failures > 0, has_holes: !self.draft.holes.is_empty() };
        if drafted.failed {
            self.first_unchecked.get_or_insert(self.locals.extent);
        }
        self.output.diagnostics.extend(self.search.refusal());
        self.report_holes();
        self.record_mentions();

        // One mistake, such as an unknown name, is reported once in a declaration.
        let mut seen = FxHashSet::default();
        let mut own = self.output.diagnostics.split_off(known);
        own.retain(|error| !error.message.starts_with("unknown") || seen.insert(error.message.clone()));
        self.output.diagnostics.extend(own);
        self.space.forget();
        drafted
    }

    /// Decides all that still waits in a declaration.
    fn settle(&mut self) {
        self.close_annotation_variables(0);
        self.default_comparisons(0);
        if self.settle_equations().is_err() || self.draft.failures > 0 {
            return;
        }
        if let Some((atom, span)) = self.draft.frozen.first().copied().filter(|_| self.draft.holes.is_empty()) {
            let error = Diagnostic::error(span, "the indices of this pattern's value are not known")
                .label(format!("it would refine the unknown index `{}`", self.space.info(atom).name))
                .help("annotate the value with its type, or give the function a signature");
            self.error(error);
        }
        self.resolve_placeholders();
    }

    fn values(&mut self, declaration: &Declaration, elaborate: impl FnMut(&mut Self) -> Vec<Defined>) {
        let is_group = matches!(declaration.form, DeclarationForm::Functions(_));
        let Drafted { result: defined, failed, has_holes } = self.drafted(elaborate);
        let mut bindings = Vec::new();
        for Defined { name, mut meaning, binding } in defined {
            // The unknowns of a declaration that is not complete may never be solved.
            if (failed || has_holes) && self.has_unknowns(&binding.ty) {
                meaning = None;
            }
            if meaning.is_some() {
                bindings.push(binding);
            }
            if &*name.text == "_" {
                continue;
            }
            if let Some(value) = &meaning {
                let kind = if is_group { NameKind::Function } else { NameKind::Value };
                self.list_value(kind, &name, value, declaration.visibility);
            }
            self.export(&name, declaration.visibility, |names| {
                drop(names.values.insert(name.text.clone(), meaning.clone()))
            });
        }
        self.enqueue(Drafted { result: bindings, failed, has_holes }, is_group, declaration.span);
    }

    /// Applies `add` to the names in scope and, for a public name, to those that the module exports.
    fn export(&mut self, name: &Name, visibility: Visibility, add: impl Fn(&mut Names)) {
        add(&mut self.module.names);
        if visibility == Visibility::Private {
            self.module.exports.hidden.insert(name.text.clone(), name.span);
        } else {
            add(&mut self.module.exports.names);
        }
    }

    fn unparsed(&mut self, unparsed: &Unparsed) {
        self.module.incomplete |= unparsed.import;
        for names in [&mut self.module.names, &mut self.module.exports.names] {
            names.values.extend(unparsed.values.iter().map(|name| (name.text.clone(), None)));
            names.constructors.extend(unparsed.constructors.iter().map(|name| (name.text.clone(), None)));
            names.types.extend(unparsed.types.iter().map(|name| (name.text.clone(), None)));
        }
    }

    fn close_families(&mut self) {
        // Closing has no premise, so the kernel cannot refuse it.
        let _ = self.space.checker_mut().declare(Item::CloseFamilies);
    }

    /// Defines the program's entry point as the `main` in scope, at the type `Unit -> Unit`. When none is
    /// required, one of another type is only a warning.
    fn entry_point(&mut self, end_of_file: Span) {
        let Some(main) = self.module.names.values.get("main") else {
            if !self.options.require_main {
                return;
            }
            let error = Diagnostic::error(end_of_file, "this program has no `main`")
                .help("add `fun main () = …`, or use `lfml check`");
            return self.output.diagnostics.push(error);
        };
        let name = Name { text: "main".into(), span: main.as_ref().and_then(|main| main.span).unwrap_or(end_of_file) };
        let path = Path { module: None, name: name.clone() };
        let expression = Expression { form: ExpressionForm::Variable(path.into()), span: name.span };
        let signature = Signature::inferred(&[], Term::arrow(Term::end(), Term::end()));
        let (known, unchecked) = (self.output.diagnostics.len(), self.first_unchecked);
        let Drafted { result: entry, failed, has_holes } = self.drafted(|this| {
            let value = this.check(&expression, &signature.ty);
            this.define(&name, &signature, value).binding
        });
        if let Some(error) = self.output.diagnostics.get_mut(known) {
            error.message = "`main` must have type `Unit -> Unit`".into();
        }
        if !self.options.require_main {
            self.output.diagnostics[known..].iter_mut().for_each(|error| error.severity = Severity::Warning);
            self.first_unchecked = unchecked;
            return;
        }
        self.output.main = Some(entry.variable);
        self.enqueue(Drafted { result: vec![entry], failed, has_holes }, false, name.span);
    }
}
