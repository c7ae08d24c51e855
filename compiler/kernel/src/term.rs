//! Static terms: one syntax for LF objects, families and kinds, and for ML types and kinds.

use std::rc::Rc;

/// A name kept for printing. It never affects meaning.
pub type Name = Rc<str>;

/// A constant of the signature: an LF constant, an ML type, or a constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constant(pub u32);

/// An index variable or type variable that an expression or a pattern binds. It stands for a closed term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// LF's `type`.
    Lf,
    /// ML's `Type`.
    Ml,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    First,
    Second,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    /// An LF function type, an LF kind, or an ML kind (`k -> k`, `[A] -> k`, `{X : A} k`).
    Pi,
    /// An LF product.
    Sigma,
    /// An LF abstraction or a type-level function.
    Lambda,
    /// `forall`, over a type variable or an index: it has no effect at run time.
    Forall,
    /// The ML type `{X : A} t`.
    IndexFunction,
    /// A tuple type that starts with the index component `{X : A}`. The body is the rest of the tuple.
    Exists,
}

/// A tuple type is a row: a chain of [`Binder::Exists`] and [`Form::Field`] that stops at [`Form::End`].
/// ML's `Unit` is the empty row, and the proof type `[A]` is the row of one index.
#[derive(Clone, Debug)]
pub enum Form {
    /// A de Bruijn index.
    Bound(u32),
    Atom(Atom),
    Constant(Constant),
    Sort(Sort),
    /// A head that is not itself an application, and at least one argument.
    Apply(Term, Box<[Term]>),
    Bind { binder: Binder, name: Name, domain: Term, body: Term },
    /// LF's `Unit`.
    UnitType,
    /// LF's `()`.
    UnitObject,
    Pair(Term, Term),
    Project(Side, Term),
    /// The built-in `s` applied so many times to the built-in `z`.
    Numeral(u64),
    /// An ML function type.
    Arrow(Term, Term),
    /// A tuple type that starts with a value component, and the rest of the tuple.
    Field(Term, Term),
    End,
    Iter { count: Term, step: Term, base: Term },
}

/// A shared, immutable term. Terms are graphs: a walk must not visit a large shared node twice.
#[derive(Clone, Debug)]
pub struct Term(Rc<Form>);

impl Term {
    pub fn new(form: Form) -> Term {
        Term(Rc::new(form))
    }

    pub fn form(&self) -> &Form {
        &self.0
    }
}
