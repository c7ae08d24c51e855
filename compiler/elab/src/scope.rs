//! What names mean: in a module, and inside one of its declarations.

use std::cell::Cell;
use std::rc::Rc;

use lfml_kernel::program::{Expr, Variable};
use lfml_kernel::term::{Atom, Constant, Term};
use lfml_recon::{LfScope, Workspace};
use lfml_syntax::{FileId, Name, Span, Symbol};
use rpds::RedBlackTreeMap;
use rustc_hash::FxHashMap;

/// `None` stands for a name whose declaration was rejected: using it is no new error.
pub type Table<T> = FxHashMap<Symbol, Option<T>>;

#[derive(Clone, Debug)]
pub struct ValueName {
    /// A variable or a primitive.
    pub expr: Expr,
    pub ty: Term,
    /// How many of the type's leading `forall`s the user did not write.
    pub implicit: usize,
    pub span: Option<Span>,
    /// Set for a function inside its own group, while the group's types are being inferred.
    pub is_being_inferred: bool,
}

impl ValueName {
    pub fn new(expr: Expr, ty: Term, implicit: usize, span: Option<Span>) -> ValueName {
        ValueName { expr, ty, implicit, span, is_being_inferred: false }
    }

    pub fn monomorphic(variable: Variable, ty: Term, span: Span) -> ValueName {
        ValueName::new(Expr::Variable(variable), ty, 0, Some(span))
    }
}

#[derive(Clone, Debug)]
pub struct TypeName {
    pub term: Term,
    pub kind: Term,
    /// How many leading arguments are never written.
    pub implicit: usize,
    pub span: Option<Span>,
}

impl TypeName {
    pub fn of(constant: Constant, space: &Workspace) -> TypeName {
        let (facts, kind) = (space.facts(constant), space.declared_classifier(constant));
        TypeName { term: Term::constant(constant), kind, implicit: facts.implicit as usize, span: facts.span }
    }
}

/// One of the three ML name spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameSpace {
    Values,
    Constructors,
    Types,
}

#[derive(Clone, Debug, Default)]
pub struct Names {
    pub values: Table<ValueName>,
    pub constructors: Table<Constant>,
    pub types: Table<TypeName>,
    /// The records that have a field of each name, the latest last.
    pub fields: FxHashMap<Symbol, Vec<Option<Constant>>>,
}

impl Names {
    pub fn extend(&mut self, other: &Names) {
        self.values.extend(other.values.iter().map(|(name, value)| (name.clone(), value.clone())));
        self.constructors.extend(other.constructors.iter().map(|(name, constant)| (name.clone(), *constant)));
        self.types.extend(other.types.iter().map(|(name, ty)| (name.clone(), ty.clone())));
        for (name, records) in &other.fields {
            self.fields.entry(name.clone()).or_default().extend(records);
        }
    }

    /// The names of one space, in no order.
    pub fn spellings(&self, space: NameSpace) -> Vec<&str> {
        match space {
            NameSpace::Values => self.values.keys().map(|name| &**name).collect(),
            NameSpace::Constructors => self.constructors.keys().map(|name| &**name).collect(),
            NameSpace::Types => self.types.keys().map(|name| &**name).collect(),
        }
    }
}

/// What a file offers to those that import it.
#[derive(Debug, Default)]
pub struct Interface {
    pub names: Names,
    pub lf: LfScope,
    /// Names that it declares and does not export.
    pub hidden: FxHashMap<Symbol, Span>,
    /// A part of it could not be read.
    pub incomplete: bool,
    /// It, or a module that it imports, is rejected.
    pub has_errors: bool,
    /// It, or a module that it imports, has a `val` that names nothing, and so runs for its effect.
    pub has_effects: bool,
}

impl Interface {
    /// Whether an import of it brings this name, of any kind.
    pub fn offers(&self, name: &str) -> bool {
        let Names { values, constructors, types, fields } = &self.names;
        values.contains_key(name)
            || constructors.contains_key(name)
            || types.contains_key(name)
            || fields.contains_key(name)
            || self.lf.declares(name)
    }
}

/// The names that the next declaration of a file can use.
#[derive(Debug, Default)]
pub struct ModuleScope {
    pub file: FileId,
    pub is_library: bool,
    pub names: Names,
    pub lf: LfScope,
    pub aliases: Table<Rc<Interface>>,
    /// The modules imported without an alias.
    pub opened: Vec<Rc<Interface>>,
    /// An import failed, so an unknown name may be one of its own.
    pub incomplete: bool,
    /// The indices that top-level patterns have named, which are in scope nowhere.
    pub closed_indices: Vec<Symbol>,
    /// How often all of the names have been searched for one to suggest.
    pub spelling_searches: Cell<usize>,
}

/// An index whose singleton is in a variable.
#[derive(Clone, Debug)]
pub struct Kept {
    pub variable: Variable,
    /// The singleton type, whose last argument is the index.
    pub ty: Term,
}

/// The names bound inside a declaration. A clone takes constant time.
#[derive(Clone, Debug, Default)]
pub struct Locals {
    pub values: RedBlackTreeMap<Symbol, Option<ValueName>>,
    pub type_variables: RedBlackTreeMap<Symbol, TypeName>,
    pub indices: RedBlackTreeMap<Symbol, (Term, Span)>,
    /// The name under which messages show each index variable, the unnamed ones too.
    pub shown: RedBlackTreeMap<Symbol, Atom>,
    /// Innermost first. In a lemma, these are the shapes of the latest row of patterns.
    pub kept: rpds::List<Kept>,
    /// The functions whose bodies this place is in, innermost first.
    pub enclosing: rpds::List<Symbol>,
    /// The innermost enclosing function, if it has no signature.
    pub unsigned: Option<Name>,
    /// The text in which a name bound now can be used.
    pub extent: Span,
    /// A pattern above was rejected, so the types in scope may be wrong and an error here goes unreported.
    pub follows_error: bool,
    pub is_in_lemma: bool,
    /// This place is checked once for each side of an or-pattern, so a case that one side rules out is no mistake.
    pub is_repeated: bool,
}

impl Locals {
    /// Gives the variables in scope the names that they had when these locals were current.
    pub fn restore_names(&self, space: &mut Workspace) {
        self.shown.iter().for_each(|(name, atom)| space.rename(*atom, name.clone()));
    }
}
