//! Declarations of types: datatypes, records, abbreviations and exceptions.

mod constructors;
mod datatypes;
mod headers;

use lfml_kernel::term::{Atom, Term};

/// A datatype whose terms mention the atoms of its group, since the kernel has not numbered those yet.
pub struct DraftDatatype {
    pub atom: Atom,
    pub kind: Term,
    /// How many of its arguments are never written.
    pub implicit: usize,
    /// The type of each, and how many of that type's binders are implicit.
    pub constructors: Vec<(Term, usize)>,
}

pub struct DraftAbbreviation {
    pub kind: Term,
    pub definition: Term,
    pub implicit: usize,
}
