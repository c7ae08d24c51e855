//! The table of primitives.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use lfml_lower::ir::{Operand, Primitive};
use lfml_runtime::abi::{ARRAY, BUDGET, BYTES, FAILED, KIND_MASK, fault};

use super::{Failure, Translator};
use crate::data::EMPTY_ARRAY;
use crate::layout::{Shape, integer};
use crate::runtime::Routine;

impl Translator<'_, '_> {
    pub(super) fn primitive(&mut self, primitive: Primitive, operands: &[Operand]) -> Value {
        use Primitive::*;
        match primitive {
            IntAdd => self.add(operands, self.overflow()),
            NatAdd => self.add(operands, Failure::Fault(fault::NAT_OVERFLOW)),
            IntSubtract => self.subtract(operands),
            IntMultiply => self.multiply(operands),
            IntDivide => self.divide(operands),
            IntModulo => self.modulo(operands),
            IntShiftLeft => self.shift_left(operands),
            IntShiftRight => self.shift_right(operands),
            IntMix => {
                let (word, number) = self.factors(operands);
                self.code.ins().imul(word, number)
            }
            IntAnd | IntOr | IntXor | IntEqual | IntLess => {
                let [left, right] = self.read_array(operands);
                match primitive {
                    IntAnd => self.code.ins().band(left, right),
                    IntOr => self.code.ins().bor(left, right),
                    IntXor => self.code.ins().bxor(left, right),
                    IntEqual => self.truth(IntCC::Equal, left, right),
                    _ => self.truth(IntCC::SignedLessThan, left, right),
                }
            }
            CharCode => self.read(operands[0]),
            CharOfCode => {
                let (code, chr) = (self.read(operands[0]), Failure::Raise(self.facts.program.exceptions.chr));
                self.fail_if_constant(IntCC::UnsignedGreaterThan, code, integer(255), chr);
                code
            }

            StringSize | BytesLength | ArrayLength => {
                let object = self.read(operands[0]);
                self.length(object, if primitive == ArrayLength { ARRAY } else { BYTES })
            }
            StringGet | BytesGet => self.get_byte(operands),
            BytesSet => self.set_byte(operands),
            StringSlice | BytesSlice => self.slice(operands),
            BytesCopy | BytesCopyString => self.copy_bytes(operands),
            StringEqual => self.strings_equal(operands),
            StringCompare => self.compare_strings(operands),
            StringAppend => self.delegate(Routine::Append, operands),
            BytesMake | ArrayMake => {
                let length = self.read(operands[0]);
                self.check_new_length(length);
                self.delegate(if primitive == ArrayMake { Routine::ArrayMake } else { Routine::BytesMake }, operands)
            }

            RefMake => self.make_reference(operands[0]),
            RefGet => self.get_reference(operands[0]),
            RefSet => self.set_reference(operands[0], operands[1]),
            ArrayEmpty => self.constant(EMPTY_ARRAY),
            ArrayGet => self.get_item(operands),
            ArraySet => self.set_item(operands),

            Write => self.write(operands),
            WriteChar => self.write_character(operands),
            Flush => self.delegate(Routine::Flush, &[]),
            ReadFile => self.access_file(Routine::ReadFile, operands),
            ReadInput => self.access_file(Routine::ReadInput, &[]),
            WriteFile => self.access_file(Routine::WriteFile, operands),
            StreamOpen => self.access_file(Routine::StreamOpen, operands),
            StreamInput => self.access_file(Routine::StreamInput, &[]),
            StreamOfString => self.delegate(Routine::StreamOfString, operands),
            StreamRead => {
                let [bytes, start, room] = self.read_array(&operands[1..]);
                self.check_range(bytes, start, room);
                self.access_file(Routine::StreamRead, operands)
            }
            StreamClose => self.delegate(Routine::StreamClose, operands),
            ArgumentCount => self.delegate(Routine::ArgumentCount, &[]),
            Argument => {
                let (index, count) = (self.read(operands[0]), self.delegate(Routine::ArgumentCount, &[]));
                self.fail_if(IntCC::UnsignedGreaterThanOrEqual, index, count, self.subscript());
                self.delegate(Routine::Argument, operands)
            }
            Environment => self.delegate(Routine::Environment, operands),
            Exit => self.delegate(Routine::Exit, operands),

            ExceptionName | NatToInt | NatOfInt | NatEqual | NatCompare | Certify | NatMultiply | KeyFresh
            | KeyNumber | KeyEqual | SlotsTabulate | SlotsLength | SlotsGet | SlotsSet | CursorOfString
            | CursorNext | CursorSkip | CursorSame | CursorOffset | CursorString => {
                unreachable!("erasure removes {primitive:?}")
            }
        }
    }

    fn access_file(&mut self, routine: Routine, operands: &[Operand]) -> Value {
        let result = self.delegate(routine, operands);
        let kind = self.code.ins().band_imm_s(result, KIND_MASK as i64);
        let has_failed = self.code.compare(IntCC::Equal, kind, FAILED as i64);
        let (failed, succeeded) = (self.code.new_cold_block(), self.code.new_block());
        self.code.ins().brif(has_failed, failed, &[], succeeded, &[]);

        self.code.switch_to(failed);
        let Shape::Cell(cell) = &self.facts.layouts[self.facts.program.exceptions.io].shape else {
            unreachable!("`Io` holds a string")
        };
        let message = self.code.ins().iadd_imm_s(result, BYTES as i64 - FAILED as i64);
        // The runtime has just allocated the message, which leaves room for a few words.
        self.roots.budget = BUDGET / 4;
        let exception = self.place_cell(cell, &[message]);
        self.commit_cursor();
        self.code.raise(exception);

        self.code.switch_to(succeeded);
        self.roots.budget = 0;
        result
    }
}
