//! `val` and `let`.

use std::rc::Rc;

use lfml_kernel::limits::deep;
use lfml_kernel::program::{self as core, Binding, Expr, Part};
use lfml_kernel::term::Term;
use lfml_syntax::ml::{Expression, ExpressionForm, Local, PatternForm, Type, Value};
use lfml_syntax::{Name, Span};

use crate::errors::DeclarationError;
use crate::infer::matching::{Body, Row};
use crate::infer::types::{Quantifier, Signature};
use crate::infer::{AtGeneralising, Inference, Mark, Result};
use crate::scope::ValueName;
use crate::syntax::{abandoned, bind, is_value, plain_arm, repeated, row, tuple};
use crate::tables::Construct;

/// A name with its definition.
pub struct Defined {
    pub name: Name,
    /// Absent when an error has left its type unknown.
    pub meaning: Option<ValueName>,
    pub binding: Binding,
}

/// Each name with its expression, if the pattern does no more than name the parts of tuples that are written out.
/// These are the `val`s that can be polymorphic.
fn named_parts(value: &Value) -> Option<Vec<(Name, &Expression)>> {
    let (mut named, mut waiting) = (Vec::new(), vec![(&value.pattern, &value.value)]);
    while let Some((pattern, value)) = waiting.pop() {
        match (&pattern.form, &value.form) {
            (PatternForm::Variable(text), _) => named.push((Name { text: text.clone(), span: pattern.span }, value)),
            (PatternForm::Wildcard, _) => named.push((Name { text: "_".into(), span: pattern.span }, value)),
            (PatternForm::Tuple(patterns), ExpressionForm::Tuple(parts)) if patterns.len() == parts.len() => {
                waiting.extend(patterns.iter().zip(parts).rev());
            }
            _ => return None,
        }
    }
    (value.otherwise.is_none() && repeated(named.iter().map(|(name, _)| name)).is_none()).then_some(named)
}

impl<'a> Inference<'a> {
    pub fn define(&mut self, name: &Name, signature: &Signature, value: Expr) -> Defined {
        let (variable, ty) = (self.tables.fresh_variable(), signature.ty.clone());
        let meaning =
            ValueName { implicit: signature.implicit, ..ValueName::monomorphic(variable, ty.clone(), name.span) };
        Defined {
            name: name.clone(),
            meaning: Some(meaning),
            binding: Binding { variable, name: name.text.clone(), ty, value },
        }
    }

    pub fn rejected(&mut self, name: &Name) -> Defined {
        Defined { meaning: None, ..self.define(name, &Signature::inferred(&[], Term::end()), abandoned(&Term::end())) }
    }

    pub fn top_level_value(&mut self, value: &'a Value) -> Vec<Defined> {
        match named_parts(value) {
            Some(parts) => self.plain_values(value, &parts, AtGeneralising::Decide),
            None => self.destructure_at_top_level(value),
        }
    }

    fn plain_values(
        &mut self,
        value: &'a Value,
        parts: &[(Name, &'a Expression)],
        how: AtGeneralising,
    ) -> Vec<Defined> {
        let annotation_variables = self.draft.annotation_variables.len();
        let defined = parts.iter().map(|(name, part)| self.value(name, value.signature.as_ref(), part, how)).collect();
        // A type variable in an expression that is not generalised belongs to the declaration around it.
        if self.space.level() == 0 || is_value(&value.value) {
            self.close_annotation_variables(annotation_variables);
        }
        defined
    }

    fn value(
        &mut self,
        name: &Name,
        signature: Option<&Type>,
        expression: &'a Expression,
        how: AtGeneralising,
    ) -> Defined {
        let start = self.mark();
        let typed = match (signature.map(|written| self.signature(written)), &expression.form) {
            (Some(Ok(signature)), _) => {
                let value = self.check_signed(expression, &signature);
                return self.define(name, &signature, value);
            }
            (Some(Err(reported)), _) => {
                self.check_blindly(expression);
                Err(reported)
            }
            (None, ExpressionForm::Variable(path)) => self
                .find_value(path)
                .map(|value| (Signature { ty: value.ty, implicit: value.implicit, names: Vec::new() }, value.expr)),
            (None, _) if is_value(expression) => self.generalized_value(expression, &start, how),
            (None, _) => {
                let ty = self.fresh_type(expression.span);
                let value = self.check(expression, &ty);
                self.keep_written_foralls(&ty);
                Ok((Signature::inferred(&[], ty), value))
            }
        };
        match typed {
            Ok((signature, value)) if !self.failed_since(&start) => self.define(name, &signature, value),
            _ => self.rejected(name),
        }
    }

    fn generalized_value(
        &mut self,
        expression: &'a Expression,
        start: &Mark,
        how: AtGeneralising,
    ) -> Result<(Signature, Expr)> {
        let (ty, value) = self.deeper(|this| {
            let ty = this.fresh_type(expression.span);
            (ty.clone(), this.check_now(expression, &ty))
        });
        self.decide_since(start, how);
        let types = std::slice::from_ref(&ty);
        // A kept index, or a constructor that lacks an argument, can make a call of what looks like a value.
        let may_hold_a_call =
            self.draft.agenda.lost_values > start.draft.agenda.lost_values && !matches!(value, Expr::Lambda { .. });
        if may_hold_a_call || !lfml_kernel::is_value(&value) {
            self.pin(types);
        }
        self.before_generalizing(start)?;
        let quantifiers = self.generalize(types)?;
        Ok((Signature::inferred(&quantifiers, self.space.zonk(&ty)), Quantifier::generalize(&quantifiers, value)))
    }

    /// The declarations of a `let`, which stay in scope afterwards, and its body.
    pub fn block(&mut self, locals: &'a [Local], body: &'a Expression, expected: &Term) -> Expr {
        let Some((first, later)) = locals.split_first() else { return self.check(body, expected) };
        let (span, parts) = match first {
            Local::Functions(group) => (group[0].span, Vec::new()),
            Local::Value(value) => match named_parts(value) {
                Some(parts) => (value.span, parts),
                None => return self.destructure(value, body.span, expected, Body::Block(later, body)),
            },
        };
        let (how, defaults) = (self.option_for_binding(span), self.draft.agenda.defaults);
        let defined = match first {
            Local::Functions(group) => self.functions(group, how),
            Local::Value(value) => self.plain_values(value, &parts, how),
        };
        if self.draft.agenda.defaults > defaults || how != AtGeneralising::Decide {
            self.draft.defaulted_bindings.push_front_mut(span);
        }
        self.locals.extent = span.to(body.span);
        let mut bindings = Vec::new();
        for Defined { name, meaning, binding } in defined {
            self.bind_value(&name, meaning);
            bindings.push(binding);
        }
        let rest = deep(|| self.block(later, body, expected));
        match first {
            Local::Functions(_) => Expr::LetFunctions(bindings, rest.into()),
            Local::Value(_) => bindings.into_iter().rfold(rest, |rest, binding| Expr::Let(binding.into(), rest.into())),
        }
    }

    /// `val p = e`, perhaps with `else`, followed up to `end` by `rest`.
    fn destructure(&mut self, value: &'a Value, end: Span, expected: &Term, rest: Body<'a>) -> Expr {
        let mut rows = vec![Row::new([&value.pattern], value.span.to(end), rest)];
        rows.extend(
            value.otherwise.iter().map(|otherwise| Row::otherwise(otherwise.span, Body::Expression(otherwise))),
        );
        self.match_expression(&value.value, rows, expected, (Construct::Val, value.pattern.span))
    }

    /// The tuple of the variables that a top-level pattern has just bound. Each must have the type given with it.
    pub fn tuple_of_variables(&mut self, variables: &[(Name, Term)], ty: &Term) -> Expr {
        self.locals.indices.keys().for_each(|name| self.draft.closed_indices.push_front_mut(name.clone()));
        let mut parts = Vec::new();
        for (name, ty) in variables {
            let Some(Some(found)) = self.locals.values.get(&name.text).cloned() else { continue };
            if !self.unifies(&found.ty, ty, name.span) {
                self.error(name.span, DeclarationError::TopLevelWitness { variable: name.text.clone(), ty: found.ty });
            }
            parts.push(found.expr);
        }
        tuple(ty.clone(), parts)
    }

    /// A top-level `val` with a pattern: the tuple of its variables, and then each of them.
    fn destructure_at_top_level(&mut self, value: &'a Value) -> Vec<Defined> {
        let (names, start): (Vec<Name>, _) = (value.pattern.variables().collect(), self.mark());
        let types: Vec<Term> = names.iter().map(|name| self.fresh_type(name.span)).collect();
        let (ty, variables): (_, Rc<[_]>) = (row(types.clone()), names.iter().cloned().zip(types.clone()).collect());
        let all = self.destructure(value, value.span, &ty, Body::Variables(variables));
        self.decide_all();
        if self.failed_since(&start) {
            return names.iter().map(|name| self.rejected(name)).collect();
        }
        let all = self.define(&Name { text: "_".into(), span: value.span }, &Signature::inferred(&[], ty), all);
        let whole = all.binding.variable;
        let mut defined = vec![all];
        for (position, (name, ty)) in names.iter().zip(&types).enumerate() {
            let part = self.tables.fresh_variable();
            let parts = (0..names.len())
                .map(|at| Part::Value(if at == position { bind(part) } else { core::Pattern::Wildcard }));
            let arm = plain_arm(vec![core::Pattern::Tuple(parts.collect())], Expr::Variable(part));
            let selected = Expr::Case { scrutinees: vec![Expr::Variable(whole)], ty: ty.clone(), arms: vec![arm] };
            defined.push(self.define(name, &Signature::inferred(&[], ty.clone()), selected));
        }
        defined
    }
}
