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
mod unwind;

use std::ffi::OsStr;

use lfml_lower::ir::Program;

pub use error::Error;
pub use lfml_runtime::abi::ExportType;
pub use library::{Export, HEADER_MARK, Library};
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

pub fn executable(program: &Program, options: Options) -> Result<Vec<u8>, Error> {
    link::executable(options.target, &object(program, options)?)
}

/// A static library.
pub fn archive(program: &Program, library: &Library, options: Options) -> Result<Vec<u8>, Error> {
    link::archive(options.target, &Unit::new(program, Some(library), options)?.object()?)
}

/// A shared library. A program that is linked with it will look for it by `file_name`.
pub fn shared_object(
    program: &Program,
    library: &Library,
    options: Options,
    file_name: &OsStr,
) -> Result<Vec<u8>, Error> {
    let object = Unit::new(program, Some(library), options)?.object()?;
    let symbols: Vec<_> = library.exports.iter().map(|export| library.symbol(export)).collect();
    link::shared_object(options.target, &object, file_name, &symbols)
}
