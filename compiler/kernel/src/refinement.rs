//! What the patterns matched so far have taught about the indices in scope.

use rpds::{List, RedBlackTreeMap};

use crate::error::{Result, malformed};
use crate::program::Part;
use crate::signature::{Scope, Signature};
use crate::term::{Atom, Binder, Constant, Form, Name, Term};

/// Two closed terms that a match has shown to be equal.
#[derive(Clone, Debug)]
pub struct Equation {
    pub left: Term,
    pub right: Term,
}

/// A persistent value: a step returns a new one, so nothing leaks from one branch to another.
#[derive(Clone, Debug, Default)]
pub struct Refinement {
    pub(crate) definitions: RedBlackTreeMap<Atom, Term>,
    pub(crate) invented: RedBlackTreeMap<Atom, Term>,
    pub(crate) stuck: List<Equation>,
}

#[derive(Clone, Debug)]
pub enum Outcome {
    /// Every equation is solved or stuck.
    Refined(Refinement),
    /// No instance satisfies the equations.
    Refuted,
}

/// A scope seen through a refinement.
pub struct Refined<'a> {
    pub scope: &'a dyn Scope,
    pub refinement: &'a Refinement,
}

impl Scope for Refined<'_> {
    fn signature(&self) -> &Signature {
        self.scope.signature()
    }

    fn classifier(&self, atom: Atom) -> Option<Term> {
        self.refinement.classifier(atom).or_else(|| self.scope.classifier(atom))
    }

    fn definition(&self, atom: Atom) -> Option<Term> {
        self.refinement.definition(atom).or_else(|| self.scope.definition(atom))
    }
}

/// A constructor's type, opened at an atom for each static binder.
#[derive(Clone, Debug)]
pub struct Opened {
    /// Each atom with its classifier, and the type of each field, in order.
    pub parts: Vec<Part<(Atom, Term), Term>>,
    pub result: Term,
}

/// `name_atom` gets each static binder (`Forall` or `IndexFunction`) with its name and classifier.
pub fn open_constructor(
    signature: &Signature,
    constructor: Constant,
    name_atom: &mut dyn FnMut(Binder, &Name, &Term) -> Atom,
) -> Result<Opened> {
    let (mut rest, mut parts, mut values) = (&signature.entry(constructor)?.classifier, Vec::new(), Vec::new());
    loop {
        match rest.form() {
            Form::Bind { binder: binder @ (Binder::Forall | Binder::IndexFunction), name, domain, body } => {
                let classifier = domain.instantiate_many(&values);
                let atom = name_atom(*binder, name, &classifier);
                values.push(Term::atom(atom));
                parts.push(Part::Static((atom, classifier)));
                rest = body;
            }
            Form::Arrow(field, range) => {
                parts.push(Part::Value(field.instantiate_many(&values)));
                rest = range;
            }
            _ => return Ok(Opened { parts, result: rest.instantiate_many(&values) }),
        }
    }
}

impl Refinement {
    /// A definition may mention other defined atoms, but never in a cycle.
    pub fn definition(&self, atom: Atom) -> Option<Term> {
        self.definitions.get(&atom).cloned()
    }

    /// The classifier of an atom that the solver invented.
    pub fn classifier(&self, atom: Atom) -> Option<Term> {
        self.invented.get(&atom).cloned()
    }

    pub fn definitions(&self) -> impl Iterator<Item = (Atom, &Term)> {
        self.definitions.iter().map(|(atom, definition)| (*atom, definition))
    }

    pub fn stuck(&self) -> impl Iterator<Item = &Equation> {
        self.stuck.iter()
    }

    /// Learns that a value of type `scrutinee` was built by `constructor`. `atoms` are new, one for each of its
    /// static binders, with their classifiers in `scope`. `fresh` names the variables that the solver invents.
    /// `scope` is read through this refinement, and need not include it.
    pub fn match_constructor(
        &self,
        scope: &dyn Scope,
        constructor: Constant,
        atoms: &[Atom],
        scrutinee: &Term,
        fresh: &mut dyn FnMut() -> Atom,
    ) -> Result<Outcome> {
        let _ = (scope, constructor, atoms, scrutinee, fresh);
        malformed("the solver is not written yet", None)
    }

    /// Learns that a value of type `scrutinee`, which is some `Nat [N]`, is this number.
    pub fn match_nat(
        &self,
        scope: &dyn Scope,
        number: u64,
        scrutinee: &Term,
        fresh: &mut dyn FnMut() -> Atom,
    ) -> Result<Outcome> {
        let _ = (scope, number, scrutinee, fresh);
        malformed("the solver is not written yet", None)
    }
}
