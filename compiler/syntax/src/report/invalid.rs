//! Messages for text that is no token.

use super::{beginning, shorten};
use crate::{Diagnostic, Span};

pub fn explain(spelling: &str, span: Span) -> Diagnostic {
    let unclosed = |what: &str, length, help: &str| {
        Diagnostic::error(beginning(span, length), format!("this {what} is never closed"))
            .label("opened here")
            .help(help)
    };
    let stray = |help: &str| Diagnostic::error(span, format!("unexpected `{}`", shorten(spelling))).help(help);
    match *spelling.as_bytes() {
        [b'(', b'*', ..] => unclosed("comment", 2, "comments nest, so each `(*` needs its own `*)`"),
        [b'%', b'{', ..] => unclosed("comment", 2, "each `%{` needs its own `}%`, and `%.` may not stand between them"),
        [b'"', ..] | [b'#', b'"', ..] => {
            unclosed("string", 1, "a string ends on its line; write a line break as `\\n`")
        }
        [.., _, b'.'] => Diagnostic::error(span, "a `.` between two names would be a module path")
            .label("this dot does not end the declaration")
            .help("put a space after the dot; projections are `.1` and `.2`, and only in a `.lfml` file"),
        [b'\'', _, .., b'\''] => stray(&format!("write a character as `#\"{}\"`", &spelling[1..spelling.len() - 1])),
        [b'0'..=b'9', ..] => stray("there are no fractional numbers, only `Int`"),
        _ => match (replacement(spelling), spelling.chars().next()) {
            (Some(help), _) => stray(help),
            (None, Some(letter)) if letter.is_control() => {
                Diagnostic::error(span, format!("unexpected control character U+{:04X}", letter as u32))
                    .help("check that this is a text file")
            }
            (None, Some(letter)) if !letter.is_ascii() => {
                Diagnostic::error(span, format!("unexpected character `{letter}` (U+{:04X})", letter as u32))
            }
            (None, _) => Diagnostic::error(span, format!("unexpected `{spelling}`")),
        },
    }
}

/// What to write for another language's symbol.
fn replacement(spelling: &str) -> Option<&'static str> {
    Some(match spelling {
        "==" => "equality is `=`",
        "!=" | "≠" => "inequality is `<>`",
        "&&" | "&" => "the conjunction is `andalso`",
        "||" => "the disjunction is `orelse`",
        "|>" => "there is no pipe operator; write `f x`",
        "~" => "a negative number is written with `-`, and as an argument in parentheses: `f (-1)`",
        "/" => "integer division is `div`",
        "%" => "the remainder is `mod`, and a comment outside LF text is `(* … *)`",
        "//" | "/*" => "a comment is `(* … *)`",
        "*)" => "no comment is open here",
        "#" => "take a tuple apart with a pattern, `val (x, _) = pair`, and read a record's field as `r.field`",
        "\\" => "an anonymous function is `fn x => e`",
        "'" => "a type variable is `'a`, a character is `#\"a\"`, and a string has double quotes",
        "“" | "”" | "‘" | "’" => "use plain quotes: `\"`",
        "→" => "the arrow is `->`",
        "⇒" => "the arrow is `=>`",
        "×" => "outside LF text the product is `*`",
        _ => return None,
    })
}
