//! Replaces calls by copies of code.

use std::mem::take;

use cranelift_entity::EntityRef;

use crate::graph::{cold_blocks, repeated_blocks, seldom_blocks};
use crate::ir::*;

/// A direct call.
pub struct Site<'a> {
    pub callee: FunctionId,
    pub arguments: &'a [Operand],
    pub cold: bool,
    /// It is in one of many branches of a match.
    pub seldom: bool,
    pub in_loop: bool,
    /// Its block ends with a match on one of its results.
    pub matched: bool,
}

/// Puts the body that `choose` gives in the place of each call that is in the function now.
pub fn replace_calls<'b>(function: &mut Function, mut choose: impl FnMut(Site) -> Option<&'b Function>) -> bool {
    let (cold, repeated, mut changed) = (cold_blocks(function), repeated_blocks(function), false);
    let seldom = seldom_blocks(function);
    for label in function.blocks.keys() {
        let scrutinee = match function.blocks[label].terminator {
            Terminator::Match { scrutinee, .. } | Terminator::Switch { scrutinee, .. } => scrutinee.value(),
            _ => None,
        };
        let mut body_for = |callee: Callee, arguments: &[Operand], results: &[Value]| {
            let Callee::Direct(callee) = callee else { return None };
            let [cold, seldom, in_loop] = [&cold, &seldom, &repeated].map(|blocks| blocks.contains(label));
            let matched = scrutinee.is_some_and(|value| results.contains(&value));
            choose(Site { callee, arguments, cold, seldom, in_loop, matched })
        };
        let Block { instructions, terminator, .. } = &mut function.blocks[label];
        let (instructions, terminator, mut current) = (take(instructions), take(terminator), label);
        for instruction in instructions {
            if let Operation::Call(callee) = instruction.operation
                && let Some(body) = body_for(callee, &instruction.operands, &instruction.results)
            {
                let after = function.blocks.push(Block { parameters: instruction.results, ..Block::default() });
                let entry = copy_body(function, body, Some(after));
                function.blocks[current].terminator = Terminator::Jump(entry, instruction.operands);
                (current, changed) = (after, true);
            } else {
                function.blocks[current].instructions.push(instruction);
            }
        }
        function.blocks[current].terminator = match terminator {
            Terminator::TailCall(callee, arguments) if let Some(body) = body_for(callee, &arguments, &[]) => {
                changed = true;
                Terminator::Jump(copy_body(function, body, None), arguments)
            }
            other => other,
        };
    }
    changed
}

/// Returns the copy's first block. Its results go to `after`, or else are returned.
fn copy_body(function: &mut Function, body: &Function, after: Option<BlockId>) -> BlockId {
    let (first_block, first_value) = (function.blocks.len(), function.values.len());
    let moved = |value: Value| Value::new(first_value + value.index());
    function.values.extend(body.values.values().copied());
    for block in body.blocks.values() {
        let mut block = block.clone();
        block.map_definitions(moved);
        block.map_operands(|operand| operand.value().map_or(operand, |value| moved(value).into()));
        block.terminator.retarget(|target| BlockId::new(first_block + target.index()));
        block.terminator = match (take(&mut block.terminator), after) {
            (Terminator::Return(results), Some(after)) => Terminator::Jump(after, results),
            (Terminator::TailCall(callee, operands), Some(after)) => {
                let results: Values = body.results.iter().map(|class| function.values.push(*class)).collect();
                let jump = Terminator::Jump(after, operands_of(&results));
                block.instructions.push(Instruction { results, operation: Operation::Call(callee), operands });
                jump
            }
            (other, _) => other,
        };
        function.blocks.push(block);
    }
    BlockId::new(first_block)
}
