//! Types, kinds, patterns and LF terms. Their brackets and connectives show their shape, so no tree is needed.

use lfml_syntax::TokenKind::{self, *};

use crate::gap::Gap;
use crate::printer::Printer;

/// Where a phrase breaks, loosest first, and how far the next line is indented.
const CONNECTIVES: [(&[TokenKind], isize); 2] = [(&[Arrow, BackArrow], 0), (&[Star, Cons], 1)];

impl Printer<'_> {
    /// Writes the tokens before this index, filling lines.
    pub fn phrase(&mut self, end: usize) {
        self.connected(end, 0);
    }

    /// A phrase after `:` or `=`. If the author began it on this line and broke it later, it stays here.
    pub fn hanging_phrase(&mut self, columns: isize, end: usize) {
        if !self.breaks_before(self.next) && (self.next..end).any(|index| self.breaks_before(index)) {
            self.phrase(end);
        } else {
            self.hang(columns, |printer| printer.phrase(end));
        }
    }

    fn connected(&mut self, end: usize, level: usize) {
        let Some(&(kinds, columns)) = CONNECTIVES.get(level) else { return self.words(end) };
        let next_connective = |printer: &Self, start| printer.find(start, end, |kind| kinds.contains(&kind));
        if next_connective(self, self.next) == end {
            return self.connected(end, level + 1);
        }
        self.aligned(|printer| {
            printer.connected(next_connective(printer, printer.next), level + 1);
            while printer.next < end {
                printer
                    .continued(columns, |printer| printer.connected(next_connective(printer, printer.next), level + 1));
            }
        });
    }

    /// An operator and its right operand, which start a line if they do not fit on this one.
    pub fn continued(&mut self, columns: isize, operand: impl FnOnce(&mut Self)) {
        self.group(|printer| {
            printer.indent(columns, |printer| {
                printer.gap(printer.kept_around(printer.next));
                printer.token();
                operand(printer);
            });
        });
    }

    fn words(&mut self, end: usize) {
        if self.next + 1 >= end || self.is_too_deep() {
            return self.through(end);
        }
        self.aligned(|printer| {
            printer.word(end);
            while printer.next < end {
                if printer.may_break() {
                    printer.hang(2, |printer| printer.word(end));
                } else {
                    printer.word(end);
                }
            }
        });
    }

    fn may_break(&self) -> bool {
        let (previous, next) = (self.tokens[self.next - 1].kind, self.peek());
        let follows_name = matches!(previous, Lower | Upper) && matches!(next, OpenParen | OpenBrace);
        let is_attached = matches!(next, Dot | Projection | Colon | Equal | Comma | Semicolon)
            || matches!(previous, Dot | Qualifier | Bang | At | Minus | Colon);
        !is_attached && (!follows_name || self.breaks_before(self.next))
    }

    /// A token, or a bracket with all that it holds.
    fn word(&mut self, end: usize) {
        let closer = self.closer_of(self.next);
        if closer == self.next || closer >= end {
            return self.token();
        }
        self.bracketed(|printer| printer.phrase(printer.find(printer.next, closer, |kind| kind == Comma)));
    }

    /// A bracket whose elements fill lines. If the author broke the line after it, they form an indented block.
    pub fn bracketed(&mut self, mut element: impl FnMut(&mut Self)) {
        let closer = self.closer_of(self.next);
        let is_block = matches!(self.peek(), OpenBrace | OpenList) && self.breaks_before(self.next + 1);
        self.token();
        let mut elements = |printer: &mut Self| {
            element(printer);
            while printer.optional(Comma) && printer.next < closer {
                printer.group(|printer| {
                    printer.gap(printer.kept_around(printer.next - 1));
                    element(printer);
                });
            }
            printer.through(closer);
        };
        if self.next < closer && is_block {
            self.indent(2, |printer| {
                printer.gap(Gap::Hard);
                elements(printer);
                printer.gap(Gap::Hard);
            });
        } else if self.next < closer {
            self.aligned(elements);
        }
        self.token();
    }
}
