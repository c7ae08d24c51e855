//! Top-level functions and values, and the program's entry point.

use lfml_kernel::Refinement;
use lfml_kernel::program::Expr;
use lfml_syntax::ml::{Declaration, DeclarationForm, Expression, ExpressionForm, Path, Visibility};
use lfml_syntax::{Diagnostic, Name, Severity, Span};

use super::queue::Queued;
use super::unused::unused_variables;
use super::{Listed, Module, Program, Role};
use crate::errors::{Advice, FileError};
use crate::facts::{Meaning, Mention};
use crate::infer::{self, Defined, Drafted};
use crate::output::{Export, NameKind};
use crate::scope::ValueName;

pub(super) fn mention(name: &Name, value: &ValueName) -> Option<Mention> {
    let meaning = Meaning::Typed { ty: value.ty.clone(), implicit: value.implicit, refinement: Refinement::default() };
    (&*name.text != "_").then(|| Mention::new(name.span, value.span, meaning))
}

impl Module {
    pub(super) fn draft_values(
        &self,
        program: &mut Program,
        declaration: &Declaration,
    ) -> Option<Drafted<Vec<Defined>>> {
        let context = self.context(program, declaration.span);
        match &declaration.form {
            DeclarationForm::Functions(group) => Some(infer::functions(context, group)),
            DeclarationForm::Value(value) => Some(infer::value(context, value)),
            _ => None,
        }
    }

    pub(super) fn values(&mut self, program: &mut Program, declaration: &Declaration) {
        let Some(Drafted { result: defined, mut findings }) = self.draft_values(program, declaration) else { return };
        let is_group = matches!(declaration.form, DeclarationForm::Functions(_));
        let mut queued = Queued::new(&mut findings, is_group, declaration.span);
        let is_complete = !findings.failed && findings.holes.is_empty();
        self.absorb(program, findings, declaration.span);
        if is_complete && self.role != Role::Library {
            unused_variables(declaration).into_iter().for_each(|(span, warning)| self.report(program, span, warning));
        }
        if let DeclarationForm::Value(value) = &declaration.form {
            self.exports.has_effects |= value.pattern.variables().next().is_none();
        }
        for Defined { name, meaning, binding } in defined {
            // The unknowns of a declaration that is not complete may never be solved.
            let meaning = meaning.filter(|_| is_complete || !program.space.has_unknowns(&binding.ty));
            queued.bindings.extend(meaning.is_some().then_some(binding));
            if &*name.text != "_" {
                let kind = if is_group { NameKind::Function } else { NameKind::Value };
                meaning.iter().for_each(|value| self.note_value(program, kind, &name, value, declaration.visibility));
                self.export(&name, declaration.visibility, |names| {
                    drop(names.values.insert(name.text.clone(), meaning.clone()))
                });
            }
        }
        self.enqueue(program, queued);
    }

    fn note_value(
        &mut self,
        program: &mut Program,
        kind: NameKind,
        name: &Name,
        value: &ValueName,
        visibility: Visibility,
    ) {
        self.keep_facts(program, Vec::from_iter(mention(name, value)), Vec::new());
        if self.role == Role::Root {
            program.listed.push(Listed::Value(kind, name.clone(), value.clone()));
            if let (Expr::Variable(variable), Visibility::Public) = (&value.expr, visibility) {
                let (ty, span) = (value.ty.clone(), name.span);
                self.results.values.push(Export { name: name.text.to_string(), variable: *variable, ty, span });
            }
        }
    }

    /// Defines the program's entry point as the `main` in scope, at the type `Unit -> Unit`. When none is required, one
    /// of another type is only a warning.
    pub fn entry_point(&mut self, program: &mut Program) {
        let end = program.sources[self.scope.file].text.trim_end().len();
        let (end, is_required) = (Span::new(self.scope.file, end, end), program.options.require_main);
        let Some(main) = self.scope.names.values.get("main") else {
            let is_missing = is_required && !self.exports.names.values.contains_key("accept");
            return self.add_diagnostics(is_missing.then(|| FileError::NoMain.at(end)));
        };
        let name = Name { text: "main".into(), span: main.as_ref().and_then(|main| main.span).unwrap_or(end) };
        let path = Path { module: None, name: name.clone() };
        let main = Expression { form: ExpressionForm::Variable(path.into()), span: name.span };
        let Drafted { result, mut findings } = infer::entry_point(self.context(program, name.span), &name, &main);
        findings.messages.iter_mut().take(1).for_each(|message| message.advice.push(Advice::EntryPoint));
        if !is_required {
            let errors = findings.messages.into_iter().map(|message| message.into_diagnostic(&program.sources));
            return self.add_diagnostics(errors.map(|error| Diagnostic { severity: Severity::Warning, ..error }));
        }
        let mut queued = Queued::new(&mut findings, false, name.span);
        queued.bindings.extend(result.into_iter().map(|defined| defined.binding));
        self.results.main = queued.bindings.first().map(|binding| binding.variable);
        self.absorb(program, findings, name.span);
        self.enqueue(program, queued);
    }
}
