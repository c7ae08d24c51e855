//! The syntax tree of LF text.
//!
//! Fixity belongs to constants, so operators are left in a flat [`Form::Sequence`] for reconstruction to resolve.
//! Arrows, ascription and binders are looser than any operator, and are resolved here.

use crate::{Diagnostic, Name, Span, Symbol};

/// A kind, family or object.
#[derive(Debug)]
pub struct Term {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Form {
    /// `type`
    Type,
    /// `_`
    Infer,
    /// Any identifier; `Unit`, `*`, `×` and numerals are identifiers too.
    Name(Symbol),
    /// Two or more juxtaposed operands and operators. Only a [`Form::Name`] or [`Form::Qualified`] can be an operator.
    Sequence(Vec<Term>),
    /// `(M)`, which is always an operand.
    Group(Box<Term>),
    /// `A -> B`, or `B <- A` when `backward`.
    Arrow { domain: Box<Term>, range: Box<Term>, backward: bool },
    /// `M : A`
    Ascription { term: Box<Term>, classifier: Box<Term> },
    /// `{x:A} B`
    Pi(Box<Binding>),
    /// `[x:A] M`
    Lambda(Box<Binding>),

    // The rest occur only in `.lfml` files.
    /// `{x:A} * B`. Like any binder it ends its sequence, but its body stops at an arrow.
    Sigma(Box<Binding>),
    /// The two readings of a whole term that holds `{x:A} *`: the second is for when a constant is named `*`.
    /// It occurs only at the root of a term.
    Starred { product: Box<Term>, constant: Box<Term> },
    /// `()` when empty; otherwise two or more components, nested to the right.
    Tuple(Vec<Term>),
    /// `M.1` or `M.2`
    Projection(Box<Term>, Side),
    /// `Spec.of`
    Qualified(Box<Qualified>),
    /// `?name`, with the `?`. A constant or variable of that spelling shadows the hole.
    Hole(Symbol),
}

impl Term {
    /// The terms directly inside this one. Of two readings, only the first counts.
    pub fn parts(&self) -> Vec<&Term> {
        match &self.form {
            Form::Type | Form::Infer | Form::Name(_) | Form::Qualified(_) | Form::Hole(_) => Vec::new(),
            Form::Sequence(parts) | Form::Tuple(parts) => parts.iter().collect(),
            Form::Group(inner) | Form::Projection(inner, _) | Form::Starred { product: inner, .. } => vec![inner],
            Form::Arrow { domain, range, .. } => vec![domain, range],
            Form::Ascription { term, classifier } => vec![term, classifier],
            Form::Pi(binding) | Form::Lambda(binding) | Form::Sigma(binding) => {
                binding.classifier.iter().chain([&binding.body]).collect()
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Second,
}

#[derive(Clone, Debug)]
pub struct Qualified {
    pub module: Name,
    pub name: Name,
}

#[derive(Clone, Debug)]
pub struct Binding {
    /// Spelt `_` when anonymous.
    pub name: Name,
    pub classifier: Option<Term>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub form: DeclarationForm,
    /// From the first token to the dot.
    pub span: Span,
    /// Set if it looks like several declarations that lack their dots.
    pub run_on: Option<Box<RunOn>>,
}

/// `a : b  c : d.` is one declaration, since `b c : d` is an ascription. If it is rejected, a dot was probably lost.
#[derive(Clone, Debug)]
pub struct RunOn {
    /// The token after which the first dot is due.
    pub end: Span,
    /// The names that the later declarations would have had. There is at least one.
    pub names: Vec<Name>,
}

impl RunOn {
    pub fn error(&self) -> Diagnostic {
        let next = &self.names[0];
        Diagnostic::error(self.end, "this declaration lacks its `.`")
            .label("expected `.` after this")
            .secondary(next.span, format!("so `{}` is read as a part of it", next.text))
    }
}

/// `%clause` and `%trustme` leave no trace: what follows them is an ordinary declaration.
#[derive(Clone, Debug)]
pub enum DeclarationForm {
    /// `c : A.`
    Constant { name: Name, classifier: Term },
    /// `d : A = M.` or `d = M.`, perhaps after `%abbrev`. The name is `_` when anonymous.
    Definition { name: Name, classifier: Option<Term>, body: Term, abbreviation: bool },
    /// `%infix`, `%prefix` or `%postfix`, with a precedence in `0..=9999`.
    Fixity { name: Name, fixity: Fixity, precedence: u16 },
    /// `%name a X x.`; the `upper` names are known to be in upper case.
    NamePreference { family: Name, upper: Vec<Name>, lower: Vec<Name> },
    /// A directive that is not checked. `keyword` has its `%`; `declares` is the name it would have introduced.
    Skipped { keyword: Name, declares: Option<Name> },
    /// A syntax error that has been reported, and the name it would have declared.
    Error { name: Option<Name> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Infix(Associativity),
    Prefix,
    Postfix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}
