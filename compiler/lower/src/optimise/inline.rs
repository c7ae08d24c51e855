//! Copies functions into their callers, callees first, so that each is judged by its optimised size.

use std::mem::take;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};

use super::simplify::simplify;
use super::specialise::known_closures;
use crate::draft::Draft;
use crate::graph::{Reachable, cold_blocks};
use crate::ir::*;

/// Sizes count instructions and terminators. A body this small is no larger than the call.
const TRIVIAL: usize = 5;
/// The limit on the blocks that are not cold, at an ordinary call.
const SMALL: usize = 22;
const CONSTANT_BONUS: usize = 4;
const CLOSURE_BONUS: usize = 40;
/// The limit for a function that has no other caller.
const ONCE: usize = 600;
/// A caller of this size takes only trivial functions.
const CALLER_LIMIT: usize = 2000;
/// Inlining makes calls to closures direct, and those may be inlined in turn.
const ROUNDS: usize = 4;

#[derive(Clone, Copy)]
struct Measure {
    size: usize,
    hot: usize,
    recursive: bool,
}

struct Inliner {
    reachable: Reachable,
    measures: SecondaryMap<FunctionId, Option<Measure>>,
    /// Those whose only call has been replaced.
    absorbed: EntitySet<FunctionId>,
}

pub fn inline(draft: &mut Draft) {
    let reachable = Reachable::new(&draft.program);
    let order = reachable.functions.clone();
    let mut inliner = Inliner { reachable, measures: SecondaryMap::new(), absorbed: EntitySet::new() };
    for id in order {
        for _ in 0..ROUNDS {
            if inliner.absorbed.contains(id) || !inliner.expand(&mut draft.program, id) {
                break;
            }
            simplify(draft, id);
            inliner.measures[id] = None;
        }
    }
}

impl Inliner {
    fn measure(&mut self, program: &Program, id: FunctionId) -> Measure {
        *self.measures[id].get_or_insert_with(|| {
            let function = &program.functions[id];
            let size = function.size();
            let cold: usize = cold_blocks(function).iter().map(|it| function.blocks[it].instructions.len() + 1).sum();
            Measure { size, hot: size - cold, recursive: function.calls().any(|call| call.0 == Callee::Direct(id)) }
        })
    }

    /// Inlines the worthwhile calls that are in the function now.
    fn expand(&mut self, program: &mut Program, id: FunctionId) -> bool {
        let mut function = program.functions[id].take();
        let (cold, closures) = (cold_blocks(&function), known_closures(&function, program));
        let (mut size, mut changed) = (function.size(), false);
        for label in function.blocks.keys() {
            let mut choose = |callee: Option<Callee>, arguments: &[Operand]| {
                let Some(Callee::Direct(callee)) = callee.filter(|callee| *callee != Callee::Direct(id)) else {
                    return None;
                };
                let bonus = |argument: &Operand| match argument {
                    _ if closures.constructor(program, *argument).is_some() => CLOSURE_BONUS,
                    Operand::Value(_) => 0,
                    _ => CONSTANT_BONUS,
                };
                let allowance = (!cold.contains(label)).then(|| SMALL + arguments.iter().map(bonus).sum::<usize>());
                self.accept(program, callee, allowance, &mut size).then_some(&program.functions[callee])
            };
            let Block { instructions, terminator, .. } = &mut function.blocks[label];
            let (instructions, terminator, mut current) = (take(instructions), take(terminator), label);
            for instruction in instructions {
                let callee = if let Operation::Call(callee) = instruction.operation { Some(callee) } else { None };
                let Some(body) = choose(callee, &instruction.operands) else {
                    function.blocks[current].instructions.push(instruction);
                    continue;
                };
                let after = function.blocks.push(Block { parameters: instruction.results, ..Block::default() });
                let entry = copy_body(&mut function, body, Some(after));
                function.blocks[current].terminator = Terminator::Jump(entry, instruction.operands);
                (current, changed) = (after, true);
            }
            function.blocks[current].terminator = match terminator {
                Terminator::TailCall(callee, arguments) if let Some(body) = choose(Some(callee), &arguments) => {
                    changed = true;
                    Terminator::Jump(copy_body(&mut function, body, None), arguments)
                }
                other => other,
            };
        }
        program.functions[id] = function;
        changed
    }

    /// Decides on one call, and keeps the counts up to date. A cold call has no allowance.
    fn accept(&mut self, program: &Program, callee: FunctionId, allowance: Option<usize>, caller: &mut usize) -> bool {
        let Measure { size, hot, recursive } = self.measure(program, callee);
        let once = self.reachable.calls[callee] == 1 && !self.reachable.is_fixed(callee);
        let fits = |allowance| if once { size <= ONCE } else { hot <= allowance && size <= 2 * allowance };
        if recursive || size > TRIVIAL && !(allowance.is_some_and(fits) && *caller + size <= CALLER_LIMIT) {
            return false;
        }
        *caller += size;
        self.reachable.calls[callee] = self.reachable.calls[callee].saturating_sub(1);
        if once {
            self.absorbed.insert(callee);
        } else {
            for (inner, _) in program.functions[callee].calls() {
                if let Callee::Direct(inner) = inner {
                    self.reachable.calls[inner] += 1;
                }
            }
        }
        true
    }
}

/// Returns the copy's first block. Its results go to `after`, or else are returned.
fn copy_body(function: &mut Function, body: &Function, after: Option<BlockId>) -> BlockId {
    let (first_block, first_value) = (function.blocks.len(), function.values.len());
    let moved = |value: Value| Value::new(first_value + value.index());
    function.values.extend(body.values.values().copied());
    for block in body.blocks.values() {
        let mut block = block.clone();
        block.map_definitions(moved);
        block.map_operands(|operand| operand.value().map_or(operand, |value| moved(value).into()));
        block.terminator.retarget(|target| BlockId::new(first_block + target.index()));
        block.terminator = match (take(&mut block.terminator), after) {
            (Terminator::Return(results), Some(after)) => Terminator::Jump(after, results),
            (Terminator::TailCall(callee, operands), Some(after)) => {
                let results: Values = body.results.iter().map(|class| function.values.push(*class)).collect();
                let jump = Terminator::Jump(after, operands_of(&results));
                block.instructions.push(Instruction { results, operation: Operation::Call(callee), operands });
                jump
            }
            (other, _) => other,
        };
        function.blocks.push(block);
    }
    BlockId::new(first_block)
}
