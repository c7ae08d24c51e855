//! Turns a function's calls to itself into jumps.

use smallvec::smallvec;

use crate::ir::*;

pub fn from_tail_calls(function: &mut Function, id: FunctionId) -> bool {
    let repeats =
        |block: &Block| matches!(block.terminator, Terminator::TailCall(Callee::Direct(callee), _) if callee == id);
    if !function.blocks.values().any(repeats) {
        return false;
    }
    let header = move_body(function);
    for block in function.blocks.values_mut().filter(|block| repeats(block)) {
        block.terminator = Terminator::Jump(header, Operands::from_slice(block.terminator.operands()));
    }
    true
}

/// Makes a loop of a function that returns the successor of its own result, by counting the successors on the way.
pub fn from_counting(function: &mut Function, id: FunctionId) -> bool {
    let counts = |block: &Block| match (block.instructions.as_slice(), &block.terminator) {
        ([.., call, next], Terminator::Return(results)) => {
            (call.operation, next.operation) == (Operation::Call(Callee::Direct(id)), Operation::Successor)
                && next.operands == operands_of(&call.results)
                && *results == operands_of(&next.results)
        }
        _ => false,
    };
    // Other results may have other types, and nothing can be added to a pointer.
    let returns_numbers = |block: &Block| match &block.terminator {
        Terminator::Return(results) => results.iter().all(|result| function.class(*result) == Class::Small),
        other => !matches!(other, Terminator::TailCall(..)),
    };
    if !function.blocks.values().any(counts) || !function.blocks.values().all(returns_numbers) {
        return false;
    }
    let header = move_body(function);
    let count = function.add_parameter(header, Class::Small).into();
    for label in function.blocks.keys() {
        let mut block = std::mem::take(&mut function.blocks[label]);
        let recursion = counts(&block).then(|| block.instructions.split_off(block.instructions.len() - 2));
        function.blocks[label] = block;
        function.blocks[label].terminator = match (recursion, std::mem::take(&mut function.blocks[label].terminator)) {
            (Some(call), _) => {
                let next = function.emit(label, Operation::Successor, &[count], Class::Small);
                Terminator::Jump(header, call[0].operands.iter().copied().chain([next]).collect())
            }
            (_, Terminator::Jump(_, mut arguments)) if label == ENTRY => {
                arguments.push(Operand::Integer(0));
                Terminator::Jump(header, arguments)
            }
            (_, Terminator::Return(results)) => {
                Terminator::Return(smallvec![function.emit(label, Operation::Add, &[results[0], count], Class::Small)])
            }
            (_, other) => other,
        };
    }
    true
}

/// Moves the entry's code to a new block, to which the entry passes its parameters.
fn move_body(function: &mut Function) -> BlockId {
    let body = std::mem::take(&mut function.blocks[ENTRY]);
    let classes: Vec<Class> = body.parameters.iter().map(|parameter| function.values[*parameter]).collect();
    let header = function.blocks.push(body);
    let arguments = classes.into_iter().map(|class| function.add_parameter(ENTRY, class).into()).collect();
    function.blocks[ENTRY].terminator = Terminator::Jump(header, arguments);
    header
}
