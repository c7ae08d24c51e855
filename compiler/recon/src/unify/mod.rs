//! Higher-order pattern unification with products, after Abel and Pientka (2011).
//!
//! A metavariable is closed, and is applied to the bound variables that it may depend on. An equation outside the
//! pattern fragment waits on the [`Agenda`]. The two sides of an equation have the same classifier, or will have once
//! the waiting equations are solved.

mod agenda;
mod equate;
mod flexible;
mod invert;
mod pattern;
mod reach;
mod reshape;

use lfml_kernel::term::{Atom, Name, Term};
use lfml_syntax::Span;

pub(crate) use agenda::Agenda;
pub use agenda::Postponed;
use equate::Unifier;
pub(crate) use pattern::{Path, Root};
pub(crate) use reach::Summaries;

use crate::workspace::Workspace;

/// Why an equation has no solution. [`crate::Printer::explain`] puts it into words.
#[derive(Clone, Debug)]
pub struct Failure {
    pub cause: Cause,
    /// Set when the equation at fault is not the one asked for, but an earlier one that this one woke.
    pub woken: Option<std::rc::Rc<Postponed>>,
}

#[derive(Clone, Debug)]
pub enum Cause {
    /// Two rigid parts differ.
    Clash,
    /// The metavariable would have to contain itself.
    Occurs(Atom),
    /// The metavariable would have to mention a rigid atom of a deeper level.
    Escape { meta: Atom, rigid: Atom },
    /// The metavariable would have to mention a bound variable that it cannot see.
    Dependency { meta: Atom, variable: Name },
    /// The limit on work was reached.
    Limit,
}

impl Workspace {
    /// Makes two LF objects or families equal, postponing what it cannot decide yet, and then calls
    /// [`Workspace::wake`]. `span` is kept with what is postponed. A failure may leave some metavariables solved.
    pub fn unify(&mut self, left: &Term, right: &Term, span: Span) -> Result<(), Failure> {
        if left.same(right) {
            return Ok(());
        }
        self.refuel();
        Unifier::new(self, span).equate(left, right).map_err(|cause| Failure { cause, woken: None })?;
        self.wake()
    }

    /// Solves an unsolved metavariable by a closed term of any form, ML types and kinds included. It checks for
    /// occurrences and for escaping atoms, lowers levels, prunes, and keeps abbreviations folded where it can.
    ///
    /// For a metavariable applied to arguments, use [`Workspace::unify`], which takes ML forms as well. Rigid atoms
    /// deeper than the metavariable count as pattern variables there.
    pub fn solve(&mut self, meta: Atom, term: &Term, span: Span) -> Result<(), Failure> {
        self.unify(&Term::atom(meta), term, span)
    }
}
