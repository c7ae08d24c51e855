//! The grammar of top-level declarations, `lf` blocks aside.

use chumsky::prelude::*;

use super::expression::expression;
use super::function::{functions, value};
use super::pattern::Patterns;
use super::types::Types;
use super::{
    Binder, Constructor, ConstructorForm, Datatype, Declaration, DeclarationForm as Form, Field, Visibility, literal,
};
use crate::grammar::*;
use crate::token::TokenKind::{self, *};
use crate::{Diagnostic, Name, Span, lf};

pub const DECLARATION: &str = "a declaration";
pub const TYPE_NAME: &str = "the type's name";

pub fn declaration(term: Rule<'_, lf::Term>) -> Rule<'_, Declaration> {
    let types = Types::new(term);
    let patterns = Patterns::new(&types);
    let expression = expression(&types, &patterns);
    let import = token(Import).ignore_then(literal::path()).then(optional(quiet(As), name(&[Upper])));
    let exception = token(Exception).ignore_then(name(&[Upper])).then(optional(quiet(Of), types.whole.clone()));
    let alias = between(TokenKind::Type, head(&types), Equal).then(types.whole.clone());
    let forms = any_of(vec![
        functions(&types, &patterns, expression.clone()).map(Form::Functions).boxed(),
        value(&types, &patterns, expression).map(Form::Value).boxed(),
        import.map(|(path, alias)| Form::Import { path, alias }).boxed(),
        exception.map(|(name, payload)| Form::Exception { name, payload }).boxed(),
        alias.map(|((name, parameters), body)| Form::Type { name, parameters, body }).boxed(),
        datatypes(&types),
    ]);
    let visibility = one(Expected::NOTHING, |token, _| match token.kind {
        Private => Some((Visibility::Private, token.span)),
        Opaque => Some((Visibility::Opaque, token.span)),
        _ => None,
    });
    let parts = located(visibility.or_not().then(called(DECLARATION, forms)).boxed());
    let declaration = parts.validate(|((visibility, form), span), _, errors| {
        let (visibility, keyword) = visibility.unwrap_or((Visibility::Public, span));
        if let Some(error) = misuse(&form, visibility, keyword) {
            errors.emit(error.into());
        }
        Declaration { form, visibility, span }
    });
    declaration.then_ignore(many(quiet(Semicolon), 0)).boxed()
}

fn misuse(form: &Form, visibility: Visibility, keyword: Span) -> Option<Diagnostic> {
    match (form, visibility) {
        (Form::Datatypes(_), _) => None,
        (_, Visibility::Opaque) => Some(
            Diagnostic::error(keyword, "only a datatype or a record can be `opaque`")
                .help("`private` hides a declaration altogether"),
        ),
        (Form::Import { .. }, Visibility::Private) => {
            Some(Diagnostic::error(keyword, "an import is never exported, so it cannot be `private`"))
        }
        (Form::Value(value), _) => value.otherwise.as_ref().map(|otherwise| {
            Diagnostic::error(otherwise.span, "`val … else` belongs in a `let`")
                .label("at top level there is nothing to give this value to")
                .help("use `case … of … end`")
        }),
        _ => None,
    }
}

fn head<'a>(types: &Types<'a>) -> Rule<'a, (Name, Vec<Binder>)> {
    called(TYPE_NAME, name(&[Upper])).then(many(quietly(types.binder.clone()), 0)).boxed()
}

fn record<'a>(types: &Types<'a>) -> Rule<'a, Datatype> {
    let field = called("a field's name", name(&[Lower])).then_ignore(token(Colon)).then(types.whole.clone());
    let fields = field.map(|(name, value)| Field { name, value }).separated_by(token(Comma)).allow_trailing().collect();
    let parts = head(types).then_ignore(token(Equal)).then(between(OpenBrace, fields.boxed(), CloseBrace));
    let record = located(parts.boxed()).map(|(((name, parameters), fields), span)| Datatype {
        name,
        parameters,
        kind: None,
        constructors: Vec::new(),
        fields: Some(fields),
        span,
    });
    record.boxed()
}

/// After `and`, a member without a keyword is of the same sort as the first.
fn datatypes<'a>(types: &Types<'a>) -> Rule<'a, Form> {
    let sorts = [(Record, record(types)), (TokenKind::Datatype, datatype(types))];
    let group = |(keyword, member): &(TokenKind, Rule<'a, Datatype>)| {
        let marked = sorts.iter().map(|(keyword, member)| quiet(*keyword).ignore_then(member.clone()).boxed());
        let more = quiet(And).ignore_then(any_of(marked.chain([member.clone()]).collect()));
        let group = token(*keyword).ignore_then(member.clone()).then(many(more.boxed(), 0));
        group.map(|(first, more)| Form::Datatypes([first].into_iter().chain(more).collect())).boxed()
    };
    any_of(sorts.iter().map(group).collect())
}

fn datatype<'a>(types: &Types<'a>) -> Rule<'a, Datatype> {
    let payload = quiet(Of).ignore_then(types.whole.clone()).map(ConstructorForm::Of);
    let signature = quiet(Colon).ignore_then(types.whole.clone()).map(ConstructorForm::Signature);
    let form = any_of(vec![payload.boxed(), signature.boxed(), empty().to(ConstructorForm::Constant).boxed()]);
    let constructor = located(called("a constructor", name(&[Upper])).then(form).boxed());
    let constructor = constructor.map(|((name, form), span)| Constructor { name, form, span });
    let constructors = constructor.boxed().separated_by(quiet(Bar)).allow_leading().collect().boxed();
    let parts =
        head(types).then(optional(token(Colon), types.kind.clone())).then_ignore(token(Equal)).then(constructors);
    let datatype = located(parts.boxed()).map(|((((name, parameters), kind), constructors), span)| Datatype {
        name,
        parameters,
        kind,
        constructors,
        fields: None,
        span,
    });
    datatype.boxed()
}
