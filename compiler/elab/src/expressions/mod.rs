//! Bidirectional elaboration of expressions. Most forms are checked against a type, which may be unknown.

mod bindings;
mod functions;
mod groups;
mod misapplied;
mod operators;
mod polymorphism;
mod records;
mod recursion;
mod spine;
mod tuples;

use lfml_kernel::builtin::{BOOL, CHAR, EXN, INT, NAT_TYPE, STRING};
use lfml_kernel::limits::deep;
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Expr, Literal};
use lfml_kernel::term::{Binder, Form, Term};
use lfml_syntax::Span;
use lfml_syntax::ml::{self, Expression, ExpressionForm};

pub use bindings::Defined;
pub use operators::Comparison;
pub use polymorphism::Policy;
pub use records::Record;

use self::functions::Clause;
use self::spine::{Argument, Head};
use crate::elaborator::{Elaborator, Result};
use crate::matching::Construct;
use crate::syntax::{abandoned, applied, if_then_else, is_value, let_in, truth};
use crate::types::head_constant;

impl Elaborator<'_> {
    /// After an error it returns a stand-in, so that the code around it is still checked.
    pub fn check(&mut self, expression: &Expression, expected: &Term) -> Expr {
        deep(|| self.check_form(expression, expected)).unwrap_or_else(|_| abandoned(expected))
    }

    /// An expression with its type, whose leading `forall`s are left for the caller to instantiate.
    pub fn infer(&mut self, expression: &Expression) -> Result<(Expr, Term)> {
        deep(|| match self.spine_of(expression)? {
            Some((head, arguments)) => self.apply(head, &arguments, None, expression.span),
            None => {
                let ty = self.fresh_type(expression.span);
                Ok((self.check_form(expression, &ty)?, ty))
            }
        })
    }

    fn check_form(&mut self, expression: &Expression, expected: &Term) -> Result<Expr> {
        let span = expression.span;
        self.within_work_limit(span)?;
        if self.space.whnf(expected).as_bind(Binder::Forall).is_some() && is_value(expression) {
            return self.check_polymorphic(expression, expected, &[]);
        }
        match &expression.form {
            ExpressionForm::Literal(literal) => self.literal(literal, expected, span),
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
                let known = self.output.diagnostics.len();
                let function = self.function(&[clause], expected, &[], Construct::Lambda, pattern.span);
                if let (ExpressionForm::Lambda(..), Form::Arrow(domain, _)) =
                    (&body.form, self.space.whnf(expected).form())
                    && self.width(&self.space.whnf(domain)) > Some(1)
                {
                    self.advise(known, body.span, "the function around this one takes a tuple: `fn (x, y) => …`");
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
            ExpressionForm::Hole(name) => Ok(self.hole(name, expected, span)),
            ExpressionForm::Variable(_)
            | ExpressionForm::Constructor(_)
            | ExpressionForm::Apply(..)
            | ExpressionForm::Field(..)
            | ExpressionForm::Dereference(_)
            | ExpressionForm::Annotated(..)
            | ExpressionForm::TypeLambda(..) => {
                let (head, arguments) = self.spine_of(expression)?.ok_or_else(|| self.fail())?;
                Ok(self.apply(head, &arguments, Some(expected), span)?.0)
            }
        }
    }

    /// The head and arguments of a form whose type comes from inside it.
    fn spine_of<'e>(&mut self, expression: &'e Expression) -> Result<Option<(Head, Vec<Argument<'e>>)>> {
        let (mut function, mut layers) = (expression, Vec::new());
        while let ExpressionForm::Apply(inner, arguments) = &function.form {
            layers.push(arguments);
            function = inner;
        }
        let mut arguments: Vec<Argument> = layers.into_iter().rev().flatten().map(Argument::from).collect();
        let span = function.span;
        let head = match &function.form {
            ExpressionForm::Variable(path) => self.find_value(path).map(|value| Head::named(value, span)),
            ExpressionForm::Constructor(path) => self.find_constructor(path).map(|found| self.constructor(found, span)),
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
    pub fn check_blindly(&mut self, expression: &Expression) {
        self.scoped(|this| {
            this.locals.tainted = true;
            let ty = this.fresh_type(expression.span);
            this.check(expression, &ty);
        });
    }

    /// The literal in core, with its type. A number is a `Nat` where one is due.
    pub fn typed_literal(&mut self, literal: &ml::Literal, expected: &Term) -> (Expr, Term) {
        let (literal, ty) = match literal {
            ml::Literal::Bool(value) => return (truth(*value), Term::constant(BOOL)),
            ml::Literal::Int(number @ 0..) if head_constant(&self.space.whnf(expected)) == Some(NAT_TYPE) => {
                let number = number.unsigned_abs();
                (Literal::Nat(number), applied(NAT_TYPE, [Term::new(Form::Numeral(number))]))
            }
            ml::Literal::Int(number) => (Literal::Int(*number), Term::constant(INT)),
            ml::Literal::Char(byte) => (Literal::Char(*byte), Term::constant(CHAR)),
            ml::Literal::String(bytes) => (Literal::String(bytes.clone()), Term::constant(STRING)),
        };
        (Expr::Literal(literal), ty)
    }

    fn literal(&mut self, literal: &ml::Literal, expected: &Term, span: Span) -> Result<Expr> {
        let (expr, ty) = self.typed_literal(literal, expected);
        self.expect(&ty, expected, span)?;
        Ok(expr)
    }

    fn sequence(&mut self, steps: &[Expression], expected: &Term) -> Expr {
        let Some((last, effects)) = steps.split_last() else { return abandoned(expected) };
        let effects: Vec<Expr> = effects.iter().map(|effect| self.check_effect(effect)).collect();
        let last = self.check(last, expected);
        effects.into_iter().rfold(last, |rest, effect| let_in(self.fresh_variable(), Term::end(), effect, rest))
    }

    fn check_effect(&mut self, effect: &Expression) -> Expr {
        let known = self.output.diagnostics.len();
        let expr = self.check(effect, &Term::end());
        self.advise(known, effect.span, "what comes before `;` must have type `Unit`; `ignore` drops a result");
        expr
    }
}
