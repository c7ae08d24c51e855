//! LF text inside ML: reconstruction sees the index variables in scope through here.

use lfml_kernel::term::{Atom, Term};
use lfml_recon::{AtomInfo, LfScope, Names, Rejection, Standing, Workspace};
use lfml_syntax::{Name, Symbol, lf};

use super::{Free, Unknown};
use crate::elaborator::{Elaborator, Result};
use crate::scope::Locals;

struct IndexNames<'a> {
    constants: &'a LfScope,
    locals: &'a Locals,
    free: &'a mut Free,
    holes: Vec<lfml_recon::Hole>,
}

impl Names for IndexNames<'_> {
    fn constants(&self) -> &LfScope {
        self.constants
    }

    fn variable(&self, name: &str) -> Option<Term> {
        self.locals.indices.get(name).map(|(index, _)| index.clone()).or_else(|| self.free.get(name).map(Term::atom))
    }

    fn variable_names(&self) -> Vec<Symbol> {
        self.locals.indices.keys().cloned().collect()
    }

    fn unknown(&mut self, space: &mut Workspace, name: &Name) -> Option<Term> {
        if self.free.unknown == Unknown::Error {
            return None;
        }
        let level = space.set_level(self.free.level);
        let classifier = space.fresh_classifier(name.span);
        let atom = match self.free.unknown {
            Unknown::Implicit => space.fresh_rigid(name.text.clone(), classifier, name.span),
            _ => space.fresh_meta(name.text.clone(), classifier, name.span),
        };
        space.set_level(level);
        self.free.variables.push((name.clone(), atom));
        Some(Term::atom(atom))
    }

    fn hole(&mut self, hole: lfml_recon::Hole) {
        self.holes.push(hole);
    }
}

impl Elaborator<'_> {
    /// An object or family that has this classifier.
    pub fn check_lf(&mut self, text: &lf::Term, classifier: &Term, free: &mut Free) -> Result<Term> {
        self.reconstruct(free, |space, names| space.check(text, classifier, names))
    }

    /// An object or family, with its classifier.
    pub fn infer_lf(&mut self, text: &lf::Term, free: &mut Free) -> Result<(Term, Term)> {
        self.reconstruct(free, |space, names| space.infer(text, names))
    }

    /// A family or a kind.
    pub fn lf_classifier(&mut self, text: &lf::Term, free: &mut Free) -> Result<Term> {
        self.reconstruct(free, |space, names| space.classifier_text(text, names))
    }

    fn reconstruct<T>(
        &mut self,
        free: &mut Free,
        read: impl FnOnce(&mut Workspace, &mut dyn Names) -> std::result::Result<T, Rejection>,
    ) -> Result<T> {
        let mut names = IndexNames { constants: &self.module.lf, locals: &self.locals, free, holes: Vec::new() };
        let first = self.space.next_atom();
        let result = read(&mut self.space, &mut names);
        let is_blank = |info: &AtomInfo| info.standing == Standing::Meta && self.sources.text(info.span) == "_";
        let made = (first.0..self.space.next_atom().0).map(Atom).filter(|_| names.free.unknown == Unknown::Error);
        self.draft.blanks.extend(made.filter(|atom| is_blank(self.space.info(*atom))).map(Term::atom));
        for hole in names.holes {
            self.record_lf_hole(hole);
        }
        result.map_err(|rejection| match rejection {
            Rejection::Error(error) if !self.module.incomplete => {
                let text = error.span.map_or("", |span| self.sources.text(span));
                let error = match text {
                    _ if !error.message.starts_with("unknown") => self.with_branch_facts(*error),
                    _ if self.locals.values.contains_key(text) || self.module.names.values.contains_key(text) => {
                        error.help(format!("`{text}` is an ML value; `val [X] = {text}` names what a proof holds"))
                    }
                    _ if self.module.closed_indices.iter().any(|name| &**name == text) => error
                        .help("a top-level `val` names values only; match in a `let`, or define it in an `lf` block"),
                    _ if free.unknown == Unknown::Inferred => error.help("an index variable starts in upper case"),
                    _ => *error,
                };
                self.error(error)
            }
            _ => self.fail(),
        })
    }
}
