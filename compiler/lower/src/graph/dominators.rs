//! Which blocks lead to a block, and which lie on every path to it.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::ir::{BlockId, ENTRY, Function};

pub struct Predecessors(SecondaryMap<BlockId, SmallVec<[BlockId; 4]>>);

impl Predecessors {
    pub fn new(function: &Function) -> Predecessors {
        let mut lists = Predecessors(SecondaryMap::new());
        lists.0.resize(function.blocks.len());
        for (label, block) in &function.blocks {
            for target in block.terminator.successors() {
                if lists.0[target].last() != Some(&label) {
                    lists.0[target].push(label);
                }
            }
        }
        lists
    }

    /// In increasing order, without repeats.
    pub fn of(&self, block: BlockId) -> &[BlockId] {
        &self.0[block]
    }

    pub fn is_loop_header(&self, block: BlockId) -> bool {
        self.of(block).last().is_some_and(|source| *source >= block)
    }
}

#[derive(Clone, Copy)]
struct Node {
    parent: BlockId,
    /// Its place in a preorder walk of the tree.
    position: u32,
    /// The number of blocks that it dominates, itself included.
    size: u32,
}

pub struct Dominators(SecondaryMap<BlockId, Node>);

impl Dominators {
    pub fn new(function: &Function, predecessors: &Predecessors) -> Dominators {
        let mut nodes = SecondaryMap::with_default(Node { parent: ENTRY, position: 0, size: 1 });
        nodes.resize(function.blocks.len());
        for block in function.blocks.keys().skip(1) {
            // Taking the latest first keeps the climbs short at the end of a long chain of tests.
            let sources = predecessors.of(block).iter().copied().rev().filter(|source| *source < block);
            let common = sources.reduce(|mut one, mut other| {
                while one != other {
                    let later = if one > other { &mut one } else { &mut other };
                    *later = nodes[*later].parent;
                }
                one
            });
            nodes[block].parent = common.unwrap_or(ENTRY);
        }
        // Positions are first counted back from the end of the parent's range.
        for block in function.blocks.keys().skip(1).rev() {
            let Node { parent, size, .. } = nodes[block];
            nodes[parent].size += size;
            nodes[block].position = nodes[parent].size - 1;
        }
        for block in function.blocks.keys().skip(1) {
            let parent = nodes[nodes[block].parent];
            nodes[block].position = parent.position + parent.size - nodes[block].position;
        }
        Dominators(nodes)
    }

    pub fn position(&self, block: BlockId) -> u32 {
        self.0[block].position
    }

    pub fn dominates(&self, upper: BlockId, lower: BlockId) -> bool {
        self.covers(upper, self.position(lower))
    }

    /// Whether it dominates the block at this position.
    pub fn covers(&self, block: BlockId, position: u32) -> bool {
        let node = self.0[block];
        (node.position..node.position + node.size).contains(&position)
    }

    /// Each block comes before those that it dominates, and after its predecessors outside its own loop.
    pub fn preorder(&self) -> Vec<BlockId> {
        let mut order = vec![ENTRY; self.0[ENTRY].size as usize];
        self.0.iter().for_each(|(block, node)| order[node.position as usize] = block);
        order
    }
}
