//! Kept indices. `{!T : tp}` is `{T : tp}` followed by a value of `Kept [T]`, a derived singleton datatype.

mod derive;

use lfml_kernel::builtin::{EQ, NAT, NAT_TYPE};
use lfml_kernel::classifier_of;
use lfml_kernel::limits::deep;
use lfml_kernel::program::{Expr, Literal, Part};
use lfml_kernel::term::{Atom, Binder, Constant, Form, Term};
use lfml_recon::head_constant;
use lfml_syntax::{Span, lf};

use super::types::Unknown;
use super::{Inference, Result};
use crate::errors::{KeptError, TypeError};
use crate::scope::Kept;
use crate::syntax::{applied, call, instantiate, lambda};
use crate::tables::Singleton;

/// Why an index cannot be built at run time.
pub enum Unkept {
    Erased(Atom),
    Unknown(Atom),
    Other,
}

impl Inference<'_> {
    /// Takes the singleton as a parameter, if `body` starts with one, and elaborates the rest with it in scope.
    pub fn receive_singleton(
        &mut self,
        body: &Term,
        inside: impl FnOnce(&mut Self, &Term) -> Result<Expr>,
    ) -> Result<Expr> {
        let Some((ty, rest)) = self.space.split_kept(body) else { return inside(self, body) };
        let variable = self.tables.fresh_variable();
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
        self.tables.singletons.values().find_map(|singleton| singleton.constructors.get(&constant).copied())
    }

    /// The singleton type of an index whose family has been kept somewhere.
    fn known_singleton_type(&self, index: &Term) -> Option<(&Singleton, Term, Term)> {
        let family = self.space.whnf(&classifier_of(&*self.space, index).ok()?);
        let singleton = self.tables.singletons.get(&head_constant(&family)?)?;
        Some((singleton, applied(singleton.datatype, family.spine().1.iter().cloned().chain([index.clone()])), family))
    }

    /// The innermost variable that holds this index.
    pub fn kept_variable(&self, index: &Term) -> Option<Kept> {
        if self.locals.kept.is_empty() { None } else { self.variable_of_type(&self.known_singleton_type(index)?.1) }
    }

    fn variable_of_type(&self, ty: &Term) -> Option<Kept> {
        let same_family = |kept: &&Kept| head_constant(&kept.ty) == head_constant(ty);
        self.locals.kept.iter().filter(same_family).find(|kept| self.space.are_equal(&kept.ty, ty)).cloned()
    }

    pub fn singleton_now(&mut self, ty: &Term, span: Span) -> Result<Expr> {
        let index = ty.spine().1.last().unwrap_or(ty).clone();
        self.build(ty, span).map_err(|unkept| match unkept {
            Unkept::Erased(variable) => {
                self.error(span, KeptError::Erased { index, variable, can_be_kept: self.can_be_kept(variable) })
            }
            Unkept::Unknown(meta) => self.error(self.space.info(meta).span, TypeError::Unsolved(meta)),
            Unkept::Other if self.is_exhausted() => self.fail(),
            Unkept::Other => self.error(span, KeptError::NotBuiltFromConstants(index)),
        })
    }

    /// `[M]` where a `Nat` is due.
    pub fn kept_as_number(&mut self, text: &lf::Term, expected: &Term, span: Span) -> Result<Expr> {
        let nat = Term::constant(NAT);
        let index = self.check_lf(text, &nat, &mut self.free(Unknown::Error))?;
        self.expect(&applied(NAT_TYPE, [index.clone()]), expected, span)?;
        let singleton = self.singleton_type(&nat, index, span)?;
        Ok(Expr::Convert(NAT_TYPE, self.singleton_later(singleton, span).into()))
    }

    /// The singleton of a `nat` that is a numeral, or that a variable holds as a `Nat`.
    fn kept_from_number(&self, ty: &Term) -> Option<Expr> {
        let datatype = self.tables.singletons.get(&NAT)?.datatype;
        let index = ty.spine().1.last().filter(|_| head_constant(ty) == Some(datatype))?;
        let number = match *self.space.force(index).form() {
            Form::Numeral(number) => Expr::Literal(Literal::Nat(number)),
            _ => {
                let wanted = applied(NAT_TYPE, [index.clone()]);
                self.locals
                    .values
                    .values()
                    .flatten()
                    .find(|value| self.space.are_equal(&value.ty, &wanted))?
                    .expr
                    .clone()
            }
        };
        Some(Expr::Convert(datatype, number.into()))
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
        if let Some(number) = self.kept_from_number(ty) {
            return Ok(number);
        }
        let Some(constructor) = head_constant(&index).and_then(|constant| self.singleton_constructor(constant)) else {
            return Err(match index.head().as_atom() {
                Some(atom) if self.space.info(atom).is_unsolved() => Unkept::Unknown(atom),
                Some(atom) => Unkept::Erased(atom),
                None => Unkept::Other,
            });
        };
        let (mut rest, mut parts) = (self.space.declared_classifier(constructor), Vec::new());
        for argument in index.spine().1 {
            let (_, body) = rest.as_bind(Binder::Forall).ok_or(Unkept::Other)?;
            let (singleton, later) = self.space.split_kept(&body.instantiate(argument)).ok_or(Unkept::Other)?;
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
}
