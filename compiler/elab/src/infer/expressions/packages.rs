//! A package whose witnesses are left out and which has one component besides, so that no parentheses show it.

use lfml_kernel::program::{Expr, Part};
use lfml_kernel::term::{Binder, Form, Term};
use lfml_syntax::Span;
use lfml_syntax::ml::{Expression, ExpressionForm};

use crate::infer::{Inference, Result};

impl Inference<'_> {
    /// The type in weak head normal form, if it is such a package.
    pub fn lone_package(&self, ty: &Term) -> Option<Term> {
        let shape = self.space.whnf(ty);
        let witnesses = self.space.witnesses(&shape);
        (witnesses > 0 && self.space.width(&shape) == Some(witnesses + 1)).then_some(shape)
    }

    /// Whether a tuple stands for the package's one component. `brackets` says which of its parts are in brackets.
    pub fn is_inner_tuple(&self, package: &Term, mut brackets: impl ExactSizeIterator<Item = bool>) -> bool {
        let (mut rest, mut inner, mut is_whole) = (package, None, self.space.width(package) == Some(brackets.len()));
        while let Form::Field(_, later) | Form::Bind { body: later, .. } = rest.form() {
            let is_bracket = brackets.next() == Some(true);
            match rest.form() {
                Form::Field(component, _) => inner = Some(self.space.whnf(component)),
                _ => is_whole &= is_bracket,
            }
            rest = later;
        }
        !is_whole && inner.is_some_and(|inner| self.space.width(&inner).is_some() || self.space.is_blocked(&inner))
    }

    /// Whether the form alone shows that an expression is the component. An application is told by its type.
    pub(super) fn is_component(&self, expression: &Expression, package: &Term) -> bool {
        use ExpressionForm::*;
        match &expression.form {
            Tuple(parts) => self.is_inner_tuple(package, parts.iter().map(|part| matches!(part.form, Bracket(_)))),
            Literal(_) | Bracket(_) | Nil | List(_) | Record { .. } | Binary { .. } | Negate(_) | Lambda(..) => true,
            _ => false,
        }
    }

    /// Whether some instance of the type may have witnesses of its own.
    pub fn may_be_package(&self, ty: &Term) -> bool {
        let mut shape = self.space.whnf(ty);
        while let Some((_, body)) = shape.as_bind(Binder::Forall) {
            shape = self.space.whnf(body);
        }
        self.space.witnesses(&shape) > 0
            || self.space.is_blocked(&shape)
            || matches!(shape.head().form(), Form::Bound(_))
    }

    pub(super) fn unknown_witness(&mut self, name: &str, classifier: &Term, span: Span) -> Term {
        let witness = self.space.fresh_meta(name, classifier.clone(), span);
        self.space.mark_as_witness(witness);
        Term::atom(witness)
    }

    /// Builds the package from unknown witnesses, and from the component that `check` gives for its type.
    pub(super) fn pack(
        &mut self,
        package: &Term,
        span: Span,
        check: impl FnOnce(&mut Self, &Term) -> Result<Expr>,
    ) -> Result<Expr> {
        let (mut rest, mut parts, mut check) = (package.clone(), Vec::new(), Some(check));
        loop {
            rest = match rest.form() {
                Form::Bind { name, domain, body, .. } => {
                    let witness = self.unknown_witness(name, domain, span);
                    parts.push(Part::Static(witness.clone()));
                    body.instantiate(&witness)
                }
                Form::Field(component, later) if let Some(check) = check.take() => {
                    parts.push(Part::Value(check(self, component)?));
                    later.clone()
                }
                _ => return Ok(Expr::Tuple { ty: package.clone(), parts }),
            }
        }
    }
}
