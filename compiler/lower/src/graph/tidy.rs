//! Puts a function's blocks in order, and removes the jumps and parameters that do nothing.

use std::mem::take;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};

use super::Predecessors;
use crate::ir::*;

/// Values that other operands stand in for. A stand-in may have one of its own.
#[derive(Default)]
pub struct Substitution(SecondaryMap<Value, Option<Operand>>);

impl Substitution {
    pub fn insert(&mut self, value: Value, operand: Operand) {
        self.0[value] = Some(operand);
    }

    pub fn resolve(&self, mut operand: Operand) -> Operand {
        while let Operand::Value(value) = operand
            && let Some(next) = self.0[value]
        {
            operand = next;
        }
        operand
    }

    pub fn apply(&self, function: &mut Function) {
        if !self.0.is_empty() {
            function.map_operands(|operand| self.resolve(operand));
        }
    }
}

pub fn use_counts(function: &Function) -> SecondaryMap<Value, u32> {
    let mut counts = SecondaryMap::new();
    counts.resize(function.values.len());
    function.for_each_operand(|operand| {
        if let Operand::Value(value) = operand {
            counts[value] += 1;
        }
    });
    counts
}

/// Tells whether it removed anything but unreachable blocks.
pub fn tidy(function: &mut Function) -> bool {
    reorder(function);
    if function.blocks.len() == 1 {
        return false;
    }
    let mut changed = remove_redundant_parameters(function);
    if skip_empty_blocks(function) {
        reorder(function);
        remove_redundant_parameters(function);
        changed = true;
    }
    if merge_blocks(function) {
        reorder(function);
        changed = true;
    }
    changed
}

/// Numbers the reachable blocks in reverse postorder, and drops the others. Returns the new number of each block.
pub fn reorder(function: &mut Function) -> Vec<Option<BlockId>> {
    let mut order = Vec::with_capacity(function.blocks.len());
    let (mut seen, mut stack) = (EntitySet::with_capacity(function.blocks.len()), vec![(ENTRY, false)]);
    while let Some((block, finished)) = stack.pop() {
        if finished {
            order.push(block);
        } else if seen.insert(block) {
            stack.push((block, true));
            stack.extend(function.blocks[block].terminator.successors().into_iter().map(|next| (next, false)));
        }
    }
    if function.blocks.keys().eq(order.iter().rev().copied()) {
        return function.blocks.keys().map(Some).collect();
    }
    let mut numbers = vec![None; function.blocks.len()];
    let mut blocks = PrimaryMap::with_capacity(order.len());
    for &old in order.iter().rev() {
        numbers[old.index()] = Some(blocks.push(take(&mut function.blocks[old])));
    }
    function.blocks = blocks;
    for block in function.blocks.values_mut() {
        block.terminator.retarget(|old| numbers[old.index()].unwrap_or(old));
    }
    numbers
}

/// A parameter that only ever receives itself and one other operand is that operand.
fn remove_redundant_parameters(function: &mut Function) -> bool {
    let predecessors = Predecessors::new(function);
    let (mut substitution, mut changed, mut again) = (Substitution::default(), false, true);
    while take(&mut again) {
        for label in function.blocks.keys().skip(1) {
            let sources = predecessors.of(label);
            if !matches!(function.blocks[sources[0]].terminator, Terminator::Jump(..)) {
                continue;
            }
            for index in (0..function.blocks[label].parameters.len()).rev() {
                let parameter = function.blocks[label].parameters[index];
                let mut incoming = sources
                    .iter()
                    .map(|source| substitution.resolve(function.blocks[*source].terminator.operands()[index]))
                    .filter(|operand| *operand != parameter.into());
                let Some(only) = incoming.next().filter(|first| incoming.all(|other| other == *first)) else {
                    continue;
                };
                substitution.insert(parameter, only);
                function.blocks[label].parameters.remove(index);
                for &source in sources {
                    if let Terminator::Jump(_, arguments) = &mut function.blocks[source].terminator {
                        arguments.remove(index);
                    }
                }
                (changed, again) = (true, true);
            }
        }
    }
    substitution.apply(function);
    changed
}

fn skip_empty_blocks(function: &mut Function) -> bool {
    let (mut uses, mut changed) = (use_counts(function), false);
    for label in function.blocks.keys().rev() {
        let Some(shortcut) = shortcut(function, label, &uses) else { continue };
        let old = &mut function.blocks[label].terminator;
        old.operands().iter().filter_map(|operand| operand.value()).for_each(|value| uses[value] -= 1);
        shortcut.operands().iter().filter_map(|operand| operand.value()).for_each(|value| uses[value] += 1);
        (*old, changed) = (shortcut, true);
    }
    changed
}

/// A terminator that does the work of this block's, and of the empty blocks that follow it.
fn shortcut(function: &Function, label: BlockId, uses: &SecondaryMap<Value, u32>) -> Option<Terminator> {
    let empty = |target: BlockId| Some(&function.blocks[target]).filter(|block| block.instructions.is_empty());
    match &function.blocks[label].terminator {
        Terminator::Jump(target, arguments) if *target > label => {
            let Block { parameters, terminator, .. } = empty(*target)?;
            let passed = |value: Value| terminator.operands().iter().filter(|it| **it == value.into()).count();
            match terminator {
                Terminator::Return(_) | Terminator::Trap => {}
                Terminator::Jump(next, _)
                    if next != target && parameters.iter().all(|value| uses[*value] as usize == passed(*value)) => {}
                _ => return None,
            }
            let mut shortcut = terminator.clone();
            for operand in shortcut.operands_mut() {
                if let Some(index) = parameters.iter().position(|parameter| *operand == (*parameter).into()) {
                    *operand = arguments[index];
                }
            }
            Some(shortcut)
        }
        choice if choice.is_choice() => {
            let targets = choice.successors();
            let pointless = targets.iter().all(|target| leave_alike(function, targets[0], *target));
            pointless.then(|| function.blocks[targets[0]].terminator.clone())
        }
        _ => None,
    }
}

/// Whether both blocks do nothing but pass the same operands to the same place.
pub fn leave_alike(function: &Function, one: BlockId, other: BlockId) -> bool {
    let (one, other) = (&function.blocks[one], &function.blocks[other]);
    let same_place = match (&one.terminator, &other.terminator) {
        (Terminator::Jump(here, _), Terminator::Jump(there, _)) => here == there,
        (Terminator::Return(_), Terminator::Return(_)) | (Terminator::Raise(_), Terminator::Raise(_)) => true,
        _ => false,
    };
    let empty = one.instructions.is_empty() && other.instructions.is_empty();
    same_place && empty && one.terminator.operands() == other.terminator.operands()
}

fn merge_blocks(function: &mut Function) -> bool {
    let (predecessors, mut changed) = (Predecessors::new(function), false);
    for label in function.blocks.keys() {
        while let Terminator::Jump(target, _) = function.blocks[label].terminator
            && predecessors.of(target).len() == 1
        {
            let absorbed = take(&mut function.blocks[target]);
            let block = &mut function.blocks[label];
            block.instructions.extend(absorbed.instructions);
            (block.terminator, changed) = (absorbed.terminator, true);
        }
    }
    changed
}
