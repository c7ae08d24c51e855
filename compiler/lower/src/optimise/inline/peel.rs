//! Inlines the base cases of a function that recurses more than once. They are at least half of its calls.
//!
//! The copy makes the function's first tests. If they do not lead to a return, it calls the function, which makes them
//! again. So nothing on the way to a test may have an effect.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::splice::replace_calls;
use crate::draft::Draft;
use crate::graph::{Reachable, reorder, split_edges};
use crate::ir::*;
use crate::optimise::simplify::simplify;

/// The longest path to a return that is copied, in instructions and terminators.
const PATH_LIMIT: usize = 8;
/// The limit on all of those paths together.
const SIZE_LIMIT: usize = 12;

pub fn peel(draft: &mut Draft) {
    let functions = Reachable::new(&draft.program).functions;
    let mut excerpts = SecondaryMap::<FunctionId, Option<Function>>::new();
    functions.iter().for_each(|&id| excerpts[id] = excerpt(&draft.program.functions[id], id));
    for id in functions {
        if replace_calls(&mut draft.program.functions[id], |site| excerpts[site.callee].as_ref().filter(|_| !site.cold))
        {
            simplify(draft, id);
        }
    }
}

/// The short paths to a return, with a call to the whole function in the place of everything else.
fn excerpt(function: &Function, id: FunctionId) -> Option<Function> {
    let branches_out = function.calls().filter(|call| call.0 == Callee::Direct(id)).count() > 1;
    let chosen = branches_out.then(|| short_paths(function)).filter(|chosen| !chosen.is_empty())?;
    let mut excerpt = function.clone();
    let call = Terminator::TailCall(Callee::Direct(id), operands_of(function.parameters()));
    let fallback = excerpt.blocks.push(Block::ending(call));
    for label in chosen.iter() {
        let stays = |target: BlockId| target > label && chosen.contains(target);
        excerpt.blocks[label].terminator.retarget(|target| if stays(target) { target } else { fallback });
    }
    reorder(&mut excerpt);
    split_edges(&mut excerpt);
    excerpt.renumber_values();
    Some(excerpt)
}

fn short_paths(function: &Function) -> EntitySet<BlockId> {
    let size = |label: BlockId| function.blocks[label].instructions.len() + 1;
    let repeatable = |instruction: &Instruction| match instruction.operation {
        Operation::GetGlobal(_) | Operation::Primitive(Primitive::RefGet | Primitive::ArrayGet) => true,
        other => matches!(other.effect(), Effect::None | Effect::Checks),
    };
    // The length of the shortest path that ends with each block, and the block before it.
    let mut routes = SecondaryMap::<BlockId, Option<(usize, BlockId)>>::new();
    routes[ENTRY] = Some((size(ENTRY), ENTRY));
    let mut exits = Vec::new();
    for (label, block) in &function.blocks {
        let Some((length, _)) = routes[label].filter(|route| route.0 <= PATH_LIMIT) else { continue };
        match &block.terminator {
            _ if block.calls().next().is_some() => {}
            Terminator::Return(_) => exits.push((length, label)),
            // One case among many is too rarely the way out.
            onward if onward.successors().len() <= 2 && block.instructions.iter().all(repeatable) => {
                for next in onward.successors().into_iter().filter(|next| *next > label) {
                    routes[next] = routes[next].into_iter().chain([(length + size(next), label)]).min();
                }
            }
            _ => {}
        }
    }
    exits.sort_unstable();
    let (mut chosen, mut total) = (EntitySet::new(), 0);
    for (_, exit) in exits {
        let backwards = std::iter::successors(Some(exit), |label| Some(routes[*label]?.1).filter(|_| *label != ENTRY));
        let path: Vec<BlockId> = backwards.filter(|label| !chosen.contains(*label)).collect();
        total += path.iter().map(|label| size(*label)).sum::<usize>();
        chosen.extend(path.into_iter().filter(|_| total <= SIZE_LIMIT));
    }
    chosen
}
