//! The parsers of `.elf` and `.cfg` files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    lfml_fuzz::parse_with(bytes, |file, diagnostics| {
        (lfml_syntax::parse_signature(file, diagnostics), lfml_syntax::parse_configuration(file))
    })
});
