//! Replaces a branch that only chooses between values by conditional moves, which are never mispredicted.

use crate::draft::Draft;
use crate::graph::{Reachable, tidy};
use crate::ir::*;

/// More moves than this cost as much as a branch that is mostly predicted.
const MOST_MOVES: usize = 3;

pub fn select(draft: &mut Draft) {
    for id in Reachable::new(&draft.program).functions {
        let function = &mut draft.program.functions[id];
        if function.blocks.keys().fold(false, |changed, label| flatten(function, label) | changed) {
            tidy(function);
        }
    }
}

fn flatten(function: &mut Function, label: BlockId) -> bool {
    let Terminator::Branch { test, operands: [left, right], then, otherwise } = function.blocks[label].terminator
    else {
        return false;
    };
    let bare_jump = |arm: BlockId| match &function.blocks[arm] {
        Block { instructions, terminator: Terminator::Jump(target, arguments), .. } if instructions.is_empty() => {
            Some((*target, arguments.clone()))
        }
        _ => None,
    };
    let (Some((join, if_true)), Some((other_join, if_false))) = (bare_jump(then), bare_jump(otherwise)) else {
        return false;
    };
    let pairs = || if_true.iter().copied().zip(if_false.iter().copied());
    if join != other_join || pairs().filter(|(one, other)| one != other).count() > MOST_MOVES {
        return false;
    }
    let choose = |(one, other): (Operand, Operand)| {
        let class = function.class(one).max(function.class(other));
        if one == other {
            one
        } else {
            function.emit(label, Operation::Select(test), &[left, right, one, other], class)
        }
    };
    let arguments = pairs().map(choose).collect();
    function.blocks[label].terminator = Terminator::Jump(join, arguments);
    true
}
