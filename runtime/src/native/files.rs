//! Reading and writing whole files. A failure returns its message, with the kind [`FAILED`].

use super::libc::{self, Errno, FileStatus};
use super::machine::Machine;
use super::memory::Exhausted;
use super::objects::{bytes, frame_bytes, integer};
use super::replace::replace;
use super::text::Text;
use crate::abi::*;

/// The heap is committed for so many bytes at a time, once a file is longer than it said.
const PIECE: usize = 4 << 20;

/// `name` may be in the heap.
pub unsafe fn failure(machine: &mut Machine, name: &[u8], cause: Errno) -> Word {
    let name = name.get(..libc::PATH_MAX).unwrap_or(name);
    machine.string(Text::new(name).add(b": ").add(cause.describe()).bytes()) | FAILED
}

fn path_for_c(path: &[u8]) -> Result<Text, Errno> {
    match path {
        _ if path.contains(&0) => Err(Errno(libc::EINVAL)),
        _ if path.len() >= libc::PATH_MAX => Err(Errno(libc::ENAMETOOLONG)),
        _ => Ok(Text::new(path)),
    }
}

pub fn open(path: &[u8]) -> Result<i32, Errno> {
    let path = path_for_c(path)?;
    // SAFETY: the path is a C string.
    Errno::check(unsafe { libc::open(path.for_c(), libc::O_CLOEXEC) })
}

/// A checker may open only regular files. From a pipe it could take bytes that the driver has yet to read.
pub unsafe fn open_for_program(state: &State, path: &[u8]) -> Result<i32, Errno> {
    if state.is_checker() && !FileStatus::of_path(path_for_c(path)?.for_c(), 0)?.is_regular() {
        return Err(Errno(libc::EPERM));
    }
    open(path)
}

pub fn standard_input(state: &State) -> Result<i32, Errno> {
    if state.is_checker() { Err(Errno(libc::EPERM)) } else { Ok(0) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_read_file(state: *mut State, path: Word) -> Word {
    read_all(Machine::of(state), Text::new(bytes(path)).bytes(), open_for_program(&*state, bytes(path)))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_read_input(state: *mut State) -> Word {
    let machine = Machine::of(state);
    // A prompt shows before we wait.
    machine.flush();
    let file = standard_input(machine.state);
    read_all(machine, b"standard input", file)
}

enum Unread {
    Failed(Errno),
    TooLarge(Exhausted),
}

/// The name must not be in the heap.
pub unsafe fn read_all(machine: &mut Machine, name: &[u8], file: Result<i32, Errno>) -> Word {
    let outcome = file.map_err(Unread::Failed).and_then(|file| {
        let outcome = read_rest(machine, file);
        libc::close_unless_standard(file);
        outcome
    });
    match outcome {
        Ok(string) => string,
        Err(Unread::TooLarge(cause)) => machine.out_of_memory(cause),
        Err(Unread::Failed(cause)) => failure(machine, name, cause),
    }
}

/// Reads straight to the end of the old space, so that even a pipe of unknown length is never copied.
unsafe fn read_rest(machine: &mut Machine, file: i32) -> Result<Word, Unread> {
    let size = FileStatus::of_file(file).ok().filter(FileStatus::is_regular).map(|status| status.size as usize);
    // Without a size, expect the worst, which frees all that can be freed first.
    let expected = size.unwrap_or(machine.heap.limit);
    let (address, room) = machine.heap.begin_old(machine.state, &machine.stack, expected).map_err(Unread::TooLarge)?;
    let capacity = room.saturating_sub(2 * WORD);
    let (mut length, mut wanted) = (0, size.map_or(PIECE, |size| size + 1).min(capacity));
    loop {
        machine.heap.commit_old(wanted + 2 * WORD).map_err(|refused| Unread::TooLarge(refused.into()))?;
        machine.heap.expect_old(size.unwrap_or(0));
        let piece = core::slice::from_raw_parts_mut((address + WORD + length) as *mut u8, wanted - length);
        length += libc::read_fully(file, piece).map_err(Unread::Failed)?;
        if length < wanted {
            machine.heap.finish_old(words_for_bytes(length) * WORD);
            return Ok(frame_bytes(address, length));
        } else if length == capacity {
            return Err(Unread::TooLarge(Exhausted::Limit));
        }
        wanted = (length + PIECE).min(capacity);
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_write_file(state: *mut State, path: Word, text: Word) -> Word {
    let machine = Machine::of(state);
    // The path may be a name for standard output.
    machine.flush();
    match path_for_c(bytes(path)).and_then(|_| replace(bytes(path), bytes(text))) {
        Ok(()) => integer(0),
        Err(cause) => failure(machine, bytes(path), cause),
    }
}
