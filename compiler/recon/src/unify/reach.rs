//! Whether a term can go into a solution as it stands, decided without walking the same large term twice.

use lfml_kernel::Scope;
use lfml_kernel::limits::deep;
use lfml_kernel::term::{Atom, Form, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::workspace::Workspace;

/// Nodes visited before a direct look gives way to summaries.
const GLANCE: u32 = 96;

/// A term with more unsolved metavariables than this has no summary.
const MOST_METAS: usize = 32;

/// The atoms of a term, through solutions.
#[derive(Clone, Default)]
struct Summary {
    /// Unsolved when the summary was last used.
    metas: SmallVec<[Atom; 4]>,
    /// The deepest level of a rigid atom.
    level: u32,
}

/// Summaries of solutions and large terms, by address.
#[derive(Default)]
pub(crate) struct Summaries(FxHashMap<usize, (Term, Option<Summary>)>);

impl Workspace {
    /// True only if the term does not mention `meta`, nor an atom of a deeper level.
    #[inline]
    pub(super) fn is_within_reach(&mut self, term: &Term, meta: Atom) -> bool {
        if !term.has_atoms() {
            return true;
        }
        let (level, mut allowance) = (self.info(meta).level, GLANCE);
        if self.glance(term, meta, level, &mut allowance) {
            return true;
        }
        let mut summary = Summary::default();
        allowance == 0
            && self.summarise(term, &mut summary).is_some()
            && summary.level <= level
            && summary.metas.iter().all(|other| *other != meta && self.info(*other).level <= level)
    }

    /// Also false when the allowance runs out.
    fn glance(&self, term: &Term, meta: Atom, level: u32, allowance: &mut u32) -> bool {
        if *allowance == 0 {
            return false;
        }
        *allowance -= 1;
        if let Form::Atom(atom) = term.form() {
            let info = self.info(*atom);
            return match &info.solution {
                Some(solution) => !solution.has_atoms() || self.glance(solution, meta, level, allowance),
                None if *atom == meta || info.level > level => false,
                None if self.in_twelf => true,
                None => self.refinement.definition(*atom).is_none_or(|it| self.glance(&it, meta, u32::MAX, allowance)),
            };
        }
        let mut fits = true;
        term.form().for_each_child(|child, _| {
            fits = fits && (!child.has_atoms() || self.glance(child, meta, level, allowance));
        });
        fits
    }

    fn summarise(&mut self, term: &Term, summary: &mut Summary) -> Option<()> {
        match term.form() {
            _ if !term.has_atoms() => Some(()),
            Form::Atom(atom) => self.summarise_atom(*atom, summary),
            _ if term.is_large() => self.summarise_once(term, summary),
            _ => self.summarise_children(term, summary),
        }
    }

    fn summarise_children(&mut self, term: &Term, summary: &mut Summary) -> Option<()> {
        let mut outcome = Some(());
        term.form().for_each_child(|child, _| outcome = outcome.and_then(|()| self.summarise(child, summary)));
        outcome
    }

    fn summarise_atom(&mut self, atom: Atom, summary: &mut Summary) -> Option<()> {
        let info = self.info(atom);
        if let Some(solution) = info.solution.clone() {
            return self.summarise_once(&solution, summary);
        }
        if info.is_meta() {
            if !summary.metas.contains(&atom) {
                summary.metas.push(atom);
            }
            return (summary.metas.len() <= MOST_METAS).then_some(());
        }
        // The definition of a refined variable matters for occurrences, and not for levels.
        let level = summary.level.max(info.level);
        if let Some(definition) = self.refinement.definition(atom) {
            self.summarise_once(&definition, summary)?;
        }
        summary.level = level;
        Some(())
    }

    /// Uses the stored summary, brought up to date with what has been solved since.
    fn summarise_once(&mut self, term: &Term, summary: &mut Summary) -> Option<()> {
        let known = self.summaries.0.insert(term.id(), (term.clone(), None));
        let mut own = Summary::default();
        deep(|| match (known, term.as_atom()) {
            (Some((_, known)), _) => {
                let known = known?;
                own.level = known.level;
                known.metas.iter().try_for_each(|meta| self.summarise_atom(*meta, &mut own))
            }
            (None, Some(atom)) => self.summarise_atom(atom, &mut own),
            (None, None) => self.summarise_children(term, &mut own),
        })?;
        self.summaries.0.insert(term.id(), (term.clone(), Some(own.clone())));
        summary.level = summary.level.max(own.level);
        own.metas.iter().try_for_each(|meta| self.summarise_atom(*meta, summary))
    }

    /// The unsolved metavariables of terms, through solutions and the refinement.
    pub fn reachable_metas<'t>(&self, terms: impl Iterator<Item = &'t Term>) -> Vec<Atom> {
        let (mut pending, mut seen, mut metas) = (Vec::from_iter(terms.cloned()), FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            term.for_each_atom(|atom| match self.definition(atom) {
                _ if !seen.insert(atom) => {}
                Some(definition) => pending.push(definition),
                None if self.info(atom).is_meta() => metas.push(atom),
                None => {}
            });
        }
        metas
    }
}
