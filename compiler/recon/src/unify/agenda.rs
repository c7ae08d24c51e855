//! Equations that wait for a metavariable to be solved.

use std::rc::Rc;

use lfml_kernel::Refinement;
use lfml_kernel::term::{Atom, Term};
use lfml_syntax::Span;
use rustc_hash::FxHashMap;

use super::equate::Unifier;
use super::{Cause, Failure};
use crate::workspace::{Change, Local, Workspace};

/// An equation that could not be decided when it arose.
#[derive(Clone, Debug)]
pub struct Postponed {
    /// The binders around both sides, outermost first.
    pub locals: Vec<Local>,
    pub left: Term,
    pub right: Term,
    pub span: Span,
    pub refinement: Refinement,
}

#[derive(Default)]
pub(crate) struct Agenda {
    /// A slot is emptied when its equation is tried again.
    equations: Vec<Option<Rc<Postponed>>>,
    /// The slots to try when a metavariable is solved. A stale one costs only a wasted try.
    watchers: FxHashMap<Atom, Vec<usize>>,
    pub(super) ready: Vec<usize>,
}

impl Agenda {
    pub fn len(&self) -> usize {
        self.equations.len()
    }

    pub fn truncate(&mut self, length: usize) {
        self.equations.truncate(length);
    }

    pub fn restore(&mut self, slot: usize, equation: Rc<Postponed>) {
        if let Some(place) = self.equations.get_mut(slot) {
            *place = Some(equation);
            self.ready.push(slot);
        }
    }

    #[inline]
    pub fn notify(&mut self, meta: Atom) {
        if !self.watchers.is_empty()
            && let Some(slots) = self.watchers.get(&meta)
        {
            self.ready.extend(slots.iter().rev());
        }
    }
}

impl Workspace {
    pub(super) fn postpone(&mut self, left: &Term, right: &Term, span: Span) {
        let slot = self.agenda.len();
        let (locals, refinement) = (self.locals.clone(), self.refinement.clone());
        let equation = Postponed { locals, left: left.clone(), right: right.clone(), span, refinement };
        self.agenda.equations.push(Some(Rc::new(equation)));
        // A solution of a classifier can matter too: it may show that an argument has type `Unit`.
        let binders = self.locals.iter().map(|local| &local.classifier).filter(|_| !self.in_twelf);
        for meta in self.reachable_metas([left, right].into_iter().chain(binders)) {
            self.agenda.watchers.entry(meta).or_default().push(slot);
        }
    }

    /// Tries again each postponed equation in which a metavariable has been solved, under its own refinement.
    #[inline]
    pub fn wake(&mut self) -> Result<(), Failure> {
        if !self.agenda.ready.is_empty() {
            self.refuel();
        }
        while let Some(slot) = self.agenda.ready.pop() {
            if let Some(equation) = self.agenda.equations.get_mut(slot).and_then(Option::take) {
                if !self.spend() {
                    return Err(Failure { cause: Cause::Limit, woken: Some(equation) });
                }
                self.trail.push(Change::Woken(slot, equation.clone()));
                self.retry(equation)?;
            }
        }
        Ok(())
    }

    fn retry(&mut self, equation: Rc<Postponed>) -> Result<(), Failure> {
        let locals = std::mem::replace(&mut self.locals, equation.locals.clone());
        let refinement = self.set_refinement(equation.refinement.clone());
        let outcome = Unifier::new(self, equation.span).equate(&equation.left, &equation.right);
        (self.locals, self.refinement) = (locals, refinement);
        outcome.map_err(|cause| Failure { cause, woken: Some(equation) })
    }

    /// The equations that still wait, oldest first. [`crate::Printer::unresolved`] reports them.
    pub fn leftovers(&self) -> Vec<Rc<Postponed>> {
        self.agenda.equations.iter().flatten().cloned().collect()
    }
}
