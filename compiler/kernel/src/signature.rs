//! The constants declared so far.

use rustc_hash::FxHashMap;

use crate::builtin::{NAT, S, Z};
use crate::error::{Problem, Result};
use crate::term::{Atom, Binder, Constant, Name, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// An LF family, which may have a definition.
    Family,
    /// An LF object, which may have a definition.
    Object,
    /// A built-in ML type that has no constructors of its own: `Int`, `Ref`, `Exn`.
    AbstractType,
    Abbreviation,
    Datatype {
        constructors: Vec<Constant>,
    },
    /// `tag` is its position among the datatype's constructors.
    Constructor {
        datatype: Constant,
        tag: u32,
    },
    Exception,
}

impl Role {
    /// Whether the constant builds ML values, of a datatype or of `Exn`.
    pub fn is_constructor(&self) -> bool {
        matches!(self, Role::Constructor { .. } | Role::Exception)
    }
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: Name,
    pub classifier: Term,
    pub definition: Option<Term>,
    /// Zero without a definition, and otherwise greater than that of every constant in the definition.
    pub height: u32,
    pub role: Role,
}

#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub(crate) entries: Vec<Entry>,
    /// The families among the first so many constants are closed.
    pub(crate) closed: usize,
    /// For each family, the constants without a definition that give objects of it, in order.
    pub(crate) producers: FxHashMap<Constant, Vec<Constant>>,
}

impl Signature {
    #[inline]
    pub fn get(&self, constant: Constant) -> Option<&Entry> {
        self.entries.get(constant.0 as usize)
    }

    #[inline]
    pub(crate) fn entry(&self, constant: Constant) -> Result<&Entry> {
        self.get(constant).ok_or_else(|| Problem::UnknownConstant(constant).into())
    }

    /// The number that the next declaration will get.
    pub fn next_constant(&self) -> Constant {
        Constant(u32::try_from(self.entries.len()).unwrap_or(u32::MAX))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Constant, &Entry)> {
        (0..=u32::MAX).map(Constant).zip(&self.entries)
    }

    pub fn is_closed(&self, family: Constant) -> bool {
        (family.0 as usize) < self.closed
    }

    /// Empty for anything but a datatype.
    pub fn constructors(&self, datatype: Constant) -> &[Constant] {
        match self.get(datatype) {
            Some(Entry { role: Role::Datatype { constructors }, .. }) => constructors,
            _ => &[],
        }
    }

    /// Whether it is a copy of `Nat`: its constructors are a zero and a successor, with the types that those have.
    pub fn is_number(&self, datatype: Constant) -> bool {
        let [zero, successor] = self.constructors(datatype) else { return false };
        let (apply, n) = (|head, argument| Term::apply(Term::constant(head), [argument]), Term::bound(0));
        let step = Term::arrow(apply(datatype, n.clone()), apply(datatype, apply(S, n)));
        let has = |constructor: &Constant, ty| self.get(*constructor).is_some_and(|entry| entry.classifier == ty);
        has(zero, apply(datatype, Term::constant(Z)))
            && has(successor, Term::bind(Binder::Forall, "N", Term::constant(NAT), step))
    }
}

/// What the constants and atoms of a term mean. Classifiers and definitions have no free de Bruijn indices.
pub trait Scope {
    fn signature(&self) -> &Signature;
    fn classifier(&self, atom: Atom) -> Option<Term>;
    fn definition(&self, atom: Atom) -> Option<Term>;
}

/// The scope of closed terms.
impl Scope for Signature {
    fn signature(&self) -> &Signature {
        self
    }

    fn classifier(&self, _: Atom) -> Option<Term> {
        None
    }

    fn definition(&self, _: Atom) -> Option<Term> {
        None
    }
}
