//! Tuples, packages and proofs.

use lfml_kernel::builtin::NAT_TYPE;
use lfml_kernel::program::{Expr, Part};
use lfml_kernel::term::{Form, Term};
use lfml_recon::head_constant;
use lfml_syntax::Span;
use lfml_syntax::ml::{Expression, ExpressionForm};

use super::siblings::Sibling;
use crate::errors::ExpressionError;
use crate::infer::{Inference, Result};
use crate::syntax::row;

impl<'a> Inference<'a> {
    /// The tuple type that `ty` is or becomes, which has this width with its witnesses or without them.
    pub fn tuple_type(&mut self, ty: &Term, width: usize, span: Span) -> Result<Term> {
        let shape = self.shape_without_nat(ty);
        let written = [width, if width > 1 { width + self.space.witnesses(&shape) } else { width }];
        if self.space.width(&shape).is_some_and(|due| written.contains(&due)) {
            return Ok(shape);
        }
        let guess = row((0..width).map(|_| self.fresh_type(span)).collect::<Vec<_>>());
        match self.space.width(&shape) {
            Some(due @ 2..) if width >= 2 => {
                Err(self.error(span, ExpressionError::TupleWidth { due, found: width, ty: ty.clone() }))
            }
            _ => self.expect(&guess, ty, span).map(|()| guess),
        }
    }

    pub(super) fn check_tuple(&mut self, components: &'a [Expression], expected: &Term, span: Span) -> Result<Expr> {
        let shape = self.tuple_type(expected, components.len(), span);
        if shape.is_err() {
            components.iter().for_each(|component| self.check_blindly(component));
        }
        self.fill_row(components, shape?, span)
    }

    /// `[M]` as a value: a proof, a kept object, or a kept `nat` where a `Nat` is due.
    pub(super) fn check_bracket(&mut self, bracket: &'a Expression, expected: &Term) -> Result<Expr> {
        if let ExpressionForm::Bracket(text) = &bracket.form
            && head_constant(&self.space.whnf(expected)) == Some(NAT_TYPE)
        {
            return self.kept_as_number(text, expected, bracket.span);
        }
        let shape = self.bracket_type(expected, bracket.span)?;
        self.fill_row(std::slice::from_ref(bracket), shape, bracket.span)
    }

    /// The type `[A]` or `![A]` that `ty` is or becomes.
    pub fn bracket_type(&mut self, ty: &Term, span: Span) -> Result<Term> {
        let shape = self.shape_without_nat(ty);
        if self.space.width(&shape) == Some(1) {
            return Ok(shape);
        }
        if !self.space.is_blocked(&shape) {
            return Err(self.error(span, ExpressionError::MisplacedBracket(ty.clone())));
        }
        let proof = Term::proof(self.space.fresh_classifier(span));
        self.expect(&proof, ty, span).map(|()| proof)
    }

    fn fill_row(&mut self, components: &'a [Expression], ty: Term, whole: Span) -> Result<Expr> {
        let (mut rest, mut siblings, mut parts) = (ty.clone(), Vec::new(), Vec::new());
        let omits_witnesses = self.space.width(&ty) != Some(components.len());
        for component in components {
            while let Form::Bind { name, domain, body, .. } = rest.form()
                && omits_witnesses
                && self.space.is_witness(&rest)
            {
                let witness = self.unknown_witness(name, domain, whole);
                parts.push(Some(Part::Static(witness.clone())));
                rest = body.instantiate(&witness);
            }
            let span = component.span;
            rest = match (rest.form(), &component.form) {
                (Form::Bind { name, domain, body, .. }, ExpressionForm::Bracket(text)) => {
                    let index = self.unknown_for(name, domain, span);
                    siblings.push(Sibling::Index { text, index: index.clone(), classifier: domain.clone(), span });
                    let rest = body.instantiate(&index);
                    parts.push(Some(Part::Static(index)));
                    match self.space.split_kept(&rest) {
                        Some((singleton, rest)) => {
                            parts.push(Some(Part::Value(self.singleton_later(singleton, span))));
                            rest
                        }
                        None => rest,
                    }
                }
                (Form::Bind { domain, .. }, _) => {
                    return Err(self.error(span, ExpressionError::MissingBracket(domain.clone())));
                }
                (Form::Field(field, rest), _) => {
                    siblings.push(Sibling::Value(component, field.clone()));
                    parts.push(None);
                    rest.clone()
                }
                _ => return Err(self.fail()),
            };
        }
        let mut values = self.check_siblings(&siblings).into_iter().map(Part::Value);
        Ok(Expr::Tuple { ty, parts: parts.into_iter().filter_map(|part| part.or_else(|| values.next())).collect() })
    }
}
