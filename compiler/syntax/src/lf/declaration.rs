//! The grammar of the LF declarations that are checked.

use chumsky::prelude::*;

use super::{Associativity, DeclarationForm, Fixity, Term};
use crate::grammar::*;
use crate::token::TokenKind::*;
use crate::{Diagnostic, Name};

const HIGHEST_PRECEDENCE: u16 = 9999;

/// A declaration with its dot.
pub fn declaration(term: Rule<'_, Term>) -> Rule<'_, DeclarationForm> {
    any_of(vec![constant(term), fixity(), name_preference()]).then_ignore(token(Dot)).boxed()
}

fn directive<'a>(keyword: &'static str) -> Rule<'a, ()> {
    one(Expected::NOTHING, move |token, text| (&text[token.span.range()] == keyword).then_some(()))
}

fn constant(term: Rule<'_, Term>) -> Rule<'_, DeclarationForm> {
    let abbreviation = directive("%abbrev").to(true).or(directive("%clause").to(false)).or(empty().to(false));
    let name = called("the name of a constant", name(&[Identifier, Underscore]));
    let declared = token(Colon).ignore_then(term.clone()).then(optional(quiet(Equal), term.clone()));
    let declared = declared.map(|(classifier, body)| match body {
        Some(body) => Meaning::Defined(Some(classifier), body),
        None => Meaning::Declared(classifier),
    });
    let defined = token(Equal).ignore_then(term).map(|body| Meaning::Defined(None, body));
    let parts = abbreviation.then(name).then(declared.or(defined)).boxed();
    let build = parts.validate(|((abbreviation, name), meaning), _, errors| match meaning {
        Meaning::Defined(classifier, body) => DeclarationForm::Definition { name, classifier, body, abbreviation },
        Meaning::Declared(classifier) => {
            if &*name.text == "_" {
                let error = Diagnostic::error(name.span, "a constant needs a name");
                errors.emit(error.help("only a definition can be anonymous: `_ : A = M.`").into());
            }
            DeclarationForm::Constant { name, classifier }
        }
    });
    build.boxed()
}

enum Meaning {
    Declared(Term),
    Defined(Option<Term>, Term),
}

fn fixity<'a>() -> Rule<'a, DeclarationForm> {
    let associativity =
        one(Expected::phrase("`left`, `right` or `none`"), |token, text| match &text[token.span.range()] {
            "left" => Some(Associativity::Left),
            "right" => Some(Associativity::Right),
            "none" => Some(Associativity::None),
            _ => None,
        });
    let precedence = one(Expected::phrase("a precedence from 0 to 9999"), |token, text| {
        let digits = Some(&text[token.span.range()]).filter(|digits| !digits.starts_with('+'))?;
        digits.parse().ok().filter(|&precedence| precedence <= HIGHEST_PRECEDENCE)
    });
    let fixity = any_of(vec![
        directive("%infix").ignore_then(associativity).map(Fixity::Infix).boxed(),
        directive("%prefix").to(Fixity::Prefix).boxed(),
        directive("%postfix").to(Fixity::Postfix).boxed(),
    ]);
    let parts = fixity.then(precedence).then(name(&[Identifier]));
    parts.map(|((fixity, precedence), name)| DeclarationForm::Fixity { name, fixity, precedence }).boxed()
}

fn name_preference<'a>() -> Rule<'a, DeclarationForm> {
    let upper = one(Expected::token(Upper), |token, text| {
        let is_upper = matches!(text.as_bytes()[token.span.range()], [b'A'..=b'Z' | b'_', ..]);
        (token.kind == Identifier && is_upper).then(|| name_of(text, token))
    });
    let names = |one: Rule<'a, Name>| {
        any_of(vec![one.clone().map(|name| vec![name]).boxed(), between(OpenParen, many(one, 1), CloseParen)])
    };
    let lower = quietly(names(name(&[Identifier]))).or_not().map(Option::unwrap_or_default);
    let parts = directive("%name").ignore_then(name(&[Identifier])).then(names(upper)).then(lower);
    parts.map(|((family, upper), lower)| DeclarationForm::NamePreference { family, upper, lower }).boxed()
}
