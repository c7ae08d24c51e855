//! A generational, moving collector.
//!
//! Code allocates in a *window*. Usually that is the nursery, whose survivors [`minor`] copies to the end of the old
//! space. While most objects survive, the window is the end of the old space itself, and nothing is copied.
//! [`major`] marks the old space and slides it together. [`policy`] says when each happens.

mod bitmap;
mod major;
mod minor;
mod policy;

use super::memory::{Region, load, slots, store, words};
use super::settings::Settings;
use super::stack::Stack;
use crate::abi::*;
use bitmap::Bitmap;
use policy::{Policy, Window};

/// An object of more bytes is allocated in the old space.
const LARGE: usize = 64 << 10;
/// The old space passes its limit by at most one window before a major collection notices.
const OVERSHOOT: usize = policy::LARGEST_WINDOW + 2 * CHUNK;
/// The remembered set is not pruned while it has fewer bytes.
const SMALLEST_REMEMBERED: usize = 64 << 10;

/// The live objects do not fit within the limit.
pub struct Exhausted;

#[derive(Default)]
pub struct Statistics {
    pub minor_collections: usize,
    pub major_collections: usize,
    pub copied: usize,
    pub tenured: usize,
    pub marked: usize,
    pub peak: usize,
}

pub struct Heap {
    nursery: Region,
    old: Region,
    /// The end of the old objects. While the window is in the old space, it is the window's start.
    top: usize,
    window: Window,
    /// The checkpoint at which the window is full.
    window_end: usize,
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
    _tables: Region,
    policy: Policy,
    /// Roots for the arguments of a primitive that allocates.
    pub held: [Word; 2],
    pub limit: usize,
    pub statistics: Statistics,
}

impl Heap {
    pub unsafe fn new(state: &mut State, settings: Settings) -> Option<Heap> {
        let capacity = settings.heap_limit + OVERSHOOT;
        let (nursery, old) = (Region::aligned(NURSERY_REGION, NURSERY_REGION)?, Region::new(capacity)?);
        let table_size = Bitmap::size(capacity / WORD);
        let tables = Region::new(3 * table_size)?;
        let policy = Policy::new(settings);
        let mut heap = Heap {
            top: old.start,
            window: policy.first_window(),
            window_end: 0,
            remembered: Region::new(capacity + SMALLEST_REMEMBERED)?,
            work: Region::new(capacity)?,
            live: Bitmap(tables.start),
            raw: Bitmap(tables.start + table_size),
            destinations: tables.start + 2 * table_size,
            _tables: tables,
            nursery,
            old,
            policy,
            held: [0; 2],
            limit: settings.heap_limit,
            statistics: Statistics::default(),
        };
        state.young = heap.nursery.start | 1;
        heap.forget_remembered(state);
        heap.open_window(state);
        Some(heap)
    }

    /// Gives code that is at a checkpoint a [`BUDGET`] to allocate from.
    pub unsafe fn refill(&mut self, state: &mut State, stack: &Stack) -> Result<(), Exhausted> {
        if state.cursor < self.window_end {
            state.cursor = (state.cursor + 1).next_multiple_of(CHECKPOINT);
            return Ok(());
        }
        self.collect(state, stack)
    }

    /// The address of uninitialised memory, which may be old if the size is large.
    #[inline(always)]
    pub unsafe fn allocate(&mut self, state: &mut State, stack: &Stack, size: usize) -> Result<usize, Exhausted> {
        if size > LARGE || state.cursor + size > self.window_end {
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
            // Under stress the window is empty, but the start of its checkpoint can be used.
            if state.cursor + size <= self.window_end + BUDGET / 2 {
                state.cursor += size;
                return Ok(state.cursor - size);
            }
        }
        let (address, room) = self.begin_old(state, stack, size)?;
        if size > room {
            return Err(Exhausted);
        }
        self.finish_old(size);
        Ok(address)
    }

    /// The address and size of the room after the old objects, for one that is expected to take `size` bytes.
    /// Nothing else may be allocated until [`Heap::finish_old`].
    pub unsafe fn begin_old(
        &mut self,
        state: &mut State,
        stack: &Stack,
        size: usize,
    ) -> Result<(usize, usize), Exhausted> {
        if let Window::Old(_) = self.window {
            self.close_old_window(state);
            self.window = self.policy.first_window();
            self.open_window(state);
        }
        if self.policy.is_major_due(self.old_size() + size) {
            self.window = self.policy.first_window();
            self.collect_nursery(state, stack);
            self.collect_old(state, stack, size)?;
            self.open_window(state);
        }
        Ok((self.top, self.limit.saturating_sub(self.old_size())))
    }

    pub fn finish_old(&mut self, size: usize) {
        self.top += size;
    }

    /// Empties the window and opens the next.
    unsafe fn collect(&mut self, state: &mut State, stack: &Stack) -> Result<(), Exhausted> {
        let survivors = match self.window {
            Window::Nursery(_) => self.collect_nursery(state, stack),
            Window::Old(_) => self.close_old_window(state),
        };
        if self.policy.is_major_due(self.old_size()) {
            self.collect_old(state, stack, 0)?;
        }
        self.window = self.policy.next_window(self.window, survivors);
        self.open_window(state);
        Ok(())
    }

    unsafe fn close_old_window(&mut self, state: &State) -> usize {
        let size = state.cursor - self.top;
        self.top = state.cursor;
        self.statistics.tenured += size;
        size
    }

    fn open_window(&mut self, state: &mut State) {
        (state.cursor, self.window_end) = match self.window {
            Window::Nursery(0) => (self.nursery.start, self.nursery.start),
            Window::Nursery(size) => (self.nursery.start + CHECKPOINT, self.nursery.start + size),
            Window::Old(size) => (self.top, (self.top + size).next_multiple_of(CHUNK)),
        };
    }

    pub fn old_size(&self) -> usize {
        self.top - self.old.start
    }

    /// Visits the slots of the roots that are not on the stack.
    #[inline(always)]
    unsafe fn visit_globals(&mut self, state: &mut State, visit: impl FnMut(usize)) {
        let globals = slots((&raw mut *state).add(1) as usize, state.root_count);
        globals.chain(slots(&raw mut self.held as usize, self.held.len())).for_each(visit);
    }

    unsafe fn remembered_slots<'a>(&self, state: &State) -> &'a mut [usize] {
        words(self.remembered.start, (state.remembered_top - self.remembered.start) / WORD)
    }

    fn forget_remembered(&self, state: &mut State) {
        state.remembered_top = self.remembered.start;
        state.remembered_limit = self.remembered.start + SMALLEST_REMEMBERED;
    }

    /// Drops repeats, so that stores without allocation cannot grow the set for ever.
    pub unsafe fn prune_remembered(&mut self, state: &mut State) {
        let index = |slot: usize| (slot - self.old.start) / WORD;
        state.remembered_top = {
            let mut kept = self.remembered.start;
            for entry in slots(kept, self.remembered_slots(state).len()) {
                let slot = load(entry);
                if !self.live.get(index(slot)) {
                    self.live.set(index(slot), 1);
                    store(kept, slot);
                    kept += WORD;
                }
            }
            kept
        };
        for &mut slot in self.remembered_slots(state) {
            self.live.clear_group(index(slot) / 64);
        }
        let room = (state.remembered_top - self.remembered.start).max(SMALLEST_REMEMBERED);
        state.remembered_limit = (state.remembered_top + room).min(self.remembered.end);
    }
}
