//! Diagnostics in the protocol's form.

use lfml_syntax::{Diagnostic, NoteKind, Severity, Span};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Range};

use crate::analysis::Analysis;
use crate::documents::Documents;
use crate::{navigation, positions};

/// The file's own diagnostics, and the first error in each file that it depends on.
pub fn of(analysis: &Analysis, documents: &mut Documents) -> Vec<lsp_types::Diagnostic> {
    let (mut converted, mut blamed_files) = (Vec::new(), Vec::new());
    for diagnostic in &analysis.diagnostics {
        let mut related: Vec<_> = diagnostic.secondary.iter().map(|label| (label.span, label.text.clone())).collect();
        let (range, message) = match diagnostic.span {
            None => (Range::default(), text(diagnostic)),
            Some(span) if span.file == analysis.id => (positions::range(analysis.file(), span), text(diagnostic)),
            Some(span) if diagnostic.rejects() && !blamed_files.contains(&span.file) => {
                blamed_files.push(span.file);
                related = vec![(span, diagnostic.message.clone())];
                (import_of(analysis, span), format!("{}: {}", analysis.sources.location(span), diagnostic.message))
            }
            Some(_) => continue,
        };
        let related = related.into_iter().filter_map(|(span, message)| {
            Some(DiagnosticRelatedInformation { location: navigation::location(analysis, documents, span)?, message })
        });
        converted.push(lsp_types::Diagnostic {
            range,
            message,
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Hole => DiagnosticSeverity::INFORMATION,
            }),
            source: Some("lfml".into()),
            related_information: Some(related.collect()),
            ..lsp_types::Diagnostic::default()
        });
    }
    converted
}

/// The message with its label and notes, a line each.
pub fn text(diagnostic: &Diagnostic) -> String {
    let notes = diagnostic.notes.iter().map(|note| match note.kind {
        NoteKind::Plain => note.text.clone(),
        NoteKind::Help => format!("help: {}", note.text),
    });
    let label = Some(diagnostic.label.clone()).filter(|label| !diagnostic.message.contains(label));
    [diagnostic.message.clone()].into_iter().chain(label).chain(notes).collect::<Vec<_>>().join("\n")
}

/// The line that names the other file, or else the start of this one.
fn import_of(analysis: &Analysis, elsewhere: Span) -> Range {
    let (file, name) = (analysis.file(), analysis.sources[elsewhere.file].path.file_name().unwrap_or_default());
    let Some(offset) = file.text.find(&format!("{}\"", name.display())) else { return Range::default() };
    let line = file.line(file.position(offset as u32).line);
    positions::range(file, Span::new(file.id, line.start, line.end))
}
