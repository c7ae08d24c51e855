//! Cuts LF text into declarations, so that a syntax error spoils only its own, and passes over unchecked directives.

use super::{Declaration, DeclarationForm, RunOn};
use crate::grammar::{Expected, Rule, name_of, parse_declaration, span_of};
use crate::token::{Token, TokenKind::*};
use crate::{Diagnostic, report};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Treatment {
    Checked,
    /// Skipped, and followed by the name that it introduces.
    Declaring,
    /// Skipped, and free to hold a `:` outside brackets.
    Query,
    Skipped,
    Module,
    Domain,
    Unknown,
}

fn treatment(directive: &str) -> Treatment {
    match &directive[1..] {
        "abbrev" | "clause" | "infix" | "prefix" | "postfix" | "name" => Treatment::Checked,
        "block" | "theorem" | "solve" | "define" => Treatment::Declaring,
        "query" | "fquery" | "querytabled" => Treatment::Query,
        "mode" | "unique" | "covers" | "total" | "terminates" | "reduces" | "worlds" | "tabled" | "keepTable"
        | "deterministic" | "compile" | "prove" | "establish" | "assert" | "freeze" | "thaw" | "subord" => {
            Treatment::Skipped
        }
        "sig" | "struct" | "include" | "open" | "where" => Treatment::Module,
        "use" => Treatment::Domain,
        _ => Treatment::Unknown,
    }
}

/// Parses all the tokens but the last, which is whatever ends the text.
pub fn parse<'a>(
    grammar: &Rule<'a, DeclarationForm>,
    text: &'a str,
    mut tokens: &'a [Token],
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Declaration> {
    let mut declarations = Vec::new();
    while let [first, next, ..] = *tokens {
        let spelling = &text[first.span.range()];
        if spelling == "%trustme" {
            tokens = &tokens[1..];
            continue;
        }
        let treatment = if first.kind == Directive { treatment(spelling) } else { Treatment::Checked };
        let length = extent(tokens, treatment);
        let named = |token: Token| (token.kind == Identifier).then(|| name_of(text, token));
        let form = match treatment {
            Treatment::Checked => parse_declaration(grammar, text, tokens, length, diagnostics),
            _ => match unchecked_directive(text, tokens, length, treatment) {
                Some(error) => {
                    diagnostics.push(error);
                    None
                }
                None => Some(DeclarationForm::Skipped {
                    keyword: name_of(text, first),
                    declares: named(next).filter(|_| treatment == Treatment::Declaring),
                }),
            },
        };
        let run_on = if treatment == Treatment::Checked { run_on(text, &tokens[..length]) } else { None };
        let form = form.unwrap_or_else(|| {
            let subject = if matches!(spelling, "%abbrev" | "%clause") { next } else { first };
            DeclarationForm::Error { name: named(subject) }
        });
        declarations.push(Declaration { form, span: span_of(&tokens[..length]), run_on });
        tokens = &tokens[length..];
    }
    declarations
}

/// Looks outside all brackets for a later `name :` that the layout sets apart from what precedes it.
fn run_on(text: &str, tokens: &[Token]) -> Option<Box<RunOn>> {
    let (mut depth, mut found) = (0_usize, None::<Box<RunOn>>);
    for (index, token) in tokens.iter().enumerate().skip(2) {
        match token.kind {
            OpenParen | OpenBracket | OpenBrace => depth += 1,
            CloseParen | CloseBracket | CloseBrace => depth = depth.saturating_sub(1),
            Colon
                if depth == 0
                    && let [.., end, name] = tokens[..index]
                    && name.kind == Identifier
                    && matches!(end.kind, Identifier | LfType | Underscore | CloseParen | Projection)
                    && (name.indent.is_some()
                        || end.kind == LfType
                        || text[end.span.end as usize..].starts_with("  ")) =>
            {
                let run_on = found.get_or_insert_with(|| Box::new(RunOn { end: end.span, names: Vec::new() }));
                run_on.names.push(name_of(text, name));
            }
            _ => {}
        }
    }
    found
}

/// How many tokens the first declaration has. It ends with a dot, or before a directive.
fn extent(tokens: &[Token], treatment: Treatment) -> usize {
    let available = tokens.len() - 1;
    let mut braces = 0_usize;
    for (index, token) in tokens[..available].iter().enumerate() {
        match token.kind {
            OpenBrace if treatment == Treatment::Module => braces += 1,
            CloseBrace => braces = braces.saturating_sub(1),
            Dot if braces == 0 => return index + 1,
            Directive if index > 0 && treatment != Treatment::Module => return index,
            // What follows `%---` on later lines is most likely a good declaration.
            _ if index > 0 && treatment == Treatment::Unknown && token.indent == Some(0) => return index,
            _ => {}
        }
    }
    available
}

/// What is wrong with a directive that the grammar does not read, if anything.
fn unchecked_directive(text: &str, tokens: &[Token], length: usize, treatment: Treatment) -> Option<Diagnostic> {
    let (span, keyword) = (tokens[0].span, &text[tokens[0].span.range()]);
    let error = |message: std::string::String, help: &str| Some(Diagnostic::error(span, message).help(help));
    match treatment {
        Treatment::Module => error(
            format!("`{keyword}` belongs to Twelf's module system, which is not supported"),
            "put each signature in a file of its own, and list the files in a `.cfg`",
        ),
        Treatment::Domain => error(
            "`%use` loads a constraint domain, and those are not supported".into(),
            "declare the numbers or strings that the signature needs as LF constants",
        ),
        Treatment::Unknown if keyword == "%" => {
            error("a lone `%` means nothing here".into(), "a comment starts with `%` and a space, or with `%%`")
        }
        Treatment::Unknown => error(
            format!("unknown directive `{}`", report::shorten(keyword)),
            "a comment starts with `%` and a space, or with `%%`",
        ),
        _ => {
            let at = skipped_fault(text, tokens, length, treatment)?;
            Some(report::unexpected(text, tokens, at, Expected::token(Dot)))
        }
    }
}

/// Where a skipped directive goes wrong. A lost dot must not make it swallow the next declaration.
fn skipped_fault(text: &str, tokens: &[Token], length: usize, treatment: Treatment) -> Option<usize> {
    let mut depth = 0_usize;
    for (index, token) in tokens[..length].iter().enumerate() {
        match token.kind {
            Invalid => return Some(index),
            Colon if depth == 0 && treatment == Treatment::Skipped => return Some((index - 1).max(1)),
            kind if kind.closer().is_some() => depth += 1,
            kind if kind.is_closer() => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    let spelling = |index: usize| &text[tokens[index].span.range()];
    let ended =
        tokens[length - 1].kind == Dot || spelling(0) == "%define" && matches!(spelling(length), "%define" | "%solve");
    (!ended).then_some(length)
}
