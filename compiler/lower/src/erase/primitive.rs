//! Primitives. Those that build evidence or options are written out here, where the optimiser can see through them.

use lfml_kernel::builtin::{AT_MOST, EXCEEDS, NONE, SOME};
use lfml_kernel::term::Constant;

use super::Eraser;
use super::builder::Destination;
use super::call::Outcome;
use super::data::Datum;
use super::function::Known;
use super::representation::Shape;
use crate::ir::*;

impl Eraser<'_> {
    pub(super) fn primitive(&mut self, primitive: Primitive, operands: &[Operand]) -> Datum {
        let plain = |eraser: &mut Self| eraser.operate(primitive, operands);
        Datum::Word(match (primitive, operands) {
            (Primitive::Certify, _) => Operand::UNIT,
            (Primitive::CharCode | Primitive::NatToInt | Primitive::KeyNumber, &[number]) => number,
            (Primitive::NatOfInt, &[number]) => {
                let otherwise = self.branch(Test::Less, [number, Operand::Integer(0)]);
                self.terminate(Terminator::Raise(Operand::Nullary(self.draft.program.exceptions.size)));
                self.switch_to(otherwise);
                number
            }
            (Primitive::NatAdd, _) => return Datum::Tuple(vec![Datum::UNIT, Datum::Word(plain(self))]),
            (Primitive::NatMultiply, _) => {
                return Datum::Tuple(vec![Datum::UNIT, self.primitive(Primitive::IntMultiply, operands)]);
            }
            (Primitive::KeyFresh, _) => self.fresh_key(),
            (Primitive::SlotsTabulate, &[count, function]) => {
                self.joined(|eraser, destination| eraser.tabulate(count, function, destination))
            }
            (Primitive::SlotsLength, _) => return self.primitive(Primitive::ArrayLength, operands),
            (Primitive::SlotsGet, _) => return self.primitive(Primitive::ArrayGet, operands),
            (Primitive::SlotsSet, _) => return self.primitive(Primitive::ArraySet, operands),
            (Primitive::NatEqual | Primitive::KeyEqual, &[left, right]) => self.joined(|eraser, destination| {
                let otherwise = eraser.branch(Test::Equal, [left, right]);
                eraser.deliver_constructed(SOME, vec![Datum::UNIT], destination);
                eraser.switch_to(otherwise);
                eraser.deliver_constructed(NONE, Vec::new(), destination);
            }),
            (Primitive::NatCompare, &[left, right]) => {
                self.joined(|eraser, destination| eraser.compare_numbers(left, right, destination))
            }
            (Primitive::CursorOfString, &[string]) => self.cursor(string, Operand::Integer(0)),
            (Primitive::CursorString, &[cursor]) => self.place(cursor).string,
            (Primitive::CursorOffset, &[cursor]) => self.place(cursor).offset,
            (Primitive::CursorNext, &[cursor]) => self.joined(|eraser, to| eraser.next(cursor, to)),
            (Primitive::CursorSkip, &[cursor, count]) => self.joined(|eraser, to| eraser.skip(cursor, count, to)),
            (Primitive::CursorSame, &[one, other]) => self.joined(|eraser, to| eraser.same(one, other, to)),
            (Primitive::Environment, _) => self.joined(|eraser, destination| {
                let found = plain(eraser);
                let otherwise = eraser.branch(Test::Equal, [found, Operand::Integer(0)]);
                eraser.deliver_constructed(NONE, Vec::new(), destination);
                eraser.switch_to(otherwise);
                eraser.deliver_constructed(SOME, vec![Datum::Word(found)], destination);
            }),
            (Primitive::ExceptionName, _) => {
                self.emit(Operation::Call(Callee::Direct(self.exception_name)), operands, Class::Any)
            }
            (Primitive::Exit, _) => self.joined(|eraser, _| {
                plain(eraser);
                eraser.terminate(Terminator::Trap);
            }),
            _ => plain(self),
        })
    }

    pub(super) fn operate(&mut self, primitive: Primitive, operands: &[Operand]) -> Operand {
        self.emit(Operation::Primitive(primitive), operands, result_class(primitive))
    }

    fn fresh_key(&mut self) -> Operand {
        let global = || self.draft.program.globals.push(Global { name: "keys".into(), class: Class::Any });
        let global = *self.keys.get_or_insert_with(global);
        let counter = self.emit(Operation::GetGlobal(global), &[], Class::Any);
        let key = self.operate(Primitive::RefGet, &[counter]);
        let next = self.operate(Primitive::NatAdd, &[key, Operand::Integer(1)]);
        self.operate(Primitive::RefSet, &[counter, next]);
        key
    }

    /// The counter is made before anything else that the program does.
    pub(super) fn initialise_keys(&mut self) {
        let Some(global) = self.keys else { return };
        let start = &mut self.draft.program.functions[self.draft.program.start];
        let counter = start.emit(ENTRY, Operation::Primitive(Primitive::RefMake), &[Operand::Integer(0)], Class::Any);
        start.emit(ENTRY, Operation::SetGlobal(global), &[counter], Class::Small);
        start.blocks[ENTRY].instructions.rotate_right(2);
    }

    /// Nothing sees the array until the loop has put each slot's own value in place of the 0.
    fn tabulate(&mut self, count: Operand, function: Operand, destination: Destination) {
        let slots = self.operate(Primitive::ArrayMake, &[count, Operand::UNIT]);
        let (head, number) = self.add_join();
        self.deliver(Operand::Integer(0), Destination::Block(head));
        self.switch_to(head);
        let done = self.branch(Test::Less, [number, count]);
        let item = self.emit(Operation::Call(Callee::Closure), &[function, number], Class::Any);
        self.operate(Primitive::ArraySet, &[slots, number, item]);
        let next = self.emit(Operation::Add, &[number, Operand::Integer(1)], Class::Natural);
        self.deliver(next, Destination::Block(head));
        self.switch_to(done);
        self.deliver(slots, destination);
    }

    fn compare_numbers(&mut self, left: Operand, right: Operand, destination: Destination) {
        let evidence = |difference| vec![Datum::Tuple(vec![Datum::UNIT, Datum::Word(difference)])];
        let otherwise = self.branch(Test::Less, [right, left]);
        let excess = self.emit(Operation::Subtract, &[left, right], Class::Natural);
        let beyond = self.emit(Operation::Subtract, &[excess, Operand::Integer(1)], Class::Natural);
        self.deliver_constructed(EXCEEDS, evidence(beyond), destination);
        self.switch_to(otherwise);
        let room = self.emit(Operation::Subtract, &[right, left], Class::Natural);
        self.deliver_constructed(AT_MOST, evidence(room), destination);
    }

    pub(super) fn deliver_constructed(
        &mut self,
        constructor: Constant,
        arguments: Vec<Datum>,
        destination: Destination,
    ) {
        let value = self.construct(constructor, arguments);
        self.deliver(value, destination);
    }

    /// The function that stands for a primitive that lacks arguments.
    pub(super) fn primitive_function(&mut self, primitive: Primitive) -> Known {
        if let Some(known) = self.primitives.get(&primitive) {
            return known.clone();
        }
        let function = self.add_function(primitive.name().into());
        self.open(function, None);
        let operands: Operands = (0..primitive.arity()).map(|_| self.parameter(Class::Any)).collect();
        let result = self.primitive(primitive, &operands);
        self.send(Outcome::Ready(result), Destination::Return);
        self.close();
        let known = Known { function, shapes: vec![Shape::Word(Class::Any); operands.len()].into(), environment: None };
        self.primitives.insert(primitive, known.clone());
        known
    }
}
