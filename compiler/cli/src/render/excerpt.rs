//! Source lines with labels under them.

use ariadne::{Color, Config, Fmt, Label, Report, ReportKind, Source};
use lfml_syntax::{SourceFile, Sources, Span};

use super::human::printable;

/// A longer line is not shown whole.
const LONGEST_LINE: usize = 400;

/// How many bytes of a long line are shown on each side of the place.
const CONTEXT: usize = 40;

pub struct Pointer<'a> {
    pub span: Span,
    pub text: &'a str,
    pub colour: Option<Color>,
}

/// Draws pointers into one file, under the location of the first.
pub fn draw(sources: &Sources, pointers: &[Pointer]) -> Vec<String> {
    let file = &sources[pointers[0].span.file];
    let is_long = |offset| file.line(file.position(offset).line).len() > LONGEST_LINE;
    let fits = !pointers.iter().any(|pointer| is_long(pointer.span.start) || is_long(pointer.span.end));
    let framed = if fits { framed(file, pointers) } else { None };
    framed.unwrap_or_else(|| pointers.iter().flat_map(|pointer| clipped(sources, pointer)).collect())
}

/// Ariadne is given only the lines concerned, since it would index every character of the file.
fn framed(file: &SourceFile, pointers: &[Pointer]) -> Option<Vec<String>> {
    let all = pointers.iter().map(|pointer| pointer.span).reduce(Span::to)?;
    let first_line = file.position(all.start).line;
    let region = file.line(first_line).start..file.line(file.position(all.end).line).end;
    // Empty lines keep the numbers right. The last space gives a place to point at when the file ends too soon.
    let source = Source::from("\n".repeat(first_line - 1) + &printable(&file.text[region.clone()]) + " ");
    let letters_before = |offset| {
        first_line - 1 + file.text[region.start..file.text.floor_char_boundary(offset as usize)].chars().count()
    };
    let name = file.path.display().to_string();
    let place = |span: Span| {
        let start = letters_before(span.start);
        (name.as_str(), start..letters_before(span.end).max(start + 1))
    };

    let config = Config::new().with_color(pointers[0].colour.is_some());
    let mut report = Report::build(ReportKind::Error, place(pointers[0].span)).with_config(config);
    let mut ordered: Vec<&Pointer> = pointers.iter().collect();
    ordered.sort_by_key(|pointer| pointer.span.end);
    for pointer in ordered {
        // Ariadne does not underline a label that has no text.
        let text = if pointer.text.is_empty() { "here".into() } else { printable(pointer.text) };
        report.add_label(
            Label::new(place(pointer.span)).with_message(text).with_color(pointer.colour.unwrap_or_default()),
        );
    }
    let mut drawing = Vec::new();
    report.finish().write((name.as_str(), source), &mut drawing).ok()?;
    // The first line is ariadne's own heading.
    let mut lines: Vec<String> = String::from_utf8_lossy(&drawing).lines().skip(1).map(String::from).collect();
    // A lone underline says all that `here` would.
    if matches!(pointers, [only] if only.text.is_empty() && file.position(all.end).line == first_line)
        && let [.., underline, _arrow, _frame] = &mut lines[..]
    {
        *underline = underline.replace(['─', '┬'], "^");
        lines.remove(lines.len() - 2);
    }
    (!lines.is_empty()).then_some(lines)
}

/// The text around the start of one pointer.
fn clipped(sources: &Sources, pointer: &Pointer) -> [String; 3] {
    let file = &sources[pointer.span.file];
    let line = file.line(file.position(pointer.span.start).line);
    let inside = |offset: usize| file.text.floor_char_boundary(offset.clamp(line.start, line.end));
    let start = inside(pointer.span.start as usize);
    let (from, to) = (inside(start.saturating_sub(CONTEXT)), inside(start + CONTEXT));
    let end = inside(pointer.span.end as usize).min(to);
    let ellipsis = |cut| if cut { "…" } else { "" };
    let before = format!("{}{}", ellipsis(from > line.start), &file.text[from..start]);
    let shown = format!("{before}{}{}", &file.text[start..to], ellipsis(to < line.end)).replace('\t', " ");
    let underline = "^".repeat(file.text[start..end].chars().count().max(1)).fg(pointer.colour);
    [
        format!("  at {}", sources.location(pointer.span)),
        format!("    {}", printable(&shown)),
        format!("    {}{underline} {}", " ".repeat(before.chars().count()), printable(pointer.text)),
    ]
}
