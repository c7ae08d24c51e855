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

    /// Sets `count` bits, which is at least one.
    #[inline(always)]
    pub unsafe fn set(self, first: usize, count: usize) {
        let last = first + count - 1;
        let (from_first, up_to_last) = (u64::MAX << (first % 64), u64::MAX >> (63 - last % 64));
        if first / 64 == last / 64 {
            *self.place(first / 64) |= from_first & up_to_last;
        } else {
            *self.place(first / 64) |= from_first;
            words(self.place(first / 64 + 1) as usize, last / 64 - first / 64 - 1).fill(usize::MAX);
            *self.place(last / 64) |= up_to_last;
        }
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
