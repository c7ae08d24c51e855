//! The types of lemmas, and what their bodies may hold. The kernel checks all of this again, and termination too.
//!
//! In core, each parameter of a lemma has its own `Lemma` and each `forall` stands outside, so `lemma forall {X}. p -> q -> r`
//! is `forall {X}. Lemma (p -> Lemma (q -> r))`.

use lfml_kernel::builtin::{LEMMA, REFL};
use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Constant, Form, Term};
use lfml_kernel::{Problem, require_proposition};
use lfml_syntax::Span;
use lfml_syntax::ml::{Expression, ExpressionForm};

use super::{Inference, Result};
use crate::errors::LemmaError;
use crate::syntax::applied;

impl Inference<'_> {
    /// The type `lemma function`.
    pub fn lemma_type(&mut self, function: &Term, span: Span) -> Result<Term> {
        self.within_work_limit(span)?;
        let shape = self.space.whnf(function);
        let link = deep(|| match shape.form() {
            Form::Bind { binder: Binder::Forall, domain, .. } if self.space.is_ml_kind(domain) => {
                Err(self.not_a_proposition(function, span))
            }
            Form::Bind { binder: binder @ (Binder::Forall | Binder::IndexFunction), name, domain, body } => {
                // The variable is named, so that a message can show a part of the body.
                let atom = self.space.fresh_rigid(name.clone(), domain.clone(), span);
                let body = body.instantiate(&Term::atom(atom));
                let body =
                    if *binder == Binder::Forall { self.lemma_type(&body, span) } else { self.conclusion(&body, span) };
                Ok(Term::bind_atom(*binder, name.clone(), atom, domain.clone(), &body?))
            }
            Form::Arrow(domain, range) => {
                self.proposition(domain, span)?;
                Ok(Term::arrow(domain.clone(), self.conclusion(range, span)?))
            }
            _ if self.space.lemma_function(&shape).is_some() => Ok(function.clone()),
            _ => Err(self.error(span, LemmaError::NoArgument(function.clone()))),
        })?;
        let is_link = matches!(shape.form(), Form::Arrow(..) | Form::Bind { binder: Binder::IndexFunction, .. });
        Ok(if is_link { applied(LEMMA, [link]) } else { link })
    }

    /// What is left of a lemma's type after a parameter.
    fn conclusion(&mut self, ty: &Term, span: Span) -> Result<Term> {
        match self.space.whnf(ty).form() {
            Form::Arrow(..) | Form::Bind { binder: Binder::Forall | Binder::IndexFunction, .. } => {
                self.lemma_type(ty, span)
            }
            _ => self.proposition(ty, span).map(|()| ty.clone()),
        }
    }

    fn proposition(&mut self, ty: &Term, span: Span) -> Result<()> {
        self.non_proposition(ty).map_or(Ok(()), |part| Err(self.not_a_proposition(&part, span)))
    }

    fn not_a_proposition(&mut self, ty: &Term, span: Span) -> super::Reported {
        self.error(span, LemmaError::NotAProposition(ty.clone()))
    }

    /// A part of the type that is known to be no proposition, or the whole if that part lies under a binder.
    fn non_proposition(&self, ty: &Term) -> Option<Term> {
        let Problem::NotAProposition(part) = *require_proposition(&*self.space, ty).err()?.problem else { return None };
        (!self.space.is_blocked(&self.space.whnf(&part))).then(|| if part.loose() == 0 { part } else { ty.clone() })
    }

    /// The type of a function of which nothing is known yet.
    pub fn fresh_function_type(&mut self, span: Span) -> Term {
        let function = Term::arrow(self.fresh_type(span), self.fresh_type(span));
        if self.locals.is_in_lemma { applied(LEMMA, [function]) } else { function }
    }

    pub fn allow_form(&mut self, expression: &Expression) -> Result<()> {
        use ExpressionForm::*;
        match expression.form {
            _ if !self.locals.is_in_lemma => Ok(()),
            Variable(_) | Constructor(_) | Apply(..) | Tuple(_) | Bracket(_) | Annotated(..) | Lambda(..) => Ok(()),
            Case(..) | Let(..) | Sequence(_) | Hole(_) => Ok(()),
            _ => Err(self.certain_error(expression.span, LemmaError::Computation)),
        }
    }

    pub fn allow_variable(&mut self, ty: &Term, span: Span) -> Result<()> {
        match self.locals.is_in_lemma && self.non_proposition(ty).is_some() {
            true => Err(self.error(span, LemmaError::OrdinaryVariable(ty.clone()))),
            false => Ok(()),
        }
    }

    pub fn allow_constructor(&mut self, constructor: Constant, span: Span) -> Result<()> {
        match self.locals.is_in_lemma && constructor != REFL {
            true => Err(self.certain_error(span, LemmaError::Computation)),
            false => Ok(()),
        }
    }
}
