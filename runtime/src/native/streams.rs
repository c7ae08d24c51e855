//! Input that is read piece by piece.
//!
//! A stream is an array of a string and two integers: a file's name and its descriptor, or else all of the contents,
//! [`IN_MEMORY`] and how much of them has been read.

use core::ptr::copy_nonoverlapping;

use super::files::{failure, open_for_program, standard_input};
use super::libc::{self, Errno, FileStatus};
use super::machine::Machine;
use super::memory::words;
use super::objects::{address, bytes, contents, integer, length, number};
use super::primitives::lfml_array_make;
use super::progress;
use super::text::Text;
use crate::abi::*;

const IN_MEMORY: i32 = -1;
const CLOSED: i32 = -2;

const STRING: usize = 0;
const FILE: usize = 1;
const POSITION: usize = 2;
const FIELDS: usize = 3;

unsafe fn fields<'a>(stream: Word) -> &'a mut [Word] {
    words(address(stream) + WORD, FIELDS)
}

unsafe fn make(state: *mut State, string: Word, file: i32) -> Word {
    let stream = lfml_array_make(state, integer(FIELDS as isize), string);
    (fields(stream)[FILE], fields(stream)[POSITION]) = (integer(file as isize), integer(0));
    stream
}

/// A folder can be opened, so it is refused here and not at the first read. The name must not be in the heap.
pub unsafe fn of_file(machine: &mut Machine, name: &[u8], file: Result<i32, Errno>) -> Word {
    match file {
        Ok(file) if FileStatus::of_file(file).is_ok_and(|status| status.is_folder()) => {
            libc::close_unless_standard(file);
            failure(machine, name, Errno(libc::EISDIR))
        }
        Ok(file) => {
            let name = machine.string(name);
            make(machine.state, name, file)
        }
        Err(cause) => failure(machine, name, cause),
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_stream_open(state: *mut State, path: Word) -> Word {
    of_file(Machine::of(state), Text::new(bytes(path)).bytes(), open_for_program(&*state, bytes(path)))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_stream_input(state: *mut State) -> Word {
    of_file(Machine::of(state), b"standard input", standard_input(&*state))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_stream_of_string(state: *mut State, string: Word) -> Word {
    make(state, string, IN_MEMORY)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_stream_read(state: *mut State, stream: Word, buffer: Word, start: Word, room: Word) -> Word {
    let (machine, fields) = (Machine::of(state), fields(stream));
    let (target, room) = (contents(buffer).add(start >> 1), room >> 1);
    let count = match number(fields[FILE]) as i32 {
        CLOSED => 0,
        IN_MEMORY => {
            let position = fields[POSITION] >> 1;
            let count = room.min(length(fields[STRING]) - position);
            copy_nonoverlapping(contents(fields[STRING]).add(position), target, count);
            fields[POSITION] = integer((position + count) as isize);
            count
        }
        file => {
            // A prompt shows before we wait.
            machine.flush();
            match libc::read_some(file, core::slice::from_raw_parts_mut(target, room)) {
                Ok(count) => count,
                Err(cause) => return failure(machine, bytes(fields[STRING]), cause),
            }
        }
    };
    progress::count_streamed(count);
    integer(count as isize)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_stream_close(stream: Word) {
    let file = core::mem::replace(&mut fields(stream)[FILE], integer(CLOSED as isize));
    libc::close_unless_standard(number(file) as i32);
}
