//! What names mean: in a module, and inside one of its declarations.

use std::path::PathBuf;
use std::rc::Rc;

use lfml_kernel::program::{Expr, Variable};
use lfml_kernel::term::{Atom, Constant, Term};
use lfml_recon::LfScope;
use lfml_syntax::ml::Path;
use lfml_syntax::{FileId, Name, Span, Symbol};
use rpds::RedBlackTreeMap;
use rustc_hash::FxHashMap;

use crate::elaborator::{Elaborator, Result};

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
}

impl ValueName {
    pub fn monomorphic(variable: Variable, ty: Term, span: Span) -> ValueName {
        ValueName { expr: Expr::Variable(variable), ty, implicit: 0, span: Some(span) }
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

#[derive(Clone, Debug, Default)]
pub struct Names {
    pub values: Table<ValueName>,
    pub constructors: Table<Constant>,
    pub types: Table<TypeName>,
    /// The latest record that has a field of each name.
    pub fields: Table<Constant>,
}

impl Names {
    pub fn extend(&mut self, other: &Names) {
        self.values.extend(other.values.clone());
        self.constructors.extend(other.constructors.clone());
        self.types.extend(other.types.clone());
        self.fields.extend(other.fields.clone());
    }
}

/// What a file offers to those that import it.
#[derive(Debug, Default)]
pub struct Module {
    pub names: Names,
    pub lf: LfScope,
    /// Names that it declares and does not export.
    pub hidden: FxHashMap<Symbol, Span>,
    /// A part of it could not be read.
    pub incomplete: bool,
}

/// The file being elaborated.
#[derive(Default)]
pub struct ModuleScope {
    pub file: FileId,
    pub path: PathBuf,
    pub is_root: bool,
    pub is_library: bool,
    pub names: Names,
    pub lf: LfScope,
    pub aliases: Table<Rc<Module>>,
    /// The modules imported without an alias.
    pub opened: Vec<Rc<Module>>,
    /// An import failed, so an unknown name may be one of its own.
    pub incomplete: bool,
    /// The indices that top-level patterns have named, which are in scope nowhere.
    pub closed_indices: Vec<Symbol>,
    pub exports: Module,
}

/// An index whose singleton is in a variable.
#[derive(Clone, Debug)]
pub struct Kept {
    pub variable: Variable,
    /// The singleton type, whose last argument is the index.
    pub ty: Term,
}

/// The names bound inside a declaration. A clone takes constant time.
#[derive(Clone, Default)]
pub struct Locals {
    pub values: RedBlackTreeMap<Symbol, Option<ValueName>>,
    /// Each type variable with its kind.
    pub type_variables: RedBlackTreeMap<Symbol, (Term, Term)>,
    pub indices: RedBlackTreeMap<Symbol, (Term, Span)>,
    /// The name under which messages show each index variable, the unnamed ones too.
    pub shown: RedBlackTreeMap<Symbol, Atom>,
    /// Innermost first.
    pub kept: rpds::List<Kept>,
    /// The innermost enclosing function that has no signature.
    pub unsigned: Option<Name>,
    /// The text in which a name bound now can be used.
    pub extent: Span,
    /// A pattern above was rejected, so the types in scope may be wrong.
    pub tainted: bool,
}

/// One of the three ML name spaces.
pub struct Space<T> {
    pub noun: &'static str,
    pub table: fn(&Names) -> &Table<T>,
}

pub const VALUES: Space<ValueName> = Space { noun: "variable", table: |names| &names.values };
const CONSTRUCTORS: Space<Constant> = Space { noun: "constructor", table: |names| &names.constructors };
const TYPES: Space<TypeName> = Space { noun: "type", table: |names| &names.types };

impl Elaborator<'_> {
    pub fn find_value(&mut self, path: &Path) -> Result<ValueName> {
        let value = match self.locals.values.get(&path.name.text).filter(|_| path.module.is_none()) {
            Some(local) => local.clone().ok_or_else(|| self.fail())?,
            None => self.find(path, VALUES)?,
        };
        self.mention(&path.name, &value.ty, value.implicit, value.span);
        Ok(value)
    }

    pub fn find_constructor(&mut self, path: &Path) -> Result<Constant> {
        let constructor = self.find(path, CONSTRUCTORS)?;
        self.mention_constant(&path.name, constructor);
        Ok(constructor)
    }

    pub fn find_type(&mut self, path: &Path) -> Result<TypeName> {
        let ty = self.find(path, TYPES)?;
        self.mention(&path.name, &ty.kind, ty.implicit, ty.span);
        Ok(ty)
    }

    fn find<T: Clone>(&mut self, path: &Path, space: Space<T>) -> Result<T> {
        let module = path.module.as_ref().map(|name| self.find_module(name)).transpose()?;
        let names = module.as_ref().map_or(&self.module.names, |module| &module.names);
        match (space.table)(names).get(&path.name.text) {
            Some(Some(meaning)) => Ok(meaning.clone()),
            None if module.is_some() || !self.module.incomplete => {
                let error = self.unknown_name(path, module.as_deref(), &space);
                Err(self.certain_error(error))
            }
            _ => Err(self.fail()),
        }
    }

    pub fn bind_value(&mut self, name: &Name, value: Option<ValueName>) {
        if let Some(value) = &value {
            self.mention_local(name, value);
        }
        self.locals.values.insert_mut(name.text.clone(), value);
    }

    /// Gives the user's name to an index. A variable that has no such name yet is shown by it from now on.
    pub fn bind_index(&mut self, name: &Name, index: Term) {
        if &*name.text == "_" {
            return;
        }
        if let Some(atom) = self.space.whnf(&index).as_atom() {
            let current = self.space.info(atom).name.clone();
            let is_shown = self.locals.shown.get(&current) == Some(&atom);
            if !(is_shown && self.locals.indices.contains_key(&current)) {
                if is_shown {
                    self.locals.shown.remove_mut(&current);
                }
                self.show_as(atom, name.text.clone());
            }
        }
        self.mention_index(name, &index);
        self.locals.indices.insert_mut(name.text.clone(), (index, name.span));
    }

    fn show_as(&mut self, atom: Atom, name: Symbol) {
        let displaced = self.locals.shown.get(&name).copied().filter(|other| *other != atom);
        self.space.rename(atom, name.clone());
        self.locals.shown.insert_mut(name, atom);
        if let Some(other) = displaced {
            self.show_distinctly(other);
        }
    }

    /// A variable that stands for a binder of a type, shown by a name that nothing else in scope has.
    pub fn fresh_variable_for(&mut self, name: &str, classifier: Term, span: Span) -> Atom {
        let atom = self.space.fresh_rigid(if name == "_" { "X" } else { name }, classifier, span);
        self.show_distinctly(atom);
        atom
    }

    pub fn show_distinctly(&mut self, atom: Atom) {
        let wanted = self.space.info(atom).name.clone();
        let stem = wanted.trim_end_matches(|letter: char| letter.is_ascii_digit());
        // The last number is free however many variables are in scope, so the search is short.
        let numbers = (1..10).chain(self.locals.shown.size()..);
        let mut names = std::iter::once(wanted.clone()).chain(numbers.map(|number| format!("{stem}{number}").into()));
        let name = names.find(|name| !self.locals.shown.contains_key(name)).unwrap_or(wanted.clone());
        self.space.rename(atom, name.clone());
        self.locals.shown.insert_mut(name, atom);
    }
}
