//! The lexer. It never fails: what is no token becomes [`TokenKind::Invalid`], for a parser to report.

mod lemma;
mod lf;
mod ml;

use crate::token::{Token, TokenKind, Tokens};
use crate::{FileId, SourceFile, Span};

/// Which kind of file some LF text stands in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Twelf,
    /// With products, qualified names, holes and `(* *)` comments.
    Embedded,
}

/// Cuts a `.lfml` file into tokens.
pub fn tokenize_module(file: &SourceFile) -> Tokens {
    let mut lexer = Lexer::new(file, Dialect::Embedded);
    lexer.module();
    lemma::mark_keywords(&mut lexer.output.tokens, &file.text);
    lexer.finish()
}

/// Cuts a `.elf` file into tokens.
pub fn tokenize_signature(file: &SourceFile) -> Tokens {
    let mut lexer = Lexer::new(file, Dialect::Twelf);
    while lexer.skip_lf_space() {
        lexer.lf_token();
    }
    lexer.finish()
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    offset: usize,
    dialect: Dialect,
    output: Tokens,
    /// Whether an index was left open, so that the file is rejected and layout may decide where the next ones end.
    recovering: bool,
}

impl<'a> Lexer<'a> {
    fn new(file: &'a SourceFile, dialect: Dialect) -> Self {
        Lexer { file: file.id, text: &file.text, offset: 0, dialect, output: Tokens::default(), recovering: false }
    }

    fn finish(mut self) -> Tokens {
        let span = Span::new(self.file, self.offset, self.offset);
        self.output.tokens.push(Token { kind: TokenKind::EndOfFile, indent: Some(0), span });
        self.output
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn bytes(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    fn advance(&mut self, length: usize) -> Span {
        self.offset += length;
        Span::new(self.file, self.offset - length, self.offset)
    }

    fn indent(&self) -> Option<u8> {
        let before = &self.text.as_bytes()[..self.offset];
        let blanks = before.iter().rev().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        let starts_line = matches!(before[..before.len() - blanks].last(), None | Some(b'\n'));
        starts_line.then(|| u8::try_from(blanks).unwrap_or(u8::MAX))
    }

    fn push(&mut self, kind: TokenKind, length: usize) -> TokenKind {
        let token = Token { kind, indent: self.indent(), span: self.advance(length) };
        self.output.tokens.push(token);
        kind
    }

    fn push_comment(&mut self, length: usize) {
        let span = self.advance(length);
        self.output.comments.push(span);
    }

    /// Passes over a comment that nests. One that is never closed takes the rest of the file as an invalid token.
    fn block_comment(&mut self, open: &[u8], close: &[u8]) {
        let bytes = self.bytes();
        let (mut length, mut depth) = (0, 0_usize);
        while length < bytes.len() {
            let rest = &bytes[length..];
            if rest.starts_with(open) {
                (length, depth) = (length + open.len(), depth + 1);
            } else if rest.starts_with(close) {
                (length, depth) = (length + close.len(), depth - 1);
                if depth == 0 {
                    return self.push_comment(length);
                }
            } else if self.dialect == Dialect::Twelf && rest.starts_with(b"%.") {
                break;
            } else {
                length += 1;
            }
        }
        self.push(TokenKind::Invalid, bytes.len());
    }
}
