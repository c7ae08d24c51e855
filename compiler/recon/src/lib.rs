//! LF reconstruction: from LF text to explicit kernel terms.
//!
//! A [`Workspace`] holds the kernel's checker, the variables and metavariables in use, and the equations that wait.
//! Everything else is a method of it:
//!
//! | Job | Start at |
//! |---|---|
//! | declare a Twelf file or an `lf` block | [`Workspace::declare_block`], with an [`LfScope`] |
//! | elaborate LF text inside ML code | [`Workspace::check`], with [`Names`] |
//! | solve equations | [`Workspace::unify`], [`Workspace::solve`] |
//! | read the answers | [`Workspace::zonk`], [`Workspace::unsolved`] |
//! | ask what an ML type is | [`Workspace::width`], [`Workspace::chain`] |
//! | show terms | [`Workspace::printer`], [`ExplicitPrinter`] |
//!
//! Nothing here is trusted: the kernel checks every declaration again.
//!
//! ```
//! use lfml_recon::{Dialect, LfScope, Workspace};
//! use lfml_syntax::{Sources, parse_signature};
//!
//! let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
//! let file = sources.add("eq.elf", b"nat : type. eq : nat -> nat -> type. sym : eq M N -> eq N M.");
//! let declarations = parse_signature(&sources[file], &mut diagnostics);
//!
//! let mut workspace = Workspace::new();
//! let constants = workspace.declare_block(&declarations, &mut LfScope::new(), Dialect::Twelf, &mut diagnostics);
//! assert_eq!(workspace.facts(constants[2]).implicit, 2);
//! assert_eq!(workspace.printer().classifier_of(constants[2]), "eq M N -> eq N M");
//! ```

mod atoms;
mod block;
mod facts;
mod print;
mod reduce;
mod scope;
mod shapes;
mod text;
mod unify;
mod workspace;
mod zonk;

pub use atoms::{AtomInfo, Standing};
pub use block::Dialect;
pub use facts::{ClosedHole, ConstantFacts, Operator, Use, Used};
pub use print::{ExplicitPrinter, Marked, Printer};
pub use scope::LfScope;
pub use shapes::{head_constant, proper_kind};
pub use text::{Hole, Names, Rejection, suggest};
pub use unify::{Cause, Failure, Postponed};
pub use workspace::{Checkpoint, Extent, Local, Workspace};
pub use zonk::Cycle;
