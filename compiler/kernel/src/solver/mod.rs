//! The refinement solver: pattern unification for LF^{Σ,1+}, directed by types.
//!
//! An instance gives a closed term to every atom, family variables included. The solver defines an atom only when
//! every instance that satisfies the equations agrees, and refutes only when there is no such instance.
//!
//! A family variable may turn out to be `Unit`, where all objects are equal. So a neutral object is *firm*, and tells
//! something by its head and its arguments, only when its type is headed by a family constant.

mod arguments;
mod restrict;
mod unify;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::context::Context;
use crate::error::{Error, Problem, Result};
use crate::limits::Budget;
use crate::refinement::{Equation, Outcome, Refinement};
use crate::signature::{Scope, Signature};
use crate::term::{Atom, Binder, Form, Side, Sort, Term};

/// Why the solver stops early.
enum Stop {
    Refuted,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Failed(error)
    }
}

type Solving<T> = std::result::Result<T, Stop>;

struct Solver<'a> {
    scope: &'a dyn Scope,
    refinement: Refinement,
    fresh: &'a mut dyn FnMut() -> Atom,
    /// The type of each local: an atom, from [`Atom::LOCAL`] up, that stands for a variable of an LF binder.
    locals: Vec<Term>,
    /// Whether each pair of terms that this pass has met was solved.
    met: FxHashMap<(Term, Term), bool>,
    /// The atoms that this pass has defined.
    defined: Vec<Atom>,
    budget: Budget,
}

impl Scope for Solver<'_> {
    fn signature(&self) -> &Signature {
        self.scope.signature()
    }

    fn classifier(&self, atom: Atom) -> Option<Term> {
        match atom.0.checked_sub(Atom::LOCAL.0) {
            Some(local) => self.locals.get(local as usize).cloned(),
            None => self.refinement.classifier(atom).or_else(|| self.scope.classifier(atom)),
        }
    }

    fn definition(&self, atom: Atom) -> Option<Term> {
        if is_local(atom) { None } else { self.refinement.definition(atom).or_else(|| self.scope.definition(atom)) }
    }
}

/// Equates the indices of two instances of one datatype, and retries the equations that were waiting.
pub(crate) fn solve(
    scope: &dyn Scope,
    refinement: Refinement,
    equation: Equation,
    new_atoms: &[Atom],
    fresh: &mut dyn FnMut() -> Atom,
) -> Result<Outcome> {
    let (locals, met, budget) = (Vec::new(), FxHashMap::default(), Budget::new());
    let mut solver = Solver { scope, refinement, fresh, locals, met, defined: Vec::new(), budget };
    match solver.settle(equation, new_atoms) {
        Ok(()) => Ok(Outcome::Refined(solver.refinement)),
        Err(Stop::Refuted) => Ok(Outcome::Refuted),
        Err(Stop::Failed(error)) => Err(error),
    }
}

fn is_local(atom: Atom) -> bool {
    atom >= Atom::LOCAL
}

/// The variable at the head of a term in weak head normal form, if an instance may replace it.
fn flexible_head(term: &Term) -> Option<Atom> {
    term.head().as_atom().filter(|atom| !is_local(*atom))
}

#[derive(Clone, Copy)]
enum Elimination<'a> {
    Argument(&'a Term),
    Projection(Side),
}

/// What is done to the head of a neutral term, in order.
fn eliminations(mut term: &Term) -> Vec<Elimination<'_>> {
    let mut reversed = Vec::new();
    while let Form::Apply(inner, _) | Form::Project(_, inner) = term.form() {
        match term.form() {
            Form::Project(side, _) => reversed.push(Elimination::Projection(*side)),
            _ => reversed.extend(term.spine().1.iter().rev().map(Elimination::Argument)),
        }
        term = inner;
    }
    reversed.reverse();
    reversed
}

/// A neutral term and its classifier, as they grow by one elimination at a time.
struct Neutral {
    term: Term,
    classifier: Term,
}

impl Solver<'_> {
    fn terms(&self) -> Context<'_> {
        Context::new(self)
    }

    /// Goes over the equations until a pass defines nothing. Only an old atom can wake those of earlier matches.
    fn settle(&mut self, equation: Equation, new_atoms: &[Atom]) -> Solving<()> {
        let mut awake = vec![(equation, Vec::new())];
        loop {
            self.met.clear();
            for (equation, stuck) in &mut awake {
                *stuck = self.unify_indices(equation)?;
            }
            awake.retain(|(_, stuck)| !stuck.is_empty());
            let defined = std::mem::take(&mut self.defined);
            if defined.iter().any(|atom| !new_atoms.contains(atom)) {
                awake.extend(std::mem::take(&mut self.refinement.waiting).iter().cloned());
            }
            if awake.is_empty() || defined.is_empty() {
                awake.into_iter().rev().for_each(|waiting| self.refinement.waiting.push_front_mut(waiting));
                return Ok(());
            }
        }
    }

    /// Gives the pairs of indices that are stuck.
    fn unify_indices(&mut self, equation: &Equation) -> Solving<Vec<Equation>> {
        let ((datatype, lefts), (_, rights)) = (equation.left.spine(), equation.right.spine());
        let (whole, mut stuck) = (self.terms().classifier_of(datatype)?, Vec::new());
        let mut kind = &whole;
        for (position, (left, right)) in lefts.iter().zip(rights).enumerate() {
            let Some((domain, rest)) = kind.as_bind(Binder::Pi) else { break };
            kind = rest;
            if domain.kind_sort() == Some(Sort::Ml) {
                continue;
            }
            let classifier = domain.instantiate_many(&lefts[..position]);
            let ready =
                stuck.is_empty() || self.terms().equal(&classifier, &domain.instantiate_many(&rights[..position]))?;
            if !(ready && self.unify(left, right, &classifier)?) {
                stuck.push(Equation { left: left.clone(), right: right.clone() });
            }
        }
        Ok(stuck)
    }

    fn new_local(&mut self, ty: &Term) -> Result<Atom> {
        let number = u32::try_from(self.locals.len()).ok().and_then(|count| Atom::LOCAL.0.checked_add(count));
        self.locals.push(ty.clone());
        Ok(Atom(number.ok_or(Problem::Limit)?))
    }

    fn neutral(&self, head: &Term) -> Result<Neutral> {
        Ok(Neutral { term: head.clone(), classifier: self.terms().classifier_of(head)? })
    }

    /// Extends the term, and gives the classifier of the argument if there is one.
    fn eliminate(&self, neutral: &mut Neutral, elimination: Elimination) -> Result<Option<Term>> {
        let Neutral { term, classifier } = neutral;
        match elimination {
            Elimination::Argument(argument) => {
                let (domain, range) = self.terms().expect(Binder::Pi, classifier)?;
                (*term, *classifier) = (Term::apply(term.clone(), [argument.clone()]), range.instantiate(argument));
                Ok(Some(domain))
            }
            Elimination::Projection(side) => {
                *classifier = self.terms().project_classifier(side, term, classifier)?;
                *term = Term::project(side, term.clone());
                Ok(None)
            }
        }
    }

    /// Whether the term needs `target`: in itself, or through the definitions and classifiers of its atoms.
    fn depends_on(&self, term: &Term, target: Atom) -> bool {
        let (mut pending, mut seen) = (vec![term.clone()], FxHashSet::default());
        while let Some(term) = pending.pop() {
            let found = term.any_atom(|atom| {
                if !is_local(atom) && seen.insert(atom) {
                    pending.extend(self.definition(atom).or_else(|| self.classifier(atom)));
                }
                atom == target
            });
            if found {
                return true;
            }
        }
        false
    }

    /// The one place where an index is defined. It refuses an open or a circular definition.
    fn define(&mut self, atom: Atom, definition: Term) -> bool {
        let sound = !definition.may_mention(Atom::LOCAL) && !self.depends_on(&definition, atom);
        if sound {
            self.refinement.definitions.insert_mut(atom, definition);
            self.defined.push(atom);
        }
        sound
    }
}
