//! Why the kernel rejects something.

use crate::program::{Location, Pattern, Variable};
use crate::term::{Atom, Constant, Term};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug)]
pub struct Error {
    /// The nearest enclosing mark, if there is one.
    pub location: Option<Location>,
    pub problem: Box<Problem>,
}

/// The terms in a problem may have free de Bruijn indices.
#[derive(Clone, Debug)]
pub enum Problem {
    UnknownConstant(Constant),
    UnboundAtom(Atom),
    UnboundVariable(Variable),
    Mismatch {
        expected: Term,
        found: Term,
    },
    /// A rule was broken, at this term if there is one.
    Malformed {
        rule: &'static str,
        term: Option<Term>,
    },
    /// The constant would produce objects of this closed family.
    ClosedFamily(Constant),
    /// Some missing cases, each with a pattern for every scrutinee. Their atoms mean nothing.
    NotExhaustive(Vec<Vec<Pattern>>),
    /// A lemma would take, hold or give a value of this type.
    NotAProposition(Term),
    /// A lemma would take apart an object that this constant may have produced, as a component of a pair.
    ThroughProduct(Constant),
    /// A lemma uses this one of its own group, and does not apply it.
    NotCited(Variable),
    /// These calls of lemmas, in this order, form a cycle that does not descend.
    MayLoop(Vec<Location>),
    /// One of the bounds in [`crate::limits`] was reached.
    Limit,
}

impl From<Problem> for Error {
    #[cold]
    fn from(problem: Problem) -> Error {
        Error { location: None, problem: Box::new(problem) }
    }
}

impl Error {
    pub(crate) fn at(self, location: Location) -> Error {
        Error { location: self.location.or(Some(location)), ..self }
    }
}

pub(crate) fn malformed<'a, T>(rule: &'static str, term: impl Into<Option<&'a Term>>) -> Result<T> {
    Err(Problem::Malformed { rule, term: term.into().cloned() }.into())
}

pub(crate) fn require<'a>(holds: bool, rule: &'static str, term: impl Into<Option<&'a Term>>) -> Result<()> {
    if holds { Ok(()) } else { malformed(rule, term) }
}
