//! Second thoughts about a declaration that has failed.
//!
//! Two kinds of guess are made before the code that could contradict them has been read, so they cannot be tried where
//! they stand. A local binding needs defaults before it is generalised. And code that nothing promises anything of does
//! not wait: `f 1` takes an unknown `f` for a plain function, which is nearly always right and gives the best messages.
//!
//! If the declaration fails, each such binding in turn gets its other options, and the second kind of code waits too. A
//! change stays unless it adds errors. If all of them together mend nothing, the first draft stands.

use lfml_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{AtGeneralising, Inference};

/// Each revision reads the whole declaration again, so more bindings than this are revised in groups of neighbours.
const MOST_GROUPS: usize = 16;

#[derive(Clone, Default)]
pub(super) struct Revisions {
    /// Whether every unknown counts as promised.
    pub is_patient: bool,
    bindings: FxHashMap<Span, AtGeneralising>,
}

impl<'a> Inference<'a> {
    /// What the local binding at `span` does with the tasks inside it.
    pub(super) fn option_for_binding(&self, span: Span) -> AtGeneralising {
        self.revisions.bindings.get(&span).copied().unwrap_or(AtGeneralising::Decide)
    }

    /// Runs `elaborate`, which must leave no task waiting, and revises it if it fails.
    pub(super) fn with_revisions<T>(&mut self, mut elaborate: impl FnMut(&mut Self) -> T) -> T {
        let start = self.mark();
        let mut result = elaborate(self);
        let at_first = self.draft.failures;
        if at_first == 0 || !self.draft.messages.iter().any(|message| message.is_about_types()) {
            return result;
        }
        let (mut best, mut least, mut bindings) =
            (Revisions::default(), at_first, self.draft.defaulted_bindings.clone());
        let (mut tried, mut is_current) = (FxHashSet::default(), true);
        let mut may_be_patient = self.draft.has_met_polymorphism;
        while least > 0 {
            let mut revised = best.clone();
            let options = [AtGeneralising::KeepWaiting, AtGeneralising::Instantiate];
            let spans: Vec<Span> = bindings.iter().copied().collect();
            let groups = || spans.chunks(spans.len().div_ceil(MOST_GROUPS).max(1));
            let mut changes = options.into_iter().flat_map(|option| groups().map(move |group| (group, option)));
            if std::mem::take(&mut may_be_patient) {
                revised.is_patient = true;
            } else if let Some((group, option)) =
                changes.find(|(group, option)| group.iter().any(|span| !tried.contains(&(*span, *option))))
            {
                tried.extend(group.iter().map(|span| (*span, option)));
                revised.bindings.extend(group.iter().map(|span| (*span, option)));
            } else {
                break;
            }
            if !self.may_retry() {
                break;
            }
            self.rollback(&start);
            self.revisions = revised.clone();
            result = self.with_own_choices(&mut elaborate);
            is_current = self.draft.failures <= least && !self.is_exhausted();
            if is_current {
                (best, least, bindings) = (revised, self.draft.failures, self.draft.defaulted_bindings.clone());
            }
        }
        if is_current && (least < at_first || tried.is_empty() && !best.is_patient) {
            return result;
        }
        self.rollback(&start);
        self.renew_budget();
        self.revisions = if least < at_first { best } else { Revisions::default() };
        self.with_own_choices(&mut elaborate)
    }
}
