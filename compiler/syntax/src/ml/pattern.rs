//! The grammar of patterns.

use chumsky::prelude::*;

use super::literal::{literal, negative_literal};
use super::types::{Types, path};
use super::{Field, Pattern, PatternForm};
use crate::grammar::*;
use crate::token::TokenKind::*;

pub const PATTERN: &str = "a pattern";

#[derive(Clone)]
pub struct Patterns<'a> {
    pub atom: Rule<'a, Pattern>,
    /// Any pattern but `p : t`.
    pub unannotated: Rule<'a, Pattern>,
    pub whole: Rule<'a, Pattern>,
}

impl<'a> Patterns<'a> {
    pub fn new(types: &Types<'a>) -> Self {
        let annotated = |pattern: Rule<'a, Pattern>| {
            let parts = located(pattern.then(optional(quiet(Colon), types.whole.clone())).boxed());
            let annotate = parts.map(|((pattern, annotation), span)| match annotation {
                Some(annotation) => Pattern { form: PatternForm::Annotated(pattern.into(), annotation.into()), span },
                None => pattern,
            });
            annotate.boxed()
        };
        let unannotated = nested(|inner| compound(atom(types, annotated(inner.clone())), inner));
        let whole = annotated(unannotated.clone());
        Patterns { atom: atom(types, whole.clone()), unannotated, whole }
    }
}

fn node(form: Rule<'_, PatternForm>) -> Rule<'_, Pattern> {
    form.map_with(|form, matched| Pattern { form, span: span(matched) }).boxed()
}

fn atom<'a>(types: &Types<'a>, whole: Rule<'a, Pattern>) -> Rule<'a, Pattern> {
    let elements = separated(whole.clone(), token(Comma), 0);
    let sides = located(separated(whole.clone(), quiet(Bar), 1))
        .map(|(sides, span)| only_or(sides, |all| Pattern { form: PatternForm::Or(all), span }));
    let forms = any_of(vec![
        name(&[Lower]).map(|name| PatternForm::Variable(name.text)).boxed(),
        token(Underscore).to(PatternForm::Wildcard).boxed(),
        constructor_or_record(whole),
        literal().or(negative_literal()).map(PatternForm::Literal).boxed(),
        token(OpenBracket).then(quiet(CloseBracket)).to(PatternForm::Nil).boxed(),
        types.index.clone().map(PatternForm::Bracket).boxed(),
        between(OpenList, elements, CloseBracket).map(PatternForm::List).boxed(),
    ]);
    let tuple = located(between(OpenParen, separated(sides.boxed(), token(Comma), 0), CloseParen))
        .map(|(components, span)| only_or(components, |all| Pattern { form: PatternForm::Tuple(all), span }));
    called(PATTERN, any_of(vec![node(forms), tuple.boxed()]))
}

fn constructor_or_record(whole: Rule<'_, Pattern>) -> Rule<'_, PatternForm> {
    let field = name(&[Lower]).then(optional(token(Equal), whole)).map(|(name, value)| Field {
        value: value.unwrap_or_else(|| Pattern { form: PatternForm::Variable(name.text.clone()), span: name.span }),
        name,
    });
    let fields = called("a field's name", field.boxed()).separated_by(token(Comma)).allow_trailing().collect().boxed();
    let braces = fields.then(token(Ellipsis).or_not()).then_ignore(token(CloseBrace)).boxed();
    let form = path(&[Upper]).then(optional(quiet(OpenBrace), braces)).map(|(path, braces)| match braces {
        Some((fields, ellipsis)) => PatternForm::Record { record: path, fields, open: ellipsis.is_some() },
        None => PatternForm::Constructor(path, Vec::new()),
    });
    form.boxed()
}

fn compound<'a>(atom: Rule<'a, Pattern>, unannotated: Rule<'a, Pattern>) -> Rule<'a, Pattern> {
    let not_a_record = ahead(Expected::NOTHING, |tokens, _| tokens.first().is_none_or(|next| next.kind != OpenBrace));
    let applied = path(&[Upper]).then_ignore(not_a_record).then(arguments(atom.clone(), 0));
    let applied = node(applied.map(|(path, arguments)| PatternForm::Constructor(path, arguments)).boxed());
    let cons = located(any_of(vec![applied, atom]).then(optional(quiet(Cons), unannotated.clone())).boxed());
    let cons = cons.map(|((head, tail), span)| match tail {
        Some(tail) => Pattern { form: PatternForm::Cons(head.into(), tail.into()), span },
        None => head,
    });
    let layered = name(&[Lower]).then_ignore(quiet(As)).then(unannotated);
    let layered = layered.map(|(name, pattern)| PatternForm::As(name, pattern.into()));
    called(PATTERN, any_of(vec![node(layered.boxed()), cons.boxed()]))
}
