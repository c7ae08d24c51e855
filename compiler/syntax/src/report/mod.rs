//! Turns the token at which a grammar stopped into a message.

mod habits;
mod invalid;

use crate::grammar::Expected;
use crate::token::{Token, TokenKind, TokenKind::*};
use crate::{Diagnostic, Span};

/// Where parsing stopped.
struct Stop<'a> {
    text: &'a str,
    /// The declaration so far.
    before: &'a [Token],
    found: Token,
    after: &'a [Token],
    expected: Expected,
}

/// The error for a declaration that starts at `tokens[0]` and cannot go on with `tokens[at]`.
pub fn unexpected(text: &str, tokens: &[Token], at: usize, expected: Expected) -> Diagnostic {
    let stop = Stop { text, before: &tokens[..at], found: tokens[at], after: &tokens[at + 1..], expected };
    if stop.found.kind == Invalid {
        return invalid::explain(stop.spelling(stop.found), stop.found.span);
    }
    if let Some(error) = habits::foreign_construct(&stop) {
        return error;
    }
    match habits::advice(&stop) {
        Some(advice) => stop.mismatch().help(advice),
        None => stop.unclosed().unwrap_or_else(|| stop.mismatch()),
    }
}

/// Enough of a token to recognise it.
pub fn shorten(spelling: &str) -> std::string::String {
    match spelling.char_indices().nth(40) {
        Some((length, _)) => format!("{}…", &spelling[..length]),
        None => spelling.into(),
    }
}

impl<'a> Stop<'a> {
    fn spelling(&self, token: Token) -> &'a str {
        &self.text[token.span.range()]
    }

    fn previous(&self) -> Option<TokenKind> {
        self.before.last().map(|token| token.kind)
    }

    /// Whether the declaration just stops, so that the fault lies at its end and not in what follows.
    fn is_cut_short(&self) -> bool {
        let kind = self.found.kind;
        let begins_another = kind.starts_declaration() || matches!(kind, EndOfFile | Directive);
        begins_another && self.found.indent.is_some() && !self.before.is_empty()
    }

    fn found_description(&self) -> std::string::String {
        match self.found.kind {
            EndOfFile | String => self.found.kind.description().into(),
            _ => format!("`{}`", shorten(self.spelling(self.found))),
        }
    }

    fn mismatch(&self) -> Diagnostic {
        // A `fun` or `val` that would fit is refused only when the layout shows that the `in` before it is missing.
        let lacks_in = matches!(self.found.kind, Fun | Val) && self.expected.contains(In);
        let expected = if lacks_in { Expected::token(In) } else { self.expected };
        let tokens = TokenKind::ALL.iter().filter(|&&kind| expected.contains(kind)).map(|kind| kind.description());
        let choices: Vec<&str> = expected.phrase.into_iter().chain(tokens).collect();
        let found = self.found_description();
        let wanted = match choices.split_last() {
            None => {
                return Diagnostic::error(self.found.span, format!("unexpected {found}")).label("not expected here");
            }
            Some((only, [])) => only.to_string(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        };
        let message = format!("expected {wanted}, found {found}");
        match self.before.last().filter(|_| self.is_cut_short()) {
            Some(last) => Diagnostic::error(last.span, message).label(format!("expected {wanted} after this")),
            None => Diagnostic::error(self.found.span, message).label(format!("expected {wanted}")),
        }
    }

    /// The innermost bracket or block that is still open.
    fn innermost(&self) -> Option<Token> {
        let mut depth = 0_usize;
        self.before.iter().rev().copied().find(|token| {
            depth += usize::from(token.kind.is_closer());
            let opens = token.kind.closer().is_some();
            let unmatched = opens && depth == 0;
            depth = depth.saturating_sub(usize::from(opens));
            unmatched
        })
    }

    /// A block that has taken the `end` of the one around it, as far as indentation tells.
    fn block_with_borrowed_end(&self) -> Option<Token> {
        let (mut open, mut line_indent) = (Vec::new(), 0);
        for &token in self.before {
            line_indent = token.indent.unwrap_or(line_indent);
            if token.kind.closer() == Some(End) {
                open.push((token, line_indent));
            } else if token.kind == End
                && let Some((opener, indent)) = open.pop()
                && token.indent.is_some_and(|own| own < indent)
            {
                return Some(opener);
            }
        }
        None
    }

    /// `| f x = …` where a branch is due: the next clause of a function, after a `case` without its `end`.
    fn is_at_next_clause(&self) -> bool {
        let function = self.before.windows(2).rev().find(|pair| matches!(pair[0].kind, Fun | And)).map(|pair| pair[1]);
        matches!((self.before, function), ([.., bar, name], Some(function))
            if bar.kind == Bar && self.spelling(*name) == self.spelling(function))
    }

    fn unclosed(&self) -> Option<Diagnostic> {
        let opener = self.innermost()?;
        let closer = opener.kind.closer()?;
        let at_boundary =
            self.is_cut_short() || self.found.kind.is_closer() || matches!(self.found.kind, In | Val | Fun);
        if closer == End && (self.is_at_next_clause() || at_boundary && self.expected.contains(End)) {
            let opener = self.block_with_borrowed_end().unwrap_or(opener);
            let keyword = opener.kind.description();
            let last = self.before.len() - if self.is_at_next_clause() { 3 } else { 1 };
            return Some(
                Diagnostic::error(opener.span, format!("this {keyword} has no `end`"))
                    .label("opened here")
                    .secondary(self.before[last].span, "an `end` is still due after this")
                    .help("`case`, `let` and `try` each close with `end`"),
            );
        }
        let related = self.expected.contains(closer) || opener.kind == Let && self.expected.contains(In);
        related.then(|| self.mismatch().secondary(opener.span, format!("this {} is open", opener.kind.description())))
    }
}

/// The first `length` bytes of a span.
fn beginning(span: Span, length: u32) -> Span {
    Span { end: span.end.min(span.start + length), ..span }
}
