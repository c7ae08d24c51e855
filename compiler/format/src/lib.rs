//! The source formatter of LF/ML.
//!
//! It changes only the space between tokens, and adds the optional first `|` of branches that take a line each. So the
//! program stays the same, and [`format`] checks that before it answers. A line break that the author put at a natural
//! place is kept, and others are added where a line would pass [`WIDTH`].

mod declaration;
mod expression;
mod gap;
mod phrase;
mod printer;

use std::path::Path;

use lfml_syntax::{Diagnostic, SourceFile, Sources, TokenKind, Tokens};

use printer::Printer;

/// The longest line that the formatter aims for, in characters.
pub const WIDTH: usize = 120;

/// A break that one pass adds is the author's to the next, so a layout may take more than one pass to settle.
const MOST_PASSES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// A `.lfml` file.
    Module,
    /// A `.elf` file.
    Signature,
}

impl Language {
    /// The language that a file's name shows.
    pub fn of(path: &Path) -> Option<Language> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "lfml" => Some(Language::Module),
            "elf" | "thm" | "quy" => Some(Language::Signature),
            _ => None,
        }
    }
}

/// The formatted text of a file, or else its syntax errors.
pub fn format(file: &SourceFile, language: Language) -> Result<String, Vec<Diagnostic>> {
    let mut text = lay_out(file, language)?;
    let original = contents(file, language);
    for _ in 1..MOST_PASSES {
        if text == file.text {
            break;
        }
        let mut sources = Sources::default();
        let id = sources.add(&file.path, text.as_bytes());
        let Some(again) = lay_out(&sources[id], language).ok().filter(|_| contents(&sources[id], language) == original)
        else {
            let message = format!("formatting would change {}; this is a bug in lfml", file.path.display());
            return Err(vec![Diagnostic::error(None, message)]);
        };
        if again == text {
            break;
        }
        text = again;
    }
    Ok(text)
}

fn tokenize(file: &SourceFile, language: Language) -> Tokens {
    match language {
        Language::Module => lfml_syntax::tokenize_module(file),
        Language::Signature => lfml_syntax::tokenize_signature(file),
    }
}

fn lay_out(file: &SourceFile, language: Language) -> Result<String, Vec<Diagnostic>> {
    let mut diagnostics = Vec::new();
    let (module, signature) = match language {
        Language::Module => (lfml_syntax::parse_module(file, &mut diagnostics), Vec::new()),
        Language::Signature => (Default::default(), lfml_syntax::parse_signature(file, &mut diagnostics)),
    };
    if diagnostics.iter().any(Diagnostic::rejects) {
        return Err(diagnostics);
    }
    let (tokens, arena) = (tokenize(file, language), pretty::Arena::new());
    let mut printer = Printer::new(&arena, &file.text, &tokens);
    printer.module(&module);
    printer.signature(&signature, gap::Gap::Hard);
    Ok(printer.finish())
}

/// What formatting must not change: the tokens but for first bars, and the words of the comments.
fn contents(file: &SourceFile, language: Language) -> (Vec<(TokenKind, &str)>, Vec<&str>) {
    let Tokens { tokens, comments, .. } = tokenize(file, language);
    let is_first_bar = |index: usize| {
        tokens[index].kind == TokenKind::Bar
            && matches!(tokens[index.saturating_sub(1)].kind, TokenKind::Of | TokenKind::Handle | TokenKind::Equal)
    };
    let kept = (0..tokens.len()).filter(|&index| !is_first_bar(index)).map(|index| tokens[index]);
    let words = comments.iter().flat_map(|comment| file.text[comment.range()].split_whitespace());
    (kept.map(|token| (token.kind, &file.text[token.span.range()])).collect(), words.collect())
}
