//! The space between two tokens, and the comments in it.

use lfml_syntax::{Span, TokenKind::*};
use pretty::{Doc, DocAllocator, DocBuilder};

use crate::printer::{Document, Printer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    None,
    Space,
    /// Two spaces.
    Wide,
    /// A space, or a line break if its group does not fit on a line.
    Line,
    /// A line break, which keeps one empty line where the source has any.
    Hard,
}

impl<'a> Printer<'a> {
    /// Whether the source has a line break between a token and the one before it.
    pub fn breaks_before(&self, index: usize) -> bool {
        let between = |index: usize| self.tokens[index - 1].span.end as usize..self.tokens[index].span.start as usize;
        index > 0 && self.text[between(index)].contains('\n')
    }

    /// A line break if the author put one before the next token.
    pub fn kept(&self, otherwise: Gap) -> Gap {
        if self.breaks_before(self.next) { Gap::Hard } else { otherwise }
    }

    /// A line break if the author put one on either side of this token.
    pub fn kept_around(&self, index: usize) -> Gap {
        if self.breaks_before(index) || self.breaks_before(index + 1) { Gap::Hard } else { Gap::Line }
    }

    /// Writes the space that two tokens on one line have between them, unless a gap has been chosen.
    pub fn usual_gap(&mut self) {
        if self.gap_written {
            return;
        }
        let kind = |back: usize| self.next.checked_sub(back).map(|index| self.tokens[index].kind);
        let next = self.tokens[self.next];
        let touches_at = |index: usize| index > 0 && self.tokens[index - 1].span.end == self.tokens[index].span.start;
        let touches = touches_at(self.next);
        let gap = match (kind(3), kind(2), kind(1), next.kind) {
            // The comments before a separator move past it.
            (.., Comma | Semicolon) => return self.gap_written = true,
            (.., Some(OpenParen), _) if self.text[next.span.range()].starts_with('*') => Gap::Space,
            (.., None | Some(OpenParen | OpenBracket | OpenList | OpenBrace | Bang | At | Qualifier), _) => Gap::None,
            (.., CloseParen | CloseBracket | CloseBrace | Dot | Projection) => Gap::None,
            // `List.map` and `-1` stay as they are, and so do `forall 'a. t` and `n - 1`.
            (.., Some(Dot), _) | (.., Some(Minus), Integer) if touches => Gap::None,
            (Some(Lf), .., Colon) => Gap::Space,
            (.., Some(Colon), _) if kind(4) == Some(Lf) => Gap::Space,
            // Twelf's `{x:A}` and ML's `{x : A}` are both usual, so a binder keeps the form that its name has.
            (_, Some(OpenBrace | OpenBracket), Some(Identifier), Colon) if touches => Gap::None,
            (Some(OpenBrace | OpenBracket), Some(Identifier), Some(Colon), _) if touches_at(self.next - 1) => Gap::None,
            (.., Some(Underscore), Colon) | (_, Some(Underscore), Some(Colon), _) if touches => Gap::None,
            _ => Gap::Space,
        };
        self.gap(gap);
    }

    /// Writes the space before the next token. A comment keeps its place at the start, middle or end of a line.
    pub fn gap(&mut self, mut gap: Gap) {
        if std::mem::replace(&mut self.gap_written, true) {
            return;
        }
        let start = self.tokens[self.next].span.start;
        let count = self.comments.partition_point(|comment| comment.start < start);
        let comments = self.comments.split_off(..count).unwrap_or_default();
        let mut at_file_start = self.next == 0;
        for &comment in comments {
            let after = &self.text[comment.end as usize..];
            let ends_line = line_breaks(after.chars()) > 0 || after.trim_start().is_empty() || after.starts_with("%.");
            let trails = ends_line && self.line_breaks_before(comment.start) == 0;
            match gap {
                _ if at_file_start => {}
                _ if trails => self.write(self.unmeasured(self.blanks_before(comment.start))),
                _ if self.line_breaks_before(comment.start) > 0 => self.separate(Gap::Hard, comment.start),
                gap => self.separate(gap, comment.start),
            }
            self.write(self.comment(comment, trails));
            (gap, at_file_start) = (if ends_line { Gap::Hard } else { Gap::Space }, false);
            // A comment that `%.` cuts short must stay joined to it.
            if after.starts_with("%.") {
                gap = Gap::None;
            }
        }
        if !at_file_start {
            self.separate(gap, start);
        }
    }

    /// The spaces that the author put here, perhaps to line things up, and at least one.
    fn blanks_before(&self, offset: u32) -> &'a str {
        let before = &self.text[..offset as usize];
        Some(&before[before.trim_end_matches(' ').len()..]).filter(|blanks| !blanks.is_empty()).unwrap_or(" ")
    }

    fn line_breaks_before(&self, offset: u32) -> usize {
        line_breaks(self.text[..offset as usize].chars().rev())
    }

    fn separate(&mut self, gap: Gap, before: u32) {
        self.write(match gap {
            Gap::None => self.arena.nil(),
            Gap::Space => self.arena.space(),
            Gap::Wide => self.arena.text("  "),
            Gap::Line => self.arena.line(),
            Gap::Hard if self.line_breaks_before(before) > 1 => self.unmeasured("\n").append(self.arena.hardline()),
            Gap::Hard => self.arena.hardline(),
        });
    }

    /// Text that does not count towards the length of its line.
    fn unmeasured(&self, text: &'a str) -> Document<'a> {
        DocBuilder(self.arena, Doc::RenderLen(0, self.arena.alloc(Doc::BorrowedText(text))).into())
    }

    /// The later lines of a comment move sideways with its first, if they are indented at least as far.
    fn comment(&self, span: Span, trails: bool) -> Document<'a> {
        let is_cut_short = self.text[span.end as usize..].starts_with("%.");
        let text = &self.text[span.range()];
        let text = if is_cut_short { text } else { text.trim_end() };
        let Some((first, later)) = text.split_once('\n') else {
            return if trails { self.unmeasured(text) } else { self.arena.text(text) };
        };
        let column = self.text[..span.start as usize].chars().rev().take_while(|&letter| letter != '\n').count();
        let margin = " ".repeat(column);
        if !later.split('\n').all(|line| line.starts_with(&margin) || line.trim().is_empty()) {
            return self.unmeasured(text);
        }
        let lines = later.split('\n').map(|line| match line.trim_end().strip_prefix(&margin) {
            None | Some("") => self.unmeasured("\n"),
            Some(line) => self.arena.hardline().append(line),
        });
        self.unmeasured(first.trim_end()).append(self.arena.concat(lines)).align()
    }
}

/// How many line breaks there are among the blanks that the text starts with.
fn line_breaks(text: impl Iterator<Item = char>) -> usize {
    text.take_while(|letter| letter.is_whitespace()).filter(|&letter| letter == '\n').count()
}
