//! Kept indices. `{!T : tp}` is `{T : tp}` followed by a value of `Kept [T]`, a derived singleton datatype.

mod derive;

use lfml_kernel::builtin::EQ;
use lfml_kernel::classifier_of;
use lfml_kernel::limits::deep;
use lfml_kernel::program::{Expr, Part, Variable};
use lfml_kernel::term::{Atom, Binder, Constant, Form, Term};
use lfml_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::declarations::Placeholder;
use crate::elaborator::{Elaborator, Result};
use crate::scope::Kept;
use crate::syntax::{applied, call, instantiate, lambda};
use crate::types::head_constant;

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

/// Why an index cannot be built at run time.
pub enum Unkept {
    Erased(Atom),
    Unknown(Atom),
    Other,
}

impl Elaborator<'_> {
    pub fn is_singleton(&self, ty: &Term) -> bool {
        head_constant(ty).is_some_and(|constant| self.space.facts(constant).singleton)
    }

    /// If what follows a binder starts with its singleton: that type, and the rest.
    pub fn split_kept(&self, body: &Term) -> Option<(Term, Term)> {
        match body.form() {
            Form::Arrow(first, rest) | Form::Field(first, rest) if self.is_singleton(first) => {
                Some((first.clone(), rest.clone()))
            }
            _ => None,
        }
    }

    pub fn keeps_an_index(&self, binder: &Term) -> bool {
        matches!(binder.form(), Form::Bind { body, .. } if self.split_kept(body).is_some())
    }

    /// Takes the singleton as a parameter, if `body` starts with one, and elaborates the rest with it in scope.
    pub fn receive_singleton(
        &mut self,
        body: &Term,
        inside: impl FnOnce(&mut Self, &Term) -> Result<Expr>,
    ) -> Result<Expr> {
        let Some((ty, rest)) = self.split_kept(body) else { return inside(self, body) };
        let variable = self.fresh_variable();
        self.locals.kept.push_front_mut(Kept { variable, ty: ty.clone() });
        Ok(lambda(variable, ty, inside(self, &rest)?))
    }

    /// The type of the singleton of `index`, which has this classifier. It derives the datatype when first asked.
    pub fn singleton_type(&mut self, classifier: &Term, index: Term, span: Span) -> Result<Term> {
        let family = self.space.whnf(classifier);
        let singleton = self.derive_singleton(&family, span)?;
        Ok(applied(singleton.datatype, family.spine().1.iter().cloned().chain([index])))
    }

    pub fn singleton_constructor(&self, constant: Constant) -> Option<Constant> {
        self.singletons.values().find_map(|singleton| singleton.constructors.get(&constant).copied())
    }

    /// The singleton type of an index whose family has been kept somewhere.
    fn known_singleton_type(&self, index: &Term) -> Option<(&Singleton, Term, Term)> {
        let family = self.space.whnf(&classifier_of(&self.space, index).ok()?);
        let singleton = self.singletons.get(&head_constant(&family)?)?;
        Some((singleton, applied(singleton.datatype, family.spine().1.iter().cloned().chain([index.clone()])), family))
    }

    /// The innermost variable that holds this index.
    pub fn kept_variable(&self, index: &Term) -> Option<Kept> {
        if self.locals.kept.is_empty() { None } else { self.variable_of_type(&self.known_singleton_type(index)?.1) }
    }

    fn variable_of_type(&self, ty: &Term) -> Option<Kept> {
        let same_family = |kept: &&Kept| head_constant(&kept.ty) == head_constant(ty);
        self.locals.kept.iter().filter(same_family).find(|kept| self.are_equal(&kept.ty, ty)).cloned()
    }

    /// A stand-in for the value of a singleton type, to be built when the declaration's unknowns are solved.
    pub fn singleton_later(&mut self, ty: Term, span: Span) -> Expr {
        let variable = self.fresh_variable();
        let (locals, refinement) = (self.locals.clone(), self.space.refinement().clone());
        self.draft.placeholders.push(Placeholder::singleton(variable, ty, locals, refinement, span));
        Expr::Variable(variable)
    }

    pub fn singleton_now(&mut self, ty: &Term, span: Span) -> Result<Expr> {
        self.build(ty, span).map_err(|unkept| {
            let index = ty.spine().1.last().map(|index| self.show_lf(index)).unwrap_or_default();
            let label = format!("this needs `{index}` at run time");
            let error = match unkept {
                Unkept::Erased(atom) => {
                    let name = &self.space.info(atom).name;
                    self.explain_erased(
                        Diagnostic::error(span, format!("`{name}` is erased, so it cannot be kept here")).label(label),
                        atom,
                    )
                }
                Unkept::Unknown(meta) => self.unsolved_index(meta),
                Unkept::Other if self.search.exhausted_at.is_some() => return self.fail(),
                Unkept::Other => {
                    Diagnostic::error(span, "a kept index must be built from constants and kept indices").label(label)
                }
            };
            self.error(error)
        })
    }

    /// Reuses a variable where one holds the index, and otherwise applies constructors.
    fn build(&mut self, ty: &Term, span: Span) -> std::result::Result<Expr, Unkept> {
        self.within_work_limit(span).map_err(|_| Unkept::Other)?;
        let index = self.space.whnf(ty.spine().1.last().ok_or(Unkept::Other)?);
        if index.as_constant().is_none()
            && let Some(kept) = self.variable_of_type(ty)
        {
            return Ok(Expr::Variable(kept.variable));
        }
        let Some(constructor) = head_constant(&index).and_then(|constant| self.singleton_constructor(constant)) else {
            return Err(match index.head().as_atom() {
                Some(atom) if self.space.info(atom).is_unsolved() => Unkept::Unknown(atom),
                Some(atom) => Unkept::Erased(atom),
                None => Unkept::Other,
            });
        };
        let (mut rest, mut parts) = (self.classifier(constructor), Vec::new());
        for argument in index.spine().1 {
            let (_, body) = rest.as_bind(Binder::Forall).ok_or(Unkept::Other)?;
            let (singleton, later) = self.split_kept(&body.instantiate(argument)).ok_or(Unkept::Other)?;
            parts.extend([Part::Static(argument.clone()), Part::Value(deep(|| self.build(&singleton, span))?)]);
            rest = later;
        }
        Ok(Expr::Construct(constructor, parts))
    }

    /// The call that compares two kept indices, and the equation that it proves when it returns `Some`.
    pub fn kept_equality(
        &mut self,
        left: &Term,
        right: &Term,
        span: Span,
    ) -> std::result::Result<(Expr, Term), Unkept> {
        let erased = |index: &Term| self.space.whnf(index).head().as_atom().map_or(Unkept::Other, Unkept::Erased);
        let (singleton, right_type, family) = self.known_singleton_type(right).ok_or_else(|| erased(right))?;
        let indices = || family.spine().1.iter().cloned();
        let left_type = applied(singleton.datatype, indices().chain([left.clone()]));
        let equality = instantiate(Expr::Variable(singleton.equality), indices().chain([left.clone(), right.clone()]));
        let (right_value, left_value) = (self.build(&right_type, span)?, self.build(&left_type, span)?);
        Ok((call(equality, [left_value, right_value]), applied(EQ, [family.clone(), left.clone(), right.clone()])))
    }

    pub fn explain_erased(&self, error: Diagnostic, atom: Atom) -> Diagnostic {
        let info = self.space.info(atom);
        let classifier = self.show_lf(&info.classifier);
        let binder = self.locals.indices.get(&info.name).map_or(info.span, |(_, span)| *span);
        let error = match error.span == Some(binder) {
            true => error,
            false => error.secondary(binder, format!("`{}` is bound here, and is erased", info.name)),
        };
        error.help(format!(
            "to keep it, write its binder with `!` in the type that declares it: `{{!{} : {classifier}}}` or `![{classifier}]`",
            info.name
        ))
    }
}
