//! Reading and initialising the objects that [`crate::abi`] lays out.

use super::memory::{load, store};
use crate::abi::*;

pub fn integer(number: isize) -> Word {
    (number << 1) as Word
}

pub fn number(integer: Word) -> isize {
    integer as isize >> 1
}

pub fn address(pointer: Word) -> usize {
    pointer & ADDRESS_MASK
}

/// The same pointer, to the object's new place.
pub fn moved(pointer: Word, new_address: usize) -> Word {
    pointer & !ADDRESS_MASK | new_address
}

pub fn cell_words(pointer: Word) -> usize {
    ((pointer & ((1 << TAG_SHIFT) - 1)) >> SIZE_SHIFT) + 1
}

pub fn is_cell_of(words: usize, pointer: Word) -> bool {
    pointer & ((1 << TAG_SHIFT) - 1) & !ADDRESS_MASK == (words - 1) << SIZE_SHIFT | CELL
}

#[inline(always)]
pub unsafe fn size_in_words(pointer: Word) -> usize {
    match pointer & KIND_MASK {
        CELL => cell_words(pointer),
        ARRAY => length(pointer) + 1,
        _ => words_for_bytes(length(pointer)),
    }
}

/// Of an array, a string or a byte buffer.
pub unsafe fn length(pointer: Word) -> usize {
    load(address(pointer)) >> 1
}

pub fn contents(pointer: Word) -> *mut u8 {
    (address(pointer) + WORD) as *mut u8
}

/// Valid until the next allocation.
pub unsafe fn bytes<'a>(string: Word) -> &'a [u8] {
    core::slice::from_raw_parts(contents(string), length(string))
}

/// Writes the length and the padding of a string, and leaves its contents as they are.
pub unsafe fn frame_bytes(address: usize, length: usize) -> Word {
    store(address, integer(length as isize));
    let last = address + (words_for_bytes(length) - 1) * WORD;
    store(last, load(last) & ((1 << (length % WORD * 8)) - 1));
    address | BYTES
}
