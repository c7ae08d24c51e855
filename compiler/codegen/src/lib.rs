//! Native code generation and linking for LF/ML.

mod error;
mod target;

use std::path::Path;

use lfml_lower::ir::Program;

pub use error::Error;
pub use target::Target;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub target: Target,
    /// Whether Cranelift's own optimiser runs.
    pub optimise: bool,
}

/// A relocatable object that defines `main`, and needs the runtime.
pub fn object(_program: &Program, options: Options) -> Result<Vec<u8>, Error> {
    options.target.isa(options.optimise)?;
    Err(Error::backend("not written yet"))
}

/// Cranelift's IR for every function.
pub fn clif(_program: &Program, _options: Options) -> Result<String, Error> {
    Err(Error::backend("not written yet"))
}

/// The machine code of every function, as text.
pub fn assembly(_program: &Program, _options: Options) -> Result<String, Error> {
    Err(Error::backend("not written yet"))
}

/// Writes an executable. A failure leaves `output` as it was.
pub fn executable(_program: &Program, _options: Options, _output: &Path) -> Result<(), Error> {
    Err(Error::backend("not written yet"))
}
