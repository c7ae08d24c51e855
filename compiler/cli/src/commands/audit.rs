//! `lfml audit`

use std::path::PathBuf;

use lfml_corefile::{audit, bindings};
use lfml_elab::Options;

use crate::console::{Console, Outcome};
use crate::pipeline;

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
        let accepted = pipeline::accept(console, &self.file, Options::default())?;
        let exports = &accepted.elaboration.exports;
        let exported = exports.iter().rfind(|export| export.name == self.name).map(|export| export.variable);
        let found = bindings(&accepted.program).rfind(|binding| match exported {
            Some(variable) => binding.variable == variable,
            None => *binding.name == self.name,
        });
        let Some(binding) = found else {
            let names: Vec<_> = exports.iter().map(|export| export.name.escape_debug().to_string()).collect();
            let known = if names.is_empty() { String::new() } else { format!("; it exports {}", names.join(", ")) };
            return Err(console.fail(format_args!("{} has no value `{}`{known}", self.file.display(), self.name)));
        };
        let report = audit(&accepted.program, binding).map_err(|error| console.fail(error.message))?;
        console.print(report.to_string())
    }
}
