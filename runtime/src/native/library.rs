//! Calls from C into a program that was built as a library.
//!
//! A library installs no signal handler and never ends the process.

use core::slice;

use super::executable::start;
use super::libc;
use super::machine::{Machine, output_failure};
use super::memory::{load, store};
use super::objects::{bytes, contents, frame_bytes, integer, number};
use super::text::Text;
use crate::abi::*;

/// `lfml_string` in C.
#[repr(C)]
struct OwnedString {
    data: usize,
    size: usize,
}

struct Call<'a> {
    state: *mut State,
    entry: Entry,
    parameters: &'a [ExportType],
    /// As C passed them, a string as its address and size. They are replaced by values, from the start.
    arguments: usize,
    result: Word,
}

/// `signature` has `count` parameters and then the result. `result` and `error` may be null.
#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_call(
    state: *mut State,
    entry: Entry,
    signature: *const ExportType,
    count: usize,
    arguments: usize,
    result: usize,
    error: *mut u8,
) -> Status {
    let mut call = Call { state, entry, parameters: slice::from_raw_parts(signature, count), arguments, result: 0 };
    let mut message = Text::new(b"");
    libc::pthread_mutex_lock(&raw mut (*state).lock);
    let outcome = run_call(&mut call, &mut message)
        .and_then(|()| deliver(call.result, *signature.add(count), result, &mut message));
    libc::pthread_mutex_unlock(&raw mut (*state).lock);
    if !error.is_null() {
        let length = message.bytes().len().min(MESSAGE_SIZE - 1);
        core::ptr::copy_nonoverlapping(message.bytes().as_ptr(), error, length);
        *error.add(length) = 0;
    }
    outcome.err().unwrap_or(Status::Ok)
}

unsafe fn run_call(call: &mut Call, message: &mut Text) -> Result<(), Status> {
    let state = call.state;
    let mut status = Status::Ok;
    if (*state).machine == 0 {
        Machine::create(state, true, message)?;
        status = Machine::run(state, start, state as usize);
    }
    let has_started = status == Status::Ok;
    if has_started {
        status = Machine::run(state, convert_and_call, &raw mut *call as usize);
    }

    let machine = Machine::of(state);
    match machine.output.flush(machine.state) {
        Err(cause) if status == Status::Ok => (status, machine.message) = (Status::Stopped, output_failure(cause)),
        _ if status == Status::Ok => return Ok(()),
        _ => {}
    }
    message.add(machine.message.bytes());
    // The program could not tidy up after anything but an exception, so the next call starts it again.
    if !has_started || !matches!(status, Status::Exception | Status::BadArgument) {
        Machine::destroy(state);
    }
    Err(status)
}

unsafe extern "C" fn convert_and_call(call: usize) -> Status {
    let call = &mut *(call as *mut Call);
    let machine = Machine::of(call.state);
    // One allocation holds all the strings, so that none moves while the next is made.
    let size = check_arguments(call, machine);
    let mut free = machine.with_heap(|heap, state, stack| heap.allocate(state, stack, size));
    let mut from = call.arguments;
    for (position, &parameter) in call.parameters.iter().enumerate() {
        let mut value = integer(load(from) as isize);
        if parameter == ExportType::String {
            let (data, length) = (load(from), load(from + WORD));
            value = frame_bytes(free, length);
            core::ptr::copy_nonoverlapping(data as *const u8, contents(value), length);
            free += words_for_bytes(length) * WORD;
            from += WORD;
        }
        from += WORD;
        store(call.arguments + position * WORD, value);
    }
    call.result = (call.entry)(call.arguments as *const Word);
    Status::Ok
}

/// Returns the bytes that the strings will take.
unsafe fn check_arguments(call: &Call, machine: &mut Machine) -> usize {
    let (mut from, mut size) = (call.arguments, 0);
    for (position, &parameter) in call.parameters.iter().enumerate() {
        let argument = load(from);
        let problem: &[u8] = if parameter == ExportType::String {
            from += WORD;
            let length = load(from);
            size += words_for_bytes(length.min(MAX_LENGTH)) * WORD;
            if argument == 0 && length > 0 { b" is a null pointer" } else { b"" }
        } else if number(integer(argument as isize)) != argument as isize {
            b" does not fit in 63 bits"
        } else {
            b""
        };
        if !problem.is_empty() {
            machine.stop(Status::BadArgument, Text::new(b"argument ").number(position + 1).add(problem));
        }
        from += WORD;
    }
    size
}

unsafe fn deliver(value: Word, type_: ExportType, place: usize, message: &mut Text) -> Result<(), Status> {
    match type_ {
        _ if place == 0 => {}
        ExportType::Unit => {}
        ExportType::Int => *(place as *mut isize) = number(value),
        ExportType::Bool | ExportType::Char => *(place as *mut u8) = number(value) as u8,
        ExportType::String => {
            let size = bytes(value).len();
            let data = libc::malloc(size + 1);
            if data == 0 {
                message.add(b"out of memory: cannot allocate the result");
                return Err(Status::OutOfMemory);
            }
            // The first byte of the padding ends it for C.
            core::ptr::copy_nonoverlapping(contents(value), data as *mut u8, size + 1);
            *(place as *mut OwnedString) = OwnedString { data, size };
        }
    }
    Ok(())
}
