//! Turns a function's tail calls to itself into jumps.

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

/// Moves the entry's code to a new block, to which the entry passes its parameters.
fn move_body(function: &mut Function) -> BlockId {
    let body = std::mem::take(&mut function.blocks[ENTRY]);
    let classes: Vec<Class> = body.parameters.iter().map(|parameter| function.values[*parameter]).collect();
    let header = function.blocks.push(body);
    let arguments = classes.into_iter().map(|class| function.add_parameter(ENTRY, class).into()).collect();
    function.blocks[ENTRY].terminator = Terminator::Jump(header, arguments);
    header
}
