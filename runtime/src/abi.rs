//! What generated code and the runtime agree on.
//!
//! An even word is an immediate: an integer shifted left by one, or a constructor without a cell. An odd word points
//! to an object, and describes it, so that cells need no header:
//!
//! ```text
//! 63      57 56        48 47           3 2    0
//! |   tag   | words - 1  |   address    | kind |
//! ```

pub type Word = usize;

/// Bytes in a word.
pub const WORD: usize = 8;

pub const TAG_SHIFT: u32 = 57;
pub const SIZE_SHIFT: u32 = 48;
pub const ADDRESS_MASK: Word = (1 << SIZE_SHIFT) - WORD;
pub const KIND_MASK: Word = 7;

/// As many words as the pointer says. A reference is a cell of one word.
pub const CELL: Word = 1;
/// A length, as an integer, and that many words.
pub const ARRAY: Word = 3;
/// A length, as an integer, that many bytes, and from one to eight zeros that fill the last word.
pub const BYTES: Word = 5;
/// No value has this kind. A primitive that fails returns its message so, in place of [`BYTES`].
pub const FAILED: Word = 7;

/// The longest array or string. A longer one raises `Size`.
pub const MAX_LENGTH: usize = 1 << 44;

/// The words that a string or byte buffer takes, its length included.
pub const fn words_for_bytes(length: usize) -> usize {
    length / WORD + 2
}

/// Allocation bumps a cursor through chunks of this size and alignment.
pub const CHUNK: usize = 256 << 10;
/// Code calls `lfml_refill` when it finds the cursor within so many bytes after a chunk's start.
pub const CHECKPOINT: usize = 4096;
/// The cursor is at a checkpoint when it has none of these bits, so the test needs no limit from memory.
pub const CHECKPOINT_MASK: Word = CHUNK - CHECKPOINT;
/// The bytes that code may allocate after one test. They cannot step over a checkpoint.
pub const BUDGET: usize = CHECKPOINT / 2;

/// The nursery lies in a region of this size and alignment.
pub const NURSERY_REGION: usize = 32 << 20;
/// A word points into the nursery when these bits of it equal [`State::young`].
pub const YOUNG_MASK: Word = ADDRESS_MASK & !(NURSERY_REGION - 1) | 1;

/// Code may write so many bytes at an output cursor that is below its limit.
pub const OUTPUT_SLACK: usize = 16;

/// The program's writable data. Its globals follow: first the roots, then those that hold only integers.
#[repr(C)]
pub struct State {
    /// The allocation cursor, while it is not in its register.
    pub cursor: usize,
    /// The frame of the stub that called the runtime, or 0 when no LF/ML code is running.
    pub innermost_frame: usize,
    /// The frame of the entry point that the runtime called.
    pub outermost_frame: usize,
    /// The innermost [`Handler`].
    pub handler: usize,
    pub young: Word,
    /// Where the write barrier records the next old slot that points into the nursery.
    pub remembered_top: usize,
    /// When the top gets here, the barrier calls `lfml_prune_remembered`.
    pub remembered_limit: usize,
    pub output_cursor: usize,
    /// It is 0 unless standard output may be buffered without a call.
    pub output_limit: usize,
    /// A library's functions call `lfml_grow_stack` when their frame is below this. An executable faults instead.
    pub stack_limit: usize,
    /// The runtime's own data, or 0 before the first call.
    pub machine: usize,
    /// A `pthread_mutex_t`, held during a call of a library.
    pub lock: [usize; 8],

    // The compiler fills in the rest.
    /// An [`Entry`] that evaluates the top-level values, and then `main` or a checker's `accept`.
    pub start: usize,
    pub root_count: usize,
    pub global_count: usize,
    /// An array of the addresses of the functions that have stack maps.
    pub functions: usize,
    pub function_count: usize,
    /// An array of `u32`. For each function: the number of its maps. For each of those: the offset of the return
    /// address, the number of roots, and how far below the frame pointer each lies.
    pub stack_maps: usize,
    pub stack_map_count: usize,
    /// In a checker, its claim and the compiler's version as C strings. Otherwise they are 0.
    pub claim: usize,
    pub version: usize,
    /// It is 1 if `accept` takes a stream.
    pub takes_hints: usize,
}

impl State {
    pub fn is_checker(&self) -> bool {
        self.claim != 0
    }
}

/// Runs an LF/ML function on an array of arguments. It calls `lfml_uncaught` rather than raise.
pub type Entry = unsafe extern "C" fn(arguments: *const Word) -> Word;

/// Lies in the frame of a function that is waiting to handle an exception.
#[repr(C)]
pub struct Handler {
    pub frame_pointer: usize,
    pub stack_pointer: usize,
    pub address: usize,
    pub outer: usize,
}

/// The types that cross to and from C. A signature lists the parameters, and then the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum ExportType {
    Unit,
    Int,
    Bool,
    Char,
    String,
}

/// The size of `lfml_error` in C, which holds a message and its terminating zero.
pub const MESSAGE_SIZE: usize = 256;

/// How a call of a library ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum Status {
    Ok,
    Exception,
    OutOfMemory,
    OutOfStack,
    BadArgument,
    Stopped,
}

/// The argument of `lfml_fault`.
pub mod fault {
    pub const NAT_OVERFLOW: usize = 1;
    pub const UNREACHABLE: usize = 2;
}
