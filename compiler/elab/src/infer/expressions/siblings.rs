//! The order in which the arguments of one call, or the parts of one value, are checked.

use lfml_kernel::program::Expr;
use lfml_kernel::term::{Form, Term};
use lfml_syntax::ml::{Expression, ExpressionForm, PatternForm};
use lfml_syntax::{Span, lf};

use super::has_bracket;
use crate::infer::types::Unknown;
use crate::infer::{Inference, Result};

/// An argument or a component that is still to be checked.
#[derive(Clone)]
pub enum Sibling<'a> {
    Value(&'a Expression, Term),
    /// `index` is the unknown that already stands for the text in the types of its siblings.
    Index {
        text: &'a lf::Term,
        index: Term,
        classifier: Term,
        span: Span,
    },
}

impl<'a> Inference<'a> {
    /// Checks from left to right, except that one which needs to know its type goes after those that may reveal it.
    /// Returns the code of the values, in their own order.
    pub(super) fn check_siblings(&mut self, siblings: &[Sibling<'a>]) -> Vec<Expr> {
        let mut results: Vec<Option<Expr>> = vec![None; siblings.len()];
        let mut later = Vec::new();
        for (position, sibling) in siblings.iter().enumerate() {
            let is_last = position + 1 == siblings.len() && later.is_empty();
            if !is_last && self.goes_later(sibling, !later.is_empty()) {
                later.push(position);
            } else {
                results[position] = self.check_sibling(sibling);
            }
        }
        // A literal has a type of its own to offer.
        later.sort_by_key(|at| {
            !matches!(siblings[*at], Sibling::Value(Expression { form: ExpressionForm::Literal(_), .. }, _))
        });
        for position in later {
            results[position] = self.check_sibling(&siblings[position]);
        }
        results.into_iter().flatten().collect()
    }

    /// Checks the parts of an expression of type `found`, after matching that with the expected type.
    pub(super) fn check_parts(
        &mut self,
        parts: &[Sibling<'a>],
        found: &Term,
        expected: &Term,
        span: Span,
    ) -> Result<Vec<Expr>> {
        let matched = self.unifies(found, expected, span);
        let parts = self.check_siblings(parts);
        if matched { Ok(parts) } else { self.expect(found, expected, span).map(|()| parts) }
    }

    fn check_sibling(&mut self, sibling: &Sibling<'a>) -> Option<Expr> {
        match sibling {
            Sibling::Value(expression, ty) => return Some(self.check(expression, ty)),
            Sibling::Index { text, index, classifier, span } => {
                self.wake();
                let written = self.check_lf(text, classifier, &mut self.free(Unknown::Error));
                // A failure is counted in the draft, and the unknown goes on standing for the index.
                written.and_then(|written| self.expect(&written, index, *span)).ok()?;
            }
        }
        None
    }

    /// `is_behind` says that an earlier sibling goes later. Code with branches does not overtake that one, since a
    /// branch would solve their shared unknowns with what holds in it alone.
    fn goes_later(&mut self, sibling: &Sibling, is_behind: bool) -> bool {
        use ExpressionForm::*;
        let (expression, ty) = match sibling {
            Sibling::Index { classifier, .. } => return self.space.has_unknowns(classifier),
            Sibling::Value(expression, ty) => (expression, ty),
        };
        let shape = self.space.whnf(ty);
        let shape = self.space.lemma_function(&shape).unwrap_or(shape);
        match (&expression.form, shape.form()) {
            (Bracket(_), _) => self.space.has_unknowns(ty),
            (Tuple(_), _) => self.space.is_blocked(&shape) && has_bracket(expression),
            (Lambda(..) | Case(..) | If { .. } | Let(..) | Sequence(_) | Try(..), _)
                if is_behind && self.space.has_unknowns(ty) =>
            {
                true
            }
            (Lambda(pattern, _), _) if matches!(pattern.form, PatternForm::Annotated(..)) => false,
            (Lambda(..), Form::Arrow(domain, _)) => self.space.has_unknowns(domain),
            (Lambda(..), Form::Bind { .. }) => self.space.has_unknowns(ty),
            (Lambda(..), _) => self.space.is_blocked(&shape),
            // Where the whole type is unknown, a literal waits by itself.
            (Literal(_), _) => self.space.is_blocked(&shape) && !self.space.is_unknown(&shape),
            (Variable(path), _) if self.space.is_blocked(&shape) => {
                let mark = self.mark();
                let is_polymorphic = self.find_value(path).is_ok_and(|value| self.space.is_forall(&value.ty));
                self.rollback(&mark);
                is_polymorphic
            }
            _ => false,
        }
    }
}
