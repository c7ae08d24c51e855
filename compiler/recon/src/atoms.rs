//! The table of atoms: rigid variables, and metavariables with their solutions.

use lfml_kernel::term::{Atom, Binder, Form, Name, Sort, Term};
use lfml_syntax::Span;

use crate::unify::Summaries;
use crate::workspace::{Change, Local, Workspace, bind_all};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// A variable: it equals only itself, unless the refinement defines it.
    Rigid,
    /// A rigid variable whose classifier is in the refinement.
    Reserved,
    /// An unknown closed term, for unification to find.
    Meta,
    /// A metavariable that stands for a classifier: an LF family or an LF kind, whichever is found.
    ClassifierMeta,
}

#[derive(Clone, Debug)]
pub struct AtomInfo {
    pub name: Name,
    /// Closed. It means nothing for a [`Standing::Reserved`] atom.
    pub classifier: Term,
    /// The text that gave rise to the atom.
    pub span: Span,
    /// The solution of a metavariable may mention only rigid atoms of its own level or a lower one.
    pub level: u32,
    pub standing: Standing,
    pub solution: Option<Term>,
    /// How many of a metavariable's first parameters stand for the binders around it. Messages leave those out.
    pub(crate) surrounding: u32,
    /// Whether it is a `_` or an implicit argument in LF text.
    pub is_in_lf_text: bool,
    /// Whether it is a component that a tuple leaves out.
    pub is_witness: bool,
}

impl AtomInfo {
    /// Whether this is a metavariable, solved or not.
    pub fn is_meta(&self) -> bool {
        matches!(self.standing, Standing::Meta | Standing::ClassifierMeta)
    }

    pub fn is_unsolved(&self) -> bool {
        self.is_meta() && self.solution.is_none()
    }
}

impl Workspace {
    /// The level that new atoms get.
    pub fn level(&self) -> u32 {
        self.level
    }

    /// Returns the level that was current.
    pub fn set_level(&mut self, level: u32) -> u32 {
        std::mem::replace(&mut self.level, level)
    }

    /// # Panics
    /// If this workspace did not make the atom.
    #[inline]
    pub fn info(&self, atom: Atom) -> &AtomInfo {
        &self.atoms[atom.0 as usize]
    }

    pub(crate) fn info_mut(&mut self, atom: Atom) -> &mut AtomInfo {
        &mut self.atoms[atom.0 as usize]
    }

    /// The atom that will be made next. Atoms are numbered in order.
    pub fn next_atom(&self) -> Atom {
        Atom(self.atoms.len() as u32)
    }

    pub(crate) fn fresh(&mut self, standing: Standing, name: Name, classifier: Term, span: Span) -> Atom {
        let atom = self.next_atom();
        let (level, solution, surrounding, is_in_lf_text, is_witness) = (self.level, None, 0, false, false);
        self.atoms.push(AtomInfo {
            name,
            classifier,
            span,
            level,
            standing,
            solution,
            surrounding,
            is_in_lf_text,
            is_witness,
        });
        atom
    }

    pub fn mark_as_witness(&mut self, meta: Atom) {
        self.info_mut(meta).is_witness = true;
    }

    pub fn fresh_rigid(&mut self, name: impl Into<Name>, classifier: Term, span: Span) -> Atom {
        self.fresh(Standing::Rigid, name.into(), classifier, span)
    }

    /// An unknown LF object, LF family, ML type or ML kind. For an ML kind, give `Type` as the classifier.
    pub fn fresh_meta(&mut self, name: impl Into<Name>, classifier: Term, span: Span) -> Atom {
        self.fresh(Standing::Meta, name.into(), classifier, span)
    }

    /// The unknown classifier of an index variable, which may turn out to be a family or a kind.
    pub fn fresh_classifier(&mut self, span: Span) -> Term {
        Term::atom(self.fresh(Standing::ClassifierMeta, "_".into(), Term::sort(Sort::Lf), span))
    }

    /// A rigid variable whose classifier, of any order, is reconstructed from its uses, in whatever order they come.
    pub fn fresh_free_variable(&mut self, name: impl Into<Name>, span: Span) -> Atom {
        let classifier = self.fresh_classifier(span);
        self.fresh_rigid(name, classifier, span)
    }

    /// A name for a variable that the refinement solver invents.
    pub fn reserve_atom(&mut self) -> Atom {
        self.fresh(Standing::Reserved, "X".into(), Term::end(), Span::default())
    }

    /// Turns a reserved atom into a rigid one that outlives the refinement.
    pub fn settle_reserved(&mut self, atom: Atom, classifier: Term, span: Span) {
        let info = self.info_mut(atom);
        (info.standing, info.classifier, info.span) = (Standing::Rigid, classifier, span);
    }

    pub fn rename(&mut self, atom: Atom, name: impl Into<Name>) {
        self.info_mut(atom).name = name.into();
    }

    pub fn set_atom_level(&mut self, atom: Atom, level: u32) {
        self.change_level(atom, level);
        self.agenda.notify(atom);
    }

    pub(crate) fn change_level(&mut self, atom: Atom, level: u32) {
        let earlier = std::mem::replace(&mut self.info_mut(atom).level, level);
        if level > earlier {
            self.summaries = Summaries::default();
        }
        self.trail.push(Change::Level(atom, earlier));
    }

    /// Turns an unsolved metavariable into a variable, in order to generalise over it.
    pub fn make_rigid(&mut self, meta: Atom) {
        let earlier = std::mem::replace(&mut self.info_mut(meta).standing, Standing::Rigid);
        self.trail.push(Change::Standing(meta, earlier));
        self.agenda.notify(meta);
    }

    /// Solves a metavariable by a closed term, with no check. Equations that wait for it run at the next
    /// [`Workspace::wake`].
    pub fn assign(&mut self, meta: Atom, solution: Term) {
        let earlier = self.info_mut(meta).solution.replace(solution);
        self.trail.push(Change::Solution(meta, earlier));
        self.epoch += 1;
        self.agenda.notify(meta);
    }

    /// The unsolved metavariable at the head of a term, under its applications and projections. It does not reduce.
    #[inline]
    pub fn flexible_head(&self, term: &Term) -> Option<Atom> {
        term.head().as_atom().filter(|atom| self.info(*atom).is_unsolved())
    }

    /// The free variable whose classifier this metavariable is, or is a part of.
    pub(crate) fn variable_typed_by(&self, meta: Atom) -> Option<Atom> {
        let span = self.info(meta).span;
        let is_typed = |info: &AtomInfo| {
            info.standing == Standing::Rigid
                && info.span == span
                && info
                    .classifier
                    .as_atom()
                    .is_some_and(|root| self.info(root).is_meta() && self.info(root).span == span)
        };
        self.atoms.iter().rposition(is_typed).map(|position| Atom(position as u32))
    }

    /// A metavariable that may depend on all the binders entered, applied to them.
    pub(crate) fn local_meta(&mut self, standing: Standing, name: Name, classifier: Term, span: Span) -> Term {
        let raised = bind_all(Binder::Pi, &self.locals, classifier);
        let meta = self.fresh(standing, name, raised, span);
        let (surrounding, info) = (self.locals.len() as u32, self.info_mut(meta));
        (info.surrounding, info.is_in_lf_text) = (surrounding, true);
        applied_to_variables(meta, self.locals.len())
    }

    /// A metavariable over `parameters` that takes over a part of `parent`, with its name, origin and level.
    pub(crate) fn offspring(&mut self, parent: Atom, parameters: &[Local], classifier: Term) -> Atom {
        let classifier = bind_all(Binder::Pi, parameters, classifier);
        let surrounding = parameters.len() as u32;
        let info = AtomInfo { classifier, solution: None, surrounding, ..self.info(parent).clone() };
        self.atoms.push(info);
        Atom(self.atoms.len() as u32 - 1)
    }
}

/// The atom applied to the innermost `count` bound variables, outermost first.
pub(crate) fn applied_to_variables(atom: Atom, count: usize) -> Term {
    let head = Term::atom(atom);
    if count == 0 { head } else { Term::new(Form::Apply(head, (0..count as u32).rev().map(Term::bound).collect())) }
}
