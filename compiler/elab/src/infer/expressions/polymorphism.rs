//! Checking against `forall`, and type abstractions.

use lfml_kernel::program::Expr;
use lfml_kernel::term::{Binder, Form, Term};
use lfml_syntax::ml::{Expression, ExpressionForm, TypeBinder};
use lfml_syntax::{Name, Span};

use super::Instantiation;
use super::spine::Head;
use crate::errors::ExpressionError;
use crate::infer::types::{Quantifier, Signature, Unknown};
use crate::infer::{AtGeneralising, Inference, Reported, Result};
use crate::syntax::{abandoned, is_value};

impl<'a> Inference<'a> {
    /// Checks against a signature, whose leading variables are in scope in a value.
    pub(super) fn check_signed(&mut self, expression: &'a Expression, signature: &Signature) -> Expr {
        if signature.names.is_empty() {
            return self.check(expression, &signature.ty);
        }
        if is_value(expression) {
            let checked = self.check_polymorphic(expression, &signature.ty, &signature.names);
            return checked.unwrap_or_else(|_| abandoned(&signature.ty));
        }
        let mark = self.mark();
        let checked = self.check(expression, &signature.ty);
        if !self.failed_since(&mark) {
            return checked;
        }
        // If generalising would have worked, that is the thing to explain.
        let errors = self.take_messages(mark.draft.messages.len());
        self.rollback(&mark);
        let generalized = self.attempt(|this| this.check_polymorphic(expression, &signature.ty, &signature.names));
        self.rollback(&mark);
        match generalized {
            Some(_) => drop(self.not_a_value(expression.span)),
            None => {
                self.draft.messages.extend(errors);
                self.fail();
            }
        }
        abandoned(&signature.ty)
    }

    /// Generalises a value over the leading `forall`s of its type.
    pub(super) fn check_polymorphic(
        &mut self,
        value: &'a Expression,
        expected: &Term,
        names: &[Option<Name>],
    ) -> Result<Expr> {
        let shape = self.space.whnf(expected);
        let Some((classifier, _)) = shape.as_bind(Binder::Forall) else { return Ok(self.check(value, expected)) };
        let later_names = names.get(1..).unwrap_or_default();
        let may_have_it = match &value.form {
            ExpressionForm::TypeLambda(binder, body) if self.space.is_ml_kind(classifier) => {
                return self.open_forall(&shape, names, value.span, |this, variable, rest| {
                    let mut free = this.free(Unknown::Error);
                    let kind = this.binder_kind(binder, &mut free)?;
                    this.expect(&kind, &variable.classifier, binder.name.span)?;
                    this.bind_static(&binder.name, variable.term(), &variable.classifier);
                    this.require_value(body, |this| this.check_polymorphic(body, rest, later_names))
                });
            }
            ExpressionForm::Variable(_) => true,
            ExpressionForm::Annotated(..) => names.is_empty(),
            ExpressionForm::Apply(head, _) => names.is_empty() && !matches!(head.form, ExpressionForm::Constructor(_)),
            _ => false,
        };
        if may_have_it && let Some(expr) = self.attempt(|this| this.has_type_already(value, expected)) {
            return Ok(expr);
        }
        self.open_forall(&shape, names, value.span, |this, _, rest| {
            let expr = this.check_polymorphic(value, rest, later_names)?;
            // A kept index, or a constructor that lacks an argument, can make a call of what looks like a value.
            let is_call = matches!(expr, Expr::Apply(..) | Expr::IndexApply(..) | Expr::Cite(_));
            if is_call && is_value(value) && !this.space.keeps_an_index(&shape) {
                Err(this.not_a_value(value.span))
            } else {
                Ok(expr)
            }
        })
    }

    /// Checks against a new unknown, which becomes the expression's type with no leading `forall`.
    pub fn check_monomorphic(&mut self, expression: &'a Expression, unknown: &Term) -> Expr {
        let instantiated = self.infer(expression).and_then(|(expr, ty)| {
            let head = Head { instantiation: Some(Instantiation::All), ..Head::new((expr, ty), expression.span) };
            self.apply(head, &[], Some(unknown), expression.span)
        });
        instantiated.map_or_else(|_| abandoned(unknown), |(expr, _)| expr)
    }

    fn has_type_already(&mut self, value: &'a Expression, expected: &Term) -> Result<Expr> {
        let (expr, ty) = self.infer(value)?;
        if self.unifies(&ty, expected, value.span) { Ok(expr) } else { Err(Reported) }
    }

    /// Opens `forall`, a type in weak head normal form, and makes the abstraction around what `body` returns.
    pub(super) fn open_forall(
        &mut self,
        forall: &Term,
        names: &[Option<Name>],
        span: Span,
        body: impl FnOnce(&mut Self, &Quantifier, &Term) -> Result<Expr>,
    ) -> Result<Expr> {
        let Form::Bind { name, domain, body: rest, .. } = forall.form() else { return Err(self.fail()) };
        self.deeper(|this| {
            let written = names.first().and_then(Option::as_ref);
            let atom = this.fresh_variable_for(name, domain.clone(), written.map_or(span, |name| name.span));
            let variable = Quantifier { atom, name: name.clone(), classifier: domain.clone() };
            if let Some(written) = written {
                this.bind_static(written, variable.term(), domain);
            }
            let inside =
                this.receive_singleton(&rest.instantiate(&variable.term()), |this, rest| body(this, &variable, rest))?;
            Ok(Quantifier::generalize(&[variable], inside))
        })
    }

    pub(super) fn infer_type_lambda(&mut self, binder: &TypeBinder, body: &'a Expression) -> Result<(Expr, Term)> {
        self.deeper(|this| {
            let mut free = this.free(Unknown::Error);
            let classifier = this.binder_kind(binder, &mut free)?;
            let atom = this.space.fresh_rigid(binder.name.text.clone(), classifier.clone(), binder.name.span);
            let variable = Quantifier { atom, name: binder.name.text.clone(), classifier };
            this.bind_static(&binder.name, variable.term(), &variable.classifier);
            let (ty, start) = (this.fresh_type(body.span), this.mark());
            let body = this.require_value(body, |this| Ok(this.check(body, &ty)));
            this.decide_since(&start, AtGeneralising::Decide);
            this.default_kinds(&mut free);
            let ty = this.close(Binder::Forall, &variable, &ty);
            Ok((Quantifier::generalize(&[variable], body?), ty))
        })
    }

    fn require_value(&mut self, body: &Expression, check: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        if is_value(body) { check(self) } else { Err(self.not_a_value(body.span)) }
    }

    fn not_a_value(&mut self, span: Span) -> Reported {
        self.error(span, ExpressionError::NotAValue)
    }
}
