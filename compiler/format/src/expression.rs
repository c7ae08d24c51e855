//! The layout of expressions.

use lfml_syntax::TokenKind::*;
use lfml_syntax::ml::{Argument, Branch, Expression, ExpressionForm as Form, Field, Grouping, Local, Operator};
use pretty::DocAllocator;

use crate::WIDTH;
use crate::gap::Gap;
use crate::printer::Printer;

/// A function whose name is no longer than this keeps its only argument on its line.
const SHORT_NAME: usize = 24;

impl Printer<'_> {
    /// An expression with the parentheses around it.
    pub fn expression(&mut self, expression: &Expression) {
        let start = self.index_at(expression.span.start);
        let end = self.index_at(expression.span.end);
        if self.is_too_deep() {
            return self.through(end + (start - self.next));
        }
        if self.next < start {
            self.token();
            self.aligned(|printer| printer.expression(expression));
            return self.token();
        }
        self.aligned(|printer| printer.bare(expression, end));
    }

    /// The index of the token before an expression and its parentheses.
    pub fn index_before(&self, expression: &Expression) -> usize {
        let before = &self.tokens[..self.index_at(expression.span.start)];
        before.iter().rposition(|token| token.kind != OpenParen).unwrap_or(0)
    }

    /// What leads up to `=` or `=>`, and the body after it.
    pub fn headed(&mut self, columns: isize, body: &Expression) {
        self.phrase(self.index_before(body));
        self.token();
        self.hang(columns, |printer| printer.expression(body));
    }

    fn bare(&mut self, expression: &Expression, end: usize) {
        match &expression.form {
            Form::Variable(_) | Form::Constructor(_) | Form::Hole(_) | Form::Nil => self.through(end),
            Form::Literal(_) => {
                if self.optional(Minus) {
                    self.gap(Gap::None);
                }
                self.through(end);
            }
            Form::Bracket(_) => self.phrase(end),
            Form::Tuple(elements) | Form::List(elements) => {
                let mut elements = elements.iter();
                self.bracketed(|printer| elements.next().into_iter().for_each(|element| printer.expression(element)));
            }
            Form::Record { base, fields, .. } => self.record(base.as_deref(), fields, end),
            Form::Field(record, _) => {
                self.expression(record);
                self.through(end);
            }
            Form::Apply(head, arguments) => self.application(head, arguments, end),
            Form::Binary { operator: Operator::Assign, left, right, .. } => {
                self.expression(left);
                self.token();
                self.hang(2, |printer| printer.expression(right));
            }
            Form::Binary { operator, .. } => self.chain(expression, *operator),
            Form::Dereference(operand) | Form::Negate(operand) => {
                self.token();
                self.gap(Gap::None);
                self.expression(operand);
            }
            Form::Annotated(value, _) => {
                self.expression(value);
                self.continued(2, |printer| printer.phrase(end));
            }
            Form::Sequence(steps) if self.peek() == OpenParen && self.closer_of(self.next) + 1 == end => {
                self.token();
                self.aligned(|printer| printer.steps(steps));
                self.token();
            }
            Form::Sequence(steps) => self.steps(steps),
            Form::Lambda(_, body) | Form::TypeLambda(_, body) => self.headed(2, body),
            Form::If { .. } => self.conditional(expression),
            Form::Raise(exception) => {
                self.token();
                self.expression(exception);
            }
            Form::Case(scrutinee, branches) => {
                self.token();
                self.expression(scrutinee);
                self.token();
                self.branches(branches);
            }
            Form::Try(body, handlers) => self.attempt(body, handlers),
            Form::Let(locals, body) => self.scope(locals, body),
        }
    }

    fn record(&mut self, mut base: Option<&Expression>, fields: &[Field<Expression>], end: usize) {
        self.through(self.find(self.next, end, |kind| kind == OpenBrace));
        let mut fields = fields.iter();
        self.bracketed(|printer| {
            if let Some(base) = base.take() {
                printer.expression(base);
                printer.token();
                printer.gap(printer.kept(Gap::Space));
            }
            match fields.next() {
                Some(field) if field.value.span == field.name.span => printer.token(),
                Some(field) => printer.aligned(|printer| printer.headed(2, &field.value)),
                None => {}
            }
        });
    }

    /// The body of a `fn` that ends a call, if the author wrote the call on one line and the body on the next.
    fn trailing_body<'e>(&self, arguments: &'e [Argument]) -> Option<&'e Expression> {
        let Argument::Value(last) = arguments.last()? else { return None };
        let last = if let Form::Tuple(parts) = &last.form { parts.last()? } else { last };
        let Form::Lambda(_, body) = &last.form else { return None };
        let first = self.index_before(body) + 1;
        let width: usize = self.tokens[self.next..first].iter().map(|token| token.span.range().len()).sum();
        let is_one_line = width < WIDTH && !(self.next + 1..first).any(|index| self.breaks_before(index));
        (self.breaks_before(first) && is_one_line).then_some(body)
    }

    fn application(&mut self, head: &Expression, arguments: &[Argument], end: usize) {
        if let Some(body) = self.trailing_body(arguments) {
            self.through(self.index_before(body) + 1);
            self.hang(2, |printer| printer.expression(body));
            return self.through(end);
        }
        self.expression(head);
        if let [Argument::Value(only)] = arguments
            && head.span.range().len() <= SHORT_NAME
            && !self.breaks_before(self.next)
            && !matches!(only.form, Form::Literal(_) | Form::Lambda(..))
        {
            return self.expression(only);
        }
        for argument in arguments {
            self.hang(2, |printer| match argument {
                Argument::Value(value) => printer.expression(value),
                Argument::Type(ty) => {
                    let end = printer.index_at(ty.span.end).max(printer.closer_of(printer.next + 1) + 1);
                    printer.phrase(end);
                }
                Argument::Index(..) => printer.phrase(printer.closer_of(printer.next + 1) + 1),
            });
        }
    }

    /// Operators of one precedence fill lines, and each later line starts with an operator.
    fn chain(&mut self, whole: &Expression, operator: Operator) {
        let grouping = operator.precedence().1;
        let (mut operands, mut rest) = (Vec::new(), whole);
        while let Form::Binary { operator: inner, left, right, .. } = &rest.form
            && inner.precedence() == operator.precedence()
            && if grouping == Grouping::Left {
                rest.span.start == whole.span.start
            } else {
                rest.span.end == whole.span.end
            }
        {
            let (operand, more) = if grouping == Grouping::Left { (right, left) } else { (left, right) };
            operands.push(&**operand);
            rest = more;
        }
        operands.push(rest);
        if grouping == Grouping::Left {
            operands.reverse();
        }
        self.expression(operands[0]);
        for operand in &operands[1..] {
            self.continued(0, |printer| {
                printer.gap(Gap::Space);
                printer.expression(operand);
            });
        }
    }

    fn steps(&mut self, steps: &[Expression]) {
        for (position, step) in steps.iter().enumerate() {
            if position > 0 {
                self.token();
                self.gap(self.kept_around(self.next - 1));
            }
            self.expression(step);
        }
    }

    fn conditional(&mut self, mut rest: &Expression) {
        while let Form::If { condition, consequent, alternative } = &rest.form
            && self.peek() == If
        {
            self.token();
            self.expression(condition);
            self.gap(self.kept(Gap::Space));
            self.token();
            self.hang(2, |printer| printer.expression(consequent));
            self.gap(self.kept(Gap::Line));
            self.token();
            rest = alternative;
        }
        self.hang(2, |printer| printer.expression(rest));
    }

    /// The gap and the bar before an alternative. A first bar that the author wrote gives each a line of its own.
    pub fn bar(&mut self, is_first: bool) {
        self.gap(if is_first && self.peek() == Bar { Gap::Hard } else { self.kept(Gap::Line) });
        if !self.optional(Bar) {
            self.write(self.arena.text("| ").flat_alt(self.arena.nil()));
        }
    }

    /// Branches and their `end`.
    fn branches(&mut self, branches: &[Branch]) {
        for (position, branch) in branches.iter().enumerate() {
            self.bar(position == 0);
            self.headed(4, &branch.body);
        }
        self.optional(Bar);
        self.gap(Gap::Line);
        self.token();
    }

    fn attempt(&mut self, body: &Expression, handlers: &[Branch]) {
        self.token();
        self.hang(2, |printer| printer.expression(body));
        self.gap(self.kept(Gap::Line));
        self.token();
        match handlers {
            [only] if self.peek() != Bar => {
                self.headed(2, &only.body);
                self.branches(&[]);
            }
            _ => self.branches(handlers),
        }
    }

    fn scope(&mut self, locals: &[Local], body: &Expression) {
        self.token();
        self.indent(4, |printer| {
            for (position, local) in locals.iter().enumerate() {
                printer.gap(if position == 0 { Gap::Space } else { Gap::Hard });
                match local {
                    Local::Functions(functions) => printer.functions(functions),
                    Local::Value(value) => printer.value(value),
                }
                printer.optional(Semicolon);
            }
        });
        self.gap(self.kept(Gap::Line));
        self.group(|printer| {
            printer.token();
            printer.indent(3, |printer| printer.expression(body));
            printer.gap(Gap::Line);
            printer.token();
        });
    }
}
