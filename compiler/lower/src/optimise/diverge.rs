//! Finds the functions that never return, and cuts off the code after each call to one.
//!
//! Such a call then ends in a trap, which makes its block cold, and it says nothing about the caller's result.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashSet;

use crate::draft::Draft;
use crate::graph::{Reachable, tidy};
use crate::ir::*;

pub fn cut(draft: &mut Draft) {
    let functions = Reachable::new(&draft.program).functions;
    let returns = returning(&draft.program, &functions);
    for id in functions {
        let function = &mut draft.program.functions[id];
        let mut changed = false;
        for label in function.blocks.keys() {
            changed |= cut_block(function, label, returns.contains(id), &returns);
        }
        if changed {
            tidy(function);
        }
    }
}

fn stuck_on(instruction: &Instruction, returns: &EntitySet<FunctionId>) -> Option<FunctionId> {
    match instruction.operation {
        Operation::Call(Callee::Direct(callee)) if !returns.contains(callee) => Some(callee),
        _ => None,
    }
}

/// Walks each function until it meets a call to one that is not yet known to return, and resumes if that turns out to.
fn returning(program: &Program, functions: &[FunctionId]) -> EntitySet<FunctionId> {
    let (mut returns, mut seen) = (EntitySet::new(), FxHashSet::default());
    let mut waiting = SecondaryMap::<FunctionId, Vec<_>>::new();
    let mut pending: Vec<_> = functions.iter().rev().map(|id| (*id, ENTRY, 0)).collect();
    while let Some((id, label, start)) = pending.pop() {
        let Block { instructions, terminator, .. } = &program.functions[id].blocks[label];
        let stuck = (start..instructions.len()).find_map(|at| Some((stuck_on(&instructions[at], &returns)?, at)));
        match (stuck, terminator) {
            (Some((callee, at)), _) => waiting[callee].push((id, label, at)),
            (_, Terminator::TailCall(Callee::Direct(callee), _)) if !returns.contains(*callee) => {
                waiting[*callee].push((id, label, instructions.len()));
            }
            (_, Terminator::TailCall(..) | Terminator::Return(_)) => {
                returns.insert(id);
                pending.append(&mut waiting[id]);
            }
            _ => {
                let unseen = terminator.successors().into_iter().filter(|next| seen.insert((id, *next)));
                pending.extend(unseen.map(|next| (id, next, 0)));
            }
        }
    }
    returns
}

fn cut_block(function: &mut Function, label: BlockId, caller_returns: bool, returns: &EntitySet<FunctionId>) -> bool {
    let block = &mut function.blocks[label];
    if let Some(at) = block.instructions.iter().position(|instruction| stuck_on(instruction, returns).is_some()) {
        block.instructions.truncate(at + 1);
    } else if let Terminator::TailCall(callee @ Callee::Direct(id), arguments) = &block.terminator
        && !returns.contains(*id)
        && caller_returns
    {
        // The callee's tail calls cannot lead back here, or it would return. So the frame is kept only once.
        let results = function.results.iter().map(|_| function.values.push(Class::Any)).collect();
        block.instructions.push(Instruction {
            results,
            operation: Operation::Call(*callee),
            operands: arguments.clone(),
        });
    } else {
        return false;
    }
    block.terminator = Terminator::Trap;
    true
}
