//! What the chumsky grammars share: their input, their errors and their smallest rules.
//!
//! Every rule is boxed, which keeps the types small and the build fast. Parsing takes linear time even when it fails:
//! see [`nested`].

use chumsky::extra::{Full, SimpleState};
use chumsky::input::{InputRef, MapExtra};
use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;
use chumsky::{DefaultExpected, error};
use std::cell::Cell;

use crate::token::{Token, TokenKind};
use crate::{Diagnostic, Name, Span, limits, report};

/// The state is the text of the file.
pub type Extra<'a> = Full<Failure, SimpleState<&'a str>, ()>;
pub type Rule<'a, T> = Boxed<'a, 'a, &'a [Token], T, Extra<'a>>;
pub type Matched<'a, 'b> = MapExtra<'a, 'b, &'a [Token], Extra<'a>>;

/// What could have come next. A token that would only have continued a complete phrase is left out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Expected {
    kinds: u128,
    pub phrase: Option<&'static str>,
}

impl Expected {
    pub const NOTHING: Expected = Expected { kinds: 0, phrase: None };

    pub const fn phrase(phrase: &'static str) -> Expected {
        Expected { kinds: 0, phrase: Some(phrase) }
    }

    pub const fn token(kind: TokenKind) -> Expected {
        Expected { kinds: 1 << kind as u8, phrase: None }
    }

    pub fn contains(self, kind: TokenKind) -> bool {
        self.kinds & Expected::token(kind).kinds != 0
    }
}

#[derive(Debug)]
pub enum Failure {
    /// The token at this index cannot come next.
    Unexpected(usize, Expected),
    /// The tokens fit the grammar, but break another rule.
    Invalid(Box<Diagnostic>),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Invalid(Box::new(diagnostic))
    }
}

impl<'a> error::Error<'a, &'a [Token]> for Failure {
    fn merge(mut self, other: Failure) -> Failure {
        if let (Failure::Unexpected(_, expected), Failure::Unexpected(_, more)) = (&mut self, other) {
            *expected = Expected { kinds: expected.kinds | more.kinds, phrase: expected.phrase.or(more.phrase) };
        }
        self
    }
}

impl<'a> LabelError<'a, &'a [Token], DefaultExpected<'a, Token>> for Failure {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'a, Token>>, span: SimpleSpan) -> Failure {
        Failure::Unexpected(span.start, Expected::NOTHING)
    }
}

impl<'a> LabelError<'a, &'a [Token], Expected> for Failure {
    fn expected_found<E: IntoIterator<Item = Expected>>(
        expected: E,
        _: Option<MaybeRef<'a, Token>>,
        span: SimpleSpan,
    ) -> Failure {
        Failure::Unexpected(span.start, expected.into_iter().next().unwrap_or_default())
    }

    fn label_with(&mut self, label: Expected) {
        if let Failure::Unexpected(_, expected) = self {
            *expected = label;
        }
    }
}

/// Parses the first `length` tokens as one declaration. There is always a token after them.
pub fn parse_declaration<'a, T>(
    rule: &Rule<'a, T>,
    text: &'a str,
    tokens: &'a [Token],
    length: usize,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<T> {
    if let Err(error) = limits::check_nesting(&tokens[..length]) {
        diagnostics.push(*error);
        return None;
    }
    let result = attempt(rule, text, &tokens[..length]).into_result();
    let explain = |failure| match failure {
        Failure::Unexpected(at, expected) => report::unexpected(text, tokens, at, expected),
        Failure::Invalid(diagnostic) => *diagnostic,
    };
    result.map_err(|failures| diagnostics.extend(failures.into_iter().map(explain))).ok()
}

/// The tree, which a [`Failure::Invalid`] does not prevent, and the failures.
pub fn attempt<'a, T>(rule: &Rule<'a, T>, text: &'a str, tokens: &'a [Token]) -> ParseResult<T, Failure> {
    rule.parse_with_state(tokens, &mut SimpleState(text))
}

/// The span of the tokens that a rule has just matched.
pub fn span(matched: &mut Matched) -> Span {
    span_of(matched.slice())
}

pub fn span_of(tokens: &[Token]) -> Span {
    tokens.first().zip(tokens.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
}

pub fn name_of(text: &str, token: Token) -> Name {
    Name { text: text[token.span.range()].into(), span: token.span }
}

/// One token, if `read` makes something of it and its spelling.
pub fn one<'a, T: 'a>(expected: Expected, read: impl Fn(Token, &'a str) -> Option<T> + 'a) -> Rule<'a, T> {
    custom(move |input: &mut InputRef<'a, '_, &'a [Token], Extra<'a>>| {
        let (at, text) = (*input.cursor().inner(), input.state().0);
        let value = input.peek().and_then(|token| read(token, text));
        value.inspect(|_| input.skip()).ok_or(Failure::Unexpected(at, expected))
    })
    .boxed()
}

/// Consumes nothing, and succeeds if the tokens to come pass a test.
pub fn ahead<'a>(expected: Expected, test: impl Fn(&[Token], &str) -> bool + 'a) -> Rule<'a, ()> {
    custom(move |input: &mut InputRef<'a, '_, &'a [Token], Extra<'a>>| {
        let cursor = input.cursor();
        let passed = test(input.slice_from(&cursor..), input.state().0);
        if passed { Ok(()) } else { Err(Failure::Unexpected(*cursor.inner(), expected)) }
    })
    .boxed()
}

/// A recursive rule, for one array of tokens. No two alternatives begin with such a rule, so it returns to a token that it has
/// passed only while chumsky backtracks from an error. It refuses to, since each level would double the work.
pub fn nested<'a, T: 'a>(define: impl FnOnce(Rule<'a, T>) -> Rule<'a, T>) -> Rule<'a, T> {
    let reached = Cell::new(None);
    let first_visit = ahead(Expected::NOTHING, move |tokens, _| {
        let Some(here) = tokens.first().map(std::ptr::from_ref) else { return true };
        reached.replace(reached.get().max(Some(here))) < Some(here)
    });
    recursive(|itself| first_visit.ignore_then(define(itself.boxed()))).boxed()
}

fn token_expecting<'a>(kind: TokenKind, expected: Expected) -> Rule<'a, Span> {
    one(expected, move |token, _| (token.kind == kind).then_some(token.span))
}

pub fn token<'a>(kind: TokenKind) -> Rule<'a, Span> {
    token_expecting(kind, Expected::token(kind))
}

/// A token that messages do not offer, because the phrase before it is complete.
pub fn quiet<'a>(kind: TokenKind) -> Rule<'a, Span> {
    token_expecting(kind, Expected::NOTHING)
}

/// A token of any of these kinds, as a name. Messages offer the first kind.
pub fn name<'a>(kinds: &'static [TokenKind]) -> Rule<'a, Name> {
    one(Expected::token(kinds[0]), move |token, text| kinds.contains(&token.kind).then(|| name_of(text, token)))
}

pub fn called<'a, T: 'a>(phrase: &'static str, rule: Rule<'a, T>) -> Rule<'a, T> {
    rule.labelled(Expected::phrase(phrase)).boxed()
}

/// A rule that messages do not offer.
pub fn quietly<'a, T: 'a>(rule: Rule<'a, T>) -> Rule<'a, T> {
    rule.labelled(Expected::NOTHING).boxed()
}

pub fn between<'a, T: 'a>(open: TokenKind, rule: Rule<'a, T>, close: TokenKind) -> Rule<'a, T> {
    rule.delimited_by(token(open), token(close)).boxed()
}

/// A rule's result with the span of all its tokens, parentheses included.
pub fn located<'a, T: 'a>(rule: Rule<'a, T>) -> Rule<'a, (T, Span)> {
    rule.map_with(|value, matched| (value, span(matched))).boxed()
}

pub fn many<'a, T: 'a>(rule: Rule<'a, T>, at_least: usize) -> Rule<'a, Vec<T>> {
    rule.repeated().at_least(at_least).collect().boxed()
}

/// The arguments of an application. Most are followed by a token that ends a phrase, so no alternative is tried there.
pub fn arguments<'a, T: 'a>(rule: Rule<'a, T>, at_least: usize) -> Rule<'a, Vec<T>> {
    let goes_on = ahead(Expected::NOTHING, |tokens, _| tokens.first().is_some_and(|next| !ends_phrase(next.kind)));
    many(goes_on.ignore_then(quietly(rule)).boxed(), at_least)
}

fn ends_phrase(kind: TokenKind) -> bool {
    use TokenKind::*;
    matches!(kind, CloseParen | CloseBracket | CloseBrace | Comma | Semicolon | Bar | Equal | Arrow | FatArrow | Star)
        || matches!(kind, Then | Else | Of | In | End | Val)
}

pub fn separated<'a, T: 'a>(rule: Rule<'a, T>, separator: Rule<'a, Span>, at_least: usize) -> Rule<'a, Vec<T>> {
    rule.separated_by(separator).at_least(at_least).collect().boxed()
}

/// The rule after `lead`, if `lead` comes next.
pub fn optional<'a, T: 'a>(lead: Rule<'a, Span>, rule: Rule<'a, T>) -> Rule<'a, Option<T>> {
    lead.ignore_then(rule).or_not().boxed()
}

pub fn any_of<'a, T: 'a>(rules: Vec<Rule<'a, T>>) -> Rule<'a, T> {
    choice(rules).boxed()
}

/// The only element, or else `group` of them all.
pub fn only_or<T>(mut elements: Vec<T>, group: impl FnOnce(Vec<T>) -> T) -> T {
    if elements.len() == 1 { elements.swap_remove(0) } else { group(elements) }
}
