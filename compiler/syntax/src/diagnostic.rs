//! Errors and warnings as data. The command line and the language server render them.

use std::ops::Range;

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Warning,
    /// A `?name` with its goal. It rejects the program, as an error does.
    Hole,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// One line in lower case, without a full stop.
    pub message: String,
    /// Absent only when no text is at fault, as for a file that cannot be read.
    pub span: Option<Span>,
    /// What to write under `span`; may be empty.
    pub label: String,
    pub secondary: Vec<Label>,
    pub notes: Vec<Note>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// Text that follows the source lines. It may have several lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub kind: NoteKind,
    pub text: String,
    /// Byte ranges of `text` to mark as the clashing part.
    pub marks: Vec<Range<usize>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoteKind {
    /// Shown as it stands, such as `expected: Tp [A]` or the variables in scope.
    Plain,
    /// Advice, shown after `help:`.
    Help,
}

impl Diagnostic {
    pub fn new(severity: Severity, span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
        let (span, message) = (span.into(), message.into());
        Diagnostic { severity, message, span, label: String::new(), secondary: Vec::new(), notes: Vec::new() }
    }

    pub fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, span, message)
    }

    pub fn warning(span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, span, message)
    }

    pub fn hole(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Hole, span, message)
    }

    pub fn label(mut self, text: impl Into<String>) -> Diagnostic {
        self.label = text.into();
        self
    }

    pub fn secondary(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.secondary.push(Label { span, text: text.into() });
        self
    }

    pub fn note(self, text: impl Into<String>) -> Diagnostic {
        self.marked_note("", text, [])
    }

    /// A note that reads `heading` and then `text`, with byte ranges of `text` marked as the clashing part.
    pub fn marked_note(
        mut self,
        heading: &str,
        text: impl Into<String>,
        marks: impl IntoIterator<Item = Range<usize>>,
    ) -> Diagnostic {
        let marks = marks.into_iter().map(|mark| mark.start + heading.len()..mark.end + heading.len()).collect();
        self.notes.push(Note { kind: NoteKind::Plain, text: format!("{heading}{}", text.into()), marks });
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Diagnostic {
        self.notes.push(Note { kind: NoteKind::Help, text: text.into(), marks: Vec::new() });
        self
    }

    /// Whether this rejects the program.
    pub fn rejects(&self) -> bool {
        self.severity != Severity::Warning
    }
}
