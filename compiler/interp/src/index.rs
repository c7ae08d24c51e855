//! Indices and proofs at run time. They are evaluated lazily, so one that no certificate needs is never normalised.

use std::cell::RefCell;
use std::rc::Rc;

use lfml_kernel::builtin::{AFTER_S, AFTER_Z, BYTE, PLUS_S, PLUS_Z, S, STOP, TIMES_S, TIMES_Z, Z};
use lfml_kernel::limits::deep;
use lfml_kernel::term::{Atom, Binder, Constant, Form, Name, Side, Term};
use rustc_hash::FxHashMap;

use crate::evaluator::Evaluator;
use crate::scope::Chain;
use crate::value::Value;

/// What each atom in scope stands for.
pub type Atoms<'p> = Chain<(Atom, Index<'p>)>;

/// A closed static term, which is evaluated at most once.
#[derive(Clone)]
pub struct Index<'p>(Rc<Thunk<'p>>);

struct Thunk<'p>(RefCell<State<'p>>);

#[derive(Clone)]
enum State<'p> {
    Delayed(Closure<'p>),
    /// The derivation of `plus M N K`, for these M and N.
    Sum(u64, u64),
    /// The same for `times M N K`.
    Product(u64, u64),
    /// The bytes of a string, from an offset on.
    Bytes(Rc<[u8]>, usize),
    /// The derivation of `after N B R`, where B is such bytes, for this N.
    After(Rc<[u8]>, usize, usize),
    /// A static part of what a lemma gives.
    Proved(Value<'p>),
    Evaluated(Meaning<'p>),
}

/// A term, with what its atoms and its free de Bruijn indices stand for.
#[derive(Clone)]
pub struct Closure<'p> {
    term: Term,
    atoms: Atoms<'p>,
    bound: Chain<Index<'p>>,
}

/// A weak head normal form.
#[derive(Clone)]
pub enum Meaning<'p> {
    /// The last argument comes first.
    Neutral(Head<'p>, Chain<Index<'p>>),
    Lambda(Name, Rc<Closure<'p>>),
    /// A function type or a product type.
    Quantified(Binder, Name, Index<'p>, Closure<'p>),
    Pair(Index<'p>, Index<'p>),
    Numeral(u64),
    UnitType,
    /// Something with no content to look at: `()`, a sort, an ML type, an argument that was pruned, or the
    /// projection of a constant or variable, which no certificate can hold.
    Blank,
}

#[derive(Clone)]
pub enum Head<'p> {
    Constant(Constant),
    /// A variable of the normal form being built: its de Bruijn level, and its type.
    Variable(u32, Index<'p>),
}

/// Two meanings that are alive and have the same identity are equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Identity {
    Address(usize),
    Numeral(u64),
}

/// By the addresses of a function and of an argument: both of them, and the result. So `c (F X) (F X)` stays shared.
pub type Applications<'p> = FxHashMap<(usize, usize), (Rc<Closure<'p>>, Index<'p>, Meaning<'p>)>;

impl<'p> Index<'p> {
    fn new(state: State<'p>) -> Index<'p> {
        Index(Rc::new(Thunk(RefCell::new(state))))
    }

    pub fn delay(term: &Term, atoms: &Atoms<'p>) -> Index<'p> {
        Closure { term: term.clone(), atoms: atoms.clone(), bound: Chain::default() }.delay(term)
    }

    pub fn closed(term: &Term) -> Index<'p> {
        Index::delay(term, &Atoms::default())
    }

    pub fn numeral(number: u64) -> Index<'p> {
        Meaning::Numeral(number).into()
    }

    pub fn sum(left: u64, right: u64) -> Index<'p> {
        Index::new(State::Sum(left, right))
    }

    pub fn product(left: u64, right: u64) -> Index<'p> {
        Index::new(State::Product(left, right))
    }

    pub fn bytes(string: &Rc<[u8]>, offset: usize) -> Index<'p> {
        Index::new(State::Bytes(string.clone(), offset))
    }

    pub fn after(string: &Rc<[u8]>, offset: usize, count: usize) -> Index<'p> {
        Index::new(State::After(string.clone(), offset, count))
    }

    /// The index that a static part of a value is, or will be once a lemma has been evaluated.
    pub fn of(part: Value<'p>) -> Index<'p> {
        if let Value::Index(index) = part { index } else { Index::new(State::Proved(part)) }
    }

    pub fn force(&self, evaluator: &Evaluator<'p>) -> Meaning<'p> {
        let state = self.0.0.borrow().clone();
        let meaning = match state {
            State::Evaluated(meaning) => return meaning,
            State::Delayed(closure) => closure.evaluate(evaluator, &closure.term),
            State::Sum(0, right) => Meaning::constant(PLUS_Z, [Index::numeral(right)]),
            State::Sum(left, right) => {
                let [m, n, k] = [left - 1, right, left - 1 + right].map(Index::numeral);
                Meaning::constant(PLUS_S, [m, n, k, Index::sum(left - 1, right)])
            }
            State::Product(0, right) => Meaning::constant(TIMES_Z, [Index::numeral(right)]),
            State::Product(left, right) => {
                let less = (left - 1) * right;
                let numbers = [left - 1, right, less, right + less].map(Index::numeral);
                let premises = [Index::product(left - 1, right), Index::sum(right, less)];
                Meaning::constant(TIMES_S, numbers.into_iter().chain(premises))
            }
            State::Bytes(string, at) => match string.get(at) {
                Some(&first) => Meaning::constant(BYTE, [Index::numeral(first.into()), Index::bytes(&string, at + 1)]),
                None => Meaning::constant(STOP, []),
            },
            State::After(string, at, 0) => Meaning::constant(AFTER_Z, [Index::bytes(&string, at)]),
            State::After(string, at, count) => {
                let [n, c] = [count as u64 - 1, string[at].into()].map(Index::numeral);
                let [b, r] = [at + 1, at + count].map(|offset| Index::bytes(&string, offset));
                Meaning::constant(AFTER_S, [n, b, r, c, Index::after(&string, at + 1, count - 1)])
            }
            State::Proved(part) => match evaluator.force(&part) {
                Value::Index(index) => deep(|| index.force(evaluator)),
                _ => Meaning::Blank,
            },
        };
        self.0.0.replace(State::Evaluated(meaning.clone()));
        meaning
    }
}

impl<'p> From<Meaning<'p>> for Index<'p> {
    fn from(meaning: Meaning<'p>) -> Index<'p> {
        Index::new(State::Evaluated(meaning))
    }
}

impl Drop for Thunk<'_> {
    fn drop(&mut self) {
        deep(|| *self.0.get_mut() = State::Sum(0, 0));
    }
}

impl<'p> Closure<'p> {
    /// The body of a binder, with `argument` for its variable.
    pub fn instantiate(&self, evaluator: &Evaluator<'p>, argument: Index<'p>) -> Meaning<'p> {
        Closure { bound: self.bound.with(argument), ..self.clone() }.evaluate(evaluator, &self.term)
    }

    fn around(&self, term: &Term) -> Closure<'p> {
        let atoms = if term.has_atoms() { self.atoms.clone() } else { Atoms::default() };
        Closure { term: term.clone(), atoms, bound: self.bound.clone() }
    }

    /// A variable shares its index, so that a loop which passes one along builds no chain.
    fn delay(&self, term: &Term) -> Index<'p> {
        let known = match term.form() {
            Form::Bound(index) => self.bound.iter().nth(*index as usize),
            Form::Atom(atom) => self.atoms.iter().find(|(bound, _)| bound == atom).map(|(_, index)| index),
            _ => return Index::new(State::Delayed(self.around(term))),
        };
        known.cloned().unwrap_or_else(|| Meaning::Blank.into())
    }

    fn evaluate(&self, evaluator: &Evaluator<'p>, term: &Term) -> Meaning<'p> {
        deep(|| match term.form() {
            Form::Bound(_) | Form::Atom(_) => self.delay(term).force(evaluator),
            Form::Constant(constant) => {
                match evaluator.signature.get(*constant).and_then(|entry| entry.definition.as_ref()) {
                    Some(definition) => Index::closed(definition).force(evaluator),
                    None => Meaning::constant(*constant, []),
                }
            }
            Form::Apply(head, arguments) => {
                let apply = |function: Meaning<'p>, argument| function.apply(evaluator, self.delay(argument));
                arguments.iter().fold(self.evaluate(evaluator, head), apply)
            }
            Form::Bind { binder: Binder::Lambda, name, body, .. } => {
                Meaning::Lambda(name.clone(), self.around(body).into())
            }
            Form::Bind { binder: binder @ (Binder::Pi | Binder::Sigma), name, domain, body } => {
                Meaning::Quantified(*binder, name.clone(), self.delay(domain), self.around(body))
            }
            Form::Pair(first, second) => Meaning::Pair(self.delay(first), self.delay(second)),
            Form::Project(side, pair) => self.evaluate(evaluator, pair).project(evaluator, *side),
            Form::Numeral(number) => Meaning::Numeral(*number),
            Form::UnitType => Meaning::UnitType,
            _ => Meaning::Blank,
        })
    }
}

impl<'p> Meaning<'p> {
    fn constant(constant: Constant, arguments: impl IntoIterator<Item = Index<'p>>) -> Meaning<'p> {
        let spine = arguments.into_iter().fold(Chain::default(), |spine, next| spine.with(next));
        Meaning::Neutral(Head::Constant(constant), spine)
    }

    /// Absent where there is too little to be worth remembering.
    pub fn identity(&self) -> Option<Identity> {
        match self {
            Meaning::Neutral(_, spine) => spine.address().map(Identity::Address),
            Meaning::Lambda(_, body) => Some(Identity::Address(Rc::as_ptr(body) as usize)),
            Meaning::Numeral(number) => Some(Identity::Numeral(*number)),
            _ => None,
        }
    }

    /// Shows a numeral's outermost constant.
    pub fn unfolded(self) -> Meaning<'p> {
        match self {
            Meaning::Numeral(0) => Meaning::constant(Z, []),
            Meaning::Numeral(number) => Meaning::constant(S, [Index::numeral(number - 1)]),
            other => other,
        }
    }

    pub fn apply(&self, evaluator: &Evaluator<'p>, argument: Index<'p>) -> Meaning<'p> {
        match self {
            Meaning::Lambda(_, body) => {
                let key = (Rc::as_ptr(body) as usize, Rc::as_ptr(&argument.0) as usize);
                let known = evaluator.applications.borrow().get(&key).map(|(.., result)| result.clone());
                known.unwrap_or_else(|| {
                    let result = body.instantiate(evaluator, argument.clone());
                    evaluator.applications.borrow_mut().insert(key, (body.clone(), argument, result.clone()));
                    result
                })
            }
            Meaning::Neutral(head, spine) => Meaning::Neutral(head.clone(), spine.with(argument)),
            _ => Meaning::Blank,
        }
    }

    pub fn project(&self, evaluator: &Evaluator<'p>, side: Side) -> Meaning<'p> {
        match (self, side) {
            (Meaning::Pair(part, _), Side::First) | (Meaning::Pair(_, part), Side::Second) => part.force(evaluator),
            _ => Meaning::Blank,
        }
    }
}
