//! Case of case: a path that has settled the choice at a join gets its own copy of the join, and goes straight on.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use crate::graph::{Definition, repair};
use crate::ir::*;

/// A join with more instructions than this is not copied.
const COPY_LIMIT: usize = 3;

pub struct Shortcut {
    pub from: BlockId,
    pub join: BlockId,
    /// Where the join's choice goes. Without that, the choice is copied too.
    pub to: Option<BlockId>,
}

pub fn is_worth_copying(join: &Block) -> bool {
    join.terminator.is_choice() && join.instructions.len() <= COPY_LIMIT && join.calls().next().is_none()
}

pub fn thread(function: &mut Function, shortcuts: &[Shortcut]) -> bool {
    let (mut definitions, mut joins) = (Vec::new(), EntitySet::new());
    for &Shortcut { from, join, to } in shortcuts {
        // The join was folded after the shortcut was seen.
        if !function.blocks[join].terminator.is_choice() {
            continue;
        }
        let Terminator::Jump(_, arguments) = std::mem::take(&mut function.blocks[from].terminator) else { continue };
        let original = &function.blocks[join];
        let terminator = to.map_or_else(|| original.terminator.clone(), Terminator::jump);
        let mut copy = Block { instructions: original.instructions.clone(), ..Block::ending(terminator) };
        let mut copies: FxHashMap<Value, Operand> = original.parameters.iter().copied().zip(arguments).collect();
        copy.map_definitions(|old| {
            let new = function.values.push(function.values[old]);
            copies.insert(old, new.into());
            new
        });
        copy.map_operands(|operand| operand.value().and_then(|value| copies.get(&value).copied()).unwrap_or(operand));
        let block = function.blocks.push(copy);
        function.blocks[from].terminator = Terminator::jump(block);
        definitions.extend(copies.into_iter().map(|(variable, operand)| Definition { variable, block, operand }));
        if joins.insert(join) {
            let own = |variable: Value| Definition { variable, block: join, operand: variable.into() };
            definitions.extend(function.blocks[join].definitions().map(own));
        }
    }
    if joins.is_empty() {
        return false;
    }
    repair(function, &definitions);
    true
}
