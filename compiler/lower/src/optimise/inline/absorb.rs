//! Inlines large functions, callers first, so that no code is copied over and over.
//!
//! A function goes into its only caller. It also goes into a loop that matches on its result at once, if it mostly
//! returns known constructors, as a lexer does: each return then jumps straight to its case, and allocates nothing.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::is_inner_loop;
use super::splice::{Site, replace_calls};
use crate::draft::Draft;
use crate::graph::{Reachable, reorder};
use crate::ir::*;
use crate::optimise::simplify::simplify;

/// No function grows beyond this size here.
const SIZE_LIMIT: usize = 4000;
/// In one of many branches, a larger function would use up the room that the other branches need.
const SELDOM_LIMIT: usize = 200;
/// Functions that were taken in bring their own calls, to this depth.
const DEPTH_LIMIT: usize = 6;
/// A function with fewer returns gains as much from returning in registers.
const FEWEST_RETURNS: usize = 5;

#[derive(Clone, Copy, Default)]
struct Summary {
    size: usize,
    recursive: bool,
    is_inner_loop: bool,
    /// Whether most of its returns hold a known constructor, as a cell or as a tag and fields.
    decisive: bool,
}

pub fn absorb(draft: &mut Draft) {
    let mut reachable = Reachable::new(&draft.program);
    let mut summaries = SecondaryMap::<FunctionId, Summary>::new();
    reachable.functions.iter().for_each(|&id| summaries[id] = summarise(&draft.program, id));
    let mut copy_budget = SIZE_LIMIT / 2 + summaries.values().map(|summary| summary.size).sum::<usize>() / 4;
    let mut gone = EntitySet::new();
    for id in reachable.functions.clone().into_iter().rev() {
        if gone.contains(id) {
            continue;
        }
        let mut changed = false;
        for _ in 0..DEPTH_LIMIT {
            let (mut function, program) = (draft.program.functions[id].take(), &draft.program);
            let mut total = function.size();
            let grew = replace_calls(&mut function, |Site { callee, cold, seldom, in_loop, matched, .. }| {
                let Summary { size, recursive, is_inner_loop, decisive } = summaries[callee];
                let once = reachable.is_called_once(callee);
                let fuses = matched && in_loop && decisive && size <= copy_budget;
                let moves = once && !is_inner_loop && (matched || !seldom || size <= SELDOM_LIMIT);
                if callee == id || cold || recursive || total + size > SIZE_LIMIT || !(moves || fuses) {
                    return None;
                }
                total += size;
                copy_budget -= if once { 0 } else { size };
                gone.extend(once.then_some(callee));
                reachable.note_inlined(program, callee);
                Some(&program.functions[callee])
            });
            reorder(&mut function);
            draft.program.functions[id] = function;
            if !grew {
                break;
            }
            changed = true;
        }
        if changed {
            simplify(draft, id);
            summaries[id] = summarise(&draft.program, id);
        }
    }
}

fn summarise(program: &Program, id: FunctionId) -> Summary {
    let function = &program.functions[id];
    let mut cells = EntitySet::new();
    cells.extend(
        function.instructions().filter(|it| matches!(it.operation, Operation::Construct(_))).map(|it| it.results[0]),
    );
    let is_known = |result: &Operand| match *result {
        Operand::Value(value) => cells.contains(value),
        constant => constant != Operand::PADDING && program.constant_parts(constant).is_some(),
    };
    let returns = function.blocks.values().filter(|block| matches!(block.terminator, Terminator::Return(_)));
    let is_decided =
        |results: &[Operand]| matches!(results, [Operand::Integer(_), _, ..]) || results.iter().any(is_known);
    let known = returns.clone().filter(|block| is_decided(block.terminator.operands())).count();
    let decisive = known >= FEWEST_RETURNS && 2 * known > returns.count();
    Summary {
        size: function.size(),
        recursive: function.calls_directly(id),
        is_inner_loop: is_inner_loop(function),
        decisive,
    }
}
