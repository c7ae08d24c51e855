//! Where the values that may be pointers are still needed.

use cranelift_entity::SecondaryMap;
use lfml_lower::ir::{BlockId, Class, Function, Operand, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Flow;

pub struct Liveness {
    /// In increasing order, and without the block's own parameters.
    on_entry: SecondaryMap<BlockId, Vec<Value>>,
}

/// The pointers that stop being needed in a block.
pub struct Deaths {
    pub unused_parameters: SmallVec<[Value; 2]>,
    /// For each instruction, the operands that it is the last to use, and its unused results.
    pub by_instruction: Vec<SmallVec<[Value; 2]>>,
}

fn pointers<'a>(function: &'a Function, operands: &'a [Operand]) -> impl Iterator<Item = Value> + 'a {
    operands.iter().filter_map(|operand| operand.value()).filter(|&value| function.values[value] == Class::Any)
}

impl Liveness {
    pub fn new(function: &Function, flow: &Flow) -> Liveness {
        let mut home = SecondaryMap::<Value, Option<BlockId>>::new();
        let mut uses = Vec::new();
        for &id in &flow.order {
            let block = &function.blocks[id];
            let results = block.instructions.iter().flat_map(|instruction| &instruction.results);
            block.parameters.iter().chain(results).for_each(|&value| home[value] = Some(id));
            let operands = block.instructions.iter().map(|instruction| &instruction.operands[..]);
            for operands in operands.chain([block.terminator.operands()]) {
                uses.extend(pointers(function, operands).filter(|&value| home[value] != Some(id)).map(|v| (v, id)));
            }
        }
        uses.sort_unstable();

        // A value is live along every path back from a use to its definition.
        let mut on_entry = SecondaryMap::<BlockId, Vec<Value>>::new();
        let mut pending = Vec::new();
        for (value, block) in uses {
            pending.push(block);
            while let Some(block) = pending.pop() {
                if home[value] != Some(block) && on_entry[block].last() != Some(&value) {
                    on_entry[block].push(value);
                    pending.extend(&flow.predecessors[block]);
                }
            }
        }
        Liveness { on_entry }
    }

    pub fn on_entry(&self, block: BlockId) -> &[Value] {
        &self.on_entry[block]
    }

    pub fn is_live_on_entry(&self, block: BlockId, value: Value) -> bool {
        self.on_entry[block].binary_search(&value).is_ok()
    }

    pub fn deaths(&self, function: &Function, id: BlockId) -> Deaths {
        let block = &function.blocks[id];
        let mut live: FxHashSet<Value> = pointers(function, block.terminator.operands()).collect();
        live.extend(block.terminator.successors().iter().flat_map(|&successor| self.on_entry(successor)));
        let mut by_instruction = vec![SmallVec::new(); block.instructions.len()];
        for (instruction, deaths) in block.instructions.iter().zip(&mut by_instruction).rev() {
            deaths.extend(instruction.results.iter().copied().filter(|result| !live.remove(result)));
            deaths.extend(pointers(function, &instruction.operands).filter(|&operand| live.insert(operand)));
        }
        let unused_parameters = block.parameters.iter().copied().filter(|value| !live.contains(value)).collect();
        Deaths { unused_parameters, by_instruction }
    }
}
