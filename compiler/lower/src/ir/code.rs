//! Functions, blocks and instructions.

use cranelift_entity::PrimaryMap;
use smallvec::SmallVec;

use super::{BlockId, Class, ConstructorId, FunctionId, GlobalId, Name, Primitive, StaticId, Value};

pub type Operands = SmallVec<[Operand; 2]>;
pub type Values = SmallVec<[Value; 4]>;

/// The first block of every function. Its parameters are the function's, and nothing jumps to it.
pub const ENTRY: BlockId = BlockId(0);

/// In a finished program every block is reachable, and comes after the blocks that dominate it.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    pub blocks: PrimaryMap<BlockId, Block>,
    pub values: PrimaryMap<Value, Class>,
    /// There may be none.
    pub results: Vec<Class>,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub parameters: Values,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    /// It is expected to run rarely.
    pub cold: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Value(Value),
    Integer(i64),
    /// A datatype's constructor that has no fields.
    Nullary(ConstructorId),
    Static(StaticId),
}

/// A call has as many results as its callee, and any other instruction has one (the integer 0, for `Unit`).
#[derive(Clone, Debug)]
pub struct Instruction {
    pub results: Values,
    pub operation: Operation,
    pub operands: Operands,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// Allocates a cell of at least one field.
    Construct(ConstructorId),
    /// Reads a cell that has this constructor. It must not move above the match that established that.
    Field(ConstructorId, u32),
    Call(Callee),
    /// Takes one operand for each argument in the primitive's type, `Unit` included, and checks and raises as the
    /// kernel describes, with these differences:
    /// - `NatAdd` adds two integers, and ends the program on overflow.
    /// - `Environment` gives the string, or the integer 0.
    /// - `ExceptionName`, `NatToInt`, `NatOfInt`, `NatEqual`, `NatCompare`, `NatMultiply` and `Certify` never
    ///   occur, nor do those on keys, slots and cursors.
    Primitive(Primitive),
    /// Adds one to a [`Class::Small`] integer, and ends the program if the sum is not small.
    Successor,
    /// A sum that is known not to overflow.
    Add,
    /// A difference that is known not to overflow.
    Subtract,
    /// The third operand if the test holds of the first two, and otherwise the fourth.
    Select(Test),
    GetGlobal(GlobalId),
    SetGlobal(GlobalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(FunctionId),
    /// The function of the closure that is the first operand. It is passed all of the operands, that one included.
    Closure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The words are the same. One is an integer.
    Equal,
    /// The first integer is less than the second.
    Less,
}

/// Only `Jump` and `Try` lead to blocks that have parameters.
#[derive(Clone, Debug, Default)]
pub enum Terminator {
    Jump(BlockId, Operands),
    Branch {
        test: Test,
        operands: [Operand; 2],
        then: BlockId,
        otherwise: BlockId,
    },
    /// On an integer. The cases are in increasing order. Without a default, no other value can occur.
    Switch {
        scrutinee: Operand,
        cases: Vec<(i64, BlockId)>,
        default: Option<BlockId>,
    },
    /// On the constructors of one datatype. There is at least one case. Without a default, no other can occur.
    Match {
        scrutinee: Operand,
        cases: Vec<(ConstructorId, BlockId)>,
        default: Option<BlockId>,
    },
    Return(Operands),
    /// The callee has as many results as this function.
    TailCall(Callee, Operands),
    /// Unwinds to the nearest `Try` of a caller. No handler is ever in the same function as the code it covers.
    Raise(Operand),
    /// Calls a function. `returned` takes its results, `raised` takes an exception, and nothing else leads to either.
    Try {
        function: FunctionId,
        arguments: Operands,
        returned: BlockId,
        raised: BlockId,
    },
    /// Typing says that control never gets here. If it does, the program ends with a message.
    #[default]
    Trap,
}

impl Function {
    pub fn parameters(&self) -> &[Value] {
        &self.blocks[ENTRY].parameters
    }

    pub fn class(&self, operand: Operand) -> Class {
        match operand {
            Operand::Value(value) => self.values[value],
            Operand::Integer(0..super::SMALL_BOUND) | Operand::PADDING => Class::Small,
            Operand::Integer(0..) => Class::Natural,
            Operand::Integer(_) => Class::Integer,
            Operand::Nullary(_) | Operand::Static(_) => Class::Any,
        }
    }
}

impl Operand {
    pub const UNIT: Operand = Operand::Integer(0);
    /// Fills a place that nothing will read, so analyses may ignore it. In a finished program it has become 0.
    pub(crate) const PADDING: Operand = Operand::Nullary(ConstructorId(0));

    pub fn value(self) -> Option<Value> {
        match self {
            Operand::Value(value) => Some(value),
            _ => None,
        }
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Operand {
        Operand::Value(value)
    }
}

impl Terminator {
    pub fn operands(&self) -> &[Operand] {
        match self {
            Self::Jump(_, operands) | Self::Return(operands) | Self::TailCall(_, operands) => operands,
            Self::Try { arguments, .. } => arguments,
            Self::Branch { operands, .. } => operands,
            Self::Switch { scrutinee, .. } | Self::Match { scrutinee, .. } | Self::Raise(scrutinee) => {
                std::slice::from_ref(scrutinee)
            }
            Self::Trap => &[],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Operand] {
        match self {
            Self::Jump(_, operands) | Self::Return(operands) | Self::TailCall(_, operands) => operands,
            Self::Try { arguments, .. } => arguments,
            Self::Branch { operands, .. } => operands,
            Self::Switch { scrutinee, .. } | Self::Match { scrutinee, .. } | Self::Raise(scrutinee) => {
                std::slice::from_mut(scrutinee)
            }
            Self::Trap => &mut [],
        }
    }

    /// One for each edge, so a block may repeat.
    pub fn successors(&self) -> SmallVec<[BlockId; 4]> {
        match self {
            Self::Jump(target, _) => SmallVec::from_slice(&[*target]),
            Self::Branch { then, otherwise, .. } => SmallVec::from_slice(&[*then, *otherwise]),
            Self::Switch { cases, default, .. } => cases.iter().map(|case| case.1).chain(*default).collect(),
            Self::Match { cases, default, .. } => cases.iter().map(|case| case.1).chain(*default).collect(),
            Self::Try { returned, raised, .. } => SmallVec::from_slice(&[*returned, *raised]),
            Self::Return(_) | Self::TailCall(..) | Self::Raise(_) | Self::Trap => SmallVec::new(),
        }
    }

    pub fn retarget(&mut self, mut map: impl FnMut(BlockId) -> BlockId) {
        let update = |target: &mut BlockId| *target = map(*target);
        match self {
            Self::Jump(target, _) => [target].into_iter().for_each(update),
            Self::Branch { then, otherwise, .. } => [then, otherwise].into_iter().for_each(update),
            Self::Switch { cases, default, .. } => cases.iter_mut().map(|c| &mut c.1).chain(default).for_each(update),
            Self::Match { cases, default, .. } => cases.iter_mut().map(|c| &mut c.1).chain(default).for_each(update),
            Self::Try { returned, raised, .. } => [returned, raised].into_iter().for_each(update),
            Self::Return(_) | Self::TailCall(..) | Self::Raise(_) | Self::Trap => {}
        }
    }
}
