//! The whole front end on a module. The kernel must accept whatever the elaborator does.

#![no_main]

use std::path::Path;

use lfml_elab::{Listing, Options, elaborate};
use lfml_syntax::{MemoryFiles, Sources};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (root, mut sources) = (Path::new("main.lfml"), Sources::default());
    let options = Options { declarations: Listing::Readable, ..Options::default() };
    let elaboration = elaborate(root, &mut MemoryFiles::default().with(root, bytes), &mut sources, options);
    lfml_fuzz::assert_positioned(&elaboration.diagnostics, &sources);
    for diagnostic in &elaboration.diagnostics {
        assert!(!diagnostic.message.contains("the kernel does not accept"), "{diagnostic:?}");
    }
    assert_eq!(elaboration.program.is_none(), elaboration.diagnostics.iter().any(|diagnostic| diagnostic.rejects()));
});
