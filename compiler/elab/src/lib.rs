//! Elaboration of LF/ML into explicit LF/Fω.

mod output;

use std::path::Path;

use lfml_syntax::{FileSystem, Sources};

pub use output::{Completion, Declaration, Elaboration, Export, Facts, Listing, Mention, NameKind, Options, Symbol};

/// Loads a `.lfml`, `.elf` or `.cfg` file with all that it imports, elaborates it, and has the kernel check it.
pub fn elaborate(_root: &Path, _files: &mut dyn FileSystem, _sources: &mut Sources, _options: Options) -> Elaboration {
    todo!()
}
