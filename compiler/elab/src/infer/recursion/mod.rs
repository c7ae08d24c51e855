//! What to do when a function without a signature fails: guess one, or else say that one is needed.
//!
//! A function that recurses on a `Nat` calls itself at a smaller index, which Hindley-Milner refuses. A signature is
//! guessed, and the function is then checked against it in the usual way, so a bad guess can only fail.

mod nelson;
mod parameters;

use lfml_kernel::builtin::NAT_TYPE;
use lfml_kernel::term::{Atom, Binder, Form, Term};
use lfml_recon::{head_constant, proper_kind};
use lfml_syntax::Span;
use lfml_syntax::ml::Function;

use self::parameters::Parameter;
use super::types::Signature;
use super::{AtGeneralising, Defined, Inference, Mark, Reported, Result};
use crate::errors::{Advice, Message, NeedsSignature, PatternError};
use crate::scope::ValueName;

/// How often the types that one round of inference found are assumed for the next.
const ROUNDS: usize = 3;

impl<'a> Inference<'a> {
    /// A call at an index would solve it, and leave the function less general than a guessed signature makes it. So
    /// the numbers that its patterns have met are frozen first.
    pub(super) fn note_recursive_call(&mut self, ty: &Term) {
        self.draft.recursive_calls += 1;
        for (number, span) in self.draft.agenda.matched_numbers.clone().iter() {
            let unknown = self.space.as_unknown(number);
            if unknown.is_some_and(|unknown| self.space.reachable_metas([ty].into_iter()).contains(&unknown)) {
                self.freeze(std::slice::from_ref(number), *span);
            }
        }
    }

    /// The unknown indices of the functions just inferred that their matches have refined.
    fn own_frozen(&self) -> impl Iterator<Item = (Atom, Span)> {
        self.draft.frozen.iter().copied().filter(|(atom, _)| self.space.info(*atom).level > self.space.level())
    }

    /// The index of a parameter that is a `Nat`, if it is a variable.
    fn number_of(&self, parameter: &Parameter) -> Option<Atom> {
        let index = parameter.ty.spine().1.first().filter(|_| head_constant(&parameter.ty) == Some(NAT_TYPE))?;
        self.space.force(index).as_atom()
    }

    /// After a match that refines an index, a result with indices has no most general type. Only for recursion on a
    /// number is one chosen.
    pub(super) fn require_plain_results(&mut self, types: &[Term]) {
        if self.own_frozen().next().is_none() {
            return;
        }
        let parameters = types.iter().flat_map(|ty| self.indexed_parameters(ty));
        let numbers: Vec<Atom> = parameters.filter_map(|parameter| self.number_of(&parameter)).collect();
        let Some((_, span)) = self.own_frozen().filter(|(atom, _)| !numbers.contains(atom)).last() else { return };
        for ty in types {
            let mut result = self.space.zonk(ty);
            while let Form::Arrow(_, range) = result.form() {
                result = range.clone();
            }
            let has_indices = |term: &Term| self.space.index_count(term) > 0 && self.space.is_type_constructor(term);
            if result.any(|term, _| has_indices(term).then_some(true)) {
                self.error(span, PatternError::DependentResult);
                return;
            }
        }
    }

    /// Inference began at `start` and failed with these `types`. Tries signatures, and otherwise explains the failure.
    pub(super) fn recover(
        &mut self,
        group: &[&'a Function],
        types: &[Term],
        start: &Mark<'a>,
        how: AtGeneralising,
    ) -> Vec<Defined> {
        let frozen: Vec<Atom> = self.own_frozen().map(|(atom, _)| atom).collect();
        let parameters: Vec<Parameter> = types.iter().flat_map(|ty| self.indexed_parameters(ty)).collect();
        let is_count = |parameter: &&Parameter| self.number_of(parameter).is_some_and(|index| frozen.contains(&index));
        let counts: Vec<&Parameter> = parameters.iter().filter(is_count).collect();
        let is_recursive = self.draft.recursive_calls > start.draft.recursive_calls;
        let (mut need, mut own_errors) = ((!frozen.is_empty()).then_some(NeedsSignature::RefiningMatch), Vec::new());
        if (!counts.is_empty() || is_recursive && frozen.is_empty()) && self.may_retry() {
            self.rollback(start);
            if let Some(count) = counts.first() {
                if let Some(defined) = self.guess_signatures(group, &counts, &parameters) {
                    return defined;
                }
                if let [function] = group {
                    own_errors = self.errors_under_any_signature(function, count, &parameters);
                }
            } else if self.infer_assuming(group, None).is_ok() {
                need = Some(NeedsSignature::PolymorphicRecursion);
            }
            // Holes and an editor need the types of the first pass.
            self.rollback(start);
            self.infer_bodies(group, how);
        }
        self.explain_failure(group[0], need, own_errors, start);
        self.fail();
        group.iter().map(|function| self.rejected(&function.name)).collect()
    }

    /// `own_errors` are those that no signature would mend. If there are none, and a signature is needed, the first
    /// error asks for one. The later mismatches may all have the same cause, and are left out.
    fn explain_failure(
        &mut self,
        function: &Function,
        need: Option<NeedsSignature>,
        own_errors: Vec<Message>,
        start: &Mark,
    ) {
        let Some(need) = need else { return };
        let (mut errors, warnings): (Vec<_>, Vec<_>) =
            self.take_messages(start.draft.messages.len()).into_iter().partition(Message::is_error);
        let asks_already = |message: &Message| message.advice.iter().any(|it| matches!(it, Advice::Signature(..)));
        errors.sort_by_key(|message| message.span);
        if !own_errors.is_empty() {
            errors = own_errors;
        } else if let Some(first) = errors.iter().position(Message::is_about_types) {
            if !asks_already(&errors[first]) {
                errors[first].advice = vec![Advice::Signature(function.name.text.clone(), need)];
            }
            let later = errors.split_off(first + 1);
            errors.extend(later.into_iter().filter(|message| !message.is_about_types()));
        }
        self.draft.messages.extend(errors.into_iter().chain(warnings));
    }

    fn guess_signatures(
        &mut self,
        group: &[&'a Function],
        counts: &[&Parameter],
        all: &[Parameter],
    ) -> Option<Vec<Defined>> {
        let uniform = self.attempt(|this| {
            let mut signatures = None;
            for _ in 0..ROUNDS {
                let found = this.infer_assuming(group, signatures)?;
                if let Some(defined) = this.attempt(|this| Ok(this.check_guessed(group, &found))) {
                    return Ok(defined);
                }
                signatures = Some(found);
            }
            Err(Reported)
        });
        uniform.or_else(|| {
            let [function] = group else { return None };
            parameters::layouts(function, counts, all).into_iter().find_map(|layout| {
                self.attempt(|this| {
                    let signature = this.dependent_signature(function, &layout)?;
                    Ok(this.check_guessed(group, &[signature]))
                })
            })
        })
    }

    fn check_guessed(&mut self, group: &[&'a Function], signatures: &[Signature]) -> Vec<Defined> {
        let start = self.mark();
        self.with_own_choices(|this| {
            let defined = this.scoped(|this| {
                let declare = |(function, signature): (&&Function, _)| this.declare_function(function, signature);
                let mut defined: Vec<Defined> = group.iter().zip(signatures).map(declare).collect();
                for ((function, signature), defined) in group.iter().zip(signatures).zip(&mut defined) {
                    defined.binding.value = this.check_function(function, signature);
                }
                defined
            });
            this.decide_all_since(&start);
            defined
        })
    }

    /// Checks the group against `types` only for what that teaches about them. Each function is assumed to have the
    /// type given for it, or every type if there is none. A failure comes with its errors.
    fn probe(
        &mut self,
        group: &[&'a Function],
        assumed: Option<Vec<Term>>,
        types: &[Term],
    ) -> std::result::Result<(), Vec<Message>> {
        if !self.may_retry() {
            return Err(Vec::new());
        }
        let anything = Term::bind(Binder::Forall, "'a", proper_kind(), Term::bound(0));
        let (assumed, variable) =
            (assumed.unwrap_or_else(|| vec![anything; group.len()]), self.tables.fresh_variable());
        let meaning = |ty| ValueName { implicit: usize::MAX, ..ValueName::monomorphic(variable, ty, Span::default()) };
        let start = self.mark();
        self.with_own_choices(|this| {
            this.check_bodies(group, assumed.into_iter().map(meaning).collect(), types);
            this.decide_all_since(&start);
        });
        self.default_comparisons(start.draft.placeholders.late_count());
        let (failed, messages) = (self.failed_since(&start), self.take_messages(start.draft.messages.len()));
        self.rollback_code(&start);
        if failed { Err(messages.into_iter().filter(Message::is_error).collect()) } else { Ok(()) }
    }

    fn infer_assuming(&mut self, group: &[&'a Function], assumed: Option<Vec<Signature>>) -> Result<Vec<Signature>> {
        let types = self.deeper(|this| group.iter().map(|function| this.fresh_type(function.span)).collect::<Vec<_>>());
        let assumed = assumed.map(|all| all.into_iter().map(|signature| signature.ty).collect());
        self.probe(group, assumed, &types).map_err(|_| Reported)?;
        types.iter().map(|ty| self.generalized(ty)).collect()
    }

    fn generalized(&mut self, ty: &Term) -> Result<Signature> {
        let ty = self.space.unfold_iterations(ty);
        let quantifiers = self.generalize(std::slice::from_ref(&ty))?;
        Ok(Signature::inferred(&quantifiers, self.space.zonk(&ty)))
    }
}
