//! Short texts without an allocator or `core::fmt`, which would double the size of the runtime.

use core::ffi::{CStr, c_char};

use super::libc::PATH_MAX;

/// A path and some words about it fit. What does not fit is dropped.
const CAPACITY: usize = PATH_MAX + 256;

pub struct Text {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl Text {
    pub fn new(start: &[u8]) -> Text {
        let mut text = Text { bytes: [0; CAPACITY], length: 0 };
        text.add(start);
        text
    }

    #[inline(never)]
    pub fn add(&mut self, more: &[u8]) -> &mut Text {
        // The last byte stays zero, for C.
        for (place, byte) in self.bytes[..CAPACITY - 1].iter_mut().skip(self.length).zip(more) {
            *place = *byte;
            self.length += 1;
        }
        self
    }

    #[inline(never)]
    pub fn number(&mut self, number: usize) -> &mut Text {
        if number >= 10 {
            self.number(number / 10);
        }
        self.add(&[b'0' + (number % 10) as u8])
    }

    pub fn has_room_for(&self, more: &[u8]) -> bool {
        self.length + more.len() < CAPACITY
    }

    /// A number of bytes, rounded down, in a form that a limit can be given in.
    pub fn size(&mut self, bytes: usize) -> &mut Text {
        match bytes >> 20 {
            0 => self.number(bytes >> 10).add(b"K"),
            megabytes => self.number(megabytes).add(b"M"),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        self.bytes.get(..self.length).unwrap_or_default()
    }

    pub fn as_c_string(&self) -> &CStr {
        CStr::from_bytes_until_nul(&self.bytes).unwrap_or_default()
    }

    pub fn for_c(&self) -> *const c_char {
        self.bytes.as_ptr().cast()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writes_numbers_and_sizes() {
        let mut text = Text::new(b"at ");
        text.number(0).add(b" ").number(1204).add(b" ").size(3 << 20).add(b" ").size(64 << 10);
        assert_eq!(text.bytes(), b"at 0 1204 3M 64K");
    }

    #[test]
    fn drops_what_does_not_fit() {
        assert_eq!(Text::new(&[b'x'; 2 * CAPACITY]).add(b"y").bytes(), [b'x'; CAPACITY - 1]);
    }
}
