//! Literals and their values.

use chumsky::prelude::*;

use super::Literal;
use crate::grammar::*;
use crate::token::{TokenKind, TokenKind::*};
use crate::{Diagnostic, Name, Span, report};

/// `Int` has 63 bits.
const INTEGERS: std::ops::RangeInclusive<i128> = -(1 << 62)..=(1 << 62) - 1;

type Decoded<T> = Result<T, Box<Diagnostic>>;

/// A literal without a sign.
pub fn literal<'a>() -> Rule<'a, Literal> {
    any_of(vec![
        decoded(&[Integer], |token| integer(token, 1)),
        decoded(&[Character], character),
        decoded(&[String], |token| Ok(Literal::String(unescape(token)?.into()))),
        token(True).to(Literal::Bool(true)).boxed(),
        token(False).to(Literal::Bool(false)).boxed(),
    ])
}

pub fn negative_literal<'a>() -> Rule<'a, Literal> {
    token(Minus).ignore_then(quietly(decoded(&[Integer], |token| integer(token, -1)))).boxed()
}

/// The string after `import`. Its span has the quotes.
pub fn path<'a>() -> Rule<'a, Name> {
    let path = located(decoded(&[String], |token| Ok(Literal::String(unescape(token)?.into()))));
    let text = |literal| match literal {
        Literal::String(bytes) => std::string::String::from_utf8_lossy(&bytes).into(),
        _ => "".into(),
    };
    called("a path in double quotes", path.map(move |(literal, span)| Name { text: text(literal), span }).boxed())
}

/// The number that a word of LF text stands for, if it is spelt as an integer or a character is in ML text.
pub fn numeral(word: &Name) -> Option<Result<u64, Box<Diagnostic>>> {
    let is_decimal = word.text.starts_with(|first: char| first.is_ascii_digit())
        && word.text.chars().all(|letter| letter.is_ascii_digit() || letter == '_');
    let literal = match word.text.get(..2) {
        Some("#\"") => character(word),
        Some("0x" | "0b") => integer(word, 1),
        _ if is_decimal => integer(word, 1).map_err(|_| {
            Diagnostic::error(word.span, "this numeral is too large").note("the limit is 2^62 - 1").into()
        }),
        _ => return None,
    };
    Some(literal.map(|literal| literal.as_number().unwrap_or_default()))
}

/// The bytes that a word of LF text stands for, if it is a string.
pub fn string(word: &Name) -> Option<Result<Vec<u8>, Box<Diagnostic>>> {
    word.text.starts_with('"').then(|| unescape(word))
}

impl Literal {
    /// What it stands for where a `Nat` is due.
    pub fn as_number(&self) -> Option<u64> {
        match self {
            Literal::Int(number) => u64::try_from(*number).ok(),
            Literal::Char(byte) => Some(u64::from(*byte)),
            Literal::String(_) | Literal::Bool(_) => None,
        }
    }
}

fn decoded<'a>(kind: &'static [TokenKind], decode: fn(&Name) -> Decoded<Literal>) -> Rule<'a, Literal> {
    let rule = name(kind).validate(move |token, _, errors| {
        decode(&token).unwrap_or_else(|error| {
            errors.emit(Failure::Invalid(error));
            Literal::Int(0)
        })
    });
    rule.boxed()
}

fn integer(token: &Name, sign: i128) -> Decoded<Literal> {
    let digits = token.text.replace('_', "");
    let (radix, digits) = match digits.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, &*digits),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        let error = Diagnostic::error(token.span, format!("`{}` is not a number", report::shorten(&token.text)));
        return Err(error.help("numbers look like `42`, `1_000`, `0x2a` or `0b101`").into());
    }
    match i128::from_str_radix(digits, radix).map(|size| sign * size) {
        Ok(value) if INTEGERS.contains(&value) => Ok(Literal::Int(value as i64)),
        _ => Err(Diagnostic::error(token.span, "this number does not fit in an `Int`")
            .note(format!("an `Int` runs from {} to {}", INTEGERS.start(), INTEGERS.end()))
            .into()),
    }
}

fn character(token: &Name) -> Decoded<Literal> {
    match unescape(token)?[..] {
        [byte] => Ok(Literal::Char(byte)),
        ref bytes => Err(Diagnostic::error(token.span, "a `Char` is exactly one byte")
            .label(format!("this has {}", bytes.len()))
            .help("drop the `#` to make it a `String`")
            .into()),
    }
}

/// The bytes between a token's quotes.
fn unescape(token: &Name) -> Decoded<Vec<u8>> {
    let mut rest = &token.text.trim_start_matches('#')[1..];
    rest = &rest[..rest.len() - 1];
    let mut bytes = Vec::with_capacity(rest.len());
    while let Some((plain, escaped)) = rest.split_once('\\') {
        bytes.extend_from_slice(plain.as_bytes());
        let Some(length) = escape(escaped, &mut bytes) else {
            let start = token.span.end as usize - escaped.len() - 2;
            let end = start + 1 + escaped.chars().next().map_or(0, char::len_utf8);
            return Err(Diagnostic::error(Span::new(token.span.file, start, end), "this is not an escape sequence")
                .help(r#"the escapes are \n \t \r \\ \" \a \b \f \v \^C, \065 and \x41 for a byte, and \u03bb"#)
                .into());
        };
        rest = &escaped[length..];
    }
    bytes.extend_from_slice(rest.as_bytes());
    Ok(bytes)
}

/// Adds the bytes of the escape that `text` starts with, after its backslash, and gives its length.
fn escape(text: &str, bytes: &mut Vec<u8>) -> Option<usize> {
    let code = |digits: std::ops::Range<usize>, radix| {
        text.get(digits)?.chars().try_fold(0, |code, digit| Some(code * radix + digit.to_digit(radix)?))
    };
    let (byte, length) = match *text.as_bytes() {
        [b'a', ..] => (7, 1),
        [b'b', ..] => (8, 1),
        [b't', ..] => (b'\t', 1),
        [b'n', ..] => (b'\n', 1),
        [b'v', ..] => (11, 1),
        [b'f', ..] => (12, 1),
        [b'r', ..] => (b'\r', 1),
        [itself @ (b'"' | b'\'' | b'\\'), ..] => (itself, 1),
        [b'^', letter @ b'@'..=b'_', ..] => (letter - b'@', 2),
        [b'0'..=b'9', ..] => (u8::try_from(code(0..3, 10)?).ok()?, 3),
        [b'x', ..] => (u8::try_from(code(1..3, 16)?).ok()?, 3),
        [b'u', ..] => {
            bytes.extend_from_slice(char::from_u32(code(1..5, 16)?)?.encode_utf8(&mut [0; 4]).as_bytes());
            return Some(5);
        }
        _ => return text.trim_start().strip_prefix('\\').map(|after_gap| text.len() - after_gap.len()),
    };
    bytes.push(byte);
    Some(length)
}
