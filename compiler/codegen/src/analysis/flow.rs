//! The control-flow graph of a function.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfml_lower::ir::{BlockId, ENTRY, Function};

#[derive(Default)]
pub struct Flow {
    /// The reachable blocks in reverse postorder: only an edge that closes a loop leads backwards.
    pub order: Vec<BlockId>,
    position: SecondaryMap<BlockId, usize>,
    /// Without repeats.
    pub predecessors: SecondaryMap<BlockId, Vec<BlockId>>,
    /// How many loops each block is in.
    pub loop_depth: SecondaryMap<BlockId, u32>,
}

impl Flow {
    pub fn new(function: &Function) -> Flow {
        let mut flow = Flow::default();
        let successors = |block: BlockId| {
            let mut successors = function.blocks[block].terminator.successors();
            successors.sort_unstable();
            successors.dedup();
            successors
        };
        let mut seen = EntitySet::new();
        let mut path = vec![(ENTRY, successors(ENTRY))];
        while let Some((block, unvisited)) = path.last_mut() {
            match unvisited.pop() {
                Some(next) => {
                    flow.predecessors[next].push(*block);
                    if seen.insert(next) {
                        path.push((next, successors(next)));
                    }
                }
                None => flow.order.extend(path.pop().map(|(block, _)| block)),
            }
        }
        flow.order.reverse();
        for (position, &block) in flow.order.iter().enumerate() {
            flow.position[block] = position;
        }
        for position in 0..flow.order.len() {
            flow.loop_body(flow.order[position]).into_iter().for_each(|block| flow.loop_depth[block] += 1);
        }
        flow
    }

    /// The blocks of the loop that `header` starts. There are none if no edge leads back to it.
    pub fn loop_body(&self, header: BlockId) -> Vec<BlockId> {
        self.reaching(self.predecessors[header].iter().copied(), header)
    }

    /// The blocks from `first` on that lead to one of `targets` without passing through `first`, those included.
    pub fn reaching(&self, targets: impl Iterator<Item = BlockId>, first: BlockId) -> Vec<BlockId> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut is_new = |block: &BlockId| self.position[*block] >= self.position[first] && seen.insert(*block);
        let mut found: Vec<BlockId> = targets.filter(&mut is_new).collect();
        let mut next = 0;
        while let Some(&block) = found.get(next) {
            if block != first {
                found.extend(self.predecessors[block].iter().copied().filter(&mut is_new));
            }
            next += 1;
        }
        found
    }
}
