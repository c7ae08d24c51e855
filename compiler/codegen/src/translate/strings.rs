//! Strings, byte buffers and output. Short strings fit in a word, and are handled without a call.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use lfml_lower::ir::{Operand, Static};
use lfml_runtime::abi::{BYTES, OUTPUT_SLACK, WORD};

use super::Translator;
use crate::emitter::state_field;
use crate::layout::integer;
use crate::runtime::Routine;

const FIRST_BYTE: i32 = WORD as i32 - BYTES as i32;
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

impl<'a> Translator<'a, '_> {
    /// The byte is [`FIRST_BYTE`] further on.
    fn byte_base(&mut self, bytes: Value, index: Value) -> Value {
        let offset = self.untag(index);
        self.code.ins().iadd(bytes, offset)
    }

    pub(super) fn get_byte(&mut self, operands: &[Operand]) -> Value {
        let ([bytes, _], (index, offset)) = (self.read_checked_index(operands, BYTES), self.split_index(operands[1]));
        let index = self.read(index);
        let base = self.byte_base(bytes, index);
        let byte = self.code.ins().uload8(I64, UNALIGNED, base, FIRST_BYTE + offset);
        let character = self.tag(byte);
        self.bytes.insert(character, byte);
        character
    }

    pub(super) fn set_byte(&mut self, operands: &[Operand]) -> Value {
        let ([bytes, index], character) = (self.read_checked_index(operands, BYTES), self.read(operands[2]));
        let (base, byte) = (self.byte_base(bytes, index), self.untag(character));
        self.code.ins().istore8(UNALIGNED, byte, base, FIRST_BYTE);
        self.unit()
    }

    pub(super) fn copy_bytes(&mut self, operands: &[Operand]) -> Value {
        let arguments @ [source, start, count, target, offset] = self.read_array(operands);
        self.check_range(source, start, count);
        self.check_range(target, offset, count);
        self.call_routine(Routine::Copy, &arguments)
    }

    pub(super) fn slice(&mut self, operands: &[Operand]) -> Value {
        self.reserve(2 * WORD);
        self.commit_cursor();
        let arguments @ [source, start, count] = self.read_array(operands);
        self.check_range(source, start, count);
        self.roots.forget(&self.dying);
        let (before, mut done, long) = (self.roots.clone(), self.reunion(1), self.code.new_block());
        done.roots.budget = 0;
        let is_long = self.code.compare(IntCC::UnsignedGreaterThanOrEqual, count, integer(WORD as i64));
        self.code.leave_if(is_long, long, &[]);

        // This may read past the source's padding, which is never the end of mapped memory.
        let base = self.byte_base(source, start);
        let word = self.code.ins().load(I64, UNALIGNED, base, FIRST_BYTE);
        let (one, bits) = (self.code.constant(1), self.code.ins().ishl_imm_s(count, 2));
        let bound = self.code.ins().ishl(one, bits);
        let mask = self.code.ins().iadd_imm_s(bound, -1);
        let word = self.code.ins().band(word, mask);
        let string = self.place(&[count, word], BYTES as i64);
        self.commit_cursor();
        self.go_to(&done, &[string]);

        self.code.switch_to(long);
        self.roots = before;
        let string = self.call_allocator(Routine::Slice, &arguments);
        self.go_to(&done, &[string]);
        self.resume(&done)[0]
    }

    pub(super) fn strings_equal(&mut self, operands: &[Operand]) -> Value {
        let [left, right] = self.read_array(operands);
        let done = self.code.new_block();
        let answer = self.code.new_parameter(done);
        let (no, yes) = (self.code.constant(integer(0)), self.code.constant(integer(1)));
        let is_same = self.code.ins().icmp(IntCC::Equal, left, right);
        self.code.leave_if(is_same, done, &[yes]);
        for offset in [FIRST_BYTE, -(BYTES as i32)] {
            let (left, right) = (self.code.load(left, offset), self.code.load(right, offset));
            let differs = self.code.ins().icmp(IntCC::NotEqual, left, right);
            self.code.leave_if(differs, done, &[no]);
        }

        // The lengths are equal and the padding is zeros, so the rest compares a word at a time.
        let length = self.length(left, BYTES);
        let (length, first) = (self.untag(length), self.code.constant(WORD as i64));
        let next = self.code.new_block();
        let offset = self.code.new_parameter(next);
        self.code.jump(next, &[first]);
        self.code.switch_to(next);
        let is_past = self.code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, offset, length);
        self.code.leave_if(is_past, done, &[yes]);
        let [left, right] = [left, right].map(|string| {
            let base = self.code.ins().iadd(string, offset);
            self.code.load(base, FIRST_BYTE)
        });
        let differs = self.code.ins().icmp(IntCC::NotEqual, left, right);
        self.code.leave_if(differs, done, &[no]);
        let offset = self.code.ins().iadd_imm_s(offset, WORD as i64);
        self.code.jump(next, &[offset]);

        self.code.switch_to(done);
        answer
    }

    pub(super) fn compare_strings(&mut self, operands: &[Operand]) -> Value {
        let strings: [Value; 2] = self.read_array(operands);
        let done = self.code.new_block();
        let answer = self.code.new_parameter(done);
        // The padding is zeros, so first words that differ are in the order of their strings.
        let [left, right] = strings.map(|string| {
            let word = self.code.load(string, FIRST_BYTE);
            self.code.ins().bswap(word)
        });
        let is_less = self.code.ins().icmp(IntCC::UnsignedLessThan, left, right);
        let (less, greater) = (self.code.constant(integer(-1)), self.code.constant(integer(1)));
        let order = self.code.ins().select(is_less, less, greater);
        let differs = self.code.ins().icmp(IntCC::NotEqual, left, right);
        self.code.leave_if(differs, done, &[order]);
        let order = self.call_routine(Routine::Compare, &strings);
        self.code.jump(done, &[order]);
        self.code.switch_to(done);
        answer
    }

    pub(super) fn write(&mut self, operands: &[Operand]) -> Value {
        let arguments = self.read_all(operands);
        let Some(text) = self.literal(operands[1]).filter(|text| text.len() <= OUTPUT_SLACK) else {
            return self.call_routine(Routine::Write, &arguments);
        };
        self.write_inline(Routine::Write, operands[0], &arguments, text.len(), |this, cursor| {
            for (chunk, offset) in text.chunks(WORD).zip((0..).step_by(WORD)) {
                let word = this.code.constant(chunk.iter().rev().fold(0, |word, &byte| word << 8 | i64::from(byte)));
                this.code.ins().store(UNALIGNED, word, cursor, offset);
            }
        })
    }

    pub(super) fn write_character(&mut self, operands: &[Operand]) -> Value {
        let arguments = self.read_all(operands);
        self.write_inline(Routine::WriteChar, operands[0], &arguments, 1, |this, cursor| {
            let byte = this.untag(arguments[1]);
            this.code.ins().istore8(UNALIGNED, byte, cursor, 0);
        })
    }

    fn literal(&self, operand: Operand) -> Option<&'a [u8]> {
        let Operand::Static(id) = operand else { return None };
        let Static::String(text) = &self.facts.program.statics[id] else { return None };
        Some(text)
    }

    /// Lets `fill` write `size` bytes straight to the buffer of standard output, or else calls the routine.
    fn write_inline(
        &mut self,
        routine: Routine,
        stream: Operand,
        arguments: &[Value],
        size: usize,
        fill: impl FnOnce(&mut Self, Value),
    ) -> Value {
        if stream != Operand::Integer(1) {
            return self.call_routine(routine, arguments);
        }
        let (full, done) = (self.code.new_cold_block(), self.code.new_block());
        let cursor = self.code.load_state(state_field!(output_cursor));
        let limit = self.code.load_state(state_field!(output_limit));
        let is_full = self.code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, cursor, limit);
        self.code.leave_if(is_full, full, &[]);
        fill(self, cursor);
        let cursor = self.code.ins().iadd_imm_s(cursor, size as i64);
        self.code.store_state(cursor, state_field!(output_cursor));
        self.code.jump(done, &[]);

        self.code.switch_to(full);
        self.code.call_preserving(routine, arguments);
        self.code.jump(done, &[]);
        self.code.switch_to(done);
        self.unit()
    }
}
