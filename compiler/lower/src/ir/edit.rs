//! Building and walking functions.

use cranelift_entity::{EntityRef, PrimaryMap};
use smallvec::smallvec;

use super::*;

impl Function {
    /// A function without parameters that traps.
    pub(crate) fn new(name: Name) -> Function {
        let blocks = PrimaryMap::from_iter([Block::default()]);
        Function { name, blocks, values: PrimaryMap::new(), results: vec![Class::Any] }
    }

    /// Moves the body out, so that a pass can edit it and the rest of the program at once.
    pub(crate) fn take(&mut self) -> Function {
        let hollow = Function { results: self.results.clone(), ..Function::new(self.name.clone()) };
        std::mem::replace(self, hollow)
    }

    pub(crate) fn add_block(&mut self) -> BlockId {
        self.blocks.push(Block::default())
    }

    pub(crate) fn add_parameter(&mut self, block: BlockId, class: Class) -> Value {
        let value = self.values.push(class);
        self.blocks[block].parameters.push(value);
        value
    }

    /// Appends an instruction that has one result.
    pub(crate) fn emit(&mut self, block: BlockId, operation: Operation, operands: &[Operand], class: Class) -> Operand {
        let result = self.values.push(class);
        self.blocks[block].instructions.push(Instruction::new(result, operation, operands));
        result.into()
    }

    /// Appends a load of each field of a cell that is known to have this constructor.
    pub(crate) fn load_all(
        &mut self,
        program: &Program,
        block: BlockId,
        constructor: ConstructorId,
        cell: Operand,
    ) -> Operands {
        let classes = (0..).zip(&program.constructors[constructor].fields);
        classes.map(|(index, class)| self.emit(block, Operation::Field(constructor, index), &[cell], *class)).collect()
    }

    pub(crate) fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        self.blocks.values().for_each(|block| block.for_each_operand(&mut visit));
    }

    pub(crate) fn map_operands(&mut self, mut map: impl FnMut(Operand) -> Operand) {
        self.blocks.values_mut().for_each(|block| block.map_operands(&mut map));
    }

    pub(crate) fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.values().flat_map(|block| &block.instructions)
    }

    /// Every call, tail call and `Try`, with its arguments.
    pub(crate) fn calls(&self) -> impl Iterator<Item = (Callee, &[Operand])> {
        self.blocks.values().flat_map(Block::calls)
    }

    pub(crate) fn calls_directly(&self, callee: FunctionId) -> bool {
        self.calls().any(|call| call.0 == Callee::Direct(callee))
    }

    /// Drops the values that are gone, so that tables over values stay in proportion to the code.
    pub(crate) fn renumber_values(&mut self) {
        let (mut classes, mut numbers) = (PrimaryMap::new(), vec![Value::new(0); self.values.len()]);
        for block in self.blocks.values_mut() {
            block.map_definitions(|old| {
                numbers[old.index()] = classes.push(self.values[old]);
                numbers[old.index()]
            });
        }
        self.map_operands(|operand| operand.value().map_or(operand, |old| numbers[old.index()].into()));
        self.values = classes;
    }

    /// The number of instructions and terminators.
    pub(crate) fn size(&self) -> usize {
        self.blocks.values().map(|block| block.instructions.len() + 1).sum()
    }
}

impl Block {
    pub(crate) fn ending(terminator: Terminator) -> Block {
        Block { terminator, ..Block::default() }
    }

    pub(crate) fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        for instruction in &self.instructions {
            instruction.operands.iter().for_each(|operand| visit(*operand));
        }
        self.terminator.operands().iter().for_each(|operand| visit(*operand));
    }

    pub(crate) fn map_operands(&mut self, mut map: impl FnMut(Operand) -> Operand) {
        for instruction in &mut self.instructions {
            instruction.operands.iter_mut().for_each(|operand| *operand = map(*operand));
        }
        self.terminator.operands_mut().iter_mut().for_each(|operand| *operand = map(*operand));
    }

    /// The parameters, and then the results of the instructions.
    pub(crate) fn definitions(&self) -> impl Iterator<Item = Value> {
        self.parameters.iter().chain(self.instructions.iter().flat_map(|instruction| &instruction.results)).copied()
    }

    pub(crate) fn map_definitions(&mut self, mut map: impl FnMut(Value) -> Value) {
        let results = self.instructions.iter_mut().flat_map(|instruction| &mut instruction.results);
        self.parameters.iter_mut().chain(results).for_each(|value| *value = map(*value));
    }

    pub(crate) fn calls(&self) -> impl Iterator<Item = (Callee, &[Operand])> {
        let inner = self.instructions.iter().filter_map(|instruction| match instruction.operation {
            Operation::Call(callee) => Some((callee, instruction.operands.as_slice())),
            _ => None,
        });
        inner.chain(self.terminator.callee().map(|callee| (callee, self.terminator.operands())))
    }

    pub(crate) fn for_each_call_mut(&mut self, mut visit: impl FnMut(&mut FunctionId, &mut Operands)) {
        for instruction in &mut self.instructions {
            if let Operation::Call(Callee::Direct(function)) = &mut instruction.operation {
                visit(function, &mut instruction.operands);
            }
        }
        if let Some((function, arguments)) = self.terminator.direct_call_mut() {
            visit(function, arguments);
        }
    }
}

impl Instruction {
    pub(crate) fn new(result: Value, operation: Operation, operands: &[Operand]) -> Instruction {
        Instruction { results: smallvec![result], operation, operands: Operands::from_slice(operands) }
    }
}

impl Terminator {
    pub(crate) fn jump(target: BlockId) -> Terminator {
        Terminator::Jump(target, Operands::new())
    }

    pub(crate) fn callee(&self) -> Option<Callee> {
        match *self {
            Terminator::TailCall(callee, _) => Some(callee),
            Terminator::Try { function, .. } => Some(Callee::Direct(function)),
            _ => None,
        }
    }

    pub(crate) fn direct_call_mut(&mut self) -> Option<(&mut FunctionId, &mut Operands)> {
        match self {
            Terminator::TailCall(Callee::Direct(function), arguments) | Terminator::Try { function, arguments, .. } => {
                Some((function, arguments))
            }
            _ => None,
        }
    }

    /// Whether it chooses a successor by looking at its operands.
    pub(crate) fn is_choice(&self) -> bool {
        matches!(self, Terminator::Branch { .. } | Terminator::Switch { .. } | Terminator::Match { .. })
    }

    /// A `Switch`, or something simpler that does the same. The cases may be in any order.
    pub(crate) fn switch(scrutinee: Operand, mut cases: Vec<(i64, BlockId)>, default: Option<BlockId>) -> Terminator {
        cases.sort_unstable();
        match (cases.as_slice(), default) {
            ([], None) => Terminator::Trap,
            (&[], Some(only)) | (&[(_, only)], None) => Terminator::jump(only),
            (&[(key, then)], Some(otherwise)) => {
                Terminator::Branch { test: Test::Equal, operands: [scrutinee, Operand::Integer(key)], then, otherwise }
            }
            _ => Terminator::Switch { scrutinee, cases, default },
        }
    }
}

impl Program {
    /// The functions that the runtime or a host calls.
    pub(crate) fn roots(&self) -> impl Iterator<Item = FunctionId> {
        [self.start, self.describe_exception].into_iter().chain(self.exports.iter().map(|export| export.1))
    }

    pub(crate) fn closure_function(&self, constructor: ConstructorId) -> Option<FunctionId> {
        match self.constructors[constructor].family {
            Family::Closure(function) => Some(function),
            _ => None,
        }
    }

    /// The constructor and fields of a constant cell or a nullary constructor.
    pub(crate) fn constant_parts(&self, operand: Operand) -> Option<(ConstructorId, &[Operand])> {
        match operand {
            Operand::Nullary(constructor) => Some((constructor, &[])),
            Operand::Static(id) => match &self.statics[id] {
                Static::Cell(constructor, fields) => Some((*constructor, fields)),
                Static::String(_) => None,
            },
            Operand::Value(_) | Operand::Integer(_) => None,
        }
    }

    pub(crate) fn constant_string(&self, operand: Operand) -> Option<&[u8]> {
        let Operand::Static(id) = operand else { return None };
        if let Static::String(bytes) = &self.statics[id] { Some(bytes) } else { None }
    }
}

pub(crate) fn operands_of(values: &[Value]) -> Operands {
    values.iter().copied().map(Operand::Value).collect()
}
