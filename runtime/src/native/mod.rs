//! The runtime proper.
//!
//! Addresses are plain integers here, and nearly every function reads or writes through them. So those functions are
//! `unsafe` as a whole, on one shared condition: *the `State` is that of a running program, and every `Word` is a
//! value of it with the type that the function names*. The kernel's type check and the code generator establish that.

#![allow(unsafe_op_in_unsafe_fn)]

mod checker;
mod control;
mod executable;
mod files;
mod heap;
mod libc;
mod library;
mod machine;
mod memory;
mod objects;
mod output;
mod primitives;
mod progress;
mod replace;
mod settings;
mod stack;
mod streams;
mod system;
mod text;

#[cfg(freestanding)]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    let message = b"internal error in the LF/ML runtime\n";
    // SAFETY: the pointer and the length are those of `message`.
    unsafe {
        libc::write(2, message.as_ptr(), message.len());
        libc::_exit(executable::FAILURE)
    }
}
