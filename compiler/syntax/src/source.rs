//! Files, their decoded text, and positions in it.

use std::collections::BTreeMap;
use std::io;
use std::ops::{Index, Range};
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

use crate::encoding::decode;

/// How the compiler reads files. The command line reads the disk; the language server puts open editors first.
pub trait FileSystem {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>>;

    /// One name for a file, however it was reached.
    fn canonical(&mut self, path: &Path) -> io::Result<PathBuf>;
}

/// A file system held in memory.
#[derive(Clone, Debug, Default)]
pub struct MemoryFiles(BTreeMap<PathBuf, Vec<u8>>);

impl MemoryFiles {
    pub fn with(mut self, path: impl Into<PathBuf>, contents: impl Into<Vec<u8>>) -> Self {
        self.0.insert(path.into(), contents.into());
        self
    }
}

impl FileSystem for MemoryFiles {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let path = self.canonical(path)?;
        Ok(self.0[&path].clone())
    }

    fn canonical(&mut self, path: &Path) -> io::Result<PathBuf> {
        let mut plain = PathBuf::new();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if plain.pop() => {}
                other => plain.push(other),
            }
        }
        if self.0.contains_key(&plain) { Ok(plain) } else { Err(io::ErrorKind::NotFound.into()) }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, start: usize, end: usize) -> Span {
        Span { file, start: start as u32, end: end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether a cursor at `offset` touches this span; its end counts.
    pub fn touches(self, file: FileId, offset: u32) -> bool {
        self.file == file && self.start <= offset && offset <= self.end
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Debug)]
pub struct SourceFile {
    pub id: FileId,
    /// The path to show in messages.
    pub path: PathBuf,
    /// The contents, without a byte order mark and with `\n` at the end of each line.
    pub text: String,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    pub fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize);
        let line = self.line_starts().partition_point(|&start| start as usize <= offset);
        Position { line, column: self.text[self.line(line).start..offset].chars().count() + 1 }
    }

    /// The bytes of a line, counted from 1, without its line break. Lines past the last are empty.
    pub fn line(&self, line: usize) -> Range<usize> {
        let start_of = |index: usize| self.line_starts().get(index).map(|&start| start as usize);
        let start = start_of(line.saturating_sub(1)).unwrap_or(self.text.len());
        start..start_of(line.max(1)).map_or(self.text.len(), |next| next - 1)
    }

    fn line_starts(&self) -> &[u32] {
        let after_breaks = self.text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        self.line_starts.get_or_init(|| [0].into_iter().chain(after_breaks).collect())
    }
}

/// Every file that a run has read.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    /// Numbers that the next files will take over.
    released: Vec<FileId>,
}

impl Sources {
    /// Adds a file as it was saved: UTF-8 or UTF-16, with or without a byte order mark, or else Latin-1.
    pub fn add(&mut self, path: impl Into<PathBuf>, bytes: &[u8]) -> FileId {
        let id = self.released.pop().unwrap_or(FileId(self.files.len() as u32));
        let file = SourceFile { id, path: path.into(), text: decode(bytes), line_starts: OnceLock::new() };
        match self.files.get_mut(id.0 as usize) {
            Some(slot) => *slot = file,
            None => self.files.push(file),
        }
        id
    }

    /// Lets a later file take the place of one that is needed no more.
    pub fn release(&mut self, id: FileId) {
        self.released.push(id);
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn text(&self, span: Span) -> &str {
        self[span.file].text.get(span.range()).unwrap_or("")
    }

    /// Where the span starts, as `file:line:column`.
    pub fn location(&self, span: Span) -> String {
        let file = &self[span.file];
        let Position { line, column } = file.position(span.start);
        format!("{}:{line}:{column}", file.path.display())
    }
}

impl Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }
}
