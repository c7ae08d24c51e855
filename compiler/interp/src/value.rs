//! Run-time values and environments.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use lfml_kernel::builtin::{FALSE, TRUE};
use lfml_kernel::limits::deep;
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Arm, Binding, Expr, Literal, Variable};
use lfml_kernel::term::{Atom, Constant};

use crate::Failure;
use crate::index::{Atoms, Index};
use crate::input::Source;
use crate::lemma::Deferred;
use crate::scope::Chain;

#[derive(Clone)]
pub enum Value<'p> {
    Int(i64),
    Char(u8),
    String(Rc<[u8]>),
    /// A `Nat`, or a value of a datatype that is a copy of it.
    Nat(u64),
    Bytes(Rc<RefCell<Vec<u8>>>),
    /// A string and an offset into it.
    Cursor(Rc<[u8]>, usize),
    Stream(Rc<RefCell<Source>>),
    /// An array, or a reference as an array of one.
    Cells(Rc<RefCell<Parts<'p>>>),
    /// A static part of a tuple or of a constructor's arguments.
    Index(Index<'p>),
    Tuple(Rc<Parts<'p>>),
    Constructed(Constant, Rc<Parts<'p>>),
    Function(Variable, &'p Expr, Env<'p>),
    /// A body that waits for an index, explicit or implicit.
    IndexFunction(Atom, &'p Expr, Env<'p>),
    /// The one part is a value at every ML type. No index depends on a type, so all instances share it.
    Polymorphic(Rc<Parts<'p>>),
    /// With the arguments that it has been given so far.
    Primitive(Primitive, Rc<Parts<'p>>),
    /// The result of a lemma, when certificates may need it.
    Deferred(Rc<Deferred<'p>>),
    /// The result of a lemma, or a part of that, when nothing will look at it.
    Erased,
}

/// Values that are dropped with enough stack, however deeply they nest.
pub struct Parts<'p>(pub Vec<Value<'p>>);

impl Drop for Parts<'_> {
    fn drop(&mut self) {
        deep(|| self.0.clear());
    }
}

impl<'p> Value<'p> {
    pub fn tuple(parts: impl Into<Vec<Value<'p>>>) -> Value<'p> {
        Value::Tuple(Rc::new(Parts(parts.into())))
    }

    pub fn constructed(constructor: Constant, parts: impl Into<Vec<Value<'p>>>) -> Value<'p> {
        Value::Constructed(constructor, Rc::new(Parts(parts.into())))
    }

    pub fn cells(cells: Vec<Value<'p>>) -> Value<'p> {
        Value::Cells(Rc::new(RefCell::new(Parts(cells))))
    }

    pub fn unit() -> Value<'p> {
        Value::tuple([])
    }

    pub fn boolean(truth: bool) -> Value<'p> {
        Value::constructed(if truth { TRUE } else { FALSE }, [])
    }

    pub fn literal(literal: &Literal) -> Value<'p> {
        match literal {
            Literal::Int(number) => Value::Int(*number),
            Literal::Char(byte) => Value::Char(*byte),
            Literal::String(bytes) => Value::String(bytes.clone()),
            Literal::Nat(number) => Value::Nat(*number),
        }
    }
}

#[derive(Clone, Default)]
pub struct Env<'p> {
    pub locals: Chain<Local<'p>>,
    pub atoms: Atoms<'p>,
}

pub enum Local<'p> {
    Value(Variable, Value<'p>),
    /// Each use makes the closure anew, so that recursion needs no cycle.
    Functions(&'p [Binding], Atoms<'p>),
}

impl<'p> Env<'p> {
    pub fn bind(&mut self, variable: Variable, value: Value<'p>) {
        self.locals = self.locals.with(Local::Value(variable, value));
    }

    pub fn bind_atom(&mut self, atom: Atom, index: Index<'p>) {
        self.atoms = self.atoms.with((atom, index));
    }

    /// A witness may mention what the latest guard bound, so each guard binds the invented atoms afresh.
    pub fn bind_witnesses(&mut self, arm: &Arm) {
        for (atom, witness) in &arm.witnesses {
            self.bind_atom(*atom, Index::delay(witness, &self.atoms));
        }
    }
}

/// Why evaluation left its normal course.
pub enum Stop<'p> {
    Raised(Value<'p>),
    Exit(u8),
    Failed(Failure),
}

pub type Outcome<'p, T = Value<'p>> = Result<T, Stop<'p>>;

pub fn stuck<'p, T>(what: &'static str) -> Outcome<'p, T> {
    Err(Stop::Failed(Failure::Stuck(what)))
}

/// The status that a shell shows for a program whose reader has gone.
pub const CLOSED_PIPE: u8 = 141;

/// A failure to write to a standard stream. A reader that has gone away ends the program quietly.
impl From<io::Error> for Stop<'_> {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Stop::Exit(CLOSED_PIPE),
            _ => Stop::Failed(Failure::Output(crate::host::reason(&error))),
        }
    }
}
