//! What the modules of a program share, beyond what the kernel keeps.

use std::rc::Rc;

use lfml_kernel::builtin::{FALSE, TRUE};
use lfml_kernel::program::{Location, Variable};
use lfml_kernel::term::{Constant, Term};
use lfml_recon::{Workspace, head_constant};
use lfml_syntax::{FileId, Name, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::scope::{Interface, Kept, ModuleScope, Names};

#[derive(Default)]
pub struct Tables {
    pub records: FxHashMap<Constant, Rc<Record>>,
    /// By LF family.
    pub singletons: FxHashMap<Constant, Rc<Singleton>>,
    pub matches: FxHashMap<Location, MatchShape>,
    /// The source of each [`Location`].
    pub locations: Vec<Span>,
    /// The modules of the standard library that have been checked.
    pub library: FxHashMap<&'static str, Rc<Interface>>,
    pub list: Option<ListSyntax>,
    variables: u32,
}

/// A datatype with one curried constructor, whose fields have names.
#[derive(Debug)]
pub struct Record {
    pub ty: Constant,
    /// It binds the type's arguments in order and then the hidden indices, and takes the fields.
    pub constructor: Constant,
    pub fields: Vec<Name>,
    /// For an opaque record, the one file that may use its fields.
    pub sealed_in: Option<FileId>,
}

/// The run-time form of a first-order family `a I…`.
#[derive(Debug)]
pub struct Singleton {
    /// Of kind `{I…} [a I…] -> Type`.
    pub datatype: Constant,
    /// By LF constant. A constructor keeps every argument of its constant, implicit ones too.
    pub constructors: FxHashMap<Constant, Constant>,
    /// Of type `forall {I…} {X} {Y}. Kept [I…] [X] -> Kept [I…] [Y] -> Option (Eq [X] [Y])`.
    pub equality: Variable,
}

/// What `[]`, `::` and `#[…]` mean, whatever has shadowed their names.
#[derive(Clone, Copy)]
pub struct ListSyntax {
    pub list: Constant,
    pub nil: Constant,
    pub cons: Constant,
}

/// The syntax that a match came from.
#[derive(Clone, Debug)]
pub enum Construct {
    Case,
    Val,
    Lambda,
    Clauses(Symbol),
}

/// What it takes to show a missing case in the user's syntax.
#[derive(Clone, Debug)]
pub struct MatchShape {
    pub construct: Construct,
    /// The singletons that the arms test. They come first among the scrutinees.
    pub kept: Vec<Kept>,
    pub columns: Vec<ColumnShape>,
    /// For a match without arms: each constructor that is not ruled out, with the equations that it is stuck on.
    pub survivors: Vec<(Constant, Vec<String>)>,
    pub last_row: Option<Span>,
}

#[derive(Clone, Debug)]
pub enum ColumnShape {
    Value(Term),
    /// With the variable that holds its singleton, if it is kept.
    Index(Option<Variable>),
    /// An index in a lemma, with the type of its shape.
    Object(Term),
}

impl Tables {
    pub fn fresh_variable(&mut self) -> Variable {
        self.variables += 1;
        Variable(self.variables)
    }

    pub fn locate(&mut self, span: Span) -> Location {
        self.locations.push(span);
        Location(self.locations.len() as u32 - 1)
    }

    pub fn span(&self, location: Location) -> Option<Span> {
        self.locations.get(location.0 as usize).copied()
    }

    /// The record that a type in weak head normal form is.
    pub fn record_of(&self, shape: &Term) -> Option<Rc<Record>> {
        self.records.get(&head_constant(shape)?).cloned()
    }

    /// The module that `Name.` means in a file. The inner `None` is for an import that failed.
    pub fn module_named<'m>(&'m self, name: &str, scope: &'m ModuleScope) -> Option<Option<&'m Rc<Interface>>> {
        scope.aliases.get(name).map(Option::as_ref).or_else(|| self.library.get(name).map(Some))
    }

    /// How a file writes a constructor: qualified, if it is not in scope without. It cannot write a hidden one.
    pub fn constructor_path(&self, constructor: Constant, scope: &ModuleScope, space: &Workspace) -> Option<String> {
        let name = space.constant_name(constructor);
        let has = |names: &Names| names.constructors.get(name) == Some(&Some(constructor));
        if has(&scope.names) || [TRUE, FALSE].contains(&constructor) {
            return Some(name.to_owned());
        }
        let aliases = scope.aliases.iter().filter_map(|(alias, module)| Some((&**alias, module.as_ref()?)));
        let modules = aliases.chain(self.library.iter().map(|(name, module)| (*name, module)));
        let home = modules.filter(|(_, module)| has(&module.names)).map(|(alias, _)| alias).min()?;
        Some(format!("{home}.{name}"))
    }

    /// Forgets the constants from `first_dropped` on, and all but so many locations.
    pub fn truncate(&mut self, first_dropped: Constant, locations: usize) {
        self.records.retain(|ty, _| *ty < first_dropped);
        self.singletons.retain(|_, singleton| singleton.datatype < first_dropped);
        self.matches.retain(|location, _| (location.0 as usize) < locations);
        self.locations.truncate(locations);
    }
}
