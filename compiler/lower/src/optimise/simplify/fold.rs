//! One walk down the dominator tree that uses what is known at each point: constants, the fields of new cells, repeated
//! operations, the contents of references, and the outcomes of earlier tests. Nothing moves to an earlier point.

use std::mem::take;

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::choice::Fact;
use super::range::Range;
use super::thread::Shortcut;
use crate::draft::Draft;
use crate::graph::{Dominators, Predecessors, Substitution};
use crate::ir::*;
use crate::scoped::ScopedMap;

/// The contents of so many mutable words are remembered.
const MEMORY_LIMIT: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Location {
    Reference(Operand),
    Global(GlobalId),
}

type Memory = Vec<(Location, Operand)>;

/// What the edges that have been seen so far bring to a block.
#[derive(Clone, Default)]
pub struct Arrival {
    pub fact: Option<Fact>,
    memory: Memory,
    /// For each parameter, the operand if it is always the same, and its bounds if it is always an integer.
    arguments: SmallVec<[(Option<Operand>, Option<Range>); 2]>,
}

#[derive(Default)]
pub struct Folded {
    /// Whether the graph or a call changed, so that another walk may find more.
    pub reshaped: bool,
    pub shortcuts: Vec<Shortcut>,
}

pub struct Folder<'a> {
    pub draft: &'a mut Draft,
    pub function: &'a mut Function,
    pub predecessors: Predecessors,
    pub arrivals: SecondaryMap<BlockId, Option<Arrival>>,
    pub outcome: Folded,
    substitution: Substitution,
    /// The allocations, comparisons, divisions and masks, by their results.
    pub definitions: SecondaryMap<Value, Option<(Operation, Operands)>>,
    pub available: ScopedMap<(Operation, [Operand; 2]), Operand>,
    pub constructors: ScopedMap<Value, ConstructorId>,
    ranges: ScopedMap<Value, Range>,
    memory: Memory,
}

pub fn fold(draft: &mut Draft, function: &mut Function) -> Folded {
    let predecessors = Predecessors::new(function);
    let dominators = Dominators::new(function, &predecessors);
    let mut folder = Folder {
        draft,
        function,
        predecessors,
        arrivals: SecondaryMap::new(),
        outcome: Folded::default(),
        substitution: Substitution::default(),
        definitions: SecondaryMap::new(),
        available: ScopedMap::default(),
        constructors: ScopedMap::default(),
        ranges: ScopedMap::default(),
        memory: Memory::new(),
    };
    folder.arrivals[ENTRY] = Some(Arrival::default());
    let mut scopes: Vec<(BlockId, [usize; 3])> = Vec::new();
    for label in dominators.preorder() {
        while let Some((_, marks)) = scopes.pop_if(|scope| !dominators.dominates(scope.0, label)) {
            folder.available.restore(marks[0]);
            folder.constructors.restore(marks[1]);
            folder.ranges.restore(marks[2]);
        }
        if let Some(arrival) = folder.arrivals[label].take() {
            scopes.push((label, [folder.available.mark(), folder.constructors.mark(), folder.ranges.mark()]));
            folder.block(label, arrival);
        }
    }
    folder.outcome
}

impl Folder<'_> {
    fn block(&mut self, label: BlockId, arrival: Arrival) {
        self.enter(label, arrival);
        let mut instructions = take(&mut self.function.blocks[label].instructions);
        let (mut kept, mut impossible) = (0, false);
        for index in 0..instructions.len() {
            let instruction = &mut instructions[index];
            instruction.operands.iter_mut().for_each(|operand| *operand = self.resolve(*operand));
            impossible = self.is_impossible(instruction);
            if impossible {
                break;
            }
            match self.replacement(instruction) {
                Some(operand) => self.substitution.insert(instruction.results[0], operand),
                None => {
                    self.record(instruction);
                    instructions.swap(kept, index);
                    kept += 1;
                }
            }
        }
        instructions.truncate(kept);
        let mut terminator = take(&mut self.function.blocks[label].terminator);
        terminator.operands_mut().iter_mut().for_each(|operand| *operand = self.resolve(*operand));
        match &mut terminator {
            _ if impossible => (terminator, self.outcome.reshaped) = (Terminator::Trap, true),
            Terminator::TailCall(callee, arguments) => self.devirtualise(callee, arguments),
            Terminator::Try { .. } => self.memory.clear(),
            Terminator::Return(results) => {
                if let Some(call) = instructions.pop_if(|last| operands_of(&last.results) == *results && is_call(last))
                    && let Operation::Call(callee) = call.operation
                {
                    terminator = Terminator::TailCall(callee, call.operands);
                }
            }
            _ => {}
        }
        self.function.blocks[label].instructions = instructions;
        self.function.blocks[label].terminator = self.leave(label, terminator);
    }

    fn enter(&mut self, label: BlockId, arrival: Arrival) {
        self.memory.clear();
        if self.predecessors.is_loop_header(label) {
            return;
        }
        self.memory = arrival.memory;
        if let Some(fact) = arrival.fact {
            self.assume(fact);
        }
        for (index, (operand, range)) in arrival.arguments.into_iter().enumerate() {
            let parameter = self.function.blocks[label].parameters[index];
            match (operand, range) {
                (Some(operand), _) => self.substitution.insert(parameter, operand),
                (None, Some(range)) => self.define_range(parameter, range),
                (None, None) => {}
            }
        }
    }

    /// Notes that control passes from the current block to this one.
    pub(super) fn arrive(&mut self, target: BlockId, arguments: &[Operand], fact: Option<Fact>) {
        let bounds = |operand| (self.function.class(operand) != Class::Any).then(|| self.range(operand));
        let arguments: SmallVec<_> = arguments.iter().map(|operand| (Some(*operand), bounds(*operand))).collect();
        match &mut self.arrivals[target] {
            first @ None => *first = Some(Arrival { fact, memory: self.memory.clone(), arguments }),
            Some(earlier) => {
                earlier.fact = None;
                earlier.memory.retain(|entry| self.memory.contains(entry));
                for (old, new) in earlier.arguments.iter_mut().zip(arguments) {
                    *old = (old.0.filter(|_| old.0 == new.0), old.1.zip(new.1).map(|(one, other)| one.join(other)));
                }
            }
        }
    }

    pub(super) fn resolve(&self, operand: Operand) -> Operand {
        let operand = self.substitution.resolve(operand);
        let known = operand.value().and_then(|value| self.ranges.get(&value)?.single());
        known.map_or(operand, Operand::Integer)
    }

    /// It says nothing about an operand that may not be an integer.
    pub(super) fn range(&self, operand: Operand) -> Range {
        match operand {
            Operand::Integer(number) => Range::exactly(number),
            Operand::Value(value) => self.ranges.get(&value).unwrap_or(Range::of(self.function.values[value])),
            _ => Range::INTEGER,
        }
    }

    pub(super) fn narrow(&mut self, operand: Operand, bounds: Range) {
        if let (Operand::Value(value), Some(narrower)) = (operand, self.range(operand).meet(bounds)) {
            self.ranges.insert(value, narrower);
        }
    }

    fn define_range(&mut self, value: Value, range: Range) {
        self.narrow(value.into(), range);
        self.function.values[value] = self.function.values[value].min(range.class());
    }

    /// The constructor and fields of a cell that was made here or at compile time.
    fn parts(&self, operand: Operand) -> Option<(ConstructorId, &[Operand])> {
        match operand.value().map(|value| &self.definitions[value]) {
            Some(Some((Operation::Construct(constructor), fields))) => Some((*constructor, fields)),
            _ => self.draft.program.constant_parts(operand),
        }
    }

    pub(super) fn constructor(&self, operand: Operand) -> Option<ConstructorId> {
        self.parts(operand).map(|parts| parts.0).or_else(|| self.constructors.get(&operand.value()?))
    }

    /// A load from the wrong kind of value. Types that depend on a test can leave one in a branch that never runs.
    fn is_impossible(&self, instruction: &Instruction) -> bool {
        let Operation::Field(constructor, _) = instruction.operation else { return false };
        let cell = instruction.operands[0];
        self.parts(cell).map_or(cell.value().is_none(), |parts| parts.0 != constructor)
    }

    fn devirtualise(&mut self, callee: &mut Callee, arguments: &[Operand]) {
        if *callee == Callee::Closure
            && let Some(code) = self.parts(arguments[0]).and_then(|parts| self.draft.program.closure_function(parts.0))
        {
            *callee = Callee::Direct(code);
        }
    }

    /// An operand that makes the instruction unnecessary.
    fn replacement(&mut self, instruction: &mut Instruction) -> Option<Operand> {
        let Instruction { operation, operands, .. } = instruction;
        let remembered = |location| self.memory.iter().find(|entry| entry.0 == location).map(|entry| entry.1);
        let found = match operation {
            Operation::Construct(constructor) => return self.draft.constant_cell(*constructor, operands),
            Operation::Call(callee) => {
                self.devirtualise(callee, operands);
                return None;
            }
            Operation::Field(_, index) => self.parts(operands[0]).map(|parts| parts.1[*index as usize]),
            Operation::GetGlobal(global) => remembered(Location::Global(*global)),
            Operation::Primitive(Primitive::RefGet) => remembered(Location::Reference(operands[0])),
            _ => self.known_result(*operation, operands),
        };
        found.or_else(|| self.available.get(&key(instruction)?))
    }

    /// Learns from an instruction that stays.
    fn record(&mut self, instruction: &mut Instruction) {
        if is_call(instruction) {
            return self.memory.clear();
        }
        let result = instruction.results[0];
        let checked = key(instruction);
        self.use_masks(instruction);
        if let Some(range) = self.result_range(instruction) {
            self.define_range(result, range);
        }
        for key in [checked, key(instruction).filter(|key| Some(*key) != checked)].into_iter().flatten() {
            self.available.insert(key, result.into());
        }
        self.learn_from_success(instruction);
        let Instruction { operation, operands, .. } = &*instruction;
        match *operation {
            Operation::Construct(_)
            | Operation::Primitive(
                Primitive::IntEqual | Primitive::IntLess | Primitive::IntDivide | Primitive::IntAnd,
            ) => {
                self.definitions[result] = Some((*operation, operands.clone()));
            }
            Operation::GetGlobal(global) => self.remember(Location::Global(global), result.into()),
            Operation::SetGlobal(global) => self.remember(Location::Global(global), operands[0]),
            Operation::Primitive(Primitive::RefMake) => self.remember(Location::Reference(result.into()), operands[0]),
            Operation::Primitive(Primitive::RefGet) => self.remember(Location::Reference(operands[0]), result.into()),
            Operation::Primitive(Primitive::RefSet) => {
                // Any two references may be the same one.
                self.memory.retain(|entry| matches!(entry.0, Location::Global(_)));
                self.remember(Location::Reference(operands[0]), operands[1]);
            }
            _ => {}
        }
        if matches!(*operation, Operation::Primitive(primitive) if returns_unit(primitive)) {
            self.substitution.insert(result, Operand::UNIT);
        }
    }

    fn remember(&mut self, location: Location, contents: Operand) {
        self.memory.retain(|entry| entry.0 != location);
        if self.memory.len() == MEMORY_LIMIT {
            self.memory.remove(0);
        }
        self.memory.push((location, contents));
    }
}

fn is_call(instruction: &Instruction) -> bool {
    matches!(instruction.operation, Operation::Call(_))
}

/// What identifies an operation whose operands determine its result, if it has one or two.
fn key(Instruction { operation, operands, .. }: &Instruction) -> Option<(Operation, [Operand; 2])> {
    let repeatable = matches!(operation.effect(), Effect::None | Effect::Checks) && operands.len() <= 2;
    repeatable.then(|| (*operation, [operands[0], operands[operands.len() - 1]]))
}
