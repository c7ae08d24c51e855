//! Erasure and optimisation of LF/ML programs.
//!
//! [`lower`] turns a checked program into the first-order [`ir`]. `erase` makes a correct program that has no trace of
//! types or proofs, the passes in `optimise` make it fast, and `finish` drops what is left unused.

mod draft;
mod erase;
mod finish;
mod graph;
pub mod ir;
mod optimise;
mod scoped;

use std::fmt;

use indexmap::IndexSet;
use lfml_kernel::Checked;
use lfml_kernel::program::Variable;

use draft::Draft;
use ir::{Claim, Name, Program};

/// What runs after the top-level values have been evaluated in order. Code that it cannot reach is left out.
#[derive(Clone, Debug)]
pub enum Roots {
    /// A top-level function of type `Unit -> Unit`.
    Main(Variable),
    /// Top-level functions over integers and strings, with the names to give them in [`Program::exports`].
    Exports(Vec<(Name, Variable)>),
    /// The `accept` of this claim. [`Program::start`] takes the input as a string, and any hints as a stream.
    Checker(Variable, Claim),
    /// The same as the one export, which takes any hints as a second string.
    CheckerLibrary(Variable, Claim),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub optimise: bool,
    /// Checks the IR after every stage.
    pub validate: bool,
    /// Stops after the last run of this one of the [`stages`]. The result is for printing.
    pub stop_after: Option<String>,
    /// Stages of the optimiser to leave out.
    pub skip: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    UnknownStage(String),
    /// A root is not a top-level binding of the program.
    UnknownRoot(Variable),
    /// A fault in the compiler, which validation found.
    Invalid {
        stage: &'static str,
        reason: String,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::UnknownStage(name) => write!(out, "there is no stage `{name}`; there are {}", stages().join(", ")),
            Error::UnknownRoot(variable) => write!(out, "variable {} is not bound at the top level", variable.0),
            Error::Invalid { stage, reason } => write!(out, "internal error: invalid IR after `{stage}`: {reason}"),
        }
    }
}

impl std::error::Error for Error {}

type Pass = fn(&mut Draft);

const ERASE: &str = "erase";

/// What follows erasure.
fn pipeline(optimise: bool) -> impl Iterator<Item = (&'static str, Pass)> {
    let passes = if optimise { optimise::PASSES } else { &[] };
    passes.iter().copied().chain([("finish", finish::finish as Pass)])
}

/// The name of each stage, in the order of their first runs.
pub fn stages() -> Vec<&'static str> {
    let names: IndexSet<_> = [ERASE].into_iter().chain(pipeline(true).map(|(name, _)| name)).collect();
    names.into_iter().collect()
}

pub fn lower(checked: &Checked, roots: &Roots, options: &Options) -> Result<Program, Error> {
    lower_observed(checked, roots, options, &mut |_, _| {})
}

/// Shows the program to `observe` after each stage, so that a caller can print or time them.
pub fn lower_observed(
    checked: &Checked,
    roots: &Roots,
    options: &Options,
    observe: &mut dyn FnMut(&'static str, &Program),
) -> Result<Program, Error> {
    let known = stages();
    if let Some(name) = options.skip.iter().chain(&options.stop_after).find(|name| !known.contains(&name.as_str())) {
        return Err(Error::UnknownStage(name.clone()));
    }
    let mut passes: Vec<_> = pipeline(options.optimise).collect();
    passes.retain(|(name, _)| *name == "finish" || !options.skip.iter().any(|skipped| skipped == name));
    if let Some(last) = &options.stop_after {
        passes.truncate(passes.iter().rposition(|(name, _)| name == last).map_or(0, |position| position + 1));
    }
    let mut report = |stage, program: &Program| {
        observe(stage, program);
        let verdict = if options.validate { program.validate() } else { Ok(()) };
        verdict.map_err(|reason| Error::Invalid { stage, reason })
    };
    let mut draft = erase::erase(checked, roots)?;
    report(ERASE, &draft.program)?;
    for (name, pass) in passes {
        pass(&mut draft);
        report(name, &draft.program)?;
    }
    Ok(draft.program)
}
