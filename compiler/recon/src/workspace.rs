//! The state of reconstruction, and how to take changes to it back.

use std::cell::Cell;
use std::rc::Rc;

use lfml_kernel::term::{Atom, Binder, Name, Term};
use lfml_kernel::{Checker, Refinement, Scope, Signature};

use crate::atoms::{AtomInfo, Standing};
use crate::facts::Facts;
use crate::unify::{Agenda, Postponed, Summaries};
use crate::zonk::Zonked;

/// The signature so far, the atoms in use, and the equations that wait.
///
/// As a [`Scope`] it shows solved metavariables as defined, and is seen through the current [`Refinement`].
#[derive(Default)]
pub struct Workspace {
    pub(crate) checker: Checker,
    pub(crate) refinement: Refinement,
    pub(crate) atoms: Vec<AtomInfo>,
    pub(crate) level: u32,
    /// The binders that have been entered, outermost first. Empty between calls.
    pub(crate) locals: Vec<Local>,
    pub(crate) agenda: Agenda,
    pub(crate) trail: Vec<Change>,
    /// Grows whenever a metavariable gains or loses a solution.
    pub(crate) epoch: u64,
    pub(crate) summaries: Summaries,
    pub(crate) zonked: Zonked,
    /// The reading of the kernel's clock at which the current question is given up.
    pub(crate) deadline: Cell<u64>,
    /// Set while a Twelf file is read, where no type is a product or `Unit`, and nothing is refined.
    pub(crate) in_twelf: bool,
    /// Goes before the name of each constant that is declared, in the kernel and so in every message and file.
    pub name_prefix: String,
    pub(crate) facts: Facts,
}

/// A binder that has been entered.
#[derive(Clone, Debug)]
pub struct Local {
    pub name: Name,
    /// May mention the binders outside this one.
    pub classifier: Term,
}

/// Binds `locals`, outermost first, around `body`.
pub(crate) fn bind_all(binder: Binder, locals: &[Local], body: Term) -> Term {
    locals.iter().rfold(body, |body, local| Term::bind(binder, local.name.clone(), local.classifier.clone(), body))
}

/// What was there before a change.
pub(crate) enum Change {
    Solution(Atom, Option<Term>),
    Level(Atom, u32),
    Classifier(Atom, Term),
    Standing(Atom, Standing),
    Woken(usize, Rc<Postponed>),
}

/// A moment to which [`Workspace::rollback`] can return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    changes: usize,
    equations: usize,
}

/// How much has been declared, for [`Workspace::truncate`].
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    items: usize,
    atoms: usize,
}

impl Workspace {
    pub fn new() -> Workspace {
        Workspace::default()
    }

    pub fn checker(&self) -> &Checker {
        &self.checker
    }

    pub fn checker_mut(&mut self) -> &mut Checker {
        &mut self.checker
    }

    pub fn into_checker(self) -> Checker {
        self.checker
    }

    pub fn refinement(&self) -> &Refinement {
        &self.refinement
    }

    /// Returns the refinement that was current.
    pub fn set_refinement(&mut self, refinement: Refinement) -> Refinement {
        std::mem::replace(&mut self.refinement, refinement)
    }

    /// Takes constant time, and need not be released.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { changes: self.trail.len(), equations: self.agenda.len() }
    }

    /// Takes back the solutions, level changes and postponed equations since `checkpoint`. Atoms made since stay valid.
    pub fn rollback(&mut self, checkpoint: Checkpoint) {
        if self.trail.len() > checkpoint.changes {
            self.epoch += 1;
            self.summaries = Summaries::default();
        }
        for change in self.trail.drain(checkpoint.changes.min(self.trail.len())..).rev() {
            match change {
                Change::Solution(atom, solution) => self.atoms[atom.0 as usize].solution = solution,
                Change::Level(atom, level) => self.atoms[atom.0 as usize].level = level,
                Change::Classifier(atom, classifier) => self.atoms[atom.0 as usize].classifier = classifier,
                Change::Standing(atom, standing) => self.atoms[atom.0 as usize].standing = standing,
                Change::Woken(number, equation) => self.agenda.restore(number, equation),
            }
        }
        self.agenda.truncate(checkpoint.equations);
    }

    /// Drops the postponed equations and every checkpoint, as at the end of a declaration. Atoms and solutions stay.
    pub fn forget(&mut self) {
        self.trail.clear();
        self.agenda = Agenda::default();
        self.drop_caches();
    }

    pub fn extent(&self) -> Extent {
        Extent { items: self.checker.item_count(), atoms: self.atoms.len() }
    }

    /// Takes back the declarations and the atoms made since `extent`. Call it between declarations only.
    pub fn truncate(&mut self, extent: Extent) {
        self.forget();
        self.checker.truncate(extent.items);
        self.atoms.truncate(extent.atoms);
        self.facts.truncate(self.checker.signature().next_constant());
    }

    pub(crate) fn drop_caches(&mut self) {
        self.summaries = Summaries::default();
        self.zonked = Zonked::default();
    }

    #[inline]
    pub(crate) fn enter(&mut self, name: &Name, classifier: &Term) {
        self.locals.push(Local { name: name.clone(), classifier: classifier.clone() });
    }

    /// Runs `inside` under one more binder.
    pub(crate) fn under<T>(&mut self, name: &Name, classifier: &Term, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.enter(name, classifier);
        let result = inside(self);
        self.locals.pop();
        result
    }
}

impl Scope for Workspace {
    fn signature(&self) -> &Signature {
        self.checker.signature()
    }

    fn classifier(&self, atom: Atom) -> Option<Term> {
        let info = self.atoms.get(atom.0 as usize)?;
        if info.standing == Standing::Reserved {
            self.refinement.classifier(atom)
        } else {
            Some(info.classifier.clone())
        }
    }

    fn definition(&self, atom: Atom) -> Option<Term> {
        self.atoms.get(atom.0 as usize)?.solution.clone().or_else(|| self.refinement.definition(atom))
    }
}
