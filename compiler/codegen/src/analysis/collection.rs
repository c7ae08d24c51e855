//! Which calls can let the collector move the caller's pointers.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfml_lower::ir::{Block, Callee, ENTRY, FunctionId, Operation, Primitive, Program, Terminator};

use super::Flow;
use crate::layout::{Layouts, Shape};

/// The functions that may allocate *and then return*. A function that allocates only on its way to a raise is not
/// among them: its caller's frame is never resumed, unless by a `Try`, and that always counts as collecting.
pub struct Collecting(EntitySet<FunctionId>);

impl Collecting {
    pub fn new(program: &Program, layouts: &Layouts, flows: &[Flow]) -> Collecting {
        let mut callers = SecondaryMap::<FunctionId, Vec<FunctionId>>::new();
        let mut pending = Vec::new();
        for ((id, function), flow) in program.functions.iter().zip(flows) {
            let exits = flow.order.iter().copied().filter(|&block| {
                matches!(function.blocks[block].terminator, Terminator::Return(_) | Terminator::TailCall(..))
            });
            for block in flow.reaching(exits, ENTRY) {
                let block = &function.blocks[block];
                if constructs_cell(block, layouts) || calls_allocator(block) {
                    pending.push(id);
                }
                for callee in callees(block) {
                    match callee {
                        Callee::Direct(callee) => callers[callee].push(id),
                        Callee::Closure => pending.push(id),
                    }
                }
            }
        }

        let mut collecting = EntitySet::new();
        while let Some(function) = pending.pop() {
            if collecting.insert(function) {
                pending.extend(&callers[function]);
            }
        }
        Collecting(collecting)
    }

    pub fn includes(&self, callee: Callee) -> bool {
        match callee {
            Callee::Direct(function) => self.0.contains(function),
            Callee::Closure => true,
        }
    }

    /// Whether running the block leaves its pointers on the stack.
    pub fn spills(&self, block: &Block) -> bool {
        calls_allocator(block) || callees(block).any(|callee| self.includes(callee))
    }
}

fn callees(block: &Block) -> impl Iterator<Item = Callee> {
    let calls = block.instructions.iter().filter_map(|instruction| match instruction.operation {
        Operation::Call(callee) => Some(callee),
        _ => None,
    });
    calls.chain(match block.terminator {
        Terminator::TailCall(callee, _) => Some(callee),
        _ => None,
    })
}

fn constructs_cell(block: &Block, layouts: &Layouts) -> bool {
    block.instructions.iter().any(|instruction| match instruction.operation {
        Operation::Construct(constructor) => matches!(layouts[constructor].shape, Shape::Cell(_)),
        operation => operation == Operation::Primitive(Primitive::RefMake),
    })
}

fn calls_allocator(block: &Block) -> bool {
    use Primitive::*;
    let allocates = |operation| {
        matches!(
            operation,
            Operation::Primitive(
                StringSlice
                    | StringAppend
                    | BytesMake
                    | BytesSlice
                    | ArrayMake
                    | ReadFile
                    | ReadInput
                    | WriteFile
                    | StreamOpen
                    | StreamInput
                    | StreamOfString
                    | StreamRead
                    | Argument
                    | Environment
            )
        )
    };
    matches!(block.terminator, Terminator::Try { .. })
        || block.instructions.iter().any(|instruction| allocates(instruction.operation))
}
