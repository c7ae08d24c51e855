//! The trusted checker of LF/ML's core language.

#![forbid(unsafe_code)]

pub mod builtin;
mod checker;
mod context;
mod equality;
mod error;
pub mod limits;
pub mod primitive;
pub mod program;
mod refinement;
pub mod signature;
mod substitute;
pub mod term;

pub use checker::{Checked, Checker, Report, is_value};
pub use context::{classifier_of, equal, whnf};
pub use error::{Error, Problem, Result};
pub use refinement::{Equation, Opened, Outcome, Refined, Refinement, open_constructor};
pub use signature::{Scope, Signature};
