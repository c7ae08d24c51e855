//! Checking against `forall`, and what to do when a polymorphic value meets an unknown type.

use lfml_kernel::program::Expr;
use lfml_kernel::term::{Binder, Form, Term};
use lfml_syntax::ml::{Expression, ExpressionForm, TypeBinder};
use lfml_syntax::{Diagnostic, Name, Span};

use super::spine::Head;
use crate::elaborator::{Elaborator, Reported, Result};
use crate::scope::ValueName;
use crate::syntax::{abandoned, is_value};
use crate::types::{Quantifier, Signature, Unknown};

/// `pair id 3` has the type `(forall 'a. 'a -> 'a) * Int` in System F, and `('b -> 'b) * Int` in ML. Neither is an
/// instance of the other, so a declaration is tried under each policy until one succeeds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    /// Keeps the `forall`s that the user wrote, and instantiates the others.
    #[default]
    AsWritten,
    /// Always instantiates, as Hindley-Milner does.
    Instantiate,
    /// Never instantiates and takes arguments strictly from left to right, as Jenkins does.
    Keep,
    /// As the first, but a result is instantiated only after the arguments have shown what it is.
    ArgumentsFirst,
}

/// The count of implicit `forall`s for what is instantiated under every policy, such as a constructor.
pub const ALWAYS: usize = usize::MAX;

impl Policy {
    pub const ALTERNATIVES: [Policy; 3] = [Policy::Instantiate, Policy::Keep, Policy::ArgumentsFirst];
}

impl Elaborator<'_> {
    /// Whether an unknown type becomes a `forall` type, of which the user left out the first `implicit` binders.
    pub(super) fn keeps_forall(&mut self, implicit: usize) -> bool {
        self.search.met_polymorphism = true;
        match self.search.policy {
            Policy::AsWritten | Policy::ArgumentsFirst => implicit == 0,
            Policy::Instantiate => false,
            Policy::Keep => implicit < ALWAYS / 2,
        }
    }

    /// Notes a type that took part in an error.
    pub fn notice_polymorphism(&mut self, ty: &Term) {
        let is_forall = |term: &Term| term.as_bind(Binder::Forall).is_some();
        let ty = self.space.zonk(ty);
        let found = ty.any(|term, _| {
            (is_forall(term) || (term.loose() == 0 && is_forall(&self.space.whnf(term)))).then_some(true)
        });
        self.search.met_polymorphism |= found;
    }

    /// Checks against a signature, whose leading variables are in scope in a value.
    pub(super) fn check_signed(&mut self, expression: &Expression, signature: &Signature) -> Expr {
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
        let errors = self.output.diagnostics.split_off(mark.diagnostics);
        self.rollback(&mark);
        let generalized = self.attempt(|this| this.check_polymorphic(expression, &signature.ty, &signature.names));
        self.rollback(&mark);
        match generalized {
            Some(_) => drop(self.not_a_value(expression.span)),
            None => {
                self.output.diagnostics.extend(errors);
                self.fail();
            }
        }
        abandoned(&signature.ty)
    }

    /// Generalises a value over the leading `forall`s of its type.
    pub(super) fn check_polymorphic(
        &mut self,
        value: &Expression,
        expected: &Term,
        names: &[Option<Name>],
    ) -> Result<Expr> {
        let shape = self.space.whnf(expected);
        let Some((classifier, _)) = shape.as_bind(Binder::Forall) else { return Ok(self.check(value, expected)) };
        let later_names = names.get(1..).unwrap_or_default();
        let may_have_it = match &value.form {
            ExpressionForm::TypeLambda(binder, body) if self.is_ml_kind(classifier) => {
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
            let is_call = matches!(expr, Expr::Apply(..) | Expr::IndexApply(..));
            if is_call && is_value(value) && !this.keeps_an_index(&shape) {
                Err(this.not_a_value(value.span))
            } else {
                Ok(expr)
            }
        })
    }

    /// Checks against a new unknown, which becomes the expression's type with no leading `forall`.
    pub fn check_monomorphic(&mut self, expression: &Expression, unknown: &Term) -> Expr {
        let instantiated = self.infer(expression).and_then(|(expr, ty)| {
            let head = Head::named(ValueName { expr, ty, implicit: ALWAYS, span: None }, expression.span);
            self.apply(head, &[], Some(unknown), expression.span)
        });
        instantiated.map_or_else(|_| abandoned(unknown), |(expr, _)| expr)
    }

    fn has_type_already(&mut self, value: &Expression, expected: &Term) -> Result<Expr> {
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

    pub(super) fn infer_type_lambda(&mut self, binder: &TypeBinder, body: &Expression) -> Result<(Expr, Term)> {
        self.deeper(|this| {
            let mut free = this.free(Unknown::Error);
            let classifier = this.binder_kind(binder, &mut free)?;
            let atom = this.space.fresh_rigid(binder.name.text.clone(), classifier.clone(), binder.name.span);
            let variable = Quantifier { atom, name: binder.name.text.clone(), classifier };
            this.bind_static(&binder.name, variable.term(), &variable.classifier);
            let ty = this.fresh_type(body.span);
            let body = this.require_value(body, |this| Ok(this.check(body, &ty)));
            this.default_kinds(&mut free);
            let ty = this.close(Binder::Forall, &variable, &ty);
            Ok((Quantifier::generalize(&[variable], body?), ty))
        })
    }

    fn require_value(&mut self, body: &Expression, check: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        if is_value(body) { check(self) } else { Err(self.not_a_value(body.span)) }
    }

    fn not_a_value(&mut self, span: Span) -> Reported {
        let error = Diagnostic::error(span, "only a value can be polymorphic")
            .label("this is computed, once for all types and indices")
            .note("otherwise one reference could be written at one type and read at another")
            .help("make it a function, as in `fn () => …`, or give it a type without variables");
        self.error(error)
    }
}
