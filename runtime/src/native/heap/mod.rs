//! A generational, moving collector.
//!
//! Code allocates in the nursery, whose survivors [`minor`] copies to the end of the old space. [`major`] marks the
//! old space and slides it together. [`policy`] says when each happens.

mod bitmap;
mod major;
mod minor;
mod policy;

use super::memory::{Exhausted, PAGE, Refused, Region, load, slots, store, words};
use super::settings::Settings;
use super::stack::Stack;
use crate::abi::*;
use bitmap::Bitmap;
use policy::{NurserySize, Schedule};

/// An object of more bytes is allocated in the old space.
const LARGE: usize = 64 << 10;
/// The old space passes its limit by at most one nursery before a major collection notices.
const OVERSHOOT: usize = policy::LARGE_NURSERY + CHUNK;
/// The old space is committed in steps of at least so many bytes.
const SMALLEST_COMMITMENT: usize = 4 << 20;
/// The remembered set is not pruned while it has fewer bytes.
const SMALLEST_REMEMBERED: usize = 64 << 10;

#[derive(Default)]
pub struct Statistics {
    pub minor_collections: usize,
    pub major_collections: usize,
    pub copied: usize,
    pub marked: usize,
    pub peak: usize,
}

pub struct Heap {
    nursery: Region,
    nursery_size: NurserySize,
    /// The checkpoint at which the nursery is full.
    nursery_end: usize,
    old: Region,
    /// How many bytes of it can be used, with their part of the tables.
    committed: usize,
    /// How many bytes of it have their memory already.
    populated: usize,
    /// What the last minor collection copied.
    survivors: usize,
    /// The end of the old objects.
    top: usize,
    /// The old slots that may point into the nursery.
    remembered: Region,
    /// What a collection has yet to visit.
    work: Region,
    /// A bit for each old word that is live. It is clear between collections, as is `raw`.
    live: Bitmap,
    /// A bit for each live word of a string or byte buffer.
    raw: Bitmap,
    /// Where each group of 64 old words slides to.
    destinations: usize,
    /// The memory of the last three.
    tables: Region,
    schedule: Schedule,
    /// Collect at every opportunity, move whatever can be moved, and poison what is left behind.
    stress: bool,
    /// Roots for the arguments of a primitive that allocates.
    pub held: [Word; 2],
    pub limit: usize,
    pub statistics: Statistics,
}

impl Heap {
    pub unsafe fn new(state: &mut State, settings: Settings) -> Result<Heap, Refused> {
        let capacity = (settings.heap_limit + OVERSHOOT).next_multiple_of(PAGE);
        let nursery = Region::reserve_aligned(NURSERY_REGION, NURSERY_REGION)?;
        nursery.commit(0..policy::LARGE_NURSERY + CHUNK)?;
        let table_size = Bitmap::size(capacity / WORD);
        let (old, tables) = (Region::reserve(capacity)?, Region::reserve(3 * table_size)?);
        let mut heap = Heap {
            top: old.start,
            nursery_size: NurserySize::new(settings.stress),
            nursery_end: 0,
            remembered: Region::new(SMALLEST_REMEMBERED)?,
            work: Region::new(PAGE)?,
            live: Bitmap(tables.start),
            raw: Bitmap(tables.start + table_size),
            destinations: tables.start + 2 * table_size,
            tables,
            committed: 0,
            populated: 0,
            survivors: 0,
            nursery,
            old,
            schedule: Schedule::new(settings),
            stress: settings.stress,
            held: [0; 2],
            limit: settings.heap_limit,
            statistics: Statistics::default(),
        };
        state.young = heap.nursery.start | 1;
        heap.forget_remembered(state);
        heap.open_nursery(state);
        Ok(heap)
    }

    /// The address space that should stay free for the work stack and the remembered set, which grow.
    pub fn elbow_room(&self) -> usize {
        self.limit / 8 + OVERSHOOT
    }

    /// Makes so many bytes after the old objects usable.
    #[inline]
    pub fn commit_old(&mut self, size: usize) -> Result<(), Refused> {
        let needed = self.old_size() + size;
        if needed <= self.committed {
            return Ok(());
        }
        self.commit_up_to(needed + (needed / 8).max(SMALLEST_COMMITMENT)).or_else(|Refused| self.commit_up_to(needed))
    }

    #[cold]
    fn commit_up_to(&mut self, size: usize) -> Result<(), Refused> {
        let size = size.next_multiple_of(PAGE).min(self.old.size());
        for table in [self.live.0, self.raw.0, self.destinations] {
            let offset = table - self.tables.start;
            self.tables.commit(offset..offset + Bitmap::size(size / WORD))?;
        }
        self.old.commit(self.committed..size)?;
        self.committed = size;
        Ok(())
    }

    /// Says that so many committed bytes after the old objects are about to be written.
    pub fn expect_old(&mut self, size: usize) {
        let (from, to) = (self.populated.max(self.old_size()), (self.old_size() + size).min(self.committed));
        if to > from + PAGE {
            self.old.populate(from..to);
            self.populated = to;
        }
    }

    /// Gives code that is at a checkpoint a [`BUDGET`] to allocate from.
    pub unsafe fn refill(&mut self, state: &mut State, stack: &Stack) -> Result<(), Exhausted> {
        if state.cursor < self.nursery_end {
            state.cursor = (state.cursor + 1).next_multiple_of(CHECKPOINT);
            return Ok(());
        }
        self.collect(state, stack)
    }

    /// The address of uninitialised memory, which may be old if the size is large.
    #[inline(always)]
    pub unsafe fn allocate(&mut self, state: &mut State, stack: &Stack, size: usize) -> Result<usize, Exhausted> {
        if size > LARGE || state.cursor + size > self.nursery_end {
            return self.allocate_slowly(state, stack, size);
        }
        state.cursor += size;
        Ok(state.cursor - size)
    }

    /// An array of one item, which is `held[0]`.
    pub unsafe fn allocate_array(
        &mut self,
        state: &mut State,
        stack: &Stack,
        length: usize,
    ) -> Result<Word, Exhausted> {
        let size = (length + 1) * WORD;
        if size > LARGE && self.held[0] & YOUNG_MASK == state.young {
            // Making the item old is cheaper than remembering every slot. A smaller array is old only after a collection.
            self.collect(state, stack)?;
        }
        let address = self.allocate(state, stack, size)?;
        store(address, length << 1);
        words(address + WORD, length).fill(self.held[0]);
        Ok(address | ARRAY)
    }

    #[inline(never)]
    unsafe fn allocate_slowly(&mut self, state: &mut State, stack: &Stack, size: usize) -> Result<usize, Exhausted> {
        if size <= LARGE {
            self.collect(state, stack)?;
            // Under stress the nursery is empty, but the start of its checkpoint can be used.
            if state.cursor + size <= self.nursery_end + BUDGET / 2 {
                state.cursor += size;
                return Ok(state.cursor - size);
            }
        }
        let (address, room) = self.begin_old(state, stack, size)?;
        if size > room {
            return Err(Exhausted::Limit);
        }
        self.commit_old(size)?;
        self.expect_old(size);
        self.finish_old(size);
        Ok(address)
    }

    /// The address and size of the room after the old objects, for one that is expected to take `size` bytes.
    /// It needs [`Heap::commit_old`], and nothing else may be allocated until [`Heap::finish_old`].
    pub unsafe fn begin_old(
        &mut self,
        state: &mut State,
        stack: &Stack,
        size: usize,
    ) -> Result<(usize, usize), Exhausted> {
        if self.schedule.is_major_due(self.old_size() + size) {
            self.collect_nursery(state, stack)?;
            self.open_nursery(state);
            self.collect_old(state, stack, size)?;
        }
        Ok((self.top, self.limit.saturating_sub(self.old_size())))
    }

    pub fn finish_old(&mut self, size: usize) {
        self.top += size;
    }

    unsafe fn collect(&mut self, state: &mut State, stack: &Stack) -> Result<(), Exhausted> {
        let survivors = self.collect_nursery(state, stack)?;
        self.schedule.record_minor(state.cursor - self.nursery.start, survivors);
        self.nursery_size.adapt(survivors);
        self.open_nursery(state);
        if self.schedule.is_major_due(self.old_size()) { self.collect_old(state, stack, 0) } else { Ok(()) }
    }

    /// Under stress the cursor starts at the last checkpoint, and so never leaves it.
    fn open_nursery(&mut self, state: &mut State) {
        self.nursery_end = self.nursery.start + self.nursery_size.current;
        state.cursor = self.nursery_end.min(self.nursery.start + CHECKPOINT);
    }

    pub fn old_size(&self) -> usize {
        self.top - self.old.start
    }

    /// The slots of the roots that are not on the stack.
    #[inline(always)]
    unsafe fn global_slots(&mut self, state: &mut State) -> impl Iterator<Item = usize> + use<> {
        let globals = slots((&raw mut *state).add(1) as usize, state.root_count);
        globals.chain(slots(&raw mut self.held as usize, self.held.len()))
    }

    unsafe fn remembered_slots<'a>(&self, state: &State) -> &'a mut [usize] {
        words(self.remembered.start, (state.remembered_top - self.remembered.start) / WORD)
    }

    fn forget_remembered(&self, state: &mut State) {
        state.remembered_top = self.remembered.start;
        state.remembered_limit = self.remembered.start + SMALLEST_REMEMBERED;
    }

    /// Makes room in the remembered set. It has few repeats unless it is large beside the nursery.
    pub unsafe fn prune_remembered(&mut self, state: &mut State) -> Result<(), Exhausted> {
        if state.remembered_top - self.remembered.start > self.nursery_size.current / 2 {
            self.drop_repeats(state);
        }
        let kept = state.remembered_top - self.remembered.start;
        let limit = kept + kept.max(SMALLEST_REMEMBERED);
        self.remembered.grow_to(limit)?;
        (state.remembered_top, state.remembered_limit) = (self.remembered.start + kept, self.remembered.start + limit);
        Ok(())
    }

    /// Without this, stores without allocation could grow the set for ever.
    unsafe fn drop_repeats(&mut self, state: &mut State) {
        let index = |slot: usize| (slot - self.old.start) / WORD;
        let mut kept = self.remembered.start;
        for entry in slots(kept, self.remembered_slots(state).len()) {
            let slot = load(entry);
            if !self.live.get(index(slot)) {
                self.live.set(index(slot), 1);
                store(kept, slot);
                kept += WORD;
            }
        }
        state.remembered_top = kept;
        for &mut slot in self.remembered_slots(state) {
            self.live.clear_group(index(slot) / 64);
        }
    }
}
