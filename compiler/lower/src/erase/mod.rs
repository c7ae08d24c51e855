//! From checked core to the first IR: removes types and proofs, compiles matches, and closes functions.
//!
//! A top-level function is erased only once something refers to it.

mod builder;
mod call;
mod cursor;
mod data;
mod decision;
mod expression;
mod function;
mod lemma;
mod pattern;
mod primitive;
mod representation;
mod roots;

use cranelift_entity::PrimaryMap;
use lfml_kernel::program::{Binding, Item, Variable};
use lfml_kernel::term::Term;
use lfml_kernel::{Checked, is_lemma};
use rustc_hash::FxHashMap;

use crate::draft::Draft;
use crate::ir::*;
use crate::{Error, Roots};
use builder::{Environment, Frame};
use data::Datum;
use function::{Known, is_function};
use representation::Representations;

/// What a variable stands for.
#[derive(Clone)]
enum Meaning {
    /// It belongs to the function at this depth among those being built. A constant belongs to all.
    Local(usize, Datum),
    Global(GlobalId),
    Function(Known),
}

struct Eraser<'a> {
    draft: Draft,
    representations: Representations<'a>,
    /// The functions being built, the innermost last.
    frames: Vec<Frame>,
    environments: Vec<Environment>,
    /// The variables of the top-level item in hand. Nothing is taken out when a scope ends. That is safe because the
    /// kernel lets no binder rebind a variable that is in scope, and each is entered here just where its scope begins.
    locals: FxHashMap<Variable, Meaning>,
    top_level: FxHashMap<Variable, Meaning>,
    bindings: FxHashMap<Variable, &'a Binding>,
    /// Top-level functions that have been referred to, and still need a body.
    pending: Vec<(Known, &'a Binding)>,
    tuples: FxHashMap<usize, ConstructorId>,
    cursor: Option<ConstructorId>,
    /// The closure of a function that has been given so many of its arguments.
    partial: FxHashMap<(FunctionId, usize), ConstructorId>,
    primitives: FxHashMap<Primitive, Known>,
    /// The constant for each outline of a proposition.
    propositions: FxHashMap<Term, Operand>,
    /// Holds the reference to the number of the next key, if the program makes any.
    keys: Option<GlobalId>,
    exception_name: FunctionId,
}

pub fn erase(checked: &Checked, roots: &Roots) -> Result<Draft, Error> {
    let mut eraser = Eraser::new(checked);
    eraser.define_exceptions(roots);
    eraser.open(eraser.draft.program.start, None);
    for item in checked.items() {
        match item {
            Item::Value(binding) => eraser.top_level_value(binding),
            Item::Functions(group) if group.iter().any(|binding| is_lemma(&binding.value)) => {
                group.iter().for_each(|binding| eraser.top_level_value(binding));
            }
            Item::Functions(group) => eraser.bindings.extend(group.iter().map(|binding| (binding.variable, binding))),
            _ => {}
        }
    }
    eraser.finish_start(roots)?;
    while let Some((known, binding)) = eraser.pending.pop() {
        eraser.locals = FxHashMap::default();
        eraser.define(&known, &binding.value);
    }
    eraser.initialise_keys();
    Ok(eraser.draft)
}

impl<'a> Eraser<'a> {
    fn new(checked: &'a Checked) -> Eraser<'a> {
        let mut functions = PrimaryMap::new();
        let [start, describe_exception, exception_name] =
            ["start", "describeException", "exceptionName"].map(|name| functions.push(Function::new(name.into())));
        // The first constructor is that of `Operand::PADDING`.
        let mut constructors = PrimaryMap::new();
        let unset = constructors.push(Constructor { name: "_".into(), family: Family::Tuple, fields: Vec::new() });
        let program = Program {
            functions,
            datatypes: PrimaryMap::new(),
            constructors,
            globals: PrimaryMap::new(),
            statics: PrimaryMap::new(),
            exceptions: Exceptions {
                overflow: unset,
                div: unset,
                subscript: unset,
                size: unset,
                chr: unset,
                io: unset,
            },
            start,
            describe_exception,
            exports: Vec::new(),
            claim: None,
        };
        Eraser {
            draft: Draft::new(program),
            representations: Representations::new(checked.signature()),
            frames: Vec::new(),
            environments: Vec::new(),
            locals: FxHashMap::default(),
            top_level: FxHashMap::default(),
            bindings: FxHashMap::default(),
            pending: Vec::new(),
            tuples: FxHashMap::default(),
            cursor: None,
            partial: FxHashMap::default(),
            primitives: FxHashMap::default(),
            propositions: FxHashMap::default(),
            keys: None,
            exception_name,
        }
    }

    fn top_level_value(&mut self, binding: &'a Binding) {
        self.bindings.insert(binding.variable, binding);
        if is_function(&binding.value) {
            return;
        }
        self.locals = FxHashMap::default();
        let meaning = match self.bound_meaning(binding) {
            Meaning::Local(_, Datum::Word(operand @ Operand::Value(_))) => {
                let class = self.frame().function.class(operand);
                let global = self.draft.program.globals.push(Global { name: binding.name.clone(), class });
                self.emit(Operation::SetGlobal(global), &[operand], Class::Small);
                Meaning::Global(global)
            }
            other => other,
        };
        self.top_level.insert(binding.variable, meaning);
    }

    /// The kernel has checked that the variable is in scope.
    fn meaning(&mut self, variable: Variable) -> Meaning {
        if let Some(meaning) = self.locals.get(&variable).or_else(|| self.top_level.get(&variable)) {
            return meaning.clone();
        }
        let binding = self.bindings[&variable];
        let known = self.declare(binding.name.clone(), &binding.value, None);
        self.pending.push((known.clone(), binding));
        self.top_level.insert(variable, Meaning::Function(known.clone()));
        Meaning::Function(known)
    }

    fn bind(&mut self, variable: Variable, datum: Datum) {
        self.locals.insert(variable, Meaning::Local(self.depth(), datum));
    }
}
