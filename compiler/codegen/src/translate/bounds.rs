//! Bounds checks, and leaving out those that the program has just made itself.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use lfml_lower::ir::{Class, Operand};
use lfml_runtime::abi::{BYTES, MAX_LENGTH, Word};

use super::{Failure, Translator};
use crate::layout::integer;

/// Only the latest facts are kept, which bounds the cost of carrying them.
const MOST_FACTS: usize = 8;

/// Pairs of an index and an object, where the index is known to be less than the object's length.
#[derive(Clone, Default)]
pub struct Bounds(Vec<(Operand, Operand)>);

impl Bounds {
    pub fn learn(&mut self, index: Operand, object: Operand) {
        if self.0.len() == MOST_FACTS {
            self.0.remove(0);
        }
        self.0.push((index, object));
    }

    pub fn intersect(&mut self, other: &Bounds) {
        self.0.retain(|fact| other.0.contains(fact));
    }
}

impl Translator<'_, '_> {
    /// Of a string, a byte buffer or an array, as an integer.
    pub(super) fn length(&mut self, object: Value, kind: Word) -> Value {
        self.code.load(object, -(kind as i32))
    }

    /// The object that an operand is the length of.
    pub(super) fn measured_by(&self, length: Operand) -> Option<Operand> {
        self.measured[length.value()?]
    }

    pub(super) fn subscript(&self) -> Failure {
        Failure::Raise(self.facts.program.exceptions.subscript)
    }

    /// Reads the first two operands, an object and an index into it.
    pub(super) fn read_checked_index(&mut self, operands: &[Operand], kind: Word) -> [Value; 2] {
        let [object, index] = self.read_array(operands);
        if !self.roots.bounds.0.contains(&(operands[1], operands[0])) {
            let length = self.length(object, kind);
            self.fail_if(IntCC::UnsignedGreaterThanOrEqual, index, length, self.subscript());
            self.roots.bounds.learn(operands[1], operands[0]);
        } else if self.function.class(operands[1]) != Class::Small {
            self.fail_if_constant(IntCC::SignedLessThan, index, 0, self.subscript());
        }
        [object, index]
    }

    pub(super) fn check_range(&mut self, bytes: Value, start: Value, count: Value) {
        let length = self.length(bytes, BYTES);
        self.fail_if(IntCC::UnsignedGreaterThan, start, length, self.subscript());
        let rest = self.code.ins().isub(length, start);
        self.fail_if(IntCC::UnsignedGreaterThan, count, rest, self.subscript());
    }

    pub(super) fn check_new_length(&mut self, length: Value) {
        let size = Failure::Raise(self.facts.program.exceptions.size);
        self.fail_if_constant(IntCC::UnsignedGreaterThan, length, integer(MAX_LENGTH as i64), size);
    }
}
