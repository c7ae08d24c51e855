//! The grammar of `fun` and `val`, at top level and in a `let`.

use chumsky::prelude::*;

use super::pattern::Patterns;
use super::types::Types;
use super::{Clause, Expression, ExpressionForm, Function, Pattern, PatternForm, Type, TypeForm, Value};
use crate::Diagnostic;
use crate::grammar::*;
use crate::token::TokenKind::*;

pub const FUNCTION_NAME: &str = "the function's name";
pub const ARGUMENT: &str = "a pattern for the function's argument";

/// `fun … and …` or `lemma … and …`
pub fn functions<'a>(
    types: &Types<'a>,
    patterns: &Patterns<'a>,
    body: Rule<'a, Expression>,
) -> Rule<'a, Vec<Function>> {
    let function_name = called(FUNCTION_NAME, name(&[Lower]));
    let arguments = called(ARGUMENT, arguments(patterns.atom.clone(), 1));
    let result = optional(quiet(Colon), types.whole.clone()).then_ignore(token(Equal)).then(body);
    let result = result.map(|(annotation, body)| match annotation {
        Some(annotation) => {
            Expression { span: body.span, form: ExpressionForm::Annotated(body.into(), annotation.into()) }
        }
        None => body,
    });
    let clause = located(function_name.clone().then(arguments).then(result.boxed()).boxed())
        .map(|(((name, patterns), body), span)| Clause { name, patterns, body, span });
    let signature = function_name.then(between(Colon, types.whole.clone(), Bar)).or_not().boxed();
    let parts = located(signature.then(separated(clause.boxed(), quiet(Bar), 1)).boxed());
    let function = parts.validate(|((signature, clauses), span), _, errors| {
        let (name, signature) = signature.unzip();
        let name = name.unwrap_or_else(|| clauses[0].name.clone());
        let function = Function { name, signature, clauses, span };
        if let Some(error) = function.clauses.iter().find_map(|clause| disagreement(&function, clause)) {
            errors.emit(error.into());
        }
        function
    });
    let function = function.boxed();
    let lemma = function.clone().validate(|mut lemma, _, errors| {
        lemma.signature = lemma.signature.map(|ty| Type { span: ty.span, form: TypeForm::Lemma(ty.into()) });
        if lemma.signature.is_none() {
            let help = format!("write `lemma {0} : …`, and then each clause as `| {0} … = …`", lemma.name.text);
            errors.emit(Diagnostic::error(lemma.name.span, "a lemma needs a signature").help(help).into());
        }
        lemma
    });
    let more = quiet(And).ignore_then(quiet(Lemma).or_not()).ignore_then(lemma.clone());
    let lemmas = quiet(Lemma).ignore_then(lemma).then(many(more.boxed(), 0));
    let lemmas = lemmas.map(|(first, more)| [first].into_iter().chain(more).collect());
    any_of(vec![token(Fun).ignore_then(separated(function, quiet(And), 1)).boxed(), lemmas.boxed()])
}

fn disagreement(function: &Function, clause: &Clause) -> Option<Diagnostic> {
    let (name, first) = (&function.name, &function.clauses[0]);
    if clause.name.text != name.text {
        let message = format!("a clause of `{}` is named `{}`", name.text, clause.name.text);
        return Some(
            Diagnostic::error(clause.name.span, message)
                .label(format!("expected `{}`", name.text))
                .secondary(name.span, "the function starts here")
                .help("every clause repeats the function's name; another function starts with `fun` or `and`"),
        );
    }
    let arguments = |clause: &Clause| clause.patterns.iter().fold(clause.name.span, |all, next| all.to(next.span));
    (clause.patterns.len() != first.patterns.len()).then(|| {
        let message = format!("the clauses of `{}` take different numbers of arguments", name.text);
        Diagnostic::error(arguments(clause), message)
            .label(format!("this one takes {}", clause.patterns.len()))
            .secondary(arguments(first), format!("the first takes {}", first.patterns.len()))
            .help("a constructor and its arguments need parentheses: `f (Some x)`")
    })
}

/// `val p = e`, perhaps with a type and an `else`.
pub fn value<'a>(types: &Types<'a>, patterns: &Patterns<'a>, body: Rule<'a, Expression>) -> Rule<'a, Box<Value>> {
    let left = patterns.unannotated.clone().then(optional(quiet(Colon), types.whole.clone()));
    let left = located(left.boxed()).map(|((pattern, annotation), span)| match (&pattern.form, annotation) {
        (PatternForm::Variable(_), signature) | (_, signature @ None) => (pattern, signature),
        (_, Some(annotation)) => {
            (Pattern { form: PatternForm::Annotated(pattern.into(), annotation.into()), span }, None)
        }
    });
    let parts = between(Val, left.boxed(), Equal).then(body.clone()).then(optional(quiet(Else), body));
    let value = located(parts.boxed()).map(|((((pattern, signature), value), otherwise), span)| {
        Box::new(Value { pattern, signature, value, otherwise, span })
    });
    value.boxed()
}
