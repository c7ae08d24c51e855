//! Gives a higher-order function a copy for each closure that it is passed.
//!
//! The copy takes the closure's fields, and rebuilds the closure on entry. Simplification then makes the calls to it
//! direct and usually removes it. A recursive call passes the same closure on, and so finds the same copy.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::simplify::simplify;
use super::slots::{Edges, Move, MoveKind, Origin, Slots};
use crate::draft::Draft;
use crate::graph::Reachable;
use crate::ir::*;

/// No larger function is copied.
const SIZE_LIMIT: usize = 600;
/// No closure with more fields is taken apart.
const FIELD_LIMIT: usize = 8;
/// Copies lead to copies at most this deep, which stops a recursion that builds ever new closures.
const DEPTH_LIMIT: usize = 4;

/// The values of a function that are newly made closures.
pub struct Closures(SecondaryMap<Value, Option<ConstructorId>>);

pub fn known_closures(function: &Function, program: &Program) -> Closures {
    let mut closures = SecondaryMap::new();
    for instruction in function.instructions() {
        if let Operation::Construct(constructor) = instruction.operation
            && program.closure_function(constructor).is_some()
        {
            closures[instruction.results[0]] = Some(constructor);
        }
    }
    Closures(closures)
}

impl Closures {
    pub fn constructor(&self, program: &Program, operand: Operand) -> Option<ConstructorId> {
        let constant = || program.constant_parts(operand).map(|parts| parts.0);
        let found = operand.value().map_or_else(constant, |value| self.0[value]);
        found.filter(|constructor| program.closure_function(*constructor).is_some())
    }
}

/// A function, and the constructor of each closure among its arguments.
type Request = (FunctionId, Vec<Option<ConstructorId>>);

struct Specialiser {
    /// The parameters that end up being called, by function and position.
    called: FxHashSet<(FunctionId, usize)>,
    copies: FxHashMap<Request, FunctionId>,
    /// Functions to look through, each with the length of the chain of copies that led to it.
    pending: Vec<(FunctionId, usize)>,
    /// The size that further copies may add up to.
    budget: usize,
}

pub fn specialise(draft: &mut Draft) {
    let functions = Reachable::new(&draft.program).functions;
    let mut specialiser = Specialiser {
        called: called_parameters(&draft.program, &functions),
        copies: FxHashMap::default(),
        pending: functions.iter().rev().map(|id| (*id, 0)).collect(),
        budget: 5000 + 2 * functions.iter().map(|id| draft.program.functions[*id].size()).sum::<usize>(),
    };
    while let Some((id, depth)) = specialiser.pending.pop() {
        if depth > 0 {
            simplify(draft, id);
        }
        if specialiser.redirect_calls(draft, id, depth) {
            simplify(draft, id);
        }
    }
}

fn called_parameters(program: &Program, functions: &[FunctionId]) -> FxHashSet<(FunctionId, usize)> {
    let slots = Slots::new(program, functions);
    let (mut sources, mut called) = (Edges::default(), Vec::new());
    for &id in functions {
        let closures = program.functions[id].calls().filter(|call| call.0 == Callee::Closure);
        called.extend(closures.filter_map(|call| call.1[0].value()).map(|closure| slots.of(id).value(closure)));
        slots.for_each_move(program, id, |step| {
            if let Move { from: Origin::Slot(from), to, kind: MoveKind::Send, .. } = step {
                sources.add(to, from);
            }
        });
    }
    let (called, mut parameters) = (sources.reach(slots.count, called), FxHashSet::default());
    for &id in functions {
        let positions = program.functions[id].parameters().iter().enumerate();
        parameters.extend(positions.filter(|it| called[slots.of(id).value(*it.1)]).map(|it| (id, it.0)));
    }
    parameters
}

impl Specialiser {
    fn redirect_calls(&mut self, draft: &mut Draft, id: FunctionId, depth: usize) -> bool {
        let closures = known_closures(&draft.program.functions[id], &draft.program);
        let request = |called: &FxHashSet<_>, program: &Program, callee: FunctionId, arguments: &[Operand]| {
            let known = |(position, argument): (usize, &Operand)| {
                let constructor =
                    called.contains(&(callee, position)).then(|| closures.constructor(program, *argument))?;
                constructor.filter(|it| program.constructors[*it].fields.len() <= FIELD_LIMIT)
            };
            let shapes: Vec<_> = arguments.iter().enumerate().map(known).collect();
            shapes.iter().any(Option::is_some).then_some((callee, shapes))
        };
        let requests = draft.program.functions[id].calls().filter_map(|(callee, arguments)| match callee {
            Callee::Direct(callee) => request(&self.called, &draft.program, callee, arguments),
            Callee::Closure => None,
        });
        let requests: Vec<Request> = requests.collect();
        if requests.is_empty() {
            return false;
        }
        requests.into_iter().for_each(|wanted| self.make_copy(draft, wanted, depth));

        let (mut function, program) = (draft.program.functions[id].take(), &draft.program);
        let redirect = |function: &mut Function, block, callee: &mut FunctionId, arguments: &mut Operands| {
            let Some(wanted) = request(&self.called, program, *callee, arguments) else { return };
            let Some(copy) = self.copies.get(&wanted) else { return };
            *callee = *copy;
            for (argument, shape) in std::mem::take(arguments).into_iter().zip(wanted.1) {
                match shape {
                    Some(constructor) => arguments.extend(function.load_all(program, block, constructor, argument)),
                    None => arguments.push(argument),
                }
            }
        };
        for label in function.blocks.keys() {
            for mut instruction in std::mem::take(&mut function.blocks[label].instructions) {
                if let Operation::Call(Callee::Direct(callee)) = &mut instruction.operation {
                    redirect(&mut function, label, callee, &mut instruction.operands);
                }
                function.blocks[label].instructions.push(instruction);
            }
            let mut terminator = std::mem::take(&mut function.blocks[label].terminator);
            if let Some((callee, arguments)) = terminator.direct_call_mut() {
                redirect(&mut function, label, callee, arguments);
            }
            function.blocks[label].terminator = terminator;
        }
        draft.program.functions[id] = function;
        true
    }

    fn make_copy(&mut self, draft: &mut Draft, request: Request, depth: usize) {
        let (original, ref shapes) = request;
        let size = draft.program.functions[original].size();
        if self.copies.contains_key(&request) || depth >= DEPTH_LIMIT || size > SIZE_LIMIT.min(self.budget) {
            return;
        }
        self.budget -= size;
        let (id, mut copy) = (draft.program.functions.next_key(), draft.program.functions[original].clone());
        let (parameters, mut rebuilt) = (std::mem::take(&mut copy.blocks[ENTRY].parameters), Vec::new());
        for (position, (parameter, shape)) in parameters.into_iter().zip(shapes).enumerate() {
            let next = copy.parameters().len();
            let Some(constructor) = *shape else {
                self.called.extend(self.called.contains(&(original, position)).then_some((id, next)));
                copy.blocks[ENTRY].parameters.push(parameter);
                continue;
            };
            let classes = draft.program.constructors[constructor].fields.clone();
            // A closure that the closure holds is probably called too.
            self.called.extend((next..next + classes.len()).map(|position| (id, position)));
            let fields: Operands = classes.into_iter().map(|class| copy.add_parameter(ENTRY, class).into()).collect();
            match draft.constant_cell(constructor, &fields) {
                Some(constant) => copy.map_operands(|it| if it == parameter.into() { constant } else { it }),
                None => rebuilt.push(Instruction::new(parameter, Operation::Construct(constructor), &fields)),
            }
        }
        copy.blocks[ENTRY].instructions.splice(..0, rebuilt);
        self.copies.insert(request, draft.program.functions.push(copy));
        self.pending.push((id, depth + 1));
    }
}
