//! Address space, which is reserved at the start, committed as it is needed, and backed by memory where it is touched.

use core::ops::Range;

use super::libc;
use crate::abi::{WORD, Word};

/// A multiple of every page size.
pub const PAGE: usize = 64 << 10;

#[inline(always)]
pub unsafe fn load(address: usize) -> Word {
    *(address as *const Word)
}

#[inline(always)]
pub unsafe fn store(address: usize, word: Word) {
    *(address as *mut Word) = word;
}

pub unsafe fn words<'a>(start: usize, count: usize) -> &'a mut [Word] {
    core::slice::from_raw_parts_mut(start as *mut Word, count)
}

/// The address of each of `count` words.
#[inline(always)]
pub fn slots(start: usize, count: usize) -> impl Iterator<Item = usize> {
    (0..count).map(move |index| start + index * WORD)
}

/// Address space. It counts against the system's memory only where it is committed, and then starts as zeros.
pub struct Region {
    pub start: usize,
    pub end: usize,
}

/// The system has no more memory or address space to give.
pub struct Refused;

/// Why the heap or the stack cannot grow.
#[derive(Clone, Copy)]
pub enum Exhausted {
    Limit,
    Refused,
}

impl From<Refused> for Exhausted {
    fn from(_: Refused) -> Exhausted {
        Exhausted::Refused
    }
}

impl Region {
    /// Nothing of it is committed. The alignment is a multiple of [`PAGE`].
    pub fn reserve_aligned(size: usize, alignment: usize) -> Result<Region, Refused> {
        let size = size.next_multiple_of(PAGE);
        let mapping = map(size + alignment, libc::PROT_NONE)?;
        let start = (mapping + alignment - 1) & !(alignment - 1);
        // SAFETY: only the ends of the new mapping are unmapped.
        unsafe {
            libc::munmap(mapping, start - mapping);
            libc::munmap(start + size, mapping + alignment - start);
        }
        Ok(Region { start, end: start + size })
    }

    pub fn reserve(size: usize) -> Result<Region, Refused> {
        Region::reserve_aligned(size, PAGE)
    }

    /// All of it is committed.
    pub fn new(size: usize) -> Result<Region, Refused> {
        let size = size.next_multiple_of(PAGE);
        map(size, libc::PROT_READ_WRITE).map(|start| Region { start, end: start + size })
    }

    pub fn size(&self) -> usize {
        self.end - self.start
    }

    /// Makes the pages of a reserved region usable that hold these offsets.
    pub fn commit(&self, offsets: Range<usize>) -> Result<(), Refused> {
        let (from, to) = (offsets.start / PAGE * PAGE, offsets.end.next_multiple_of(PAGE).min(self.size()));
        // SAFETY: the pages are the region's own, and keep their contents.
        let failed = from < to && unsafe { libc::mprotect(self.start + from, to - from, libc::PROT_READ_WRITE) } < 0;
        if failed { Err(Refused) } else { Ok(()) }
    }

    /// Asks for the memory of committed pages in one call, which costs a third less than a fault for each.
    /// It is only advice: Linux before 5.14 refuses it.
    pub fn populate(&self, offsets: Range<usize>) {
        let from = offsets.start / PAGE * PAGE;
        // SAFETY: the pages are the region's own, and keep their contents.
        unsafe { libc::madvise(self.start + from, offsets.end - from, libc::MADV_POPULATE_WRITE) };
    }

    /// Makes a region from [`Region::new`] at least so large. It keeps its contents, and may move.
    #[inline]
    pub unsafe fn grow_to(&mut self, size: usize) -> Result<(), Refused> {
        if size <= self.size() { Ok(()) } else { self.remap((size + size / 8).next_multiple_of(PAGE)) }
    }

    #[cold]
    unsafe fn remap(&mut self, size: usize) -> Result<(), Refused> {
        match libc::mremap(self.start, self.size(), size, libc::MREMAP_MAYMOVE) {
            libc::MAP_FAILED => return Err(Refused),
            start => (self.start, self.end) = (start, start + size),
        }
        Ok(())
    }

    /// Returns the memory at about these offsets to the system. Nothing there may be in use.
    pub unsafe fn release(&self, offsets: Range<usize>) {
        let (from, to) = (offsets.start.next_multiple_of(PAGE), offsets.end.min(self.size()));
        if from < to {
            libc::madvise(self.start + from, to - from, libc::MADV_DONTNEED);
        }
    }
}

fn map(size: usize, protection: i32) -> Result<usize, Refused> {
    // SAFETY: a new mapping disturbs nothing.
    let start = unsafe { libc::mmap(0, size, protection, libc::MAP_PRIVATE_ANONYMOUS_NORESERVE, -1, 0) };
    if start == libc::MAP_FAILED { Err(Refused) } else { Ok(start) }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: the region owns its mapping.
        unsafe { libc::munmap(self.start, self.end - self.start) };
    }
}
