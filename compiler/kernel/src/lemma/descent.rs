//! Termination, by the size-change principle of Lee, Jones and Ben-Amram.
//!
//! If every cycle of calls, when repeated, makes some object ever smaller, then no chain of calls is infinite. That
//! covers every lexicographic order, without searching for one.

use std::collections::{BTreeMap, VecDeque};

use rpds::Vector;
use rustc_hash::FxHashMap;

use crate::error::{Problem, Result};
use crate::limits::{Budget, REMEMBERED_STEP};
use crate::program::{Location, Variable};

/// For a place of the caller and a place of the callee that is no larger, whether it is smaller.
type Steps = BTreeMap<(usize, usize), bool>;

/// One call, or several in a row.
#[derive(Clone)]
pub(crate) struct Path {
    caller: Variable,
    pub callee: Variable,
    pub steps: Steps,
    calls: Vector<Location>,
}

impl Path {
    pub fn new(caller: Variable, callee: Variable, call: Location) -> Path {
        Path { caller, callee, steps: Steps::new(), calls: Vector::new().push_back(call) }
    }
}

/// Adds the steps that go through `first` and then through `second`.
fn compose(first: &Steps, second: &Steps, mut both: Steps, budget: &mut Budget) -> Result<Steps> {
    for (&(from, middle), one) in first {
        for (&(_, to), other) in second.range((middle, 0)..=(middle, usize::MAX)) {
            budget.step()?;
            *both.entry((from, to)).or_default() |= one | other;
        }
    }
    Ok(both)
}

/// Whether some number of rounds makes a place smaller than it was.
fn descends(steps: &Steps, budget: &mut Budget) -> Result<bool> {
    let mut rounds = steps.clone();
    while !rounds.iter().any(|((from, to), is_smaller)| from == to && *is_smaller) {
        let more = compose(&rounds, steps, rounds.clone(), budget)?;
        if std::mem::replace(&mut rounds, more) == rounds {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Fails with a shortest cycle that does not descend. A path that knows all that an earlier one does is not followed,
/// since whatever descends through the earlier one descends through it.
pub(super) fn require_descent(calls: &[Path]) -> Result<()> {
    let (mut pending, mut budget) = (VecDeque::from(calls.to_vec()), Budget::new());
    let mut followed = FxHashMap::<_, Vec<Steps>>::default();
    while let Some(path) = pending.pop_front() {
        let earlier = followed.entry((path.caller, path.callee)).or_default();
        budget.spend((earlier.len() + calls.len()) as u64)?;
        if earlier.iter().any(|steps| steps.iter().all(|(places, step)| path.steps.get(places) >= Some(step))) {
            continue;
        }
        if path.caller == path.callee && !descends(&path.steps, &mut budget)? {
            return Err(Problem::MayLoop(path.calls.iter().copied().collect()).into());
        }
        for call in calls.iter().filter(|call| call.caller == path.callee) {
            let steps = compose(&path.steps, &call.steps, Steps::new(), &mut budget)?;
            budget.spend(REMEMBERED_STEP * (1 + steps.len() as u64))?;
            let calls = path.calls.push_back(call.calls[0]);
            pending.push_back(Path { caller: path.caller, callee: call.callee, steps, calls });
        }
        earlier.push(path.steps);
    }
    Ok(())
}
