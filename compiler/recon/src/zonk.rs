//! Reading solutions back: terms without solved metavariables, and the atoms that are left in them.

use std::collections::hash_map::Entry;

use lfml_kernel::Scope;
use lfml_kernel::limits::deep;
use lfml_kernel::term::{Atom, Binder, Form, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::reduce::are_innermost_variables;
use crate::workspace::Workspace;

/// Large shared terms with their results, by address, good for one epoch.
#[derive(Default)]
pub(crate) struct Zonked {
    epoch: u64,
    results: FxHashMap<usize, (Term, Term)>,
    /// The same for solutions, under as many binders as they had arguments. Absent while one is being worked out.
    solutions: FxHashMap<(Atom, usize), Option<Term>>,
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

    /// Adds the atoms of a zonked term.
    pub fn add(&mut self, workspace: &mut Workspace, term: &Term) {
        term.for_each_atom(|atom| match self.finished.get(&atom) {
            Some(true) => {}
            Some(false) => self.cycle = self.cycle.or(Some(Cycle(atom))),
            None if (self.wanted)(workspace, atom) => {
                let Some(classifier) = Scope::classifier(workspace, atom) else { return };
                let classifier = workspace.zonk(&classifier);
                if classifier.has_atoms() {
                    self.finished.insert(atom, false);
                    deep(|| self.add(workspace, &classifier));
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
            self.zonked = Zonked { epoch: self.epoch, ..Zonked::default() };
        }
        let term = self.zonk_node(term);
        let may_drop =
            |part: &Term, _| if part.has_atoms() { self.has_lax_head(part).then_some(true) } else { Some(false) };
        if self.in_twelf && term.any(may_drop) {
            self.expand_abbreviations(&term, &mut FxHashMap::default())
        } else {
            term
        }
    }

    /// Twelf expands an abbreviation at each use, so a variable that it drops is not an implicit argument. Here it is
    /// expanded only where that can happen, and once for the same arguments.
    fn expand_abbreviations(&self, term: &Term, done: &mut FxHashMap<Term, Term>) -> Term {
        let may_drop = |part: &Term| matches!(part.form(), Form::Apply(..)) && self.has_lax_head(part);
        term.rewrite(|part, _| match part {
            _ if !part.has_atoms() => Some(part.clone()),
            _ if may_drop(part) && self.spend() => Some(deep(|| {
                let folded = part.map_children(|child, _| self.expand_abbreviations(child, done));
                if let Some(known) = done.get(&folded) {
                    return known.clone();
                }
                let unfolded = self.unfold(&folded).map_or(folded.clone(), |unfolded| self.forced(&unfolded));
                let expansion = self.expand_abbreviations(&unfolded, done);
                done.insert(folded, expansion.clone());
                expansion
            })),
            _ => None,
        })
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
            match self.info(*atom).solution.clone() {
                Some(solution) => return self.zonk_solved(*atom, &solution, arguments),
                None if arguments.is_empty() => return term.clone(),
                None => {}
            }
        }
        let result = term.map_children(|child, _| self.zonk_node(child));
        match result.form() {
            Form::Apply(head, arguments) if head.as_bind(Binder::Lambda).is_some() => head.beta(arguments),
            _ => result,
        }
    }

    /// The types of a solution's parameters have had no occurs check, and may lead back to the metavariable. So those
    /// that the arguments consume are left alone.
    fn zonk_solved(&mut self, meta: Atom, solution: &Term, arguments: &[Term]) -> Term {
        let (mut inside, mut taken) = (solution, 0);
        while let Some((_, body)) = inside.as_bind(Binder::Lambda).filter(|_| taken < arguments.len()) {
            (inside, taken) = (body, taken + 1);
        }
        let Some(inside) = self.zonk_inside(meta, inside) else {
            return Term::apply(Term::atom(meta), arguments.iter().cloned());
        };
        if taken == arguments.len() && are_innermost_variables(arguments) {
            return inside;
        }
        let arguments: SmallVec<[Term; 8]> = arguments.iter().map(|argument| self.zonk_node(argument)).collect();
        let result = inside.instantiate_many(&arguments[..taken]);
        if taken == arguments.len() { result } else { result.beta(&arguments[taken..]) }
    }

    /// Zonks what is under some of the binders of a solution. Fails if that truly contains itself.
    fn zonk_inside(&mut self, meta: Atom, inside: &Term) -> Option<Term> {
        if !inside.has_atoms() {
            return Some(inside.clone());
        }
        match self.zonked.solutions.entry((meta, inside.id())) {
            Entry::Occupied(known) => return known.get().clone(),
            Entry::Vacant(slot) => slot.insert(None),
        };
        let result = deep(|| self.zonk_node(inside));
        self.zonked.solutions.insert((meta, inside.id()), Some(result.clone()));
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
            ordering.add(self, &term);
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
