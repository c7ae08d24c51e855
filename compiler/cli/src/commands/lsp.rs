//! `lfml lsp`

use crate::console::{Console, Outcome};

/// Serve an editor over standard input and output, with the Language Server Protocol
#[derive(clap::Args)]
pub struct Lsp {}

impl Lsp {
    pub fn execute(&self, console: &Console) -> Outcome {
        Err(console.fail("the language server is not connected"))
    }
}
