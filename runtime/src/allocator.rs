//! For the compiler itself: an allocator that reports a refusal, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout};

pub struct Watched<A> {
    pub inner: A,
    /// Called when `inner` has no memory. It may end the process, and must not unwind.
    pub on_refusal: fn(),
}

impl<A> Watched<A> {
    #[inline(always)]
    fn watch(&self, block: *mut u8) -> *mut u8 {
        if block.is_null() {
            (self.on_refusal)();
        }
        block
    }
}

// SAFETY: each method hands its arguments to `inner` under the same contract, and returns what that returned.
#[allow(unsafe_op_in_unsafe_fn)]
unsafe impl<A: GlobalAlloc> GlobalAlloc for Watched<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.watch(self.inner.alloc(layout))
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.watch(self.inner.alloc_zeroed(layout))
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        self.watch(self.inner.realloc(block, layout, size))
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        self.inner.dealloc(block, layout);
    }
}
