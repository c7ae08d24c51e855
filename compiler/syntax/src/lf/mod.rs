//! LF text: Twelf's syntax and, inside a `.lfml` file, products, qualified names and holes.

pub(crate) mod declaration;
pub(crate) mod signature;
pub(crate) mod term;
mod tree;

pub use tree::*;
