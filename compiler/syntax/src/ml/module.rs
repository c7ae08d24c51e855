//! Cuts a `.lfml` file into declarations, so that a syntax error spoils only its own.

use super::declaration::declaration;
use super::repair::Repairs;
use super::{Declaration, DeclarationForm, Unparsed, Visibility};
use crate::grammar::{Expected, Rule, name_of, parse_declaration, span_of};
use crate::lexer::Dialect;
use crate::token::{Token, TokenKind::*};
use crate::{Diagnostic, lf, report};

pub fn parse(text: &str, mut tokens: &[Token], diagnostics: &mut Vec<Diagnostic>) -> Vec<Declaration> {
    let term = lf::term::term(Dialect::Embedded);
    let (ml_grammar, lf_grammar) = (declaration(term.clone()), lf::declaration::declaration(term));
    let (mut declarations, mut trust_layout, mut repairs) = (Vec::new(), false, Repairs::new(text));
    while let [first, second, ..] = tokens {
        let (declaration, length) = if (first.kind, second.kind) == (Lf, OpenBrace) {
            lf_block(&lf_grammar, text, tokens, diagnostics)
        } else {
            let length = extent(tokens, &mut trust_layout);
            match parse_declaration(&ml_grammar, text, tokens, length, diagnostics) {
                Some(declaration) => (declaration, length),
                None => unparsed(text, tokens, length, &mut repairs),
            }
        };
        declarations.push(declaration);
        tokens = &tokens[length..];
    }
    declarations
}

/// Whether `token` starts a line, no further right than the declaration that starts with `first`.
fn is_outdented(token: Token, first: Token) -> bool {
    token.indent.is_some_and(|indent| indent <= first.indent.unwrap_or(0))
}

/// How many tokens the first declaration has. `fun` and `val` start another unless they are between `let` and `in`.
/// Once an `in` is known to be missing, layout decides.
fn extent(tokens: &[Token], trust_layout: &mut bool) -> usize {
    let keywords = if matches!(tokens[0].kind, Private | Opaque) && tokens[1].kind != EndOfFile { 2 } else { 1 };
    let (mut open_lets, mut outdented) = (0_usize, None);
    for (index, &token) in tokens.iter().enumerate().skip(keywords) {
        match token.kind {
            Let => open_lets += 1,
            In => open_lets = open_lets.saturating_sub(1),
            Lemma | Record | Datatype if tokens[index - 1].kind == And => {}
            Fun | Lemma | Val if open_lets > 0 && !is_outdented(token, tokens[0]) => {}
            Fun | Lemma | Val if open_lets > 0 && !*trust_layout => outdented = outdented.or(Some(index)),
            kind if kind.starts_declaration() || kind == EndOfFile => {
                *trust_layout |= open_lets > 0;
                return outdented.filter(|_| open_lets > 0).unwrap_or(index);
            }
            _ => {}
        }
    }
    tokens.len() - 1
}

/// An `lf` block, and how many tokens it has.
fn lf_block<'a>(
    grammar: &Rule<'a, lf::DeclarationForm>,
    text: &'a str,
    tokens: &'a [Token],
    diagnostics: &mut Vec<Diagnostic>,
) -> (Declaration, usize) {
    let mut binders = 0_usize;
    let is_end = |token: &Token| {
        match token.kind {
            Dot => binders = 0,
            OpenBrace => binders += 1,
            CloseBrace if binders == 0 => return true,
            CloseBrace => binders -= 1,
            kind => return kind.starts_declaration() || kind == EndOfFile,
        }
        false
    };
    let end = tokens[2..].iter().position(is_end).map_or(tokens.len() - 1, |inside| inside + 2);
    let form = DeclarationForm::Lf(lf::signature::parse(grammar, text, &tokens[2..=end], diagnostics));
    let closed = tokens[end].kind == CloseBrace;
    if !closed && tokens[end - 1].kind != Invalid {
        diagnostics.push(report::unexpected(text, tokens, end, Expected::token(CloseBrace)));
    }
    let length = end + usize::from(closed);
    (Declaration { form, visibility: Visibility::Public, span: span_of(&tokens[..length]) }, length)
}

/// What stands for a declaration with a syntax error. It runs to the next keyword that the layout puts at top level.
fn unparsed(text: &str, tokens: &[Token], at_least: usize, repairs: &mut Repairs) -> (Declaration, usize) {
    let resumes = |&token: &Token| token.kind.starts_declaration() && is_outdented(token, tokens[0]);
    let length = tokens[at_least..].iter().position(resumes).map_or(tokens.len() - 1, |skipped| at_least + skipped);
    let mut names = Unparsed { repaired: repairs.nearest_tree(&tokens[..=length]), ..Unparsed::default() };
    let (mut keyword, mut open_lets, mut in_pattern) = (Fun, 0_usize, false);
    for pair in tokens[..length].windows(2) {
        match pair[0].kind {
            // A `let` that starts a line at top level is OCaml's `fun` or `val`.
            Let if !is_outdented(pair[0], tokens[0]) => open_lets += 1,
            In => open_lets = open_lets.saturating_sub(1),
            Equal | Colon => in_pattern = false,
            kind if kind.starts_declaration() && open_lets == 0 => (keyword, in_pattern) = (kind, kind == Val),
            _ => {}
        }
        names.import |= keyword == Import;
        let after_rec = &text[pair[0].span.range()] == "rec";
        let list = match (keyword, pair[0].kind, pair[1].kind) {
            _ if open_lets > 0 => continue,
            (_, before, Lower) if in_pattern || after_rec || matches!(before, Fun | Lemma | And | Let) => {
                &mut names.values
            }
            (Datatype | Record, And, Upper) | (_, Datatype | Type | Record, Upper) => &mut names.types,
            (Datatype | Type, Equal | Bar, Upper) | (_, Exception, Upper) => &mut names.constructors,
            _ => continue,
        };
        list.push(name_of(text, pair[1]));
    }
    let span = span_of(&tokens[..length]);
    (Declaration { form: DeclarationForm::Error(names), visibility: Visibility::Public, span }, length)
}
