//! Loads a file, and before or amid its declarations the files that it needs.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use lfml_kernel::limits::deep;
use lfml_syntax::ml::DeclarationForm;
use lfml_syntax::{FileId, Name, parse_module};

use super::paths::{self, Language};
use super::units::{Inputs, Key, UnitId};
use super::{CheckedModule, Import, Interrupted, Project, Surroundings};
use crate::errors::FileError;
use crate::module::{Module, Role, builtin_interface, library_modules, primitives};
use crate::output::LIBRARY_FOLDER;
use crate::tables::ListSyntax;

pub(super) struct Loader<'a> {
    pub project: &'a mut Project,
    pub surroundings: &'a mut dyn Surroundings,
    /// The files being loaded, outermost first: each by its canonical path, and as messages show it.
    open: Vec<(PathBuf, PathBuf)>,
    open_libraries: Vec<&'static str>,
}

/// A module that has been checked, and not yet been put on record.
pub(super) struct Loaded {
    pub id: UnitId,
    pub module: CheckedModule,
    pub relies_on_link: bool,
}

type Found = Result<(UnitId, Rc<CheckedModule>), FileError>;

impl<'a> Loader<'a> {
    pub fn new(project: &'a mut Project, surroundings: &'a mut dyn Surroundings) -> Loader<'a> {
        Loader { project, surroundings, open: Vec::new(), open_libraries: Vec::new() }
    }

    pub fn load_root(&mut self, path: &Path) -> Result<Result<Rc<CheckedModule>, FileError>, Interrupted> {
        // An editor's module is the same whether it is open or imported.
        let role = if self.project.program.serves_editor { Role::Import } else { Role::Root };
        Ok(self.load(path, role)?.map(|(_, module)| module))
    }

    pub fn go_on(&mut self) -> Result<(), Interrupted> {
        if self.surroundings.should_stop() { Err(Interrupted) } else { Ok(()) }
    }

    pub fn canonical(&mut self, path: &Path) -> Result<PathBuf, FileError> {
        self.surroundings.canonical(path).map_err(|error| FileError::Unreadable(path.into(), error))
    }

    pub fn read(&mut self, path: &Path, inputs: &mut Inputs) -> Result<FileId, FileError> {
        let bytes = self.surroundings.read(path).map_err(|error| FileError::Unreadable(path.into(), error))?;
        let file = self.project.program.sources.add(path, &bytes);
        inputs.files.push(file);
        inputs.reads.extend(self.project.program.serves_editor.then(|| (path.into(), Some(bytes))));
        Ok(file)
    }

    fn load(&mut self, path: &Path, role: Role) -> Result<Found, Interrupted> {
        let canonical = match self.canonical(path) {
            Ok(canonical) => canonical,
            Err(error) => return Ok(Err(error)),
        };
        let link = paths::link(self.surroundings, path, &canonical);
        if let Some(known) =
            link.iter().chain([&canonical]).find_map(|path| self.project.units.find(&Key::File(path.clone())))
        {
            return Ok(Ok(known));
        }
        if let Some(start) = self.open.iter().position(|(open, _)| *open == canonical) {
            let cycle = self.open[start..].iter().chain(&self.open[start..=start]);
            return Ok(Err(FileError::Cycle(cycle.map(|(_, shown)| shown.clone()).collect())));
        }
        let Some(language) = Language::of(path) else { return Ok(Err(FileError::WrongExtension(path.into()))) };
        let mut inputs = Inputs::default();
        self.open.push((canonical.clone(), path.into()));
        let loaded = deep(|| match language {
            Language::Module => match self.read(path, &mut inputs) {
                Ok(file) => self.check_module(file, role, &mut inputs).map(Ok),
                Err(error) => Ok(Err(error)),
            },
            Language::Signature | Language::Configuration => self.check_signature(path, &canonical, role, &mut inputs),
        });
        self.open.pop();
        if loaded.is_err() {
            inputs.files.drain(..).for_each(|file| self.project.program.sources.release(file));
        }
        Ok(loaded?.map(|Loaded { id, module, relies_on_link }| {
            let key = Key::File(link.filter(|_| relies_on_link).unwrap_or(canonical));
            (id, self.project.units.finish(id, Some(key), inputs, module))
        }))
    }

    fn check_module(&mut self, file: FileId, role: Role, inputs: &mut Inputs) -> Result<Loaded, Interrupted> {
        self.load_prelude()?;
        let (mut errors, source) = (Vec::new(), &self.project.program.sources[file]);
        let (tree, path) = (parse_module(source, &mut errors), source.path.clone());
        let libraries = library_modules(&tree.tokens, &source.text);
        libraries.iter().try_for_each(|name| self.load_library(name))?;
        let mut module = Module::new(file, role, &self.project.prelude);
        libraries.into_iter().for_each(|name| module.use_library(&self.project.program, name));
        module.add_diagnostics(errors);
        let (mut id, mut imports, mut relies_on_link) = (None, Vec::new(), false);
        for declaration in &tree.declarations {
            if role != Role::Library {
                self.go_on()?;
            }
            if let DeclarationForm::Import { path: written, alias } = &declaration.form {
                let resolved = paths::resolve(self.surroundings, &path, &written.text);
                relies_on_link |= resolved.relies_on_link;
                imports.extend(self.import(&mut module, &resolved.path, (written, alias.as_ref()), inputs)?);
            } else {
                // The imports at the top go below the module on the stack, so that it can be taken back without them.
                id.get_or_insert_with(|| self.project.units.start(&self.project.program));
                module.declare(&mut self.project.program, declaration);
            }
        }
        let Project { program, units, .. } = &mut *self.project;
        let id = id.unwrap_or_else(|| units.start(program));
        if role == Role::Root || program.serves_editor {
            module.entry_point(program);
        }
        let (scope, interface, results) = module.finish(program, &tree.tokens);
        Ok(Loaded { id, module: CheckedModule::new(scope, interface, results, imports, &[]), relies_on_link })
    }

    fn import(
        &mut self,
        module: &mut Module,
        path: &Path,
        (written, alias): (&Name, Option<&Name>),
        inputs: &mut Inputs,
    ) -> Result<Option<Import>, Interrupted> {
        // For an editor the order of evaluation is of no account, and the import must get its own verdicts.
        let waiting = self.project.program.serves_editor.then(|| std::mem::take(&mut self.project.program.queue));
        let found = self.load(path, Role::Import)?;
        waiting.into_iter().for_each(|queue| self.project.program.queue = queue);
        module.import(written.span, alias, found.as_ref().ok().map(|(_, imported)| imported.interface.clone()));
        match found {
            Ok((id, imported)) => {
                inputs.units.push(id);
                return Ok(Some(imported.imported_at(written.span)));
            }
            Err(error) => module.add_diagnostics([inputs.note_failure(error).at(written.span)]),
        }
        Ok(None)
    }

    fn load_prelude(&mut self) -> Result<(), Interrupted> {
        let Project { program, prelude, .. } = &mut *self.project;
        if !prelude.is_empty() {
            return Ok(());
        }
        prelude.push(builtin_interface(&mut program.space).into());
        program.tables.library.insert("Primitive", primitives(&program.space).into());
        let interface = self.check_library("Prelude", lfml_stdlib::PRELUDE)?.interface.clone();
        let constructor = |name: &str| *interface.names.constructors.get(name)?;
        let list = interface.names.types.get("List").and_then(|list| list.as_ref()?.term.as_constant());
        self.project.program.tables.list =
            list.and_then(|list| Some(ListSyntax { list, nil: constructor("Nil")?, cons: constructor("Cons")? }));
        self.project.prelude.push(interface);
        Ok(())
    }

    pub fn load_library(&mut self, wanted: &str) -> Result<(), Interrupted> {
        self.load_prelude()?;
        let is_new =
            |name| !self.project.program.tables.library.contains_key(name) && !self.open_libraries.contains(&name);
        if let Some(&(name, source)) = lfml_stdlib::MODULES.iter().find(|(name, _)| *name == wanted && is_new(*name)) {
            self.open_libraries.push(name);
            let module = self.check_library(name, source)?;
            self.open_libraries.pop();
            self.project.program.tables.library.insert(name, module.interface.clone());
        }
        Ok(())
    }

    fn check_library(&mut self, name: &str, source: &str) -> Result<Rc<CheckedModule>, Interrupted> {
        let file = self.project.program.sources.add(format!("{LIBRARY_FOLDER}/{name}.lfml"), source.as_bytes());
        let Loaded { id, module, .. } = self.check_module(file, Role::Library, &mut Inputs::default())?;
        Ok(self.project.units.finish(id, None, Inputs::default(), module))
    }
}

impl Inputs {
    /// Records what would have to change for a file to be loaded after all.
    pub fn note_failure(&mut self, error: FileError) -> FileError {
        match &error {
            FileError::Unreadable(path, _) => self.reads.push((path.clone(), None)),
            FileError::Cycle(_) => self.closes_cycle = true,
            _ => {}
        }
        error
    }
}
