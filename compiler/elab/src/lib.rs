//! Elaboration of LF/ML into explicit LF/Fω.
//!
//! [`elaborate`] loads a file with its imports and takes one declaration at a time. It resolves names, infers what the
//! source leaves out, and hands the result to the kernel, so nothing here is trusted. An editor keeps a [`Project`]
//! instead, which checks again only what an edit reaches.
//!
//! Each part uses only those below it in this table:
//!
//! | Part | Job |
//! |---|---|
//! | `project` | reads files, keeps each checked module, and answers an editor's questions |
//! | `module` | takes one module's declarations in order, and hands them to the kernel |
//! | `infer` | finds what one declaration leaves out |
//! | `errors` | each error and warning as a value, and the words for it |
//! | `facts`, `tables`, `scope`, `syntax`, `output` | the data that the layers share |

mod errors;
mod facts;
mod infer;
mod module;
mod output;
mod project;
mod scope;
mod syntax;
mod tables;

pub use facts::{Facts, Hole, Mention, MissingCases};
pub use output::{Declaration, Elaboration, Export, LIBRARY_FOLDER, Listing, NameKind, Options};
pub use project::{CheckedModule, Completion, Import, Interrupted, Project, Surroundings, elaborate};
