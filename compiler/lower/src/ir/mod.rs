//! The erased program: first-order functions in SSA form, over one-word values.
//!
//! A word is an integer, a nullary constructor, a cell, or a string, byte buffer, reference or array. Erasure gives
//! each source type one of these shapes:
//!
//! | Source | Word |
//! |---|---|
//! | `Int`, `Char` | the integer |
//! | `Unit`, a proof, a tuple without value components | the integer 0 |
//! | a datatype whose constructors have no fields, such as `Bool` | the constructor's position, from 0 |
//! | a datatype shaped like zero and successor | the number of successors |
//! | a tuple, or a datatype of one constructor, with one value left | that value |
//! | any other tuple, and a function | a cell of a [`Family::Tuple`] or [`Family::Closure`] constructor |
//! | `Cursor` | a cell of a string and an offset |
//! | any other datatype, and `Exn` | a cell or a nullary constructor of a [`Datatype`] |

mod code;
mod edit;
mod effect;
mod print;
mod validate;

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};

pub use code::*;
pub(crate) use edit::operands_of;
pub(crate) use effect::{Effect, result_class, returns_unit};
pub use lfml_kernel::primitive::Primitive;

/// No function has more results, so they fit in registers on every target.
pub const MAX_RESULTS: usize = 6;

/// So many arguments travel in registers. A function may have more, but the optimiser avoids that.
pub const REGISTER_ARGUMENTS: usize = 6;

/// Integers of [`Class::Small`] lie below this bound.
pub const SMALL_BOUND: i64 = 1 << 56;

/// A name from the source, for symbols and listings. It need not be unique.
pub type Name = Rc<str>;

macro_rules! entities {
    ($($name:ident $prefix:literal),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

entities!(FunctionId "f", ConstructorId "c", DatatypeId "d", GlobalId "g", StaticId "s", BlockId "b", Value "v");

#[derive(Clone, Debug)]
pub struct Program {
    pub functions: PrimaryMap<FunctionId, Function>,
    pub datatypes: PrimaryMap<DatatypeId, Datatype>,
    pub constructors: PrimaryMap<ConstructorId, Constructor>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub statics: PrimaryMap<StaticId, Static>,
    pub exceptions: Exceptions,
    /// Evaluates the top-level values, and then calls `main` or `accept`, whose input it takes. It has one result.
    pub start: FunctionId,
    /// Takes an exception and returns a string such as `Fail: no input`, for the report of an uncaught one.
    pub describe_exception: FunctionId,
    /// Each has one parameter for each component of each source argument, and one result.
    pub exports: Vec<(Name, FunctionId)>,
    /// Present in a checker, which the runtime confines.
    pub claim: Option<Claim>,
}

#[derive(Clone, Debug)]
pub struct Claim {
    /// What `--help` says that acceptance means.
    pub statement: String,
    pub takes_hints: bool,
}

/// The exceptions that primitives raise. `io` has one field, a string, and the others have none.
#[derive(Clone, Copy, Debug)]
pub struct Exceptions {
    pub overflow: ConstructorId,
    pub div: ConstructorId,
    pub subscript: ConstructorId,
    pub size: ConstructorId,
    pub chr: ConstructorId,
    pub io: ConstructorId,
}

/// What a word is known to be. Each class includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Class {
    /// An integer from 0 up to [`SMALL_BOUND`].
    Small,
    /// An integer that is not negative.
    Natural,
    /// An integer of 63 bits. It needs no stack map entry and no write barrier.
    Integer,
    Any,
}

/// Constructors that [`Terminator::Match`] must tell apart. Nothing else ever asks for a cell's constructor.
#[derive(Clone, Debug)]
pub struct Datatype {
    pub name: Name,
    pub constructors: Vec<ConstructorId>,
}

/// The layout of an immutable cell. Cells have no identity, so they may be shared or copied.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub family: Family,
    pub fields: Vec<Class>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Datatype(DatatypeId),
    Tuple,
    /// The fields are the captured values. The function takes the closure itself, and then the arguments.
    Closure(FunctionId),
}

/// A mutable word that is a root for the collector. It starts as the integer 0.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: Name,
    pub class: Class,
}

/// Immutable data that is laid out at compile time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Static {
    String(Rc<[u8]>),
    /// The fields are constants, and any statics among them come earlier. Only a closure may have no fields.
    Cell(ConstructorId, Vec<Operand>),
}
