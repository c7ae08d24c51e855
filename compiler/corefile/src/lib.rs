//! What a sceptic needs besides the kernel: the text form of explicit LF/Fω, the comparison of a program with a
//! specification or a claim, and the audits. Nothing here depends on the elaborator.
//!
//! ```
//! let text = "lfml core 2
//!     constant even : nat -> type;
//!     constant even_z : even z;
//!     let proof%0 : <some _ : even 0> = tuple [<some _ : even z>] ([even_z]);
//!     end";
//! assert!(lfml_corefile::read(text).is_ok());
//! assert!(lfml_corefile::read(&text.replace("even 0", "even 1")).is_err());
//! ```

mod audit;
mod claim;
mod dependencies;
mod lexer;
mod likeness;
mod names;
mod problem;
mod read;
mod specification;
mod walk;
mod write;

use std::ops::Range;

use lfml_kernel::Checked;
use lfml_kernel::program::{Binding, Item, Variable};

pub use audit::Auditor;
pub use claim::{Accept, Claim};
pub use read::read;
pub use specification::{Agreement, Difference, Specification};
pub use write::{write, write_items};

/// The version of the format that [`write`] writes. [`read`] reads it and every earlier one.
pub const VERSION: u64 = 2;

/// How deep terms, patterns and expressions may nest in a core file.
pub const NESTING_LIMIT: usize = 1_000_000;

/// A core file that the kernel has accepted.
#[derive(Debug)]
pub struct Core {
    pub program: Checked,
    pub exports: Vec<Export>,
    /// The bytes of the text that declare each constant; empty for a built-in one.
    pub constants: Vec<Range<usize>>,
}

/// A public value of the program's root module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Export {
    pub name: String,
    pub variable: Variable,
}

/// Why a core file is rejected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The bytes at fault.
    pub span: Range<usize>,
    pub message: String,
    pub notes: Vec<String>,
}

impl Error {
    fn new(span: Range<usize>, message: impl Into<String>) -> Error {
        Error { span, message: message.into(), notes: Vec::new() }
    }
}

/// The program's top-level values, in order.
pub fn bindings(program: &Checked) -> impl DoubleEndedIterator<Item = &Binding> {
    program.items().iter().flat_map(|item| match item {
        Item::Value(binding) => std::slice::from_ref(binding),
        Item::Functions(group) => group,
        _ => &[],
    })
}
