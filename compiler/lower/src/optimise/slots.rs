//! One numbering for the values and results of many functions, and the moves between them.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use crate::ir::*;

/// A value of some function, or one of its results. An analysis may number more places of its own.
pub type Slot = usize;

#[derive(Clone, Copy)]
pub enum Origin {
    Slot(Slot),
    Constant(Operand),
}

pub struct Slots {
    functions: FxHashMap<FunctionId, Places>,
    pub count: usize,
}

/// The slots of one function.
#[derive(Clone, Copy)]
pub struct Places {
    results: Slot,
    values: Slot,
}

impl Places {
    pub fn value(self, value: Value) -> Slot {
        self.values + value.index()
    }

    pub fn result(self, index: usize) -> Slot {
        self.results + index
    }

    pub fn origin(self, operand: Operand) -> Origin {
        operand.value().map_or(Origin::Constant(operand), |value| Origin::Slot(self.value(value)))
    }
}

/// A word passes unchanged to a parameter or a result.
#[derive(Clone, Copy)]
pub struct Move {
    pub from: Origin,
    pub to: Slot,
    pub kind: MoveKind,
    pub block: BlockId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MoveKind {
    /// An operand of a jump, a call or a return.
    Send,
    /// From a callee's result to its caller's value.
    Receive,
    /// From a callee's result to its caller's.
    Tail,
}

impl Slots {
    pub fn new(program: &Program, functions: &[FunctionId]) -> Slots {
        let mut slots = Slots { functions: FxHashMap::default(), count: 0 };
        for &id in functions {
            let function = &program.functions[id];
            let places = Places { results: slots.count, values: slots.count + function.results.len() };
            slots.count = places.values + function.values.len();
            slots.functions.insert(id, places);
        }
        slots
    }

    pub fn of(&self, function: FunctionId) -> Places {
        self.functions[&function]
    }

    pub fn contains(&self, callee: Callee) -> bool {
        matches!(callee, Callee::Direct(id) if self.functions.contains_key(&id))
    }

    /// The moves that one function makes, except through closures and to functions that are not numbered.
    pub fn for_each_move(&self, program: &Program, id: FunctionId, mut visit: impl FnMut(Move)) {
        let (function, own) = (&program.functions[id], self.of(id));
        for (block, Block { instructions, terminator, .. }) in &function.blocks {
            let mut call = |callee: Callee, arguments: &[Operand], receivers: Option<&[Value]>| {
                let Callee::Direct(callee) = callee else { return };
                let Some(&theirs) = self.functions.get(&callee) else { return };
                for (argument, parameter) in arguments.iter().zip(program.functions[callee].parameters()) {
                    visit(Move {
                        from: own.origin(*argument),
                        to: theirs.value(*parameter),
                        kind: MoveKind::Send,
                        block,
                    });
                }
                for index in 0..program.functions[callee].results.len() {
                    let (to, kind) = match receivers {
                        Some(values) => (own.value(values[index]), MoveKind::Receive),
                        None => (own.result(index), MoveKind::Tail),
                    };
                    visit(Move { from: Origin::Slot(theirs.result(index)), to, kind, block });
                }
            };
            for instruction in instructions {
                if let Operation::Call(callee) = instruction.operation {
                    call(callee, &instruction.operands, Some(&instruction.results));
                }
            }
            match terminator {
                Terminator::TailCall(callee, arguments) => call(*callee, arguments, None),
                Terminator::Try { function: callee, arguments, returned, .. } => {
                    call(Callee::Direct(*callee), arguments, Some(&function.blocks[*returned].parameters));
                }
                Terminator::Jump(_, operands) | Terminator::Return(operands) => {
                    for (index, operand) in operands.iter().enumerate() {
                        let to = match terminator {
                            Terminator::Jump(target, _) => own.value(function.blocks[*target].parameters[index]),
                            _ => own.result(index),
                        };
                        visit(Move { from: own.origin(*operand), to, kind: MoveKind::Send, block });
                    }
                }
                _ => {}
            }
        }
    }
}

/// A directed graph over slots.
#[derive(Default)]
pub struct Edges {
    /// The latest link out of each slot, counting from 1.
    first: Vec<usize>,
    /// A target, and the previous link out of the same slot.
    links: Vec<(Slot, usize)>,
}

impl Edges {
    pub fn add(&mut self, from: Slot, to: Slot) {
        if self.first.len() <= from {
            self.first.resize(from + 1, 0);
        }
        self.links.push((to, self.first[from]));
        self.first[from] = self.links.len();
    }

    pub fn targets(&self, from: Slot) -> impl Iterator<Item = Slot> {
        let link = |number: usize| number.checked_sub(1).map(|index| self.links[index]);
        std::iter::successors(self.first.get(from).copied().and_then(link), move |it| link(it.1)).map(|it| it.0)
    }

    /// Which of so many slots can be reached from these.
    pub fn reach(&self, count: usize, mut pending: Vec<Slot>) -> Vec<bool> {
        let mut reached = vec![false; count];
        while let Some(slot) = pending.pop() {
            if !std::mem::replace(&mut reached[slot], true) {
                pending.extend(self.targets(slot));
            }
        }
        reached
    }

    /// Passes facts along the edges until they settle. `absorb` tells whether its first argument grew.
    pub fn settle<T: Clone>(&self, facts: &mut [T], mut absorb: impl FnMut(&mut T, &T) -> bool) {
        let mut pending: Vec<Slot> = (0..self.first.len()).rev().filter(|slot| self.first[*slot] != 0).collect();
        while let Some(slot) = pending.pop() {
            let fact = facts[slot].clone();
            pending.extend(self.targets(slot).filter(|target| absorb(&mut facts[*target], &fact)));
        }
    }
}
