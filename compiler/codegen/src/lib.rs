//! Native code generation and linking for LF/ML.
//!
//! `layout` chooses how each constructor is represented, `analysis` finds where the collector may run and which
//! pointers are live there, and `translate` turns each function into Cranelift's IR. `unit` compiles those, with the
//! `boundary` functions and the `data`, into one object, and `link` joins that to the runtime.

mod analysis;
mod boundary;
mod data;
mod emitter;
mod error;
mod layout;
mod library;
mod link;
mod runtime;
mod symbols;
mod target;
mod translate;
mod unit;

use std::path::Path;

use lfml_lower::ir::Program;

pub use error::Error;
pub use lfml_runtime::abi::ExportType;
pub use library::{Export, Library};
pub use target::Target;
use unit::Unit;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub target: Target,
    /// Whether Cranelift's own optimiser runs.
    pub optimise: bool,
}

/// A relocatable object that defines `main`, and needs the runtime.
pub fn object(program: &Program, options: Options) -> Result<Vec<u8>, Error> {
    Unit::new(program, None, options)?.object()
}

/// Cranelift's IR for every function.
pub fn clif(program: &Program, options: Options) -> Result<String, Error> {
    Ok(Unit::new(program, None, options)?.clif())
}

/// The machine code of every function, as text.
pub fn assembly(program: &Program, options: Options) -> Result<String, Error> {
    Unit::new(program, None, options)?.assembly()
}

/// Writes an executable. A failure leaves `output` as it was.
pub fn executable(program: &Program, options: Options, output: &Path) -> Result<(), Error> {
    let executable = link::executable(options.target, &object(program, options)?)?;
    link::install(&[(output, &executable)], 0o777)
}

/// Writes a static library and its C header. A failure leaves both as they were.
pub fn library(
    program: &Program,
    library: &Library,
    options: Options,
    archive_path: &Path,
    header_path: &Path,
) -> Result<(), Error> {
    library.check_names()?;
    let object = Unit::new(program, Some(library), options)?.object()?;
    let archive = link::archive(options.target, &object)?;
    link::install(&[(archive_path, &archive), (header_path, library.header().as_bytes())], 0o666)
}
