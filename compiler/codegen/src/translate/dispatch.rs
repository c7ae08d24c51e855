//! Multi-way branches, as comparisons, binary search and jump tables.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, MemFlagsData, Value};
use lfml_lower::ir::ConstructorId;
use lfml_runtime::abi::TAG_SHIFT;

use super::Translator;
use crate::layout::{SHARED_TAG, Shape};

/// So many comparisons are quicker than an indirect jump.
const LONGEST_CHAIN: usize = 4;
/// A table has at most so many entries for each case.
const SPARSEST_TABLE: i128 = 16;

/// A number to branch on.
#[derive(Clone, Copy)]
struct Key {
    /// The number, shifted left.
    word: Value,
    /// It is 0 only for a number that is known to be below 256.
    shift: i64,
}

impl Translator<'_, '_> {
    pub(super) fn switch(&mut self, integer: Value, cases: &[(i64, Block)], default: Option<Block>) {
        let is_byte = |&(number, _): &(i64, Block)| u8::try_from(number).is_ok();
        let key = match self.bytes.get(&integer) {
            Some(&byte) if cases.iter().all(is_byte) => Key { word: byte, shift: 0 },
            _ => Key { word: integer, shift: 1 },
        };
        self.dispatch(key, cases, default);
    }

    pub(super) fn match_constructor(&mut self, word: Value, cases: &[(ConstructorId, Block)], default: Option<Block>) {
        let layouts = &self.facts.layouts;
        let mut cases = cases.to_vec();
        cases.sort_by_key(|&(constructor, _)| layouts[constructor].rank);
        let (constructor, target) = cases[0];
        let other = match (&cases[1..], default) {
            ([], other) => other,
            ([(_, other)], None) => Some(*other),
            _ => None,
        };
        if let (Shape::Constant(constant), Some(other)) = (&layouts[constructor].shape, other) {
            let is_first = self.code.compare(IntCC::Equal, word, *constant);
            self.code.ins().brif(is_first, target, &[], other, &[]);
            return;
        }

        let mut cases: Vec<_> =
            cases.iter().map(|&(constructor, target)| (layouts[constructor].rank, target)).collect();
        let sharing = cases.split_off(cases.partition_point(|&(rank, _)| rank < SHARED_TAG));
        let by_rank = (!sharing.is_empty()).then(|| self.code.new_block());
        cases.extend(by_rank.map(|block| (SHARED_TAG, block)));
        let tag = self.code.ins().ushr_imm_s(word, i64::from(TAG_SHIFT));
        self.dispatch(Key { word: tag, shift: 0 }, &cases, default);
        if let Some(block) = by_rank {
            self.code.switch_to(block);
            let rank = self.stored_rank(word);
            self.switch(rank, &sharing, default);
        }
    }

    /// Of a constructor with the shared tag: below the tag of a constant, or in the first word of a cell.
    fn stored_rank(&mut self, word: Value) -> Value {
        let found = self.code.new_block();
        let rank = self.code.new_parameter(found);
        let low_bit = self.code.ins().band_imm_s(word, 1);
        let is_constant = self.code.compare(IntCC::Equal, low_bit, 0);
        let payload = self.code.ins().band_imm_s(word, (1 << TAG_SHIFT) - 1);
        self.code.leave_if(is_constant, found, &[payload]);
        let address = self.address_after_length(word);
        let stored = self.code.load(address, 0);
        self.code.jump(found, &[stored]);
        self.code.switch_to(found);
        rank
    }

    /// The cases are in increasing order.
    fn dispatch(&mut self, key: Key, cases: &[(i64, Block)], default: Option<Block>) {
        let tests = cases.len() - usize::from(default.is_none());
        if tests > 2 && self.dispatch_by_class(key, cases, default) {
            return;
        }
        if tests <= LONGEST_CHAIN {
            for &(number, target) in &cases[..tests] {
                let is_equal = self.code.compare(IntCC::Equal, key.word, number << key.shift);
                self.code.leave_if(is_equal, target, &[]);
            }
            return self.code.jump(default.unwrap_or_else(|| cases[tests].1), &[]);
        }

        let span = i128::from(cases[cases.len() - 1].0) - i128::from(cases[0].0);
        if span < SPARSEST_TABLE * cases.len() as i128 {
            return self.jump_table(key, cases, default);
        }

        let (lower, upper) = cases.split_at(cases.len() / 2);
        let below = self.code.new_block();
        let is_below = self.code.compare(IntCC::SignedLessThan, key.word, upper[0].0 << key.shift);
        self.code.leave_if(is_below, below, &[]);
        self.dispatch(key, upper, default);
        self.code.switch_to(below);
        self.dispatch(key, lower, default);
    }

    /// Where many bytes lead to a few targets, looks up the target's number. That leaves the processor one branch to
    /// predict for each target, and not one for each range. Returns whether the cases are of that kind.
    fn dispatch_by_class(&mut self, key: Key, cases: &[(i64, Block)], default: Option<Block>) -> bool {
        let mut targets = Vec::from_iter(default);
        let mut table = [0; 256];
        for &(number, target) in cases {
            if !targets.contains(&target) {
                targets.push(target);
            }
            let Some(entry) = u8::try_from(number).ok().filter(|_| targets.len() <= LONGEST_CHAIN) else {
                return false;
            };
            table[usize::from(entry)] = targets.iter().take_while(|&&other| other != target).count() as u8;
        }
        if cases.len() <= targets.len() {
            return false;
        }

        if let Some(default) = default.filter(|_| key.shift > 0) {
            let is_outside = self.code.compare(IntCC::UnsignedGreaterThan, key.word, 255 << key.shift);
            self.code.leave_if(is_outside, default, &[]);
        }
        let table = self.code.symbols.table(table);
        let (table, index) = (self.code.data_address(table), self.code.ins().ushr_imm_s(key.word, key.shift));
        let entry = self.code.ins().iadd(table, index);
        let class = self.code.ins().uload8(I64, MemFlagsData::trusted(), entry, 0);
        let classes: Vec<_> = (0..).zip(targets).collect();
        self.dispatch(Key { word: class, shift: 0 }, &classes, None);
        true
    }

    fn jump_table(&mut self, key: Key, cases: &[(i64, Block)], default: Option<Block>) {
        let (first, (last, last_target)) = (cases[0].0, cases[cases.len() - 1]);
        // A few unused entries save a subtraction.
        let first = if (0..SPARSEST_TABLE as i64).contains(&first) { 0 } else { first };
        let fallback = default.unwrap_or(last_target);
        let mut targets = vec![fallback; (last - first + 1) as usize];
        cases.iter().for_each(|&(number, target)| targets[(number - first) as usize] = target);

        let offset = self.code.ins().iadd_imm_s(key.word, (first << key.shift).wrapping_neg());
        // Cranelift checks the low 32 bits of the index, which are all that a byte has.
        if default.is_some() && key.shift > 0 {
            let is_outside = self.code.compare(IntCC::UnsignedGreaterThan, offset, (last - first) << key.shift);
            self.code.leave_if(is_outside, fallback, &[]);
        }
        let index = self.code.ins().ushr_imm_s(offset, key.shift);
        let index = self.code.ins().ireduce(I32, index);
        let graph = &mut self.code.builder.func.dfg;
        let targets: Vec<_> = targets.into_iter().map(|target| graph.block_call(target, &[])).collect();
        let table = JumpTableData::new(graph.block_call(fallback, &[]), &targets);
        let table = self.code.builder.create_jump_table(table);
        self.code.ins().br_table(index, table);
    }
}
