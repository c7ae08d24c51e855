//! End-to-end tests: everything here goes through the `lfml` binary. One test binary keeps linking cheap.

mod support;
mod usage;
