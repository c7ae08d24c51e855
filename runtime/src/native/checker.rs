//! Running a program under the [driver](crate::driver). Each file gets a machine of its own.

use core::ffi::{CStr, c_char};
use core::mem::{take, transmute};

use super::executable::{FAILURE, catch_faults, handle_signals, program_name, report, report_statistics};
use super::files::{open, read_all};
use super::libc::{self, Errno};
use super::machine::{CLOSED_PIPE, Machine, output_failure};
use super::objects::bytes;
use super::text::Text;
use super::{progress, streams};
use crate::abi::*;
use crate::driver::{Driver, Judge, Printer, Verdict};

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_drive(state: *mut State, count: i32, arguments: *const *const c_char) -> i32 {
    let arguments = core::slice::from_raw_parts(arguments, count as usize);
    let text = |address| CStr::from_ptr(address as *const c_char).to_bytes();
    let (claim, version, takes_hints) = (text((*state).claim), text((*state).version), (*state).takes_hints != 0);
    let driver = Driver { name: program_name(arguments), claim, version, takes_hints };
    handle_signals(state);
    let mut judge = Native { state, arguments, reason: Text::new(b"") };
    let mut printer = Lines { arguments, stream: 0, line: Text::new(b""), outcome: Ok(()) };
    driver.run(arguments.iter().skip(1).map(|&word| text(word as usize)), &mut judge, &mut printer)
}

struct Native {
    state: *mut State,
    arguments: &'static [*const c_char],
    reason: Text,
}

struct Case<'a> {
    state: *mut State,
    file: &'a [u8],
    hints: Option<&'a [u8]>,
}

impl Judge for Native {
    fn judge(&mut self, file: &[u8], hints: Option<&[u8]>) -> (Verdict, &[u8]) {
        self.reason = Text::new(b"");
        // SAFETY: the state is the program's, and has no machine between two files.
        let verdict = unsafe { self.try_case(Case { state: self.state, file, hints }) };
        (verdict, self.reason.bytes())
    }
}

impl Native {
    unsafe fn try_case(&mut self, mut case: Case) -> Verdict {
        if Machine::create(self.state, false, &mut self.reason).is_err() {
            return Verdict::Failed;
        }
        Machine::of(self.state).arguments = self.arguments;
        catch_faults(self.state);
        progress::start();
        let status = Machine::run(self.state, read_and_call, &raw mut case as usize);
        progress::stop();
        let machine = Machine::of(self.state);
        _ = machine.output.flush(machine.state);
        report_statistics(machine);
        let verdict = match status {
            Status::Ok => Verdict::Accepted,
            Status::Exception => Verdict::Rejected,
            Status::Stopped if machine.exit_status.is_some() => Verdict::Rejected,
            Status::BadArgument => Verdict::Unreadable,
            Status::Stopped | Status::OutOfMemory | Status::OutOfStack => Verdict::Failed,
        };
        self.reason.add(machine.message.bytes());
        Machine::destroy(self.state);
        verdict
    }
}

/// All of the file is read before any of the program runs.
unsafe extern "C" fn read_and_call(case: usize) -> Status {
    let &Case { state, file, hints } = &*(case as *const Case);
    let machine = Machine::of(state);
    let text = read_all(machine, name_of(file), open_argument(file));
    machine.heap.held[1] = or_stop(machine, text);
    let mut stream = 0;
    if let Some(hints) = hints {
        stream = streams::of_file(machine, name_of(hints), open_argument(hints));
        or_stop(machine, stream);
    }
    let parameters = [take(&mut machine.heap.held[1]), stream];
    transmute::<usize, Entry>((*state).start)(parameters.as_ptr());
    Status::Ok
}

fn open_argument(path: &[u8]) -> Result<i32, Errno> {
    if path == b"-" { Ok(0) } else { open(path) }
}

fn name_of(path: &[u8]) -> &[u8] {
    if path == b"-" { b"standard input" } else { path }
}

unsafe fn or_stop(machine: &mut Machine, result: Word) -> Word {
    if result & KIND_MASK == FAILED {
        machine.stop(Status::BadArgument, &Text::new(bytes(result)));
    }
    result
}

/// Gathers a line, so that it usually takes one write.
struct Lines {
    arguments: &'static [*const c_char],
    stream: i32,
    line: Text,
    outcome: Result<(), Errno>,
}

impl Lines {
    fn write(&mut self, more: &[u8]) {
        for part in [self.line.bytes(), more] {
            self.outcome = self.outcome.and_then(|()| libc::write_fully(self.stream, part));
        }
        self.line = Text::new(b"");
    }
}

impl Printer for Lines {
    fn print(&mut self, stream: i32, bytes: &[u8]) {
        self.stream = stream;
        if self.line.has_room_for(bytes) { _ = self.line.add(bytes) } else { self.write(bytes) }
    }

    fn flush(&mut self) -> Result<(), i32> {
        self.write(b"");
        self.outcome.map_err(|cause| {
            if cause == Errno(libc::EPIPE) {
                return CLOSED_PIPE;
            }
            // SAFETY: they are the process's arguments.
            unsafe { report(self.arguments, &output_failure(cause)) };
            FAILURE
        })
    }
}
