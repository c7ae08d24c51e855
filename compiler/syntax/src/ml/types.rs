//! The grammar of ML kinds, types and their binders.

use chumsky::prelude::*;

use super::{Binder, Component, IndexBinder, Kind, KindForm, Path, Type, TypeBinder, TypeForm};
use crate::grammar::*;
use crate::lf;
use crate::token::{Token, TokenKind, TokenKind::*};

pub const TYPE: &str = "a type";

/// The rules that patterns, expressions and declarations build on.
#[derive(Clone)]
pub struct Types<'a> {
    pub term: Rule<'a, lf::Term>,
    /// `[M]`
    pub index: Rule<'a, lf::Term>,
    pub kind: Rule<'a, Kind>,
    pub type_binder: Rule<'a, TypeBinder>,
    pub binder: Rule<'a, Binder>,
    pub atom: Rule<'a, Type>,
    pub whole: Rule<'a, Type>,
}

impl<'a> Types<'a> {
    pub fn new(term: Rule<'a, lf::Term>) -> Self {
        let index = between(OpenBracket, term.clone(), CloseBracket);
        let index_binder = index_binder(term.clone());
        let kind = kind(index.clone(), index_binder.clone());
        let type_binder = type_binder(kind.clone());
        let binder = binder(type_binder.clone(), index_binder.clone());
        let whole = nested(|whole| compound(whole, index.clone(), index_binder, binder.clone()));
        Types { term, atom: atom(whole.clone(), index.clone()), index, kind, type_binder, binder, whole }
    }
}

/// A name of this kind, perhaps after a module's.
pub fn path<'a>(last: &'static [TokenKind]) -> Rule<'a, Box<Path>> {
    let module = name(&[Upper]).then_ignore(quiet(Dot)).or_not();
    module.then(name(last)).map(|(module, name)| Box::new(Path { module, name })).boxed()
}

fn index_binder(term: Rule<'_, lf::Term>) -> Rule<'_, IndexBinder> {
    let inside = quiet(Bang).or_not().then(name(&[Upper, Underscore])).then(optional(token(Colon), term));
    let binder = located(between(OpenBrace, inside.boxed(), CloseBrace));
    binder
        .map(|(((bang, name), classifier), span)| IndexBinder { name, kept: bang.is_some(), classifier, span })
        .boxed()
}

fn type_binder(kind: Rule<'_, Kind>) -> Rule<'_, TypeBinder> {
    let kinded = name(&[TypeVariable]).then_ignore(token(Colon)).then(kind);
    let kinded = kinded.map(|(name, kind)| TypeBinder { name, kind: Some(kind.into()) });
    let plain = name(&[TypeVariable]).map(|name| TypeBinder { name, kind: None });
    any_of(vec![plain.boxed(), between(OpenParen, kinded.boxed(), CloseParen)])
}

fn binder<'a>(type_binder: Rule<'a, TypeBinder>, index_binder: Rule<'a, IndexBinder>) -> Rule<'a, Binder> {
    let bracketed = located(between(OpenBracket, name(&[Identifier, Underscore]), CloseBracket))
        .map(|(name, span)| IndexBinder { name, kept: false, classifier: None, span });
    let binders = vec![type_binder.map(Binder::Type).boxed(), index_binder.or(bracketed).map(Binder::Index).boxed()];
    called("a type variable or an index binder", any_of(binders))
}

fn kind<'a>(index: Rule<'a, lf::Term>, index_binder: Rule<'a, IndexBinder>) -> Rule<'a, Kind> {
    nested(|kind| {
        let star = one(Expected::NOTHING, |token, text| {
            (&text[token.span.range()] == "Type").then_some(Kind { form: KindForm::Type, span: token.span })
        });
        let atom = any_of(vec![star, between(OpenParen, kind.clone(), CloseParen)]);
        let arrow = atom.then(optional(quiet(Arrow), kind.clone())).map_with(|(domain, range), matched| match range {
            Some(range) => Kind { form: KindForm::Arrow(domain.into(), range.into()), span: span(matched) },
            None => domain,
        });
        let indexed = index.then_ignore(token(Arrow)).then(kind.clone());
        let indexed = indexed.map(|(family, range)| KindForm::IndexArrow(family, range.into()));
        let pi = index_binder.then(kind).map(|(binder, body)| KindForm::Pi(binder.into(), body.into()));
        let dependent = located(any_of(vec![indexed.boxed(), pi.boxed()])).map(|(form, span)| Kind { form, span });
        called("a kind, such as `Type`", any_of(vec![arrow.boxed(), dependent.boxed()]))
    })
}

fn node(form: Rule<'_, TypeForm>) -> Rule<'_, Type> {
    form.map_with(|form, matched| Type { form, span: span(matched) }).boxed()
}

fn atom<'a>(whole: Rule<'a, Type>, index: Rule<'a, lf::Term>) -> Rule<'a, Type> {
    let forms = any_of(vec![
        path(&[Upper]).map(TypeForm::Named).boxed(),
        name(&[TypeVariable]).map(|name| TypeForm::Variable(name.text)).boxed(),
        index.clone().map(TypeForm::Bracket).boxed(),
        token(Bang).ignore_then(index).map(TypeForm::Kept).boxed(),
        token(Underscore).to(TypeForm::Infer).boxed(),
    ]);
    called(TYPE, any_of(vec![node(forms), between(OpenParen, whole, CloseParen)]))
}

fn compound<'a>(
    whole: Rule<'a, Type>,
    index: Rule<'a, lf::Term>,
    index_binder: Rule<'a, IndexBinder>,
    binder: Rule<'a, Binder>,
) -> Rule<'a, Type> {
    let atom = atom(whole.clone(), index);
    let application = atom.clone().then(arguments(atom, 0)).map_with(|(head, arguments), matched| {
        if arguments.is_empty() {
            head
        } else {
            Type { form: TypeForm::Apply(head.into(), arguments), span: span(matched) }
        }
    });
    let pi = index_binder.clone().then(whole.clone()).map(|(binder, body)| TypeForm::Pi(binder.into(), body.into()));
    let forall = between(Forall, many(binder.clone(), 1), Dot).then(whole.clone());
    let forall = forall.map(|(binders, body)| TypeForm::Forall(binders, body.into()));
    let lambda = between(Fn, binder, FatArrow).then(whole.clone());
    let lambda = lambda.map(|(binder, body)| TypeForm::Lambda(binder.into(), body.into()));
    let keyword = one(Expected::NOTHING, |token, text| (&text[token.span.range()] == "lemma").then_some(()));
    let lemma = keyword.ignore_then(whole.clone()).map(|body| TypeForm::Lemma(body.into()));
    let binding = any_of(vec![pi.boxed(), forall.boxed(), lambda.boxed(), lemma.boxed()]);
    let operand = any_of(vec![application.boxed(), node(binding)]);

    let component = ahead(Expected::NOTHING, |tokens, _| is_index_component(tokens)).ignore_then(index_binder);
    let components = many(component.then_ignore(token(Star)).map(Component::Index).boxed(), 0).then(operand);
    let tuple = located(separated(called(TYPE, components.boxed()), quiet(Star), 1)).map(|(mut groups, span)| {
        if groups.len() == 1 && groups[0].0.is_empty() {
            return groups.swap_remove(0).1;
        }
        let flat = groups.into_iter().flat_map(|(indices, last)| indices.into_iter().chain([Component::Type(last)]));
        Type { form: TypeForm::Tuple(flat.collect()), span }
    });
    let arrow = tuple.boxed().then(optional(quiet(Arrow), whole)).map_with(|(domain, range), matched| match range {
        Some(range) => Type { form: TypeForm::Arrow(domain.into(), range.into()), span: span(matched) },
        None => domain,
    });
    arrow.boxed()
}

/// `{X : A}` is a component exactly when `*` follows it.
fn is_index_component(tokens: &[Token]) -> bool {
    let mut depth = 0;
    let inside = tokens.iter().take_while(|token| {
        depth += i32::from(token.kind == OpenBrace) - i32::from(token.kind == CloseBrace);
        depth > 0
    });
    let closer = inside.count();
    closer > 0 && tokens.get(closer + 1).is_some_and(|after| after.kind == Star)
}
