//! The reader of core files, and the kernel behind it. What they accept must be accepted again once written out.

#![no_main]

use lfml_corefile::{read, write};

libfuzzer_sys::fuzz_target!(|text: &str| match read(text) {
    Ok(core) => drop(read(&write(&core.program, &core.exports)).expect("written core reads back")),
    Err(error) => assert!(text.get(error.span.clone()).is_some(), "{error:?} is not at a range of characters"),
});
