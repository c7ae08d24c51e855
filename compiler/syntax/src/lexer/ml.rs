//! The tokens of ML text, and where LF text begins in it.

use super::Lexer;
use crate::token::TokenKind::{self, *};

/// Longer spellings come first. The invalid ones are other languages' operators, which get advice of their own.
#[rustfmt::skip]
const MARKS: &[(&str, TokenKind)] = &[
    ("(", OpenParen), (")", CloseParen), ("[", OpenBracket), ("]", CloseBracket), ("{", OpenBrace), ("}", CloseBrace),
    ("...", Ellipsis), ("#[", OpenList), ("->", Arrow), ("=>", FatArrow), ("::", Cons), (":=", Assign), ("++", Append),
    ("<>", NotEqual), ("<=", LessOrEqual), (">=", GreaterOrEqual),
    ("==", Invalid), ("!=", Invalid), ("&&", Invalid), ("||", Invalid), ("|>", Invalid), ("//", Invalid),
    ("/*", Invalid), ("*)", Invalid),
    (",", Comma), (";", Semicolon), (":", Colon), (".", Dot), ("|", Bar), ("@", At), ("!", Bang), ("*", Star),
    ("+", Plus), ("-", Minus), ("^", Caret), ("=", Equal), ("<", Less), (">", Greater),
];

fn word_length(text: &str) -> usize {
    text.find(|letter: char| !letter.is_alphanumeric() && !matches!(letter, '_' | '\'')).unwrap_or(text.len())
}

impl Lexer<'_> {
    pub(super) fn module(&mut self) {
        let mut open_records = 0_usize;
        while self.skip_ml_space() {
            match self.ml_token(open_records > 0) {
                OpenBracket => self.lf_index(CloseBracket),
                OpenBrace if self.ends_with(&[Lf, OpenBrace]) => self.lf_block(),
                OpenBrace => open_records += 1,
                CloseBrace => open_records = open_records.saturating_sub(1),
                Colon | Equal if self.at_index_classifier() => {
                    open_records = open_records.saturating_sub(1);
                    self.lf_index(CloseBrace);
                }
                _ => {}
            }
        }
    }

    fn ends_with(&self, kinds: &[TokenKind]) -> bool {
        let last = self.output.tokens.iter().rev().take(kinds.len());
        last.map(|token| token.kind).eq(kinds.iter().rev().copied())
    }

    fn at_index_classifier(&self) -> bool {
        self.ends_with(&[At, OpenBrace, Upper, Equal])
            || [Upper, Underscore].into_iter().any(|name| {
                self.ends_with(&[OpenBrace, name, Colon]) || self.ends_with(&[OpenBrace, Bang, name, Colon])
            })
    }

    /// Passes over blanks and comments, and tells whether a token follows.
    fn skip_ml_space(&mut self) -> bool {
        loop {
            self.offset = self.text.len() - self.rest().trim_start().len();
            if !self.rest().starts_with("(*") {
                return !self.rest().is_empty();
            }
            self.block_comment(b"(*", b"*)");
        }
    }

    fn ml_token(&mut self, in_record: bool) -> TokenKind {
        let rest = self.rest();
        let mut letters = rest.chars();
        let first = letters.next().unwrap_or_default();
        let (kind, length) = match (first, letters.next().unwrap_or_default()) {
            ('"', _) => quoted(String, rest, 1),
            ('#', '"') => quoted(Character, rest, 2),
            ('\'', second) if letters.next() == Some('\'') && !rest[1 + second.len_utf8()..].starts_with("''") => {
                (Invalid, 2 + second.len_utf8())
            }
            ('\'', second) if second.is_alphabetic() => (TypeVariable, word_length(rest)),
            ('?', _) => (Hole, 1 + word_length(&rest[1..])),
            ('0'..='9', _) => number(rest),
            _ if first.is_uppercase() => (Upper, word_length(rest)),
            _ if first.is_alphabetic() || first == '_' => {
                let (word, after) = rest.split_at(word_length(rest));
                let kind = match word {
                    "_" => Underscore,
                    "with" if in_record && self.is_record_update(after) => With,
                    _ => TokenKind::keyword(word).unwrap_or(Lower),
                };
                (kind, word.len())
            }
            _ => match MARKS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
                Some(&(spelling, kind)) => (kind, spelling.len()),
                None => (Invalid, first.len_utf8()),
            },
        };
        self.push(kind, length)
    }

    /// `with` is reserved only between an operand and a field's name.
    fn is_record_update(&self, after: &str) -> bool {
        let after = after.trim_start();
        (after.starts_with(char::is_lowercase) || after.starts_with("(*"))
            && ![OpenBrace, OpenParen, Comma, Equal, Dot].iter().any(|&kind| self.ends_with(&[kind]))
    }
}

/// A fraction is taken whole, so that the message can say that there are none.
fn number(text: &str) -> (TokenKind, usize) {
    let length = word_length(text);
    match text.as_bytes()[length..] {
        [b'.', b'0'..=b'9', ..] => (Invalid, length + 1 + word_length(&text[length + 1..])),
        _ => (Integer, length),
    }
}

/// A literal ends on its line, unless a gap (`\`, blanks, `\`) continues it.
pub(super) fn quoted(kind: TokenKind, text: &str, mut length: usize) -> (TokenKind, usize) {
    loop {
        match text.as_bytes()[length..] {
            [b'"', ..] => return (kind, length + 1),
            [] | [b'\n', ..] => return (Invalid, length),
            [b'\\', b'"' | b'\\', ..] => length += 2,
            [b'\\', b'^', b'\\', ..] => length += 3,
            [b'\\', ..] => match text[length + 1..].trim_start().strip_prefix('\\') {
                Some(after_gap) => length = text.len() - after_gap.len(),
                None => length += 1,
            },
            _ => length += 1,
        }
    }
}
