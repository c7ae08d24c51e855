//! The runtime of compiled LF/ML programs: the collector, the stack, input and output.
//!
//! The crate is compiled twice. With `--cfg freestanding` it is the runtime itself, which needs only the C library.
//! As an ordinary dependency it gives the compiler that object, and the [`abi`] and the [`driver`] that the two share.
//! It also has the compiler's allocator, since no other crate may hold `unsafe` code.
//!
//! The runtime keeps its state in the program's [`abi::State`], so one process can hold several LF/ML libraries.

#![cfg_attr(freestanding, no_std)]

pub mod abi;
pub mod driver;

#[cfg(not(freestanding))]
pub mod allocator;
#[cfg(not(freestanding))]
pub mod recipe;

/// The runtime for the host, as a relocatable object. It is empty on a host that is not a target.
#[cfg(not(freestanding))]
pub static HOST_OBJECT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/lfml_runtime.o"));

/// The path and text of each source file, to build the runtime for another target by its [`recipe`].
#[cfg(not(freestanding))]
pub static SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

#[cfg(any(freestanding, all(test, target_os = "linux")))]
mod native;
