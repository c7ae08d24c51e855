//! What the compiler asks of the operating system, where a slip would lose a file or leave one behind.

mod memory;
mod replace;
mod temporary;

pub use memory::{OUT_OF_MEMORY, address_space, may_fail, out_of_memory, refused_allocation};
pub use replace::{Kind, Replacement, replace};
pub use temporary::{Temporary, heed_signals, survive_file_size_limit};
