//! A bit for each word of the old space, in groups of 64.

use super::super::memory::words;
use crate::abi::WORD;

/// The address of the bits. It is a copy so that a collection can keep it in a register.
#[derive(Clone, Copy)]
pub struct Bitmap(pub usize);

impl Bitmap {
    pub fn size(bits: usize) -> usize {
        (bits / 64 + 2) * WORD
    }

    #[inline(always)]
    fn place(self, group: usize) -> *mut u64 {
        (self.0 + group * WORD) as *mut u64
    }

    #[inline(always)]
    pub unsafe fn group(self, group: usize) -> u64 {
        *self.place(group)
    }

    #[inline(always)]
    pub unsafe fn get(self, bit: usize) -> bool {
        self.group(bit / 64) >> (bit % 64) & 1 != 0
    }

    /// Sets `count` bits.
    #[inline(always)]
    pub unsafe fn set(self, first: usize, count: usize) {
        if first % 64 + count < 64 {
            *self.place(first / 64) |= ((1 << count) - 1) << (first % 64);
        } else {
            self.set_to_group_end(first, count);
        }
    }

    /// Sets bits that reach the end of their first group.
    #[cold]
    #[inline(never)]
    unsafe fn set_to_group_end(self, first: usize, count: usize) {
        let end = first + count;
        *self.place(first / 64) |= u64::MAX << (first % 64);
        if end / 64 > first / 64 + 1 {
            words(self.place(first / 64 + 1) as usize, end / 64 - first / 64 - 1).fill(usize::MAX);
        }
        *self.place(end / 64) |= (1 << (end % 64)) - 1;
    }

    /// Writes only where a bit is set, so that untouched pages need no memory.
    pub unsafe fn clear_group(self, group: usize) {
        if self.group(group) != 0 {
            *self.place(group) = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Bitmap;

    #[test]
    fn sets_exactly_the_range() {
        let mut bits = [0_u64; 8];
        let bitmap = Bitmap(bits.as_mut_ptr() as usize);
        for (first, count) in [0, 1, 62, 63, 64, 100].into_iter().flat_map(|first| (1..200).map(move |n| (first, n))) {
            // SAFETY: every bit is below 512.
            unsafe {
                bitmap.set(first, count);
                assert!((0..512).all(|bit| bitmap.get(bit) == (first..first + count).contains(&bit)));
                (0..8).for_each(|group| bitmap.clear_group(group));
            }
        }
    }
}
