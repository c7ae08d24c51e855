//! Diagnostics in the protocol's form.

use lfml_elab::{CheckedModule, Project};
use lfml_syntax::{Diagnostic, NoteKind, Severity};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity};

use crate::client::Client;
use crate::documents::Documents;
use crate::navigation;

pub fn of(
    project: &Project,
    module: &CheckedModule,
    documents: &mut Documents,
    client: &Client,
) -> Vec<lsp_types::Diagnostic> {
    let (sources, file) = (project.sources(), documents.text(&project.sources()[module.file]));
    let convert = |diagnostic: Diagnostic| {
        let labels = diagnostic.secondary.iter();
        let related = labels.clone().filter_map(|label| {
            let location = navigation::location(sources, documents, label.span)?;
            Some(DiagnosticRelatedInformation { location, message: label.text.clone() })
        });
        // An editor that cannot show related places gets them as lines of the message.
        let places = labels.filter(|_| !client.related_information);
        let places: String =
            places.map(|label| format!("\n{}: {}", sources.location(label.span), label.text)).collect();
        lsp_types::Diagnostic {
            range: diagnostic.span.map(|span| file.range(span)).unwrap_or_default(),
            message: text(&diagnostic) + &places,
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Hole => DiagnosticSeverity::INFORMATION,
            }),
            source: Some("lfml".into()),
            related_information: client.related_information.then(|| related.collect()),
            ..lsp_types::Diagnostic::default()
        }
    };
    project.diagnostics(module).into_iter().map(convert).collect()
}

/// The message with its label and notes, a line each.
pub fn text(diagnostic: &Diagnostic) -> String {
    let notes = diagnostic.notes.iter().map(|note| match note.kind {
        NoteKind::Plain => note.text.clone(),
        NoteKind::Help => format!("help: {}", note.text),
    });
    let label = Some(diagnostic.label.clone()).filter(|label| !label.is_empty());
    [diagnostic.message.clone()].into_iter().chain(label).chain(notes).collect::<Vec<_>>().join("\n")
}
