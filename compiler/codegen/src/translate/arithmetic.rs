//! Integers. Their words are twice their values, so 64-bit overflow is exactly 63-bit overflow.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use lfml_lower::ir::{Class, Operand};
use lfml_runtime::abi::{TAG_SHIFT, fault};

use super::{Failure, Translator};

impl Translator<'_, '_> {
    pub(super) fn overflow(&self) -> Failure {
        Failure::Raise(self.facts.program.exceptions.overflow)
    }

    pub(super) fn untag(&mut self, integer: Value) -> Value {
        self.bytes.get(&integer).copied().unwrap_or_else(|| self.code.ins().sshr_imm_s(integer, 1))
    }

    pub(super) fn tag(&mut self, number: Value) -> Value {
        self.code.ins().ishl_imm_s(number, 1)
    }

    pub(super) fn truth(&mut self, comparison: IntCC, left: Value, right: Value) -> Value {
        let holds = self.code.ins().icmp(comparison, left, right);
        let holds = self.code.ins().uextend(I64, holds);
        self.tag(holds)
    }

    fn are_small(&self, operands: &[Operand]) -> bool {
        operands.iter().all(|&operand| self.function.class(operand) == Class::Small)
    }

    fn is_natural(&self, operand: Operand) -> bool {
        self.function.class(operand) <= Class::Natural
    }

    pub(super) fn successor(&mut self, operand: Operand) -> Value {
        let word = self.read(operand);
        let sum = self.code.ins().iadd_imm_s(word, 2);
        let excess = self.code.ins().ushr_imm_s(sum, i64::from(TAG_SHIFT));
        self.fail_when(excess, Failure::Fault(fault::NAT_OVERFLOW));
        sum
    }

    pub(super) fn add(&mut self, operands: &[Operand], failure: Failure) -> Value {
        let [left, right] = self.read_array(operands);
        let sum = self.code.ins().iadd(left, right);
        match *operands {
            _ if self.are_small(operands) => {}
            [_, Operand::Integer(step)] => self.check_step(left, sum, step >= 0, failure),
            [Operand::Integer(step), _] => self.check_step(right, sum, step >= 0, failure),
            [_, step] if self.is_natural(step) => self.check_step(left, sum, true, failure),
            [step, _] if self.is_natural(step) => self.check_step(right, sum, true, failure),
            _ => return self.checked(failure, |this| this.code.ins().sadd_overflow(left, right)),
        }
        sum
    }

    pub(super) fn subtract(&mut self, operands: &[Operand]) -> Value {
        let [left, right] = self.read_array(operands);
        let difference = self.code.ins().isub(left, right);
        match *operands {
            _ if self.are_small(operands) => {}
            [_, Operand::Integer(step)] => self.check_step(left, difference, step <= 0, self.overflow()),
            [_, step] if self.is_natural(step) => self.check_step(left, difference, false, self.overflow()),
            _ => return self.checked(self.overflow(), |this| this.code.ins().ssub_overflow(left, right)),
        }
        difference
    }

    /// A step in a known direction has overflowed if it went the other way. Cranelift's flag costs more.
    fn check_step(&mut self, before: Value, after: Value, is_up: bool, failure: Failure) {
        let wrong_way = if is_up { IntCC::SignedLessThan } else { IntCC::SignedGreaterThan };
        self.fail_if(wrong_way, after, before, failure);
    }

    fn checked(&mut self, failure: Failure, operation: impl FnOnce(&mut Self) -> (Value, Value)) -> Value {
        let (result, has_overflowed) = operation(self);
        self.fail_when(has_overflowed, failure);
        result
    }

    /// One factor as a word and the other as a number, a constant if there is one.
    pub(super) fn factors(&mut self, operands: &[Operand]) -> (Value, Value) {
        let [left, right] = self.read_array(operands);
        let (word, other) = if let Operand::Integer(_) = operands[0] { (right, left) } else { (left, right) };
        (word, self.untag(other))
    }

    pub(super) fn multiply(&mut self, operands: &[Operand]) -> Value {
        let (word, number) = self.factors(operands);
        self.checked(self.overflow(), |this| this.code.ins().smul_overflow(word, number))
    }

    pub(super) fn divide(&mut self, operands: &[Operand]) -> Value {
        if let Operand::Integer(divisor @ 1..) = operands[1] {
            let dividend = self.read(operands[0]);
            let quotient = self.divide_by_positive(dividend, divisor);
            return self.tag(quotient);
        }
        let (quotient, _) = self.divide_with_remainder(operands);
        // Only the least integer divided by -1 overflows.
        self.checked(self.overflow(), |this| this.code.ins().sadd_overflow(quotient, quotient))
    }

    pub(super) fn modulo(&mut self, operands: &[Operand]) -> Value {
        let Operand::Integer(divisor @ 1..) = operands[1] else { return self.divide_with_remainder(operands).1 };
        let dividend = self.read(operands[0]);
        if divisor.count_ones() == 1 {
            return self.code.ins().band_imm_s(dividend, (divisor << 1) - 1);
        }
        let quotient = self.divide_by_positive(dividend, divisor);
        let multiple = self.code.ins().imul_imm_s(quotient, divisor << 1);
        self.code.ins().isub(dividend, multiple)
    }

    /// The quotient as a number, rounded down. For a negative dividend that is the complement of its complement's.
    fn divide_by_positive(&mut self, dividend: Value, divisor: i64) -> Value {
        if divisor.count_ones() == 1 {
            return self.code.ins().sshr_imm_s(dividend, i64::from(divisor.trailing_zeros()) + 1);
        }
        let sign = self.code.ins().sshr_imm_s(dividend, 63);
        let magnitude = self.code.ins().bxor(dividend, sign);
        let quotient = self.code.ins().udiv_imm_s(magnitude, divisor << 1);
        self.code.ins().bxor(quotient, sign)
    }

    /// The quotient as a number, rounded down, and the remainder as a word.
    fn divide_with_remainder(&mut self, operands: &[Operand]) -> (Value, Value) {
        let [dividend, divisor] = self.read_array(operands);
        self.fail_if_constant(IntCC::Equal, divisor, 0, Failure::Raise(self.facts.program.exceptions.div));
        // The divisor is even, so it is not the -1 on which the machine could trap.
        let quotient = self.code.ins().sdiv(dividend, divisor);
        let multiple = self.code.ins().imul(quotient, divisor);
        let remainder = self.code.ins().isub(dividend, multiple);

        // The machine rounds up when the remainder's sign is not the divisor's. Then this is -1, and otherwise 0.
        let signs = self.code.ins().bxor(remainder, divisor);
        let signs = self.code.ins().sshr_imm_s(signs, 63);
        let correction = self.code.ins().select(remainder, signs, remainder);
        let shortfall = self.code.ins().band(divisor, correction);
        (self.code.ins().iadd(quotient, correction), self.code.ins().iadd(remainder, shortfall))
    }

    pub(super) fn shift_left(&mut self, operands: &[Operand]) -> Value {
        let (word, count) = self.shift_operands(operands);
        let shifted = self.code.ins().ishl(word, count);
        let restored = self.code.ins().sshr(shifted, count);
        self.fail_if(IntCC::NotEqual, restored, word, self.overflow());
        shifted
    }

    pub(super) fn shift_right(&mut self, operands: &[Operand]) -> Value {
        let (word, count) = self.shift_operands(operands);
        let shifted = self.code.ins().sshr(word, count);
        self.code.ins().band_imm_s(shifted, -2)
    }

    /// The count as a number. A shift by 63 already moves out every bit.
    fn shift_operands(&mut self, operands: &[Operand]) -> (Value, Value) {
        let [word, count] = self.read_array(operands);
        if let Operand::Integer(count @ 0..) = operands[1] {
            return (word, self.code.constant(count.min(63)));
        }
        self.fail_if_constant(IntCC::SignedLessThan, count, 0, self.overflow());
        let (count, most) = (self.untag(count), self.code.constant(63));
        (word, self.code.ins().umin(count, most))
    }
}
