//! `lfml verify`

use std::path::PathBuf;

use crate::console::{Console, Outcome};
use crate::pipeline::Accepted;

/// Check a core file with the kernel alone
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lfml build main.lfml --emit core -o checker.core
  lfml verify checker.core --spec spec.elf")]
pub struct Verify {
    /// A file that `lfml build --emit core` wrote
    file: PathBuf,
    /// Also demand that the program's specification be this one, with no constant added to its families
    #[arg(long)]
    spec: Option<PathBuf>,
}

impl Verify {
    pub fn execute(&self, console: &Console) -> Outcome {
        Err(console.fail("core files are not connected"))
    }
}

/// The text that `lfml build --emit core` writes.
pub fn core_text(console: &Console, _accepted: &Accepted) -> Outcome<String> {
    Err(console.fail("core files are not connected"))
}
