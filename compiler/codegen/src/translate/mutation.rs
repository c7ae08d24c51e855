//! References and arrays, and the write barrier.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use lfml_lower::ir::{Class, Operand};
use lfml_runtime::abi::{ARRAY, CELL, WORD, YOUNG_MASK};

use super::Translator;
use crate::emitter::state_field;
use crate::runtime::Routine;

const REFERENCE_CONTENTS: i32 = -(CELL as i32);
const FIRST_ITEM: i32 = WORD as i32 - ARRAY as i32;

impl Translator<'_, '_> {
    pub(super) fn make_reference(&mut self, contents: Operand) -> Value {
        self.reserve(WORD);
        let contents = self.read(contents);
        self.place(&[contents], CELL as i64)
    }

    pub(super) fn get_reference(&mut self, reference: Operand) -> Value {
        let reference = self.read(reference);
        self.code.load(reference, REFERENCE_CONTENTS)
    }

    pub(super) fn set_reference(&mut self, reference: Operand, contents: Operand) -> Value {
        let reference = self.read(reference);
        self.store_with_barrier(contents, reference, reference, REFERENCE_CONTENTS);
        self.unit()
    }

    pub(super) fn get_item(&mut self, operands: &[Operand]) -> Value {
        let [array, index] = self.read_checked_index(operands, ARRAY);
        let base = self.item_base(array, index);
        self.code.load(base, FIRST_ITEM)
    }

    pub(super) fn set_item(&mut self, operands: &[Operand]) -> Value {
        let [array, index] = self.read_checked_index(operands, ARRAY);
        let base = self.item_base(array, index);
        self.store_with_barrier(operands[2], array, base, FIRST_ITEM);
        self.unit()
    }

    fn item_base(&mut self, array: Value, index: Value) -> Value {
        let offset = self.code.ins().ishl_imm_s(index, 2);
        self.code.ins().iadd(array, offset)
    }

    /// Stores into a slot of `container`, and remembers the slot if that makes an old object point to a young one.
    pub(super) fn store_with_barrier(&mut self, operand: Operand, container: Value, base: Value, offset: i32) {
        let word = self.read(operand);
        if operand.value().is_none() || self.function.class(operand) != Class::Any {
            return self.code.store(word, base, offset);
        }
        let previous = self.code.load(base, offset);
        self.code.store(word, base, offset);

        let done = self.code.new_block();
        let young = self.code.load_state(state_field!(young));
        // If the previous word was young, the slot is remembered already.
        for (word, comparison) in [(word, IntCC::NotEqual), (container, IntCC::Equal), (previous, IntCC::Equal)] {
            let region = self.code.ins().band_imm_s(word, YOUNG_MASK as i64);
            let is_harmless = self.code.ins().icmp(comparison, region, young);
            self.code.leave_if(is_harmless, done, &[]);
        }

        let slot = self.code.ins().iadd_imm_s(base, i64::from(offset));
        let top = self.code.load_state(state_field!(remembered_top));
        self.code.store(slot, top, 0);
        let top = self.code.ins().iadd_imm_s(top, WORD as i64);
        self.code.store_state(top, state_field!(remembered_top));
        let limit = self.code.load_state(state_field!(remembered_limit));
        let has_room = self.code.ins().icmp(IntCC::UnsignedLessThan, top, limit);
        let prune = self.code.new_cold_block();
        self.code.ins().brif(has_room, done, &[], prune, &[]);

        self.code.switch_to(prune);
        self.code.call_preserving(Routine::PruneRemembered, &[]);
        self.code.jump(done, &[]);
        self.code.switch_to(done);
    }
}
