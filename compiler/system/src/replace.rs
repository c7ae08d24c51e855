//! The compiler's one way to write a file. The runtime's `replace.rs` follows the same rules, which
//! docs/command-line.md states.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use crate::temporary::{Temporary, uninterrupted};

/// As many symbolic links as Linux follows.
const MOST_LINKS: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Data,
    Executable,
}

/// A write that has been made ready, so that little can still go wrong. Dropping it leaves the old file as it was.
pub struct Replacement<'a> {
    contents: &'a [u8],
    kind: Kind,
    way: Way,
}

enum Way {
    /// A device, a pipe or an open descriptor, which is written to where it stands.
    Stream(File),
    /// A file that a new one could not stand in for.
    InPlace(File),
    Rename {
        new: Temporary,
        target: PathBuf,
    },
}

pub fn replace(path: &Path, contents: &[u8], kind: Kind) -> io::Result<()> {
    Replacement::prepare(path, contents, kind)?.commit()
}

impl<'a> Replacement<'a> {
    pub fn prepare(path: &Path, contents: &'a [u8], kind: Kind) -> io::Result<Replacement<'a>> {
        let old = match fs::metadata(path) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
            old => old.ok(),
        };
        let way = match (old.as_ref().and_then(standard_stream), follow_links(path)?, old) {
            (Some(stream), _, _) => Way::Stream(stream),
            (_, Some(target), None) => Way::Rename { new: write_beside(&target, contents, kind, None)?, target },
            (_, Some(target), Some(old)) if old.is_file() => over_regular_file(target, &old, contents, kind)?,
            (_, _, old) => {
                Way::Stream(File::options().write(true).append(old.is_some_and(|old| old.is_file())).open(path)?)
            }
        };
        Ok(Replacement { contents, kind, way })
    }

    pub fn commit(self) -> io::Result<()> {
        match &self.way {
            Way::Stream(stream) => { stream }.write_all(self.contents),
            Way::InPlace(file) => overwrite(file, self.contents, self.kind),
            Way::Rename { new, target } => match fs::rename(new.path(), target) {
                // The file is a mount point, as one that is shared with a container is.
                Err(cause) if cause.kind() == io::ErrorKind::ResourceBusy => {
                    overwrite(&File::options().write(true).open(target)?, self.contents, self.kind)
                }
                outcome => outcome,
            },
        }
    }
}

/// Standard output or standard error, if it is open on this very file.
fn standard_stream(file: &Metadata) -> Option<File> {
    let streams = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_same = |stream: &File| stream.metadata().is_ok_and(|own| (own.dev(), own.ino()) == (file.dev(), file.ino()));
    streams.into_iter().flatten().map(File::from).find(is_same)
}

/// Where the symbolic links lead, whether or not a file is there. It is `None` for a descriptor, such as `/dev/fd/3`.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let (mut path, processes) = (path.to_owned(), fs::symlink_metadata("/proc/self").map(|link| link.dev()).ok());
    for _ in 0..MOST_LINKS {
        match fs::symlink_metadata(&path) {
            Ok(link) if link.is_symlink() && Some(link.dev()) == processes => return Ok(None),
            Ok(link) if link.is_symlink() => path = folder_of(&path).join(fs::read_link(&path)?),
            _ => return Ok(Some(path)),
        }
    }
    Err(Errno::LOOP.into())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn over_regular_file(target: PathBuf, old: &Metadata, contents: &[u8], kind: Kind) -> io::Result<Way> {
    // The system would let root write it, but its owner has said not to.
    if old.permissions().readonly() {
        return Err(Errno::ACCESS.into());
    }
    let file = match File::options().write(true).open(&target) {
        // A program that is running can only be replaced.
        Err(cause) if cause.kind() == io::ErrorKind::ExecutableFileBusy => None,
        file => Some(file?),
    };
    match file {
        Some(file) if old.nlink() > 1 || has_attributes(&file) => Ok(Way::InPlace(file)),
        file => match (write_beside(&target, contents, kind, Some(old)), file) {
            (Err(cause), Some(file)) if is_refusal(&cause) => Ok(Way::InPlace(file)),
            (new, _) => Ok(Way::Rename { new: new?, target }),
        },
    }
}

/// Whether the folder takes no new file, or the new file cannot have the old one's owner.
fn is_refusal(cause: &io::Error) -> bool {
    matches!(Errno::from_io_error(cause), Some(Errno::ACCESS | Errno::PERM | Errno::ROFS | Errno::INVAL))
}

/// An access control list counts. A security label does not, since a new file gets its own.
fn has_attributes(file: &File) -> bool {
    let mut names = [0; 1024];
    match rustix::fs::flistxattr(file, &mut names[..]) {
        Ok(size) => {
            names[..size].split(|byte| *byte == 0).any(|name| !name.is_empty() && !name.starts_with(b"security."))
        }
        Err(cause) => cause == Errno::RANGE,
    }
}

fn write_beside(target: &Path, contents: &[u8], kind: Kind, old: Option<&Metadata>) -> io::Result<Temporary> {
    let usual = if kind == Kind::Executable { 0o777 } else { 0o666 };
    let (new, mut file) = Temporary::file(folder_of(target), if old.is_some() { 0o600 } else { usual })?;
    if let Some(old) = old {
        let own = file.metadata()?;
        if (own.uid(), own.gid()) != (old.uid(), old.gid()) {
            fchown(&file, Some(old.uid()), Some(old.gid()))?;
        }
        file.set_permissions(permissions_after(old, kind))?;
    }
    file.write_all(contents)?;
    Ok(new)
}

/// Whoever may read an executable may run it. New contents do not inherit the right to set the user or the group.
fn permissions_after(old: &Metadata, kind: Kind) -> Permissions {
    let to_run = if kind == Kind::Executable { (old.mode() & 0o444) >> 2 } else { 0 };
    Permissions::from_mode(old.mode() & 0o777 | to_run)
}

/// The end goes first, so that a full disk or a limit on size is met while the old contents are whole.
fn overwrite(file: &File, contents: &[u8], kind: Kind) -> io::Result<()> {
    let (_signals_wait, old) = (uninterrupted(), file.metadata()?);
    let (start, end) = contents.split_at((old.len() as usize).min(contents.len().saturating_sub(1)));
    file.write_all_at(end, start.len() as u64).inspect_err(|_| _ = file.set_len(old.len()))?;
    file.write_all_at(start, 0)?;
    file.set_len(contents.len() as u64)?;
    if kind == Kind::Executable && old.mode() & 0o100 == 0 {
        file.set_permissions(permissions_after(&old, kind))?;
    }
    Ok(())
}
