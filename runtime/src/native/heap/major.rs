//! Marking the old space, and sliding its live words together in place.
//!
//! Every word of a live object is marked. So a word's new address is its group's destination plus the marks before it
//! in the group, and sliding needs neither headers nor the boundaries of objects.

use core::hint::select_unpredictable;

use super::super::memory::{Exhausted, Refused, Region, load, store, words};
use super::super::objects::{address, is_cell_of, moved, size_in_words};
use super::super::stack::Stack;
use super::Heap;
use super::bitmap::Bitmap;
use super::minor::POISON;
use super::policy::Census;
use crate::abi::*;

/// The bytes that one word of a bitmap covers.
const GROUP: usize = 64 * WORD;

/// An array is scanned so many words at a time, so that one of integers needs little room on the work stack.
const BATCH: usize = 4096;

/// Spare memory that is not returned to the system, since it would soon be needed again.
const KEPT: usize = 1 << 20;

impl Heap {
    /// The nursery is empty. The caller is about to allocate `needed` old bytes.
    pub(super) unsafe fn collect_old(
        &mut self,
        state: &mut State,
        stack: &Stack,
        needed: usize,
    ) -> Result<(), Exhausted> {
        let before = self.old_size();
        let marker = Marker { start: self.old.start, size: before, live: self.live, raw: self.raw };
        let (globals, mut outcome) = (self.global_slots(state), Ok(()));
        let mut mark = |slot| marker.visit(slot, &mut self.work).unwrap_or_else(|refused| outcome = Err(refused));
        stack.visit_all(state, &mut mark);
        globals.for_each(mark);
        outcome?;

        let groups = before.div_ceil(GROUP);
        let (census, fixed_groups) = self.take_census(groups, needed);
        if fixed_groups < groups {
            self.slide(state, stack, fixed_groups, groups);
        }
        for group in 0..groups {
            self.live.clear_group(group);
            self.raw.clear_group(group);
        }

        self.statistics.major_collections += 1;
        self.statistics.marked += census.scanned;
        self.statistics.peak = self.statistics.peak.max(before);
        let stack_size = if state.innermost_frame == 0 { 0 } else { stack.top() - state.innermost_frame };
        self.schedule.record_major(before, self.old_size(), census, stack_size)?;
        if self.stress {
            words(self.top, (before - self.old_size()) / WORD).fill(POISON);
        } else {
            let kept = self.schedule.next_major + needed + KEPT;
            self.old.release(kept..self.committed);
            self.populated = self.populated.max(before).min(kept);
            self.work.release(KEPT..self.work.size());
        }
        Ok(())
    }

    /// Counts the live bytes, and finds the longest prefix that has too little garbage to be worth moving.
    unsafe fn take_census(&self, groups: usize, needed: usize) -> (Census, usize) {
        let may_keep_garbage = self.schedule.may_keep_garbage(self.old_size() + needed);
        let (mut census, mut fixed_groups) = (Census::default(), 0);
        for group in 0..groups {
            let raw = self.raw.group(group).count_ones() as usize * WORD;
            census.raw += raw;
            census.scanned += self.live.group(group).count_ones() as usize * WORD - raw;
            let garbage = ((group + 1) * GROUP).min(self.old_size()) - census.raw - census.scanned;
            if garbage == 0 || may_keep_garbage && garbage <= census.tolerable_garbage() {
                fixed_groups = group + 1;
            }
        }
        (census, fixed_groups)
    }

    unsafe fn slide(&mut self, state: &mut State, stack: &Stack, fixed_groups: usize, groups: usize) {
        let moving = self.old.start + fixed_groups * GROUP;
        let mut destination = moving;
        for group in fixed_groups..groups {
            store(self.destinations + (group - fixed_groups) * WORD, destination);
            destination += self.live.group(group).count_ones() as usize * WORD;
        }

        let plan =
            Plan { moving, size: self.top - moving, fixed_groups, live: self.live, destinations: self.destinations };
        stack.visit_all(state, |slot| plan.update(slot));
        self.global_slots(state).for_each(|slot| plan.update(slot));
        for group in 0..fixed_groups {
            let start = self.old.start + group * GROUP;
            set_bits(self.live.group(group) & !self.raw.group(group)).for_each(|bit| plan.update(start + bit * WORD));
        }

        self.top = moving;
        for group in fixed_groups..groups {
            let (start, raw) = (self.old.start + group * GROUP, self.raw.group(group));
            let mut top = self.top;
            for bit in set_bits(self.live.group(group)) {
                let word = load(start + bit * WORD);
                store(top, if raw >> bit & 1 == 0 { plan.updated(word) } else { word });
                top += WORD;
            }
            self.top = top;
        }
    }
}

#[inline(always)]
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// How far after `start` a word points. For an immediate or an earlier address, it is more than any size.
#[inline(always)]
fn offset_within(word: Word, start: usize) -> usize {
    let is_immediate = !word << 63;
    address(word).wrapping_sub(start) | is_immediate
}

#[derive(Clone, Copy)]
struct Marker {
    start: usize,
    size: usize,
    live: Bitmap,
    raw: Bitmap,
}

impl Marker {
    /// `work` is a stack of pointers into the old space.
    #[inline(always)]
    unsafe fn visit(&self, slot: usize, work: &mut Region) -> Result<(), Refused> {
        if self.push(load(slot), work.start) == work.start { Ok(()) } else { self.mark_reachable(work) }
    }

    /// Starts from the one pointer on the stack.
    #[inline(never)]
    unsafe fn mark_reachable(self, work: &mut Region) -> Result<(), Refused> {
        let mut pending = work.start + WORD;
        while pending != work.start {
            pending -= WORD;
            let pointer = load(pending);
            let first = (address(pointer) - self.start) / WORD;
            if self.live.get(first) {
                continue;
            }
            // Most cells are pairs, and code for that one size is much shorter.
            if is_cell_of(2, pointer) {
                self.live.set(first, 2);
                pending = make_room(work, pending, 2)?;
                pending = self.push(load(address(pointer)), pending);
                pending = self.push(load(address(pointer) + WORD), pending);
                continue;
            }
            let size = size_in_words(pointer);
            self.live.set(first, size);
            if pointer & KIND_MASK == BYTES {
                self.raw.set(first, size);
            } else if size <= BATCH {
                pending = self.push_all(words(address(pointer), size), make_room(work, pending, size)?);
            } else {
                for batch in words(address(pointer), size).chunks(BATCH) {
                    pending = self.push_all(batch, make_room(work, pending, BATCH)?);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    unsafe fn push_all(self, words: &[Word], pending: usize) -> usize {
        words.iter().fold(pending, |pending, &word| self.push(word, pending))
    }

    /// It has no branch, which would be unpredictable.
    #[inline(always)]
    unsafe fn push(self, word: Word, pending: usize) -> usize {
        store(pending, word);
        pending + WORD * usize::from(offset_within(word, self.start) < self.size)
    }
}

/// Gives the top of the work stack, which may have moved to make room for `count` more words.
#[inline(always)]
unsafe fn make_room(work: &mut Region, pending: usize, count: usize) -> Result<usize, Refused> {
    if pending + count * WORD <= work.end {
        return Ok(pending);
    }
    let depth = pending - work.start;
    work.grow_to(depth + count * WORD)?;
    Ok(work.start + depth)
}

/// Where the `size` bytes from `moving` on are going.
#[derive(Clone, Copy)]
struct Plan {
    moving: usize,
    size: usize,
    fixed_groups: usize,
    live: Bitmap,
    destinations: usize,
}

impl Plan {
    #[inline(always)]
    unsafe fn updated(self, word: Word) -> Word {
        let offset = offset_within(word, self.moving);
        let is_moving = offset < self.size;
        let group = select_unpredictable(is_moving, offset / GROUP, 0);
        let before = self.live.group(self.fixed_groups + group) & ((1 << (offset / WORD % 64)) - 1);
        let destination = load(self.destinations + group * WORD) + before.count_ones() as usize * WORD;
        select_unpredictable(is_moving, moved(word, destination), word)
    }

    #[inline(always)]
    unsafe fn update(self, slot: usize) {
        if offset_within(load(slot), self.moving) < self.size {
            store(slot, self.updated(load(slot)));
        }
    }
}
