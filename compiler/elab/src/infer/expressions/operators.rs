//! Operators and list syntax.

use lfml_kernel::builtin::{BOOL, INT, STRING};
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Expr, Part};
use lfml_kernel::term::Term;
use lfml_recon::head_constant;
use lfml_syntax::Span;
use lfml_syntax::ml::{Expression, Operator};

use super::comparisons::is_at_operand;
use super::siblings::Sibling;
use super::spine::{Argument, Head};
use crate::errors::{Advice, Error, ExpressionError, Message};
use crate::infer::{Inference, Result};
use crate::syntax::{applied, call, if_then_else, instantiate, number, primitive, row, truth, tuple};

impl<'a> Inference<'a> {
    pub(super) fn binary(
        &mut self,
        (operator, at): (Operator, Span),
        operands @ [left, right]: [&'a Expression; 2],
        expected: &Term,
        span: Span,
    ) -> Result<Expr> {
        let known = self.draft.messages.len();
        let mut apply = |function| {
            Ok(self.apply(Head::primitive(function, at), &operands.map(Argument::Value), Some(expected), span)?.0)
        };
        let code = match operator {
            Operator::Multiply => apply(Primitive::IntMultiply),
            Operator::Divide => apply(Primitive::IntDivide),
            Operator::Modulo => apply(Primitive::IntModulo),
            Operator::Add => apply(Primitive::IntAdd),
            Operator::Subtract => apply(Primitive::IntSubtract),
            Operator::Concatenate => apply(Primitive::StringAppend),
            Operator::Assign => apply(Primitive::RefSet),
            Operator::Cons => self.list(std::slice::from_ref(left), Some(right), expected, span),
            Operator::Append => self.append(operands, expected, span),
            Operator::AndAlso | Operator::OrElse => {
                let bool = Term::constant(BOOL);
                let (left, right) = (self.check(left, &bool), self.check(right, &bool));
                self.expect(&bool, expected, span)?;
                let (yes, no) =
                    if operator == Operator::AndAlso { (right, truth(false)) } else { (truth(true), right) };
                Ok(if_then_else(left, yes, no, bool))
            }
            _ => self.comparison((operator, at), operands, expected, span),
        };
        if self.draft.messages.len() > known {
            match operator {
                Operator::Add | Operator::Concatenate | Operator::Append => {
                    self.suspect_operator((operator, at), operands, known, span)
                }
                Operator::Subtract if left.span.end < at.start && at.end == right.span.start => {
                    self.advise(known, |message| message.span == left.span, Advice::NegativeArgument);
                }
                _ => {}
            }
        }
        code
    }

    /// The operator that joins two values of this type.
    fn joining_operator(&self, ty: &Term) -> Option<Operator> {
        match head_constant(&self.space.whnf(ty))? {
            INT => Some(Operator::Add),
            STRING => Some(Operator::Concatenate),
            other => self.tables.list.filter(|syntax| syntax.list == other).map(|_| Operator::Append),
        }
    }

    /// If the operands of the operator at `at` all suit another, the messages about them give way to one about it.
    fn suspect_operator(
        &mut self,
        (operator, at): (Operator, Span),
        operands: [&Expression; 2],
        known: usize,
        whole: Span,
    ) {
        let complaint = |operand: &Expression| {
            // The latest messages are those about the operands.
            self.draft.messages.iter().skip(known).rev().take(4).find_map(|message| match &*message.error {
                Error::Mismatch(mismatch) if message.span == operand.span => Some((
                    self.joining_operator(&mismatch.found).filter(|meant| *meant != operator)?,
                    Some(mismatch.found.clone()),
                )),
                Error::Expression(ExpressionError::WrongOperator { meant, .. })
                    if operand.span.to(message.span) == operand.span =>
                {
                    Some((*meant, None))
                }
                _ => None,
            })
        };
        match operands.map(complaint) {
            [Some((meant, first)), Some((other, second))] if meant == other => {
                let is_about_this =
                    |it: &Message| is_at_operand(it, operands) || it.span == whole && it.as_mismatch().is_some();
                let messages = self.take_messages(known);
                self.draft.messages.extend(messages.into_iter().filter(|message| !is_about_this(message)));
                // In `"a" + "b" + "c"`, the error at the first `+` is enough.
                if let (Some(operands), Some(_)) = (first, second) {
                    self.report(at, ExpressionError::WrongOperator { operands, meant });
                }
            }
            [Some((meant, Some(_))), None] | [None, Some((meant, Some(_)))] => {
                self.advise(known, |message| is_at_operand(message, operands), Advice::OtherOperator(meant));
            }
            _ => {}
        }
    }

    pub(super) fn negate(&mut self, operand: &'a Expression, expected: &Term, span: Span) -> Result<Expr> {
        let operand = self.check(operand, &Term::constant(INT));
        self.expect(&Term::constant(INT), expected, span)?;
        Ok(primitive(Primitive::IntSubtract, [number(0), operand]))
    }

    /// The items in front of `tail`, or of the empty list.
    pub(super) fn list(
        &mut self,
        items: &'a [Expression],
        tail: Option<&'a Expression>,
        expected: &Term,
        span: Span,
    ) -> Result<Expr> {
        let (syntax, item) = (self.list_syntax()?, self.fresh_type(span));
        let list = applied(syntax.list, [item.clone()]);
        let siblings = items.iter().map(|value| Sibling::Value(value, item.clone()));
        let siblings: Vec<_> = siblings.chain(tail.map(|tail| Sibling::Value(tail, list.clone()))).collect();
        let mut parts = self.check_parts(&siblings, &list, expected, span)?;
        let nil = || Expr::Construct(syntax.nil, vec![Part::Static(item.clone())]);
        let (last, cell) = (tail.and_then(|_| parts.pop()).unwrap_or_else(nil), row([item.clone(), list]));
        Ok(parts.into_iter().rfold(last, |rest, first| {
            Expr::Construct(
                syntax.cons,
                vec![Part::Static(item.clone()), Part::Value(tuple(cell.clone(), [first, rest]))],
            )
        }))
    }

    fn append(&mut self, operands: [&'a Expression; 2], expected: &Term, span: Span) -> Result<Expr> {
        let append = self.library_value("List", "append")?;
        let item = self.fresh_type(span);
        let list = applied(self.list_syntax()?.list, [item.clone()]);
        let siblings = operands.map(|operand| Sibling::Value(operand, list.clone()));
        let parts = self.check_parts(&siblings, &list, expected, span)?;
        Ok(call(instantiate(append.expr, [item]), [tuple(row([list.clone(), list]), parts)]))
    }
}
