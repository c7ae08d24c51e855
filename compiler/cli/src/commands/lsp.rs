//! `lfml lsp`

use std::io;
use std::path::{Path, PathBuf};

use lfml_syntax::{FileSystem, SourceFile};
use lfml_system::{Kind, Temporary};

use crate::console::{Console, Exit, Outcome};
use crate::input::Disk;

/// Serve an editor over standard input and output, with the Language Server Protocol
#[derive(clap::Args)]
#[command(after_help = "\
Example, for Neovim:
  vim.lsp.config('lfml', { cmd = { 'lfml', 'lsp' }, filetypes = { 'lfml', 'elf' } })")]
pub struct Lsp {
    /// Some editors pass this; it is the only transport
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    pub fn execute(&self, console: &Console) -> Outcome {
        match lfml_lsp::serve(&mut Machine { library: None }) {
            Ok(true) => Ok(()),
            // The protocol asks for status 1 when the editor leaves without a shutdown.
            Ok(false) => Err(Exit(1)),
            Err(cause) => Err(console.fail(format_args!("the connection to the editor broke: {cause}"))),
        }
    }
}

struct Machine {
    /// Holds copies of library modules while the server runs.
    library: Option<Temporary>,
}

impl FileSystem for Machine {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        Disk.read(path)
    }

    fn canonical(&mut self, path: &Path) -> io::Result<PathBuf> {
        Disk.canonical(path)
    }
}

impl lfml_lsp::Host for Machine {
    fn list(&mut self, folder: &Path) -> io::Result<Vec<(PathBuf, bool)>> {
        let entries = std::fs::read_dir(folder)?.flatten();
        Ok(entries.map(|entry| (entry.path(), entry.file_type().is_ok_and(|kind| kind.is_dir()))).collect())
    }

    fn show_library(&mut self, module: &SourceFile) -> io::Result<PathBuf> {
        let folder = match &self.library {
            Some(folder) => folder,
            None => self.library.insert(Temporary::folder()?),
        };
        let copy = folder.path().join(module.path.file_name().unwrap_or_default()).with_extension("lfml");
        lfml_system::replace(&copy, module.text.as_bytes(), Kind::Data)?;
        Ok(copy)
    }
}
