//! The part of the GNU C library that the runtime uses. It is the same on x86-64 and aarch64.

use core::ffi::{CStr, c_char};

pub const EPERM: i32 = 1;
pub const ENOENT: i32 = 2;
pub const EINTR: i32 = 4;
pub const EAGAIN: i32 = 11;
pub const EACCES: i32 = 13;
pub const EBUSY: i32 = 16;
pub const EEXIST: i32 = 17;
pub const EISDIR: i32 = 21;
pub const EINVAL: i32 = 22;
pub const ETXTBSY: i32 = 26;
pub const EROFS: i32 = 30;
pub const EPIPE: i32 = 32;
pub const ERANGE: i32 = 34;
pub const ENAMETOOLONG: i32 = 36;
pub const ELOOP: i32 = 40;

pub const O_WRONLY: i32 = 0o1;
pub const O_CREAT: i32 = 0o100;
pub const O_EXCL: i32 = 0o200;
pub const O_APPEND: i32 = 0o2000;
pub const O_CLOEXEC: i32 = 0o2000000;
pub const SEEK_SET: i32 = 0;
pub const AT_SYMLINK_NOFOLLOW: i32 = 0x100;
const AT_FDCWD: i32 = -100;
const AT_EMPTY_PATH: i32 = 0x1000;
const STATX_BASIC_STATS: u32 = 0x7ff;
const S_IFMT: u16 = 0o170000;
const S_IFDIR: u16 = 0o040000;
const S_IFREG: u16 = 0o100000;
pub const PATH_MAX: usize = 4096;
pub const POLLIN: i16 = 1;
pub const POLLOUT: i16 = 4;

pub const PROT_NONE: i32 = 0;
pub const PROT_READ_WRITE: i32 = 3;
pub const MAP_PRIVATE_ANONYMOUS_NORESERVE: i32 = 0x4022;
pub const MAP_FAILED: usize = usize::MAX;
pub const MREMAP_MAYMOVE: i32 = 1;
pub const RLIMIT_DATA: i32 = 2;
pub const RLIMIT_AS: i32 = 9;
pub const MADV_DONTNEED: i32 = 4;
pub const MADV_POPULATE_WRITE: i32 = 23;
pub const SC_PAGESIZE: i32 = 30;
pub const SC_PHYS_PAGES: i32 = 85;

pub const SIGSEGV: i32 = 11;
pub const SIGPIPE: i32 = 13;
pub const SIGALRM: i32 = 14;
pub const SIGXFSZ: i32 = 25;
/// `SIGHUP`, `SIGINT`, `SIGQUIT` and `SIGTERM`.
pub const SIGNALS_TO_END: [i32; 4] = [1, 2, 3, 15];
pub const SIG_BLOCK: i32 = 0;
pub const SIG_UNBLOCK: i32 = 1;
pub const SIG_SETMASK: i32 = 2;
pub const SIG_IGN: usize = 1;
pub const SA_SIGINFO_ONSTACK: i32 = 0x0800_0004;
pub const SA_RESTART: i32 = 0x1000_0000;

#[repr(C)]
pub struct SignalAction {
    pub handler: unsafe extern "C" fn(i32, &SignalInformation),
    pub mask: [u64; 16],
    pub flags: i32,
    pub restorer: usize,
}

#[repr(C)]
pub struct SignalInformation {
    _codes: [i32; 4],
    pub address: usize,
}

#[repr(C)]
pub struct SignalStack {
    pub start: usize,
    pub flags: i32,
    pub size: usize,
}

#[repr(C)]
pub struct Poll {
    pub file: i32,
    pub wanted: i16,
    pub found: i16,
}

/// `struct statx`
#[derive(Default)]
#[repr(C)]
pub struct FileStatus {
    _before_links: [u32; 4],
    pub links: u32,
    /// The user and the group.
    pub owners: [u32; 2],
    pub mode: u16,
    inode: u64,
    pub size: u64,
    _before_device: [u64; 11],
    pub device: u64,
    _rest: [u64; 14],
}

impl FileStatus {
    pub unsafe fn of_path(path: *const c_char, flags: i32) -> Result<FileStatus, Errno> {
        let mut status = FileStatus::default();
        Errno::check(statx(AT_FDCWD, path, flags, STATX_BASIC_STATS, &mut status)).map(|_| status)
    }

    pub fn of_file(file: i32) -> Result<FileStatus, Errno> {
        let mut status = FileStatus::default();
        // SAFETY: the path is a C string.
        Errno::check(unsafe { statx(file, c"".as_ptr(), AT_EMPTY_PATH, STATX_BASIC_STATS, &mut status) })
            .map(|_| status)
    }

    pub fn is_regular(&self) -> bool {
        self.mode & S_IFMT == S_IFREG
    }

    pub fn is_folder(&self) -> bool {
        self.mode & S_IFMT == S_IFDIR
    }

    pub fn is_same_file(&self, other: &FileStatus) -> bool {
        (self.device, self.inode) == (other.device, other.inode)
    }
}

unsafe extern "C" {
    pub fn _exit(status: i32) -> !;
    pub fn close(file: i32) -> i32;
    pub fn fchmod(file: i32, mode: u32) -> i32;
    pub fn fchown(file: i32, user: u32, group: u32) -> i32;
    pub fn flistxattr(file: i32, names: *mut u8, size: usize) -> isize;
    pub fn free(block: usize);
    pub fn ftruncate(file: i32, size: usize) -> i32;
    pub fn getenv(name: *const c_char) -> *const c_char;
    pub fn lseek(file: i32, offset: usize, origin: i32) -> isize;
    pub fn madvise(start: usize, size: usize, advice: i32) -> i32;
    pub fn mmap(start: usize, size: usize, protection: i32, flags: i32, file: i32, offset: i64) -> usize;
    pub fn mprotect(start: usize, size: usize, protection: i32) -> i32;
    pub fn mremap(start: usize, old_size: usize, size: usize, flags: i32, ...) -> usize;
    pub fn munmap(start: usize, size: usize) -> i32;
    pub fn open(path: *const c_char, flags: i32, ...) -> i32;
    pub fn poll(files: &mut Poll, count: usize, timeout: i32) -> i32;
    pub fn pthread_mutex_lock(lock: *mut [usize; 8]) -> i32;
    pub fn pthread_mutex_unlock(lock: *mut [usize; 8]) -> i32;
    pub fn read(file: i32, buffer: *mut u8, size: usize) -> isize;
    pub fn readlink(path: *const c_char, target: *mut u8, size: usize) -> isize;
    pub fn rename(from: *const c_char, to: *const c_char) -> i32;
    pub fn sigaction(signal: i32, action: &SignalAction, old: usize) -> i32;
    pub fn sigaltstack(stack: &SignalStack, old: usize) -> i32;
    pub fn signal(signal: i32, handler: usize) -> usize;
    fn statx(folder: i32, path: *const c_char, flags: i32, mask: u32, status: &mut FileStatus) -> i32;
    pub fn unlink(path: *const c_char) -> i32;
    pub fn write(file: i32, buffer: *const u8, size: usize) -> isize;
    pub safe fn alarm(seconds: u32) -> u32;
    pub safe fn getpid() -> i32;
    pub safe fn getrlimit(resource: i32, soft_and_hard: &mut [usize; 2]) -> i32;
    pub safe fn isatty(file: i32) -> i32;
    pub safe fn malloc(size: usize) -> usize;
    pub safe fn sigprocmask(change: i32, signals: &[u64; 16], old: &mut [u64; 16]) -> i32;
    pub safe fn sysconf(name: i32) -> isize;
    safe fn __errno_location() -> *const i32;
    safe fn strerror(number: i32) -> *const c_char;
}

/// A value of `errno`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Errno(pub i32);

impl Errno {
    pub fn last() -> Errno {
        // SAFETY: the C library returns the address of this thread's `errno`.
        Errno(unsafe { *__errno_location() })
    }

    /// The outcome of a call that returns a negative number on failure.
    pub fn check(result: i32) -> Result<i32, Errno> {
        if result < 0 { Err(Errno::last()) } else { Ok(result) }
    }

    pub fn describe(self) -> &'static [u8] {
        // SAFETY: the descriptions of known errors are static strings.
        unsafe { CStr::from_ptr(strerror(self.0)).to_bytes() }
    }
}

pub fn signal_set(signals: &[i32]) -> [u64; 16] {
    let mut set = [0; 16];
    set[0] = signals.iter().fold(0, |mask, signal| mask | 1 << (signal - 1));
    set
}

pub fn environment(name: &CStr) -> Option<&'static [u8]> {
    // SAFETY: the result is null or a C string, and the runtime never changes the environment.
    unsafe {
        let value = getenv(name.as_ptr());
        (!value.is_null()).then(|| CStr::from_ptr(value).to_bytes())
    }
}

/// Repeats a read or write that was interrupted, or that found a non-blocking file not ready.
fn persist(file: i32, readiness: i16, mut transfer: impl FnMut() -> isize) -> Result<usize, Errno> {
    loop {
        if let Ok(count) = usize::try_from(transfer()) {
            return Ok(count);
        }
        match Errno::last() {
            Errno(EINTR) => {}
            // SAFETY: one `Poll` is passed.
            Errno(EAGAIN) => _ = unsafe { poll(&mut Poll { file, wanted: readiness, found: 0 }, 1, -1) },
            other => return Err(other),
        }
    }
}

/// Reads what has arrived, and returns the count, which is 0 only at the end or for an empty buffer.
pub fn read_some(file: i32, buffer: &mut [u8]) -> Result<usize, Errno> {
    // SAFETY: the pointer and the length are those of `buffer`.
    persist(file, POLLIN, || unsafe { read(file, buffer.as_mut_ptr(), buffer.len().min(1 << 30)) })
}

pub unsafe fn close_unless_standard(file: i32) {
    if file > 0 {
        close(file);
    }
}

/// Reads until the buffer is full or the file ends, and returns the count.
pub fn read_fully(file: i32, buffer: &mut [u8]) -> Result<usize, Errno> {
    let mut filled = 0;
    while let Some(rest @ [_, ..]) = buffer.get_mut(filled..) {
        match read_some(file, rest)? {
            0 => break,
            count => filled += count,
        }
    }
    Ok(filled)
}

pub fn write_fully(file: i32, bytes: &[u8]) -> Result<(), Errno> {
    let mut written = 0;
    while let Some(rest @ [_, ..]) = bytes.get(written..) {
        // SAFETY: the pointer and the length are those of `rest`.
        written += persist(file, POLLOUT, || unsafe { write(file, rest.as_ptr(), rest.len()) })?;
    }
    Ok(())
}
