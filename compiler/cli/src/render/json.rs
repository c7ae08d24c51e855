//! A diagnostic for a tool to read. docs/command-line.md describes the fields.

use lfml_syntax::{Diagnostic, NoteKind, Sources, Span};
use serde_json::{Value, json};

pub fn json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let secondary = diagnostic.secondary.iter().map(|label| labelled(Some(label.span), &label.text, sources));
    let notes = |kind| diagnostic.notes.iter().filter(move |note| note.kind == kind).map(|note| note.text.as_str());
    let mut object = labelled(diagnostic.span, &diagnostic.label, sources);
    object["severity"] = super::severity_name(diagnostic.severity).into();
    object["message"] = diagnostic.message.as_str().into();
    object["secondary"] = secondary.collect();
    object["notes"] = notes(NoteKind::Plain).collect();
    object["help"] = notes(NoteKind::Help).collect();
    object
}

fn labelled(span: Option<Span>, label: &str, sources: &Sources) -> Value {
    let start = span.map(|span| sources[span.file].position(span.start));
    let end = span.map(|span| sources[span.file].position(span.end));
    json!({
        "file": span.map(|span| sources[span.file].path.to_string_lossy()),
        "line": start.map(|start| start.line),
        "column": start.map(|start| start.column),
        "end_line": end.map(|end| end.line),
        "end_column": end.map(|end| end.column),
        "label": label,
    })
}
