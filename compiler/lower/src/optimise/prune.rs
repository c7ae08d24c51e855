//! Removes the values, parameters and results that nothing depends on. Calls stay, since they may raise or loop.

use rustc_hash::FxHashMap;

use super::simplify::simplify;
use super::slots::{Edges, Move, MoveKind, Origin, Places, Slots};
use crate::draft::Draft;
use crate::graph::{Reachable, endless_parameters};
use crate::ir::*;

/// Which parameters and results of a function stay.
struct Kept {
    parameters: Vec<bool>,
    results: Vec<bool>,
}

pub fn prune(draft: &mut Draft) {
    let reachable = Reachable::new(&draft.program);
    let slots = Slots::new(&draft.program, &reachable.functions);
    let live = liveness(&draft.program, &reachable.functions, &slots, |id| reachable.is_fixed(id), true);
    let signature = |id: &FunctionId| {
        let (function, places) = (&draft.program.functions[*id], slots.of(*id));
        let parameters = function.parameters().iter().map(|value| live[places.value(*value)]).collect();
        (*id, Kept { parameters, results: (0..function.results.len()).map(|at| live[places.result(at)]).collect() })
    };
    let signatures: FxHashMap<_, _> = reachable.functions.iter().map(signature).collect();
    let mut changed = reachable.functions.clone();
    changed.retain(|&id| {
        let (function, places) = (&mut draft.program.functions[id], slots.of(id));
        narrow_signatures(function, &signatures[&id], &signatures) | remove_dead(function, |it| live[places.value(it)])
    });
    changed.into_iter().for_each(|id| simplify(draft, id));
}

/// The same within one function, whose signature stays. Tells whether anything was dead.
pub fn sweep(program: &mut Program, id: FunctionId) -> bool {
    let slots = Slots::new(program, &[id]);
    let (live, places) = (liveness(program, &[id], &slots, |_| true, false), slots.of(id));
    remove_dead(&mut program.functions[id], |value| live[places.value(value)])
}

fn liveness(
    program: &Program,
    functions: &[FunctionId],
    slots: &Slots,
    is_fixed: impl Fn(FunctionId) -> bool,
    across_calls: bool,
) -> Vec<bool> {
    let (mut needs, mut needed) = (Edges::default(), Vec::new());
    for &id in functions {
        let (function, places) = (&program.functions[id], slots.of(id));
        if is_fixed(id) {
            needed.extend(function.parameters().iter().map(|value| places.value(*value)));
            needed.extend((0..function.results.len()).map(|index| places.result(index)));
        }
        needed.extend(endless_parameters(function).into_iter().map(|value| places.value(value)));
        slots.for_each_move(program, id, |Move { from, to, kind, .. }| {
            let Origin::Slot(from) = from else { return };
            needs.add(to, from);
            if kind == MoveKind::Tail {
                needs.add(from, to);
            }
        });
        let moved = |callee| across_calls && callee != Callee::Closure;
        function.blocks.values().for_each(|block| block_needs(block, places, moved, &mut needs, &mut needed));
    }
    needs.reach(slots.count, needed)
}

/// Records every use that is not a move.
fn block_needs(
    block: &Block,
    places: Places,
    moved: impl Fn(Callee) -> bool,
    needs: &mut Edges,
    needed: &mut Vec<usize>,
) {
    let slot = |operand: &Operand| operand.value().map(|value| places.value(value));
    for Instruction { results, operation, operands } in &block.instructions {
        match *operation {
            Operation::Call(callee) if moved(callee) => {}
            _ if operation.is_removable() => {
                operands.iter().filter_map(slot).for_each(|operand| needs.add(places.value(results[0]), operand));
            }
            _ => needed.extend(operands.iter().filter_map(slot)),
        }
    }
    match &block.terminator {
        Terminator::Jump(..) | Terminator::Return(_) => {}
        other if other.callee().is_some_and(moved) => {}
        other => needed.extend(other.operands().iter().filter_map(slot)),
    }
    if let Terminator::TailCall(Callee::Closure, _) = block.terminator {
        needed.push(places.result(0));
    }
}

/// Keeps the marked items, and tells whether any was not.
fn keep<A: smallvec::Array>(items: &mut smallvec::SmallVec<A>, marks: &[bool]) -> bool {
    let mut next = marks.iter();
    items.retain(|_| next.next() == Some(&true));
    items.len() < marks.len()
}

fn narrow_signatures(function: &mut Function, own: &Kept, signatures: &FxHashMap<FunctionId, Kept>) -> bool {
    let mut changed = keep(&mut function.blocks[ENTRY].parameters, &own.parameters);
    function.results = function.results.iter().zip(&own.results).filter(|it| *it.1).map(|it| *it.0).collect();
    for label in function.blocks.keys() {
        let block = &mut function.blocks[label];
        block.for_each_call_mut(|callee, arguments| changed |= keep(arguments, &signatures[callee].parameters));
        for instruction in &mut block.instructions {
            if let Operation::Call(Callee::Direct(callee)) = instruction.operation {
                changed |= keep(&mut instruction.results, &signatures[&callee].results);
            }
        }
        changed |= match block.terminator {
            Terminator::Return(ref mut results) => keep(results, &own.results),
            Terminator::Try { function: callee, returned, .. } => {
                keep(&mut function.blocks[returned].parameters, &signatures[&callee].results)
            }
            _ => false,
        };
    }
    changed
}

fn remove_dead(function: &mut Function, is_live: impl Fn(Value) -> bool) -> bool {
    let (mut changed, mut narrowed) = (false, FxHashMap::default());
    for label in function.blocks.keys() {
        let block = &mut function.blocks[label];
        let before = block.instructions.len();
        block.instructions.retain(|it| !it.operation.is_removable() || is_live(it.results[0]));
        changed |= block.instructions.len() < before;
        if let Terminator::Jump(target, _) = block.terminator
            && !function.blocks[target].parameters.iter().all(|parameter| is_live(*parameter))
        {
            let marks: Vec<bool> = function.blocks[target].parameters.iter().map(|value| is_live(*value)).collect();
            changed |= keep(&mut function.blocks[target].parameters, &marks);
            narrowed.insert(target, marks);
        }
    }
    for block in function.blocks.values_mut().filter(|_| !narrowed.is_empty()) {
        if let Terminator::Jump(target, arguments) = &mut block.terminator
            && let Some(marks) = narrowed.get(target)
        {
            keep(arguments, marks);
        }
    }
    changed
}
