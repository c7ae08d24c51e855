//! The rewrites that look at one function, repeated until none applies.

mod arithmetic;
mod choice;
mod fold;
mod loops;
mod range;
mod references;
mod thread;

use cranelift_entity::{EntityRef, PrimaryMap};

use super::prune::sweep;
use super::unbox::unbox_blocks;
use crate::draft::Draft;
use crate::graph::{Reachable, tidy};
use crate::ir::*;

/// A bound on the repetitions, which keeps the time linear. What is left over waits for the next pass.
const ROUNDS: usize = 8;

pub fn everything(draft: &mut Draft) {
    Reachable::new(&draft.program).functions.into_iter().for_each(|id| simplify(draft, id));
}

pub fn simplify(draft: &mut Draft, id: FunctionId) {
    tidy(&mut draft.program.functions[id]);
    for _ in 0..ROUNDS {
        let mut function = draft.program.functions[id].take();
        let folded = fold::fold(draft, &mut function);
        let mut reshaped = folded.reshaped | thread::thread(&mut function, &folded.shortcuts);
        reshaped |= loops::from_tail_calls(&mut function, id) | loops::from_counting(&mut function, id);
        reshaped |= choice::compare_directly(&mut function);
        if reshaped {
            tidy(&mut function);
        }
        draft.program.functions[id] = function;
        reshaped |= sweep(&mut draft.program, id) && tidy(&mut draft.program.functions[id]);
        if references::unbox(&mut draft.program.functions[id]) || unbox_blocks(&mut draft.program, id) {
            tidy(&mut draft.program.functions[id]);
        } else if !reshaped {
            break;
        }
    }
    renumber_values(&mut draft.program.functions[id]);
}

/// Tables over values then stay in proportion to the code.
fn renumber_values(function: &mut Function) {
    let (mut classes, mut numbers) = (PrimaryMap::new(), vec![Value::new(0); function.values.len()]);
    for block in function.blocks.values_mut() {
        block.map_definitions(|old| {
            numbers[old.index()] = classes.push(function.values[old]);
            numbers[old.index()]
        });
    }
    function.map_operands(|operand| operand.value().map_or(operand, |old| numbers[old.index()].into()));
    function.values = classes;
}
