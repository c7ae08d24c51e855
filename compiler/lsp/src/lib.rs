//! The language server of LF/ML, for `.lfml` and `.elf` files.
//!
//! It has one thread. An edit only marks what is stale; files are elaborated when the editor falls silent or asks a
//! question, so a burst of keystrokes costs one check.

mod analysis;
mod completion;
mod diagnostics;
mod documents;
mod navigation;
mod outline;
mod positions;
mod server;

use std::io;
use std::path::PathBuf;

use lfml_syntax::{FileSystem, SourceFile};
use lsp_server::Connection;

/// What the server needs from the machine, besides the files that the editor has open.
pub trait Host: FileSystem {
    /// Saves a module of the standard library where an editor can open it.
    fn show_library(&mut self, module: &SourceFile) -> io::Result<PathBuf>;
}

/// Serves an editor on standard input and output. Tells whether the editor asked for a shutdown before it left.
pub fn serve(host: &mut dyn Host) -> io::Result<bool> {
    let (connection, threads) = Connection::stdio();
    let was_shut_down = server::Server::new(&connection, host).run();
    drop(connection);
    threads.join()?;
    Ok(was_shut_down)
}
