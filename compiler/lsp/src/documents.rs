//! The files that the editor has open, laid over those on the disk.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::io;
use std::path::{Path, PathBuf};

use lfml_format::Language;
use lfml_syntax::{FileSystem, SourceFile};
use lsp_types::{Position, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use crate::Host;
use crate::positions::{self, BYTE_ORDER_MARK, Text};

/// How many files and folders a search of the project looks at, the nearest first.
const MOST_ENTRIES: usize = 50_000;

/// Folders that hold what other tools have made. Those that start with a dot are passed over too.
const FOREIGN_FOLDERS: [&str; 2] = ["target", "node_modules"];

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

pub struct Documents<'a> {
    host: &'a mut dyn Host,
    /// By canonical path.
    pub open: BTreeMap<PathBuf, Document>,
    /// Texts that stand in for files, by canonical path, while an edit is being tried out.
    pub trial: BTreeMap<PathBuf, String>,
    /// The copies of library modules that the editor has been sent to, by their names in messages.
    library: BTreeMap<PathBuf, PathBuf>,
    canonical_paths: HashMap<PathBuf, PathBuf>,
}

impl<'a> Documents<'a> {
    pub fn new(host: &'a mut dyn Host) -> Self {
        let (open, trial, library, canonical_paths) = Default::default();
        Documents { host, open, trial, library, canonical_paths }
    }

    /// Gives the document's path, unless it is a copy of a library module, which cannot be checked as a user's file.
    pub fn add(&mut self, item: TextDocumentItem) -> Option<PathBuf> {
        let path = self.resolve(&positions::path(&item.uri, &item.language_id));
        if self.library.values().any(|copy| *copy == path) {
            return None;
        }
        self.open.insert(path.clone(), Document { uri: item.uri, version: item.version, text: item.text });
        Some(path)
    }

    pub fn path_of(&self, uri: &Uri) -> Option<PathBuf> {
        self.open.iter().find(|(_, document)| document.uri == *uri).map(|(path, _)| path.clone())
    }

    /// Call it when files may have been moved or linked anew.
    pub fn forget_paths(&mut self) {
        self.canonical_paths.clear();
    }

    fn saved(&mut self, path: &Path) -> io::Result<PathBuf> {
        if let Some(known) = self.canonical_paths.get(path) {
            return Ok(known.clone());
        }
        self.host.canonical(path).inspect(|found| drop(self.canonical_paths.insert(path.into(), found.clone())))
    }

    /// The canonical path, even of a file that is not saved yet. The library's paths, which are relative, stay as they are.
    pub fn resolve(&mut self, path: &Path) -> PathBuf {
        let in_folder = |this: &mut Self| Some(this.saved(path.parent()?).ok()?.join(path.file_name()?));
        path.is_absolute()
            .then(|| self.saved(path).ok().or_else(|| in_folder(self)))
            .flatten()
            .unwrap_or_else(|| path.into())
    }

    pub fn text<'f>(&mut self, file: &'f SourceFile) -> Text<'f> {
        let path = self.resolve(&file.path);
        let typed = self.open.get(&path).map_or("", |document| &document.text);
        let has_crlf = typed.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r'));
        Text { file, has_mark: typed.starts_with(BYTE_ORDER_MARK), has_crlf }
    }

    /// Where the editor can open a file.
    pub fn uri_of(&mut self, file: &SourceFile) -> Option<Uri> {
        if file.path.is_absolute() {
            let path = self.resolve(&file.path);
            return self.open.get(&path).map(|document| document.uri.clone()).or_else(|| positions::uri(&path));
        }
        if !self.library.contains_key(&file.path) {
            let copy = self.host.show_library(file).ok()?;
            let copy = self.resolve(&copy);
            self.library.insert(file.path.clone(), copy);
        }
        positions::uri(&self.library[&file.path])
    }

    /// The sources that are open or lie under these folders, each once, by canonical path.
    pub fn sources_under(&mut self, folders: &[PathBuf]) -> Vec<PathBuf> {
        let (mut waiting, mut seen) = (VecDeque::from(folders.to_vec()), 0);
        let mut sources: Vec<PathBuf> = self.open.keys().cloned().collect();
        while let Some(folder) = waiting.pop_front().filter(|_| seen < MOST_ENTRIES) {
            for (path, is_folder) in self.host.list(&folder).unwrap_or_default() {
                seen += 1;
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                if !is_folder {
                    sources.extend(Language::of(&path).map(|_| self.resolve(&path)));
                } else if !name.starts_with('.') && !FOREIGN_FOLDERS.contains(&&*name) {
                    waiting.push_back(path);
                }
            }
        }
        sources.sort();
        sources.dedup();
        sources
    }
}

impl Document {
    pub fn edit(&mut self, change: TextDocumentContentChangeEvent) {
        let Some(range) = change.range else { return self.text = change.text };
        let [start, end] = [range.start, range.end].map(|position| self.offset(position));
        self.text.replace_range(start..end.max(start), &change.text);
    }

    /// A line ends in `\n`, `\r\n` or `\r`.
    fn offset(&self, position: Position) -> usize {
        let mut rest = &*self.text;
        for _ in 0..position.line {
            let Some(end) = rest.find(['\r', '\n']) else { return self.text.len() };
            rest = rest[end..].strip_prefix("\r\n").unwrap_or(&rest[end + 1..]);
        }
        let line = rest.split(['\r', '\n']).next().unwrap_or_default();
        self.text.len() - rest.len() + positions::bytes_before(line, position.character)
    }
}

impl FileSystem for Documents<'_> {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let resolved = self.resolve(path);
        match self.trial.get(&resolved).or(self.open.get(&resolved).map(|document| &document.text)) {
            Some(text) => Ok(text.clone().into_bytes()),
            None => self.host.read(path),
        }
    }

    fn canonical(&mut self, path: &Path) -> io::Result<PathBuf> {
        let resolved = self.resolve(path);
        if self.open.contains_key(&resolved) { Ok(resolved) } else { self.saved(path) }
    }
}
