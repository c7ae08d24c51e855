//! Reading sources from the disk.

use std::fs::{self, File};
use std::io::{self, Read};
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
