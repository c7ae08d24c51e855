//! Tests the kernel directly, on core that the elaborator would never produce.

mod permutation;
mod scale;
mod text;
mod twins;

use lfml_corefile::{Core, Error, read};

/// Reads these items as a whole file.
fn verify(items: &str) -> Result<Core, Error> {
    read(&format!("lfml core 2\n{items}\nend\n"))
}

#[track_caller]
fn accept(items: &str) -> Core {
    verify(items).unwrap_or_else(|error| panic!("{error:?}"))
}
