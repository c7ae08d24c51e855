//! Copies functions into their callers, callees first, so that each is judged by its optimised size.

mod absorb;
mod peel;
mod splice;

use cranelift_entity::{EntitySet, SecondaryMap};

pub use absorb::absorb;
pub use peel::peel;

use super::simplify::simplify;
use super::specialise::known_closures;
use crate::draft::Draft;
use crate::graph::{Reachable, cold_blocks, repeated_blocks};
use crate::ir::*;
use splice::{Site, replace_calls};

/// Sizes count instructions and terminators. A body this small is no larger than the call.
const TRIVIAL: usize = 5;
/// The limit on the blocks that are not cold, at an ordinary call.
const SMALL: usize = 22;
/// For a function that calls nothing, since its caller then need not save any registers.
const LEAF_BONUS: usize = 18;
const CONSTANT_BONUS: usize = 4;
const CLOSURE_BONUS: usize = 40;
/// The limit for a function that has no other caller.
const ONCE: usize = 100;
/// A caller of this size takes only trivial functions.
const CALLER_LIMIT: usize = 2000;
/// Inlining makes calls to closures direct, and those may be inlined in turn.
const ROUNDS: usize = 4;
/// A loop of this size gains more from having the registers to itself than from saving a call.
const LONG_LOOP: usize = 40;

#[derive(Clone, Copy)]
struct Measure {
    size: usize,
    hot: usize,
    recursive: bool,
    is_inner_loop: bool,
}

struct Inliner {
    reachable: Reachable,
    measures: SecondaryMap<FunctionId, Option<Measure>>,
    /// Those that have had their turn. The size of any other is not yet its true one.
    finished: EntitySet<FunctionId>,
    /// Those whose only call has been replaced.
    absorbed: EntitySet<FunctionId>,
    /// Those that passed over a call to an unfinished function.
    waiting: EntitySet<FunctionId>,
}

pub fn inline(draft: &mut Draft) {
    let reachable = Reachable::new(&draft.program);
    let order = reachable.functions.clone();
    let [finished, absorbed, waiting] = [(); 3].map(|()| EntitySet::new());
    let mut inliner = Inliner { reachable, measures: SecondaryMap::new(), finished, absorbed, waiting };
    for &id in &order {
        (0..ROUNDS).all(|_| inliner.expand(draft, id));
        inliner.finished.insert(id);
    }
    for id in order {
        if inliner.waiting.contains(id) {
            inliner.expand(draft, id);
        }
    }
}

/// A long loop that calls nothing. In a caller that makes calls, its values would compete for fewer registers.
fn is_inner_loop(function: &Function) -> bool {
    let (cold, repeated) = (cold_blocks(function), repeated_blocks(function));
    let warm = || function.blocks.iter().filter(|(label, _)| !cold.contains(*label));
    let length: usize = warm().filter(|it| repeated.contains(it.0)).map(|it| it.1.instructions.len() + 1).sum();
    length >= LONG_LOOP && warm().all(|(_, block)| block.calls().next().is_none())
}

impl Inliner {
    fn measure(&mut self, program: &Program, id: FunctionId) -> Measure {
        *self.measures[id].get_or_insert_with(|| {
            let function = &program.functions[id];
            let cold = cold_blocks(function);
            let warm = || function.blocks.iter().filter(|(label, _)| !cold.contains(*label)).map(|(_, block)| block);
            let hot: usize = warm().map(|block| block.instructions.len() + 1).sum();
            let discount = if warm().any(|block| block.calls().next().is_some()) { 0 } else { LEAF_BONUS };
            Measure {
                size: function.size(),
                hot: hot.saturating_sub(discount),
                recursive: function.calls_directly(id),
                is_inner_loop: is_inner_loop(function),
            }
        })
    }

    /// Inlines the worthwhile calls that are in the function now, and tells whether there were any.
    fn expand(&mut self, draft: &mut Draft, id: FunctionId) -> bool {
        if self.absorbed.contains(id) {
            return false;
        }
        let (mut function, program) = (draft.program.functions[id].take(), &draft.program);
        let (closures, mut size) = (known_closures(&function, program), function.size());
        let changed = replace_calls(&mut function, |Site { callee, arguments, cold, .. }| {
            let bonus = |argument: &Operand| match argument {
                _ if closures.constructor(program, *argument).is_some() => CLOSURE_BONUS,
                Operand::Value(_) => 0,
                _ => CONSTANT_BONUS,
            };
            let allowance = (!cold).then(|| SMALL + arguments.iter().map(bonus).sum::<usize>());
            let accepted = callee != id && self.accept(program, id, callee, allowance, &mut size);
            accepted.then_some(&program.functions[callee])
        });
        draft.program.functions[id] = function;
        if changed {
            simplify(draft, id);
            self.measures[id] = None;
        }
        changed
    }

    /// Decides on one call, and keeps the counts up to date. A cold call has no allowance.
    fn accept(
        &mut self,
        program: &Program,
        caller: FunctionId,
        callee: FunctionId,
        allowance: Option<usize>,
        total: &mut usize,
    ) -> bool {
        let Measure { size, hot, recursive, is_inner_loop } = self.measure(program, callee);
        let once = self.reachable.is_called_once(callee);
        let fits = |allowance| if once { size <= ONCE } else { hot <= allowance && size <= 3 * allowance };
        if recursive
            || is_inner_loop
            || size > TRIVIAL && !(allowance.is_some_and(fits) && *total + size <= CALLER_LIMIT)
        {
            return false;
        }
        // A small function stays small, so that its callers can take its fast path without the slow one.
        if once && *total <= SMALL && *total + size > SMALL + TRIVIAL && self.reachable.is_called_often(caller) {
            return false;
        }
        if !once && size > TRIVIAL && !self.finished.contains(callee) {
            self.waiting.insert(caller);
            return false;
        }
        *total += size;
        self.absorbed.extend(once.then_some(callee));
        self.reachable.note_inlined(program, callee);
        true
    }
}
