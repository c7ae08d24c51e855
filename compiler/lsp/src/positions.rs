//! Between the compiler's byte offsets and paths, and the protocol's UTF-16 positions and URIs.

use std::path::{Path, PathBuf};

use lfml_syntax::{SourceFile, Span};
use lsp_types::{Position, Range, TextEdit, Uri};
use url::Url;

pub const BYTE_ORDER_MARK: char = '\u{feff}';

/// A file as the editor sees it. The compiler's text has no byte order mark, and `\n` at the end of each line.
#[derive(Clone, Copy)]
pub struct Text<'f> {
    pub file: &'f SourceFile,
    /// Whether the editor's text starts with a byte order mark, which then counts as a column of the first line.
    pub has_mark: bool,
    pub has_crlf: bool,
}

/// How many bytes of a line come before this column. One past the end of the line means that end.
pub fn bytes_before(line: &str, column: u32) -> usize {
    let mut units = 0;
    let before = line.chars().take_while(|letter| {
        units += letter.len_utf16();
        units <= column as usize
    });
    before.map(char::len_utf8).sum()
}

impl Text<'_> {
    fn position(self, offset: u32) -> Position {
        let line = self.file.position(offset).line;
        let before = &self.file.text[self.file.line(line).start..self.file.text.floor_char_boundary(offset as usize)];
        Position::new(line as u32 - 1, before.encode_utf16().count() as u32 + u32::from(self.has_mark && line == 1))
    }

    pub fn range(self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn offset(self, Position { line, character }: Position) -> u32 {
        let column = character.saturating_sub(u32::from(self.has_mark && line == 0));
        let line = self.file.line(line as usize + 1);
        (line.start + bytes_before(&self.file.text[line], column)) as u32
    }

    pub fn edit(self, span: Span, new_text: &str) -> TextEdit {
        TextEdit::new(self.range(span), if self.has_crlf { new_text.replace('\n', "\r\n") } else { new_text.into() })
    }
}

pub fn saved_path(uri: &str) -> Option<PathBuf> {
    Url::parse(uri).ok().filter(|url| url.scheme() == "file")?.to_file_path().ok()
}

/// A buffer that has never been saved gets a path that no file has.
pub fn path(uri: &Uri, language: &str) -> PathBuf {
    let extension = if matches!(language, "elf" | "twelf") { "elf" } else { "lfml" };
    saved_path(uri.as_str()).unwrap_or_else(|| format!("/{}.{extension}", uri.as_str().replace('/', "-")).into())
}

pub fn uri(path: &Path) -> Option<Uri> {
    // The URL standard lets these stand in a path, and the URI standard does not.
    let escaped = [("[", "%5B"), ("]", "%5D"), ("|", "%7C"), ("^", "%5E")];
    let url = String::from(Url::from_file_path(path).ok()?);
    escaped.iter().fold(url, |url, (plain, escape)| url.replace(plain, escape)).parse().ok()
}
