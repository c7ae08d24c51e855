//! The grammar of expressions.

use chumsky::prelude::*;

use super::function::{functions, value};
use super::literal::{literal, negative_literal};
use super::pattern::Patterns;
use super::types::{Types, path};
use super::{Argument, Branch, Expression, ExpressionForm as Form, Field, Literal, Local, Operator, Path, operator};
use crate::grammar::*;
use crate::token::TokenKind::*;
use crate::{Name, Span};

pub const EXPRESSION: &str = "an expression";

pub fn expression<'a>(types: &Types<'a>, patterns: &Patterns<'a>) -> Rule<'a, Expression> {
    nested(|whole| Expressions { types, patterns, whole }.compound())
}

struct Expressions<'a, 'b> {
    types: &'b Types<'a>,
    patterns: &'b Patterns<'a>,
    whole: Rule<'a, Expression>,
}

fn node(form: Rule<'_, Form>) -> Rule<'_, Expression> {
    form.map_with(|form, matched| Expression { form, span: span(matched) }).boxed()
}

impl<'a> Expressions<'a, '_> {
    fn whole(&self) -> Rule<'a, Expression> {
        self.whole.clone()
    }

    fn compound(&self) -> Rule<'a, Expression> {
        let operand = located(self.operand());
        let operator = one(Expected::NOTHING, |token, _| Some((Operator::of_token(token.kind)?, token.span)));
        let binary = operand.clone().then(many(operator.then(operand).boxed(), 0));
        let binary = binary.map(|(first, rest)| operator::resolve(first, rest)).boxed();
        let annotated = located(binary.then(optional(quiet(Colon), self.types.whole.clone())).boxed());
        let annotate = annotated.map(|((value, annotation), span)| match annotation {
            Some(annotation) => Expression { form: Form::Annotated(value.into(), annotation.into()), span },
            None => value,
        });
        annotate.boxed()
    }

    fn operand(&self) -> Rule<'a, Expression> {
        let unsigned = any_of(vec![self.application(), node(self.open_ended()), node(signed_literal())]);
        let sign = quiet(Minus)
            .then_ignore(ahead(Expected::NOTHING, |tokens, _| tokens.first().is_none_or(|next| next.kind != Integer)));
        let negate = |(signs, operand): (Vec<Span>, _)| signs.into_iter().rfold(operand, negate).0;
        called(EXPRESSION, many(sign.boxed(), 0).then(located(called(EXPRESSION, unsigned))).map(negate).boxed())
    }

    /// The forms that reach as far right as they can.
    fn open_ended(&self) -> Rule<'a, Form> {
        let body = token(FatArrow).ignore_then(self.whole()).map(Box::new).boxed();
        let type_lambda = quiet(At).ignore_then(self.types.type_binder.clone()).then(body.clone());
        let type_lambda = type_lambda.map(|(binder, body)| Form::TypeLambda(binder, body));
        let lambda = self.patterns.whole.clone().then(body).map(|(pattern, body)| Form::Lambda(pattern.into(), body));
        let after = |keyword| token(keyword).ignore_then(self.whole()).map(Box::new).boxed();
        let conditional = after(If).then(after(Then)).then(after(Else));
        any_of(vec![
            token(Fn).ignore_then(any_of(vec![type_lambda.boxed(), lambda.boxed()])).boxed(),
            conditional
                .map(|((condition, consequent), alternative)| Form::If { condition, consequent, alternative })
                .boxed(),
            after(Raise).map(Form::Raise).boxed(),
        ])
    }

    fn application(&self) -> Rule<'a, Expression> {
        let atom = self.accessed();
        let index = name(&[Upper]).then_ignore(token(Equal)).then(self.types.term.clone());
        let index = between(OpenBrace, index.map(|(name, term)| Argument::Index(name, term)).boxed(), CloseBrace);
        let explicit = token(At).ignore_then(self.types.atom.clone().map(Argument::Type).or(index));
        let argument = any_of(vec![atom.clone().map(Argument::Value).boxed(), explicit.boxed()]);
        let apply = located(atom.then(arguments(argument, 0)).boxed()).map(|((head, arguments), span)| {
            if arguments.is_empty() { head } else { Expression { form: Form::Apply(head.into(), arguments), span } }
        });
        apply.boxed()
    }

    /// An atom with its `!`s and `.field`s. The fields are tighter.
    fn accessed(&self) -> Rule<'a, Expression> {
        let field = quiet(Dot).ignore_then(called("a field's name", name(&[Lower])));
        let parts = many(quiet(Bang), 0).then(located(self.atom())).then(many(field.boxed(), 0)).boxed();
        let access = parts.map(|((bangs, (mut value, mut span)), fields)| {
            for field in fields {
                span = span.to(field.span);
                value = Expression { form: Form::Field(value.into(), field), span };
            }
            for bang in bangs.into_iter().rev() {
                value = Expression { form: Form::Dereference(value.into()), span: bang.to(span) };
            }
            value
        });
        access.boxed()
    }

    fn atom(&self) -> Rule<'a, Expression> {
        let elements = self.whole().separated_by(token(Comma)).allow_trailing().collect().boxed();
        let forms = any_of(vec![
            path(&[Lower]).map(Form::Variable).boxed(),
            self.constructor_or_record(),
            literal().map(Form::Literal).boxed(),
            token(OpenBracket).then(quiet(CloseBracket)).to(Form::Nil).boxed(),
            self.types.index.clone().map(Form::Bracket).boxed(),
            between(OpenList, elements, CloseBracket).map(Form::List).boxed(),
            name(&[Hole]).map(|hole| Form::Hole(hole.text)).boxed(),
            self.blocks(),
        ]);
        called(EXPRESSION, any_of(vec![self.parenthesized(), node(forms)]))
    }

    fn parenthesized(&self) -> Rule<'a, Expression> {
        let more = |separator| many(token(separator).ignore_then(self.whole()).boxed(), 1);
        let rest = more(Comma).map(|rest| (Comma, rest)).or(more(Semicolon).map(|rest| (Semicolon, rest)));
        let inside = self.whole().then(rest.or_not().boxed()).or_not().boxed();
        let build = located(between(OpenParen, inside, CloseParen)).map(|(inside, span)| match inside {
            None => Expression { form: Form::Tuple(Vec::new()), span },
            Some((only, None)) => only,
            Some((first, Some((separator, mut all)))) => {
                all.insert(0, first);
                Expression { form: if separator == Comma { Form::Tuple(all) } else { Form::Sequence(all) }, span }
            }
        });
        build.boxed()
    }

    fn constructor_or_record(&self) -> Rule<'a, Form> {
        let field = name(&[Lower]).then(optional(token(Equal), self.whole()));
        let field = field.map(|(name, value)| Field { value: value.unwrap_or_else(|| variable(&name)), name });
        let fields = called("a field's name", field.boxed()).separated_by(token(Comma)).allow_trailing().collect();
        let not_a_field = ahead(
            Expected::NOTHING,
            |tokens, _| !matches!(tokens, [name, next, ..] if name.kind == Lower && matches!(next.kind, Equal | Comma | CloseBrace)),
        );
        let base = not_a_field.ignore_then(quietly(self.whole())).then_ignore(token(With)).map(Box::new).or_not();
        let braces = base.boxed().then(fields.boxed()).then_ignore(token(CloseBrace)).boxed();
        let form = path(&[Upper]).then(optional(quiet(OpenBrace), braces)).map(|(path, braces)| match braces {
            Some((base, fields)) => Form::Record { record: path, base, fields },
            None => Form::Constructor(path),
        });
        form.boxed()
    }

    /// The forms that `end` closes. Inside them a sequence needs no parentheses.
    fn blocks(&self) -> Rule<'a, Form> {
        let sequence = located(separated(self.whole(), quiet(Semicolon), 1))
            .map(|(steps, span)| only_or(steps, |all| Expression { form: Form::Sequence(all), span }))
            .boxed();
        let branch = self.patterns.whole.clone().then_ignore(token(FatArrow)).then(sequence.clone());
        let branch = branch.map_with(|(pattern, body), matched| Branch { pattern, body, span: span(matched) });
        let branches = branch.boxed().separated_by(token(Bar)).allow_leading().collect::<Vec<_>>();
        let branches = branches.then_ignore(token(End)).boxed();
        let local = any_of(vec![
            functions(self.types, self.patterns, self.whole()).map(Local::Functions).boxed(),
            value(self.types, self.patterns, self.whole()).map(Local::Value).boxed(),
        ]);
        let locals = many(local.then_ignore(quiet(Semicolon).or_not()).boxed(), 0);
        let case = between(Case, self.whole(), Of).then(branches.clone());
        let attempt = between(Try, sequence.clone(), Handle).then(branches);
        let scope = between(Let, locals, In).then(sequence).then_ignore(token(End));
        any_of(vec![
            case.map(|(scrutinee, branches)| Form::Case(scrutinee.into(), branches)).boxed(),
            attempt.map(|(body, handlers)| Form::Try(body.into(), handlers)).boxed(),
            scope.map(|(locals, body)| Form::Let(locals, body.into())).boxed(),
        ])
    }
}

fn signed_literal<'a>() -> Rule<'a, Form> {
    negative_literal().map(Form::Literal).boxed()
}

fn variable(name: &Name) -> Expression {
    Expression { form: Form::Variable(Box::new(Path { module: None, name: name.clone() })), span: name.span }
}

fn negate((operand, span): (Expression, Span), sign: Span) -> (Expression, Span) {
    let form = match operand.form {
        Form::Literal(Literal::Int(value)) if value >= 0 => Form::Literal(Literal::Int(-value)),
        _ => Form::Negate(operand.into()),
    };
    (Expression { form, span: sign.to(span) }, sign.to(span))
}
