//! Allocating cells and reading their fields.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use lfml_lower::ir::{ConstructorId, Operand};
use lfml_runtime::abi::{ADDRESS_MASK, ARRAY, BUDGET, CELL, CHECKPOINT_MASK, WORD};

use super::Translator;
use crate::layout::{Cell, Prefix, Shape, integer};
use crate::runtime::Routine;

impl Translator<'_, '_> {
    pub(super) fn construct(&mut self, constructor: ConstructorId, operands: &[Operand]) -> Value {
        match &self.facts.layouts[constructor].shape {
            Shape::Constant(word) => self.code.constant(*word),
            Shape::Packed(tag) => {
                let payload = self.read(operands[0]);
                self.code.ins().iadd_imm_s(payload, *tag)
            }
            Shape::Cell(cell) if cell.is_large() => self.construct_large(cell, operands),
            Shape::Cell(cell) => {
                self.reserve(cell.words * WORD);
                let fields = self.read_all(operands);
                self.place_cell(cell, &fields)
            }
        }
    }

    /// Allocates a cell from the budget.
    pub(super) fn place_cell(&mut self, cell: &Cell, fields: &[Value]) -> Value {
        let mut words: Vec<Value> = cell.prefix.iter().map(|&prefix| self.prefix(prefix)).collect();
        words.extend(fields);
        self.place(&words, cell.descriptor)
    }

    pub(super) fn place(&mut self, words: &[Value], descriptor: i64) -> Value {
        let (cursor, offset) = self.cursor.unwrap_or_else(|| (self.code.ins().get_pinned_reg(I64), 0));
        for (index, &word) in words.iter().enumerate() {
            self.code.store(word, cursor, (offset + index * WORD) as i32);
        }
        self.cursor = Some((cursor, offset + words.len() * WORD));
        self.roots.budget -= words.len() * WORD;
        self.code.ins().iadd_imm_s(cursor, descriptor + offset as i64)
    }

    fn prefix(&mut self, prefix: Prefix) -> Value {
        match prefix {
            Prefix::Constant(word) => self.code.constant(word),
            Prefix::Code(function) => {
                let function = self.code.import(self.code.symbols.functions[function]);
                self.code.ins().func_addr(I64, function)
            }
        }
    }

    /// It may be old from the start, so it is filled in as an array is.
    fn construct_large(&mut self, cell: &Cell, operands: &[Operand]) -> Value {
        self.commit_cursor();
        let arguments = [self.code.constant(integer(cell.words as i64 - 1)), self.unit()];
        let array = self.call_allocator(Routine::ArrayMake, &arguments);
        let offset = |index: usize| (index * WORD) as i32 - ARRAY as i32;
        for (index, &prefix) in cell.prefix.iter().enumerate() {
            let word = self.prefix(prefix);
            self.code.store(word, array, offset(index));
        }
        for (index, &operand) in operands.iter().enumerate() {
            self.store_with_barrier(operand, array, array, offset(cell.prefix.len() + index));
        }
        self.code.ins().iadd_imm_s(array, cell.descriptor - ARRAY as i64)
    }

    /// Makes sure of a budget for so many bytes. One test serves every allocation until the next call or loop.
    pub(super) fn reserve(&mut self, bytes: usize) {
        if self.roots.budget >= bytes {
            return;
        }
        self.commit_cursor();
        let cursor = self.code.ins().get_pinned_reg(I64);
        let has_room = self.code.ins().band_imm_s(cursor, CHECKPOINT_MASK as i64);
        let (ready, refill) = (self.reunion(1), self.code.new_cold_block());
        self.go_to_if(has_room, &ready, &[cursor], refill);

        self.safepoint(|this| (this.code.call_preserving(Routine::Refill, &[]), ()));
        let cursor = self.code.ins().get_pinned_reg(I64);
        self.go_to(&ready, &[cursor]);

        self.cursor = Some((self.resume(&ready)[0], 0));
        self.roots.budget = BUDGET;
    }

    /// Writes the cursor back to its register, after a run of allocations.
    pub(super) fn commit_cursor(&mut self) {
        if let Some((cursor, offset @ 1..)) = self.cursor.take() {
            let cursor = self.code.ins().iadd_imm_s(cursor, offset as i64);
            self.code.ins().set_pinned_reg(cursor);
        }
    }

    pub(super) fn field(&mut self, constructor: ConstructorId, index: u32, operand: Operand) -> Value {
        let word = self.read(operand);
        match &self.facts.layouts[constructor].shape {
            Shape::Constant(_) => unreachable!("{constructor} has no fields"),
            Shape::Packed(tag) => self.code.ins().iadd_imm_s(word, tag.wrapping_neg()),
            Shape::Cell(cell) => {
                // The descriptor is known, so subtracting it is part of the address and adds no latency.
                let address = self.code.ins().iadd_imm_s(word, cell.descriptor.wrapping_neg());
                self.code.load(address, ((cell.prefix.len() + index as usize) * WORD) as i32)
            }
        }
    }

    /// The address of the first word of a cell whose constructor is unknown, or of its second if it is large.
    pub(super) fn address_after_length(&mut self, pointer: Value) -> Value {
        let address = self.code.ins().band_imm_s(pointer, ADDRESS_MASK as i64);
        let is_large = self.code.ins().band_imm_s(pointer, (ARRAY ^ CELL) as i64);
        let skip = self.code.ins().imul_imm_s(is_large, (WORD / (ARRAY ^ CELL)) as i64);
        self.code.ins().iadd(address, skip)
    }
}
