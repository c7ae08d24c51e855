//! LF text: Twelf's syntax and, inside a `.lfml` file, products, qualified names and holes.

mod tree;

pub use tree::*;
