//! Finds the values, results, fields and globals that always hold one constant, or always an integer.
//!
//! This gives generic code the classes of the words that it really sees, and replaces the dummy word of every proof.

use rustc_hash::FxHashMap;

use super::aliases::{Access, Aliases, Group, Member};
use crate::draft::Draft;
use crate::graph::Substitution;
use crate::ir::*;
use crate::optimise::simplify::simplify;
use crate::optimise::slots::{Edges, Origin, Places, Slot};

/// What may arrive at a slot.
#[derive(Clone, Copy, PartialEq)]
enum Contents {
    Nothing,
    Constant(Operand),
    Varying(Class),
}

impl Contents {
    fn class(self) -> Class {
        match self {
            Contents::Nothing | Contents::Constant(Operand::Integer(0..SMALL_BOUND)) => Class::Small,
            Contents::Constant(Operand::Integer(0..)) => Class::Natural,
            Contents::Constant(Operand::Integer(_)) => Class::Integer,
            Contents::Constant(_) => Class::Any,
            Contents::Varying(class) => class,
        }
    }

    fn constant(self) -> Option<Operand> {
        if let Contents::Constant(constant) = self { Some(constant) } else { None }
    }
}

/// The contents, and the class that they are already known to have.
#[derive(Clone, Copy)]
struct Fact(Contents, Class);

impl Fact {
    fn absorb(&mut self, other: Contents) -> bool {
        let joined = match (self.0, other) {
            (same, Contents::Nothing) | (Contents::Nothing, same @ Contents::Constant(_)) => same,
            (one, other) if one == other => one,
            (one, other) => Contents::Varying(one.class().max(other.class()).min(self.1)),
        };
        std::mem::replace(&mut self.0, joined) != joined
    }
}

struct Analysis {
    facts: Vec<Fact>,
    members: FxHashMap<(Group, Member), Slot>,
}

pub fn propagate(draft: &mut Draft) {
    let aliases = Aliases::new(&draft.program);
    let analysis = Analysis::new(&draft.program, &aliases);
    for (id, global) in &mut draft.program.globals {
        global.class = analysis.facts[aliases.global(id)].0.class();
    }
    let mut classes: FxHashMap<(ConstructorId, u32), Class> = FxHashMap::default();
    for (&(_, member), &slot) in &analysis.members {
        if let (Member::Field(constructor, index), Fact(contents, _)) = (member, analysis.facts[slot])
            && contents != Contents::Nothing
        {
            let class = classes.entry((constructor, index)).or_insert(Class::Small);
            *class = contents.class().max(*class);
        }
    }
    for ((constructor, index), class) in classes {
        let field = &mut draft.program.constructors[constructor].fields[index as usize];
        *field = class.min(*field);
    }
    let mut changed = aliases.reachable.functions.clone();
    changed.retain(|&id| analysis.apply(&mut draft.program.functions[id], aliases.slots.of(id)));
    changed.into_iter().for_each(|id| simplify(draft, id));
}

impl Analysis {
    fn new(program: &Program, aliases: &Aliases) -> Analysis {
        let facts = vec![Fact(Contents::Nothing, Class::Any); aliases.exception + 1];
        let mut analysis = Analysis { facts, members: FxHashMap::default() };
        analysis.seed(program, aliases);
        let mut edges = Edges::default();
        for access in &aliases.accesses {
            let mut place = |object, member| Some(analysis.member(aliases.group(object)?, member));
            let step = match *access {
                Access::Copy { from, to } => Some((from, to)),
                Access::Store { object, member, word } => place(object, member).map(|to| (word, to)),
                Access::Load { object, member, to } => place(object, member).map(|from| (Origin::Slot(from), to)),
            };
            match step {
                Some((Origin::Constant(Operand::PADDING), _)) | None => {}
                Some((Origin::Slot(from), to)) => edges.add(from, to),
                Some((Origin::Constant(constant), to)) => _ = analysis.facts[to].absorb(Contents::Constant(constant)),
            }
        }
        edges.settle(&mut analysis.facts, |fact, other| fact.absorb(other.0));
        analysis
    }

    fn member(&mut self, group: Group, member: Member) -> Slot {
        *self.members.entry((group, member)).or_insert_with(|| {
            self.facts.push(Fact(Contents::Nothing, Class::Any));
            self.facts.len() - 1
        })
    }

    /// Enters the words that are computed, or that come from the runtime or a host.
    fn seed(&mut self, program: &Program, aliases: &Aliases) {
        let mut sources = vec![aliases.exception];
        if let Some(exceptions) = aliases.group(Origin::Slot(aliases.exception)) {
            sources.push(self.member(exceptions, Member::Field(program.exceptions.io, 0)));
        }
        for root in program.roots() {
            sources.extend(program.functions[root].parameters().iter().map(|it| aliases.slots.of(root).value(*it)));
        }
        for &id in &aliases.reachable.functions {
            let (function, places) = (&program.functions[id], aliases.slots.of(id));
            function.values.iter().for_each(|(value, class)| self.facts[places.value(value)].1 = *class);
            let computed = function.instructions().filter(|instruction| match instruction.operation {
                Operation::Call(_) | Operation::Field(..) | Operation::GetGlobal(_) => false,
                Operation::Primitive(primitive) => !matches!(primitive, Primitive::RefGet | Primitive::ArrayGet),
                _ => true,
            });
            sources.extend(computed.map(|instruction| places.value(instruction.results[0])));
        }
        sources.into_iter().for_each(|slot| _ = self.facts[slot].absorb(Contents::Varying(Class::Any)));
    }

    /// Tells whether the function is worth simplifying again.
    fn apply(&self, function: &mut Function, places: Places) -> bool {
        let contents = |value: Value| self.facts[places.value(value)].0;
        for (index, class) in function.results.iter_mut().enumerate() {
            *class = self.facts[places.result(index)].0.class();
        }
        let (mut constants, mut changed) = (Substitution::default(), false);
        for (value, class) in &mut function.values {
            // An integer that is not negative may make a check unnecessary.
            changed |= contents(value).class() < *class
                && matches!(contents(value), Contents::Varying(Class::Small | Class::Natural));
            *class = contents(value).class().min(*class);
            contents(value).constant().into_iter().for_each(|constant| constants.insert(value, constant));
        }
        function.map_operands(|operand| {
            changed |= constants.resolve(operand) != operand;
            constants.resolve(operand)
        });
        // A call whose constant results are returned again, as with a lemma, is a tail call.
        for block in function.blocks.values_mut() {
            if let (Terminator::Return(returned), Some(last)) = (&block.terminator, block.instructions.last())
                && let Operation::Call(callee) = last.operation
                && last.results.iter().map(|result| constants.resolve((*result).into())).eq(returned.iter().copied())
            {
                block.terminator = Terminator::TailCall(callee, last.operands.clone());
                block.instructions.pop();
                changed = true;
            }
        }
        changed
    }
}
