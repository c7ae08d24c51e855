//! Sorts the program's objects into groups, such that any two that can meet in one place are in the same group.
//!
//! This is type inference by unification on the erased program. Code that touches an object of a group touches only
//! that group, so a pass may change a group's representation without regard to any other.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use crate::graph::Reachable;
use crate::ir::*;
use crate::optimise::slots::{Move, Origin, Places, Slot, Slots};

/// A word that belongs to an object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Member {
    Field(ConstructorId, u32),
    Referent,
    Element,
    Argument,
    Result,
}

/// A way in which words travel, other than by a [`Move`].
#[derive(Clone, Copy)]
pub enum Access {
    Store { object: Origin, member: Member, word: Origin },
    Load { object: Origin, member: Member, to: Slot },
    Copy { from: Origin, to: Slot },
}

pub type Group = usize;

pub struct Aliases {
    pub reachable: Reachable,
    pub slots: Slots,
    /// Every move, store and load in the program.
    pub accesses: Vec<Access>,
    first_global: Slot,
    first_static: Slot,
    /// The slot of the exception in flight, which is the last.
    pub exception: Slot,
    parents: Vec<Slot>,
    /// The group of the objects that each member holds.
    members: FxHashMap<(Group, Member), Slot>,
    member_lists: FxHashMap<Group, Vec<Member>>,
}

impl Aliases {
    pub fn new(program: &Program) -> Aliases {
        let reachable = Reachable::new(program);
        let slots = Slots::new(program, &reachable.functions);
        let (first_global, first_static) = (slots.count, slots.count + program.globals.len());
        let exception = first_static + program.statics.len();
        let (parents, members, member_lists) = ((0..=exception).collect(), FxHashMap::default(), FxHashMap::default());
        let mut aliases = Aliases {
            reachable,
            slots,
            accesses: Vec::new(),
            first_global,
            first_static,
            exception,
            parents,
            members,
            member_lists,
        };
        aliases.accesses = aliases.list_accesses(program);
        aliases.unify_all(program);
        aliases
    }

    pub fn global(&self, global: GlobalId) -> Slot {
        self.first_global + global.index()
    }

    /// None for a constant that has no members.
    pub fn group(&self, origin: Origin) -> Option<Group> {
        let mut slot = self.slot(origin)?;
        while self.parents[slot] != slot {
            slot = self.parents[slot];
        }
        Some(slot)
    }

    pub fn member_group(&self, group: Group, member: Member) -> Option<Group> {
        self.group(Origin::Slot(*self.members.get(&(group, member))?))
    }

    pub fn members(&self, group: Group) -> &[Member] {
        self.member_lists.get(&group).map_or(&[], Vec::as_slice)
    }

    /// The group and constructor of each allocation of a cell, and of each static cell.
    pub fn cells(&self, program: &Program) -> Vec<(Group, ConstructorId)> {
        let mut cells = Vec::new();
        for &id in &self.reachable.functions {
            let places = self.slots.of(id);
            for instruction in program.functions[id].instructions() {
                if let Operation::Construct(constructor) = instruction.operation {
                    cells.extend(self.group(places.origin(instruction.results[0].into())).zip(Some(constructor)));
                }
            }
        }
        for constant in self.reachable.statics.iter().map(|id| Operand::Static(*id)) {
            cells.extend(self.group(Origin::Constant(constant)).zip(program.constant_parts(constant).map(|it| it.0)));
        }
        cells
    }

    fn slot(&self, origin: Origin) -> Option<Slot> {
        match origin {
            Origin::Slot(slot) => Some(slot),
            Origin::Constant(Operand::Static(id)) => Some(self.first_static + id.index()),
            Origin::Constant(_) => None,
        }
    }

    fn list_accesses(&self, program: &Program) -> Vec<Access> {
        let mut list = Vec::new();
        for &id in &self.reachable.functions {
            let (function, places) = (&program.functions[id], self.slots.of(id));
            self.slots.for_each_move(program, id, |Move { from, to, .. }| list.push(Access::Copy { from, to }));
            function
                .instructions()
                .for_each(|instruction| self.list_instruction(program, places, instruction, &mut list));
            for block in function.blocks.values() {
                match block.terminator {
                    Terminator::TailCall(Callee::Closure, ref operands) => {
                        list.extend(closure_call(places, operands, places.result(0)));
                    }
                    Terminator::Raise(it) => list.push(Access::Copy { from: places.origin(it), to: self.exception }),
                    Terminator::Try { raised, .. } => {
                        let to = places.value(function.blocks[raised].parameters[0]);
                        list.push(Access::Copy { from: Origin::Slot(self.exception), to });
                    }
                    _ => {}
                }
            }
        }
        for constant in self.reachable.statics.iter().map(|id| Operand::Static(*id)) {
            if let Some((constructor, fields)) = program.constant_parts(constant) {
                let words = fields.iter().map(|field| Origin::Constant(*field));
                self.list_cell(program, Origin::Constant(constant), constructor, words, &mut list);
            }
        }
        let describe = program.describe_exception;
        let to = self.slots.of(describe).value(program.functions[describe].parameters()[0]);
        list.push(Access::Copy { from: Origin::Slot(self.exception), to });
        list
    }

    fn list_instruction(&self, program: &Program, places: Places, instruction: &Instruction, list: &mut Vec<Access>) {
        use Primitive::*;
        let Some(result) = instruction.results.first().map(|value| places.value(*value)) else { return };
        let operand = |index: usize| places.origin(instruction.operands[index]);
        let load = |member| Access::Load { object: operand(0), member, to: result };
        let store = |object, member, index| Access::Store { object, member, word: operand(index) };
        match instruction.operation {
            Operation::Construct(constructor) => {
                let words = (0..instruction.operands.len()).map(operand);
                self.list_cell(program, Origin::Slot(result), constructor, words, list);
            }
            Operation::Call(Callee::Closure) => list.extend(closure_call(places, &instruction.operands, result)),
            Operation::Field(constructor, index) => list.push(load(Member::Field(constructor, index))),
            Operation::Primitive(RefMake) => list.push(store(Origin::Slot(result), Member::Referent, 0)),
            Operation::Primitive(RefGet) => list.push(load(Member::Referent)),
            Operation::Primitive(RefSet) => list.push(store(operand(0), Member::Referent, 1)),
            Operation::Primitive(ArrayMake) => list.push(store(Origin::Slot(result), Member::Element, 1)),
            Operation::Primitive(ArrayGet) => list.push(load(Member::Element)),
            Operation::Primitive(ArraySet) => list.push(store(operand(0), Member::Element, 2)),
            Operation::GetGlobal(global) => {
                list.push(Access::Copy { from: Origin::Slot(self.global(global)), to: result })
            }
            Operation::SetGlobal(global) => list.push(Access::Copy { from: operand(0), to: self.global(global) }),
            _ => {}
        }
    }

    fn list_cell(
        &self,
        program: &Program,
        object: Origin,
        constructor: ConstructorId,
        fields: impl Iterator<Item = Origin>,
        list: &mut Vec<Access>,
    ) {
        let members = (0..).map(|index| Member::Field(constructor, index));
        list.extend(members.zip(fields).map(|(member, word)| Access::Store { object, member, word }));
        if let Some(code) = program.closure_function(constructor) {
            let (places, parameters) = (self.slots.of(code), program.functions[code].parameters());
            list.push(Access::Copy { from: object, to: places.value(parameters[0]) });
            list.push(Access::Load { object, member: Member::Argument, to: places.value(parameters[1]) });
            list.push(Access::Store { object, member: Member::Result, word: Origin::Slot(places.result(0)) });
        }
    }

    fn unify_all(&mut self, program: &Program) {
        // Integers and strings have no members. Leaving them out keeps them from joining unrelated groups.
        let mut plain = vec![false; self.parents.len()];
        for &id in &self.reachable.functions {
            let places = self.slots.of(id);
            program.functions[id].values.iter().for_each(|(it, class)| plain[places.value(it)] = *class != Class::Any);
        }
        for (id, data) in &program.statics {
            plain[self.first_static + id.index()] = matches!(data, Static::String(_));
        }
        for index in 0..self.accesses.len() {
            let object = |origin| self.slot(origin).filter(|slot| !plain[*slot]);
            let pair = match self.accesses[index] {
                Access::Copy { from, to } => object(from).zip(object(Origin::Slot(to))),
                Access::Store { object: holder, member, word } => {
                    object(holder).zip(object(word)).map(|(holder, word)| (self.member(holder, member), word))
                }
                Access::Load { object: holder, member, to } => {
                    object(holder).zip(object(Origin::Slot(to))).map(|(holder, to)| (self.member(holder, member), to))
                }
            };
            self.unify(pair.into_iter().collect());
        }
        (0..self.parents.len()).for_each(|slot| self.parents[slot] = self.find(slot));
    }

    fn find(&mut self, mut slot: Slot) -> Group {
        while self.parents[slot] != slot {
            self.parents[slot] = self.parents[self.parents[slot]];
            slot = self.parents[slot];
        }
        slot
    }

    fn member(&mut self, object: Slot, member: Member) -> Slot {
        let group = self.find(object);
        *self.members.entry((group, member)).or_insert_with(|| {
            self.member_lists.entry(group).or_default().push(member);
            self.parents.push(self.parents.len());
            self.parents.len() - 1
        })
    }

    fn unify(&mut self, mut pairs: smallvec::SmallVec<[(Slot, Slot); 4]>) {
        while let Some((one, other)) = pairs.pop() {
            let (mut kept, mut merged) = (self.find(one), self.find(other));
            if kept == merged {
                continue;
            }
            if self.members(kept).len() < self.members(merged).len() {
                std::mem::swap(&mut kept, &mut merged);
            }
            self.parents[merged] = kept;
            for member in self.member_lists.remove(&merged).unwrap_or_default() {
                pairs.extend(self.members.remove(&(merged, member)).map(|held| (self.member(kept, member), held)));
            }
        }
    }
}

fn closure_call(places: Places, operands: &[Operand], to: Slot) -> [Access; 2] {
    let object = places.origin(operands[0]);
    let argument = Access::Store { object, member: Member::Argument, word: places.origin(operands[1]) };
    [argument, Access::Load { object, member: Member::Result, to }]
}
