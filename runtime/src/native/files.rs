//! Reading and writing whole files. A failure returns its message, with the kind [`FAILED`].

use core::ffi::{CStr, c_char};

use super::libc::{self, Errno, FileStatus};
use super::machine::Machine;
use super::objects::{bytes, contents, frame_bytes, integer};
use super::text::Text;
use crate::abi::*;

/// `name` may be in the heap.
unsafe fn failure(machine: &mut Machine, name: &[u8], cause: Errno) -> Word {
    let name = name.get(..libc::PATH_MAX).unwrap_or(name);
    machine.string(Text::new(name).add(b": ").add(cause.describe()).bytes()) | FAILED
}

/// A string's padding ends it for C.
unsafe fn path_for_c(path: Word) -> Result<*const c_char, Errno> {
    match bytes(path) {
        path if path.contains(&0) => Err(Errno(libc::EINVAL)),
        path if path.len() >= libc::PATH_MAX => Err(Errno(libc::ENAMETOOLONG)),
        _ => Ok(contents(path).cast()),
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_read_file(state: *mut State, path: Word) -> Word {
    let machine = Machine::of(state);
    let name = Text::new(bytes(path));
    let outcome = path_for_c(path).and_then(|path| Errno::check(libc::open(path, libc::O_CLOEXEC))).and_then(|file| {
        let outcome = read_rest(machine, file);
        libc::close(file);
        outcome
    });
    conclude_read(machine, name.bytes(), outcome)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_read_input(state: *mut State) -> Word {
    let machine = Machine::of(state);
    // A prompt shows before we wait.
    machine.flush();
    let outcome = read_rest(machine, 0);
    conclude_read(machine, b"standard input", outcome)
}

unsafe fn conclude_read(machine: &mut Machine, name: &[u8], outcome: Result<Option<Word>, Errno>) -> Word {
    match outcome {
        Ok(Some(string)) => string,
        Ok(None) => machine.out_of_memory(),
        Err(cause) => failure(machine, name, cause),
    }
}

/// Reads straight to the end of the old space, so that even a pipe of unknown length is never copied.
/// Gives `None` if the contents do not fit.
unsafe fn read_rest(machine: &mut Machine, file: i32) -> Result<Option<Word>, Errno> {
    let mut status = FileStatus::default();
    libc::statx(file, c"".as_ptr(), libc::AT_EMPTY_PATH, libc::STATX_BASIC_STATS, &mut status);
    // Without a size, expect the worst, which frees all that can be freed first.
    let expected = if is_regular(&status) { status.size as usize } else { machine.heap.limit };
    let Ok((address, room)) = machine.heap.begin_old(machine.state, &machine.stack, expected) else { return Ok(None) };
    let capacity = room.saturating_sub(2 * WORD);
    let length = libc::read_fully(file, core::slice::from_raw_parts_mut((address + WORD) as *mut u8, capacity))?;
    if length == capacity {
        return Ok(None);
    }
    machine.heap.finish_old(words_for_bytes(length) * WORD);
    Ok(Some(frame_bytes(address, length)))
}

fn is_regular(status: &FileStatus) -> bool {
    status.mode & libc::S_IFMT == libc::S_IFREG
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lfml_write_file(state: *mut State, path: Word, text: Word) -> Word {
    let machine = Machine::of(state);
    // The path may be a name for standard output.
    machine.flush();
    match path_for_c(path).and_then(|path| write_file(path, bytes(text))) {
        Ok(()) => integer(0),
        Err(cause) => failure(machine, bytes(path), cause),
    }
}

unsafe fn write_file(path: *const c_char, text: &[u8]) -> Result<(), Errno> {
    let mut status = FileStatus::default();
    if libc::statx(libc::AT_FDCWD, path, 0, libc::STATX_BASIC_STATS, &mut status) < 0 {
        return replace_file(path, text, None);
    }
    if !is_regular(&status) {
        // A device or a pipe cannot be replaced.
        return write_and_close(Errno::check(libc::open(path, libc::O_WRONLY | libc::O_CLOEXEC))?, text);
    }
    Errno::check(libc::access(path, libc::W_OK))?;
    // A symbolic link stays one.
    let mut resolved = [0; libc::PATH_MAX];
    if libc::realpath(path, resolved.as_mut_ptr()).is_null() {
        return Err(Errno::last());
    }
    replace_file(resolved.as_ptr(), text, Some(status.mode & !libc::S_IFMT))
}

/// Writes beside the path and then renames, so that a failure leaves the old file.
unsafe fn replace_file(path: *const c_char, text: &[u8], mode: Option<u16>) -> Result<(), Errno> {
    let name = CStr::from_ptr(path).to_bytes();
    let folder = name.iter().rposition(|&byte| byte == b'/').and_then(|slash| name.get(..=slash));
    let mut temporary = Text::new(folder.unwrap_or_default());
    // The address of the text tells apart libraries that write at the same time.
    temporary.add(b".lfml-").number(libc::getpid() as usize).add(b"-").number(text.as_ptr() as usize);

    let flags = libc::O_WRONLY | libc::O_CREAT | libc::O_EXCL | libc::O_CLOEXEC;
    let file = Errno::check(libc::open(temporary.for_c(), flags, 0o666))?;
    if let Some(mode) = mode {
        libc::fchmod(file, mode.into());
    }
    let outcome = write_and_close(file, text).and_then(|()| Errno::check(libc::rename(temporary.for_c(), path)));
    if outcome.is_err() {
        libc::unlink(temporary.for_c());
    }
    outcome.map(drop)
}

unsafe fn write_and_close(file: i32, text: &[u8]) -> Result<(), Errno> {
    let written = libc::write_fully(file, text);
    written.and(Errno::check(libc::close(file)).map(drop))
}
