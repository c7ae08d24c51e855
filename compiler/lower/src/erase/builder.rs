//! The stack of functions being built, and what the inner ones capture from the outer.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::smallvec;

use super::Eraser;
use crate::graph::tidy;
use crate::ir::*;

pub struct Frame {
    id: FunctionId,
    pub function: Function,
    block: BlockId,
    /// Its environment, which is then its first parameter.
    environment: Option<usize>,
}

/// The cell of values that a function, or a group of them, takes from the functions around it.
pub struct Environment {
    constructor: ConstructorId,
    /// Each with its depth and class.
    captured: IndexSet<(usize, Value, Class), FxBuildHasher>,
    /// The depth and operand by which the code in hand reaches the cell.
    place: (usize, Operand),
}

/// Where the value of an expression goes.
#[derive(Clone, Copy)]
pub enum Destination {
    Return,
    Block(BlockId),
}

impl Eraser<'_> {
    pub(super) fn depth(&self) -> usize {
        self.frames.len() - 1
    }

    pub(super) fn frame(&mut self) -> &mut Frame {
        let depth = self.depth();
        &mut self.frames[depth]
    }

    pub(super) fn add_function(&mut self, name: Name) -> FunctionId {
        self.draft.program.functions.push(Function::new(name))
    }

    pub(super) fn open(&mut self, id: FunctionId, environment: Option<usize>) {
        let function = self.draft.program.functions[id].take();
        self.frames.push(Frame { id, function, block: ENTRY, environment });
        if let Some(environment) = environment {
            self.environments[environment].place = (self.depth(), self.parameter(Class::Any));
        }
    }

    pub(super) fn close(&mut self) {
        if let Some(Frame { id, mut function, .. }) = self.frames.pop() {
            tidy(&mut function);
            self.draft.program.functions[id] = function;
        }
    }

    pub(super) fn parameter(&mut self, class: Class) -> Operand {
        self.frame().function.add_parameter(ENTRY, class).into()
    }

    pub(super) fn add_block(&mut self) -> BlockId {
        self.frame().function.add_block()
    }

    /// A block with one parameter.
    pub(super) fn add_join(&mut self) -> (BlockId, Operand) {
        let block = self.add_block();
        (block, self.frame().function.add_parameter(block, Class::Any).into())
    }

    pub(super) fn switch_to(&mut self, block: BlockId) {
        self.frame().block = block;
    }

    pub(super) fn emit(&mut self, operation: Operation, operands: &[Operand], class: Class) -> Operand {
        let frame = self.frame();
        frame.function.emit(frame.block, operation, operands, class)
    }

    pub(super) fn terminate(&mut self, terminator: Terminator) {
        let frame = self.frame();
        frame.function.blocks[frame.block].terminator = terminator;
    }

    /// Goes on in the block where the test holds, and returns the other.
    pub(super) fn branch(&mut self, test: Test, operands: [Operand; 2]) -> BlockId {
        let (then, otherwise) = (self.add_block(), self.add_block());
        self.terminate(Terminator::Branch { test, operands, then, otherwise });
        self.switch_to(then);
        otherwise
    }

    pub(super) fn deliver(&mut self, operand: Operand, destination: Destination) {
        self.terminate(match destination {
            Destination::Return => Terminator::Return(smallvec![operand]),
            Destination::Block(block) => Terminator::Jump(block, smallvec![operand]),
        });
    }

    /// The value that `build` delivers, along however many paths.
    pub(super) fn joined(&mut self, build: impl FnOnce(&mut Self, Destination)) -> Operand {
        let (join, value) = self.add_join();
        build(self, Destination::Block(join));
        self.switch_to(join);
        value
    }

    pub(super) fn add_environment(&mut self, name: Name, family: Family) -> usize {
        let constructor = self.draft.constructor(name, family, Vec::new());
        self.environments.push(Environment { constructor, captured: IndexSet::default(), place: (0, Operand::UNIT) });
        self.environments.len() - 1
    }

    /// Allocates the cell, once all of the functions that share it are complete.
    pub(super) fn seal(&mut self, environment: usize) -> Operand {
        let Environment { constructor, ref mut captured, .. } = self.environments[environment];
        let captured = std::mem::take(captured);
        self.draft.program.constructors[constructor].fields = captured.iter().map(|capture| capture.2).collect();
        let fields: Operands = captured.iter().map(|(depth, value, _)| self.reach(*depth, (*value).into())).collect();
        let needed = !fields.is_empty() || self.draft.program.closure_function(constructor).is_some();
        let cell = if needed { self.cell(constructor, &fields) } else { Operand::UNIT };
        self.environments[environment].place = (self.depth(), cell);
        cell
    }

    pub(super) fn reach_environment(&mut self, environment: usize) -> Operand {
        let (depth, operand) = self.environments[environment].place;
        self.reach(depth, operand)
    }

    /// An operand of the function at `depth`, as the innermost function sees it.
    pub(super) fn reach(&mut self, depth: usize, operand: Operand) -> Operand {
        let (Operand::Value(value), Some(environment)) = (operand, self.frame().environment) else { return operand };
        if depth == self.depth() {
            return operand;
        }
        let class = self.frames[depth].function.values[value];
        let Environment { constructor, ref mut captured, .. } = self.environments[environment];
        let (index, _) = captured.insert_full((depth, value, class));
        let cell = self.frame().function.parameters()[0];
        self.emit(Operation::Field(constructor, index as u32), &[cell.into()], class)
    }
}
