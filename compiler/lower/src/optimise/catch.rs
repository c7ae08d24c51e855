//! Lets the body of a `try` return the exceptions that it raises itself, which is quicker than unwinding.
//!
//! The body gets two more results: whether it raised, and the exception. What its callees raise still unwinds.

use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::smallvec;

use super::simplify::simplify;
use crate::draft::Draft;
use crate::graph::Reachable;
use crate::ir::*;

pub fn catch(draft: &mut Draft) {
    let (reachable, program) = (Reachable::new(&draft.program), &mut draft.program);
    let mut catching_calls = SecondaryMap::<FunctionId, u32>::new();
    for function in reachable.functions.iter().map(|id| &program.functions[*id]) {
        for block in function.blocks.values() {
            if let Terminator::Try { function: body, raised, .. } = block.terminator
                && let Terminator::Match { cases, .. } = &function.blocks[raised].terminator
                && raises_one_of(&program.functions[body], cases)
            {
                catching_calls[body] += 1;
            }
        }
    }
    let mut bodies = EntitySet::new();
    for (id, count) in catching_calls.iter().filter(|(_, count)| **count > 0) {
        let body = &mut program.functions[id];
        if *count == reachable.calls[id] && !reachable.is_fixed(id) && body.results.len() + 2 <= MAX_RESULTS {
            return_exceptions(body);
            bodies.insert(id);
        }
    }
    let mut changed = reachable.functions;
    changed.retain(|&id| receive_exceptions(&mut program.functions[id], &bodies) || bodies.contains(id));
    changed.into_iter().for_each(|id| simplify(draft, id));
}

fn raises_one_of(body: &Function, cases: &[(ConstructorId, BlockId)]) -> bool {
    let raised = |block: &Block| match (&block.terminator, block.instructions.last().map(|last| last.operation)) {
        (Terminator::Raise(Operand::Nullary(exception)), _) => Some(*exception),
        (Terminator::Raise(_), Some(Operation::Construct(exception))) => Some(exception),
        _ => None,
    };
    body.blocks.values().filter_map(raised).any(|exception| cases.iter().any(|case| case.0 == exception))
}

fn return_exceptions(body: &mut Function) {
    let returning = |results: Operands| results.into_iter().chain([Operand::Integer(0), Operand::PADDING]).collect();
    for block in body.blocks.values_mut() {
        block.terminator = match std::mem::take(&mut block.terminator) {
            Terminator::Return(results) => Terminator::Return(returning(results)),
            // Only a `try` calls this function, and that keeps a frame already.
            Terminator::TailCall(callee, operands) => {
                let results: Values = body.results.iter().map(|class| body.values.push(*class)).collect();
                let returned = returning(operands_of(&results));
                block.instructions.push(Instruction { results, operation: Operation::Call(callee), operands });
                Terminator::Return(returned)
            }
            Terminator::Raise(exception) => {
                let padding = body.results.iter().map(|_| Operand::PADDING);
                Terminator::Return(padding.chain([Operand::Integer(1), exception]).collect())
            }
            other => other,
        };
    }
    body.results.extend([Class::Small, Class::Any]);
}

fn receive_exceptions(function: &mut Function, bodies: &EntitySet<FunctionId>) -> bool {
    let mut changed = false;
    for label in function.blocks.keys() {
        let Terminator::Try { function: body, returned, raised, .. } = function.blocks[label].terminator else {
            continue;
        };
        if !bodies.contains(body) {
            continue;
        }
        let (finished, unwound) = (function.add_block(), function.add_block());
        function.blocks[label].terminator.retarget(|old| if old == returned { finished } else { unwound });
        let caught = function.add_parameter(unwound, Class::Any).into();
        function.blocks[unwound].terminator = Terminator::Jump(raised, smallvec![caught]);

        let classes: Vec<Class> = function.blocks[returned].parameters.iter().map(|it| function.values[*it]).collect();
        let results = classes.into_iter().map(|class| function.add_parameter(finished, class).into()).collect();
        let [failed, exception] =
            [Class::Small, Class::Any].map(|class| function.add_parameter(finished, class).into());
        let success = function.blocks.push(Block::ending(Terminator::Jump(returned, results)));
        let failure = function.blocks.push(Block::ending(Terminator::Jump(raised, smallvec![exception])));
        function.blocks[finished].terminator = Terminator::switch(failed, vec![(0, success)], Some(failure));
        changed = true;
    }
    changed
}
