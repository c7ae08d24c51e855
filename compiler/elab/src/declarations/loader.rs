//! Files and modules: the root, its imports, and the standard library.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use lfml_kernel::limits::deep;
use lfml_kernel::term::Constant;
use lfml_recon::{Dialect, LfScope, suggest};
use lfml_syntax::{Diagnostic, FileId, Name, Span, lf, parse_configuration, parse_module, parse_signature};
use rustc_hash::{FxHashMap, FxHashSet};

use super::builtin::primitives;
use crate::elaborator::{Elaborator, Result};
use crate::output::{Elaboration, LIBRARY_FOLDER};
use crate::scope::{Module, ModuleScope, ValueName};

/// Modules of Standard ML and OCaml, and those that do their jobs here.
const HABITS: [(&str, &str); 8] = [
    ("TextIO", "Io"),
    ("Printf", "Io"),
    ("CommandLine", "Sys"),
    ("OS", "Sys"),
    ("Vector", "Array"),
    ("Hashtbl", "HashTable"),
    ("Word", "Int"),
    ("Substring", "String"),
];

#[derive(Default)]
pub struct Loader {
    /// What every `.lfml` file starts with: the built-in names, and then the prelude's.
    prelude: Vec<Rc<Module>>,
    /// By canonical path, or by that of the symbolic link for a module that relies on the link's folder.
    files: FxHashMap<PathBuf, Rc<Module>>,
    /// The files being loaded, outermost first.
    open: Vec<OpenFile>,
    /// `None` while the module is being loaded.
    pub library: FxHashMap<&'static str, Option<Rc<Module>>>,
    list: Option<ListSyntax>,
}

struct OpenFile {
    canonical: PathBuf,
    shown: PathBuf,
    /// It was reached through a symbolic link, and names a file that only the link has beside it.
    relies_on_link: bool,
}

/// What `[]`, `::` and `#[…]` mean, whatever has shadowed their names.
#[derive(Clone, Copy)]
pub struct ListSyntax {
    pub list: Constant,
    pub nil: Constant,
    pub cons: Constant,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Root,
    Import,
    Library,
}

/// `path`, which the file `from` wrote, as a message should show it.
fn beside(from: &Path, path: &str) -> PathBuf {
    let joined = from.parent().unwrap_or(Path::new("")).join(path);
    joined.components().filter(|component| *component != Component::CurDir).collect()
}

fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

/// The cause of an I/O error, without the system's number for it.
fn cause(error: &std::io::Error) -> String {
    let text = error.to_string();
    let mut letters = text.split(" (os error").next().unwrap_or_default().chars();
    letters.next().map(|first| first.to_ascii_lowercase()).into_iter().chain(letters).collect()
}

impl Elaborator<'_> {
    pub fn run(mut self, root: &Path) -> Elaboration {
        self.output.unreadable = self.load(root, None).is_none();
        self.output.diagnostics.extend(self.space.skipped_directives());
        self.into_output()
    }

    pub(super) fn import(&mut self, path: &Name, alias: Option<&Name>) {
        let file = self.resolve(&self.module.path.clone(), &path.text);
        let module = self.load(&file, Some(path.span));
        self.module.incomplete |= module.as_ref().is_none_or(|module| module.incomplete);
        match (module, alias) {
            (Some(module), None) => {
                self.module.names.extend(&module.names);
                self.module.lf.import(&module.lf, path.span);
                self.module.opened.push(module);
            }
            (module, Some(alias)) => {
                if let Some(module) = &module {
                    self.module.lf.import_as(alias.text.clone(), &module.lf);
                }
                self.module.aliases.insert(alias.text.clone(), module);
            }
            (None, None) => {}
        }
    }

    /// The file that `from` means by `path`. It lies beside the file itself, and not beside a symbolic link to it, so
    /// that a module means the same however it is reached. The link's folder is only a last resort.
    fn resolve(&mut self, from: &Path, path: &str) -> PathBuf {
        let written = beside(from, path);
        let Some(real) = self.files.canonical(from).ok().filter(|real| self.link(from, real).is_some()) else {
            return written;
        };
        let meant = beside(&real, path);
        if self.files.canonical(&meant).is_ok() || self.files.canonical(&written).is_err() {
            return meant;
        }
        self.loader.open.last_mut().into_iter().for_each(|open| open.relies_on_link = true);
        written
    }

    /// One name for the symbolic link at `path`, if it is one.
    fn link(&mut self, path: &Path, canonical: &Path) -> Option<PathBuf> {
        let folder = self.files.canonical(&Path::new(".").join(path.parent()?)).ok()?;
        Some(folder.join(path.file_name()?)).filter(|link| link != canonical)
    }

    /// `import` is absent for the root. Returns nothing if the file cannot be read or is part of a cycle.
    fn load(&mut self, path: &Path, import: Option<Span>) -> Option<Rc<Module>> {
        let canonical = self.canonical(path, import)?;
        let link = self.link(path, &canonical);
        if let Some(module) = link.iter().chain([&canonical]).find_map(|key| self.loader.files.get(key)) {
            return Some(module.clone());
        }
        if let Some(start) = self.loader.open.iter().position(|open| open.canonical == canonical) {
            let cycle = self.loader.open[start..].iter().chain(&self.loader.open[start..=start]);
            let cycle: Vec<String> = cycle.map(|open| open.shown.display().to_string()).collect();
            let error =
                Diagnostic::error(import, "these files import each other").label("this import closes the cycle");
            self.output.diagnostics.push(error.note(cycle.join(" -> ")));
            return None;
        }
        let extension = extension(path);
        let Some(extension @ ("lfml" | "elf" | "cfg")) = extension.as_deref() else {
            self.unreadable(path, "its name must end in .lfml, .elf or .cfg", import);
            return None;
        };
        let file = self.read(path, import)?;
        let origin = if import.is_none() { Origin::Root } else { Origin::Import };
        self.loader.open.push(OpenFile { canonical: canonical.clone(), shown: path.to_owned(), relies_on_link: false });
        let module = Rc::new(deep(|| match extension {
            "lfml" => self.ml_module(file, origin),
            _ => self.signature_module(file, &canonical, origin),
        }));
        let relies_on_link = self.loader.open.pop().is_some_and(|open| open.relies_on_link);
        self.loader.files.insert(link.filter(|_| relies_on_link).unwrap_or(canonical), module.clone());
        Some(module)
    }

    fn canonical(&mut self, path: &Path, mention: Option<Span>) -> Option<PathBuf> {
        self.files.canonical(path).map_err(|error| self.unreadable(path, &cause(&error), mention)).ok()
    }

    fn read(&mut self, path: &Path, mention: Option<Span>) -> Option<FileId> {
        let bytes = self.files.read(path).map_err(|error| self.unreadable(path, &cause(&error), mention)).ok()?;
        Some(self.sources.add(path, &bytes))
    }

    fn unreadable(&mut self, path: &Path, cause: &str, mention: Option<Span>) {
        self.output.diagnostics.push(Diagnostic::error(mention, format!("cannot read `{}`: {cause}", path.display())));
    }

    /// Runs `inside` as the body of another module, and returns that module's scope.
    fn within(&mut self, file: FileId, origin: Origin, inside: impl FnOnce(&mut Self)) -> ModuleScope {
        let (is_root, is_library) = (origin == Origin::Root, origin == Origin::Library);
        let scope =
            ModuleScope { file, path: self.sources[file].path.clone(), is_root, is_library, ..ModuleScope::default() };
        let outer = (std::mem::replace(&mut self.module, scope), std::mem::take(&mut self.locals));
        self.space.record_uses(self.options.editor && !is_library);
        inside(self);
        self.record_completions();
        self.space.record_uses(self.options.editor && !outer.0.is_library);
        self.locals = outer.1;
        std::mem::replace(&mut self.module, outer.0)
    }

    /// A Twelf file, or the files that a configuration lists, from the empty signature.
    fn signature_module(&mut self, file: FileId, canonical: &Path, origin: Origin) -> Module {
        let scope = self.within(file, origin, |this| {
            let mut scope = LfScope::new();
            this.module.incomplete =
                this.declare_member(file, &mut scope, &mut FxHashSet::from_iter([canonical.to_owned()])).is_none();
            this.module.lf = scope;
            this.close_families();
            if this.options.require_main && origin == Origin::Root {
                let error = Diagnostic::error(Span::new(file, 0, 0), "an LF signature is not a program")
                    .help("use `lfml check`, or import it from a `.lfml` file that has a `main`");
                this.output.diagnostics.push(error);
            }
        });
        Module { lf: scope.lf, incomplete: scope.incomplete, ..Module::default() }
    }

    /// A configuration skips the files already `seen`. It stops at one that cannot be read, since the errors in the
    /// rest would only be noise.
    fn declare_member(&mut self, file: FileId, scope: &mut LfScope, seen: &mut FxHashSet<PathBuf>) -> Option<()> {
        if extension(&self.sources[file].path).as_deref() != Some("cfg") {
            let declarations = parse_signature(&self.sources[file], &mut self.output.diagnostics);
            self.declare_lf(&declarations, scope, Dialect::Twelf);
            return Some(());
        }
        for Name { text, span } in parse_configuration(&self.sources[file]) {
            let path = self.resolve(&self.sources[file].path.clone(), &text);
            if seen.insert(self.canonical(&path, Some(span))?) {
                let member = self.read(&path, Some(span))?;
                deep(|| self.declare_member(member, scope, seen))?;
            }
        }
        Some(())
    }

    pub(super) fn declare_lf(&mut self, declarations: &[lf::Declaration], scope: &mut LfScope, dialect: Dialect) {
        let constants = self.space.declare_block(declarations, scope, dialect, &mut self.output.diagnostics);
        self.list_lf(&constants);
        self.record_mentions();
    }

    fn ml_module(&mut self, file: FileId, origin: Origin) -> Module {
        if self.loader.prelude.is_empty() {
            self.load_prelude();
        }
        let known = self.output.diagnostics.len();
        let tree = parse_module(&self.sources[file], &mut self.output.diagnostics);
        let scope = self.within(file, origin, |this| {
            for prelude in &this.loader.prelude {
                this.module.names.extend(&prelude.names);
                this.module.lf.import_prelude(&prelude.lf);
            }
            tree.declarations.iter().for_each(|declaration| this.declaration(declaration));
            if origin == Origin::Root {
                let end = this.sources[file].text.trim_end().len();
                this.entry_point(Span::new(file, end, end));
                if this.options.visible {
                    this.list_visible_values();
                }
            }
            this.flush(Some(file));
        });
        // Those of the imports come first, and then the file's own from top to bottom.
        self.output.diagnostics[known..]
            .sort_by_key(|error| error.span.filter(|span| span.file == file).map(|span| span.start));
        Module { lf: scope.lf, ..scope.exports }
    }

    fn load_prelude(&mut self) {
        let builtin = Rc::new(self.builtin_module());
        self.loader.prelude.push(builtin);
        self.loader.library.insert("Primitive", Some(Rc::new(primitives())));
        let prelude = self.library_module("Prelude", lfml_stdlib::PRELUDE);
        let constructor = |name: &str| *prelude.names.constructors.get(name)?;
        let list = prelude.names.types.get("List").and_then(|list| list.as_ref()?.term.as_constant());
        self.loader.list =
            list.and_then(|list| Some(ListSyntax { list, nil: constructor("Nil")?, cons: constructor("Cons")? }));
        self.loader.prelude.push(prelude);
    }

    fn library_module(&mut self, name: &str, source: &str) -> Rc<Module> {
        let file = self.sources.add(format!("{LIBRARY_FOLDER}/{name}.lfml"), source.as_bytes());
        Rc::new(self.ml_module(file, Origin::Library))
    }

    /// Call it between declarations only.
    pub fn load_library(&mut self, wanted: &str) {
        let Some((name, source)) = lfml_stdlib::MODULES.iter().find(|(name, _)| *name == wanted) else { return };
        if !self.loader.library.contains_key(name) {
            self.loader.library.insert(name, None);
            let module = self.library_module(name, source);
            self.loader.library.insert(name, Some(module));
        }
    }

    pub fn find_module(&mut self, name: &Name) -> Result<Rc<Module>> {
        match self.module.aliases.get(&name.text) {
            Some(module) => module.clone().ok_or_else(|| self.fail()),
            None => self.find_library_module(name),
        }
    }

    /// A module that is not loaded yet fails the draft, which is made again once it is.
    fn find_library_module(&mut self, name: &Name) -> Result<Rc<Module>> {
        let Name { text, span } = name;
        let embedded = lfml_stdlib::MODULES.iter().map(|(name, _)| *name).find(|name| *name == &**text);
        let error = match (self.loader.library.get(&**text), embedded) {
            _ if &**text == "Primitive" && !self.module.is_library => {
                Diagnostic::error(*span, "only the standard library may use primitives")
            }
            (Some(Some(module)), _) => return Ok(module.clone()),
            (Some(None), _) => Diagnostic::error(*span, format!("the library module `{text}` depends on itself")),
            (None, Some(name)) => {
                self.search.missing_modules.push(name);
                return Err(self.fail());
            }
            (None, None) if self.module.incomplete => return Err(self.fail()),
            (None, None) => {
                let mut known: Vec<&str> = self.module.aliases.keys().map(|alias| &**alias).collect();
                known.extend(lfml_stdlib::MODULES.iter().map(|(name, _)| *name));
                known.sort_unstable();
                let habit = HABITS.iter().find(|(elsewhere, _)| *elsewhere == &**text).map(|(_, here)| *here);
                let help = match habit.or(suggest(text, known)) {
                    Some(other) => format!("did you mean `{other}`?"),
                    None => format!("a file becomes a module with `import \"….lfml\" as {text}`"),
                };
                Diagnostic::error(*span, format!("unknown module `{text}`")).help(help)
            }
        };
        Err(self.certain_error(error))
    }

    /// A value that some syntax stands for.
    pub fn library_value(&mut self, module: &str, name: &str, span: Span) -> Result<ValueName> {
        let module = self.find_library_module(&Name { text: module.into(), span })?;
        module.names.values.get(name).cloned().flatten().ok_or_else(|| self.fail())
    }

    pub fn list_syntax(&mut self) -> Result<ListSyntax> {
        self.loader.list.ok_or_else(|| self.fail())
    }
}
