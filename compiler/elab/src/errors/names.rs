//! Errors about names, with the name that was probably meant.

use lfml_recon::suggest;
use lfml_syntax::ml::Path;
use lfml_syntax::{Diagnostic, Name, Span, Symbol};

use super::Situation;
use crate::scope::{Interface, NameSpace};

/// A suggestion searches every name in scope, so a file gets no more than this.
const MOST_SUGGESTIONS: usize = 200;

/// Modules of Standard ML and OCaml, and those that do their jobs here.
const HABITS: [(&str, &str); 5] =
    [("Printf", "Io"), ("OS", "Sys"), ("Hashtbl", "HashTable"), ("Word", "Int"), ("Substring", "String")];

pub enum NameError {
    Unknown(Path, NameSpace),
    UnknownModule(Symbol),
    UnknownTypeVariable(Symbol),
    /// Reconstruction has put it into words. `may_bind` is set where an upper-case name would have been a new variable.
    UnknownInLf {
        name: Symbol,
        words: Box<Diagnostic>,
        may_bind: bool,
    },
    Primitive,
    /// With the first of the two.
    Repeated(Repetition, Name),
}

#[derive(Clone, Copy)]
pub enum Repetition {
    Declared,
    InGroup,
    Field,
    InPattern,
}

impl NameError {
    /// For an unknown name, what tells it from others. One such mistake is reported once in a declaration.
    pub fn unknown(&self) -> Option<(Option<NameSpace>, Option<Symbol>, Symbol)> {
        match self {
            NameError::Unknown(Path { module, name }, space) => {
                Some((Some(*space), module.as_ref().map(|module| module.text.clone()), name.text.clone()))
            }
            NameError::UnknownModule(name)
            | NameError::UnknownTypeVariable(name)
            | NameError::UnknownInLf { name, .. } => Some((None, None, name.clone())),
            NameError::Primitive | NameError::Repeated(..) => None,
        }
    }

    pub(super) fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
        match self {
            NameError::Unknown(path, space) => situation.unknown_name(path, *space),
            NameError::UnknownModule(name) => situation.unknown_module(name, span),
            NameError::UnknownTypeVariable(name) => Diagnostic::error(span, format!("unknown type variable `{name}`"))
                .label("not in scope")
                .help("only a signature, a constructor or a kind binds its free variables"),
            NameError::UnknownInLf { name, words, may_bind } => {
                let (error, Situation { module, locals, .. }) = ((**words).clone(), situation);
                if locals.values.contains_key(name) || module.names.values.contains_key(name) {
                    error.help(format!("`{name}` is an ML value; `val [X] = {name}` names what a proof holds"))
                } else if module.closed_indices.contains(name) {
                    error.help("a top-level `val` names values only; match in a `let`, or define it in an `lf` block")
                } else if *may_bind {
                    error.help("an index variable starts in upper case")
                } else {
                    error
                }
            }
            NameError::Primitive => Diagnostic::error(span, "only the standard library may use primitives"),
            NameError::Repeated(repetition, Name { text, span: first }) => {
                let error =
                    |message, verb| Diagnostic::error(span, message).secondary(*first, format!("first {verb} here"));
                match repetition {
                    Repetition::Declared => error(format!("`{text}` is declared twice here"), "declared"),
                    Repetition::InGroup => error(format!("`{text}` is defined twice in this group"), "defined"),
                    Repetition::Field => error(format!("the field `{text}` is given twice"), "given"),
                    Repetition::InPattern => error(format!("`{text}` is bound twice in this pattern"), "bound")
                        .help("only an index variable may repeat"),
                }
            }
        }
    }
}

impl Situation<'_> {
    fn unknown_module(&self, name: &str, span: Span) -> Diagnostic {
        let mut known: Vec<&str> = self.module.aliases.keys().map(|alias| &**alias).collect();
        known.extend(lfml_stdlib::MODULES.iter().map(|(name, _)| *name));
        known.sort_unstable();
        let habit = HABITS.iter().find(|(elsewhere, _)| *elsewhere == name).map(|(_, here)| *here);
        let help = match habit.or(suggest(name, known)) {
            Some(other) => format!("did you mean `{other}`?"),
            None => format!("a file becomes a module with `import \"….lfml\" as {name}`"),
        };
        Diagnostic::error(span, format!("unknown module `{name}`")).help(help)
    }

    fn unknown_name(&self, path: &Path, space: NameSpace) -> Diagnostic {
        let Name { text, span } = &path.name;
        let noun = match space {
            NameSpace::Values => "variable",
            NameSpace::Constructors => "constructor",
            NameSpace::Types => "type",
        };
        let module = path.module.as_ref().and_then(|name| self.tables.module_named(&name.text, self.module)?);
        let mut homes = module.into_iter().chain(self.module.opened.iter().filter(|_| module.is_none()));
        if let Some(declared) = homes.find_map(|home| home.hidden.get(text)) {
            return Diagnostic::error(*span, format!("the {noun} `{text}` is not exported"))
                .label("used outside its module")
                .secondary(*declared, "declared `private` or `opaque` here");
        }
        let error = match &path.module {
            Some(module) => Diagnostic::error(*span, format!("the module `{}` has no {noun} `{text}`", module.text)),
            None => Diagnostic::error(*span, format!("unknown {noun} `{text}`")).label("not in scope"),
        };
        let searches = &self.module.spelling_searches;
        let may_search = searches.replace(searches.get() + 1) < MOST_SUGGESTIONS;
        let help = may_search.then(|| self.help_for(text, module.map(|module| &**module), space));
        help.flatten().into_iter().fold(error, Diagnostic::help)
    }

    fn help_for(&self, name: &str, module: Option<&Interface>, space: NameSpace) -> Option<String> {
        if module.is_none() {
            if self.module.lf.constant(name).is_some() || self.locals.indices.contains_key(name) {
                return Some(format!("`{name}` is an LF name, and LF text goes in brackets: `[{name}]`"));
            }
            if let Some(home) = self.module_with(name, space) {
                return Some(format!("did you mean `{home}.{name}`?"));
            }
        }
        let (names, is_value) = (module.map_or(&self.module.names, |module| &module.names), space == NameSpace::Values);
        let mut candidates = names.spellings(space);
        candidates.extend(self.locals.values.keys().filter(|_| module.is_none() && is_value).map(|name| &**name));
        candidates.sort_unstable();
        let synonym = match name {
            "length" => "size",
            "size" => "length",
            other => other,
        };
        let same_letters = candidates.iter().copied().find(|candidate| candidate.eq_ignore_ascii_case(synonym));
        let constructor = names.constructors.keys().filter(|other| is_value && other.eq_ignore_ascii_case(name)).min();
        let meant = same_letters.or(constructor.map(|name| &**name)).or_else(|| suggest(name, candidates))?;
        Some(format!("did you mean `{meant}`?"))
    }

    /// A module that exports this name: one of the file's own, or else the likeliest of the library's.
    fn module_with(&self, name: &str, space: NameSpace) -> Option<&str> {
        let exports = |module: &Interface| module.names.spellings(space).contains(&name);
        let own = self.module.aliases.iter().filter(|(_, module)| module.as_deref().is_some_and(exports));
        let declarations = ["fun", "lemma", "val", "datatype", "record"].map(|keyword| format!("{keyword} {name} "));
        let declares = |line: &str| {
            line.strip_prefix("exception ") == Some(name)
                || declarations.iter().any(|start| line.trim_start_matches("opaque ").starts_with(start))
        };
        let library = lfml_stdlib::MODULES.iter().filter(|(_, source)| source.lines().any(declares));
        let library = library.map(|(module, _)| *module).min_by_key(|module| (*module != "List", *module != "Int"));
        own.map(|(alias, _)| &**alias).min().or(library)
    }
}
