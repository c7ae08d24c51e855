//! Turning the unknowns of a declaration into variables.

use lfml_kernel::program::Expr;
use lfml_kernel::term::{Atom, Binder, Name, Term};
use lfml_recon::Cycle;
use lfml_syntax::Span;
use rustc_hash::FxHashSet;

use crate::errors::TypeError;
use crate::facts::Goal;
use crate::infer::{Inference, Mark, Result};

/// A variable to bind.
#[derive(Clone, Debug)]
pub struct Quantifier {
    pub atom: Atom,
    pub name: Name,
    pub classifier: Term,
}

impl Quantifier {
    pub fn term(&self) -> Term {
        Term::atom(self.atom)
    }

    pub fn generalize(all: &[Quantifier], value: Expr) -> Expr {
        all.iter().rfold(value, |body, Quantifier { atom, classifier, .. }| Expr::Generalize {
            atom: *atom,
            classifier: classifier.clone(),
            body: body.into(),
        })
    }
}

/// Binds the variables, outermost first, around a term that has no solved unknowns.
pub fn quantify(binder: Binder, quantifiers: &[Quantifier], body: Term) -> Term {
    let atoms: Vec<Atom> = quantifiers.iter().map(|quantifier| quantifier.atom).collect();
    quantifiers.iter().enumerate().rfold(body.abstract_atoms(&atoms), |body, (position, quantifier)| {
        Term::bind(binder, quantifier.name.clone(), quantifier.classifier.abstract_atoms(&atoms[..position]), body)
    })
}

impl Inference<'_> {
    /// The unknowns and variables in `terms` that are deeper than the current level. The unknowns become variables.
    pub fn generalize(&mut self, terms: &[Term]) -> Result<Vec<Quantifier>> {
        let in_lf = |goal: &Goal| if let Goal::Lf(hole) = goal { Some(Term::atom(hole.meta)) } else { None };
        self.pin(&self.draft.holes.iter().filter_map(|hole| in_lf(&hole.goal)).collect::<Vec<_>>());
        let mut unknowns = self.space.unsolved(terms);
        // A lemma has no type variables.
        unknowns
            .retain(|unknown| self.locals.is_in_lemma && self.space.is_ml_kind(&self.space.info(*unknown).classifier));
        self.pin(&Vec::from_iter(unknowns.into_iter().map(Term::atom)));
        let level = self.space.level();
        let atoms = self.space.atoms_in_order(terms, |space, atom| space.info(atom).level > level);
        let atoms = atoms.map_err(|Cycle(atom)| self.error(self.space.info(atom).span, TypeError::Circular(atom)))?;
        let rigid = atoms.iter().map(|(atom, _)| self.space.info(*atom)).filter(|info| !info.is_meta());
        let mut taken: FxHashSet<Name> = rigid.map(|info| info.name.clone()).collect();
        let mut quantifiers = Vec::new();
        for (atom, classifier) in atoms {
            if self.space.info(atom).is_meta() {
                let name = self.unused_name(atom, &classifier, &taken);
                taken.insert(name.clone());
                self.space.rename(atom, name);
                self.space.make_rigid(atom);
            }
            quantifiers.push(Quantifier { atom, name: self.space.info(atom).name.clone(), classifier });
        }
        let bound = |atom: Atom| quantifiers.iter().any(|quantifier| quantifier.atom == atom);
        if self.draft.frozen.iter().any(|(atom, _)| bound(*atom)) {
            self.draft.frozen = self.draft.frozen.iter().filter(|(atom, _)| !bound(*atom)).copied().collect();
        }
        Ok(quantifiers)
    }

    fn unused_name(&self, meta: Atom, classifier: &Term, taken: &FxHashSet<Name>) -> Name {
        let hint = self.space.info(meta).name.clone();
        let names: Box<dyn Iterator<Item = Name>> = if self.space.is_ml_kind(classifier) {
            let letters = ('a'..='z').map(|letter| format!("'{letter}").into());
            Box::new(letters.chain((taken.len()..).map(|number| format!("'t{number}").into())))
        } else {
            let stem = if hint.starts_with(char::is_uppercase) { hint } else { "X".into() };
            Box::new(std::iter::once(stem.clone()).chain((1..).map(move |number| format!("{stem}{number}").into())))
        };
        let written = self
            .draft
            .annotation_variables
            .iter()
            .find(|(_, atom)| self.space.force(&Term::atom(*atom)).as_atom() == Some(meta));
        let mut names = written.map(|(name, _)| name.text.clone()).into_iter().chain(names);
        names.find(|name| !taken.contains(name) && !self.locals.shown.contains_key(name)).unwrap_or_else(|| "_".into())
    }

    /// Pins the unknowns of `terms`: keeps them from being generalised at the current level.
    pub fn pin(&mut self, terms: &[Term]) {
        let level = self.space.level();
        for meta in self.space.unsolved(terms) {
            if self.space.info(meta).level > level {
                self.space.set_atom_level(meta, level);
            }
        }
    }

    /// Prepares to generalise a declaration that began at `start`, and whose tasks have had their defaults. At the top
    /// level, the rest is decided now. In a `let` it goes on waiting, and its unknowns are not generalised.
    pub fn before_generalizing(&mut self, start: &Mark) -> Result<()> {
        let earlier = start.draft.placeholders.late_count();
        if self.space.level() == 0 {
            self.default_comparisons(earlier);
            return self.settle_equations();
        }
        let mut terms: Vec<Term> = self.draft.placeholders.subjects_since(earlier).collect();
        terms.extend(self.draft.agenda.subjects_since(&start.draft.agenda));
        terms
            .extend(self.space.leftovers().iter().flat_map(|equation| [equation.left.clone(), equation.right.clone()]));
        self.pin(&terms);
        Ok(())
    }

    /// Makes variables of the unknown indices in a type that a match is about to refine. What the match teaches holds in
    /// one branch only, so it must not become their solution. They are now *frozen*, and must be generalised.
    pub fn freeze(&mut self, indices: &[Term], span: Span) {
        for meta in self.space.unsolved(indices) {
            self.space.make_rigid(meta);
            if !self.space.info(meta).name.starts_with(char::is_uppercase) {
                self.space.rename(meta, "N");
            }
            if !self.locals.indices.contains_key(&self.space.info(meta).name) {
                self.show_distinctly(meta);
            }
            self.draft.frozen.push_front_mut((meta, span));
        }
    }
}
