//! Temporary files and folders, which are removed even when a signal ends the process.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once, PoisonError};
use std::{io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// The paths to remove. A signal waits for whoever holds this, so holding it also makes a step uninterruptible.
static EXISTING: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The signal that has asked the process to end, or 0.
static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// A path that is removed when this is dropped.
pub struct Temporary(PathBuf);

impl Temporary {
    /// A new folder in `TMPDIR`.
    pub fn folder() -> io::Result<Temporary> {
        let mut existing = uninterrupted();
        let private = Permissions::from_mode(0o700);
        let path = tempfile::Builder::new().prefix("lfml-").permissions(private).tempdir()?.keep();
        existing.push(path.clone());
        Ok(Temporary(path))
    }

    /// A new hidden file in `folder`, with this mode less the umask.
    pub(crate) fn file(folder: &Path, mode: u32) -> io::Result<(Temporary, File)> {
        let mut existing = uninterrupted();
        let made = tempfile::Builder::new().prefix(".lfml-").make_in(folder, |path| create(path, mode));
        let (file, path) = made?.keep()?;
        existing.push(path.clone());
        Ok((Temporary(path), file))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

fn create(path: &Path, mode: u32) -> io::Result<File> {
    std::os::unix::fs::OpenOptionsExt::mode(File::options().write(true).create_new(true), mode).open(path)
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut existing = uninterrupted();
        remove(&self.0);
        existing.retain(|path| *path != self.0);
    }
}

/// A tool that is still running may add to a folder while it is emptied, so that is tried a few times.
fn remove(path: &Path) {
    let is_gone = |result: io::Result<()>| result.err().is_none_or(|cause| cause.kind() == io::ErrorKind::NotFound);
    _ = is_gone(fs::remove_file(path)) || (0..5).any(|_| is_gone(fs::remove_dir_all(path)));
}

/// While the result is held, a signal does not end the process.
pub(crate) fn uninterrupted() -> MutexGuard<'static, Vec<PathBuf>> {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(watch_signals);
    EXISTING.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn remove_all_if_free() {
    if let Ok(existing) = EXISTING.try_lock() {
        existing.iter().for_each(|path| remove(path));
    }
}

/// The thread starts first, since a signal that is caught with nobody to act on it would be lost.
fn watch_signals() {
    let Ok(mut signals) = Signals::new([0; 0]) else { return };
    let handle = signals.handle();
    let watch = move || signals.forever().next().map(|signal| end_by(signal));
    if thread::Builder::new().stack_size(256 << 10).spawn(watch).is_err() {
        return;
    }
    let ignored = ignored_signals();
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0) {
        if handle.add_signal(signal).is_ok() {
            _ = signal_hook::flag::register_usize(signal, RECEIVED.clone(), signal as usize);
        }
    }
}

/// A bit for each signal that the parent set to be ignored, as `nohup` does. Those stay ignored.
fn ignored_signals() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0)
}

fn end_by(signal: i32) -> ! {
    let existing = uninterrupted();
    existing.iter().for_each(|path| remove(path));
    _ = signal_hook::low_level::emulate_default_handler(signal);
    signal_hook::low_level::exit(128 + signal)
}

/// Ends the process now if a signal has asked for that. Call it before a step that would outrun the signal, such as
/// exiting, or reporting the death of a tool that got the same Ctrl-C.
pub fn heed_signals() {
    if let signal @ 1.. = RECEIVED.load(Ordering::SeqCst) {
        end_by(signal as i32);
    }
}

/// Makes a write past `ulimit -f` an error, and not the end of the process.
pub fn survive_file_size_limit() {
    _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}
