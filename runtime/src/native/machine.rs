//! Everything that a running program owns, and the ways in which it stops.

use core::ffi::c_char;

use super::control::{self, Body};
use super::heap::Heap;
use super::libc::{self, Errno};
use super::memory::{Exhausted, Refused, Region};
use super::objects::{contents, frame_bytes};
use super::output::Output;
use super::settings::Settings;
use super::stack::Stack;
use super::text::Text;
use crate::abi::*;

/// The status that a shell shows for a program whose reader has gone.
pub const CLOSED_PIPE: i32 = 128 + libc::SIGPIPE;

const REFUSAL: &[u8] = b"the system has no more memory to give";

pub struct Machine {
    pub state: &'static mut State,
    pub heap: Heap,
    pub stack: Stack,
    pub output: Output,
    pub settings: Settings,
    pub arguments: &'static [*const c_char],
    /// Why the last run stopped.
    pub message: Text,
    /// The status that it asked for, if it stopped without failing.
    pub exit_status: Option<i32>,
    way_back: usize,
}

impl Machine {
    /// Sets up `state.machine`, or explains in `message`. A checked stack is one whose limit the code tests itself.
    pub unsafe fn create(state: *mut State, is_stack_checked: bool, message: &mut Text) -> Result<(), Status> {
        let mut settings = Settings::from_environment().map_err(|name| {
            message.add(name.to_bytes()).add(b" must be a size, such as 512M or 4G");
            Status::BadArgument
        })?;
        let place = libc::malloc(size_of::<Machine>());
        // The limits are lowered for as long as the system refuses their address space.
        while place == 0 || Machine::reserve(place as *mut Machine, &mut *state, settings, is_stack_checked).is_err() {
            if place == 0 || !settings.shrink() {
                libc::free(place);
                message.add(b"out of memory: cannot reserve address space for the heap and the stack");
                return Err(Status::OutOfMemory);
            }
        }
        (*state).machine = place;
        Ok(())
    }

    /// It builds in place and is never inlined, because it runs on the stack of a library's host, which may be small.
    #[inline(never)]
    unsafe fn reserve(
        place: *mut Machine,
        state: &'static mut State,
        settings: Settings,
        is_stack_checked: bool,
    ) -> Result<(), Refused> {
        // The heap goes first, since aligning its nursery takes extra address space for a moment.
        let heap = Heap::new(state, settings)?;
        let (stack, output) = (Stack::new(state, settings.stack_limit, is_stack_checked)?, Output::new(state)?);
        drop(Region::reserve(heap.elbow_room())?);
        let message = Text::new(b"");
        place.write(Machine {
            state,
            heap,
            stack,
            output,
            settings,
            arguments: &[],
            message,
            exit_status: None,
            way_back: 0,
        });
        Ok(())
    }

    /// Frees everything, and leaves the state as it was before the first call.
    pub unsafe fn destroy(state: *mut State) {
        let place = core::mem::take(&mut (*state).machine);
        (place as *mut Machine).drop_in_place();
        libc::free(place);
        state.add(1).cast::<Word>().write_bytes(0, (*state).global_count);
    }

    /// Each call from generated code borrows the machine afresh, and none calls back into generated code.
    pub unsafe fn of(state: *mut State) -> &'static mut Machine {
        &mut *((*state).machine as *mut Machine)
    }

    /// Runs `body` on the program's stack, until it returns or the program stops.
    pub unsafe fn run(state: *mut State, body: Body, argument: usize) -> Status {
        let machine = (*state).machine as *mut Machine;
        (*state).innermost_frame = 0;
        (*machine).exit_status = None;
        control::enter(argument, body, (*machine).stack.top(), &raw mut (*machine).way_back)
    }

    #[cold]
    pub unsafe fn stop(&mut self, status: Status, message: &Text) -> ! {
        self.message = Text::new(message.bytes());
        control::escape(status, self.way_back)
    }

    pub unsafe fn exit(&mut self, status: i32, message: &Text) -> ! {
        self.exit_status = Some(status);
        self.stop(Status::Stopped, message)
    }

    /// Makes the stack reach an address, or stops.
    #[cold]
    pub unsafe fn grow_stack(&mut self, address: usize) {
        let Err(cause) = self.stack.grow_to(self.state, address) else { return };
        let mut message = Text::new(b"out of stack: ");
        match cause {
            Exhausted::Limit => message.add(b"the limit is ").size(self.stack.size).add(b"; LFML_STACK_LIMIT sets it"),
            Exhausted::Refused => message.add(REFUSAL),
        };
        self.stop(Status::OutOfStack, &message)
    }

    #[cold]
    pub unsafe fn out_of_memory(&mut self, cause: Exhausted) -> ! {
        let mut message = Text::new(b"out of memory: ");
        match cause {
            Exhausted::Limit => {
                message.add(b"the heap limit is ").size(self.heap.limit).add(b"; LFML_HEAP_LIMIT sets it")
            }
            Exhausted::Refused => message.add(REFUSAL),
        };
        self.stop(Status::OutOfMemory, &message)
    }

    #[inline(always)]
    pub unsafe fn with_heap<T>(
        &mut self,
        act: impl FnOnce(&mut Heap, &mut State, &Stack) -> Result<T, Exhausted>,
    ) -> T {
        act(&mut self.heap, self.state, &self.stack).unwrap_or_else(|cause| self.out_of_memory(cause))
    }

    /// A string whose contents are yet to be written. Any object may move.
    #[inline(always)]
    pub unsafe fn allocate_bytes(&mut self, length: usize) -> Word {
        let size = words_for_bytes(length) * WORD;
        frame_bytes(self.with_heap(|heap, state, stack| heap.allocate(state, stack, size)), length)
    }

    /// The bytes must not be in the heap.
    pub unsafe fn string(&mut self, bytes: &[u8]) -> Word {
        let string = self.allocate_bytes(bytes.len());
        core::ptr::copy_nonoverlapping(bytes.as_ptr(), contents(string), bytes.len());
        string
    }

    pub unsafe fn write(&mut self, stream: i32, bytes: &[u8]) {
        self.output.write(self.state, stream, bytes).unwrap_or_else(|cause| self.cannot_write(cause));
    }

    pub unsafe fn flush(&mut self) {
        self.output.flush(self.state).unwrap_or_else(|cause| self.cannot_write(cause));
    }

    #[cold]
    unsafe fn cannot_write(&mut self, cause: Errno) -> ! {
        self.exit_status = (cause == Errno(libc::EPIPE)).then_some(CLOSED_PIPE);
        self.stop(Status::Stopped, &output_failure(cause))
    }
}

pub fn output_failure(cause: Errno) -> Text {
    let mut message = Text::new(b"cannot write the output: ");
    message.add(cause.describe());
    message
}
