//! What generated code calls for allocation, strings, output and the process. It has checked every index and size.

use core::ffi::CStr;
use core::mem::take;
use core::ptr::{copy, copy_nonoverlapping};

use super::libc;
use super::machine::Machine;
use super::memory::{load, store};
use super::objects::{address, bytes, contents, integer, length, number};
use super::text::Text;
use crate::abi::*;
use crate::driver::{STANDARD_ERROR, STANDARD_OUTPUT};

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_refill(state: *mut State) {
    Machine::of(state).with_heap(|heap, state, stack| heap.refill(state, stack));
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_prune_remembered(state: *mut State) {
    Machine::of(state).with_heap(|heap, state, _| heap.prune_remembered(state));
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_grow_stack(state: *mut State, frame: usize) {
    Machine::of(state).grow_stack(frame);
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lfml_array_make(state: *mut State, length: Word, item: Word) -> Word {
    let machine = Machine::of(state);
    machine.heap.held[0] = item;
    let array = machine.with_heap(|heap, state, stack| heap.allocate_array(state, stack, length >> 1));
    machine.heap.held[0] = 0;
    array
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_bytes_make(state: *mut State, length: Word) -> Word {
    let buffer = Machine::of(state).allocate_bytes(length >> 1);
    contents(buffer).write_bytes(0, length >> 1);
    buffer
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_slice(state: *mut State, source: Word, start: Word, length: Word) -> Word {
    let machine = Machine::of(state);
    machine.heap.held[0] = source;
    let string = machine.allocate_bytes(length >> 1);
    copy_nonoverlapping(contents(take(&mut machine.heap.held[0])).add(start >> 1), contents(string), length >> 1);
    string
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_append(state: *mut State, left: Word, right: Word) -> Word {
    let (left_length, right_length) = (length(left), length(right));
    if left_length == 0 || right_length == 0 {
        return if left_length == 0 { right } else { left };
    }
    let machine = Machine::of(state);
    machine.heap.held = [left, right];
    let string = machine.allocate_bytes(left_length + right_length);
    let [left, right] = take(&mut machine.heap.held);
    copy_nonoverlapping(contents(left), contents(string), left_length);
    copy_nonoverlapping(contents(right), contents(string).add(left_length), right_length);
    string
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_copy(source: Word, start: Word, length: Word, target: Word, offset: Word) {
    copy(contents(source).add(start >> 1), contents(target).add(offset >> 1), length >> 1);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_compare(left: Word, right: Word) -> Word {
    integer(bytes(left).cmp(bytes(right)) as isize)
}

fn stream_number(stream: Word) -> i32 {
    if number(stream) == 2 { STANDARD_ERROR } else { STANDARD_OUTPUT }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_write(state: *mut State, stream: Word, string: Word) {
    let cursor = (*state).output_cursor;
    if stream_number(stream) == STANDARD_OUTPUT && length(string) < WORD && cursor < (*state).output_limit {
        (cursor as *mut Word).write_unaligned(load(address(string) + WORD));
        store(&raw mut (*state).output_cursor as usize, cursor + length(string));
    } else {
        Machine::of(state).write(stream_number(stream), bytes(string));
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_write_char(state: *mut State, stream: Word, character: Word) {
    Machine::of(state).write(stream_number(stream), &[number(character) as u8]);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_flush(state: *mut State) {
    Machine::of(state).flush();
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_argument_count(state: *mut State) -> Word {
    integer(Machine::of(state).arguments.len().max(1) as isize)
}

/// A library has one argument, an empty name.
#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_argument(state: *mut State, index: Word) -> Word {
    let machine = Machine::of(state);
    let argument = machine.arguments.get(index >> 1).map_or(c"", |&argument| CStr::from_ptr(argument));
    machine.string(argument.to_bytes())
}

/// The value, or the integer 0.
#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_environment(state: *mut State, name: Word) -> Word {
    if bytes(name).iter().any(|byte| matches!(byte, 0 | b'=')) {
        return integer(0);
    }
    let value = libc::environment(CStr::from_ptr(contents(name).cast()));
    value.map_or(integer(0), |value| Machine::of(state).string(value))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_exit(state: *mut State, status: Word) -> ! {
    let status = number(status) as u8;
    Machine::of(state).exit(status.into(), Text::new(b"the program exited with status ").number(status.into()))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_uncaught(state: *mut State, description: Word) -> ! {
    let heading: &[u8] = if (*state).is_checker() { b"" } else { b"uncaught exception " };
    Machine::of(state).stop(Status::Exception, Text::new(heading).add(bytes(description)))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_fault(state: *mut State, fault: usize) -> ! {
    let machine = Machine::of(state);
    let message: &[u8] = match fault {
        fault::NAT_OVERFLOW => b"overflow: a natural number is too large",
        _ => b"internal error: reached a case that the types rule out",
    };
    machine.stop(Status::Stopped, &Text::new(message))
}
