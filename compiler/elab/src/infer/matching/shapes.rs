//! Patterns that take LF objects apart, which only a lemma has.
//!
//! Each index that a row of patterns meets gets a *shape*, which stands to it as a singleton does to a kept index.

use lfml_kernel::builtin::SHAPE;
use lfml_kernel::limits::deep;
use lfml_kernel::program::{self as core, Part};
use lfml_kernel::term::{Binder, Constant, Term};
use lfml_kernel::{Scope, classifier_of};
use lfml_recon::head_constant;
use lfml_syntax::Span;

use super::Column;
use super::arms::{ArmDraft, Matched};
use super::indices::IndexTest;
use crate::errors::LemmaError;
use crate::infer::{Inference, Result};
use crate::scope::Kept;
use crate::syntax::applied;

impl Inference<'_> {
    /// A family has no shape.
    pub(super) fn shape_type(&self, index: &Term, classifier: &Term) -> Option<Term> {
        self.space.whnf(classifier).kind_sort().is_none().then(|| applied(SHAPE, [classifier.clone(), index.clone()]))
    }

    /// In a lemma, an index that is matched on is a scrutinee of this type.
    pub(super) fn column_shape(&self, column: &Column) -> Option<Term> {
        match column {
            Column::Index(index, classifier) if self.locals.is_in_lemma => self.shape_type(index, classifier),
            _ => None,
        }
    }

    /// The constants that an object of this type may start with.
    pub(super) fn heads_of(&mut self, family: &Term, span: Span) -> Result<Vec<Constant>> {
        let heads = self.space.signature().heads_of(&*self.space, family).map(<[_]>::to_vec);
        heads.map_err(|error| self.error(span, LemmaError::Opaque(family.clone(), *error.problem)))
    }

    /// An empty match on a proof claims that no constant gives its object, so it must be possible to list them.
    pub(super) fn require_inspectable(&mut self, ty: &Term, span: Span) {
        let shape = self.space.whnf(ty);
        let is_proof = self.locals.is_in_lemma && self.space.width(&shape) == Some(1);
        if let Some((family, _)) = shape.as_bind(Binder::Exists).filter(|_| is_proof) {
            let _ = self.heads_of(family, span);
        }
    }

    /// Matches the object against the constant that `test.written` starts with, and then their arguments. False if the
    /// object is known to start with it already, or has no shape that is still to be tested.
    pub(super) fn test_shape(&mut self, test: &IndexTest, draft: &mut ArmDraft) -> Matched<bool> {
        let (written, span) = (self.space.whnf(&test.written), test.span);
        let constant = head_constant(&written).filter(|it| head_constant(&self.space.whnf(&test.actual)) != Some(*it));
        let Some((constant, shape)) = constant.zip(self.untested_shape(&test.actual, draft)) else { return Ok(false) };
        self.heads_of(&shape.ty.spine().1[0], span)?;
        let pattern = self.constructor_pattern(constant, Vec::new(), &shape.ty, draft, span)?;
        let core::Pattern::Construct(_, parts) = &pattern else { return Ok(false) };
        let arguments: Vec<Term> = parts.iter().cloned().filter_map(Part::into_static).map(Term::atom).collect();
        draft.tests.push((shape, pattern));
        let implicit = self.space.facts(constant).implicit as usize;
        for (position, (written, actual)) in written.spine().1.iter().cloned().zip(arguments).enumerate() {
            // The tests on the explicit arguments nearly always force the implicit ones.
            if position >= implicit {
                deep(|| self.test_index(IndexTest { written, actual, span }, draft))?;
            } else if !self.unifies(&written, &actual, span) {
                draft.deferred.push(IndexTest { written, actual, span });
            }
        }
        Ok(true)
    }

    fn untested_shape(&self, object: &Term, draft: &ArmDraft) -> Option<Kept> {
        let wanted = self.shape_type(object, &classifier_of(&*self.space, object).ok()?)?;
        let is_untested = |shape: &&Kept| draft.tests.iter().all(|(tested, _)| tested.variable != shape.variable);
        let shapes = || self.locals.kept.iter().filter(is_untested);
        let own = shapes().find(|shape| shape.ty.spine().1.last() == Some(object));
        own.or_else(|| shapes().find(|shape| self.space.are_equal(&shape.ty, &wanted))).cloned()
    }
}
