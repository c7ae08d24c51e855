//! Bounds on the work that one question may take, so that any input is answered or refused.

use crate::error::{Problem, Result};
use crate::term::nodes_built;

/// Steps of reduction and comparison, and nodes built, for one question about terms.
pub const WORK_LIMIT: u64 = 30_000_000;

/// Cases examined in the coverage of one match.
pub const COVERAGE_LIMIT: u64 = 2_000_000;

/// How many components of a lemma's parameters, and how many parts of one object, may show that a call descends.
pub const PARTS_COMPARED: usize = 256;

/// What a step costs when it holds on to stack and to an entry in a table, so that the work limit bounds memory too.
pub(crate) const REMEMBERED_STEP: u64 = 16;

/// Runs one level of a recursion, on a new segment of stack if this one is nearly full.
#[inline]
pub fn deep<T>(recurse: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, recurse)
}

pub(crate) struct Budget {
    /// The reading of [`nodes_built`] at which the work runs out. Each step brings it nearer.
    deadline: u64,
}

impl Budget {
    pub fn new() -> Budget {
        Budget { deadline: nodes_built().saturating_add(WORK_LIMIT) }
    }

    #[inline]
    pub fn step(&mut self) -> Result<()> {
        self.spend(1)
    }

    #[inline]
    pub fn spend(&mut self, steps: u64) -> Result<()> {
        self.deadline = self.deadline.saturating_sub(steps);
        if nodes_built() < self.deadline { Ok(()) } else { Err(Problem::Limit.into()) }
    }
}
