//! A cursor that copies tokens into a document. The walk over the tree only says where groups and gaps go.

use lfml_syntax::{Span, Token, TokenKind, Tokens};
use pretty::{Arena, DocAllocator, DocBuilder};

use crate::WIDTH;
use crate::gap::Gap;

pub type Document<'a> = DocBuilder<'a, Arena<'a>>;

/// What nests more deeply is left unbroken, since indenting it would take quadratic space.
const DEEPEST: usize = 150;

pub struct Printer<'a> {
    pub arena: &'a Arena<'a>,
    pub text: &'a str,
    pub tokens: &'a [Token],
    /// Those not yet written.
    pub comments: &'a [Span],
    /// The index of the next token to write.
    pub next: usize,
    /// Whether the space before the next token has been written.
    pub gap_written: bool,
    /// For each token, the index of the one that closes it, or else its own.
    closers: Vec<usize>,
    depth: usize,
    document: Document<'a>,
}

impl<'a> Printer<'a> {
    pub fn new(arena: &'a Arena<'a>, text: &'a str, Tokens { tokens, comments, .. }: &'a Tokens) -> Self {
        let (mut closers, mut open): (Vec<usize>, _) = ((0..tokens.len()).collect(), Vec::new());
        for (index, token) in tokens.iter().enumerate() {
            match token.kind {
                kind if kind.closer().is_some() => open.push(index),
                kind if kind.is_closer() => open.pop().into_iter().for_each(|opener| closers[opener] = index),
                _ => {}
            }
        }
        Printer { arena, text, tokens, comments, next: 0, gap_written: false, closers, depth: 0, document: arena.nil() }
    }

    pub fn finish(mut self) -> String {
        self.through(self.tokens.len() - 1);
        self.gap(Gap::Hard);
        let mut output = self.document.1.pretty(WIDTH).to_string();
        // In a `.elf` file, anything may follow `%.`.
        let unread = &self.text[self.tokens[self.next].span.start as usize..];
        if unread.is_empty() {
            output.truncate(output.trim_end_matches('\n').len());
            output.extend((!output.is_empty()).then_some('\n'));
        }
        output + unread
    }

    pub fn write(&mut self, document: Document<'a>) {
        self.document = std::mem::replace(&mut self.document, self.arena.nil()).append(document);
    }

    pub fn peek(&self) -> TokenKind {
        self.tokens[self.next].kind
    }

    pub fn closer_of(&self, index: usize) -> usize {
        self.closers[index]
    }

    /// The index of the first token at or after an offset.
    pub fn index_at(&self, offset: u32) -> usize {
        self.tokens.partition_point(|token| token.span.start < offset)
    }

    /// The index of the first token before `end` and outside brackets that passes a test, or else `end`.
    pub fn find(&self, start: usize, end: usize, test: impl Fn(TokenKind) -> bool) -> usize {
        let mut index = start;
        while index < end && !test(self.tokens[index].kind) {
            index = self.closers[index] + 1;
        }
        index.min(end)
    }

    /// Writes the next token.
    pub fn token(&mut self) {
        self.usual_gap();
        self.write(self.arena.text(&self.text[self.tokens[self.next].span.range()]));
        (self.next, self.gap_written) = (self.next + 1, false);
    }

    /// Writes the next token if it is of this kind.
    pub fn optional(&mut self, kind: TokenKind) -> bool {
        let found = self.peek() == kind;
        if found {
            self.token();
        }
        found
    }

    /// Writes the tokens before this index on one line.
    pub fn through(&mut self, end: usize) {
        while self.next < end {
            self.token();
        }
    }

    pub fn is_too_deep(&self) -> bool {
        self.depth > DEEPEST
    }

    fn wrap(&mut self, wrapper: impl FnOnce(Document<'a>) -> Document<'a>, body: impl FnOnce(&mut Self)) {
        let before = std::mem::replace(&mut self.document, self.arena.nil());
        self.depth += 1;
        body(self);
        self.depth -= 1;
        let inside = std::mem::replace(&mut self.document, before);
        self.write(wrapper(inside));
    }

    /// The [`Gap::Line`]s directly in a group break all together, or not at all.
    pub fn group(&mut self, body: impl FnOnce(&mut Self)) {
        self.wrap(Document::group, body);
    }

    pub fn indent(&mut self, columns: isize, body: impl FnOnce(&mut Self)) {
        self.wrap(|inside| inside.nest(columns), body);
    }

    /// A group whose later lines start under its first token.
    pub fn aligned(&mut self, body: impl FnOnce(&mut Self)) {
        self.usual_gap();
        self.wrap(|inside| inside.group().align(), body);
    }

    /// Goes on along this line if the whole body fits there, and else indented on the next.
    pub fn hang(&mut self, columns: isize, body: impl FnOnce(&mut Self)) {
        self.wrap(
            |inside| inside.nest(columns).group(),
            |printer| {
                printer.gap(printer.kept(Gap::Line));
                body(printer);
            },
        );
    }
}
