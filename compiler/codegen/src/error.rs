//! Why a program could not be turned into a file.

use std::path::{Path, PathBuf};
use std::{fmt, io};

#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    UnsupportedTarget(String),
    /// A tool that is not installed, and how to get it.
    MissingTool {
        tool: String,
        advice: String,
    },
    /// In the environment variable of this name.
    UnclosedQuote(&'static str),
    /// A tool that ran and failed, and what it printed.
    ToolFailed {
        tool: String,
        output: String,
    },
    Write {
        path: PathBuf,
        cause: io::Error,
    },
    /// A library that C could not call.
    Export(String),
    /// Cranelift refused a function: it is past one of Cranelift's limits, or this crate has a bug.
    Backend(String),
}

impl Error {
    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::Write { path: path.to_owned(), cause }
    }

    pub(crate) fn backend(cause: impl fmt::Debug) -> Error {
        Error::Backend(format!("{cause:?}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::UnsupportedTarget(triple) => write!(
                out,
                "`{triple}` is not a supported target; use x86_64-unknown-linux-gnu or aarch64-unknown-linux-gnu"
            ),
            Error::MissingTool { tool, advice } => write!(out, "cannot find {tool}; {advice}"),
            Error::UnclosedQuote(variable) => write!(out, "{variable} has a quote that is not closed"),
            Error::ToolFailed { tool, output } => write!(out, "`{tool}` failed:\n{}", output.trim_end()),
            Error::Write { path, cause } => write!(out, "cannot write {}: {cause}", path.display()),
            Error::Export(reason) => write!(out, "{reason}"),
            Error::Backend(reason) => write!(out, "code generation failed: {reason}"),
        }
    }
}

impl std::error::Error for Error {}
