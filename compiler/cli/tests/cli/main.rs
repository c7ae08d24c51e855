//! End-to-end tests: everything here goes through the `lfml` binary. One test binary keeps linking cheap.

mod audit;
mod certificates;
mod checkers;
mod claims;
mod docs;
mod foreign_core;
mod formatting;
mod interpreter;
mod language;
mod language_server;
mod lemmas;
mod library;
mod lowering;
mod lrat;
mod native;
mod random;
mod replacing;
mod soundness;
mod stopping;
mod support;
mod trust;
mod twelf;
mod twins;
mod usage;
mod warnings;
mod wasm;
