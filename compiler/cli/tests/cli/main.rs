//! End-to-end tests: everything here goes through the `lfml` binary. One test binary keeps linking cheap.

mod certificates;
mod formatting;
mod interpreter;
mod language_server;
mod random;
mod native;
mod support;
mod usage;
