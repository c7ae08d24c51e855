//! The runtime's one way to write a file. The compiler's `replace.rs` follows the same rules, which
//! docs/command-line.md states.

use super::libc::{self, Errno, FileStatus};
use super::text::Text;
use crate::driver::{STANDARD_ERROR, STANDARD_OUTPUT};

/// As many symbolic links as Linux follows.
const MOST_LINKS: usize = 40;

/// Closes its descriptor when it is dropped.
struct File(i32);

/// While this lives, the signals that ask a process to end wait. It holds the mask from before.
struct Uninterrupted([u64; 16]);

/// Buffered output must have been written.
pub unsafe fn replace(path: &[u8], contents: &[u8]) -> Result<(), Errno> {
    let mut path = Text::new(path);
    let old = match FileStatus::of_path(path.for_c(), 0) {
        Err(Errno(libc::ENOENT)) => None,
        old => Some(old?),
    };
    let is_open_on_it = |stream: &i32| {
        FileStatus::of_file(*stream).is_ok_and(|own| old.as_ref().is_some_and(|old| own.is_same_file(old)))
    };
    if let Some(stream) = [STANDARD_OUTPUT, STANDARD_ERROR].into_iter().find(is_open_on_it) {
        return libc::write_fully(stream, contents);
    }
    match old {
        Some(old) if !old.is_regular() => File::open(&path, 0, 0)?.write_and_close(contents),
        _ if !follow_links(&mut path)? => File::open(&path, libc::O_APPEND, 0)?.write_and_close(contents),
        Some(old) => over_regular_file(&path, &old, contents),
        None => rename_into_place(&path, contents, None),
    }
}

/// Moves `path` to where its symbolic links lead, whether or not a file is there. It says no if it meets a descriptor,
/// such as `/dev/fd/3`.
unsafe fn follow_links(path: &mut Text) -> Result<bool, Errno> {
    let processes = FileStatus::of_path(c"/proc/self".as_ptr(), libc::AT_SYMLINK_NOFOLLOW).map(|link| link.device);
    let mut buffer = [0; libc::PATH_MAX];
    for _ in 0..MOST_LINKS {
        let length = libc::readlink(path.for_c(), buffer.as_mut_ptr(), buffer.len());
        let Some(target) = usize::try_from(length).ok().and_then(|length| buffer.get(..length)) else {
            return Ok(true);
        };
        if Ok(FileStatus::of_path(path.for_c(), libc::AT_SYMLINK_NOFOLLOW)?.device) == processes {
            return Ok(false);
        }
        *path = Text::new(if target.starts_with(b"/") { b"" } else { folder_of(path) });
        path.add(target);
    }
    Err(Errno(libc::ELOOP))
}

/// With its last slash, or empty.
fn folder_of(path: &Text) -> &[u8] {
    let slash = path.bytes().iter().rposition(|&byte| byte == b'/');
    slash.and_then(|slash| path.bytes().get(..=slash)).unwrap_or_default()
}

unsafe fn over_regular_file(path: &Text, old: &FileStatus, contents: &[u8]) -> Result<(), Errno> {
    // The system would let root write it, but its owner has said not to.
    if old.mode & 0o222 == 0 {
        return Err(Errno(libc::EACCES));
    }
    let file = match File::open(path, 0, 0) {
        // A program that is running can only be replaced.
        Err(Errno(libc::ETXTBSY)) => return rename_into_place(path, contents, Some(old)),
        file => file?,
    };
    if old.links <= 1 && !file.has_attributes() {
        match rename_into_place(path, contents, Some(old)) {
            // The folder takes no new file, the new file cannot have the old one's owner, or the old is a mount point.
            Err(Errno(libc::EACCES | libc::EPERM | libc::EROFS | libc::EINVAL | libc::EBUSY)) => {}
            outcome => return outcome,
        }
    }
    file.overwrite(old.size as usize, contents)
}

/// Writes beside the path and then renames, so that a failure leaves the old file.
unsafe fn rename_into_place(path: &Text, contents: &[u8], old: Option<&FileStatus>) -> Result<(), Errno> {
    let (_signals_wait, mut attempt) = (Uninterrupted::begin(), 0);
    let (temporary, file) = loop {
        let mut temporary = Text::new(folder_of(path));
        temporary.add(b".lfml-").number(libc::getpid() as usize).add(b"-").number(attempt);
        match File::open(&temporary, libc::O_CREAT | libc::O_EXCL, if old.is_some() { 0o600 } else { 0o666 }) {
            Err(Errno(libc::EEXIST)) => attempt += 1,
            file => break (temporary, file?),
        }
    };
    let written = old.map_or(Ok(()), |old| file.imitate(old)).and_then(|()| file.write_and_close(contents));
    let outcome = written.and_then(|()| Errno::check(libc::rename(temporary.for_c(), path.for_c())));
    outcome.map(drop).inspect_err(|_| _ = libc::unlink(temporary.for_c()))
}

impl File {
    /// For writing.
    unsafe fn open(path: &Text, flags: i32, mode: u32) -> Result<File, Errno> {
        Errno::check(libc::open(path.for_c(), flags | libc::O_WRONLY | libc::O_CLOEXEC, mode)).map(File)
    }

    /// An access control list counts. A security label does not, since a new file gets its own.
    unsafe fn has_attributes(&self) -> bool {
        let mut names = [0; 1024];
        let Ok(size) = usize::try_from(libc::flistxattr(self.0, names.as_mut_ptr(), names.len())) else {
            return Errno::last() == Errno(libc::ERANGE);
        };
        let mut names = names.get(..size).unwrap_or_default().split(|&byte| byte == 0);
        names.any(|name| !name.is_empty() && !name.starts_with(b"security."))
    }

    /// Takes the old file's owner, group and permissions, but not the right to set the user or the group.
    unsafe fn imitate(&self, old: &FileStatus) -> Result<(), Errno> {
        if FileStatus::of_file(self.0)?.owners != old.owners {
            Errno::check(libc::fchown(self.0, old.owners[0], old.owners[1]))?;
        }
        Errno::check(libc::fchmod(self.0, u32::from(old.mode) & 0o777)).map(drop)
    }

    /// The end goes first, so that a full disk or a limit on size is met while the old contents are whole.
    unsafe fn overwrite(self, old_size: usize, contents: &[u8]) -> Result<(), Errno> {
        let _signals_wait = Uninterrupted::begin();
        let write_at = |offset: usize, bytes| {
            libc::lseek(self.0, offset, libc::SEEK_SET);
            libc::write_fully(self.0, bytes)
        };
        let (start, end) = contents.split_at(old_size.min(contents.len().saturating_sub(1)));
        write_at(start.len(), end).inspect_err(|_| _ = libc::ftruncate(self.0, old_size))?;
        write_at(0, start)?;
        Errno::check(libc::ftruncate(self.0, contents.len()))?;
        self.write_and_close(b"")
    }

    /// A file system may report a failed write only when the file is closed.
    unsafe fn write_and_close(self, contents: &[u8]) -> Result<(), Errno> {
        libc::write_fully(self.0, contents)?;
        Errno::check(libc::close(core::mem::ManuallyDrop::new(self).0)).map(drop)
    }
}

impl Drop for File {
    fn drop(&mut self) {
        // SAFETY: the descriptor is ours.
        unsafe { libc::close(self.0) };
    }
}

impl Uninterrupted {
    fn begin() -> Uninterrupted {
        let mut before = [0; 16];
        libc::sigprocmask(libc::SIG_BLOCK, &libc::signal_set(&libc::SIGNALS_TO_END), &mut before);
        Uninterrupted(before)
    }
}

impl Drop for Uninterrupted {
    fn drop(&mut self) {
        libc::sigprocmask(libc::SIG_SETMASK, &self.0, &mut [0; 16]);
    }
}
