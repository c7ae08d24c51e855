//! `lfml new`

use std::path::PathBuf;
use std::{fs, io};

use lfml_system::{Kind, replace};

use crate::console::{Console, Outcome};

const TEMPLATE: [(&str, &str); 6] = [
    ("README.md", include_str!("../../template/README.md")),
    ("spec.elf", include_str!("../../template/spec.elf")),
    ("syntax.lfml", include_str!("../../template/syntax.lfml")),
    ("main.lfml", include_str!("../../template/main.lfml")),
    ("sample.txt", include_str!("../../template/sample.txt")),
    (".gitignore", "/main\n"),
];

/// Start a project: a small certified checker with its specification
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lfml new hello && cd hello && lfml run main.lfml -- sample.txt")]
pub struct New {
    /// The folder to make; it may exist if it is empty
    name: PathBuf,
}

impl New {
    pub fn execute(&self, console: &Console) -> Outcome {
        let name = self.name.display();
        self.create().map_err(|cause| console.fail(format_args!("cannot make the project {name}: {cause}")))?;
        console.print(format!("Made {name}. To try it:\n\n  cd {name}\n  lfml run main.lfml -- sample.txt\n"))
    }

    fn create(&self) -> io::Result<()> {
        fs::create_dir_all(&self.name)?;
        if fs::read_dir(&self.name)?.any(|entry| !entry.is_ok_and(|entry| entry.file_name() == ".git")) {
            return Err(io::Error::other("that folder exists and is not empty"));
        }
        let write = |(file, text): &(&str, &str)| replace(&self.name.join(file), text.as_bytes(), Kind::Data);
        TEMPLATE.iter().try_for_each(write).inspect_err(|_| {
            for (file, _) in TEMPLATE {
                let _ = fs::remove_file(self.name.join(file));
            }
        })
    }
}
