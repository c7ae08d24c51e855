//! The names in many files at once, with what each means, for references and renaming.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lfml_elab::{CheckedModule, Interrupted, Mention, Project};
use lfml_syntax::{Diagnostic, FileId, FileSystem, Sources, Span};

use crate::checking::Editor;
use crate::documents::Documents;

/// The start of a name. Unlike a span, it is the same in every check of a file.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// Canonical, or else in the library.
    pub path: Rc<Path>,
    pub offset: u32,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    pub place: Place,
    /// The `x` of `Point {x, y}` is a field and then a variable, at one place.
    pub is_no_field: bool,
    pub definition: Option<Place>,
}

/// The name that a search is for.
pub struct Target {
    pub name: String,
    pub definition: Place,
    /// The one file that can use it, if it is local.
    only_in: Option<PathBuf>,
    /// The folders to search if the editor has named none: where it is declared, and where it was asked about.
    nearby: Vec<PathBuf>,
}

#[derive(Default)]
pub struct Survey {
    pub occurrences: BTreeSet<Occurrence>,
    /// The text of each file that was looked at.
    pub sources: Sources,
    pub files: BTreeMap<Rc<Path>, FileId>,
    pub errors: usize,
}

/// Finds the canonical path of each file once.
struct Places<'s> {
    sources: &'s Sources,
    paths: HashMap<FileId, Rc<Path>>,
}

impl Places<'_> {
    fn of(&mut self, span: Span, documents: &mut Documents) -> Place {
        let path =
            self.paths.entry(span.file).or_insert_with(|| documents.resolve(&self.sources[span.file].path).into());
        Place { path: path.clone(), offset: span.start }
    }
}

impl Target {
    pub fn of(
        mention: &Mention,
        module: &CheckedModule,
        sources: &Sources,
        documents: &mut Documents,
    ) -> Option<Target> {
        let (binder, mut places) = (mention.definition?, Places { sources, paths: HashMap::new() });
        let (name, definition, here) =
            (sources.text(binder), places.of(binder, documents), places.of(mention.span, documents));
        let mut bindings =
            module.facts().mentions.iter().filter(|it| it.span == binder && it.definition == Some(binder));
        let is_local = binder.file == module.file && (name.starts_with('\'') || bindings.all(Mention::is_local));
        let folders = [&definition.path, &here.path]
            .into_iter()
            .filter(|path| path.is_absolute())
            .filter_map(|path| path.parent());
        let nearby = folders.filter(|folder| folder.parent().is_some()).map(Path::to_owned).collect();
        let is_written = name == sources.text(mention.span);
        is_written.then(|| Target {
            name: name.into(),
            only_in: is_local.then(|| here.path.to_path_buf()),
            definition,
            nearby,
        })
    }

    /// The files of the project that may use the name, or the `other` name, going by their text.
    pub fn files(&self, other: &str, folders: &[PathBuf], documents: &mut Documents) -> Vec<PathBuf> {
        if let Some(only) = &self.only_in {
            return vec![only.clone()];
        }
        let mut files = documents.sources_under(if folders.is_empty() { &self.nearby } else { folders });
        files.extend(
            Some(self.definition.path.to_path_buf()).filter(|path| path.is_absolute() && !files.contains(path)),
        );
        files.retain(|path| {
            let mut sources = Sources::default();
            let file = sources.add(path, &documents.read(path).unwrap_or_default());
            [&*self.name, other].iter().any(|word| sources[file].text.contains(word))
        });
        files
    }

    pub fn length(&self) -> u32 {
        self.name.len() as u32
    }
}

impl Survey {
    pub fn of(files: &[PathBuf], project: &mut Project, editor: &mut Editor) -> Result<Survey, Interrupted> {
        let mut survey = Survey::default();
        for path in files {
            let Some(module) = editor.check(project, path)? else { continue };
            let mut places = Places { sources: project.sources(), paths: HashMap::new() };
            let mut place = |span| places.of(span, &mut editor.documents);
            survey.occurrences.extend(module.facts().mentions.iter().map(|mention| Occurrence {
                place: place(mention.span),
                is_no_field: !mention.is_field,
                definition: mention.definition.map(&mut place),
            }));
            survey.errors += project.diagnostics(&module).iter().filter(|it| Diagnostic::rejects(it)).count();
            let copy = survey.sources.add(path, project.sources()[module.file].text.as_bytes());
            survey.files.insert(path.as_path().into(), copy);
        }
        Ok(survey)
    }

    /// Each place where the target is written, once.
    pub fn uses_of<'s>(&'s self, target: &'s Target) -> impl Iterator<Item = (&'s Occurrence, Span)> {
        let uses = self.occurrences.iter().filter(|it| it.definition.as_ref() == Some(&target.definition));
        let spans = uses.filter_map(|occurrence| {
            let Place { path, offset } = &occurrence.place;
            Some((occurrence, Span { file: *self.files.get(path)?, start: *offset, end: offset + target.length() }))
        });
        spans.filter(|(_, span)| self.sources.text(*span) == target.name)
    }
}
