//! The grammar of LF kinds, families and objects.

use chumsky::extra::SimpleState;
use chumsky::prelude::*;

use super::{Binding, Form, Qualified, Side, Term};
use crate::grammar::*;
use crate::lexer::Dialect;
use crate::token::{Token, TokenKind, TokenKind::*};
use crate::{Diagnostic, Name, Span};

pub const TERM: &str = "an LF term";

/// A whole term. One that holds `{x:A} *` is read twice, since only reconstruction knows whether `*` is a constant.
pub fn term<'a>(dialect: Dialect) -> Rule<'a, Term> {
    if dialect == Dialect::Twelf {
        return term_with(dialect, &[]);
    }
    let star_as_constant = term_with(dialect, &["×"]);
    let both_readings = move |product: Term, matched: &mut Matched<'a, '_>| {
        let (tokens, text) = (matched.slice(), matched.state().0);
        let starred = tokens.windows(2).any(|pair| pair[0].kind == CloseBrace && &text[pair[1].span.range()] == "*");
        let constant = starred.then(|| star_as_constant.parse_with_state(tokens, &mut SimpleState(text)).into_result());
        match constant {
            Some(Ok(constant)) => {
                Term { span: product.span, form: Form::Starred { product: product.into(), constant: constant.into() } }
            }
            _ => product,
        }
    };
    term_with(dialect, &["×", "*"]).map_with(both_readings).boxed()
}

fn term_with<'a>(dialect: Dialect, product_signs: &'static [&str]) -> Rule<'a, Term> {
    nested(move |term| {
        let sequence = nested(|sequence| {
            let atom = atom(dialect, product_signs, term, sequence);
            let more = ahead(Expected::NOTHING, |tokens, _| starts_atom(tokens)).ignore_then(atom.clone());
            let first = ahead(Expected::phrase(TERM), |tokens, _| starts_atom(tokens)).ignore_then(atom);
            first.then(more.repeated().collect()).map(|(first, rest)| juxtapose(first, rest)).boxed()
        });
        let connective =
            one(Expected::NOTHING, |token, _| matches!(token.kind, Arrow | BackArrow | Colon).then_some(token));
        let rest = connective.then(sequence.clone()).repeated().collect::<Vec<_>>();
        let whole = sequence.then(rest).validate(|(first, rest), _, errors| {
            if let Some(error) = mixed_arrows(&rest) {
                errors.emit(error.into());
            }
            connect(first, rest)
        });
        whole.boxed()
    })
}

fn starts_atom(tokens: &[Token]) -> bool {
    tokens.first().is_some_and(|token| {
        matches!(token.kind, Identifier | Qualifier | Underscore | LfType | OpenParen | OpenBracket | OpenBrace)
    })
}

fn atom<'a>(
    dialect: Dialect,
    product_signs: &'static [&str],
    term: Rule<'a, Term>,
    sequence: Rule<'a, Term>,
) -> Rule<'a, Term> {
    let word = one(Expected::NOTHING, move |token, text| {
        let form = match (token.kind, &text[token.span.range()]) {
            (Identifier, word) if dialect == Dialect::Embedded && is_hole(word) => Form::Hole(word.into()),
            (Identifier, word) => Form::Name(word.into()),
            (Underscore, _) => Form::Infer,
            (LfType, _) => Form::Type,
            _ => return None,
        };
        Some(Term { form, span: token.span })
    });
    let variable = name(&[Identifier, Underscore]).then(optional(token(Colon), term.clone())).boxed();
    let lambda = between(OpenBracket, variable.clone(), CloseBracket).then(term.clone());
    let lambda = node(lambda.map(|(variable, body)| Form::Lambda(binding(variable, body))).boxed());
    let braces = between(OpenBrace, variable, CloseBrace);
    if dialect == Dialect::Twelf {
        let group = between(OpenParen, term.clone(), CloseParen).map(|inner| Form::Group(inner.into()));
        let pi = braces.then(term).map(|(variable, body)| Form::Pi(binding(variable, body)));
        return any_of(vec![word, node(group.boxed()), lambda, node(pi.boxed())]);
    }

    let at_product = move |tokens: &[Token], text: &str| matches!(tokens, [sign, rest @ ..] if product_signs.contains(&&text[sign.span.range()]) && starts_atom(rest));
    let sigma = ahead(Expected::NOTHING, at_product).ignore_then(token(Identifier)).ignore_then(sequence);
    let pi = ahead(Expected::NOTHING, move |tokens, text| !at_product(tokens, text)).ignore_then(term.clone());
    let body = sigma.map(|body| (true, body)).or(pi.map(|body| (false, body)));
    let quantified = braces.then(body).map(|(variable, (product, body))| {
        if product { Form::Sigma(binding(variable, body)) } else { Form::Pi(binding(variable, body)) }
    });
    let tuple = between(OpenParen, separated(term, quiet(Comma), 0), CloseParen)
        .map(|mut terms| if terms.len() == 1 { Form::Group(terms.swap_remove(0).into()) } else { Form::Tuple(terms) });
    let operand = any_of(vec![word, node(tuple.boxed()), node(qualified())]);
    any_of(vec![projected(operand), lambda, node(quantified.boxed())])
}

fn node(form: Rule<'_, Form>) -> Rule<'_, Term> {
    form.map_with(|form, matched| Term { form, span: span(matched) }).boxed()
}

fn is_hole(word: &str) -> bool {
    word.strip_prefix('?').is_some_and(|name| name.starts_with(|first: char| first.is_alphanumeric() || first == '_'))
}

fn binding((name, classifier): (Name, Option<Term>), body: Term) -> Box<Binding> {
    Box::new(Binding { name, classifier, body })
}

fn qualified<'a>() -> Rule<'a, Form> {
    let module = one(Expected::NOTHING, |token, text| {
        let without_dot = || Token { span: Span { end: token.span.end - 1, ..token.span }, ..token };
        (token.kind == Qualifier).then(|| name_of(text, without_dot()))
    });
    module.then(name(&[Identifier])).map(|(module, name)| Form::Qualified(Box::new(Qualified { module, name }))).boxed()
}

fn projected(operand: Rule<'_, Term>) -> Rule<'_, Term> {
    let projection = one(Expected::NOTHING, |token, text| match (token.kind, &text[token.span.range()]) {
        (Projection, ".1") => Some((Side::First, token.span)),
        (Projection, _) => Some((Side::Second, token.span)),
        _ => None,
    });
    let project = |pair: Term, (side, end)| Term { span: pair.span.to(end), form: Form::Projection(pair.into(), side) };
    operand.foldl(projection.repeated(), project).boxed()
}

fn juxtapose(first: Term, mut rest: Vec<Term>) -> Term {
    let Some(last) = rest.last() else { return first };
    let span = first.span.to(last.span);
    rest.insert(0, first);
    Term { form: Form::Sequence(rest), span }
}

fn mixed_arrows(rest: &[(Token, Term)]) -> Option<Diagnostic> {
    let (first, second) = rest
        .windows(2)
        .map(|pair| (pair[0].0, pair[1].0))
        .find(|(first, second)| matches!((first.kind, second.kind), (Arrow, BackArrow) | (BackArrow, Arrow)))?;
    let error = Diagnostic::error(second.span, "`->` and `<-` cannot be mixed without parentheses");
    Some(error.label("this arrow points one way").secondary(first.span, "and this one the other"))
}

/// Arrows bind tighter than `:`, which groups to the left.
fn connect(first: Term, rest: Vec<(Token, Term)>) -> Term {
    if rest.is_empty() {
        return first;
    }
    let (mut ascribed, mut chain, mut direction) = (None, vec![first], Arrow);
    for (connective, operand) in rest {
        match connective.kind {
            Colon => ascribed = Some(ascribe(ascribed, arrows(std::mem::take(&mut chain), direction))),
            arrow => direction = arrow,
        }
        chain.push(operand);
    }
    ascribe(ascribed, arrows(chain, direction))
}

fn ascribe(term: Option<Term>, classifier: Term) -> Term {
    let Some(term) = term else { return classifier };
    let span = term.span.to(classifier.span);
    Term { form: Form::Ascription { term: term.into(), classifier: classifier.into() }, span }
}

/// `a -> b -> c` and `c <- b <- a` are the same type.
fn arrows(mut chain: Vec<Term>, direction: TokenKind) -> Term {
    let backward = direction == BackArrow;
    if !backward {
        chain.reverse();
    }
    let arrow = |range: Term, domain: Term| Term {
        span: range.span.to(domain.span),
        form: Form::Arrow { domain: domain.into(), range: range.into(), backward },
    };
    chain.into_iter().reduce(arrow).expect("a chain has an operand")
}
