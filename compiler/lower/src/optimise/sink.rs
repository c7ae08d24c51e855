//! Moves allocations and loads down into the branch that needs them.
//!
//! Nothing sinks past a join, so nothing enters a loop. Nothing sinks past a call either: its operands would stay alive
//! during the call. The exception is a cell that goes to cold code, or out of a loop.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::draft::Draft;
use crate::graph::{Dominators, Predecessors, Reachable, cold_blocks, repeated_blocks};
use crate::ir::*;

/// An instruction passes at most so many branches.
const STEP_LIMIT: usize = 12;

pub fn sink(draft: &mut Draft) {
    for id in Reachable::new(&draft.program).functions {
        let function = &mut draft.program.functions[id];
        let cold = cold_blocks(function);
        allocate_only_in(function, &cold);
        allocate_only_in(function, &outside_loops(function));
        sink_into_branches(function);
    }
}

/// The blocks that run at most once in a call.
fn outside_loops(function: &Function) -> EntitySet<BlockId> {
    let (repeated, mut outside) = (repeated_blocks(function), EntitySet::new());
    let blocks = function
        .blocks
        .iter()
        .filter(|(label, block)| !repeated.contains(*label) || block.terminator.successors().is_empty());
    outside.extend(blocks.map(|(label, _)| label));
    outside
}

/// A cell that is made elsewhere, and that only the `rare` blocks use, is made in each of them instead.
fn allocate_only_in(function: &mut Function, rare: &EntitySet<BlockId>) {
    let (mut wanted, mut deferred) = (EntitySet::new(), FxHashMap::default());
    for (_, block) in function.blocks.iter().filter(|(label, _)| !rare.contains(*label)) {
        block.for_each_operand(|operand| wanted.extend(operand.value()));
    }
    for (_, block) in function.blocks.iter_mut().filter(|(label, _)| !rare.contains(*label)) {
        let unwanted =
            |it: &mut Instruction| matches!(it.operation, Operation::Construct(_)) && !wanted.contains(it.results[0]);
        deferred.extend(block.instructions.extract_if(.., unwanted).map(|it| (it.results[0], it)));
    }
    for label in rare.iter().filter(|_| !deferred.is_empty()) {
        let (mut made, mut copies) = (Vec::new(), FxHashMap::default());
        function.blocks[label].map_operands(|operand| {
            let Some(cell) = operand.value().and_then(|value| deferred.get(&value)) else { return operand };
            *copies.entry(operand).or_insert_with(|| {
                let copy = function.values.push(Class::Any);
                made.push(Instruction::new(copy, cell.operation, &cell.operands));
                copy.into()
            })
        });
        function.blocks[label].instructions.splice(..0, made);
    }
}

fn sink_into_branches(function: &mut Function) {
    let dominators = Dominators::new(function, &Predecessors::new(function));
    let has_call: Vec<bool> = function.blocks.values().map(|block| block.calls().next().is_some()).collect();
    // The first and last positions, in the dominator tree, of the blocks that use each value.
    let mut spans = SecondaryMap::<Value, Option<(u32, u32)>>::new();
    let note = |spans: &mut SecondaryMap<_, Option<(u32, u32)>>, operands: &[Operand], block| {
        let at = dominators.position(block);
        for value in operands.iter().filter_map(|operand| operand.value()) {
            spans[value] = Some(spans[value].map_or((at, at), |(first, last)| (first.min(at), last.max(at))));
        }
    };
    let mut arrivals = SecondaryMap::<BlockId, Vec<Instruction>>::new();
    for label in function.blocks.keys().rev() {
        note(&mut spans, function.blocks[label].terminator.operands(), label);
        let (mut instructions, mut before_call) = (std::mem::take(&mut function.blocks[label].instructions), false);
        while let Some(instruction) = instructions.pop() {
            before_call |= matches!(instruction.operation, Operation::Call(_));
            let movable = instruction.operation.effect() == Effect::None
                || matches!(instruction.operation, Operation::Construct(_));
            let mut home = label;
            if movable
                && !before_call
                && let Some((first, last)) = spans[instruction.results[0]]
            {
                for _ in 0..STEP_LIMIT {
                    let terminator = &function.blocks[home].terminator;
                    let covers = |arm: &BlockId| dominators.covers(*arm, first) && dominators.covers(*arm, last);
                    let passable = terminator.is_choice() && (home == label || !has_call[home.as_u32() as usize]);
                    let Some(arm) = terminator.successors().into_iter().find(covers).filter(|_| passable) else {
                        break;
                    };
                    home = arm;
                }
            }
            note(&mut spans, &instruction.operands, home);
            arrivals[home].push(instruction);
        }
    }
    for (label, block) in &mut function.blocks {
        block.instructions = arrivals[label].drain(..).rev().collect();
    }
}
