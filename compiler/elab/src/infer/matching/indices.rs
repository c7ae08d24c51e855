//! Patterns for indices, in brackets and in annotations. An erased index can be named, and a kept one tested too.

use lfml_kernel::builtin::{REFL, SOME};
use lfml_kernel::limits::deep;
use lfml_kernel::program::{self as core, Part};
use lfml_kernel::term::Term;
use lfml_recon::head_constant;
use lfml_syntax::ml::{Pattern, PatternForm, Type};
use lfml_syntax::{Name, Span, lf};

use super::arms::{ArmDraft, Matched, Stop};
use crate::errors::{ExpressionError, LemmaError, PatternError};
use crate::infer::kept::Unkept;
use crate::infer::types::{Free, Unknown};
use crate::infer::{Inference, Reported};

/// A claim that `actual` is an instance of `written`, whose unknowns are the pattern's variables.
pub struct IndexTest {
    pub written: Term,
    pub actual: Term,
    pub span: Span,
}

impl Inference<'_> {
    pub(super) fn index_pattern(
        &mut self,
        pattern: Option<&Pattern>,
        index: &Term,
        classifier: &Term,
        draft: &mut ArmDraft,
    ) -> Matched<()> {
        let (text, span) = match pattern.map(|pattern| draft.sides.resolve(pattern)) {
            None | Some(Pattern { form: PatternForm::Wildcard, .. }) => return Ok(()),
            Some(Pattern { form: PatternForm::Bracket(text), span }) => (text, *span),
            Some(other) => {
                return Err(self.error(other.span, ExpressionError::MissingBracket(classifier.clone())).into());
            }
        };
        match &text.form {
            lf::Form::Infer => Ok(()),
            lf::Form::Name(name) if self.is_new_index_name(name) => {
                self.bind_index(&Name { text: name.clone(), span: text.span }, index.clone());
                Ok(())
            }
            _ => {
                let mut free = self.free(Unknown::Inferred);
                // A test may teach something about the indices of the family, so the text may be of any of them.
                let family = self.space.whnf(classifier);
                let (head, indices) = family.spine();
                let general = match head.as_constant() {
                    Some(constant) => {
                        self.unknown_arguments(&self.space.declared_classifier(constant), indices.len(), span).0
                    }
                    None => indices.to_vec(),
                };
                let family = Term::apply(head.clone(), general.clone());
                let written = match &text.form {
                    lf::Form::Name(name) if self.locals.indices.contains_key(name) => {
                        let written = self.attempt(|this| this.check_lf(text, &family, &mut free));
                        written.ok_or_else(|| self.error(text.span, PatternError::NameInScope(name.clone())))?
                    }
                    _ => self.check_lf(text, &family, &mut free)?,
                };
                let test = IndexTest { written, actual: index.clone(), span };
                if self.locals.is_in_lemma && self.test_shape(&test, draft)? {
                    self.bind_pattern_variables(free);
                    return Ok(());
                }
                let written = test.written;
                let position = if head_constant(&self.space.whnf(&written)).is_some() { 0 } else { indices.len() };
                let mut pairs: Vec<(Term, Term)> = general.into_iter().zip(indices.iter().cloned()).collect();
                pairs.insert(position, (written, index.clone()));
                for (written, actual) in pairs.into_iter().filter(|(written, actual)| written != actual) {
                    self.test_index(IndexTest { written, actual, span }, draft)?;
                }
                self.bind_pattern_variables(free);
                Ok(())
            }
        }
    }

    fn is_new_index_name(&self, name: &str) -> bool {
        name.starts_with(|first: char| first.is_ascii_uppercase())
            && name != "Unit"
            && !self.locals.indices.contains_key(name)
            && self.module.lf.constant(name).is_none()
    }

    /// Matches the type in `(p : t)` against the scrutinee's, and returns the type at which to match `p`.
    pub(super) fn match_annotation(&mut self, written: &Type, ty: &Term, draft: &mut ArmDraft) -> Matched<Term> {
        // With kept indices in scope, the annotation may be a test, and must not decide the type that it is to test.
        if draft.may_wait && !self.locals.kept.is_empty() && self.has_promises() {
            let mut unknowns = self.space.unsolved(std::slice::from_ref(ty));
            unknowns.retain(|unknown| self.is_promised(*unknown));
            if !unknowns.is_empty() {
                return Err(Stop::Waits(unknowns));
            }
        }
        let (mut free, span) = (self.free(Unknown::Inferred), written.span);
        let annotation = self.proper_type(written, &mut free);
        self.default_kinds(&mut free);
        let annotation = annotation?;
        let fits_as_it_is = self.unifies(&annotation, ty, span);
        if !fits_as_it_is {
            for (written, actual) in self.differences(&annotation, ty) {
                if !self.space.is_ml_type(&actual) {
                    self.test_index(IndexTest { written, actual, span }, draft)?;
                } else if !self.unifies(&written, &actual, span) {
                    self.expect_pattern(&annotation, ty, span)?;
                }
            }
        }
        self.bind_pattern_variables(free);
        Ok(if fits_as_it_is { annotation } else { ty.clone() })
    }

    /// Whether an annotation is the type of a whole package, and not of its one component.
    pub(super) fn names_package(&mut self, written: &Type) -> bool {
        let (mark, mut free) = (self.mark(), self.free(Unknown::Inferred));
        let is_package = self.proper_type(written, &mut free).map_or(true, |ty| self.may_be_package(&ty));
        self.rollback(&mark);
        is_package
    }

    fn bind_pattern_variables(&mut self, free: Free) {
        for (name, atom) in free.variables {
            let (term, classifier) = (self.space.force(&Term::atom(atom)), self.space.info(atom).classifier.clone());
            let names_a_variable = self.space.whnf(&term).as_atom().is_some() && !self.space.is_unknown(&term);
            if !name.text.starts_with('\'') || names_a_variable {
                self.bind_static(&name, term, &classifier);
            } else {
                self.draft.annotation_variables.push_front_mut((name, atom));
            }
        }
    }

    /// Takes kept indices apart as far as the pattern does. What typing does not force yet is deferred.
    pub(super) fn test_index(&mut self, test: IndexTest, draft: &mut ArmDraft) -> Matched<()> {
        let (written, span) = (self.space.whnf(&test.written), test.span);
        self.within_work_limit(span)?;
        if self.locals.is_in_lemma && self.test_shape(&test, draft)? {
            return Ok(());
        }
        if let Some(constant) = head_constant(&written) {
            let untested = self
                .kept_variable(&test.actual)
                .filter(|kept| draft.tests.iter().all(|(tested, _)| tested.variable != kept.variable));
            if let Some((kept, constructor)) = untested.zip(self.singleton_constructor(constant)) {
                let pattern = self.constructor_pattern(constructor, Vec::new(), &kept.ty, draft, span)?;
                draft.tests.push((kept, pattern));
            }
            let actual = self.space.whnf(&test.actual);
            if head_constant(&actual) == Some(constant) {
                return written.spine().1.iter().zip(actual.spine().1).try_for_each(|(written, actual)| {
                    deep(|| {
                        self.test_index(IndexTest { written: written.clone(), actual: actual.clone(), span }, draft)
                    })
                });
            }
        }
        if !self.unifies(&test.written, &test.actual, span) {
            draft.deferred.push(test);
        }
        Ok(())
    }

    /// Once all of an arm's patterns have had their say, a claim that is left must be an equality of kept indices.
    pub(super) fn finish_index_tests(&mut self, draft: &mut ArmDraft) -> Matched<()> {
        for test in std::mem::take(&mut draft.deferred) {
            self.test_index(test, draft)?;
            for test in std::mem::take(&mut draft.deferred) {
                if !self.unifies(&test.written, &test.actual, test.span) {
                    self.test_equality(&test, draft)?;
                }
            }
        }
        Ok(())
    }

    fn test_equality(&mut self, test: &IndexTest, draft: &mut ArmDraft) -> Matched<()> {
        if self.locals.is_in_lemma {
            let (written, actual) = (test.written.clone(), test.actual.clone());
            return Err(self.error(test.span, LemmaError::Unforced { written, actual }).into());
        }
        let heads = [&test.written, &test.actual].map(|index| head_constant(&self.space.whnf(index)));
        if heads.iter().all(Option::is_some) && self.kept_equality(&test.actual, &test.actual, test.span).is_ok() {
            return Err(Stop::Refuted);
        }
        let (comparison, equation) = match self.kept_equality(&test.written, &test.actual, test.span) {
            Ok(equality) => equality,
            Err(unkept) => return Err(self.untestable(test, unkept).into()),
        };
        let refl = self.constructor_pattern(REFL, Vec::new(), &equation, draft, test.span)?;
        let some = core::Pattern::Construct(SOME, vec![Part::Static(self.space.reserve_atom()), Part::Value(refl)]);
        draft.guards.push((comparison, some));
        Ok(())
    }

    fn untestable(&mut self, test: &IndexTest, unkept: Unkept) -> Reported {
        let is_rigid = head_constant(&self.space.whnf(&test.actual)).is_some();
        let erased = match unkept {
            Unkept::Erased(variable) if !is_rigid => Some((variable, self.can_be_kept(variable))),
            _ => None,
        };
        self.error(
            test.span,
            PatternError::Untestable { written: test.written.clone(), actual: test.actual.clone(), erased },
        )
    }
}
