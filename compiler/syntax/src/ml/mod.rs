//! The ML half of a `.lfml` file.

mod tree;

pub use tree::*;
