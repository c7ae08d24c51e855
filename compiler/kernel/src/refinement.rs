//! What the patterns matched so far have taught about the indices in scope.

use rpds::{List, RedBlackTreeMap};

use crate::builtin::NAT_TYPE;
use crate::context::Context;
use crate::error::{Problem, Result, malformed, require};
use crate::program::Part;
use crate::signature::{Scope, Signature};
use crate::solver::solve;
use crate::term::{Atom, Binder, Constant, Form, Name, Sort, Term};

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
    pub(crate) witnesses: RedBlackTreeMap<Atom, Term>,
    /// Pairs of instances of one datatype, newest first, each with its pairs of indices that are stuck.
    pub(crate) waiting: List<(Equation, Vec<Equation>)>,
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

/// `Nat [number]`
pub(crate) fn nat_type(number: u64) -> Term {
    Term::apply(Term::constant(NAT_TYPE), [Term::new(Form::Numeral(number))])
}

/// The position and the atom of each type parameter in a constructor's opened result.
pub(crate) fn type_parameters(context: &mut Context, result: &Term) -> Result<Vec<(usize, Atom)>> {
    const RULE: &str = "a constructor's type parameters must be distinct variables";
    let (datatype, arguments) = result.spine();
    let (kind, mut parameters) = (context.classifier_of(datatype)?, Vec::<(usize, Atom)>::new());
    context.apply_classifier(kind, arguments, |context, argument, domain, earlier| {
        if domain.kind_sort() == Some(Sort::Ml) {
            match context.as_variable(argument, &domain.instantiate_many(earlier))? {
                Some(atom) if parameters.iter().all(|(_, other)| *other != atom) => {
                    parameters.push((earlier.len(), atom));
                }
                _ => return malformed(RULE, result),
            }
        }
        Ok(())
    })?;
    Ok(parameters)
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

    /// What an invented atom stands for, in the manner of [`crate::program::Arm::witnesses`].
    pub fn witness(&self, atom: Atom) -> Option<Term> {
        self.witnesses.get(&atom).cloned()
    }

    pub fn definitions(&self) -> impl Iterator<Item = (Atom, &Term)> {
        self.definitions.iter().map(|(atom, definition)| (*atom, definition))
    }

    pub fn stuck(&self) -> impl Iterator<Item = &Equation> {
        self.waiting.iter().flat_map(|(_, stuck)| stuck)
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
        let ty = scope.signature().constructor_type(constructor)?;
        let (mut rest, mut count) = (&ty, 0);
        while let Form::Bind { binder: Binder::Forall | Binder::IndexFunction, body: next, .. } | Form::Arrow(_, next) =
            rest.form()
        {
            count += usize::from(matches!(rest.form(), Form::Bind { .. }));
            rest = next;
        }
        require(count == atoms.len(), "a constructor needs one atom for each of its static binders", None)?;
        let built = rest.instantiate_many(&atoms.iter().copied().map(Term::atom).collect::<Vec<_>>());
        self.match_type(scope, atoms, &built, scrutinee, fresh)
    }

    /// Learns that a value of type `scrutinee`, which is some `Nat [N]`, is this number.
    pub fn match_nat(
        &self,
        scope: &dyn Scope,
        number: u64,
        scrutinee: &Term,
        fresh: &mut dyn FnMut() -> Atom,
    ) -> Result<Outcome> {
        self.match_type(scope, &[], &nat_type(number), scrutinee, fresh)
    }

    /// Equates the type that a constructor builds with the scrutinee's.
    fn match_type(
        &self,
        scope: &dyn Scope,
        atoms: &[Atom],
        built: &Term,
        scrutinee: &Term,
        fresh: &mut dyn FnMut() -> Atom,
    ) -> Result<Outcome> {
        let refined = Refined { scope, refinement: self };
        let mut context = Context::new(&refined);
        let (left, right) = (context.whnf(scrutinee)?, context.whnf(built)?);
        let ((datatype, arguments), (head, own)) = (left.spine(), right.spine());
        if datatype != head || arguments.len() != own.len() {
            return Err(Problem::Mismatch { expected: scrutinee.clone(), found: built.clone() }.into());
        }
        let parameters = type_parameters(&mut context, &right)?;
        let mut refinement = self.clone();
        for (position, parameter) in &parameters {
            // Going through the argument's own definition keeps chains of parameters short.
            let argument = &arguments[*position];
            let argument = argument.as_atom().and_then(|atom| self.definition(atom)).unwrap_or(argument.clone());
            refinement.definitions.insert_mut(*parameter, argument);
        }
        if parameters.len() == arguments.len() {
            return Ok(Outcome::Refined(refinement));
        }
        solve(scope, refinement, Equation { left, right }, atoms, fresh)
    }
}
