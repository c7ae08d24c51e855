//! Errors about whole files and programs.

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;

use lfml_syntax::{Diagnostic, Name, Sources, Span};

pub enum FileError {
    Unreadable(PathBuf, io::Error),
    WrongExtension(PathBuf),
    /// The files from the first to itself again.
    Cycle(Vec<PathBuf>),
    SignatureAsProgram,
    NoMain,
    /// A declaration failed, and no error says why.
    Unchecked,
}

/// The cause of an I/O error, without the system's number for it.
fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    let mut letters = text.split(" (os error").next().unwrap_or_default().chars();
    letters.next().map(|first| first.to_ascii_lowercase()).into_iter().chain(letters).collect()
}

impl FileError {
    /// The root file has no place that names it.
    pub fn at(self, span: impl Into<Option<Span>>) -> Diagnostic {
        match self {
            FileError::Unreadable(path, error) => {
                Diagnostic::error(span, format!("cannot read `{}`: {}", path.display(), cause(&error)))
            }
            FileError::WrongExtension(path) => Diagnostic::error(
                span,
                format!("cannot read `{}`: its name must end in .lfml, .elf or .cfg", path.display()),
            ),
            FileError::Cycle(files) => {
                let files: Vec<String> = files.iter().map(|path| path.display().to_string()).collect();
                Diagnostic::error(span, "these files import each other")
                    .label("this import closes the cycle")
                    .note(files.join(" -> "))
            }
            FileError::SignatureAsProgram => Diagnostic::error(span, "an LF signature is not a program")
                .help("use `lfml check`, or import it from a `.lfml` file that has a `main`"),
            FileError::NoMain => {
                Diagnostic::error(span, "this program has no `main`").help("add `fun main () = …`, or use `lfml check`")
            }
            FileError::Unchecked => Diagnostic::error(span, "this declaration could not be checked"),
        }
    }

    /// Tells, at `span`, of an error in a file that this one depends on.
    pub fn elsewhere(span: Span, error: &Diagnostic, sources: &Sources) -> Diagnostic {
        let Some(place) = error.span else { return Diagnostic::error(span, error.message.clone()) };
        Diagnostic::error(span, format!("{}: {}", sources.location(place), error.message))
            .secondary(place, "the error is here")
    }
}

/// The one warning about the directives that were skipped, given by their keywords.
pub fn skipped_directives(skipped: &[Name]) -> Option<Diagnostic> {
    let (message, label) = match skipped.len() {
        0 => return None,
        1 => ("1 directive was not checked".to_owned(), "skipped"),
        count => (format!("{count} directives were not checked"), "the first of them"),
    };
    let keywords: BTreeSet<&str> = skipped.iter().map(|keyword| &*keyword.text).collect();
    let keywords = Vec::from_iter(keywords).join(", ");
    let note = format!("lfml checks types, and skips logic programming and meta-theory: {keywords}");
    Some(Diagnostic::warning(skipped[0].span, message).label(label).note(note))
}
