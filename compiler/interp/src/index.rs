//! Indices and proofs at run time. They are evaluated lazily, so one that no certificate needs is never normalised.

use std::cell::RefCell;
use std::rc::Rc;

use lfml_kernel::Signature;
use lfml_kernel::builtin::{PLUS_S, PLUS_Z, S, Z};
use lfml_kernel::limits::deep;
use lfml_kernel::term::{Atom, Binder, Constant, Form, Name, Side, Term};

use crate::scope::Chain;

/// What each atom in scope stands for.
pub type Atoms = Chain<(Atom, Index)>;

/// A closed static term, which is evaluated at most once.
#[derive(Clone)]
pub struct Index(Rc<Thunk>);

struct Thunk(RefCell<State>);

#[derive(Clone)]
enum State {
    Delayed(Closure),
    /// The derivation of `plus M N K`, for these M and N.
    Sum(u64, u64),
    Evaluated(Meaning),
}

/// A term, with what its atoms and its free de Bruijn indices stand for.
#[derive(Clone)]
pub struct Closure {
    term: Term,
    atoms: Atoms,
    bound: Chain<Index>,
}

/// A weak head normal form.
#[derive(Clone)]
pub enum Meaning {
    /// The last argument comes first.
    Neutral(Head, Chain<Index>),
    Lambda(Name, Closure),
    /// A function type or a product type.
    Quantified(Binder, Name, Index, Closure),
    Pair(Index, Index),
    Numeral(u64),
    UnitType,
    /// Something with no content to look at: `()`, a sort, an ML type, an argument that was pruned, or the
    /// projection of a constant or variable, which no certificate can hold.
    Blank,
}

#[derive(Clone)]
pub enum Head {
    Constant(Constant),
    /// A variable of the normal form being built: its de Bruijn level, and its type.
    Variable(u32, Index),
}

impl Index {
    fn new(state: State) -> Index {
        Index(Rc::new(Thunk(RefCell::new(state))))
    }

    pub fn delay(term: &Term, atoms: &Atoms) -> Index {
        Closure { term: term.clone(), atoms: atoms.clone(), bound: Chain::default() }.delay(term)
    }

    pub fn closed(term: &Term) -> Index {
        Index::delay(term, &Atoms::default())
    }

    pub fn numeral(number: u64) -> Index {
        Meaning::Numeral(number).into()
    }

    pub fn sum(left: u64, right: u64) -> Index {
        Index::new(State::Sum(left, right))
    }

    pub fn force(&self, signature: &Signature) -> Meaning {
        let state = self.0.0.borrow().clone();
        let meaning = match state {
            State::Evaluated(meaning) => return meaning,
            State::Delayed(closure) => closure.evaluate(signature, &closure.term),
            State::Sum(0, right) => Meaning::constant(PLUS_Z, [Index::numeral(right)]),
            State::Sum(left, right) => {
                let [m, n, k] = [left - 1, right, left - 1 + right].map(Index::numeral);
                Meaning::constant(PLUS_S, [m, n, k, Index::sum(left - 1, right)])
            }
        };
        self.0.0.replace(State::Evaluated(meaning.clone()));
        meaning
    }
}

impl From<Meaning> for Index {
    fn from(meaning: Meaning) -> Index {
        Index::new(State::Evaluated(meaning))
    }
}

impl Drop for Thunk {
    fn drop(&mut self) {
        deep(|| *self.0.get_mut() = State::Sum(0, 0));
    }
}

impl Closure {
    /// The body of a binder, with `argument` for its variable.
    pub fn instantiate(&self, signature: &Signature, argument: Index) -> Meaning {
        Closure { bound: self.bound.with(argument), ..self.clone() }.evaluate(signature, &self.term)
    }

    fn around(&self, term: &Term) -> Closure {
        let atoms = if term.has_atoms() { self.atoms.clone() } else { Atoms::default() };
        Closure { term: term.clone(), atoms, bound: self.bound.clone() }
    }

    /// A variable shares its index, so that a loop which passes one along builds no chain.
    fn delay(&self, term: &Term) -> Index {
        let known = match term.form() {
            Form::Bound(index) => self.bound.iter().nth(*index as usize),
            Form::Atom(atom) => self.atoms.iter().find(|(bound, _)| bound == atom).map(|(_, index)| index),
            _ => return Index::new(State::Delayed(self.around(term))),
        };
        known.cloned().unwrap_or_else(|| Meaning::Blank.into())
    }

    fn evaluate(&self, signature: &Signature, term: &Term) -> Meaning {
        deep(|| match term.form() {
            Form::Bound(_) | Form::Atom(_) => self.delay(term).force(signature),
            Form::Constant(constant) => match signature.get(*constant).and_then(|entry| entry.definition.as_ref()) {
                Some(definition) => Index::closed(definition).force(signature),
                None => Meaning::constant(*constant, []),
            },
            Form::Apply(head, arguments) => {
                let apply = |function: Meaning, argument| function.apply(signature, self.delay(argument));
                arguments.iter().fold(self.evaluate(signature, head), apply)
            }
            Form::Bind { binder: Binder::Lambda, name, body, .. } => Meaning::Lambda(name.clone(), self.around(body)),
            Form::Bind { binder: binder @ (Binder::Pi | Binder::Sigma), name, domain, body } => {
                Meaning::Quantified(*binder, name.clone(), self.delay(domain), self.around(body))
            }
            Form::Pair(first, second) => Meaning::Pair(self.delay(first), self.delay(second)),
            Form::Project(side, pair) => self.evaluate(signature, pair).project(signature, *side),
            Form::Numeral(number) => Meaning::Numeral(*number),
            Form::UnitType => Meaning::UnitType,
            _ => Meaning::Blank,
        })
    }
}

impl Meaning {
    fn constant(constant: Constant, arguments: impl IntoIterator<Item = Index>) -> Meaning {
        let spine = arguments.into_iter().fold(Chain::default(), |spine, next| spine.with(next));
        Meaning::Neutral(Head::Constant(constant), spine)
    }

    /// Shows a numeral's outermost constant.
    pub fn unfolded(self) -> Meaning {
        match self {
            Meaning::Numeral(0) => Meaning::constant(Z, []),
            Meaning::Numeral(number) => Meaning::constant(S, [Index::numeral(number - 1)]),
            other => other,
        }
    }

    pub fn apply(&self, signature: &Signature, argument: Index) -> Meaning {
        match self {
            Meaning::Lambda(_, body) => body.instantiate(signature, argument),
            Meaning::Neutral(head, spine) => Meaning::Neutral(head.clone(), spine.with(argument)),
            _ => Meaning::Blank,
        }
    }

    pub fn project(&self, signature: &Signature, side: Side) -> Meaning {
        match (self, side) {
            (Meaning::Pair(part, _), Side::First) | (Meaning::Pair(_, part), Side::Second) => part.force(signature),
            _ => Meaning::Blank,
        }
    }
}
