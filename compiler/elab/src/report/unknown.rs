//! Errors for unknown names, with the name that was probably meant.

use std::rc::Rc;

use lfml_recon::suggest;
use lfml_syntax::ml::Path;
use lfml_syntax::{Diagnostic, Name};

use crate::elaborator::Elaborator;
use crate::scope::{Module, Space, VALUES};

/// A suggestion searches every name in scope, so none is made after this many diagnostics.
const MOST_SUGGESTIONS: usize = 100;

impl Elaborator<'_> {
    pub fn unknown_name<T>(&self, path: &Path, module: Option<&Module>, space: &Space<T>) -> Diagnostic {
        let (Name { text, span }, noun) = (&path.name, space.noun);
        let imports = || self.module.opened.iter().map(|module| &**module);
        let mut homes = module.into_iter().chain(imports().filter(|_| module.is_none()));
        if let Some(declared) = homes.find_map(|home| home.hidden.get(text)) {
            return Diagnostic::error(*span, format!("the {noun} `{text}` is not exported"))
                .label("used outside its module")
                .secondary(*declared, "declared `private` or `opaque` here");
        }
        let names = module.map_or(&self.module.names, |module| &module.names);

        let error = match &path.module {
            Some(module) => Diagnostic::error(*span, format!("the module `{}` has no {noun} `{text}`", module.text)),
            None => Diagnostic::error(*span, format!("unknown {noun} `{text}`")).label("not in scope"),
        };
        if self.output.diagnostics.len() > MOST_SUGGESTIONS {
            return error;
        }
        let locals = self.locals.values.keys().filter(|_| module.is_none() && noun == VALUES.noun);
        let mut candidates: Vec<&str> = (space.table)(names).keys().chain(locals).map(|name| &**name).collect();
        candidates.sort_unstable();
        let is_lf =
            module.is_none() && (self.module.lf.constant(text).is_some() || self.locals.indices.contains_key(text));
        let synonym = match &**text {
            "length" => "size",
            "size" => "length",
            other => other,
        };
        let same_letters = candidates.iter().copied().find(|candidate| candidate.eq_ignore_ascii_case(synonym));
        let constructor = names.constructors.keys().filter(|name| name.eq_ignore_ascii_case(text)).min();
        match same_letters.or(constructor.map(|name| &**name).filter(|_| noun == VALUES.noun)) {
            _ if is_lf => error.help(format!("`{text}` is an LF name, and LF text goes in brackets: `[{text}]`")),
            _ if module.is_none()
                && let Some(home) = self.module_with(text, space) =>
            {
                error.help(format!("did you mean `{home}.{text}`?"))
            }
            Some(other) => error.help(format!("did you mean `{other}`?")),
            None => match suggest(text, candidates) {
                Some(other) => error.help(format!("did you mean `{other}`?")),
                None => error,
            },
        }
    }

    /// A module that exports this name: one of the file's own, or else the likeliest of the library's.
    fn module_with<T>(&self, name: &str, space: &Space<T>) -> Option<&str> {
        let exports = |module: &Rc<Module>| (space.table)(&module.names).contains_key(name);
        let own = self.module.aliases.iter().filter(|(_, module)| module.as_ref().is_some_and(exports));
        let declarations = ["fun", "val", "datatype", "record"].map(|keyword| format!("{keyword} {name} "));
        let declares = |line: &str| {
            line.strip_prefix("exception ") == Some(name)
                || declarations.iter().any(|start| line.trim_start_matches("opaque ").starts_with(start))
        };
        let library = lfml_stdlib::MODULES.iter().filter(|(_, source)| source.lines().any(declares));
        let library = library.map(|(module, _)| *module).min_by_key(|module| (*module != "List", *module != "Int"));
        own.map(|(alias, _)| &**alias).min().or(library)
    }
}
