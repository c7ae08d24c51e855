//! The language server of LF/ML, for `.lfml` and `.elf` files.
//!
//! One thread reads messages, and another does all else. An edit only marks what is stale. Files are checked when the
//! editor falls silent or asks a question, so a burst of keystrokes costs one check. That check covers the edited
//! module and the open ones that import it, and stops if a newer edit or a cancellation arrives.

mod actions;
mod checking;
mod client;
mod completion;
mod diagnostics;
mod documents;
mod inbox;
mod navigation;
mod occurrences;
mod outline;
mod positions;
mod rename;
mod requests;
mod server;
mod transport;

use std::io;
use std::path::{Path, PathBuf};

use lfml_syntax::{FileSystem, SourceFile};

/// What the server needs from the machine, besides the files that the editor has open.
pub trait Host: FileSystem {
    /// What a folder holds, each with whether it is a folder itself. A symbolic link is none.
    fn list(&mut self, folder: &Path) -> io::Result<Vec<(PathBuf, bool)>>;

    /// Saves a module of the standard library where an editor can open it.
    fn show_library(&mut self, module: &SourceFile) -> io::Result<PathBuf>;
}

/// Serves an editor on standard input and output. Tells whether the editor asked for a shutdown before it left.
pub fn serve(host: &mut dyn Host) -> io::Result<bool> {
    server::Server::new(inbox::Inbox::new(transport::read_standard_input()), host).run()
}
