//! `val` and `let`.

use lfml_kernel::limits::deep;
use lfml_kernel::program::{self as core, Binding, Expr, Part};
use lfml_kernel::term::Term;
use lfml_syntax::ml::{Expression, ExpressionForm, Local, Pattern, PatternForm, Type, Value};
use lfml_syntax::{Name, Span};

use crate::elaborator::Elaborator;
use crate::matching::Construct;
use crate::scope::ValueName;
use crate::syntax::{abandoned, bind, is_value, plain_arm, repeated, row, tuple, variables_of};
use crate::types::{Quantifier, Signature};

/// A name with its definition.
pub struct Defined {
    pub name: Name,
    /// Absent when an error has left its type unknown.
    pub meaning: Option<ValueName>,
    pub binding: Binding,
}

/// Each name with its expression, if the pattern does no more than name the parts of tuples that are written out.
fn named_parts<'e>(pattern: &Pattern, value: &'e Expression) -> Option<Vec<(Name, &'e Expression)>> {
    let (mut named, mut waiting) = (Vec::new(), vec![(pattern, value)]);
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
    repeated(named.iter().map(|(name, _)| name)).is_none().then_some(named)
}

impl Elaborator<'_> {
    pub fn define(&mut self, name: &Name, signature: &Signature, value: Expr) -> Defined {
        let (variable, ty) = (self.fresh_variable(), signature.ty.clone());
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

    /// Elaborates a `val` that only gives names, to a value or to the components of a tuple written out.
    /// These are the ones that can be polymorphic.
    pub fn plain_values(&mut self, value: &Value) -> Option<Vec<Defined>> {
        let pairs = named_parts(&value.pattern, &value.value).filter(|_| value.otherwise.is_none())?;
        let annotation_variables = self.draft.annotation_variables.len();
        let defined =
            pairs.iter().map(|(name, expression)| self.value(name, value.signature.as_ref(), expression)).collect();
        // A type variable in an expression that is not generalised belongs to the declaration around it.
        if self.space.level() == 0 || is_value(&value.value) {
            self.close_annotation_variables(annotation_variables);
        }
        Some(defined)
    }

    fn value(&mut self, name: &Name, signature: Option<&Type>, expression: &Expression) -> Defined {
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
            (None, _) if is_value(expression) => {
                let (ty, value) = self.deeper(|this| {
                    let ty = this.fresh_type(expression.span);
                    (ty.clone(), this.check(expression, &ty))
                });
                let types = std::slice::from_ref(&ty);
                if !lfml_kernel::is_value(&value) {
                    self.pin(types);
                }
                self.before_generalizing(&start).and_then(|()| self.generalize(types)).map(|quantifiers| {
                    (
                        Signature::inferred(&quantifiers, self.space.zonk(&ty)),
                        Quantifier::generalize(&quantifiers, value),
                    )
                })
            }
            (None, _) => {
                let ty = self.fresh_type(expression.span);
                Ok((Signature::inferred(&[], ty.clone()), self.check(expression, &ty)))
            }
        };
        match typed {
            Ok((signature, value)) if !self.failed_since(&start) => self.define(name, &signature, value),
            _ => self.rejected(name),
        }
    }

    /// The declarations of a `let`, which stay in scope afterwards, and its body.
    pub(super) fn block(&mut self, locals: &[Local], body: &Expression, expected: &Term) -> Expr {
        let Some((first, later)) = locals.split_first() else { return self.check(body, expected) };
        let (defined, span) = match first {
            Local::Functions(group) => (self.functions(group), group[0].span),
            Local::Value(value) => match self.plain_values(value) {
                Some(defined) => (defined, value.span),
                None => return self.destructure(value, body.span, expected, |this| this.block(later, body, expected)),
            },
        };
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

    /// `val p = e`, perhaps with `else`, followed up to `end` by what `rest` elaborates.
    fn destructure(
        &mut self,
        value: &Value,
        end: Span,
        expected: &Term,
        mut rest: impl FnMut(&mut Self) -> Expr,
    ) -> Expr {
        let mut patterns = vec![(Some(&value.pattern), value.span.to(end))];
        patterns.extend(value.otherwise.iter().map(|otherwise| (None, otherwise.span)));
        let construct = (Construct::Val, value.pattern.span);
        self.match_expression(&value.value, &patterns, expected, construct, |this, row| match &value.otherwise {
            Some(otherwise) if row == 1 => this.check(otherwise, expected),
            _ => rest(this),
        })
    }

    /// A top-level `val` with a pattern: the tuple of its variables, and then each of them.
    pub fn destructure_at_top_level(&mut self, value: &Value) -> Vec<Defined> {
        let (names, start) = (variables_of(&value.pattern), self.mark());
        let types: Vec<Term> = names.iter().map(|name| self.fresh_type(name.span)).collect();
        let ty = row(types.clone());
        let all = self.destructure(value, value.span, &ty, |this| {
            this.module.closed_indices.extend(this.locals.indices.keys().cloned());
            let mut parts = Vec::new();
            for (name, ty) in names.iter().zip(&types) {
                let Some(Some(found)) = this.locals.values.get(&name.text).cloned() else { continue };
                if !this.unifies(&found.ty, ty, name.span) {
                    this.witness_at_top_level(name, &found.ty);
                }
                parts.push(found.expr);
            }
            tuple(ty.clone(), parts)
        });
        if self.failed_since(&start) {
            return names.iter().map(|name| self.rejected(name)).collect();
        }
        let all = self.define(&Name { text: "_".into(), span: value.span }, &Signature::inferred(&[], ty), all);
        let whole = all.binding.variable;
        let mut defined = vec![all];
        for (position, (name, ty)) in names.iter().zip(&types).enumerate() {
            let part = self.fresh_variable();
            let parts = (0..names.len())
                .map(|at| Part::Value(if at == position { bind(part) } else { core::Pattern::Wildcard }));
            let arm = plain_arm(vec![core::Pattern::Tuple(parts.collect())], Expr::Variable(part));
            let selected = Expr::Case { scrutinees: vec![Expr::Variable(whole)], ty: ty.clone(), arms: vec![arm] };
            defined.push(self.define(name, &Signature::inferred(&[], ty.clone()), selected));
        }
        defined
    }
}
