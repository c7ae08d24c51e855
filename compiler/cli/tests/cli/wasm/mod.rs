//! The WebAssembly validator of `examples/wasm`.

mod breakage;
mod encode;
mod features;
mod verdicts;
