//! Chooses the ports to unbox. A port is a parameter of a function or block, or a function's result.
//!
//! It is safe to load from what is sent to a port if all that can arrive has a known constructor, or if the receiver
//! loads from it before doing anything else. It is worthwhile if a new cell arrives, and the receiver only reads it.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::graph::{Predecessors, cold_blocks};
use crate::ir::*;
use crate::optimise::slots::{Edges, Move, MoveKind, Origin, Slot, Slots};

/// A result may have up to so many constructors.
const CONSTRUCTOR_LIMIT: usize = 4;
/// Arguments beyond the registers still cost less than a cell that is made for each call.
const ARGUMENT_LIMIT: usize = 12;
const BLOCK_ARGUMENT_LIMIT: usize = 32;
/// A constant of up to so many fields counts as a new cell, since its fields are constants too and need no loads.
const SMALL_CONSTANT: usize = 2;

pub type Constructors = SmallVec<[ConstructorId; CONSTRUCTOR_LIMIT]>;

/// What may arrive at a slot.
#[derive(Clone, Default, PartialEq)]
struct Form {
    /// In increasing order.
    constructors: Constructors,
    unknown: bool,
    /// Some of it was allocated just to be sent.
    fresh: bool,
    /// It may be padding, from which nothing can be loaded.
    padded: bool,
    /// Its block loads from it at once, so whatever arrives has that one constructor.
    settled: bool,
}

impl Form {
    fn of(constructor: Option<ConstructorId>, fresh: bool) -> Form {
        Form {
            constructors: constructor.into_iter().collect(),
            unknown: constructor.is_none(),
            fresh,
            ..Form::default()
        }
    }

    fn absorb(&mut self, other: &Form) -> bool {
        let before = (self.constructors.len(), self.unknown, self.fresh, self.padded);
        self.fresh |= other.fresh;
        self.padded |= other.padded;
        self.unknown |= other.unknown && !self.settled;
        for constructor in other.constructors.iter().filter(|_| !self.settled) {
            match self.constructors.binary_search(constructor) {
                Err(_) if self.constructors.len() == CONSTRUCTOR_LIMIT => self.unknown = true,
                Err(at) => self.constructors.insert(at, *constructor),
                Ok(_) => {}
            }
        }
        before != (self.constructors.len(), self.unknown, self.fresh, self.padded)
    }
}

/// The number of words that carry a value with one of these constructors.
pub fn width(program: &Program, constructors: &[ConstructorId]) -> usize {
    let fields = constructors.iter().map(|constructor| program.constructors[*constructor].fields.len());
    fields.max().unwrap_or(0) + usize::from(constructors.len() > 1)
}

pub struct Plan {
    pub slots: Slots,
    pub ports: FxHashMap<Slot, Constructors>,
}

struct Planner<'a> {
    program: &'a Program,
    plan: Plan,
    /// Each with whether it is made seldom, and whether it receives from its own function.
    moves: Vec<(Move, bool, bool)>,
    forms: Vec<Form>,
    /// Slots whose cell is wanted as a cell, outside cold code.
    escaping: Vec<Slot>,
    /// Parameters that are sent something other than a cell made by the sender.
    passed_on: Vec<bool>,
    /// Parameters of blocks that only match on them. A sender that knows the constructor jumps past that.
    matched: FxHashSet<Slot>,
}

impl Plan {
    pub fn new(program: &Program, functions: &[FunctionId], is_fixed: impl Fn(FunctionId) -> bool) -> Plan {
        let slots = Slots::new(program, functions);
        let (forms, passed_on) = (vec![Form::default(); slots.count], vec![false; slots.count]);
        let plan = Plan { slots, ports: FxHashMap::default() };
        let (moves, escaping, matched) = Default::default();
        let mut planner = Planner { program, plan, moves, forms, escaping, passed_on, matched };
        functions.iter().for_each(|&id| planner.survey(id, is_fixed(id)));
        planner.settle_forms();
        functions.iter().for_each(|&id| planner.propose(id, is_fixed(id)));
        if !planner.plan.ports.is_empty() {
            planner.withdraw();
        }
        planner.plan
    }
}

impl Planner<'_> {
    fn survey(&mut self, id: FunctionId, fixed: bool) {
        let numbered = |callee| self.plan.slots.contains(callee);
        let (function, places) = (&self.program.functions[id], self.plan.slots.of(id));
        let (cold, unknown) = (cold_blocks(function), Form::of(None, false));
        let own_results = places.result(0)..places.result(function.results.len());
        let predecessors = Predecessors::new(function);
        let headers = function.blocks.iter().filter(|(label, _)| predecessors.is_loop_header(*label));
        let carried: FxHashSet<Slot> =
            headers.flat_map(|(_, header)| &header.parameters).map(|value| places.value(*value)).collect();
        self.plan.slots.for_each_move(self.program, id, |step| {
            // Making a cell once, as a loop returns it, costs less than making it in every round.
            let leaves_loop =
                own_results.contains(&step.to) && matches!(step.from, Origin::Slot(from) if carried.contains(&from));
            let recursive = matches!(step.from, Origin::Slot(from) if own_results.contains(&from));
            self.moves.push((step, cold.contains(step.block) || leaves_loop, recursive));
        });
        let mut opaque: Vec<Value> = if fixed { function.parameters().to_vec() } else { Vec::new() };
        for (label, block) in &function.blocks {
            let mut escape = |operands: &[Operand]| {
                let values = operands.iter().filter_map(|operand| operand.value()).filter(|_| !cold.contains(label));
                self.escaping.extend(values.map(|value| places.value(value)));
            };
            for Instruction { results, operation, operands } in &block.instructions {
                match *operation {
                    Operation::Call(callee) if numbered(callee) => continue,
                    Operation::Field(..) => {}
                    _ => escape(operands),
                }
                match *operation {
                    Operation::Construct(made) => self.forms[places.value(results[0])] = Form::of(Some(made), true),
                    _ => opaque.extend(results),
                }
            }
            match &block.terminator {
                Terminator::Jump(..) | Terminator::Return(_) | Terminator::Match { .. } => {}
                other if other.callee().is_some_and(numbered) => {}
                other => escape(other.operands()),
            }
            match block.terminator {
                Terminator::Match { scrutinee, .. } if label != ENTRY && block.instructions.is_empty() => {
                    let parameter = scrutinee.value().filter(|value| block.parameters.contains(value));
                    self.matched.extend(parameter.map(|value| places.value(value)));
                }
                Terminator::TailCall(callee, _) if !numbered(callee) => {
                    self.forms[own_results.clone()].fill(unknown.clone())
                }
                Terminator::Try { function: callee, returned, raised, .. } => {
                    opaque.extend(&function.blocks[raised].parameters);
                    opaque.extend(
                        function.blocks[returned].parameters.iter().filter(|_| !numbered(Callee::Direct(callee))),
                    );
                }
                _ => {}
            }
        }
        opaque.into_iter().for_each(|value| self.forms[places.value(value)] = unknown.clone());
        for block in function.blocks.values() {
            for &parameter in &block.parameters {
                if let loaded @ Some(_) = loaded_at_once(block, parameter) {
                    self.forms[places.value(parameter)] = Form { settled: true, ..Form::of(loaded, false) };
                }
            }
        }
    }

    fn settle_forms(&mut self) {
        let mut edges = Edges::default();
        for &(Move { from, to, .. }, ..) in &self.moves {
            if let Origin::Slot(from) = from {
                edges.add(from, to);
                self.passed_on[to] |= !self.forms[from].fresh;
            }
        }
        for &(Move { from, to, .. }, ..) in &self.moves {
            if let Origin::Constant(Operand::PADDING) = from {
                self.forms[to].padded = true;
            } else if let Origin::Constant(constant) = from {
                // Evidence such as `Some Refl` is better off as a plain tag, and a table's small row as its fields.
                let parts = self.program.constant_parts(constant);
                let is_small = parts.is_some_and(|parts| (1..=SMALL_CONSTANT).contains(&parts.1.len()));
                self.forms[to].absorb(&Form::of(parts.map(|parts| parts.0), is_small));
            }
        }
        edges.settle(&mut self.forms, Form::absorb);
    }

    fn propose(&mut self, id: FunctionId, fixed: bool) {
        let (program, places) = (self.program, self.plan.slots.of(id));
        let function = &program.functions[id];
        let mut joins: Vec<BlockId> = if fixed { Vec::new() } else { vec![ENTRY] };
        for block in function.blocks.values() {
            if let Terminator::Jump(target, _) = block.terminator {
                joins.push(target);
            }
        }
        joins.sort_unstable();
        joins.dedup();
        for label in joins {
            let block = &function.blocks[label];
            let mut count = block.parameters.len();
            for &parameter in &block.parameters {
                let (slot, form) = (places.value(parameter), &self.forms[places.value(parameter)]);
                let constructor = match form.constructors.as_slice() {
                    &[only] if form.fresh && !form.unknown => Some(only),
                    _ => None,
                };
                let limit = match label {
                    ENTRY if self.passed_on[slot] => REGISTER_ARGUMENTS.max(count),
                    ENTRY => ARGUMENT_LIMIT,
                    _ => BLOCK_ARGUMENT_LIMIT,
                };
                if let Some(only) = constructor.filter(|only| count + width(program, &[*only]) - 1 <= limit) {
                    count += width(program, &[only]) - 1;
                    self.plan.ports.insert(slot, Constructors::from_slice(&[only]));
                }
            }
        }
        let mut count = function.results.len();
        for slot in (0..function.results.len()).filter(|_| !fixed).map(|index| places.result(index)) {
            let Form { constructors, unknown: false, fresh: true, .. } = &self.forms[slot] else { continue };
            let family = |constructor: &ConstructorId| program.constructors[*constructor].family;
            let matchable = matches!(family(&constructors[0]), Family::Datatype(_))
                && constructors.iter().all(|other| family(other) == family(&constructors[0]));
            if (constructors.len() == 1 || matchable) && count + width(program, constructors) - 1 <= MAX_RESULTS {
                count += width(program, constructors) - 1;
                self.plan.ports.insert(slot, constructors.clone());
            }
        }
    }

    /// Takes back the ports whose cells would only be rebuilt, and those that this affects in turn.
    fn withdraw(&mut self) {
        let ports = &mut self.plan.ports;
        // When a slot needs its cell, so do its `senders`; and each result port that feeds it loses a vote.
        let (mut senders, mut tied) = (Edges::default(), Edges::default());
        let mut feeders: FxHashMap<Slot, (Slot, isize)> = FxHashMap::default();
        let mut tail_feeders = Edges::default();
        let mut margins: FxHashMap<Slot, isize> = FxHashMap::default();
        let mut pending = std::mem::take(&mut self.escaping);
        let receiving = self.moves.iter().filter(|step| step.0.kind == MoveKind::Receive);
        let receivers: FxHashSet<Slot> = receiving.map(|step| step.0.to).collect();
        for &(Move { from, to, kind, .. }, cold, recursive) in &self.moves {
            let Origin::Slot(from) = from else { continue };
            // Padding is replaced where it is first sent, so every port on its way must be unboxed.
            if self.forms[from].padded {
                tied.add(from, to);
                pending.extend((!ports.contains_key(&from) && !receivers.contains(&from)).then_some(from));
            }
            match kind {
                MoveKind::Send if cold => {}
                MoveKind::Send if ports.contains_key(&to) || self.matched.contains(&to) => senders.add(to, from),
                MoveKind::Send => pending.push(from),
                MoveKind::Receive if cold => {}
                MoveKind::Receive => {
                    *margins.entry(from).or_default() += 1;
                    feeders.insert(to, (from, if recursive { isize::from(i16::MAX) } else { 2 }));
                }
                MoveKind::Tail => {
                    *margins.entry(from).or_default() += 1;
                    tail_feeders.add(to, from);
                    // Around a cycle of tail calls the forms are equal, and the convention must be too.
                    if self.forms[from] == self.forms[to] {
                        tied.add(from, to);
                    }
                    pending.extend([from, to].into_iter().filter(|slot| !ports.contains_key(slot)));
                }
            }
        }
        let mut boxed = vec![false; self.plan.slots.count];
        while let Some(slot) = pending.pop() {
            if std::mem::replace(&mut boxed[slot], true) {
                continue;
            }
            ports.remove(&slot);
            pending.extend(senders.targets(slot).chain(tied.targets(slot)));
            for (result, loss) in
                feeders.get(&slot).copied().into_iter().chain(tail_feeders.targets(slot).map(|it| (it, 2)))
            {
                let margin = margins.entry(result).or_default();
                *margin -= loss;
                // Rebuilding one of several constructors costs a branch, so that needs a clear majority.
                if *margin < isize::from(self.forms[result].constructors.len() > 1) {
                    pending.push(result);
                }
            }
        }
    }
}

/// The constructor by which the block loads from its parameter before anything can raise or loop.
fn loaded_at_once(block: &Block, parameter: Value) -> Option<ConstructorId> {
    let mut harmless = block.instructions.iter().take_while(|instruction| instruction.operation.is_removable());
    harmless.find_map(|instruction| match instruction.operation {
        Operation::Field(constructor, _) if instruction.operands[0] == parameter.into() => Some(constructor),
        _ => None,
    })
}
