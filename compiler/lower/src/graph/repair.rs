//! Restores SSA form after a pass has given a value more than one definition.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Predecessors, reorder};
use crate::ir::*;

/// From the end of `block` on, uses of `variable` mean `operand`.
#[derive(Clone, Copy)]
pub struct Definition {
    pub variable: Value,
    pub block: BlockId,
    /// This may be the variable itself where the block holds its original definition. Any other variable among those
    /// being repaired is read at the start of the block.
    pub operand: Operand,
}

/// Gives an empty block of its own to each choice that shares a target with another block.
pub fn split_edges(function: &mut Function) {
    let predecessors = Predecessors::new(function);
    for label in function.blocks.keys() {
        if function.blocks[label].terminator.is_choice() {
            let mut terminator = std::mem::take(&mut function.blocks[label].terminator);
            let mut detours = FxHashMap::default();
            terminator.retarget(|target| match predecessors.of(target) {
                [_] => target,
                _ => *detours
                    .entry(target)
                    .or_insert_with(|| function.blocks.push(Block::ending(Terminator::jump(target)))),
            });
            function.blocks[label].terminator = terminator;
        }
    }
}

/// Within a block, a use of a variable means its value at the start, unless the block holds the original definition.
/// Some of the new parameters are redundant, for `tidy` to remove.
pub fn repair(function: &mut Function, definitions: &[Definition]) {
    split_edges(function);
    let numbers = reorder(function);
    let predecessors = Predecessors::new(function);
    let located = |it: &Definition| Some(((it.variable, numbers[it.block.index()]?), it.operand));
    let at_end: FxHashMap<_, _> = definitions.iter().filter_map(located).collect();
    let mut repaired = SecondaryMap::<Value, bool>::new();
    definitions.iter().for_each(|definition| repaired[definition.variable] = true);
    // The variable that an operand reads at the start of the block, if it does.
    let incoming = |operand: Operand, block: BlockId| {
        operand.value().filter(|value| repaired[*value] && at_end.get(&(*value, block)) != Some(&operand))
    };

    let mut pending = Vec::new();
    for (label, block) in &function.blocks {
        block.for_each_operand(|operand| pending.extend(incoming(operand, label).map(|variable| (variable, label))));
    }
    let (mut seen, mut live) = (FxHashSet::default(), SecondaryMap::<BlockId, Vec<Value>>::new());
    while let Some((variable, block)) = pending.pop() {
        if seen.insert((variable, block)) {
            live[block].push(variable);
            for &source in predecessors.of(block) {
                let wanted = at_end.get(&(variable, source)).map_or(Some(variable), |it| incoming(*it, source));
                pending.extend(wanted.map(|wanted| (wanted, source)));
            }
        }
    }

    let mut at_start: FxHashMap<(Value, BlockId), Operand> = FxHashMap::default();
    let leaving =
        |at_start: &FxHashMap<_, Operand>, variable: Value, block: BlockId| match at_end.get(&(variable, block)) {
            Some(&operand) => incoming(operand, block).map_or(operand, |other| at_start[&(other, block)]),
            None => at_start[&(variable, block)],
        };
    for label in function.blocks.keys() {
        for &variable in &live[label] {
            let operand = match predecessors.of(label) {
                [only] => leaving(&at_start, variable, *only),
                _ => function.add_parameter(label, function.values[variable]).into(),
            };
            at_start.insert((variable, label), operand);
        }
        if !live[label].is_empty() {
            function.blocks[label].map_operands(|it| incoming(it, label).map_or(it, |read| at_start[&(read, label)]));
        }
    }
    for (label, variables) in live.iter().filter(|(label, _)| predecessors.of(*label).len() > 1) {
        for &source in predecessors.of(label) {
            if let Terminator::Jump(_, arguments) = &mut function.blocks[source].terminator {
                arguments.extend(variables.iter().map(|variable| leaving(&at_start, *variable, source)));
            }
        }
    }
}
