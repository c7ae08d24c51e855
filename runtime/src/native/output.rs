//! Buffered output. The two streams share a buffer, so that what they print stays in order.

use super::libc::{self, Errno};
use super::memory::{Refused, Region};
use crate::abi::{OUTPUT_SLACK, State};
use crate::driver::{STANDARD_ERROR, STANDARD_OUTPUT};

const CAPACITY: usize = 64 << 10;

pub struct Output {
    buffer: Region,
    /// The stream that the buffered bytes are for.
    stream: i32,
    is_terminal: bool,
}

impl Output {
    pub fn new(state: &mut State) -> Result<Output, Refused> {
        let buffer = Region::new(CAPACITY + OUTPUT_SLACK)?;
        (state.output_cursor, state.output_limit) = (buffer.start, 0);
        Ok(Output { buffer, stream: STANDARD_OUTPUT, is_terminal: libc::isatty(STANDARD_OUTPUT) == 1 })
    }

    pub unsafe fn write(&mut self, state: &mut State, stream: i32, bytes: &[u8]) -> Result<(), Errno> {
        // A checker's standard output is for its driver alone. Its limit stays 0, so code always comes here.
        let stream = if state.is_checker() { STANDARD_ERROR } else { stream };
        let end = self.buffer.start + CAPACITY;
        if stream != self.stream || state.output_cursor + bytes.len() > end {
            self.flush(state)?;
            self.stream = stream;
        }
        // Someone may be watching, so each line goes out as it ends.
        let is_by_line = stream == STANDARD_ERROR || self.is_terminal;
        state.output_limit = if is_by_line { 0 } else { end };
        if bytes.len() > CAPACITY {
            return libc::write_fully(stream, bytes);
        }
        core::ptr::copy_nonoverlapping(bytes.as_ptr(), state.output_cursor as *mut u8, bytes.len());
        state.output_cursor += bytes.len();
        if is_by_line && bytes.contains(&b'\n') { self.flush(state) } else { Ok(()) }
    }

    pub unsafe fn flush(&mut self, state: &mut State) -> Result<(), Errno> {
        let size = core::mem::replace(&mut state.output_cursor, self.buffer.start) - self.buffer.start;
        libc::write_fully(self.stream, core::slice::from_raw_parts(self.buffer.start as *const u8, size))
    }
}
