//! Hover and definitions.

use lfml_elab::{CheckedModule, Mention, Project};
use lfml_syntax::{Severity, SourceFile, Sources, Span};
use lsp_types::{Hover, HoverContents, Location, MarkupContent, MarkupKind};

use crate::client::Client;
use crate::diagnostics;
use crate::documents::Documents;

/// Where two names touch, the cursor is on the later. Of several mentions of one name, the last is the best informed.
pub fn mention_at(module: &CheckedModule, offset: u32) -> Option<&Mention> {
    let touching = module.facts().mentions.iter().rev().filter(|mention| mention.span.touches(module.file, offset));
    touching.min_by_key(|mention| (mention.span.end == offset, mention.span.range().len(), mention.is_field))
}

pub fn location(sources: &Sources, documents: &mut Documents, span: Span) -> Option<Location> {
    let file = &sources[span.file];
    Some(Location::new(documents.uri_of(file)?, documents.text(file).range(span)))
}

/// A hole's goal, or a name's type with the comment above its declaration.
pub fn hover(
    project: &mut Project,
    module: &CheckedModule,
    offset: u32,
    documents: &mut Documents,
    client: &Client,
) -> Option<Hover> {
    let holes = project.diagnostics(module).into_iter().filter(|diagnostic| diagnostic.severity == Severity::Hole);
    let mut holes = holes.filter_map(|hole| Some((hole.span.filter(|span| span.touches(module.file, offset))?, hole)));
    let (span, language, code, comment) = match holes.next() {
        Some((span, hole)) => (span, "text", diagnostics::text(&hole), None),
        None => {
            let mention = mention_at(module, offset)?;
            let (ty, sources) = (project.type_of(mention)?, project.sources());
            let comment = mention.definition.and_then(|name| comment_above(&sources[name.file], name));
            (mention.span, "lfml", format!("{} : {ty}", sources.text(mention.span)), comment)
        }
    };
    let comment = comment.map(|comment| format!("\n\n{comment}")).unwrap_or_default();
    let contents = match client.markdown {
        true => MarkupContent { kind: MarkupKind::Markdown, value: format!("```{language}\n{code}\n```{comment}") },
        false => MarkupContent { kind: MarkupKind::PlainText, value: code + &comment },
    };
    let range = documents.text(&project.sources()[module.file]).range(span);
    Some(Hover { contents: HoverContents::Markup(contents), range: Some(range) })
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

/// Where a name is bound, or the start of the file that an import names.
pub fn definition(
    sources: &Sources,
    module: &CheckedModule,
    offset: u32,
    documents: &mut Documents,
) -> Option<Location> {
    let import = module.imports.iter().find(|import| import.span.touches(module.file, offset));
    let target =
        import.map(|import| Span::new(import.file, 0, 0)).or_else(|| mention_at(module, offset)?.definition)?;
    location(sources, documents, target)
}
