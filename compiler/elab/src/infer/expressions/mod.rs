//! Bidirectional elaboration of expressions. Most forms are checked against a type, which may be unknown.

mod bindings;
mod comparisons;
mod conclusion;
mod functions;
mod groups;
mod misapplied;
mod operators;
mod packages;
mod polymorphism;
mod records;
mod siblings;
mod spine;
mod tuples;
mod words;

use lfml_kernel::builtin::{BOOL, CHAR, EXN, INT, NAT_TYPE, STRING};
use lfml_kernel::limits::deep;
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Expr, Literal};
use lfml_kernel::term::{Atom, Form, Term};
use lfml_recon::head_constant;
use lfml_syntax::Span;
use lfml_syntax::ml::{self, Expression, ExpressionForm};

pub use bindings::Defined;
pub use comparisons::Comparison;
pub use conclusion::{Application, Instantiation};
pub use functions::Clause;
pub use records::Selection;

use self::spine::{Argument, Head};
use super::waiting::Work;
use super::{Inference, Result};
use crate::errors::Advice;
use crate::facts::Goal;
use crate::syntax::{abandoned, applied, if_then_else, is_value, let_in, truth};
use crate::tables::Construct;

/// Whether it is `[M]`, or a tuple with such a component: a proof or a package, as only its type can tell.
fn has_bracket(expression: &Expression) -> bool {
    let is_bracket = |part: &Expression| matches!(part.form, ExpressionForm::Bracket(_));
    is_bracket(expression) || matches!(&expression.form, ExpressionForm::Tuple(parts) if parts.iter().any(is_bracket))
}

impl<'a> Inference<'a> {
    /// After an error it returns a stand-in, so that the code around it is still checked.
    pub fn check(&mut self, expression: &'a Expression, expected: &Term) -> Expr {
        self.wake();
        match self.awaited_by(expression, expected) {
            Some(unknown) => self.wait(Work::Value(expression), vec![unknown], expected, expression.span),
            None => self.check_now(expression, expected),
        }
    }

    /// As [`Self::check`], but if the expected type is unknown, it is guessed from the expression's form.
    pub fn check_now(&mut self, expression: &'a Expression, expected: &Term) -> Expr {
        deep(|| self.check_form(expression, expected)).unwrap_or_else(|_| abandoned(expected))
    }

    /// The unknown that must be solved before a value can be read: it may turn out to be a package or a `forall`.
    fn awaited_by(&self, expression: &Expression, expected: &Term) -> Option<Atom> {
        use ExpressionForm::*;
        match &expression.form {
            _ if has_bracket(expression) => self.space.as_unknown(expected),
            _ if !self.has_promises() => None,
            Variable(path) if path.module.is_none() && self.space.is_forall(expected) => {
                self.promised_unknown(&self.locals.values.get(&path.name.text)?.as_ref()?.ty)
            }
            Variable(_) | Literal(_) | Annotated(..) | Hole(_) => None,
            _ => self.promised_unknown(expected).filter(|_| is_value(expression)),
        }
    }

    /// An expression with its type, whose leading `forall`s are left for the caller to instantiate.
    pub fn infer(&mut self, expression: &'a Expression) -> Result<(Expr, Term)> {
        deep(|| match self.spine_of(expression)? {
            Some((head, arguments)) => self.apply(head, &arguments, None, expression.span),
            None => {
                let ty = self.fresh_type(expression.span);
                Ok((self.check_form(expression, &ty)?, ty))
            }
        })
    }

    fn check_form(&mut self, expression: &'a Expression, expected: &Term) -> Result<Expr> {
        let span = expression.span;
        self.within_work_limit(span)?;
        self.allow_form(expression)?;
        if let Some(package) = self.lone_package(expected).filter(|package| self.is_component(expression, package)) {
            return self.pack(&package, span, |this, ty| Ok(this.check(expression, ty)));
        }
        if self.space.is_forall(expected) && is_value(expression) {
            self.draft.has_met_polymorphism = true;
            return self.check_polymorphic(expression, expected, &[]);
        }
        match &expression.form {
            ExpressionForm::Literal(literal) => self.literal(literal, false, expected, span),
            ExpressionForm::Tuple(components) => self.check_tuple(components, expected, span),
            ExpressionForm::Bracket(_) => self.check_bracket(expression, expected),
            ExpressionForm::Nil => self.list(&[], None, expected, span),
            ExpressionForm::List(items) => self.list(items, None, expected, span),
            ExpressionForm::Record { record, base, fields } => {
                self.record(record, base.as_deref(), fields, expected, span)
            }
            ExpressionForm::Binary { operator, span: at, left, right } => {
                self.binary((*operator, *at), [left, right], expected, span)
            }
            ExpressionForm::Negate(operand) => self.negate(operand, expected, span),
            ExpressionForm::Sequence(steps) => Ok(self.sequence(steps, expected)),
            ExpressionForm::Lambda(pattern, body) => {
                let clause = Clause { patterns: std::slice::from_ref(pattern), body, span };
                let known = self.draft.messages.len();
                let function = self.function(&[clause], expected, &[], Construct::Lambda, pattern.span);
                if let (ExpressionForm::Lambda(..), Form::Arrow(domain, _)) =
                    (&body.form, self.space.whnf(expected).form())
                    && self.space.width(&self.space.whnf(domain)) > Some(1)
                {
                    self.advise(known, |message| message.span == body.span, Advice::TupleParameter);
                }
                function
            }
            ExpressionForm::If { condition, consequent, alternative } => {
                let condition = self.check(condition, &Term::constant(BOOL));
                let (consequent, alternative) = (self.check(consequent, expected), self.check(alternative, expected));
                Ok(if_then_else(condition, consequent, alternative, expected.clone()))
            }
            ExpressionForm::Case(scrutinee, branches) => Ok(self.case(scrutinee, branches, expected, span)),
            ExpressionForm::Let(locals, body) => Ok(self.deeper(|this| this.block(locals, body, expected))),
            ExpressionForm::Raise(exception) => {
                Ok(Expr::Raise { ty: expected.clone(), exception: self.check(exception, &Term::constant(EXN)).into() })
            }
            ExpressionForm::Try(body, branches) => {
                let body = self.check(body, expected).into();
                Ok(Expr::Try { body, arms: self.handlers(branches, expected) })
            }
            ExpressionForm::Hole(name) => {
                self.record_hole(span, Goal::Value { name: name.clone(), ty: expected.clone() });
                Ok(abandoned(expected))
            }
            ExpressionForm::Variable(_)
            | ExpressionForm::Constructor(_)
            | ExpressionForm::Apply(..)
            | ExpressionForm::Field(..)
            | ExpressionForm::Dereference(_)
            | ExpressionForm::Annotated(..)
            | ExpressionForm::TypeLambda(..) => {
                let (head, arguments) = self.spine_of(expression)?.ok_or_else(|| self.fail())?;
                let known = self.draft.messages.len();
                let applied = self.apply(head, &arguments, Some(expected), span);
                if let ExpressionForm::Apply(function, _) = &expression.form
                    && self.draft.messages.len() > known
                {
                    self.suspect_polymorphism(function, known);
                }
                Ok(applied?.0)
            }
        }
    }

    /// The head and arguments of a form whose type comes from inside it.
    fn spine_of(&mut self, expression: &'a Expression) -> Result<Option<(Head, Vec<Argument<'a>>)>> {
        let (mut function, mut layers) = (expression, Vec::new());
        while let ExpressionForm::Apply(inner, arguments) = &function.form {
            layers.push(arguments);
            function = inner;
        }
        let mut arguments: Vec<Argument> = layers.into_iter().rev().flatten().map(Argument::from).collect();
        let span = function.span;
        let head = match &function.form {
            _ if let Err(reported) = self.allow_form(function) => Err(reported),
            ExpressionForm::Variable(path) => self.find_value(path).map(|value| Head::named(value, span)),
            ExpressionForm::Constructor(path) => self
                .find_constructor(path)
                .and_then(|found| self.allow_constructor(found, span).map(|()| self.constructor(found, span))),
            ExpressionForm::Dereference(cell) => {
                arguments.insert(0, Argument::Value(cell));
                Ok(Head::primitive(Primitive::RefGet, span))
            }
            ExpressionForm::Field(record, field) => self.field(record, field).map(|typed| Head::new(typed, span)),
            ExpressionForm::Annotated(inner, written) => match self.annotation(written) {
                Ok(annotation) => Ok(Head::new((self.check_signed(inner, &annotation), annotation.ty), span)),
                Err(reported) => {
                    self.check_blindly(inner);
                    Err(reported)
                }
            },
            ExpressionForm::TypeLambda(binder, body) => {
                self.infer_type_lambda(binder, body).map(|typed| Head::new(typed, span))
            }
            _ if arguments.is_empty() => return Ok(None),
            ExpressionForm::Nil => self.list_syntax().map(|list| self.constructor(list.nil, span)),
            _ => self.infer(function).map(|typed| Head::new(typed, span)),
        };
        if head.is_err() {
            self.check_stray(&arguments);
        }
        Ok(Some((head?, arguments)))
    }

    /// Looks for holes and unknown names in code whose type an error has made unknowable.
    pub fn check_blindly(&mut self, expression: &'a Expression) {
        self.scoped(|this| {
            this.locals.follows_error = true;
            let ty = this.fresh_type(expression.span);
            this.check(expression, &ty);
        });
    }

    /// The literal in core, with its type. A number is a `Nat` where one is due.
    pub fn typed_literal(&mut self, literal: &ml::Literal, expected: &Term) -> (Expr, Term) {
        let (literal, ty) = match literal {
            ml::Literal::Bool(value) => return (truth(*value), Term::constant(BOOL)),
            _ if let Some(number) = literal.as_number()
                && head_constant(&self.space.whnf(expected)) == Some(NAT_TYPE) =>
            {
                (Literal::Nat(number), applied(NAT_TYPE, [Term::new(Form::Numeral(number))]))
            }
            ml::Literal::Int(number) => (Literal::Int(*number), Term::constant(INT)),
            ml::Literal::Char(byte) => (Literal::Char(*byte), Term::constant(CHAR)),
            ml::Literal::String(bytes) => (Literal::String(bytes.clone()), Term::constant(STRING)),
        };
        (Expr::Literal(literal), ty)
    }

    /// A literal that may be a `Nat` waits for its type, unless it `has_waited` in vain.
    pub(super) fn literal(
        &mut self,
        literal: &'a ml::Literal,
        has_waited: bool,
        expected: &Term,
        span: Span,
    ) -> Result<Expr> {
        if let Some(unknown) = self.space.as_unknown(expected).filter(|_| !has_waited && literal.as_number().is_some())
        {
            return Ok(self.wait(Work::Number(literal), vec![unknown], expected, span));
        }
        let word = if let ml::Literal::String(letters) = literal { self.word(letters, expected) } else { None };
        let (expr, ty) = word.unwrap_or_else(|| self.typed_literal(literal, expected));
        self.expect(&ty, expected, span)?;
        Ok(expr)
    }

    fn sequence(&mut self, steps: &'a [Expression], expected: &Term) -> Expr {
        let Some((last, effects)) = steps.split_last() else { return abandoned(expected) };
        let effects: Vec<Expr> = effects.iter().map(|effect| self.check_effect(effect)).collect();
        let last = self.check(last, expected);
        effects.into_iter().rfold(last, |rest, effect| let_in(self.tables.fresh_variable(), Term::end(), effect, rest))
    }

    fn check_effect(&mut self, effect: &'a Expression) -> Expr {
        let known = self.draft.messages.len();
        let expr = self.check(effect, &Term::end());
        self.advise(known, |message| message.span == effect.span, Advice::StepOfSequence);
        expr
    }
}
