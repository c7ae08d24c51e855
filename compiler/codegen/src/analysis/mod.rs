//! Facts about the IR that decide where pointers are kept for the collector.

mod collection;
mod flow;
mod liveness;

pub use collection::Collecting;
pub use flow::Flow;
pub use liveness::Liveness;
