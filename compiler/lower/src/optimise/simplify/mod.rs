//! The rewrites that look at one function, repeated until none applies.

mod arithmetic;
mod choice;
mod evidence;
mod fold;
mod gather;
mod loops;
mod range;
mod references;
mod thread;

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
        reshaped |= evidence::compare_directly(&mut function) | evidence::pass_through(&mut function);
        if reshaped {
            tidy(&mut function);
        }
        draft.program.functions[id] = function;
        reshaped |= sweep(&mut draft.program, id) && tidy(&mut draft.program.functions[id]);
        let function = &mut draft.program.functions[id];
        if gather::gather(function) || references::unbox(function) || unbox_blocks(&mut draft.program, id) {
            tidy(&mut draft.program.functions[id]);
        } else if !reshaped {
            break;
        }
    }
    draft.program.functions[id].renumber_values();
}
