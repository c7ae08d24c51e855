//! Reading solutions back: terms without solved metavariables, and the atoms that are left in them.

use lfml_kernel::Scope;
use lfml_kernel::limits::deep;
use lfml_kernel::term::{Atom, Binder, Form, Term};
use rustc_hash::FxHashMap;

use crate::reduce::beta;
use crate::workspace::{Change, Workspace};

/// Large shared terms with their results, by address, good for one epoch.
#[derive(Default)]
pub(crate) struct Zonked {
    epoch: u64,
    results: FxHashMap<usize, (Term, Term)>,
}

/// An atom whose classifier mentions it, directly or through the classifiers of others.
#[derive(Clone, Copy, Debug)]
pub struct Cycle(pub Atom);

/// The state of a walk that lists atoms after those that their classifiers mention.
pub(crate) struct Ordering<F> {
    wanted: F,
    /// False while the atom's classifier is being walked.
    finished: FxHashMap<Atom, bool>,
    pub atoms: Vec<(Atom, Term)>,
    pub cycle: Option<Cycle>,
}

impl<F: FnMut(&Workspace, Atom) -> bool> Ordering<F> {
    pub fn new(wanted: F) -> Ordering<F> {
        Ordering { wanted, finished: FxHashMap::default(), atoms: Vec::new(), cycle: None }
    }

    /// Adds the atoms of a zonked term. `read` turns each one's classifier into the form to walk and keep.
    pub fn add(&mut self, workspace: &mut Workspace, term: &Term, read: fn(&mut Workspace, &Term) -> Term) {
        term.for_each_atom(|atom| match self.finished.get(&atom) {
            Some(true) => {}
            Some(false) => self.cycle = self.cycle.or(Some(Cycle(atom))),
            None if (self.wanted)(workspace, atom) => {
                let Some(classifier) = Scope::classifier(workspace, atom) else { return };
                let classifier = read(workspace, &classifier);
                if classifier.has_atoms() {
                    self.finished.insert(atom, false);
                    deep(|| self.add(workspace, &classifier, read));
                }
                self.finished.insert(atom, true);
                self.atoms.push((atom, classifier));
            }
            None => {}
        });
    }
}

impl Workspace {
    /// Replaces solved metavariables, and reduces the redexes that this makes. Refined variables stay as they are.
    /// Results share structure, between calls too as long as nothing more is solved.
    pub fn zonk(&mut self, term: &Term) -> Term {
        if self.zonked.epoch != self.epoch {
            self.zonked = Zonked { epoch: self.epoch, results: FxHashMap::default() };
        }
        self.zonk_node(term)
    }

    #[inline]
    fn zonk_node(&mut self, term: &Term) -> Term {
        if !term.has_atoms() {
            return term.clone();
        }
        if !term.is_large() {
            return self.zonk_form(term);
        }
        if !term.is_shared() {
            return deep(|| self.zonk_form(term));
        }
        if let Some((_, result)) = self.zonked.results.get(&term.id()) {
            return result.clone();
        }
        let result = deep(|| self.zonk_form(term));
        self.zonked.results.insert(term.id(), (term.clone(), result.clone()));
        result
    }

    fn zonk_form(&mut self, term: &Term) -> Term {
        let (head, arguments) = term.spine();
        if let Form::Atom(atom) = head.form() {
            match self.zonked_solution(*atom) {
                None if arguments.is_empty() => return term.clone(),
                Some(solution) if arguments.is_empty() => return solution,
                Some(solution) if !arguments.iter().any(Term::has_atoms) => return beta(&solution, arguments),
                _ => {}
            }
        }
        let result = term.map_children(|child, _| self.zonk_node(child));
        match result.form() {
            Form::Apply(head, arguments) if head.as_bind(Binder::Lambda).is_some() => head.beta(arguments),
            _ => result,
        }
    }

    fn zonked_solution(&mut self, meta: Atom) -> Option<Term> {
        let info = self.info(meta);
        let solution = info.solution.clone()?;
        if info.zonked_in == self.epoch || !solution.has_atoms() {
            return Some(solution);
        }
        let result = deep(|| self.zonk_node(&solution));
        self.info_mut(meta).zonked_in = self.epoch;
        if !result.same(&solution) {
            self.info_mut(meta).solution = Some(result.clone());
            self.trail.push(Change::Solution(meta, Some(solution)));
        }
        Some(result)
    }

    /// The atoms that pass `wanted`, in `terms` and in the classifiers of such atoms, each with its zonked classifier.
    /// They come in order of first occurrence, except that an atom follows those that its classifier mentions.
    pub fn atoms_in_order(
        &mut self,
        terms: &[Term],
        wanted: impl FnMut(&Workspace, Atom) -> bool,
    ) -> Result<Vec<(Atom, Term)>, Cycle> {
        let ordering = self.order(terms, wanted);
        ordering.cycle.map_or(Ok(ordering.atoms), Err)
    }

    fn order<F: FnMut(&Workspace, Atom) -> bool>(&mut self, terms: &[Term], wanted: F) -> Ordering<F> {
        let mut ordering = Ordering::new(wanted);
        for term in terms {
            let term = self.zonk(term);
            ordering.add(self, &term, Workspace::zonk);
        }
        ordering
    }

    /// The unsolved metavariables of `terms` and of their own classifiers, in the order of
    /// [`Workspace::atoms_in_order`]. One whose type has a single object is solved on the way, so zonk afterwards.
    pub fn unsolved(&mut self, terms: &[Term]) -> Vec<Atom> {
        loop {
            let found = self.order(terms, |workspace, atom| workspace.info(atom).is_unsolved()).atoms;
            let metas: Vec<Atom> = found.into_iter().map(|(meta, _)| meta).collect();
            if !self.solve_trivial(metas.iter().copied()) {
                return metas;
            }
        }
    }

    /// Solves those of `atoms` that are unsolved and have only one possible value, and says whether there were any.
    pub(crate) fn solve_trivial(&mut self, atoms: impl Iterator<Item = Atom>) -> bool {
        let before = self.epoch;
        for atom in atoms {
            self.refuel();
            if self.info(atom).is_unsolved()
                && let Some(object) = self.sole_inhabitant(&self.info(atom).classifier)
            {
                self.assign(atom, object);
            }
        }
        self.epoch != before
    }
}
