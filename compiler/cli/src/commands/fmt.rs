//! `lfml fmt`

use crate::console::{Console, Outcome};

/// Format source files
#[derive(clap::Args)]
pub struct Fmt {}

impl Fmt {
    pub fn execute(&self, console: &Console) -> Outcome {
        Err(console.fail("the formatter is not connected"))
    }
}
