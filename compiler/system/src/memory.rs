//! Running out of memory, as an error rather than an abort.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

use rustix::process::{Resource, getrlimit};

use crate::temporary;

/// The exit status, which is also that of a compiled program in the same plight.
pub const OUT_OF_MEMORY: u8 = 70;

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// The bytes that `ulimit -v` and `ulimit -d` let this process map, if either is set.
pub fn address_space() -> Option<u64> {
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

/// Runs an allocation whose failure the caller handles, such as `try_reserve`.
pub fn may_fail<T>(allocate: impl FnOnce() -> T) -> T {
    MAY_FAIL.set(true);
    let result = allocate();
    MAY_FAIL.set(false);
    result
}

/// For the allocator to call when the system refuses it. It returns only inside [`may_fail`].
pub fn refused_allocation() {
    if !MAY_FAIL.get() {
        out_of_memory();
    }
}

/// Says so without allocating, removes the temporary files if there is memory for that, and ends the process.
pub fn out_of_memory() -> ! {
    static IS_FIRST: AtomicBool = AtomicBool::new(true);
    if IS_FIRST.swap(false, Ordering::SeqCst) {
        let message = b"error: lfml ran out of memory; raise `ulimit -v` if it is set, or free some\n";
        _ = rustix::io::write(rustix::stdio::stderr(), message);
        temporary::remove_all_if_free();
    }
    signal_hook::low_level::exit(OUT_OF_MEMORY.into())
}
