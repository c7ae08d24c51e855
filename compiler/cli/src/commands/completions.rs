//! `lfml completions`

use clap::CommandFactory;
use clap_complete::Shell;

use crate::Arguments;
use crate::console::{Console, Outcome};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lfml completions bash > ~/.local/share/bash-completion/completions/lfml
  lfml completions zsh > ~/.zfunc/_lfml
  lfml completions fish > ~/.config/fish/completions/lfml.fish")]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn execute(&self, console: &Console) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "lfml", &mut script);
        console.print(script)
    }
}
