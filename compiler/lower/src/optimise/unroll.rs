//! Unrolls a small loop that counts from one constant to another, such as a comparison with a keyword.
//!
//! Copies of the body go in front of the loop. Simplification then settles the test in each, and drops the loop.

use cranelift_entity::{EntityRef, EntitySet};
use rustc_hash::FxHashMap;

use super::simplify::simplify;
use crate::draft::Draft;
use crate::graph::{Definition, Predecessors, Reachable, repair};
use crate::ir::*;

/// The copies of a loop add up to at most this size.
const SIZE_LIMIT: usize = 120;

struct Loop {
    /// The only block outside that leads to the header.
    entrance: BlockId,
    header: BlockId,
    blocks: Vec<BlockId>,
    /// How many times the header runs.
    visits: usize,
}

pub fn unroll(draft: &mut Draft) {
    for id in Reachable::new(&draft.program).functions {
        let function = &mut draft.program.functions[id];
        let predecessors = Predecessors::new(function);
        let loops: Vec<Loop> =
            function.blocks.keys().filter_map(|it| counted_loop(function, &predecessors, it)).collect();
        if loops.is_empty() {
            continue;
        }
        let definitions: Vec<Definition> = loops.iter().flat_map(|counted| copy_in_front(function, counted)).collect();
        repair(function, &definitions);
        simplify(draft, id);
    }
}

/// Only a loop that holds no other loop and no call qualifies.
fn counted_loop(function: &Function, predecessors: &Predecessors, header: BlockId) -> Option<Loop> {
    let &[entrance, latch] = predecessors.of(header) else { return None };
    let Block { parameters, terminator: Terminator::Branch { test, operands, then, .. }, .. } =
        &function.blocks[header]
    else {
        return None;
    };
    let (mut inside, mut pending, mut size) = (EntitySet::new(), vec![(latch >= header).then_some(latch)?], 0);
    while let Some(label) = pending.pop() {
        if inside.insert(label) {
            size += function.blocks[label].instructions.len() + 1;
            let nested = label != header && predecessors.is_loop_header(label);
            if size > SIZE_LIMIT || nested || function.blocks[label].calls().next().is_some() {
                return None;
            }
            pending.extend(predecessors.of(label).iter().filter(|_| label != header));
        }
    }

    let position = parameters.iter().position(|parameter| operands.contains(&(*parameter).into()))?;
    let passed = |source: BlockId| function.blocks[source].terminator.operands()[position];
    let (counter, Operand::Integer(start)) = (Operand::from(parameters[position]), passed(entrance)) else {
        return None;
    };
    let mut instructions = inside.iter().flat_map(|label| &function.blocks[label].instructions);
    let step = instructions.find(|instruction| passed(latch) == instruction.results[0].into())?;
    let step = match (step.operation, step.operands.as_slice()) {
        (Operation::Add | Operation::Primitive(Primitive::IntAdd), &[from, Operand::Integer(by)])
            if from == counter =>
        {
            by
        }
        (Operation::Subtract | Operation::Primitive(Primitive::IntSubtract), &[from, Operand::Integer(by)])
            if from == counter =>
        {
            -by
        }
        _ => return None,
    };
    let goes_on = |count: i64| {
        let number =
            |operand| if let Operand::Integer(it) = operand { Some(it) } else { (operand == counter).then_some(count) };
        let (left, right) = (number(operands[0])?, number(operands[1])?);
        Some(inside.contains(*then) == if *test == Test::Equal { left == right } else { left < right })
    };
    let counts = std::iter::successors(Some(start), |count| count.checked_add(step));
    let last = counts.take(SIZE_LIMIT / size).position(|count| goes_on(count) == Some(false))?;
    Some(Loop { entrance, header, blocks: inside.iter().collect(), visits: last + 1 })
}

fn copy_in_front(function: &mut Function, counted: &Loop) -> Vec<Definition> {
    let originals = counted.blocks.iter().flat_map(|&block| {
        function.blocks[block].definitions().map(move |variable| Definition {
            variable,
            block,
            operand: variable.into(),
        })
    });
    let (mut definitions, mut next_header): (Vec<_>, _) = (originals.collect(), counted.header);
    for _ in 0..counted.visits {
        let (first, mut copies) = (function.blocks.len(), FxHashMap::default());
        for label in &counted.blocks {
            let (mut copy, block) = (function.blocks[*label].clone(), function.blocks.next_key());
            copy.map_definitions(|variable| {
                let new = function.values.push(function.values[variable]);
                definitions.push(Definition { variable, block, operand: new.into() });
                copies.insert(Operand::from(variable), new.into());
                new
            });
            copy.map_operands(|operand| copies.get(&operand).copied().unwrap_or(operand));
            copy.terminator.retarget(|target| match counted.blocks.binary_search(&target) {
                Ok(0) => next_header,
                Ok(position) => BlockId::new(first + position),
                Err(_) => target,
            });
            function.blocks.push(copy);
        }
        next_header = BlockId::new(first);
    }
    function.blocks[counted.entrance].terminator.retarget(|_| next_header);
    definitions
}
