//! The commands, one a file.

mod audit;
mod build;
mod check;
mod completions;
mod fmt;
mod interpret;
mod library;
mod lsp;
mod new;
mod run;
mod types;
mod verify;

use crate::console::{Console, Outcome};

#[derive(clap::Subcommand)]
pub enum Command {
    New(new::New),
    Check(check::Check),
    Types(types::Types),
    Run(run::Run),
    Build(build::Build),
    Verify(verify::Verify),
    Audit(audit::Audit),
    Fmt(fmt::Fmt),
    Lsp(lsp::Lsp),
    Completions(completions::Completions),
}

impl Command {
    pub fn execute(&self, console: &Console) -> Outcome {
        match self {
            Command::New(command) => command.execute(console),
            Command::Check(command) => command.execute(console),
            Command::Types(command) => command.execute(console),
            Command::Run(command) => command.execute(console),
            Command::Build(command) => command.execute(console),
            Command::Verify(command) => command.execute(console),
            Command::Audit(command) => command.execute(console),
            Command::Fmt(command) => command.execute(console),
            Command::Lsp(command) => command.execute(console),
            Command::Completions(command) => command.execute(console),
        }
    }
}
