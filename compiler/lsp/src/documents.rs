//! The files that the editor has open, laid over those on the disk.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use lfml_syntax::{FileSystem, Sources};
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use crate::{Host, positions};

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

pub struct Documents<'a> {
    host: &'a mut dyn Host,
    /// By canonical path.
    pub open: BTreeMap<PathBuf, Document>,
    /// The copies of library modules that the editor has been sent to, by their names in messages.
    library: BTreeMap<PathBuf, PathBuf>,
}

impl<'a> Documents<'a> {
    pub fn new(host: &'a mut dyn Host) -> Self {
        Documents { host, open: BTreeMap::new(), library: BTreeMap::new() }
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

    /// The canonical path, even of a file that is not saved yet.
    pub fn resolve(&mut self, path: &Path) -> PathBuf {
        let in_folder = |host: &mut dyn Host| Some(host.canonical(path.parent()?).ok()?.join(path.file_name()?));
        self.host.canonical(path).ok().or_else(|| in_folder(self.host)).unwrap_or_else(|| path.into())
    }

    /// Where the editor can open a file. The user's files have absolute paths, and the library's do not.
    pub fn uri_of(&mut self, file: &lfml_syntax::SourceFile) -> Option<Uri> {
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
}

impl Document {
    pub fn edit(&mut self, change: TextDocumentContentChangeEvent) {
        let Some(range) = change.range else { return self.text = change.text };
        let mut sources = Sources::default();
        let id = sources.add("", self.text.as_bytes());
        let [start, end] = [range.start, range.end].map(|position| positions::offset(&sources[id], position) as usize);
        self.text.clone_from(&sources[id].text);
        self.text.replace_range(start..end.max(start), &change.text);
    }
}

impl FileSystem for Documents<'_> {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let resolved = self.resolve(path);
        self.open.get(&resolved).map_or_else(|| self.host.read(path), |document| Ok(document.text.clone().into_bytes()))
    }

    fn canonical(&mut self, path: &Path) -> io::Result<PathBuf> {
        let resolved = self.resolve(path);
        if self.open.contains_key(&resolved) { Ok(resolved) } else { self.host.canonical(path) }
    }
}
