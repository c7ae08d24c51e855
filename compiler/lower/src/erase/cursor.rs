//! Cursors. One is a cell of a string and an offset, which is never more than the string's size.

use lfml_kernel::builtin::{NEXT_BYTE, NEXT_STOP, NONE, SOME};

use super::Eraser;
use super::builder::Destination;
use super::data::Datum;
use crate::ir::*;

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub string: Operand,
    pub offset: Operand,
}

impl Eraser<'_> {
    fn cursor_constructor(&mut self) -> ConstructorId {
        let create = || self.draft.constructor("cursor".into(), Family::Tuple, vec![Class::Any, Class::Small]);
        *self.cursor.get_or_insert_with(create)
    }

    pub(super) fn cursor(&mut self, string: Operand, offset: Operand) -> Operand {
        let constructor = self.cursor_constructor();
        self.cell(constructor, &[string, offset])
    }

    pub(super) fn place(&mut self, cursor: Operand) -> Place {
        let constructor = self.cursor_constructor();
        Place { string: self.field(cursor, constructor, 0), offset: self.field(cursor, constructor, 1) }
    }

    /// The caller has tested that the string has so many more bytes.
    fn advance(&mut self, Place { string, offset }: Place, count: Operand) -> Datum {
        let offset = self.emit(Operation::Add, &[offset, count], Class::Small);
        Datum::Word(self.cursor(string, offset))
    }

    pub(super) fn next(&mut self, cursor: Operand, destination: Destination) {
        let place = self.place(cursor);
        let size = self.operate(Primitive::StringSize, &[place.string]);
        let at_end = self.branch(Test::Less, [place.offset, size]);
        let byte = self.operate(Primitive::StringGet, &[place.string, place.offset]);
        let rest = self.advance(place, Operand::Integer(1));
        self.deliver_constructed(NEXT_BYTE, vec![Datum::Tuple(vec![Datum::Word(byte), rest])], destination);
        self.switch_to(at_end);
        self.deliver_constructed(NEXT_STOP, Vec::new(), destination);
    }

    pub(super) fn skip(&mut self, cursor: Operand, count: Operand, destination: Destination) {
        let place = self.place(cursor);
        let size = self.operate(Primitive::StringSize, &[place.string]);
        let ahead = self.emit(Operation::Subtract, &[size, place.offset], Class::Small);
        let enough = self.branch(Test::Less, [ahead, count]);
        self.deliver_constructed(NONE, Vec::new(), destination);
        self.switch_to(enough);
        let rest = self.advance(place, count);
        self.deliver_constructed(SOME, vec![Datum::Tuple(vec![Datum::UNIT, rest])], destination);
    }

    pub(super) fn same(&mut self, one: Operand, other: Operand, destination: Destination) {
        let (one, other) = (self.place(one), self.place(other));
        let other_offset = self.branch(Test::Equal, [one.offset, other.offset]);
        let is_equal = self.operate(Primitive::StringEqual, &[one.string, other.string]);
        let other_string = self.branch(Test::Equal, [is_equal, Operand::Integer(1)]);
        self.deliver_constructed(SOME, vec![Datum::UNIT], destination);
        for block in [other_offset, other_string] {
            self.switch_to(block);
            self.deliver_constructed(NONE, Vec::new(), destination);
        }
    }
}
