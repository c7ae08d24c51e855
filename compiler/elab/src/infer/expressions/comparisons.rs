//! Comparisons, whose code depends on the type of their operands.

use lfml_kernel::builtin::{BOOL, CHAR, INT, NAT_TYPE, STRING};
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::Expr;
use lfml_kernel::term::Term;
use lfml_recon::head_constant;
use lfml_syntax::Span;
use lfml_syntax::ml::{Expression, Operator};

use crate::errors::{ExpressionError, Message};
use crate::infer::{Inference, Result};
use crate::syntax::{call, if_then_else, lambda, let_in, number, primitive, truth};

#[derive(Clone, Debug)]
pub struct Comparison {
    pub operator: Operator,
    pub ty: Term,
    /// The operator's.
    pub span: Span,
}

impl<'a> Inference<'a> {
    pub(super) fn comparison(
        &mut self,
        (operator, at): (Operator, Span),
        operands: [&'a Expression; 2],
        expected: &Term,
        span: Span,
    ) -> Result<Expr> {
        let (comparison, known) =
            (Comparison { operator, ty: self.fresh_type(at), span: at }, self.draft.messages.len());
        let [left, right] = operands.map(|operand| {
            let code = self.check(operand, &comparison.ty);
            if self.space.is_unknown(&comparison.ty) {
                self.shape_without_nat(&comparison.ty);
            }
            code
        });
        self.expect(&Term::constant(BOOL), expected, span)?;
        if let Some(ty) = self.incomparable_type(&comparison, operands, known) {
            // That the operands differ from each other is then no news.
            let messages = self.take_messages(known);
            self.draft.messages.extend(messages.into_iter().filter(|message| !is_at_operand(message, operands)));
            return Err(self.error(at, ExpressionError::NotComparable(ty)));
        }
        if self.space.is_unknown(&comparison.ty) {
            return Ok(call(self.comparison_later(comparison), [left, right]));
        }
        self.compare(&comparison, left, right)
    }

    /// The type of the first operand if it is data that cannot be compared, or that of a second one which is a `Nat`.
    fn incomparable_type(&self, comparison: &Comparison, operands: [&Expression; 2], known: usize) -> Option<Term> {
        let head = |ty: &Term| head_constant(&self.space.whnf(ty));
        if head(&comparison.ty).is_some_and(|head| ![INT, CHAR, BOOL, STRING].contains(&head)) {
            return Some(comparison.ty.clone());
        }
        let messages = (known..self.draft.messages.len()).map(|position| &self.draft.messages[position]);
        let mismatches = messages.filter(|message| is_at_operand(message, operands)).filter_map(Message::as_mismatch);
        mismatches.map(|mismatch| mismatch.found.clone()).find(|found| head(found) == Some(NAT_TYPE))
    }

    /// The comparison as a curried function.
    pub fn comparison_function(&mut self, comparison: &Comparison) -> Result<Expr> {
        let (left, right) = (self.tables.fresh_variable(), self.tables.fresh_variable());
        let body = self.compare(comparison, Expr::Variable(left), Expr::Variable(right))?;
        Ok(lambda(left, comparison.ty.clone(), lambda(right, comparison.ty.clone(), body)))
    }

    fn compare(&mut self, comparison: &Comparison, left: Expr, right: Expr) -> Result<Expr> {
        let (ty, int) = (self.shape(&comparison.ty), Term::constant(INT));
        let (first, second) = (self.tables.fresh_variable(), self.tables.fresh_variable());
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
            _ => return Err(self.error(comparison.span, ExpressionError::NotComparable(comparison.ty.clone()))),
        };
        let test = match comparison.operator {
            Operator::Equal | Operator::Less | Operator::Greater => test,
            _ => if_then_else(test, truth(false), truth(true), Term::constant(BOOL)),
        };
        Ok(let_in(first, ty.clone(), left, let_in(second, ty, right, test)))
    }
}

pub(super) fn is_at_operand(message: &Message, operands: [&Expression; 2]) -> bool {
    message.as_mismatch().is_some() && operands.iter().any(|operand| operand.span == message.span)
}
