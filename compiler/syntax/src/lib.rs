//! Source text, lexers and parsers of LF/ML and Twelf.
//!
//! [`Sources`] decodes files and turns a [`Span`] into a line and column. [`parse_module`], [`parse_signature`] and
//! [`parse_configuration`] read the three kinds of file. They always return a tree: a declaration with a syntax error
//! becomes an error declaration, and the error goes to `diagnostics`. A broken `fun` or `val` also gets the nearest tree
//! that the grammar allows. This crate knows nothing of types or scopes.

mod diagnostic;
mod encoding;
mod grammar;
mod lexer;
pub mod lf;
pub mod limits;
pub mod ml;
mod report;
mod source;
mod token;

pub use diagnostic::{Diagnostic, Label, Note, NoteKind, Severity};
pub use encoding::encode_like;
pub use lexer::{tokenize_module, tokenize_signature};
pub use source::{FileId, FileSystem, MemoryFiles, Position, SourceFile, Sources, Span};
pub use token::{Token, TokenKind, Tokens};

/// The spelling of a name.
pub type Symbol = std::rc::Rc<str>;

/// A name where it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: Symbol,
    pub span: Span,
}

/// Parses a `.lfml` file.
pub fn parse_module(file: &SourceFile, diagnostics: &mut Vec<Diagnostic>) -> ml::Module {
    let tokens = tokenize_module(file).tokens;
    ml::Module { declarations: ml::module::parse(&file.text, &tokens, diagnostics), tokens }
}

/// Parses a `.elf` file.
pub fn parse_signature(file: &SourceFile, diagnostics: &mut Vec<Diagnostic>) -> Vec<lf::Declaration> {
    let Tokens { tokens, hidden_end, .. } = tokenize_signature(file);
    let grammar = lf::declaration::declaration(lf::term::term(lexer::Dialect::Twelf));
    let declarations = lf::signature::parse(&grammar, &file.text, &tokens, diagnostics);
    diagnostics.extend(hidden_end.map(|span| {
        Diagnostic::warning(span, "`%.` ends the file, even inside a comment")
            .label("nothing after this is read")
            .help("put a space between `%` and `.` to keep the rest")
    }));
    declarations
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
