//! Programs of explicit LF/Fω: what the elaborator produces and the kernel checks.

use std::rc::Rc;

use crate::primitive::Primitive;
use crate::term::{Atom, Constant, Name, Term};

/// A value variable. No binder may rebind one that is in scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(pub u32);

/// A mark of the producer's choosing, which the kernel hands back in its reports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Location(pub u32);

/// Constants are numbered in the order of their declaration, after the built-in ones.
#[derive(Clone, Debug)]
pub enum Item {
    /// Closes every LF family declared so far.
    CloseFamilies,
    /// An LF constant, an LF definition, or (always with a definition) an ML type abbreviation.
    Constant {
        name: Name,
        classifier: Term,
        definition: Option<Term>,
    },
    /// Numbers all of the types first, and then their constructors.
    Datatypes(Vec<Datatype>),
    /// A constructor of `Exn`, of type `Exn` or `t -> Exn`.
    Exception(Constructor),
    Value(Binding),
    Functions(Vec<Binding>),
}

#[derive(Clone, Debug)]
pub struct Datatype {
    pub name: Name,
    pub kind: Term,
    pub constructors: Vec<Constructor>,
}

/// Its type is a chain of `forall`, `{X : A}` and `->`, in any order, that ends in its datatype.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub ty: Term,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub variable: Variable,
    pub name: Name,
    pub ty: Term,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Int(i64),
    Char(u8),
    String(Rc<[u8]>),
    /// The value `n` of type `Nat [n]`.
    Nat(u64),
}

/// An erased part, or a run-time part, of a tuple or of a constructor's arguments.
#[derive(Clone, Debug)]
pub enum Part<S, V> {
    Static(S),
    Value(V),
}

impl<S, V> Part<S, V> {
    pub fn into_static(self) -> Option<S> {
        if let Part::Static(part) = self { Some(part) } else { None }
    }

    pub fn as_value(&self) -> Option<&V> {
        if let Part::Value(part) = self { Some(part) } else { None }
    }
}

/// Every expression determines its type, so the kernel only infers and compares.
#[derive(Clone, Debug)]
pub enum Expr {
    At(Location, Box<Expr>),
    Variable(Variable),
    Literal(Literal),
    /// A curried function, of the type that the kernel gives it.
    Primitive(Primitive),
    Lambda {
        parameter: Variable,
        domain: Term,
        body: Box<Expr>,
    },
    Apply(Box<Expr>, Box<Expr>),
    /// Has type `{X : A} t`. The body does not run until it is applied.
    IndexLambda {
        atom: Atom,
        classifier: Term,
        body: Box<Expr>,
    },
    IndexApply(Box<Expr>, Term),
    /// Has a `forall` type. The body must be a value.
    Generalize {
        atom: Atom,
        classifier: Term,
        body: Box<Expr>,
    },
    Instantiate(Box<Expr>, Term),
    /// One part for each component of the row `ty`.
    Tuple {
        ty: Term,
        parts: Vec<Part<Term, Expr>>,
    },
    /// One part for each `forall`, `{X : A}` and `->` in the constructor's type.
    Construct(Constant, Vec<Part<Term, Expr>>),
    Let(Box<Binding>, Box<Expr>),
    /// Mutually recursive functions: under any `Generalize`, each is a `Lambda` or an `IndexLambda`, or each
    /// is a `Lemma`.
    LetFunctions(Vec<Binding>, Box<Expr>),
    /// Evaluates the scrutinees in order and takes the first arm that matches. The arms are exhaustive.
    Case {
        scrutinees: Vec<Expr>,
        ty: Term,
        arms: Vec<Arm>,
    },
    Raise {
        ty: Term,
        exception: Box<Expr>,
    },
    /// An exception that no arm matches passes on.
    Try {
        body: Box<Expr>,
        arms: Vec<Arm>,
    },
    /// Holds a `Lambda` or an `IndexLambda`, and has the type `Lemma t` where that has the type `t`.
    Lemma(Box<Expr>),
    Cite(Box<Citation>),
    /// The shape of an object. It stands only as a scrutinee, and only in a lemma.
    Inspect(Term),
    /// The same number in this datatype. Both it and the operand's are [numbers](crate::Signature::is_number).
    Convert(Constant, Box<Expr>),
}

/// The application of a lemma. Ordinary code evaluates the lemma and then the argument, and runs neither.
#[derive(Clone, Debug)]
pub struct Citation {
    pub location: Location,
    pub lemma: Expr,
    pub argument: Part<Term, Expr>,
    /// The kernel fills this in, for erasure: the type of the result, as a closed row of such rows.
    pub outline: Term,
}

/// Patterns are checked and matched left to right and outside in, and then the guards in order.
/// Each constructor refines the indices for everything after it.
#[derive(Clone, Debug)]
pub struct Arm {
    pub location: Location,
    /// One for each scrutinee.
    pub patterns: Vec<Pattern>,
    /// Each expression is evaluated and must match its pattern. A guarded arm counts for nothing in coverage.
    pub guards: Vec<(Expr, Pattern)>,
    /// Names, in order, for the variables that the solver invents while it checks the patterns and guards.
    pub invented: Vec<Atom>,
    /// The kernel fills this in, for an evaluator that erases nothing: each invented variable, named or not, with a
    /// term that computes it from older atoms. The term is untyped: the domains of its abstractions, and the arguments
    /// that are ignored, are placeholders.
    pub witnesses: Vec<(Atom, Term)>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Wildcard,
    /// `x as p`; a plain variable is `x as _`.
    Bind(Variable, Box<Pattern>),
    Literal(Literal),
    /// One part for each component of the row. In a lemma, a pattern for its shape follows each static part.
    Tuple(Vec<Part<Atom, Pattern>>),
    /// One part for each `forall`, `{X : A}` and `->` in the constructor's type. An atom that stands for one of the
    /// datatype's type parameters is defined as the scrutinee's argument. For a shape, the constant is LF's, and has a
    /// static part and a pattern for each of its arguments.
    Construct(Constant, Vec<Part<Atom, Pattern>>),
}
