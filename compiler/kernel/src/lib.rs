//! The trusted checker of LF/ML's core language: Sarkar and Crary's LF/Fω, over LF^{Σ,1+}.
//!
//! A program is a list of [`program::Item`]s, whose types and indices are [`term::Term`]s. A [`Checker`] takes the
//! items in order, and gives the [`Checked`] program that every later stage demands.
//!
//! ```
//! use lfml_kernel::{Checker, Problem, builtin::NAT, program::Item, term::{Form, Term}};
//!
//! let number = |definition| Item::Constant { name: "n".into(), classifier: Term::constant(NAT), definition };
//! let mut checker = Checker::new();
//! assert!(checker.declare(number(Some(Term::new(Form::Numeral(2))))).is_ok());
//! // `nat` is closed, so an object of it may be defined but not assumed.
//! assert!(matches!(*checker.declare(number(None)).unwrap_err().problem, Problem::ClosedFamily(NAT)));
//! ```
//!
//! To read it, go from terms (`term`, `substitute`) to their reduction and equality (`context`, `equality`), their
//! typing (`formation`, `declaration`), what a match teaches (`refinement`, `solver`), and then expressions
//! (`environment`, `expression`, `pattern`, `coverage`), and last `lemma`.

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
mod lemma;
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
pub use lemma::{is_lemma, require_proposition};
pub use refinement::{Equation, Opened, Outcome, Refined, Refinement, open_constructor};
pub use signature::{Scope, Signature};
