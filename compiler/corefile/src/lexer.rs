//! The tokens of a core file, and how names and strings are spelt.

use std::fmt::Write;
use std::ops::Range;

use lfml_kernel::program::Literal;

use crate::{Error, VERSION};

/// A name that is one of these must be quoted.
#[rustfmt::skip]
const KEYWORDS: [&str; 29] = [
    "Iter", "Type", "Unit", "_", "and", "as", "case", "close", "constant", "datatype", "end", "exception", "export",
    "fn", "forall", "fun", "generalize", "given", "inventing", "let", "primitive", "raise", "share", "sigma", "some",
    "try", "tuple", "type", "when",
];

/// These are keywords from version 2 on, and names before.
const LEMMA_KEYWORDS: [&str; 4] = ["cite", "convert", "lemma", "shape"];

/// The longer ones come first.
const SYMBOLS: [&str; 19] =
    ["->", "=>", ".1", ".2", "(", ")", "[", "]", "{", "}", "<", ">", ",", ":", ";", "=", "*", "|", "@"];

/// A name, and the number after `#` that tells it from others of that name (1 if there is none).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Identifier {
    pub name: String,
    pub rank: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// A keyword or a symbol.
    Fixed(&'static str),
    Identifier(Identifier),
    /// `name%7` or `%7`
    Variable(String, u32),
    /// `?7`
    Atom(u32),
    /// `$7`
    Shared(u32),
    /// `^7`
    Loose(u32),
    Number(u64),
    /// Any literal but an `Int` that is not negative.
    Literal(Literal),
    EndOfFile,
}

pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
    pub version: u64,
}

/// The length of the unquoted name at the start of the text.
fn plain_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_letter = |at: usize| bytes.get(at).is_some_and(|byte| byte.is_ascii_alphabetic() || b"_'".contains(byte));
    let is_inner = |at: usize| is_letter(at) || bytes.get(at).is_some_and(u8::is_ascii_digit);
    let continues = |at: usize| match bytes[at] {
        _ if at == 0 => is_letter(0),
        b'-' | b'/' => is_inner(at + 1),
        b'.' => is_letter(at + 1),
        _ => is_inner(at),
    };
    (0..bytes.len()).find(|at| !continues(*at)).unwrap_or(bytes.len())
}

fn keyword(name: &str, version: u64) -> Option<&'static str> {
    KEYWORDS.into_iter().chain(LEMMA_KEYWORDS.into_iter().filter(|_| version > 1)).find(|keyword| *keyword == name)
}

/// The name as it is written, in backquotes if need be. Characters that could deceive a reader are escaped.
pub fn spell(name: &str) -> String {
    if !name.is_empty() && plain_length(name) == name.len() && keyword(name, VERSION).is_none() {
        return name.into();
    }
    quote(name, |letter| letter.escape_debug().len() > 1 && !"'\"".contains(letter))
}

/// The same in ASCII alone, for a name that could be taken for another.
pub fn spell_in_ascii(name: &str) -> String {
    if name.is_ascii() { spell(name) } else { quote(name, |letter| !letter.is_ascii_graphic() || letter == '\\') }
}

fn quote(name: &str, is_escaped: impl Fn(char) -> bool) -> String {
    let mut spelt = String::from('`');
    for letter in name.chars() {
        if letter == '`' || is_escaped(letter) {
            letter.encode_utf8(&mut [0; 4]).bytes().for_each(|byte| escape(byte, &mut spelt));
        } else {
            spelt.push(letter);
        }
    }
    spelt + "`"
}

pub fn spell_string(bytes: &[u8]) -> String {
    let mut spelt = String::from('"');
    for &byte in bytes {
        match byte {
            b' '..=b'~' if byte != b'"' && byte != b'\\' => spelt.push(char::from(byte)),
            _ => escape(byte, &mut spelt),
        }
    }
    spelt + "\""
}

fn escape(byte: u8, out: &mut String) {
    let _ = if byte == b'\n' { write!(out, "\\n") } else { write!(out, "\\x{byte:02x}") };
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        Lexer { text, at: 0, version: VERSION }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    pub fn next_token(&mut self) -> Result<(Token, Range<usize>), Error> {
        loop {
            self.at = self.text.len() - self.rest().trim_ascii_start().len();
            if !self.eat("--") {
                break;
            }
            self.at += self.rest().find('\n').unwrap_or(self.rest().len());
        }
        let start = self.at;
        match self.token() {
            Ok(token) => Ok((token, start..self.at)),
            Err(message) => Err(Error::new(start..self.text.ceil_char_boundary(self.at.max(start + 1)), message)),
        }
    }

    fn token(&mut self) -> Result<Token, &'static str> {
        let (rest, length) = (self.rest(), plain_length(self.rest()));
        if length > 0 {
            self.at += length;
            let keyword = keyword(&rest[..length], self.version);
            return keyword.map_or_else(|| self.named(rest[..length].into()), |k| Ok(Token::Fixed(k)));
        }
        if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| self.eat(symbol)) {
            return Ok(Token::Fixed(symbol));
        }
        let Some(first) = rest.chars().next() else { return Ok(Token::EndOfFile) };
        if first.is_ascii_digit() {
            let number = self.number()?;
            return Ok(if self.eat("n") { Token::Literal(Literal::Nat(number)) } else { Token::Number(number) });
        }
        self.at += first.len_utf8();
        Ok(match first {
            '%' => Token::Variable(String::new(), self.number()?),
            '?' => Token::Atom(self.number()?),
            '$' => Token::Shared(self.number()?),
            '^' => Token::Loose(self.number()?),
            '-' => Token::Literal(Literal::Int(-self.number::<i64>()?)),
            '"' => Token::Literal(Literal::String(self.quoted(b'"')?.into())),
            '#' if self.eat("\"") => match self.quoted(b'"')?[..] {
                [byte] => Token::Literal(Literal::Char(byte)),
                _ => return Err("a character is exactly one byte"),
            },
            '`' => {
                let name = String::from_utf8(self.quoted(b'`')?).map_err(|_| "a name must be UTF-8")?;
                self.named(name)?
            }
            _ => return Err("this character cannot start a token"),
        })
    }

    fn named(&mut self, name: String) -> Result<Token, &'static str> {
        if self.eat("%") {
            return Ok(Token::Variable(name, self.number()?));
        }
        let rank = if self.eat("#") { self.number()? } else { 1 };
        Ok(Token::Identifier(Identifier { name, rank }))
    }

    fn number<N: std::str::FromStr>(&mut self) -> Result<N, &'static str> {
        let digits = &self.rest()[..self.rest().bytes().take_while(u8::is_ascii_digit).count()];
        self.at += digits.len();
        digits.parse().map_err(|_| if digits.is_empty() { "expected digits" } else { "this number is too large" })
    }

    /// The bytes up to the closing quote.
    fn quoted(&mut self, quote: u8) -> Result<Vec<u8>, &'static str> {
        let (mut rest, mut bytes) = (self.rest().as_bytes(), Vec::new());
        let digit = |byte: &u8| char::from(*byte).to_digit(16).ok_or("`\\x` takes two hexadecimal digits");
        loop {
            let (byte, later) = match rest {
                [] | [b'\n', ..] => return Err("this quote is not closed on its line"),
                [byte, later @ ..] if *byte == quote => {
                    self.at = self.text.len() - later.len();
                    return Ok(bytes);
                }
                [b'\\', b'n', later @ ..] => (b'\n', later),
                [b'\\', b'x', high, low, later @ ..] => ((digit(high)? * 16 + digit(low)?) as u8, later),
                [b'\\', ..] => return Err("the only escapes are `\\n` and `\\x` with two digits"),
                [byte, later @ ..] => (*byte, later),
            };
            bytes.push(byte);
            rest = later;
        }
    }
}
