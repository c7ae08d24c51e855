//! A diagnostic for a person to read: a heading, the source lines with their labels, and notes.

use std::ops::Range;

use ariadne::{Color, Fmt};
use lfml_syntax::{Diagnostic, Note, NoteKind, Severity, Sources};

use super::excerpt::{self, Pointer};

pub fn human(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let paint = |choice| colour.then_some(choice);
    let accent = paint(match diagnostic.severity {
        Severity::Error => Color::Red,
        Severity::Hole => Color::Magenta,
        Severity::Warning => Color::Yellow,
    });
    let heading = format!("{}:", super::severity_name(diagnostic.severity));
    // The heading already says that it is a hole.
    let message = diagnostic.message.strip_prefix("hole ").filter(|_| diagnostic.severity == Severity::Hole);
    let mut lines = vec![format!("{} {}", heading.fg(accent), printable(message.unwrap_or(&diagnostic.message)))];

    let primary = diagnostic.span.map(|span| Pointer { span, text: &diagnostic.label, colour: accent });
    let secondary = diagnostic.secondary.iter();
    let secondary = secondary.map(|label| Pointer { span: label.span, text: &label.text, colour: paint(Color::Blue) });
    let mut pointers: Vec<Pointer> = primary.into_iter().chain(secondary).collect();
    while let Some(file) = pointers.first().map(|pointer| pointer.span.file) {
        let here: Vec<Pointer> = pointers.extract_if(.., |pointer| pointer.span.file == file).collect();
        lines.extend(excerpt::draw(sources, &here));
    }

    for note in diagnostic.notes.iter().chain(&invisible_character(diagnostic, sources)) {
        let heading = if note.kind == NoteKind::Help { "help: " } else { "" };
        for (index, line) in note_lines(note, accent).into_iter().enumerate() {
            let margin =
                if index == 0 { heading.fg(paint(Color::Cyan)).to_string() } else { " ".repeat(heading.len()) };
            lines.push(format!("  {margin}{line}"));
        }
    }
    lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
}

/// A character that looks like a space or like nothing may well be the cause of an error on its line.
fn invisible_character(diagnostic: &Diagnostic, sources: &Sources) -> Option<Note> {
    let span = diagnostic.span.filter(|_| diagnostic.severity == Severity::Error)?;
    let file = &sources[span.file];
    let line = &file.text[file.line(file.position(span.start).line)];
    let (index, letter) = line.chars().enumerate().find(|&(_, letter)| {
        !letter.is_ascii() && letter.is_whitespace() || matches!(letter, '\u{200b}'..='\u{200f}' | '\u{feff}')
    })?;
    let text =
        format!("column {} holds the invisible character U+{:04X}, which is not a space", index + 1, letter as u32);
    Some(Note { kind: NoteKind::Plain, text, marks: Vec::new() })
}

/// The marked parts are coloured, or else underlined on a line of their own.
fn note_lines(note: &Note, accent: Option<Color>) -> Vec<String> {
    let (mut lines, mut start) = (Vec::new(), 0);
    for line in note.text.split('\n') {
        let is_marked = |offset: usize| note.marks.iter().any(|mark: &Range<usize>| mark.contains(&(start + offset)));
        let letters: Vec<(char, bool)> =
            line.char_indices().map(|(offset, letter)| (letter, is_marked(offset))).collect();
        let runs = letters.chunk_by(|one, next| one.1 == next.1).map(|run| {
            let text: String = run.iter().map(|&(letter, _)| printable_letter(letter)).collect();
            text.fg(accent.filter(|_| run[0].1)).to_string()
        });
        lines.push(runs.collect());
        if accent.is_none() && letters.iter().any(|&(_, marked)| marked) {
            lines.push(letters.iter().map(|&(_, marked)| if marked { '^' } else { ' ' }).collect());
        }
        start += line.len() + 1;
    }
    lines
}

/// Source text must not be able to move the cursor, or to start a line that an editor would not count.
pub fn printable(text: &str) -> String {
    text.chars().map(printable_letter).collect()
}

fn printable_letter(letter: char) -> char {
    match letter {
        '\n' | '\t' => letter,
        '\u{b}'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => ' ',
        _ if letter.is_control() => char::REPLACEMENT_CHARACTER,
        _ => letter,
    }
}
