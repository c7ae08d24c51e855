//! `lfml types`

use std::path::PathBuf;

use lfml_elab::{Declaration, Listing, NameKind, Options};
use serde_json::json;

use crate::console::{Console, Outcome};
use crate::pipeline;

/// Print the reconstructed type of each declaration
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lfml types main.lfml
  lfml types spec.elf --explicit > explicit.elf")]
pub struct Types {
    /// A .lfml, .elf or .cfg file
    file: PathBuf,
    /// Print one object a line for each LF constant, with `name`, `implicit` and `type`
    #[arg(long)]
    json: bool,
    /// Write out every implicit argument and binder of the LF declarations
    #[arg(long)]
    explicit: bool,
}

impl Types {
    pub fn execute(&self, console: &Console) -> Outcome {
        let declarations = if self.explicit { Listing::Explicit } else { Listing::Readable };
        let accepted = pipeline::accept(console, &self.file, Options { declarations, ..Options::default() })?;
        let lines = accepted.elaboration.declarations.iter().filter_map(|declaration| self.line(declaration));
        console.print(lines.collect::<String>())
    }

    fn line(&self, declaration: &Declaration) -> Option<String> {
        let Declaration { kind, name, implicit, ty, text, .. } = declaration;
        match (self.json, kind) {
            (false, _) => Some(format!("{text}\n")),
            (true, NameKind::LfConstant) => {
                Some(format!("{}\n", json!({"name": name, "implicit": implicit, "type": ty})))
            }
            (true, _) => None,
        }
    }
}
