//! `lfml audit`

use std::path::PathBuf;

use crate::console::{Console, Outcome};

/// Show what a function's type promises, and what that promise rests on
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lfml audit main.lfml check
  lfml audit checker.core check")]
pub struct Audit {
    /// A .lfml file or a core file
    file: PathBuf,
    /// A top-level function
    name: String,
}

impl Audit {
    pub fn execute(&self, console: &Console) -> Outcome {
        Err(console.fail("core files are not connected"))
    }
}
