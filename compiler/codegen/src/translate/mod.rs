//! From one function of the erased IR to Cranelift's.
//!
//! Blocks are translated in reverse postorder, carrying a [`Roots`] that says where each live pointer is.

mod arithmetic;
mod bounds;
mod calls;
mod cells;
mod dispatch;
mod edges;
mod mutation;
mod primitives;
mod roots;
mod strings;

use std::cmp::Ordering;

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, StackSlot, Value};
use cranelift_entity::SecondaryMap;
use lfml_lower::ir::{
    self, BlockId, Class, ConstructorId, Instruction, Operand, Operation, Primitive, Terminator, Test,
};
use lfml_runtime::abi::{WORD, fault};
use rustc_hash::FxHashMap;

use crate::analysis::{Collecting, Flow, Liveness};
use crate::data::{Constant, Globals, Statics};
use crate::emitter::{Definition, Emitter, define, state_field};
use crate::layout::Layouts;
use crate::runtime::Routine;
use crate::symbols::Symbols;
use edges::Entrance;
use roots::Roots;

/// What is known of the whole program.
pub struct Facts<'a> {
    pub program: &'a ir::Program,
    pub layouts: Layouts,
    pub collecting: Collecting,
    pub statics: Statics,
    pub globals: Globals,
    /// Whether functions test the stack's limit, because no signal handler will.
    pub checks_stack: bool,
}

/// A way for a check to fail. All the checks of a function share one block for each.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Failure {
    Raise(ConstructorId),
    Fault(usize),
}

struct Translator<'a, 'e> {
    code: &'a mut Emitter<'e>,
    facts: &'a Facts<'a>,
    function: &'a ir::Function,
    flow: &'a Flow,
    liveness: Liveness,
    /// The values that are never pointers. They are Cranelift's to keep.
    integers: SecondaryMap<ir::Value, Option<Value>>,
    /// For a value that is a length, its object.
    measured: SecondaryMap<ir::Value, Option<Operand>>,
    /// For the sum of a natural number and a small constant, those two.
    sums: SecondaryMap<ir::Value, Option<(Operand, i32)>>,
    /// For a character that was read from a string, the byte before it was doubled.
    bytes: FxHashMap<Value, Value>,
    roots: Roots,
    /// The pointers that nothing needs after the current instruction.
    dying: Vec<ir::Value>,
    /// The stack slots of the roots, and how many have been used.
    root_area: StackSlot,
    root_slots: u32,
    /// The allocation cursor, and the bytes that have been allocated since it was last written to its register.
    cursor: Option<(Value, usize)>,
    entrances: SecondaryMap<BlockId, Entrance>,
    failures: Vec<(Failure, Block)>,
}

pub fn function(symbols: &mut Symbols, facts: &Facts, id: ir::FunctionId, flow: &Flow) -> Definition {
    let function = &facts.program.functions[id];
    define(symbols, symbols.functions[id], |code, parameters| {
        let translator = Translator {
            root_area: code.stack_slot(0),
            root_slots: 0,
            code,
            facts,
            function,
            flow,
            liveness: Liveness::new(function, flow),
            integers: SecondaryMap::new(),
            measured: SecondaryMap::new(),
            sums: SecondaryMap::new(),
            bytes: FxHashMap::default(),
            roots: Roots::default(),
            dying: Vec::new(),
            cursor: None,
            entrances: SecondaryMap::new(),
            failures: Vec::new(),
        };
        translator.translate(parameters);
    })
}

fn comparison(test: Test) -> IntCC {
    if test == Test::Equal { IntCC::Equal } else { IntCC::SignedLessThan }
}

impl Translator<'_, '_> {
    fn translate(mut self, parameters: &[Value]) {
        if self.facts.checks_stack && self.makes_calls() {
            self.check_stack();
        }
        self.bind_all(self.function.parameters(), parameters);
        for &block in &self.flow.order {
            if block != ir::ENTRY {
                self.enter(block);
            }
            self.block(block);
        }
        for (failure, block) in std::mem::take(&mut self.failures) {
            self.code.switch_to(block);
            self.fail(failure);
        }
        self.code.builder.func.sized_stack_slots[self.root_area].size = self.root_slots * WORD as u32;
    }

    fn check_stack(&mut self) {
        let frame = self.code.ins().get_frame_pointer(I64);
        let limit = self.code.load_state(state_field!(stack_limit));
        let is_too_deep = self.code.ins().icmp(IntCC::UnsignedLessThan, frame, limit);
        let (grow, done) = (self.code.new_cold_block(), self.code.new_block());
        self.code.ins().brif(is_too_deep, grow, &[], done, &[]);

        self.code.switch_to(grow);
        let frame = self.code.ins().get_frame_pointer(I64);
        self.code.call_preserving(Routine::GrowStack, &[frame]);
        self.code.jump(done, &[]);
        self.code.switch_to(done);
    }

    fn makes_calls(&self) -> bool {
        self.function.blocks.values().any(|block| {
            matches!(block.terminator, Terminator::Try { .. })
                || block.instructions.iter().any(|instruction| matches!(instruction.operation, Operation::Call(_)))
        })
    }

    fn block(&mut self, id: BlockId) {
        let block = &self.function.blocks[id];
        let deaths = self.liveness.deaths(self.function, id);
        self.roots.forget(&deaths.unused_parameters);
        for (instruction, dying) in block.instructions.iter().zip(deaths.by_instruction) {
            if !matches!(instruction.operation, Operation::Construct(_) | Operation::Field(..)) {
                self.commit_cursor();
            }
            self.dying.clear();
            self.dying.extend(dying);
            self.instruction(instruction);
            self.roots.forget(&self.dying);
        }
        self.dying.clear();
        self.commit_cursor();
        self.terminator(&block.terminator);
    }

    fn instruction(&mut self, Instruction { results, operation, operands }: &Instruction) {
        let result = match *operation {
            Operation::Call(callee) => {
                let returned = self.call(callee, operands, results.len());
                return self.bind_all(results, &returned);
            }
            Operation::Construct(constructor) => self.construct(constructor, operands),
            Operation::Field(constructor, index) => self.field(constructor, index, operands[0]),
            Operation::Primitive(primitive) => {
                if let Primitive::StringSize | Primitive::BytesLength | Primitive::ArrayLength = primitive {
                    results.iter().for_each(|&length| self.measured[length] = Some(operands[0]));
                }
                self.primitive(primitive, operands)
            }
            Operation::Successor => self.successor(operands[0]),
            Operation::Add => {
                self.note_sum(results, operands);
                let [left, right] = self.read_array(operands);
                self.code.ins().iadd(left, right)
            }
            Operation::Subtract => {
                let [left, right] = self.read_array(operands);
                self.code.ins().isub(left, right)
            }
            Operation::Select(test) => {
                let [left, right] = self.read_for_comparison(&[operands[0], operands[1]]);
                let [one, other] = self.read_array(&operands[2..]);
                let condition = self.code.ins().icmp(comparison(test), left, right);
                self.code.ins().select(condition, one, other)
            }
            Operation::GetGlobal(global) => self.code.load_state(self.facts.globals.offsets[global]),
            Operation::SetGlobal(global) => {
                let word = self.read(operands[0]);
                self.code.store_state(word, self.facts.globals.offsets[global]);
                self.unit()
            }
        };
        self.bind_all(results, &[result]);
    }

    fn terminator(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(target, operands) => {
                let arguments = self.read_all(operands);
                self.jump(*target, arguments);
            }
            Terminator::Branch { test, operands, then, otherwise } => {
                let [left, right] = self.read_for_comparison(operands);
                let mut comparison = comparison(*test);
                // Cranelift falls through to the second successor.
                let (mut taken, mut following) = (then, otherwise);
                if self.is_likely(*test, operands, *then, *otherwise) {
                    (comparison, taken, following) = (comparison.complement(), otherwise, then);
                }
                let condition = self.code.ins().icmp(comparison, left, right);
                self.branch(terminator, |this, edges| {
                    this.code.ins().brif(condition, edges[taken], &[], edges[following], &[]);
                });
            }
            Terminator::Switch { scrutinee, cases, default } => {
                let word = self.read(*scrutinee);
                self.branch(terminator, |this, edges| {
                    let cases: Vec<_> = cases.iter().map(|(number, target)| (*number, edges[target])).collect();
                    this.switch(word, &cases, default.map(|target| edges[&target]));
                });
            }
            Terminator::Match { scrutinee, cases, default } => {
                let word = self.read(*scrutinee);
                self.branch(terminator, |this, edges| {
                    let cases: Vec<_> =
                        cases.iter().map(|(constructor, target)| (*constructor, edges[target])).collect();
                    this.match_constructor(word, &cases, default.map(|target| edges[&target]));
                });
            }
            Terminator::Return(operands) => {
                let results = self.read_all(operands);
                self.code.ins().return_(&results);
            }
            Terminator::TailCall(callee, operands) => self.tail_call(*callee, operands),
            Terminator::Raise(exception) => {
                let exception = self.read(*exception);
                self.code.raise(exception);
            }
            Terminator::Try { function, arguments, returned, raised } => {
                self.attempt(*function, arguments, *returned, *raised);
            }
            Terminator::Trap => self.fail(Failure::Fault(fault::UNREACHABLE)),
        }
    }

    /// A byte is compared with a constant as it was read, so that it may never need doubling.
    fn read_for_comparison(&mut self, operands: &[Operand; 2]) -> [Value; 2] {
        let words: [Value; 2] = self.read_array(operands);
        let is_plain =
            |side: usize| matches!(operands[side], Operand::Integer(_)) || self.bytes.contains_key(&words[side]);
        if is_plain(0) && is_plain(1) { words.map(|word| self.untag(word)) } else { words }
    }

    /// Guesses that loops go on, and that a position is before its limit.
    fn is_likely(&self, test: Test, operands: &[Operand; 2], then: BlockId, otherwise: BlockId) -> bool {
        match self.flow.loop_depth[then].cmp(&self.flow.loop_depth[otherwise]) {
            Ordering::Equal => test == Test::Less && operands.iter().all(|operand| operand.value().is_some()),
            ordering => ordering.is_gt(),
        }
    }

    fn bind_all(&mut self, values: &[ir::Value], words: &[Value]) {
        for (&value, &word) in values.iter().zip(words) {
            if self.function.values[value] == Class::Any {
                self.roots.define(value, word);
            } else {
                self.integers[value] = Some(word);
            }
        }
    }

    /// Must not be called in a block that a later part of the same instruction bypasses, since it may load a root.
    fn read(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Value(value) => self.integers[value].unwrap_or_else(|| self.read_root(value)),
            _ => self.constant(self.facts.statics.constant(operand, &self.facts.layouts)),
        }
    }

    fn read_all(&mut self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|&operand| self.read(operand)).collect()
    }

    fn read_array<const COUNT: usize>(&mut self, operands: &[Operand]) -> [Value; COUNT] {
        std::array::from_fn(|index| self.read(operands[index]))
    }

    fn constant(&mut self, constant: Constant) -> Value {
        match constant {
            Constant::Word(word) => self.code.constant(word),
            Constant::Pointer { offset, descriptor } => {
                let statics = self.code.data_address(self.code.symbols.statics);
                self.code.ins().iadd_imm_s(statics, descriptor + offset as i64)
            }
        }
    }

    fn unit(&mut self) -> Value {
        self.code.constant(0)
    }

    fn fail_if(&mut self, comparison: IntCC, left: Value, right: Value, failure: Failure) {
        let condition = self.code.ins().icmp(comparison, left, right);
        self.fail_when(condition, failure);
    }

    fn fail_if_constant(&mut self, comparison: IntCC, left: Value, right: i64, failure: Failure) {
        let condition = self.code.compare(comparison, left, right);
        self.fail_when(condition, failure);
    }

    fn fail_when(&mut self, condition: Value, failure: Failure) {
        let known = self.failures.iter().find(|(known, _)| *known == failure).map(|(_, block)| *block);
        let block = known.unwrap_or_else(|| {
            let block = self.code.new_cold_block();
            self.failures.push((failure, block));
            block
        });
        self.code.leave_if(condition, block, &[]);
    }

    fn fail(&mut self, failure: Failure) {
        match failure {
            Failure::Raise(exception) => {
                let exception = self.read(Operand::Nullary(exception));
                self.code.raise(exception);
            }
            Failure::Fault(fault) => {
                let fault = self.code.constant(fault as i64);
                self.code.finish_with(Routine::Fault, &[fault]);
            }
        }
    }
}
