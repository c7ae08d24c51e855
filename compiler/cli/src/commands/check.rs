//! `lfml check`

use std::path::PathBuf;

use lfml_elab::Options;

use crate::console::{Console, Outcome};
use crate::pipeline;

/// Check a program or an LF signature; silence means that it is accepted
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lfml check main.lfml
  lfml check sources.cfg --message-format json")]
pub struct Check {
    /// .lfml, .elf or .cfg files, each checked by itself
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Check {
    pub fn execute(&self, console: &Console) -> Outcome {
        let failures = self.files.iter().filter_map(|file| pipeline::accept(console, file, Options::default()).err());
        failures.max_by_key(|exit| exit.0).map_or(Ok(()), Err)
    }
}
