//! A project: files, the modules that have been checked from them, and the order in which that happens.

mod configurations;
mod editor;
mod listing;
mod loader;
mod paths;
mod units;

use std::path::Path;
use std::rc::Rc;

use lfml_syntax::{Diagnostic, FileId, FileSystem, Sources, Span};

pub use editor::Completion;

use self::loader::Loader;
use self::units::Units;
use crate::errors::FileError;
use crate::facts::Facts;
use crate::module::{Program, Results};
use crate::output::{Elaboration, Options};
use crate::scope::{Interface, ModuleScope};

/// Keeps each module that it has checked, until a file that the module depends on changes.
#[derive(Default)]
pub struct Project {
    program: Program,
    units: Units,
    /// What every `.lfml` file starts with: the built-in names, and then the prelude's.
    prelude: Vec<Rc<Interface>>,
}

/// What a project needs from whoever uses it.
pub trait Surroundings: FileSystem {
    /// Asked between declarations. If it says yes, checking stops, and the modules that are complete are kept.
    fn should_stop(&mut self) -> bool {
        false
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Interrupted;

/// The result for one file: a `.lfml` module, a Twelf file in its configuration, or a configuration.
pub struct CheckedModule {
    pub file: FileId,
    pub imports: Vec<Import>,
    scope: ModuleScope,
    interface: Rc<Interface>,
    results: Results,
    /// The first error of each file that this one depends on, and of this one.
    first_errors: Vec<Rc<Diagnostic>>,
}

/// An import, or a line of a configuration.
pub struct Import {
    /// The path as it is written.
    pub span: Span,
    pub file: FileId,
    first_errors: Vec<Rc<Diagnostic>>,
}

impl CheckedModule {
    pub fn facts(&self) -> &Facts {
        &self.results.facts
    }

    /// `earlier` are the first errors of files that it sees without importing them.
    fn new(
        scope: ModuleScope,
        interface: Interface,
        results: Results,
        imports: Vec<Import>,
        earlier: &[Rc<Diagnostic>],
    ) -> Self {
        let mut first_errors = earlier.to_vec();
        for error in imports.iter().flat_map(|import| &import.first_errors) {
            if !first_errors.iter().any(|known| Rc::ptr_eq(known, error)) {
                first_errors.push(error.clone());
            }
        }
        first_errors.extend(results.diagnostics.iter().find(|diagnostic| diagnostic.rejects()).cloned().map(Rc::new));
        CheckedModule { file: scope.file, imports, scope, interface: interface.into(), results, first_errors }
    }

    fn imported_at(&self, span: Span) -> Import {
        Import { span, file: self.file, first_errors: self.first_errors.clone() }
    }
}

impl Project {
    /// A project whose modules gather [`Facts`].
    pub fn for_editor() -> Project {
        Project { program: Program { serves_editor: true, ..Program::default() }, ..Project::default() }
    }

    pub fn sources(&self) -> &Sources {
        &self.program.sources
    }

    /// Every module of the user's that is checked and up to date.
    pub fn modules(&self) -> impl Iterator<Item = &Rc<CheckedModule>> {
        self.units.in_order_of_completion().filter(|module| !module.scope.is_library)
    }

    /// Checks a `.lfml`, `.elf` or `.cfg` file and all that it imports, as far as they are not checked already.
    pub fn check(
        &mut self,
        root: &Path,
        surroundings: &mut dyn Surroundings,
    ) -> Result<Result<Rc<CheckedModule>, Diagnostic>, Interrupted> {
        let loaded = self.with_loader(surroundings, |loader| loader.load_root(root))?;
        Ok(loaded.map_err(|error: FileError| error.at(None)))
    }

    /// Checks the files of a configuration up to `member`, a canonical path. Gives nothing if it does not get there.
    pub fn check_member(
        &mut self,
        configuration: &Path,
        member: &Path,
        surroundings: &mut dyn Surroundings,
    ) -> Result<Option<Rc<CheckedModule>>, Interrupted> {
        self.with_loader(surroundings, |loader| loader.load_member(configuration, member))
    }

    /// Reads every file again, and drops the modules that depend on one that has changed.
    pub fn refresh(&mut self, files: &mut dyn FileSystem) {
        self.units.drop_changed(files);
        self.units.reclaim(&mut self.program);
        if self.units.is_mostly_garbage() {
            *self = Project::for_editor();
        }
    }

    fn with_loader<T>(
        &mut self,
        surroundings: &mut dyn Surroundings,
        load: impl FnOnce(&mut Loader) -> Result<T, Interrupted>,
    ) -> Result<T, Interrupted> {
        load(&mut Loader::new(self, surroundings)).inspect_err(|_| {
            self.program.queue = Default::default();
            self.units.drop_unfinished();
            self.units.reclaim(&mut self.program);
        })
    }
}

/// Loads a `.lfml`, `.elf` or `.cfg` file with all that it imports, elaborates it, and has the kernel check it.
pub fn elaborate(root: &Path, files: &mut dyn FileSystem, sources: &mut Sources, options: Options) -> Elaboration {
    let program = Program { options, sources: std::mem::take(sources), ..Program::default() };
    let mut project = Project { program, ..Project::default() };
    match project.check(root, &mut Uninterrupted(files)) {
        Ok(Ok(root)) => project.into_elaboration(&root, sources),
        failure => {
            *sources = project.program.sources;
            Elaboration {
                diagnostics: failure.into_iter().filter_map(Result::err).collect(),
                unreadable: true,
                ..Elaboration::default()
            }
        }
    }
}

struct Uninterrupted<'a>(&'a mut dyn FileSystem);

impl FileSystem for Uninterrupted<'_> {
    fn read(&mut self, path: &Path) -> std::io::Result<Vec<u8>> {
        self.0.read(path)
    }

    fn canonical(&mut self, path: &Path) -> std::io::Result<std::path::PathBuf> {
        self.0.canonical(path)
    }
}

impl Surroundings for Uninterrupted<'_> {}
