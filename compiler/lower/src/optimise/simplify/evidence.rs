//! Removes choices that were written only to convince the type checker, and do nothing once the proofs are gone.

use crate::graph::leave_alike;
use crate::ir::*;

/// Drops a choice on an integer whose every case passes that integer on, as when `Some Refl` is matched and rebuilt.
pub fn pass_through(function: &mut Function) -> bool {
    let mut changed = false;
    for label in function.blocks.keys() {
        let (scrutinee, arms): (_, Vec<(Option<i64>, BlockId)>) = match function.blocks[label].terminator {
            Terminator::Branch { test: Test::Equal, operands: [scrutinee, Operand::Integer(key)], then, otherwise } => {
                (scrutinee, vec![(Some(key), then), (None, otherwise)])
            }
            Terminator::Switch { scrutinee, ref cases, default } => (
                scrutinee,
                cases.iter().map(|case| (Some(case.0), case.1)).chain(default.map(|it| (None, it))).collect(),
            ),
            _ => continue,
        };
        if let Some(terminator) = common_exit(function, scrutinee, &arms) {
            (function.blocks[label].terminator, changed) = (terminator, true);
        }
    }
    changed
}

fn common_exit(function: &Function, scrutinee: Operand, arms: &[(Option<i64>, BlockId)]) -> Option<Terminator> {
    // Where an empty block leads, or none for a return.
    let destination = |label: BlockId| match &function.blocks[label] {
        block if !block.instructions.is_empty() => None,
        Block { terminator: Terminator::Jump(target, _), .. } => Some(Some(*target)),
        Block { terminator: Terminator::Return(_), .. } => Some(None),
        _ => None,
    };
    let first = destination(arms.first()?.1)?;
    if !arms.iter().all(|arm| destination(arm.1) == Some(first)) {
        return None;
    }
    let mut exit = function.blocks[arms[0].1].terminator.clone();
    for (position, operand) in exit.operands_mut().iter_mut().enumerate() {
        let passed = |label: BlockId| function.blocks[label].terminator.operands()[position];
        if !arms.iter().all(|arm| passed(arm.1) == *operand) {
            let is_scrutinee = |&(key, label): &(Option<i64>, BlockId)| {
                passed(label) == scrutinee || Some(passed(label)) == key.map(Operand::Integer)
            };
            *operand = arms.iter().all(is_scrutinee).then_some(scrutinee)?;
        }
    }
    Some(exit)
}

/// Makes one comparison of a switch whose every case asks whether another integer is that case too. An equality on an
/// enumeration has this shape, since only matching both sides gives its evidence.
pub fn compare_directly(function: &mut Function) -> bool {
    let mut changed = false;
    for label in function.blocks.keys() {
        let Terminator::Switch { scrutinee, cases, default: None } = &function.blocks[label].terminator else {
            continue;
        };
        let question = |&(key, target): &(i64, BlockId)| match &function.blocks[target] {
            Block {
                instructions,
                terminator: Terminator::Branch { test: Test::Equal, operands, then, otherwise },
                ..
            } if instructions.is_empty() && operands[1] == Operand::Integer(key) => {
                Some((operands[0], *then, *otherwise))
            }
            _ => None,
        };
        let Some((other, then, otherwise)) = cases.first().and_then(question) else { continue };
        let agrees = |(asked, yes, no)| {
            asked == other && leave_alike(function, then, yes) && leave_alike(function, otherwise, no)
        };
        if cases.iter().all(|case| question(case).is_some_and(agrees)) {
            let operands = [*scrutinee, other];
            function.blocks[label].terminator = Terminator::Branch { test: Test::Equal, operands, then, otherwise };
            changed = true;
        }
    }
    changed
}
