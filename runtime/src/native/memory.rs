//! Address space, which is reserved at the start and backed by memory only where it is touched.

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

/// Memory that starts as zeros.
pub struct Region {
    pub start: usize,
    pub end: usize,
}

impl Region {
    /// The alignment is a multiple of [`PAGE`].
    pub fn aligned(size: usize, alignment: usize) -> Option<Region> {
        let size = size.next_multiple_of(PAGE);
        let flags = libc::MAP_PRIVATE_ANONYMOUS_NORESERVE;
        // SAFETY: a new mapping disturbs nothing, and only its own ends are unmapped.
        unsafe {
            let mapping = libc::mmap(0, size + alignment, libc::PROT_READ_WRITE, flags, -1, 0);
            if mapping == libc::MAP_FAILED {
                return None;
            }
            let start = (mapping + alignment - 1) & !(alignment - 1);
            libc::munmap(mapping, start - mapping);
            libc::munmap(start + size, mapping + alignment - start);
            Some(Region { start, end: start + size })
        }
    }

    pub fn new(size: usize) -> Option<Region> {
        Region::aligned(size, PAGE)
    }

    /// Returns the memory from about `start` on to the system. Nothing there may be in use.
    pub unsafe fn release_from(&self, start: usize) {
        let start = start.next_multiple_of(PAGE);
        if start < self.end {
            libc::madvise(start, self.end - start, libc::MADV_DONTNEED);
        }
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: the region owns its mapping.
        unsafe { libc::munmap(self.start, self.end - self.start) };
    }
}
