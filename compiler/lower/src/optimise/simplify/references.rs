//! Keeps a reference in a register when only the function that makes it reads and writes it.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use crate::graph::{Definition, repair, use_counts};
use crate::ir::*;

/// The limit on references times blocks, since each reference may be live in every block.
const WORK_LIMIT: usize = 20_000;

pub fn unbox(function: &mut Function) -> bool {
    let private = private_references(function);
    if private.is_empty() {
        return false;
    }
    // Each reference becomes a variable that stands for its contents, and so does the result of each read.
    let mut definitions = Vec::new();
    for (label, block) in &mut function.blocks {
        let mut current: FxHashMap<Value, Operand> = FxHashMap::default();
        let read =
            |current: &FxHashMap<_, _>, it: Operand| it.value().and_then(|it| current.get(&it).copied()).unwrap_or(it);
        block.instructions.retain_mut(|instruction| {
            let reference = accessed(instruction).or(made(instruction)).filter(|value| private.contains(*value));
            instruction.operands.iter_mut().for_each(|operand| *operand = read(&current, *operand));
            let (Some(reference), Some(&last)) = (reference, instruction.operands.last()) else { return true };
            let reads = instruction.operation == Operation::Primitive(Primitive::RefGet);
            current.insert(instruction.results[0], if reads { last } else { Operand::UNIT });
            current.extend((!reads).then_some((reference, last)));
            false
        });
        block.terminator.operands_mut().iter_mut().for_each(|operand| *operand = read(&current, *operand));
        let changed = current.into_iter().filter(|(variable, operand)| *operand != (*variable).into());
        definitions.extend(changed.map(|(variable, operand)| Definition { variable, block: label, operand }));
    }
    repair(function, &definitions);
    true
}

fn made(instruction: &Instruction) -> Option<Value> {
    (instruction.operation == Operation::Primitive(Primitive::RefMake)).then(|| instruction.results[0])
}

fn accessed(instruction: &Instruction) -> Option<Value> {
    let accesses = matches!(instruction.operation, Operation::Primitive(Primitive::RefGet | Primitive::RefSet));
    accesses.then(|| instruction.operands[0].value()).flatten()
}

fn private_references(function: &Function) -> EntitySet<Value> {
    let mut private = EntitySet::new();
    if function.instructions().any(|instruction| made(instruction).is_some()) {
        let mut other_uses = use_counts(function);
        function.instructions().filter_map(accessed).for_each(|reference| other_uses[reference] -= 1);
        let candidates = function.instructions().filter_map(made).filter(|reference| other_uses[*reference] == 0);
        private.extend(candidates.take(WORK_LIMIT / function.blocks.len()));
    }
    private
}
