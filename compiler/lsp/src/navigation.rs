//! Hover, definitions and references.

use lfml_elab::Mention;
use lfml_syntax::{Severity, SourceFile, Span};
use lsp_types::{Hover, HoverContents, Location, MarkupContent, MarkupKind};

use crate::analysis::Analysis;
use crate::documents::Documents;
use crate::{diagnostics, positions};

/// Where two names touch, the cursor is on the later.
fn mention_at(analysis: &Analysis, offset: u32) -> Option<&Mention> {
    let touching = analysis.facts.mentions.iter().filter(|mention| mention.span.touches(analysis.id, offset));
    touching.min_by_key(|mention| (mention.span.end == offset, mention.span.range().len()))
}

pub fn location(analysis: &Analysis, documents: &mut Documents, span: Span) -> Option<Location> {
    let file = &analysis.sources[span.file];
    Some(Location::new(documents.uri_of(file)?, positions::range(file, span)))
}

/// A hole's goal, or a name's type with the comment above its declaration.
pub fn hover(analysis: &Analysis, offset: u32) -> Option<Hover> {
    let holes = analysis.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Hole);
    let mut holes = holes.filter_map(|hole| Some((hole.span.filter(|span| span.touches(analysis.id, offset))?, hole)));
    let (span, value) = match holes.next() {
        Some((span, hole)) => (span, format!("```text\n{}\n```", diagnostics::text(hole))),
        None => {
            let mention = mention_at(analysis, offset)?;
            let comment = mention.definition.and_then(|name| comment_above(&analysis.sources[name.file], name));
            let comment = comment.map(|comment| format!("\n\n{comment}")).unwrap_or_default();
            (mention.span, format!("```lfml\n{}\n```{comment}", mention.description))
        }
    };
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
    Some(Hover { contents, range: Some(positions::range(analysis.file(), span)) })
}

/// The comment that ends on the line before a declared name.
fn comment_above(file: &SourceFile, name: Span) -> Option<String> {
    let line_start = file.line(file.position(name.start).line).start;
    let leading_words = file.text[line_start..name.start as usize].split_whitespace();
    if !leading_words.into_iter().all(|word| word == "|" || lfml_syntax::TokenKind::KEYWORDS.contains(&word)) {
        return None;
    }
    let above = file.text[..line_start].strip_suffix('\n')?;
    let lines: Vec<&str> = match above.strip_suffix("*)").and_then(|above| above.rsplit_once("(*")) {
        Some((before, inside)) if before.rsplit('\n').next()?.trim().is_empty() => inside.lines().rev().collect(),
        _ => {
            above.rsplit('\n').map_while(|line| line.trim_start().trim_start_matches("%%").strip_prefix("% ")).collect()
        }
    };
    (!lines.is_empty()).then(|| lines.iter().rev().map(|line| line.trim()).collect::<Vec<_>>().join("\n"))
}

pub fn definition(analysis: &Analysis, documents: &mut Documents, offset: u32) -> Option<Location> {
    location(analysis, documents, mention_at(analysis, offset)?.definition?)
}

/// The uses of a name in this file and in those that it imports.
pub fn references(
    analysis: &Analysis,
    documents: &mut Documents,
    offset: u32,
    with_binder: bool,
) -> Option<Vec<Location>> {
    let binder = mention_at(analysis, offset)?.definition?;
    let uses = analysis.facts.mentions.iter().filter(|mention| mention.definition == Some(binder));
    let mut spans: Vec<Span> = uses.map(|mention| mention.span).chain([binder]).collect();
    spans.retain(|&span| with_binder || span != binder);
    spans.sort();
    spans.dedup();
    Some(spans.into_iter().filter_map(|span| location(analysis, documents, span)).collect())
}
