//! The trusted checker of LF/ML's core language.

#![forbid(unsafe_code)]

pub mod builtin;
mod checker;
mod context;
mod coverage;
mod declaration;
mod environment;
mod equality;
mod error;
mod expression;
mod formation;
pub mod limits;
mod pattern;
pub mod primitive;
pub mod program;
mod refinement;
pub mod signature;
mod solver;
mod substitute;
pub mod term;

pub use checker::{Checked, Checker, Report};
pub use context::{classifier_of, equal, whnf};
pub use declaration::produced_families;
pub use error::{Error, Problem, Result};
pub use expression::is_value;
pub use refinement::{Equation, Opened, Outcome, Refined, Refinement, open_constructor};
pub use signature::{Scope, Signature};
