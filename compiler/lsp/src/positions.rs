//! Between the compiler's byte offsets and paths, and the protocol's UTF-16 positions and URIs.

use std::path::{Path, PathBuf};

use lfml_syntax::{SourceFile, Span};
use lsp_types::{Position, Range, Uri};
use url::Url;

pub fn position(file: &SourceFile, offset: u32) -> Position {
    let line = file.position(offset).line;
    let before = &file.text[file.line(line).start..file.text.floor_char_boundary(offset as usize)];
    Position::new(line as u32 - 1, before.encode_utf16().count() as u32)
}

pub fn range(file: &SourceFile, span: Span) -> Range {
    Range::new(position(file, span.start), position(file, span.end))
}

/// A position past the end of its line means that end.
pub fn offset(file: &SourceFile, position: Position) -> u32 {
    let line = file.line(position.line as usize + 1);
    let mut units = 0;
    let before = file.text[line.clone()].chars().take_while(|letter| {
        units += letter.len_utf16();
        units <= position.character as usize
    });
    (line.start + before.map(char::len_utf8).sum::<usize>()) as u32
}

/// A buffer that has never been saved gets a path that no file has.
pub fn path(uri: &Uri, language: &str) -> PathBuf {
    let saved =
        Url::parse(uri.as_str()).ok().filter(|url| url.scheme() == "file").and_then(|url| url.to_file_path().ok());
    let extension = if matches!(language, "elf" | "twelf") { "elf" } else { "lfml" };
    saved.unwrap_or_else(|| format!("/{}.{extension}", uri.as_str().replace('/', "-")).into())
}

pub fn uri(path: &Path) -> Option<Uri> {
    // The URL standard lets these stand in a path, and the URI standard does not.
    let escaped = [("[", "%5B"), ("]", "%5D"), ("|", "%7C"), ("^", "%5E")];
    let url = String::from(Url::from_file_path(path).ok()?);
    escaped.iter().fold(url, |url, (plain, escape)| url.replace(plain, escape)).parse().ok()
}
