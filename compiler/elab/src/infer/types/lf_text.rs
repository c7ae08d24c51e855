//! LF text inside ML: reconstruction sees the index variables in scope through here.

use lfml_kernel::term::{Atom, Term};
use lfml_recon::{AtomInfo, LfScope, Names, Rejection, Standing, Workspace};
use lfml_syntax::{Name, Span, Symbol, lf};

use super::{Free, Unknown};
use crate::errors::{NameError, TypeError};
use crate::facts::Goal;
use crate::infer::{Inference, Result};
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

    fn binding_of(&self, name: &str) -> Option<Span> {
        self.locals.indices.get(name).map(|(_, binding)| *binding)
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
            Unknown::Implicit | Unknown::ImplicitIndex => space.fresh_rigid(name.text.clone(), classifier, name.span),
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

impl Inference<'_> {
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
        let result = read(self.space, &mut names);
        let is_blank = |info: &AtomInfo| info.standing == Standing::Meta && self.sources.text(info.span) == "_";
        let made = (first.0..self.space.next_atom().0).map(Atom).filter(|_| names.free.unknown == Unknown::Error);
        for blank in made.filter(|atom| is_blank(self.space.info(*atom))) {
            self.draft.blanks.push_front_mut(Term::atom(blank));
        }
        for hole in names.holes {
            self.record_hole(hole.span, Goal::Lf(hole));
        }
        let (may_bind, whole) = (free.unknown == Unknown::Inferred, self.locals.extent);
        result.map_err(|rejection| match rejection {
            _ if self.module.incomplete => self.fail(),
            Rejection::Error(words) => self.error(words.span.unwrap_or(whole), TypeError::Lf(words)),
            Rejection::UnknownName(name, words) => {
                self.error(words.span.unwrap_or(whole), NameError::UnknownInLf { name, words, may_bind })
            }
            Rejection::Reported => self.fail(),
        })
    }
}
