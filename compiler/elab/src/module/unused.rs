//! Finds the local variables that are never used. Syntax alone decides, so a use in any branch counts.

use lfml_kernel::limits::deep;
use lfml_syntax::ml::{
    Declaration, DeclarationForm, Expression, ExpressionForm, Function, Local, Pattern, PatternForm,
};
use lfml_syntax::{Name, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::errors::Warning;

struct Variable {
    name: Name,
    /// Whether it is the `x` of `Point {x, y}`.
    is_field: bool,
    is_used: bool,
    /// The position of the variable that it hides.
    hidden: Option<usize>,
}

#[derive(Default)]
struct Uses {
    /// Those in scope, outermost first.
    variables: Vec<Variable>,
    positions: FxHashMap<Symbol, usize>,
    unused: Vec<(Span, Warning)>,
}

/// A name that starts with `_` is meant to go unused.
pub(super) fn unused_variables(declaration: &Declaration) -> Vec<(Span, Warning)> {
    let mut uses = Uses::default();
    match &declaration.form {
        DeclarationForm::Functions(group) => uses.functions(group),
        DeclarationForm::Value(value) => uses.expression(&value.value),
        _ => {}
    }
    uses.unused
}

impl Uses {
    fn bind(&mut self, name: Name, is_field: bool) {
        let hidden = self.positions.insert(name.text.clone(), self.variables.len());
        self.variables.push(Variable { name, is_field, is_used: false, hidden });
    }

    fn pattern(&mut self, whole: &Pattern) {
        let mut fields = Vec::new();
        for pattern in whole.along(Pattern::first_side) {
            match &pattern.form {
                PatternForm::Record { fields: written, .. } => {
                    fields.extend(written.iter().map(|field| field.name.span))
                }
                PatternForm::Variable(text) => {
                    self.bind(Name { text: text.clone(), span: pattern.span }, fields.contains(&pattern.span))
                }
                PatternForm::As(name, _) => self.bind(name.clone(), false),
                _ => {}
            }
        }
    }

    /// Ends the scope of all but the outermost `count` variables.
    fn leave(&mut self, count: usize) {
        for Variable { name, is_field, is_used, hidden } in self.variables.drain(count..).rev() {
            match hidden {
                Some(position) => self.positions.insert(name.text.clone(), position),
                None => self.positions.remove(&name.text),
            };
            if !is_used && !name.text.starts_with('_') {
                self.unused.push((name.span, Warning::UnusedVariable { name: name.text, is_field }));
            }
        }
    }

    fn row(&mut self, patterns: &[Pattern], body: &Expression) {
        let outside = self.variables.len();
        patterns.iter().for_each(|pattern| self.pattern(pattern));
        self.expression(body);
        self.leave(outside);
    }

    fn functions(&mut self, group: &[Function]) {
        group.iter().flat_map(|function| &function.clauses).for_each(|clause| self.row(&clause.patterns, &clause.body));
    }

    fn block(&mut self, locals: &[Local], body: &Expression) {
        let outside = self.variables.len();
        for local in locals {
            match local {
                Local::Functions(group) => {
                    group.iter().for_each(|function| self.bind(function.name.clone(), false));
                    self.functions(group);
                }
                Local::Value(value) => {
                    [&value.value].into_iter().chain(&value.otherwise).for_each(|part| self.expression(part));
                    self.pattern(&value.pattern);
                }
            }
        }
        self.expression(body);
        self.leave(outside);
    }

    fn expression(&mut self, expression: &Expression) {
        deep(|| match &expression.form {
            ExpressionForm::Variable(path) => {
                if let Some(position) = self.positions.get(&path.name.text).filter(|_| path.module.is_none()) {
                    self.variables[*position].is_used = true;
                }
            }
            ExpressionForm::Lambda(pattern, body) => self.row(std::slice::from_ref(pattern), body),
            ExpressionForm::Case(first, branches) | ExpressionForm::Try(first, branches) => {
                self.expression(first);
                branches.iter().for_each(|branch| self.row(std::slice::from_ref(&branch.pattern), &branch.body));
            }
            ExpressionForm::Let(locals, body) => self.block(locals, body),
            _ => expression.for_each_part(|part| self.expression(part)),
        });
    }
}
