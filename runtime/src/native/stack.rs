//! The stack that LF/ML code runs on, and the roots in its frames.
//!
//! A frame that has not run since a minor collection points only to old objects. So the collector leaves
//! *watermarks*, and the next one stops at the first it meets. A watermark replaces a frame record with one that
//! returns through [`watermark_address`] and the saved original. It goes with its frame, by a return or by a raise.

use super::control::watermark_address;
use super::memory::{Exhausted, PAGE, Refused, Region};
use crate::abi::State;

/// Larger than the step of Cranelift's stack probes.
const GUARD: usize = 1 << 20;
/// Room between the limit and the guard in a library, for the runtime and for the frame that is being checked.
const RESERVE: usize = 1 << 20;
/// The stack starts with so many bytes committed, and doubles when it has used them.
const FIRST_DEPTH: usize = 8 << 20;
/// The stack has at most one watermark in each stretch of so many bytes.
const STRETCH: usize = 1024;

/// What a frame pointer points to.
#[derive(Clone, Copy)]
#[repr(C)]
struct Record {
    caller: *mut Record,
    return_address: usize,
}

pub struct Stack {
    region: Region,
    /// For each stretch, the record that its watermark replaced.
    originals: Region,
    maps: StackMaps,
    pub size: usize,
    /// How many bytes below the top may be used without growing.
    depth: usize,
    /// What is committed beyond that.
    reserve: usize,
}

impl Stack {
    pub unsafe fn new(state: &mut State, size: usize, is_checked: bool) -> Result<Stack, Refused> {
        let reserve = if is_checked { RESERVE } else { 0 };
        let usable = size.next_multiple_of(PAGE) + reserve;
        let (region, originals) = (Region::reserve(usable + GUARD)?, Region::reserve(originals_size(usable))?);
        let mut stack = Stack { region, originals, maps: StackMaps::new(state)?, size, depth: 0, reserve };
        stack.deepen(state, FIRST_DEPTH)?;
        Ok(stack)
    }

    /// Commits the stack to this depth, or to its limit if that is less.
    pub fn deepen(&mut self, state: &mut State, depth: usize) -> Result<(), Refused> {
        let depth = depth.min(self.size).next_multiple_of(PAGE);
        self.originals.commit(0..originals_size(depth + self.reserve))?;
        self.region.commit(self.region.size() - depth - self.reserve..self.region.size())?;
        (self.depth, state.stack_limit) = (depth, self.top() - depth.min(self.size));
        Ok(())
    }

    /// Makes room at an address below what is committed.
    pub fn grow_to(&mut self, state: &mut State, address: usize) -> Result<(), Exhausted> {
        let needed = self.top() - address;
        if needed > self.size {
            return Err(Exhausted::Limit);
        }
        let doubled = self.deepen(state, needed.max(2 * self.depth));
        Ok(doubled.or_else(|Refused| self.deepen(state, needed + PAGE))?)
    }

    pub fn top(&self) -> usize {
        self.region.end
    }

    pub fn contains(&self, address: usize) -> bool {
        (self.region.start..self.region.end).contains(&address)
    }

    /// Visits the slot of every root.
    #[inline(always)]
    pub unsafe fn visit_all(&self, state: &State, mut visit: impl FnMut(usize)) {
        let mut frame = state.innermost_frame as *mut Record;
        while !frame.is_null() && frame as usize != state.outermost_frame {
            let record = if is_watermark(*frame) { *(*frame).caller } else { *frame };
            self.maps.visit(record, &mut visit);
            frame = record.caller;
        }
    }

    /// Visits the roots in the frames that have run since the last such visit, which must leave them all old.
    #[inline(always)]
    pub unsafe fn visit_recent(&self, state: &State, mut visit: impl FnMut(usize)) {
        let mut frame = state.innermost_frame as *mut Record;
        // The innermost frame whose caller is in the current stretch. It is marked once the walk has left that
        // stretch, since only then is it certain that no other watermark has the stretch's original.
        let mut candidate = frame;
        while !frame.is_null() && frame as usize != state.outermost_frame && !is_watermark(*frame) {
            let record = *frame;
            if self.original(record) != self.original(*candidate) {
                let original = self.original(*candidate);
                *original = *candidate;
                *candidate = Record { caller: original, return_address: watermark_address() };
                candidate = frame;
            }
            self.maps.visit(record, &mut visit);
            frame = record.caller;
        }
    }

    /// Goes by the caller's frame, because a tail call may move the callee's.
    fn original(&self, record: Record) -> *mut Record {
        (self.originals.start as *mut Record).wrapping_add((self.top() - record.caller as usize) / STRETCH)
    }
}

fn originals_size(depth: usize) -> usize {
    (depth / STRETCH + 1) * size_of::<Record>()
}

fn is_watermark(record: Record) -> bool {
    record.return_address == watermark_address()
}

/// A hash table from return addresses to the roots of their frames.
struct StackMaps {
    table: Region,
    mask: usize,
}

#[repr(C)]
struct Bucket {
    return_address: usize,
    /// Their number, and then each one's distance below the frame pointer.
    roots: *const u32,
}

impl StackMaps {
    unsafe fn new(state: &State) -> Result<StackMaps, Refused> {
        let capacity = (4 * state.stack_map_count + 1).next_power_of_two();
        let maps = StackMaps { table: Region::new(capacity * size_of::<Bucket>())?, mask: capacity - 1 };
        let mut next = state.stack_maps as *const u32;
        for &function in core::slice::from_raw_parts(state.functions as *const usize, state.function_count) {
            let count = *next;
            next = next.add(1);
            for _ in 0..count {
                let (return_address, roots) = (function + *next as usize, next.add(1));
                *maps.bucket(return_address) = Bucket { return_address, roots };
                next = roots.add(1 + *roots as usize);
            }
        }
        Ok(maps)
    }

    /// The address's own bucket, or else an empty one.
    #[inline(always)]
    unsafe fn bucket(&self, return_address: usize) -> *mut Bucket {
        let mut index = return_address.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        loop {
            let bucket = (self.table.start as *mut Bucket).add(index & self.mask);
            if (*bucket).return_address == return_address || (*bucket).return_address == 0 {
                return bucket;
            }
            index += 1;
        }
    }

    /// Visits the roots of the frame that a record returns to. A call without a map has none.
    #[inline(always)]
    unsafe fn visit(&self, record: Record, visit: &mut impl FnMut(usize)) {
        let roots = (*self.bucket(record.return_address)).roots;
        if !roots.is_null() {
            for &distance in core::slice::from_raw_parts(roots.add(1), *roots as usize) {
                visit(record.caller as usize - distance as usize);
            }
        }
    }
}
