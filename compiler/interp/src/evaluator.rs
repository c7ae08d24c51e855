//! What it takes to evaluate an index or a lemma: the program's constants and top-level values, and limits on the work.

use std::cell::{Cell, RefCell};

use lfml_kernel::Signature;
use lfml_kernel::limits::deep;
use lfml_kernel::program::{Expr, Variable};
use rustc_hash::FxHashMap;

use crate::index::Applications;
use crate::value::{Env, Local, Value};

/// How many citations one certificate may evaluate, and how many of them may wait for each other.
pub const MOST_CITATIONS: u64 = 10_000_000;
pub const MOST_PENDING: u64 = 1_000_000;

/// What a variable stands for.
#[derive(Clone)]
pub enum Found<'p> {
    Value(Value<'p>),
    /// A recursive function, whose closure each use makes anew.
    Function(&'p Expr, Env<'p>),
}

pub struct Evaluator<'p> {
    pub signature: &'p Signature,
    pub globals: FxHashMap<Variable, Found<'p>>,
    pub applications: RefCell<Applications<'p>>,
    citations: Cell<u64>,
    pending: Cell<u64>,
}

impl<'p> Evaluator<'p> {
    pub fn new(signature: &'p Signature) -> Evaluator<'p> {
        let (globals, applications, citations, pending) = Default::default();
        Evaluator { signature, globals, applications, citations, pending }
    }

    pub fn look_up(&self, wanted: Variable, env: &Env<'p>) -> Option<Found<'p>> {
        let local = env.locals.tails().find_map(|(local, locals)| match local {
            Local::Value(variable, value) => (*variable == wanted).then(|| Found::Value(value.clone())),
            Local::Functions(group, atoms) => {
                let function = group.iter().find(|function| function.variable == wanted)?;
                Some(Found::Function(&function.value, Env { locals: locals.clone(), atoms: atoms.clone() }))
            }
        });
        local.or_else(|| self.globals.get(&wanted).cloned())
    }

    /// Evaluates one citation, unless a limit has been reached.
    pub fn deeper<T>(&self, inside: impl FnOnce() -> T) -> Option<T> {
        let pending = self.pending.replace(self.pending.get() + 1);
        self.citations.set(if pending < MOST_PENDING { self.citations.get().saturating_add(1) } else { u64::MAX });
        let result = (!self.is_exhausted()).then(|| deep(inside));
        self.pending.set(pending);
        result
    }

    pub fn is_exhausted(&self) -> bool {
        self.citations.get() > MOST_CITATIONS
    }

    /// Drops what was counted and remembered for a certificate.
    pub fn reset(&self) {
        self.citations.set(0);
        self.applications.take();
    }
}
