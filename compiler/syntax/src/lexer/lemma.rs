//! `lemma` is no reserved word. It starts a declaration where nothing else could be meant.

use crate::token::{Token, TokenKind::*};

/// Makes a keyword of each `lemma` that stands between declarations, and that either has a signature and a clause after
/// it or starts a line in a file that declares no such name.
pub(super) fn mark_keywords(tokens: &mut [Token], text: &str) {
    let is_word = |token: &Token| token.kind == Lower && &text[token.span.range()] == "lemma";
    let places: Vec<usize> = (0..tokens.len()).filter(|at| is_word(&tokens[*at])).collect();
    let is_declared = places.iter().any(|at| *at > 0 && matches!(tokens[at - 1].kind, Fun | Val));
    for at in
        places.into_iter().filter(|at| tokens.get(at + 1).is_some_and(|next| next.kind == Lower)).collect::<Vec<_>>()
    {
        let before = at.checked_sub(1).map(|before| tokens[before].kind);
        let is_between = before.is_none_or(|kind| {
            kind.is_closer()
                || matches!(kind, Lower | Upper | TypeVariable | Underscore | Integer | Character | String | Hole)
                || matches!(kind, True | False | Semicolon | Let | Private | Opaque | Invalid)
        });
        let starts_line = tokens[at].indent == Some(0) || matches!(before, Some(Let | Private));
        if has_clause(&tokens[at + 1..], text) && (is_between || tokens[at].indent.is_some() || before == Some(And))
            || is_between && starts_line && !is_declared
        {
            tokens[at].kind = Lemma;
        }
    }
}

/// Whether the tokens are `name : … | name`, and then an argument.
fn has_clause(tokens: &[Token], text: &str) -> bool {
    let end = tokens.iter().position(|it| matches!(it.kind, Bar | Equal | In | End) || it.kind.starts_declaration());
    match (tokens, &tokens[end.unwrap_or(0)..]) {
        ([name, Token { kind: Colon, .. }, ..], [Token { kind: Bar, .. }, again, next, ..]) => {
            text[name.span.range()] == text[again.span.range()] && !matches!(next.kind, FatArrow | As | Cons | Colon)
        }
        _ => false,
    }
}
