//! Names that a type uses without binding them: in signatures, in annotations and in patterns.

use lfml_kernel::term::{Atom, Binder, Term};
use lfml_recon::proper_kind;
use lfml_syntax::ml::{Type, TypeForm};
use lfml_syntax::{Name, Span};

use super::{Quantifier, quantify};
use crate::errors::{NameError, TypeError, Warning};
use crate::infer::{Inference, Result};
use crate::syntax::binder_name;

/// What an upper-case name or a type variable means when it is not in scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    Error,
    /// A variable, bound implicitly at the outside.
    Implicit,
    /// The same for an upper-case name, and an error for a type variable.
    ImplicitIndex,
    /// Whatever unification finds.
    Inferred,
}

/// The free names of a type, or of several pieces of text that share them.
pub struct Free {
    pub unknown: Unknown,
    /// The level of the new variables, which is outside any binder in the type.
    pub level: u32,
    pub variables: Vec<(Name, Atom)>,
    /// Kinds that are `Type` unless a use says otherwise.
    kinds: Vec<Term>,
    /// The names of the index components of tuples in the type, in scope or not.
    pub(super) components: Vec<Name>,
    /// The types written `_`.
    pub blanks: Vec<Term>,
}

impl Free {
    pub fn adopt_kinds(&mut self, other: Free) {
        self.kinds.extend(other.kinds);
    }

    pub fn get(&self, name: &str) -> Option<Atom> {
        self.variables.iter().find(|(known, _)| &*known.text == name).map(|(_, atom)| *atom)
    }
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub ty: Term,
    pub implicit: usize,
    /// What the body may call each leading `forall`.
    pub names: Vec<Option<Name>>,
}

impl Signature {
    /// The type that was inferred for a declaration.
    pub fn inferred(quantifiers: &[Quantifier], body: Term) -> Signature {
        Signature { ty: quantify(Binder::Forall, quantifiers, body), implicit: quantifiers.len(), names: Vec::new() }
    }
}

/// The names of the `forall`s with which a type starts.
fn leading_names(mut ty: &Type) -> Vec<Option<Name>> {
    let mut names = Vec::new();
    while let TypeForm::Forall(_, body) | TypeForm::Lemma(body) = &ty.form {
        if let TypeForm::Forall(binders, _) = &ty.form {
            names.extend(binders.iter().map(binder_name).cloned().map(Some));
        }
        ty = body;
    }
    names
}

impl Inference<'_> {
    pub fn free(&self, unknown: Unknown) -> Free {
        Free {
            unknown,
            level: self.space.level(),
            variables: Vec::new(),
            kinds: Vec::new(),
            components: Vec::new(),
            blanks: Vec::new(),
        }
    }

    pub(super) fn fresh_kind(&mut self, span: Span, free: &mut Free) -> Term {
        let level = self.space.set_level(free.level);
        let kind = self.space.fresh_kind(span);
        self.space.set_level(level);
        free.kinds.push(kind.clone());
        kind
    }

    /// Keeps the unknown kinds open for a later use to decide.
    pub fn pin_kinds(&mut self, free: &Free) {
        let level = self.space.level();
        for meta in self.space.unsolved(&free.kinds) {
            if self.space.stands_for_kind(meta) {
                self.space.set_atom_level(meta, level);
            }
        }
    }

    pub fn default_kinds(&mut self, free: &mut Free) {
        for meta in self.space.unsolved(&std::mem::take(&mut free.kinds)) {
            if self.space.stands_for_kind(meta) {
                self.space.assign(meta, proper_kind());
            }
        }
    }

    /// A type variable with its kind.
    pub(super) fn type_variable(&mut self, name: Name, free: &mut Free) -> Result<(Term, Term)> {
        if let Some(bound) = self.locals.type_variables.get(&name.text).cloned() {
            self.mention(&name, &bound.kind, 0, bound.span);
            return Ok((bound.term, bound.kind));
        }
        let annotated = self.draft.annotation_variables.iter().find(|(known, _)| known.text == name.text);
        let atom = match (annotated.map(|(_, atom)| *atom).or(free.get(&name.text)), free.unknown) {
            (Some(atom), _) => atom,
            (None, Unknown::Error | Unknown::ImplicitIndex) => {
                return Err(self.certain_error(name.span, NameError::UnknownTypeVariable(name.text)));
            }
            (None, unknown) => {
                let kind = self.fresh_kind(name.span, free);
                let level = self.space.set_level(free.level);
                let atom = match unknown {
                    Unknown::Implicit => self.space.fresh_rigid(name.text.clone(), kind, name.span),
                    _ => self.space.fresh_meta(name.text.clone(), kind, name.span),
                };
                self.space.set_level(level);
                free.variables.push((name.clone(), atom));
                atom
            }
        };
        let (kind, first_use) = (self.space.info(atom).classifier.clone(), self.space.info(atom).span);
        self.mention(&name, &kind, 0, Some(first_use));
        Ok((Term::atom(atom), kind))
    }

    /// A free variable that is spelt like a tuple component elsewhere in its type was probably meant to be that one.
    pub fn warn_of_namesakes(&mut self, free: &Free) {
        for (name, _) in &free.variables {
            if let Some(binder) = free.components.iter().find(|binder| binder.text == name.text) {
                self.report(name.span, Warning::Namesake { name: name.text.clone(), binder: binder.span });
            }
        }
    }

    /// Elaborates a signature, and binds its free variables at the outside.
    pub fn signature(&mut self, written: &Type) -> Result<Signature> {
        let (body, mut free) = self.deeper(|this| {
            let mut free = this.free(Unknown::Implicit);
            (this.proper_type(written, &mut free), free)
        });
        self.default_kinds(&mut free);
        self.warn_of_namesakes(&free);
        let body = body?;
        self.pin(&free.blanks);
        if self.space.level() == 0 {
            self.settle_equations()?;
        }
        let quantifiers = self.generalize(std::slice::from_ref(&body))?;
        let name_of = |quantifier: &Quantifier| free.variables.iter().find(|(_, atom)| *atom == quantifier.atom);
        let implicit_names = quantifiers.iter().map(|quantifier| name_of(quantifier).map(|(name, _)| name.clone()));
        let names = implicit_names.chain(leading_names(written)).collect();
        Ok(Signature { names, ..Signature::inferred(&quantifiers, self.space.zonk(&body)) })
    }

    /// Elaborates the type in `(e : t)`.
    pub fn annotation(&mut self, written: &Type) -> Result<Signature> {
        let mut free = self.free(Unknown::Inferred);
        let ty = self.proper_type(written, &mut free);
        self.default_kinds(&mut free);
        for variable in free.variables.into_iter().filter(|(name, _)| name.text.starts_with('\'')) {
            self.draft.annotation_variables.push_front_mut(variable);
        }
        Ok(Signature { ty: ty?, implicit: 0, names: leading_names(written) })
    }

    /// Ends the scope of the type variables that annotations have introduced beyond the first `outer`.
    /// Each promised that any type would do, so it must still be a variable, and not the same as another.
    pub fn close_annotation_variables(&mut self, outer: usize) {
        if self.space.level() == 0 {
            self.decide_all();
        }
        let mut closed: Vec<(Name, Term)> = Vec::new();
        while self.draft.annotation_variables.len() > outer
            && let Some((name, atom)) = self.draft.annotation_variables.first().cloned()
        {
            self.draft.annotation_variables.drop_first_mut();
            let ty = self.space.whnf(&Term::atom(atom));
            let variable = name.text.clone();
            let error = match closed.iter().find(|(_, other)| *other == ty) {
                Some((other, _)) => Some(TypeError::SameVariable { variable, other: other.text.clone() }),
                None => ty.as_atom().is_none().then(|| TypeError::NotAnyType { variable, meaning: ty.clone() }),
            };
            if let Some(error) = error.filter(|_| self.draft.failures == 0) {
                self.error(name.span, error);
            }
            closed.push((name, ty));
        }
    }
}
