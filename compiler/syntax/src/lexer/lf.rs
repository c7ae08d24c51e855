//! The tokens of LF text, and where such text ends in a `.lfml` file.

use super::ml::quoted;
use super::{Dialect, Lexer};
use crate::Span;
use crate::token::TokenKind::{self, *};

const END_OF_TRANSMISSION: u8 = 4;

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

impl Lexer<'_> {
    fn is_identifier_byte(&self, byte: u8) -> bool {
        match byte {
            b':' | b'.' | b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'%' | b'"' | 0x7f => false,
            b',' => self.dialect == Dialect::Twelf,
            _ => byte > b' ',
        }
    }

    fn identifier_length(&self, bytes: &[u8]) -> usize {
        let belongs = |&at: &usize| self.is_identifier_byte(bytes[at]) && !self.is_no_break_space(&bytes[at..]);
        (0..bytes.len()).take_while(belongs).count()
    }

    /// Text pasted from a web page has these. To Twelf they are letters.
    fn is_no_break_space(&self, bytes: &[u8]) -> bool {
        self.dialect == Dialect::Embedded && bytes.starts_with("\u{a0}".as_bytes())
    }

    /// Passes over blanks and comments, and tells whether a token follows.
    pub(super) fn skip_lf_space(&mut self) -> bool {
        let twelf = self.dialect == Dialect::Twelf;
        loop {
            match *self.bytes() {
                [] => return false,
                [byte, ..] if is_space(byte) => self.offset += 1,
                [END_OF_TRANSMISSION, ..] | [b'%', b'.', ..] if twelf => return false,
                [b'%', b'.', ..] => self.push_comment(2),
                [b'(', b'*', ..] if !twelf => self.block_comment(b"(*", b"*)"),
                [b'%', b'{', ..] => self.block_comment(b"%{", b"}%"),
                [b'%'] | [b'%', b'%' | b' ' | b'\t'..=b'\r', ..] => self.line_comment(),
                [b'%', ref rest @ ..] if self.is_no_break_space(rest) => self.line_comment(),
                ref rest if self.is_no_break_space(rest) => self.offset += 2,
                _ => return true,
            }
        }
    }

    /// In Twelf, `%.` ends the file even here.
    fn line_comment(&mut self) {
        let rest = self.rest();
        let line = &rest[..rest.find('\n').unwrap_or(rest.len())];
        match line.find("%.").filter(|_| self.dialect == Dialect::Twelf) {
            Some(length) => {
                self.push_comment(length);
                if !rest[length + 2..].trim().is_empty() {
                    self.output.hidden_end = Some(Span::new(self.file, self.offset, self.offset + 2));
                }
            }
            None => self.push_comment(line.len()),
        }
    }

    pub(super) fn lf_token(&mut self) -> TokenKind {
        let bytes = self.bytes();
        let kind = match bytes[0] {
            // A character or a string is a name, as a numeral is.
            b'#' | b'"' if self.dialect == Dialect::Embedded && matches!(bytes, [b'"', ..] | [_, b'"', ..]) => {
                let (kind, length) = quoted(Identifier, self.rest(), if bytes[0] == b'#' { 2 } else { 1 });
                return self.push(kind, length);
            }
            byte if self.is_identifier_byte(byte) => return self.identifier(),
            b'%' => return self.push(Directive, 1 + self.identifier_length(&bytes[1..])),
            b'"' => return self.lf_string(),
            b'.' if self.at_projection() => return self.push(Projection, 2),
            b'.' => Dot,
            b':' => Colon,
            b',' => Comma,
            b'(' => OpenParen,
            b')' => CloseParen,
            b'[' => OpenBracket,
            b']' => CloseBracket,
            b'{' => OpenBrace,
            b'}' => CloseBrace,
            _ => Invalid,
        };
        self.push(kind, 1)
    }

    fn identifier(&mut self) -> TokenKind {
        let bytes = self.bytes();
        let length = self.identifier_length(bytes);
        let (word, after) = bytes.split_at(length);
        let starts_path = matches!(after, [b'.', rest @ ..] if self.identifier_length(rest) > 0);
        let kind = match word {
            b"->" => Arrow,
            b"<-" => BackArrow,
            b"=" => Equal,
            b"_" => Underscore,
            b"type" => LfType,
            _ if !starts_path || self.is_projection(after) => Identifier,
            [b'A'..=b'Z', ..] if self.dialect == Dialect::Embedded => return self.push(Qualifier, length + 1),
            _ => return self.push(Invalid, length + 1),
        };
        self.push(kind, length)
    }

    fn is_projection(&self, bytes: &[u8]) -> bool {
        self.dialect == Dialect::Embedded
            && matches!(bytes, [b'.', b'1' | b'2', rest @ ..] if self.identifier_length(rest) == 0)
    }

    fn at_projection(&self) -> bool {
        self.is_projection(self.bytes())
            && self.output.tokens.last().is_some_and(|last| {
                last.span.end as usize == self.offset
                    && matches!(last.kind, Identifier | Underscore | CloseParen | Projection)
            })
    }

    fn lf_string(&mut self) -> TokenKind {
        let inside = &self.rest()[1..];
        match inside.find(['"', '\n']) {
            Some(length) if inside[length..].starts_with('"') => self.push(String, length + 2),
            length => self.push(Invalid, 1 + length.unwrap_or(inside.len())),
        }
    }

    /// Reads to the brace that closes `lf {`, or else up to the next ML declaration.
    pub(super) fn lf_block(&mut self) {
        let (mut binders, mut between_declarations) = (0_usize, true);
        while self.skip_lf_space() && !(between_declarations && self.at_ml_declaration()) {
            let kind = self.lf_token();
            between_declarations = kind == Dot;
            match kind {
                Dot => binders = 0,
                OpenBrace => binders += 1,
                CloseBrace if binders == 0 => return,
                CloseBrace => binders -= 1,
                _ => {}
            }
        }
    }

    /// Reads LF text and the `closer` that ends it. Text whose brackets do not match is read again, warily.
    pub(super) fn lf_index(&mut self, closer: TokenKind) {
        let start = (self.offset, self.output.tokens.len(), self.output.comments.len());
        let mut awaited = vec![closer];
        while self.skip_lf_space() {
            if self.recovering && self.at_ml_declaration() {
                return;
            }
            let kind = self.lf_token();
            awaited.extend(kind.closer());
            if kind.is_closer() && awaited.pop() != Some(kind) {
                break;
            } else if awaited.is_empty() {
                return;
            }
        }
        if !self.recovering {
            self.recovering = true;
            self.offset = start.0;
            self.output.tokens.truncate(start.1);
            self.output.comments.truncate(start.2);
            self.lf_index(closer);
        }
    }

    /// Whether a line starts with a word such as `fun` that is not being declared as an LF constant.
    fn at_ml_declaration(&self) -> bool {
        let (word, after) = self.rest().split_at(self.identifier_length(self.bytes()));
        self.indent() == Some(0)
            && TokenKind::keyword(word).is_some_and(TokenKind::starts_declaration)
            && !after.trim_start().starts_with([':', '=', '%'])
            && !after.trim_start().starts_with("(*")
    }
}
