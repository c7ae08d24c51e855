//! Looking names up, binding them, and noting each for an editor.

use std::rc::Rc;

use lfml_kernel::classifier_of;
use lfml_kernel::program::Expr;
use lfml_kernel::term::{Atom, Constant, Term};
use lfml_syntax::ml::Path;
use lfml_syntax::{Name, Span, Symbol};

use super::{Inference, Result};
use crate::errors::{NameError, Repetition};
use crate::facts::{Meaning, Mention};
use crate::output::NameKind;
use crate::scope::{Interface, NameSpace, Names, Table, TypeName, ValueName};
use crate::syntax::repeated;
use crate::tables::ListSyntax;

impl Inference<'_> {
    pub fn find_value(&mut self, path: &Path) -> Result<ValueName> {
        let value = match self.locals.values.get(&path.name.text).filter(|_| path.module.is_none()) {
            Some(local) => local.clone().ok_or_else(|| self.fail())?,
            None => self.find(path, NameSpace::Values, |names| &names.values)?,
        };
        if value.is_being_inferred {
            self.note_recursive_call(&value.ty);
        }
        self.mention(&path.name, &value.ty, value.implicit, value.span);
        if !self.locals.is_in_lemma {
            return Ok(value);
        }
        self.allow_variable(&value.ty, path.span())?;
        Ok(ValueName { expr: Expr::At(self.tables.locate(path.span()), value.expr.into()), ..value })
    }

    pub fn find_constructor(&mut self, path: &Path) -> Result<Constant> {
        let constructor = self.find(path, NameSpace::Constructors, |names| &names.constructors)?;
        self.note(Mention::new(path.name.span, self.space.facts(constructor).span, Meaning::Constant(constructor)));
        Ok(constructor)
    }

    pub fn find_type(&mut self, path: &Path) -> Result<TypeName> {
        let ty = match self.own_types.get(&path.name.text).cloned().flatten().filter(|_| path.module.is_none()) {
            Some(own) => own,
            None => self.find(path, NameSpace::Types, |names| &names.types)?,
        };
        self.mention(&path.name, &ty.kind, ty.implicit, ty.span);
        Ok(ty)
    }

    fn find<T: Clone>(&mut self, path: &Path, space: NameSpace, table: fn(&Names) -> &Table<T>) -> Result<T> {
        let module = path.module.as_ref().map(|name| self.find_module(name)).transpose()?;
        let names = module.as_ref().map_or(&self.module.names, |module| &module.names);
        match table(names).get(&path.name.text) {
            Some(Some(meaning)) => Ok(meaning.clone()),
            None if module.is_some() || !self.module.incomplete => {
                Err(self.certain_error(path.name.span, NameError::Unknown(path.clone(), space)))
            }
            _ => Err(self.fail()),
        }
    }

    fn find_module(&mut self, Name { text, span }: &Name) -> Result<Rc<Interface>> {
        if &**text == "Primitive" && !self.module.is_library && !self.module.aliases.contains_key(text) {
            return Err(self.certain_error(*span, NameError::Primitive));
        }
        match self.tables.module_named(text, self.module) {
            Some(Some(module)) => Ok(module.clone()),
            None if !self.module.incomplete => Err(self.certain_error(*span, NameError::UnknownModule(text.clone()))),
            _ => Err(self.fail()),
        }
    }

    /// A value of the library that some syntax stands for.
    pub fn library_value(&mut self, module: &str, name: &str) -> Result<ValueName> {
        let value = self.tables.library.get(module).and_then(|module| module.names.values.get(name)?.clone());
        value.ok_or_else(|| self.fail())
    }

    pub fn list_syntax(&mut self) -> Result<ListSyntax> {
        self.tables.list.ok_or_else(|| self.fail())
    }

    pub fn require_distinct<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>, place: Repetition) -> Result<()> {
        let Some((first, second)) = repeated(names) else { return Ok(()) };
        Err(self.certain_error(second.span, NameError::Repeated(place, first.clone())))
    }

    pub fn bind_value(&mut self, name: &Name, value: Option<ValueName>) {
        if let Some(value) = &value {
            self.mention_binding(NameKind::Value, name, &value.ty, value.implicit);
        }
        self.locals.values.insert_mut(name.text.clone(), value);
    }

    /// Binds a type variable or an index variable, as its spelling says.
    pub fn bind_static(&mut self, name: &Name, term: Term, classifier: &Term) {
        if !name.text.starts_with('\'') {
            return self.bind_index(name, term);
        }
        if let Some(atom) = term.as_atom() {
            self.space.rename(atom, name.text.clone());
        }
        self.mention(name, classifier, 0, Some(name.span));
        let variable = TypeName { term, kind: classifier.clone(), implicit: 0, span: Some(name.span) };
        self.locals.type_variables.insert_mut(name.text.clone(), variable);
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
        if self.serves_editor
            && let Ok(classifier) = classifier_of(&*self.space, &index)
        {
            self.mention_binding(NameKind::Index, name, &classifier, 0);
        }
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

    /// Notes that `name` is bound at `definition`, and has this type or kind.
    pub fn mention(&mut self, name: &Name, ty: &Term, implicit: usize, definition: Option<Span>) {
        if self.serves_editor {
            self.note(Mention::new(name.span, definition, self.typed(ty, implicit)));
        }
    }

    pub fn mention_field(&mut self, name: &Name, ty: &Term, definition: Span) {
        self.note(Mention { is_field: true, ..Mention::new(name.span, Some(definition), self.typed(ty, 0)) });
    }

    fn mention_binding(&mut self, kind: NameKind, name: &Name, ty: &Term, implicit: usize) {
        if self.serves_editor {
            let mention = Mention::new(name.span, Some(name.span), self.typed(ty, implicit));
            self.note(Mention { local: Some((kind, self.locals.extent)), ..mention });
        }
    }

    fn typed(&self, ty: &Term, implicit: usize) -> Meaning {
        Meaning::Typed { ty: ty.clone(), implicit, refinement: self.space.refinement().clone() }
    }

    fn note(&mut self, mention: Mention) {
        if self.serves_editor {
            self.draft.mentions.push_front_mut(mention);
        }
    }
}
