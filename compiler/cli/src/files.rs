//! Reading sources from the disk, and writing results to it.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use lfml_syntax::FileSystem;
use lfml_syntax::limits::FILE_SIZE;

use crate::console::{Console, Outcome};

pub struct Disk;

impl FileSystem for Disk {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        read_source(file, size)
    }

    fn canonical(&mut self, path: &Path) -> io::Result<PathBuf> {
        // A pipe, such as /dev/stdin, exists but has no canonical name.
        fs::canonicalize(path).or_else(|cause| if path.exists() { Ok(path.into()) } else { Err(cause) })
    }
}

/// Reads up to the limit on a source file. A pipe's `known_size` is 0.
pub fn read_source(source: impl Read, known_size: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if known_size <= FILE_SIZE {
        bytes.reserve(known_size as usize);
        source.take(FILE_SIZE + 1).read_to_end(&mut bytes)?;
    }
    if known_size.max(bytes.len() as u64) > FILE_SIZE {
        let message = format!("it is larger than the limit of {} MiB", FILE_SIZE >> 20);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}

pub fn read(console: &Console, path: &Path) -> Outcome<Vec<u8>> {
    Disk.read(path).map_err(|cause| console.fail(format_args!("cannot read {}: {cause}", path.display())))
}

/// Replaces a file all at once, so that a failure leaves the old one as it was.
pub fn write(console: &Console, path: &Path, contents: &[u8]) -> Outcome {
    replace(path, contents).map_err(|cause| console.fail(format_args!("cannot write {}: {cause}", path.display())))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe must be written to, and not replaced.
        return fs::write(path, contents);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    let temporary =
        tempfile::Builder::new().prefix(".lfml").permissions(Permissions::from_mode(0o666)).tempfile_in(folder);
    // The temporary file's name would only confuse.
    let mut temporary = temporary.map_err(|cause| io::Error::from(cause.kind()))?;
    temporary.write_all(contents)?;
    if let Some(old) = old {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    temporary.persist(&path).map(drop).map_err(|failure| failure.error)
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()));
    identity(one).is_some_and(|one| Some(one) == identity(other))
}
