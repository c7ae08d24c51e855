//! The binary operators: their spelling, precedence and grouping.

use super::{Expression, ExpressionForm, Operator};
use crate::Span;
use crate::token::TokenKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    Left,
    Right,
}

impl Operator {
    pub(super) fn of_token(kind: TokenKind) -> Option<Operator> {
        Some(match kind {
            TokenKind::Star => Operator::Multiply,
            TokenKind::Div => Operator::Divide,
            TokenKind::Mod => Operator::Modulo,
            TokenKind::Plus => Operator::Add,
            TokenKind::Minus => Operator::Subtract,
            TokenKind::Caret => Operator::Concatenate,
            TokenKind::Cons => Operator::Cons,
            TokenKind::Append => Operator::Append,
            TokenKind::Equal => Operator::Equal,
            TokenKind::NotEqual => Operator::NotEqual,
            TokenKind::Less => Operator::Less,
            TokenKind::LessOrEqual => Operator::LessOrEqual,
            TokenKind::Greater => Operator::Greater,
            TokenKind::GreaterOrEqual => Operator::GreaterOrEqual,
            TokenKind::Assign => Operator::Assign,
            TokenKind::AndAlso => Operator::AndAlso,
            TokenKind::OrElse => Operator::OrElse,
            _ => return None,
        })
    }

    /// A higher precedence binds tighter.
    pub fn precedence(self) -> (u8, Grouping) {
        use Operator::*;
        match self {
            Multiply | Divide | Modulo => (7, Grouping::Left),
            Add | Subtract | Concatenate => (6, Grouping::Left),
            Cons | Append => (5, Grouping::Right),
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => (4, Grouping::Left),
            AndAlso => (3, Grouping::Right),
            OrElse => (2, Grouping::Right),
            Assign => (1, Grouping::Right),
        }
    }

    /// Whether this operator takes the operand between it and `next`.
    fn binds_before(self, next: Operator) -> bool {
        let ((own, grouping), (other, _)) = (self.precedence(), next.precedence());
        own > other || own == other && grouping == Grouping::Left
    }
}

/// An operand, with a span that covers its parentheses.
type Operand = (Expression, Span);

/// Builds the tree of `a + b * c …`, without recursion.
pub(super) fn resolve(first: Operand, rest: Vec<((Operator, Span), Operand)>) -> Expression {
    let mut waiting: Vec<(Operand, (Operator, Span))> = Vec::new();
    let mut current = first;
    for (next, operand) in rest {
        while let Some(left) = waiting.pop_if(|(_, (operator, _))| operator.binds_before(next.0)) {
            current = combine(current, left);
        }
        waiting.push((std::mem::replace(&mut current, operand), next));
    }
    waiting.into_iter().rev().fold(current, combine).0
}

fn combine(right: Operand, (left, (operator, span)): (Operand, (Operator, Span))) -> Operand {
    let whole = left.1.to(right.1);
    let form = ExpressionForm::Binary { operator, span, left: left.0.into(), right: right.0.into() };
    (Expression { form, span: whole }, whole)
}
