//! Operators and list syntax.

use lfml_kernel::builtin::{BOOL, CHAR, INT, STRING};
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Expr, Literal, Part};
use lfml_kernel::term::Term;
use lfml_syntax::ml::{Expression, Operator};
use lfml_syntax::{Diagnostic, Span};

use super::spine::{Argument, Head};
use super::tuples::Job;
use crate::declarations::Placeholder;
use crate::elaborator::{Elaborator, Result};
use crate::syntax::{applied, call, if_then_else, instantiate, lambda, let_in, row, truth, tuple};
use crate::types::head_constant;

/// A comparison, whose code depends on the type of its operands.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub operator: Operator,
    pub ty: Term,
    pub span: Span,
}

fn number(value: i64) -> Expr {
    Expr::Literal(Literal::Int(value))
}

fn primitive(primitive: Primitive, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    call(Expr::Primitive(primitive), arguments)
}

impl Elaborator<'_> {
    pub(super) fn binary(
        &mut self,
        (operator, at): (Operator, Span),
        [left, right]: [&Expression; 2],
        expected: &Term,
        span: Span,
    ) -> Result<Expr> {
        let function = match operator {
            Operator::Multiply => Primitive::IntMultiply,
            Operator::Divide => Primitive::IntDivide,
            Operator::Modulo => Primitive::IntModulo,
            Operator::Add => Primitive::IntAdd,
            Operator::Subtract => Primitive::IntSubtract,
            Operator::Concatenate => Primitive::StringAppend,
            Operator::Assign => Primitive::RefSet,
            Operator::Cons => return self.list(std::slice::from_ref(left), Some(right), expected, span),
            Operator::Append => return self.append(at, [left, right], expected, span),
            Operator::AndAlso | Operator::OrElse => {
                let bool = Term::constant(BOOL);
                let (left, right) = (self.check(left, &bool), self.check(right, &bool));
                self.expect(&bool, expected, span)?;
                let (yes, no) =
                    if operator == Operator::AndAlso { (right, truth(false)) } else { (truth(true), right) };
                return Ok(if_then_else(left, yes, no, bool));
            }
            _ => {
                let comparison = Comparison { operator, ty: self.fresh_type(at), span: at };
                let [left, right] = [left, right].map(|operand| self.check(operand, &comparison.ty));
                self.expect(&Term::constant(BOOL), expected, span)?;
                if !self.is_unknown(&comparison.ty) {
                    return self.compare(&comparison, left, right);
                }
                let variable = self.fresh_variable();
                self.draft.placeholders.push(Placeholder::comparison(variable, comparison));
                return Ok(call(Expr::Variable(variable), [left, right]));
            }
        };
        let arguments = [Argument::Value(left), Argument::Value(right)];
        let known = self.output.diagnostics.len();
        let applied = self.apply(Head::primitive(function, at), &arguments, Some(expected), span);
        let looks_like_a_sign =
            operator == Operator::Subtract && left.span.end < at.start && at.end == right.span.start;
        if looks_like_a_sign {
            self.advise(
                known,
                left.span,
                "a `-` after an operand subtracts; a negative argument needs parentheses: `f (-1)`",
            );
        }
        Ok(applied?.0)
    }

    pub(super) fn negate(&mut self, operand: &Expression, expected: &Term, span: Span) -> Result<Expr> {
        let operand = self.check(operand, &Term::constant(INT));
        self.expect(&Term::constant(INT), expected, span)?;
        Ok(primitive(Primitive::IntSubtract, [number(0), operand]))
    }

    /// The comparison as a curried function.
    pub fn comparison_function(&mut self, comparison: &Comparison) -> Result<Expr> {
        let (left, right) = (self.fresh_variable(), self.fresh_variable());
        let body = self.compare(comparison, Expr::Variable(left), Expr::Variable(right))?;
        Ok(lambda(left, comparison.ty.clone(), lambda(right, comparison.ty.clone(), body)))
    }

    fn compare(&mut self, comparison: &Comparison, left: Expr, right: Expr) -> Result<Expr> {
        let (ty, int) = (self.shape(&comparison.ty), Term::constant(INT));
        let (first, second) = (self.fresh_variable(), self.fresh_variable());
        let mut operands = [first, second].map(Expr::Variable);
        if matches!(comparison.operator, Operator::Greater | Operator::LessOrEqual) {
            operands.reverse();
        }
        let tests_equality = matches!(comparison.operator, Operator::Equal | Operator::NotEqual);
        let on_integers = if tests_equality { Primitive::IntEqual } else { Primitive::IntLess };
        let test = match head_constant(&ty) {
            Some(INT) => primitive(on_integers, operands),
            Some(CHAR) => primitive(on_integers, operands.map(|operand| primitive(Primitive::CharCode, [operand]))),
            Some(BOOL) => {
                primitive(on_integers, operands.map(|operand| if_then_else(operand, number(1), number(0), int.clone())))
            }
            Some(STRING) if tests_equality => primitive(Primitive::StringEqual, operands),
            Some(STRING) => primitive(on_integers, [primitive(Primitive::StringCompare, operands), number(0)]),
            _ if ty == Term::end() => truth(tests_equality),
            _ => {
                let error =
                    Diagnostic::error(comparison.span, format!("cannot compare values of type `{}`", self.show(&ty)))
                        .label("works on `Int`, `Char`, `String`, `Bool` and `Unit`")
                        .help("use `case`, or write a function that compares them");
                return Err(self.error(error));
            }
        };
        let test = match comparison.operator {
            Operator::Equal | Operator::Less | Operator::Greater => test,
            _ => if_then_else(test, truth(false), truth(true), Term::constant(BOOL)),
        };
        Ok(let_in(first, ty.clone(), left, let_in(second, ty, right, test)))
    }

    /// Checks the parts of an expression of type `found`, after matching that with the expected type.
    pub(super) fn check_parts(
        &mut self,
        jobs: Vec<Job>,
        found: &Term,
        expected: &Term,
        span: Span,
    ) -> Result<Vec<Expr>> {
        let matched = self.unifies(found, expected, span);
        let parts = self.check_all(jobs);
        if matched { Ok(parts) } else { self.expect(found, expected, span).map(|()| parts) }
    }

    /// The items in front of `tail`, or of the empty list.
    pub(super) fn list(
        &mut self,
        items: &[Expression],
        tail: Option<&Expression>,
        expected: &Term,
        span: Span,
    ) -> Result<Expr> {
        let (syntax, item) = (self.list_syntax()?, self.fresh_type(span));
        let list = applied(syntax.list, [item.clone()]);
        let jobs = items.iter().map(|value| Job::Value(value, item.clone()));
        let jobs = jobs.chain(tail.map(|tail| Job::Value(tail, list.clone()))).collect();
        let mut parts = self.check_parts(jobs, &list, expected, span)?;
        let nil = || Expr::Construct(syntax.nil, vec![Part::Static(item.clone())]);
        let (last, cell) = (tail.and_then(|_| parts.pop()).unwrap_or_else(nil), row([item.clone(), list]));
        Ok(parts.into_iter().rfold(last, |rest, first| {
            Expr::Construct(
                syntax.cons,
                vec![Part::Static(item.clone()), Part::Value(tuple(cell.clone(), [first, rest]))],
            )
        }))
    }

    fn append(&mut self, at: Span, operands: [&Expression; 2], expected: &Term, span: Span) -> Result<Expr> {
        let append = self.library_value("List", "append", at)?;
        let item = self.fresh_type(span);
        let list = applied(self.list_syntax()?.list, [item.clone()]);
        let jobs = operands.map(|operand| Job::Value(operand, list.clone())).into();
        let parts = self.check_parts(jobs, &list, expected, span)?;
        Ok(call(instantiate(append.expr, [item]), [tuple(row([list.clone(), list]), parts)]))
    }
}
