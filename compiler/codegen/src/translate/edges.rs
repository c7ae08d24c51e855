//! Edges between blocks, and where the roots are when several lead to one.

use cranelift_codegen::ir::{Block, Value};
use lfml_lower::ir::{BlockId, Terminator, Test};
use rustc_hash::FxHashMap;

use super::Translator;
use super::roots::{Meeting, Place, Roots};

/// An empty block on the way to a block of the IR.
#[derive(Clone)]
pub struct Edge {
    block: Block,
    roots: Roots,
    arguments: Vec<Value>,
}

#[derive(Clone)]
pub enum Entrance {
    /// The block has not been translated, and these edges lead to it.
    Awaited(Vec<Edge>),
    /// It has, so another edge closes a loop.
    Open(Box<Meeting>),
}

impl Default for Entrance {
    fn default() -> Entrance {
        Entrance::Awaited(Vec::new())
    }
}

impl Translator<'_, '_> {
    pub(super) fn jump(&mut self, target: BlockId, arguments: Vec<Value>) {
        let block = self.edge_block(target);
        self.code.jump(block, &[]);
        self.add_edge(block, target, self.roots.clone(), arguments);
    }

    /// Ends the block with `dispatch`, which is given a block to go to for each successor.
    pub(super) fn branch(
        &mut self,
        terminator: &Terminator,
        dispatch: impl FnOnce(&mut Self, &FxHashMap<BlockId, Block>),
    ) {
        let mut targets = terminator.successors();
        targets.sort_unstable();
        targets.dedup();
        let edges = targets.iter().map(|&target| (target, self.edge_block(target))).collect();
        dispatch(self, &edges);
        let roots = std::mem::take(&mut self.roots);
        for target in targets {
            let mut roots = roots.clone();
            if let Terminator::Branch { test: Test::Less, operands: [index, length], then, otherwise } = *terminator
                && let Some(object) = self.measured_by(length).filter(|_| target == then && then != otherwise)
            {
                roots.bounds.learn(index, object);
            }
            self.add_edge(edges[&target], target, roots, Vec::new());
        }
    }

    pub(super) fn edge_block(&mut self, target: BlockId) -> Block {
        let is_rare = self.function.blocks[target].cold;
        if is_rare { self.code.new_cold_block() } else { self.code.new_block() }
    }

    /// The current block must be complete.
    pub(super) fn add_edge(&mut self, block: Block, target: BlockId, mut roots: Roots, arguments: Vec<Value>) {
        roots.places.retain(|&value, _| self.liveness.is_live_on_entry(target, value));
        let edge = Edge { block, roots, arguments };
        match &mut self.entrances[target] {
            Entrance::Awaited(edges) => edges.push(edge),
            Entrance::Open(meeting) => {
                let meeting = meeting.clone();
                self.fill(edge, &meeting);
            }
        }
    }

    fn fill(&mut self, edge: Edge, meeting: &Meeting) {
        self.code.switch_to(edge.block);
        self.roots = edge.roots;
        self.go_to(meeting, &edge.arguments);
    }

    /// Starts to translate a block, after all of its predecessors but those that close a loop.
    pub(super) fn enter(&mut self, id: BlockId) {
        let Entrance::Awaited(mut edges) = std::mem::take(&mut self.entrances[id]) else {
            unreachable!("a block is entered once")
        };
        let parameters = &self.function.blocks[id].parameters;
        if self.flow.predecessors[id].len() == 1 {
            let edge = edges.pop().expect("the predecessor comes first");
            self.code.switch_to(edge.block);
            self.roots = edge.roots;
            return self.bind_all(parameters, &edge.arguments);
        }

        let is_cold = |edge: &&Edge| self.code.builder.func.layout.is_cold(edge.block);
        let all_cold = edges.iter().all(|edge| is_cold(&edge));
        let deciding: Vec<&Edge> = edges.iter().filter(|edge| all_cold || !is_cold(edge)).collect();
        let mut roots = agree(&deciding);
        roots.budget = edges.iter().map(|edge| edge.roots.budget).min().unwrap_or(0);
        edges.iter().for_each(|edge| roots.bounds.intersect(&edge.roots.bounds));

        let is_loop = edges.len() < self.flow.predecessors[id].len();
        if is_loop {
            (roots.budget, roots.bounds) = Default::default();
            let mut body = self.flow.loop_body(id).into_iter().map(|block| &self.function.blocks[block]);
            if body.any(|block| !block.cold && self.facts.collecting.spills(block)) {
                // Store once, and not on each round.
                roots.assign_slots();
                roots.release_registers();
            }
        }

        let block = if all_cold { self.code.new_cold_block() } else { self.code.builder.create_block() };
        let register = |edge: &Edge, value| edge.roots.places[&value].register;
        let differs = |value| {
            let first = register(&edges[0], value);
            is_loop || first.is_none() || edges.iter().any(|edge| register(edge, value) != first)
        };
        let meeting = self.meeting(block, parameters.len(), roots, differs);
        for edge in edges {
            self.fill(edge, &meeting);
        }
        let arguments = self.resume(&meeting);
        self.bind_all(parameters, &arguments);
        if is_loop {
            self.entrances[id] = Entrance::Open(Box::new(meeting));
        }
    }
}

/// Leaves a root where all the edges have it, and otherwise asks for it in a register.
fn agree(edges: &[&Edge]) -> Roots {
    let mut roots = edges[0].roots.clone();
    for (value, place) in &mut roots.places {
        let places = || edges.iter().map(|edge| edge.roots.places[value]);
        let slot = place.slot.filter(|_| places().all(|other| other.slot == place.slot));
        let wants_register = slot.is_none() || places().all(|other| other.register.is_some());
        // Where the edges differ, any value will do: the meeting replaces it by a parameter.
        let register = wants_register.then(|| place.register.unwrap_or(Value::from_u32(0)));
        *place = Place { register, slot };
    }
    roots
}
