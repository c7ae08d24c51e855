//! Matching on LF objects.
//!
//! An index stands for a closed term, and a closed object of a closed family starts with one of the constants that
//! produce that family. So inside a lemma, `Shape A M` is a datatype whose constructors are those constants:
//! `c : {x:A} B` builds `Shape B (c x)` from `Shape A x`. Patterns, refinement and coverage need nothing else.

use crate::builtin::SHAPE;
use crate::context::Context;
use crate::environment::Environment;
use crate::error::{Problem, Result, malformed, require};
use crate::signature::{Role, Scope, Signature};
use crate::term::{Binder, Constant, Form, Term};

/// The type of the field that follows a static part inside a lemma. A family has no shape, and gets `Unit`.
pub(crate) fn shape_type(classifier: &Term, index: &Term) -> Term {
    match classifier.kind_sort() {
        None => Term::apply(Term::constant(SHAPE), [classifier.clone(), index.clone()]),
        Some(_) => Term::end(),
    }
}

impl Signature {
    /// The type of a constructor, or that of an LF constant as a constructor of `Shape`.
    pub fn constructor_type(&self, constant: Constant) -> Result<Term> {
        let entry = self.entry(constant)?;
        if entry.role.is_constructor() {
            return Ok(entry.classifier.clone());
        }
        let is_object = entry.role == Role::Object && entry.definition.is_none();
        require(is_object, "this constant is not a constructor", &Term::constant(constant))?;
        let (mut context, mut parameters) = (Context::new(self), Vec::new());
        let mut target = context.whnf(&entry.classifier)?;
        while let Form::Bind { binder: Binder::Pi, name, domain, body } = target.form() {
            parameters.push((name.clone(), domain.clone()));
            target = context.whnf(body)?;
        }
        if target.as_bind(Binder::Sigma).is_some() {
            return Err(Problem::ThroughProduct(constant).into());
        }
        let object = Term::apply(Term::constant(constant), (0..parameters.len() as u32).rev().map(Term::bound));
        Ok(parameters.into_iter().rfold(shape_type(&target, &object), |rest, (name, domain)| {
            let field = shape_type(&domain.shift(1), &Term::bound(0));
            Term::bind(Binder::Forall, name, domain, Term::arrow(field, rest))
        }))
    }

    /// The constants that an object of this LF type can start with, or why they cannot be listed.
    pub fn heads_of(&self, scope: &dyn Scope, ty: &Term) -> Result<&[Constant]> {
        let reduced = Context::new(scope).whnf(ty)?;
        let Some(family) = reduced.spine().0.as_constant().filter(|family| self.is_closed(*family)) else {
            return malformed("only an object of a closed family can be taken apart", ty);
        };
        let producers = self.producers.get(&family).map_or(&[][..], Vec::as_slice);
        producers.iter().try_for_each(|constant| self.constructor_type(*constant).map(drop))?;
        Ok(producers)
    }
}

impl<'a> Environment<'a> {
    /// The constructors of `ty`, which must be a `Shape` inside a lemma.
    pub fn shape_constructors(&mut self, ty: &Term) -> Result<&'a [Constant]> {
        let (signature, is_in_lemma, mut terms) = (self.signature, self.lemma.is_some(), self.terms());
        match terms.whnf(ty)?.spine() {
            (head, [family, _]) if is_in_lemma && head.as_constant() == Some(SHAPE) => {
                signature.heads_of(terms.scope, family)
            }
            _ => malformed("an LF constant is a pattern only in a lemma, and for a shape", ty),
        }
    }

    pub fn infer_shape(&mut self, object: &Term) -> Result<Term> {
        let ty = self.terms().infer(object)?;
        require(ty.kind_sort().is_none(), "only an object has a shape", object)?;
        Ok(shape_type(&ty, object))
    }
}
