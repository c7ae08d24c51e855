//! Passes that follow values through the heap, across the whole program.

mod aliases;
mod globalise;
mod propagate;
mod shrink;

pub use globalise::globalise;
pub use propagate::propagate;
pub use shrink::shrink;
