//! Copying the nursery's survivors to the old space.

use super::super::memory::{Refused, load, store, words};
use super::super::objects::{address, is_cell_of, moved, size_in_words};
use super::super::stack::Stack;
use super::Heap;
use crate::abi::*;

/// The first word of a copied object is its new address with this kind, which no value has.
const FORWARDED: Word = FAILED;

/// Fills dead memory under stress. It looks like a pointer, to an address that is never mapped.
pub const POISON: Word = 0x00ff_0000_0000_0de1;

struct Copier {
    young: Word,
    top: usize,
    work: usize,
}

impl Heap {
    /// Returns the bytes that survived.
    pub(super) unsafe fn collect_nursery(&mut self, state: &mut State, stack: &Stack) -> Result<usize, Refused> {
        // Every word may survive, and wait on the work stack.
        let allocated = state.cursor - self.nursery.start;
        self.commit_old(allocated)?;
        self.expect_old(self.survivors.min(allocated));
        self.work.grow_to(allocated + WORD)?;
        let mut copier = Copier { young: state.young, top: self.top, work: self.work.start };
        stack.visit_recent(state, |slot| copier.visit(slot));
        self.global_slots(state).for_each(|slot| copier.visit(slot));
        self.remembered_slots(state).iter().for_each(|&slot| copier.visit(slot));
        self.forget_remembered(state);
        if self.stress {
            words(self.nursery.start, allocated / WORD).fill(POISON);
        }

        let survivors = copier.top - self.top;
        (self.top, self.survivors) = (copier.top, survivors);
        self.statistics.minor_collections += 1;
        self.statistics.copied += survivors;
        Ok(survivors)
    }
}

impl Copier {
    #[inline(always)]
    unsafe fn visit(&mut self, slot: usize) {
        if load(slot) & YOUNG_MASK == self.young {
            self.top = copy_reachable(slot, self.young, self.top, self.work);
        }
    }
}

/// Copies depth first, which keeps a cell near its children. `work` is a stack of slots that hold young pointers.
#[inline(never)]
unsafe fn copy_reachable(mut slot: usize, young: Word, mut top: usize, work: usize) -> usize {
    let mut pending = work;
    loop {
        let pointer = load(slot);
        let from = address(pointer);
        let first = load(from);
        if first & KIND_MASK == FORWARDED {
            store(slot, moved(pointer, first - FORWARDED));
        } else {
            let mut copy_word = |offset: usize, young: Word| {
                let field = load(from + offset);
                store(top + offset, field);
                // A push without a branch, which would be unpredictable.
                store(pending, top + offset);
                pending += WORD * usize::from(field & YOUNG_MASK == young);
            };
            // The last field is pushed first, so that cells end up in the order of a walk from left to right.
            let size = if is_cell_of(2, pointer) {
                copy_word(WORD, young);
                copy_word(0, young);
                2 * WORD
            } else if is_cell_of(3, pointer) {
                [2 * WORD, WORD, 0].into_iter().for_each(|offset| copy_word(offset, young));
                3 * WORD
            } else {
                // The bytes of a string may look like anything, but no masked word is this.
                let young = if pointer & KIND_MASK == BYTES { Word::MAX } else { young };
                let count = size_in_words(pointer);
                (0..count).rev().for_each(|index| copy_word(index * WORD, young));
                count * WORD
            };
            store(from, top | FORWARDED);
            store(slot, moved(pointer, top));
            top += size;
        }
        if pending == work {
            return top;
        }
        pending -= WORD;
        slot = load(pending);
    }
}
