//! Control flow within a function, and calls between functions.
//!
//! Blocks are kept in reverse postorder and every loop has one entry, so an edge that does not lead to a later block
//! leads to the header of a loop. Until the last stage, a block that a choice leads to has no other predecessor.

mod dominators;
mod frequency;
mod reachable;
mod repair;
mod tidy;

pub use dominators::{Dominators, Predecessors};
pub use frequency::{cold_blocks, endless_parameters, repeated_blocks, seldom_blocks};
pub use reachable::Reachable;
pub use repair::{Definition, repair, split_edges};
pub use tidy::{Substitution, leave_alike, reorder, tidy, use_counts};
