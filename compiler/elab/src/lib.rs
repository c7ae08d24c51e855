//! Elaboration of LF/ML into explicit LF/Fω.
//!
//! [`elaborate`] loads a file with its imports and takes one declaration at a time. It resolves names, infers what the
//! source leaves out, and hands the result to the kernel, so nothing here is trusted.
//!
//! | Folder | Job |
//! |---|---|
//! | `declarations` | modules and imports, type declarations, and the way from a draft to a checked item |
//! | `types` | types, kinds and signatures; equations between them; generalisation |
//! | `expressions` | bidirectional elaboration, application spines, functions and their inference |
//! | `matching` | patterns, and what they teach about indices |
//! | `kept` | kept indices, as singleton datatypes |
//! | `report` | messages, holes, missing cases and facts for editors |

mod declarations;
mod elaborator;
mod expressions;
mod kept;
mod matching;
mod output;
mod report;
mod scope;
mod syntax;
mod types;

use std::path::Path;

use lfml_syntax::{FileSystem, Sources};

pub use output::{
    Completion, Declaration, Elaboration, Export, Facts, LIBRARY_FOLDER, Listing, Mention, NameKind, Options,
};

/// Loads a `.lfml`, `.elf` or `.cfg` file with all that it imports, elaborates it, and has the kernel check it.
pub fn elaborate(root: &Path, files: &mut dyn FileSystem, sources: &mut Sources, options: Options) -> Elaboration {
    elaborator::Elaborator::new(files, sources, options).run(root)
}
