//! The trusted checker of LF/ML's core language.

pub mod primitive;
pub mod program;
pub mod term;
