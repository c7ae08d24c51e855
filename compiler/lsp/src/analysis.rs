//! What elaboration finds out about one open file.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use lfml_elab::{Facts, Options};
use lfml_format::Language;
use lfml_syntax::{Diagnostic, FileId, FileSystem, SourceFile, Sources};

use crate::documents::Documents;

/// How many folders up a Twelf file's `sources.cfg` is looked for.
const CONFIGURATION_DEPTH: usize = 3;

pub struct Analysis {
    pub sources: Sources,
    pub id: FileId,
    pub diagnostics: Vec<Diagnostic>,
    pub facts: Facts,
    /// The canonical path of each of the sources.
    pub paths: Vec<PathBuf>,
}

impl Analysis {
    /// A Twelf file seldom stands alone, so it is checked through the `sources.cfg` that lists it, if one does.
    pub fn of(path: &Path, documents: &mut Documents) -> Analysis {
        let is_module = Language::of(path) == Some(Language::Module);
        let folders = path.ancestors().skip(1).take(if is_module { 0 } else { CONFIGURATION_DEPTH });
        let mut configurations: Vec<PathBuf> = folders.map(|folder| folder.join("sources.cfg")).collect();
        configurations.retain(|configuration| documents.canonical(configuration).is_ok());
        let mut roots = configurations.iter().map(PathBuf::as_path).chain([path]);
        roots
            .find_map(|root| Analysis::through(root, path, documents))
            .unwrap_or_else(|| Analysis::failed(path, documents))
    }

    fn through(root: &Path, path: &Path, documents: &mut Documents) -> Option<Analysis> {
        let mut sources = Sources::default();
        let options = Options { editor: true, ..Options::default() };
        // A bug in the compiler should cost one answer, and not the editor's whole connection.
        let elaborate = AssertUnwindSafe(|| lfml_elab::elaborate(root, documents, &mut sources, options));
        let elaboration = catch_unwind(elaborate).ok()?;
        let resolve =
            |file: &SourceFile| if file.path.is_absolute() { documents.resolve(&file.path) } else { PathBuf::new() };
        let paths: Vec<PathBuf> = sources.files().iter().map(resolve).collect();
        let id = sources.files()[paths.iter().position(|source| source == path)?].id;
        Some(Analysis { sources, id, diagnostics: elaboration.diagnostics, facts: elaboration.facts, paths })
    }

    fn failed(path: &Path, documents: &mut Documents) -> Analysis {
        let mut sources = Sources::default();
        let id = sources.add(path, &documents.read(path).unwrap_or_default());
        let diagnostics = vec![Diagnostic::error(None, "this file could not be checked; `lfml check` will say why")];
        Analysis { sources, id, diagnostics, facts: Facts::default(), paths: vec![path.into()] }
    }

    pub fn file(&self) -> &SourceFile {
        &self.sources[self.id]
    }
}
