//! Bounds checks, and leaving out those that the program has just made itself.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use lfml_lower::ir::{self, Class, Operand};
use lfml_runtime::abi::{BYTES, MAX_LENGTH, Word};

use super::{Failure, Translator};
use crate::layout::integer;

/// Only the latest facts are kept, which bounds the cost of carrying them.
const MOST_FACTS: usize = 8;
/// An index that is less than this far from another shares its address.
const MOST_OFFSET: i64 = 256;

#[derive(Clone, Default)]
pub struct Bounds {
    /// Pairs of an index and an object, where the index is known to be less than the object's length.
    indices: Vec<(Operand, Operand)>,
    /// The length that was last loaded, which never changes.
    length: Option<(Operand, Value)>,
}

impl Bounds {
    pub fn learn(&mut self, index: Operand, object: Operand) {
        if self.indices.len() == MOST_FACTS {
            self.indices.remove(0);
        }
        self.indices.push((index, object));
    }

    /// To keep it over a call would cost more than to load it again.
    pub fn forget_length(&mut self) {
        self.length = None;
    }

    pub fn intersect(&mut self, other: &Bounds) {
        self.indices.retain(|fact| other.indices.contains(fact));
        self.length = self.length.filter(|_| self.length == other.length);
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

    /// An index as a base and a small offset. If the offset is not 0, neither is negative.
    pub(super) fn split_index(&self, index: Operand) -> (Operand, i32) {
        index.value().and_then(|value| self.sums[value]).unwrap_or((index, 0))
    }

    pub(super) fn note_sum(&mut self, results: &[ir::Value], operands: &[Operand]) {
        if let (&[sum], &[base @ Operand::Value(value), Operand::Integer(offset @ 1..MOST_OFFSET)]) =
            (results, operands)
            && self.function.values[value] <= Class::Natural
        {
            self.sums[sum] = Some((base, offset as i32));
        }
    }

    pub(super) fn subscript(&self) -> Failure {
        Failure::Raise(self.facts.program.exceptions.subscript)
    }

    /// Reads the first two operands, an object and an index into it.
    pub(super) fn read_checked_index(&mut self, operands: &[Operand], kind: Word) -> [Value; 2] {
        let [object, index] = self.read_array(operands);
        let (base, offset) = self.split_index(operands[1]);
        let covers = |&(known, measured): &(Operand, Operand)| {
            let (known_base, known_offset) = self.split_index(known);
            measured == operands[0] && known_base == base && known_offset >= offset
        };
        if !self.roots.bounds.indices.iter().any(covers) {
            let known = self.roots.bounds.length.filter(|(measured, _)| *measured == operands[0]);
            let length = known.map_or_else(|| self.length(object, kind), |(_, length)| length);
            self.roots.bounds.length = Some((operands[0], length));
            self.fail_if(IntCC::UnsignedGreaterThanOrEqual, index, length, self.subscript());
            self.roots.bounds.learn(operands[1], operands[0]);
        } else if self.function.class(operands[1]) > Class::Natural {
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
