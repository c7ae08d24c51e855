//! Running a program as a process of its own.

use core::ffi::{CStr, c_char};
use core::mem::transmute;

use super::libc::{self, Errno};
use super::machine::{CLOSED_PIPE, Machine, output_failure};
use super::memory::Region;
use super::system::is_watched;
use super::text::Text;
use crate::abi::{Entry, State, Status};
use crate::driver::STANDARD_ERROR;

/// The exit status after an uncaught exception or an exhausted limit.
pub const FAILURE: i32 = 70;

/// For the signal handler. Only an executable sets it, before it installs that.
static mut RUNNING: *mut State = core::ptr::null_mut();

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_main(state: *mut State, count: i32, arguments: *const *const c_char) -> i32 {
    let arguments = core::slice::from_raw_parts(arguments, count as usize);
    let mut message = Text::new(b"");
    if Machine::create(state, false, &mut message).is_err() {
        report(arguments, &message);
        return FAILURE;
    }
    Machine::of(state).arguments = arguments;
    handle_signals(state);
    catch_faults(state);

    let outcome = Machine::run(state, start, state as usize);
    let machine = Machine::of(state);
    let mut status = if outcome == Status::Ok { Some(0) } else { machine.exit_status };
    match machine.output.flush(machine.state) {
        Err(Errno(libc::EPIPE)) if status.is_some() => status = Some(CLOSED_PIPE),
        Err(cause) if status.is_some() => (status, machine.message) = (None, output_failure(cause)),
        _ => {}
    }
    if status.is_none() {
        report(arguments, &machine.message);
    }
    report_statistics(machine);
    status.unwrap_or(FAILURE)
}

pub unsafe extern "C" fn start(state: usize) -> Status {
    transmute::<usize, Entry>((*(state as *const State)).start)(core::ptr::null());
    Status::Ok
}

pub unsafe fn program_name(arguments: &[*const c_char]) -> &[u8] {
    let path = arguments.first().map_or(&b"lfml"[..], |&path| CStr::from_ptr(path).to_bytes());
    path.rsplit(|&byte| byte == b'/').next().unwrap_or(path)
}

pub unsafe fn report(arguments: &[*const c_char], message: &Text) {
    for part in [program_name(arguments), b": ", message.bytes(), b"\n"] {
        _ = libc::write_fully(STANDARD_ERROR, part);
    }
}

pub unsafe fn report_statistics(machine: &Machine) {
    if !machine.settings.statistics {
        return;
    }
    let statistics = &machine.heap.statistics;
    let mut text = Text::new(b"");
    text.number(statistics.minor_collections).add(b" minor collections copied ").size(statistics.copied);
    text.add(b"; ");
    text.number(statistics.major_collections).add(b" major collections marked ").size(statistics.marked);
    text.add(b"; the old space reached ").size(statistics.peak.max(machine.heap.old_size()));
    report(machine.arguments, &text);
}

/// Turns the signals that the program could bring upon itself into errors.
pub unsafe fn handle_signals(state: *mut State) {
    RUNNING = state;
    libc::signal(libc::SIGPIPE, libc::SIG_IGN);
    libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    let Ok(stack) = Region::new(256 << 10) else { return };
    libc::sigaltstack(&libc::SignalStack { start: stack.start, flags: 0, size: stack.size() }, 0);
    core::mem::forget(stack);
    let action = libc::SignalAction { handler: on_fault, mask: [0; 16], flags: libc::SA_SIGINFO_ONSTACK, restorer: 0 };
    libc::sigaction(libc::SIGSEGV, &action, 0);
}

/// Lets the stack of a new machine grow.
pub unsafe fn catch_faults(state: *mut State) {
    if is_watched() {
        let machine = Machine::of(state);
        _ = machine.stack.deepen(machine.state, usize::MAX);
    }
    // The parent, or an earlier machine that ran out of stack, may have left it blocked.
    libc::sigprocmask(libc::SIG_UNBLOCK, &libc::signal_set(&[libc::SIGSEGV]), &mut [0; 16]);
}

/// Unless the stack can grow it does not return, which leaves the signal blocked.
unsafe extern "C" fn on_fault(_: i32, information: &libc::SignalInformation) {
    let machine = Machine::of(RUNNING);
    if machine.stack.contains(information.address) {
        return machine.grow_stack(information.address);
    }
    machine.stop(Status::Stopped, &Text::new(b"internal error: invalid memory access"))
}
