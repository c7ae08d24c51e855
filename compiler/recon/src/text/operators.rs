//! Resolves a sequence of operands and operators by precedence, as Twelf does.

use std::cmp::Ordering;

use lfml_syntax::lf::{self, Associativity, Fixity, Form};
use lfml_syntax::{Diagnostic, Span};

use super::{Reader, Result};

/// Text, or a part of a sequence that has been resolved.
#[derive(Clone, Copy)]
pub(super) enum Piece<'t> {
    Text(&'t lf::Term),
    /// The name of an operator, which has its operands.
    Operator(&'t lf::Term),
    /// A position in [`Reader::nodes`].
    Node(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Node<'t> {
    pub join: Join,
    pub left: Piece<'t>,
    pub right: Piece<'t>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Join {
    Application,
    Product,
}

const PRODUCT: i32 = -1;
const JUXTAPOSITION: i32 = 10_000;

/// An operator that waits for its right operand.
#[derive(Clone, Copy)]
struct Pending<'t> {
    /// Absent for juxtaposition.
    text: Option<&'t lf::Term>,
    fixity: Fixity,
    precedence: i32,
    left: Option<Piece<'t>>,
}

impl<'t> Reader<'_, 't> {
    pub(super) fn span(&self, piece: Piece<'t>) -> Span {
        match piece {
            Piece::Text(text) | Piece::Operator(text) => text.span,
            Piece::Node(node) => self.nodes[node].span,
        }
    }

    /// Drops parentheses, and resolves a sequence that has operators.
    #[inline]
    pub(super) fn resolve(&mut self, mut piece: Piece<'t>) -> Result<Piece<'t>> {
        while let Piece::Text(text) = piece {
            piece = match &text.form {
                Form::Group(inner) => Piece::Text(inner),
                Form::Starred { product, constant } => {
                    Piece::Text(if self.is_product("*") { product } else { constant })
                }
                Form::Sequence(items) if items.iter().any(|item| self.fixity(item).is_some()) => self.arrange(items)?,
                _ => break,
            };
        }
        Ok(piece)
    }

    pub(super) fn is_product(&self, name: &str) -> bool {
        !self.workspace.in_twelf && (name == "×" || name == "*" && self.names.constants().entry(name).is_none())
    }

    pub(super) fn fixity(&self, item: &lf::Term) -> Option<(Fixity, i32)> {
        let scope = self.names.constants();
        let entry = match &item.form {
            Form::Name(name) if self.is_product(name) && !self.is_bound(name) => {
                return Some((Fixity::Infix(Associativity::Right), PRODUCT));
            }
            _ if !scope.has_operators() => None,
            Form::Name(name) => scope.entry(name).filter(|it| it.operator.is_some() && self.variable(name).is_none()),
            Form::Qualified(path) => scope.module(&path.module.text)?.exported(&path.name.text),
            _ => None,
        };
        entry?.operator.map(|operator| (operator.fixity, i32::from(operator.precedence)))
    }

    fn arrange(&mut self, items: &'t [lf::Term]) -> Result<Piece<'t>> {
        let (mut stack, mut operand): (Vec<Pending<'t>>, Option<Piece<'t>>) = (Vec::new(), None);
        for item in items {
            let Some((fixity, precedence)) = self.fixity(item) else {
                let item = Piece::Text(item);
                operand = Some(operand.map_or(item, |function| self.join(Join::Application, function, item)));
                continue;
            };
            let arriving = Pending { text: Some(item), fixity, precedence, left: None };
            if fixity == Fixity::Prefix {
                // After an operand, a prefix operator starts an argument.
                if let left @ Some(_) = operand.take() {
                    let fixity = Fixity::Infix(Associativity::Left);
                    stack.push(Pending { text: None, fixity, precedence: JUXTAPOSITION, left });
                }
                stack.push(arriving);
                continue;
            }
            let mut left = operand.take().ok_or_else(|| missing_operand(item, "left"))?;
            while let Some(&waiting) = stack.last()
                && binds_first(&waiting, &arriving, item)?
            {
                left = self.complete(waiting, left);
                stack.pop();
            }
            match fixity {
                Fixity::Postfix => operand = Some(self.join(Join::Application, Piece::Operator(item), left)),
                _ => stack.push(Pending { left: Some(left), ..arriving }),
            }
        }
        let last = operand.ok_or_else(|| missing_operand(&items[items.len() - 1], "right"))?;
        Ok(stack.into_iter().rfold(last, |right, waiting| self.complete(waiting, right)))
    }

    fn complete(&mut self, waiting: Pending<'t>, right: Piece<'t>) -> Piece<'t> {
        let function = match (waiting.text.map(Piece::Operator), waiting.left) {
            (_, Some(left)) if waiting.precedence == PRODUCT => return self.join(Join::Product, left, right),
            (Some(operator), Some(left)) => self.join(Join::Application, operator, left),
            (Some(function), None) | (None, Some(function)) => function,
            (None, None) => return right,
        };
        self.join(Join::Application, function, right)
    }

    fn join(&mut self, join: Join, left: Piece<'t>, right: Piece<'t>) -> Piece<'t> {
        self.nodes.push(Node { join, left, right, span: self.span(left).to(self.span(right)) });
        Piece::Node(self.nodes.len() - 1)
    }
}

/// Whether the operand between two operators belongs to the first.
fn binds_first(waiting: &Pending, arriving: &Pending, item: &lf::Term) -> Result<bool> {
    match (waiting.precedence.cmp(&arriving.precedence), waiting.fixity, arriving.fixity) {
        (Ordering::Greater, ..)
        | (Ordering::Equal, Fixity::Infix(Associativity::Left), Fixity::Infix(Associativity::Left)) => Ok(true),
        (Ordering::Less, ..)
        | (Ordering::Equal, Fixity::Infix(Associativity::Right), Fixity::Infix(Associativity::Right)) => Ok(false),
        (Ordering::Equal, ..) => {
            let earlier = waiting.text.unwrap_or(item);
            let message = format!("`{}` after `{}` is ambiguous", spelling(item), spelling(earlier));
            let note = format!("both have precedence {}, and they do not associate the same way", arriving.precedence);
            let error = Diagnostic::error(item.span, message).secondary(earlier.span, "the earlier operator");
            Err(error.note(note).help("add parentheses").into())
        }
    }
}

pub(super) fn missing_operand(operator: &lf::Term, side: &str) -> Diagnostic {
    Diagnostic::error(operator.span, format!("the operator `{}` needs an operand on its {side}", spelling(operator)))
}

/// The name, if the text is one.
pub(super) fn spelling(text: &lf::Term) -> String {
    match &text.form {
        Form::Name(name) | Form::Hole(name) => name.to_string(),
        Form::Qualified(path) => format!("{}.{}", path.module.text, path.name.text),
        _ => String::new(),
    }
}
