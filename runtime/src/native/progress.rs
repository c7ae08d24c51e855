//! A line on the terminal, each second, once a checker has been working for a while.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::libc;
use super::text::Text;
use crate::driver::STANDARD_ERROR;

const SILENT_SECONDS: usize = 1;
const ERASE_LINE: &[u8] = b"\r\x1b[K";

static SECONDS: AtomicUsize = AtomicUsize::new(0);
static STREAMED: AtomicUsize = AtomicUsize::new(0);

pub fn count_streamed(bytes: usize) {
    STREAMED.store(STREAMED.load(Relaxed) + bytes, Relaxed);
}

pub fn start() {
    if libc::isatty(STANDARD_ERROR) == 1 {
        STREAMED.store(0, Relaxed);
        let flags = libc::SA_SIGINFO_ONSTACK | libc::SA_RESTART;
        // SAFETY: the handler uses only atomics, `write` and `alarm`.
        unsafe {
            libc::sigaction(libc::SIGALRM, &libc::SignalAction { handler: tick, mask: [0; 16], flags, restorer: 0 }, 0)
        };
        libc::alarm(1);
    }
}

pub fn stop() {
    libc::alarm(0);
    if SECONDS.load(Relaxed) > SILENT_SECONDS {
        _ = libc::write_fully(STANDARD_ERROR, ERASE_LINE);
    }
    SECONDS.store(0, Relaxed);
}

extern "C" fn tick(_: i32, _: &libc::SignalInformation) {
    let (seconds, streamed) = (SECONDS.load(Relaxed) + 1, STREAMED.load(Relaxed));
    SECONDS.store(seconds, Relaxed);
    if seconds > SILENT_SECONDS {
        let mut line = Text::new(ERASE_LINE);
        line.add(b"checking for ").number(seconds).add(b" s");
        if streamed > 0 {
            line.add(b", ").size(streamed).add(b" of hints read");
        }
        _ = libc::write_fully(STANDARD_ERROR, line.bytes());
    }
    libc::alarm(1);
}
