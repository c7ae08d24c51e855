//! Lets the body of a `try` return the exceptions that it raises for its own handler, which is quicker than unwinding.
//!
//! The body gets two more results: whether it raised, and the exception. What its callees raise still unwinds. If
//! nothing that the handler wants can unwind any more, the `try` becomes a plain call.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::simplify::simplify;
use crate::draft::Draft;
use crate::graph::Reachable;
use crate::ir::*;

/// So many functions are searched for a raise before it is assumed that there is one.
const SEARCH_LIMIT: usize = 16;

/// How a body is called.
#[derive(Clone, Default)]
struct Handlers {
    count: u32,
    /// The exceptions that any of them names.
    wanted: Vec<ConstructorId>,
    returns_exceptions: bool,
    may_unwind: bool,
}

pub fn catch(draft: &mut Draft) {
    let (reachable, program) = (Reachable::new(&draft.program), &mut draft.program);
    let mut bodies = SecondaryMap::<FunctionId, Handlers>::new();
    for function in reachable.functions.iter().map(|id| &program.functions[*id]) {
        for block in function.blocks.values() {
            if let Terminator::Try { function: body, raised, .. } = block.terminator
                && let Some(cases) = handled(function, raised)
            {
                bodies[body].count += 1;
                bodies[body].wanted.extend(cases.iter().map(|case| case.0));
            }
        }
    }
    for (id, handlers) in bodies.iter_mut().filter(|(_, handlers)| handlers.count > 0) {
        let body = &mut program.functions[id];
        let free = handlers.count == reachable.calls[id] && !reachable.is_fixed(id);
        if free && body.results.len() + 2 <= MAX_RESULTS && body.blocks.values().any(|it| raises(it, &handlers.wanted))
        {
            return_exceptions(body, &handlers.wanted);
            handlers.returns_exceptions = true;
        }
    }
    for (id, handlers) in bodies.iter_mut().filter(|(_, handlers)| handlers.returns_exceptions) {
        handlers.may_unwind = may_unwind(program, id, &handlers.wanted);
    }
    let mut changed = reachable.functions;
    changed.retain(|&id| receive_exceptions(&mut program.functions[id], &bodies) || bodies[id].returns_exceptions);
    changed.into_iter().for_each(|id| simplify(draft, id));
}

/// The cases of a handler that passes every other exception on.
fn handled(function: &Function, raised: BlockId) -> Option<&[(ConstructorId, BlockId)]> {
    let Block { parameters, instructions, terminator, .. } = &function.blocks[raised];
    let Terminator::Match { scrutinee, cases, default: Some(default) } = terminator else { return None };
    let other = &function.blocks[*default];
    let passes_on =
        other.instructions.is_empty() && matches!(other.terminator, Terminator::Raise(it) if it == *scrutinee);
    (passes_on && instructions.is_empty() && *scrutinee == parameters[0].into()).then_some(cases)
}

/// The constructor of what the block raises, if that is plain to see.
fn raised_by(block: &Block) -> Option<ConstructorId> {
    match (&block.terminator, block.instructions.last()) {
        (Terminator::Raise(Operand::Nullary(exception)), _) => Some(*exception),
        (Terminator::Raise(raised), Some(Instruction { operation: Operation::Construct(exception), results, .. })) => {
            (*raised == results[0].into()).then_some(*exception)
        }
        _ => None,
    }
}

fn raises(block: &Block, wanted: &[ConstructorId]) -> bool {
    raised_by(block).is_some_and(|exception| wanted.contains(&exception))
}

/// False only if a call to the function cannot raise any of these.
fn may_unwind(program: &Program, body: FunctionId, wanted: &[ConstructorId]) -> bool {
    let Exceptions { overflow, div, subscript, size, chr, io } = program.exceptions;
    if [overflow, div, subscript, size, chr, io].iter().any(|built_in| wanted.contains(built_in)) {
        return true;
    }
    let (mut seen, mut pending) = (FxHashSet::from_iter([body]), vec![body]);
    while let Some(id) = pending.pop() {
        let function = &program.functions[id];
        // Blocks that pass on what a match has shown to be none of these.
        let mut harmless = FxHashSet::default();
        for (label, block) in &function.blocks {
            match &block.terminator {
                Terminator::Match { scrutinee, cases, default: Some(default) } => {
                    let excluded = |it: &ConstructorId| cases.iter().any(|case| case.0 == *it && case.1 != *default);
                    harmless.extend(wanted.iter().all(excluded).then_some((*default, *scrutinee)));
                }
                Terminator::Raise(exception) if harmless.contains(&(label, *exception)) => {}
                Terminator::Raise(_) if raised_by(block).is_none() || raises(block, wanted) => return true,
                _ => {}
            }
        }
        for (callee, _) in function.calls() {
            match callee {
                Callee::Direct(callee) if seen.len() < SEARCH_LIMIT => {
                    pending.extend(seen.insert(callee).then_some(callee))
                }
                _ => return true,
            }
        }
    }
    false
}

fn return_exceptions(body: &mut Function, wanted: &[ConstructorId]) {
    let returning = |results: Operands| results.into_iter().chain([Operand::Integer(0), Operand::PADDING]).collect();
    for block in body.blocks.values_mut() {
        let caught = raises(block, wanted);
        block.terminator = match std::mem::take(&mut block.terminator) {
            Terminator::Return(results) => Terminator::Return(returning(results)),
            // Only a `try` calls this function, and that keeps a frame already.
            Terminator::TailCall(callee, operands) => {
                let results: Values = body.results.iter().map(|class| body.values.push(*class)).collect();
                let returned = returning(operands_of(&results));
                block.instructions.push(Instruction { results, operation: Operation::Call(callee), operands });
                Terminator::Return(returned)
            }
            Terminator::Raise(exception) if caught => {
                let padding = body.results.iter().map(|_| Operand::PADDING);
                Terminator::Return(padding.chain([Operand::Integer(1), exception]).collect())
            }
            other => other,
        };
    }
    body.results.extend([Class::Small, Class::Any]);
}

fn receive_exceptions(function: &mut Function, bodies: &SecondaryMap<FunctionId, Handlers>) -> bool {
    let mut changed = false;
    for label in function.blocks.keys() {
        let Terminator::Try { function: body, ref arguments, returned, raised } = function.blocks[label].terminator
        else {
            continue;
        };
        if !bodies[body].returns_exceptions {
            continue;
        }
        let arguments = arguments.clone();
        let own = function.blocks[returned].parameters.iter().map(|value| function.values[*value]);
        let classes: Vec<Class> = own.chain([Class::Small, Class::Any]).collect();
        let results: Values = classes.into_iter().map(|class| function.values.push(class)).collect();
        let (values, extra) = results.split_at(results.len() - 2);
        let (failed, exception) = (extra[0].into(), extra[1].into());
        let success = function.blocks.push(Block::ending(Terminator::Jump(returned, operands_of(values))));
        let failure = function.blocks.push(Block::ending(Terminator::Jump(raised, smallvec![exception])));
        let finished =
            function.blocks.push(Block::ending(Terminator::switch(failed, vec![(0, success)], Some(failure))));
        function.blocks[label].terminator = if bodies[body].may_unwind {
            let unwound = function.add_block();
            let caught = function.add_parameter(unwound, Class::Any).into();
            function.blocks[unwound].terminator = Terminator::Jump(raised, smallvec![caught]);
            function.blocks[finished].parameters = results;
            Terminator::Try { function: body, arguments, returned: finished, raised: unwound }
        } else {
            let operation = Operation::Call(Callee::Direct(body));
            function.blocks[label].instructions.push(Instruction { results, operation, operands: arguments });
            Terminator::jump(finished)
        };
        changed = true;
    }
    changed
}
