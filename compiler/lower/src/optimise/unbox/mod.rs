//! Passes the fields of a cell instead of the cell, through parameters and results.
//!
//! A result that has one of a few constructors, such as an option, travels as a tag and the fields. Senders take the
//! cell apart and receivers rebuild it; simplification then cancels both against the code around them.

mod plan;
mod rewrite;

use super::simplify::simplify;
use crate::draft::Draft;
use crate::graph::Reachable;
use crate::ir::*;
use plan::Plan;

pub fn unbox(draft: &mut Draft) {
    let reachable = Reachable::new(&draft.program);
    let plan = Plan::new(&draft.program, &reachable.functions, |id| reachable.is_fixed(id));
    rewrite::apply(&mut draft.program, &reachable.functions, &plan).into_iter().for_each(|id| simplify(draft, id));
}

/// The same for the parameters of one function's blocks. Tells whether it changed any.
pub fn unbox_blocks(program: &mut Program, id: FunctionId) -> bool {
    let function = &program.functions[id];
    let allocates = || function.instructions().any(|it| matches!(it.operation, Operation::Construct(_)));
    if function.blocks.values().skip(1).all(|block| block.parameters.is_empty()) || !allocates() {
        return false;
    }
    let plan = Plan::new(program, &[id], |_| true);
    !rewrite::apply(program, &[id], &plan).is_empty()
}
