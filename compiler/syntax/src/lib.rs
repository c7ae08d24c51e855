//! Source text, lexers and parsers of LF/ML and Twelf.
//!
//! [`Sources`] decodes files and turns a [`Span`] into a line and column. [`parse_module`], [`parse_signature`] and
//! [`parse_configuration`] read the three kinds of file. They always return a tree: a declaration with a syntax error
//! becomes an error declaration, and the error goes to `diagnostics`. This crate knows nothing of types or scopes.

mod diagnostic;
pub mod lf;
pub mod ml;
mod source;

pub use diagnostic::{Diagnostic, Label, Note, NoteKind, Severity};
pub use source::{FileId, FileSystem, MemoryFiles, Position, SourceFile, Sources, Span};

/// The spelling of a name.
pub type Symbol = std::rc::Rc<str>;

/// A name where it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: Symbol,
    pub span: Span,
}

/// Parses a `.lfml` file.
pub fn parse_module(_file: &SourceFile, _diagnostics: &mut Vec<Diagnostic>) -> ml::Module {
    todo!()
}

/// Parses a `.elf` file.
pub fn parse_signature(_file: &SourceFile, _diagnostics: &mut Vec<Diagnostic>) -> Vec<lf::Declaration> {
    todo!()
}

/// The paths that a `.cfg` file lists, in order and as written.
pub fn parse_configuration(file: &SourceFile) -> Vec<Name> {
    let mut entries = Vec::new();
    let mut line_start = 0;
    for line in file.text.split_inclusive('\n') {
        if let Some(word) = line.split_whitespace().next().filter(|word| !word.starts_with('%')) {
            let start = line_start + line.len() - line.trim_start().len();
            entries.push(Name { text: word.into(), span: Span::new(file.id, start, start + word.len()) });
        }
        line_start += line.len();
    }
    entries
}
