//! The dynamic semantics of LF/Fω, run on checked core with nothing erased.
//!
//! The interpreter is the oracle for the compiler: whatever it does, native code must do too. Since it keeps indices
//! and proofs, it can also hand over the proofs that a program marks, as [`Certificates`].

mod ascription;
mod certificate;
mod checker;
mod evaluator;
mod host;
mod index;
mod input;
mod lemma;
mod machine;
mod matching;
mod normalise;
mod primitive;
mod scope;
mod sharing;
mod twelf;
mod value;

use std::fmt;

use lfml_kernel::Checked;
use lfml_kernel::program::Variable;

use crate::value::{Stop, Value};

pub use certificate::Certificates;
pub use checker::Checker;
pub use host::{Host, Stream, System};
pub use twelf::{Fixity, Notation};
pub use value::CLOSED_PIPE;

/// The exit status of a program that dies.
pub const FAILURE_STATUS: u8 = 70;

/// Why a program died.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// The exception's name, and its payload if that is a string.
    Uncaught(String),
    OutOfStack,
    OutOfMemory,
    /// A `Nat` outgrew a machine integer.
    NatOverflow,
    /// Output could not be written, for this reason.
    Output(String),
    /// A marked proof could not be made a certificate, for this reason.
    Certificate(String),
    /// No rule applies. Checked programs do not get stuck, so this is a bug in lfml.
    Stuck(&'static str),
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Failure::Uncaught(exception) => write!(out, "uncaught exception {exception}"),
            Failure::OutOfStack => write!(out, "out of stack"),
            Failure::OutOfMemory => write!(out, "out of memory"),
            Failure::NatOverflow => write!(out, "overflow: a natural number is too large"),
            Failure::Output(reason) => write!(out, "cannot write the output: {reason}"),
            Failure::Certificate(reason) => write!(out, "cannot make a certificate: {reason}"),
            Failure::Stuck(what) => write!(out, "internal error: the interpreter is stuck on {what}"),
        }
    }
}

impl std::error::Error for Failure {}

/// Evaluates the top-level values in order, calls `main : Unit -> Unit`, and returns the exit status.
/// Marked proofs go to `certificates`, if that is given.
pub fn run(
    program: &Checked,
    main: Variable,
    host: &mut dyn Host,
    certificates: Option<&mut Certificates>,
) -> Result<u8, Failure> {
    let mut machine = machine::Machine::new(program, host, certificates);
    let outcome = match machine.run(main, None, Value::unit()) {
        Err(Stop::Raised(exception)) => Err(Stop::Failed(Failure::Uncaught(machine.world.describe(&exception)))),
        other => other,
    };
    drop(machine);
    let flushed = host.flush().map_err(Stop::from);
    match (outcome, flushed) {
        (Err(Stop::Failed(failure)), _) | (_, Err(Stop::Failed(failure))) => Err(failure),
        // A reader that has gone outweighs the status that the program chose.
        (_, Err(Stop::Exit(status))) | (Err(Stop::Exit(status)), _) => Ok(status),
        _ => Ok(0),
    }
}
