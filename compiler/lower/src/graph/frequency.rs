//! Guesses at how often blocks run, from the shape of the graph alone.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};

use super::Predecessors;
use crate::ir::*;

/// The blocks that can only end in a raise or a trap. If that is all of them, none is colder than the rest.
pub fn cold_blocks(function: &Function) -> EntitySet<BlockId> {
    let mut cold = EntitySet::new();
    for (label, block) in function.blocks.iter().rev() {
        let doomed = match &block.terminator {
            Terminator::Return(_) | Terminator::TailCall(..) => false,
            other => other.successors().iter().all(|next| cold.contains(*next)),
        };
        if doomed {
            cold.insert(label);
        }
    }
    if cold.contains(ENTRY) { EntitySet::new() } else { cold }
}

/// Every block that lies on a loop, and perhaps a few more.
pub fn repeated_blocks(function: &Function) -> EntitySet<BlockId> {
    let (mut repeated, mut earliest_header) = (EntitySet::new(), usize::MAX);
    for (label, block) in function.blocks.iter().rev() {
        earliest_header =
            block.terminator.successors().iter().map(|next| next.index()).fold(earliest_header, usize::min);
        if earliest_header <= label.index() {
            repeated.insert(label);
        }
    }
    repeated
}

/// The blocks that run only when a match with many branches takes one of them. The blocks must be in order.
pub fn seldom_blocks(function: &Function) -> EntitySet<BlockId> {
    const MANY_BRANCHES: usize = 8;
    // For each block, the branch of such a match that it lies within: `Some(None)` if it lies within none.
    let mut within = SecondaryMap::<BlockId, Option<Option<BlockId>>>::new();
    let mut seldom = EntitySet::new();
    for (label, block) in function.blocks.iter() {
        let branch = within[label].flatten();
        seldom.extend(branch.map(|_| label));
        let successors = block.terminator.successors();
        for &next in successors.iter().filter(|next| next.index() > label.index()) {
            let entered = if successors.len() >= MANY_BRANCHES { branch.or(Some(next)) } else { branch };
            within[next] = Some(within[next].map_or(entered, |earlier| earlier.filter(|_| earlier == entered)));
        }
    }
    seldom
}

/// The parameters of loops that have no way out. They count as used, so that a runaway loop that piles up data still
/// ends with an exhausted heap instead of spinning for ever.
pub fn endless_parameters(function: &Function) -> Vec<Value> {
    if repeated_blocks(function).is_empty() {
        return Vec::new();
    }
    let (predecessors, mut leads_out) = (Predecessors::new(function), EntitySet::new());
    let exits = function.blocks.iter().filter(|(_, block)| block.terminator.successors().is_empty());
    let mut pending: Vec<BlockId> = exits.map(|(label, _)| label).collect();
    while let Some(block) = pending.pop() {
        if leads_out.insert(block) {
            pending.extend(predecessors.of(block));
        }
    }
    let endless =
        function.blocks.keys().filter(|label| !leads_out.contains(*label) && predecessors.is_loop_header(*label));
    endless.flat_map(|label| function.blocks[label].parameters.iter().copied()).collect()
}
