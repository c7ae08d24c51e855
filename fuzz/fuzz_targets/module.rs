//! The parser of `.lfml` files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| lfml_fuzz::parse_with(bytes, lfml_syntax::parse_module));
