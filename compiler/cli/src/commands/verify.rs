//! `lfml verify`

use std::path::{Path, PathBuf};

use lfml_corefile::{Agreement, Auditor};
use lfml_elab::Options;

use crate::console::{Console, Outcome};
use crate::{core_file, specification};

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
        let accepted = core_file::accept(console, &self.file, Options::default())?;
        let (mut text, exports) = (format!("{}: well typed\n", self.file.display()), accepted.exports());
        let mut agreement = None;
        if let Some(path) = &self.spec {
            text += &describe(agreement.insert(specification::compare(console, &accepted, &exports, path)?), path);
        }
        console.print(text + &Auditor::new(&accepted.program, &exports, agreement.as_ref()).overview())
    }
}

fn describe(Agreement { constants, types, other_families, .. }: &Agreement, path: &Path) -> String {
    let count = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let types = if *types == 0 { String::new() } else { format!(" and {}", count(*types, "type")) };
    let (constants, path) = (count(*constants, "constant"), path.display());
    let mut text = format!("it has the {constants}{types} of {path}, and adds none to their families\n");
    if !other_families.is_empty() {
        text += &format!("it also declares these families of its own: {}\n", other_families.join(", "));
    }
    text
}
