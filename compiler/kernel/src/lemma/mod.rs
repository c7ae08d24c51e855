//! Lemmas: functions on propositions that are known to be total, so that they need never run.
//!
//! The body of a lemma is checked by the usual rules, with three differences. It may hold only propositions, and has no
//! effects (here). It may take LF objects apart (`shape`). And its calls of its own group must descend (`calls`,
//! `descent`).

mod calls;
mod descent;
mod shape;

use rustc_hash::FxHashMap;

pub(crate) use self::calls::{Known, Sizes};
pub(crate) use self::descent::Path;
pub(crate) use self::shape::shape_type;
use crate::builtin::{EQ, LEMMA, REFL};
use crate::context::Context;
use crate::environment::Environment;
use crate::error::{Problem, Result, malformed, require};
use crate::expression::unmarked;
use crate::limits::deep;
use crate::program::{Expr, Part, Variable};
use crate::signature::Scope;
use crate::term::{Binder, Form, Sort, Term};

/// Whether it is a lemma, under any `Generalize`.
pub fn is_lemma(mut expr: &Expr) -> bool {
    while let Expr::At(_, inner) | Expr::Generalize { body: inner, .. } = expr {
        expr = inner;
    }
    matches!(expr, Expr::Lemma(_))
}

/// Fails with the part of a well-formed ML type that is no proposition, if it has one. The type may be open.
pub fn require_proposition(scope: &dyn Scope, ty: &Term) -> Result<()> {
    Context::new(scope).outline(ty, &mut FxHashMap::default()).map(drop)
}

impl Context<'_> {
    /// The tuples that a proposition is made of, with the empty one for each part that is no tuple of values.
    fn outline(&mut self, ty: &Term, known: &mut FxHashMap<Term, Term>) -> Result<Term> {
        if let Some(outline) = known.get(ty) {
            return Ok(outline.clone());
        }
        let reduced = self.whnf(ty)?;
        let outline = deep(|| match (reduced.form(), reduced.spine()) {
            (Form::End, _) => Ok(Term::end()),
            (Form::Field(first, rest), _) => Ok(Term::field(self.outline(first, known)?, self.outline(rest, known)?)),
            (Form::Bind { binder: Binder::Exists | Binder::Forall, domain, body, .. }, _)
                if domain.kind_sort() != Some(Sort::Ml) =>
            {
                self.outline(body, known)
            }
            (_, (head, _)) if head.as_constant() == Some(EQ) => Ok(Term::end()),
            (_, (head, [function])) if head.as_constant() == Some(LEMMA) => {
                match self.whnf(function)?.form() {
                    Form::Arrow(domain, range) => self.outline(domain, known).and(self.outline(range, known)),
                    Form::Bind { binder: Binder::IndexFunction, body, .. } => self.outline(body, known),
                    _ => Err(Problem::NotAProposition(ty.clone()).into()),
                }?;
                Ok(Term::end())
            }
            _ => Err(Problem::NotAProposition(ty.clone()).into()),
        })?;
        known.insert(ty.clone(), outline.clone());
        Ok(outline)
    }

    /// The function type under `Lemma`.
    fn cited(&mut self, ty: &Term) -> Result<Term> {
        match self.whnf(ty)?.spine() {
            (head, [function]) if head.as_constant() == Some(LEMMA) => Ok(function.clone()),
            _ => malformed("only a lemma can be cited", ty),
        }
    }
}

/// A chain of citations and instantiations.
#[derive(Default)]
struct Spine {
    /// Its head, if that belongs to a group that is being defined.
    callee: Option<Variable>,
    arguments: Vec<Known>,
}

impl Environment<'_> {
    fn outline(&mut self, ty: &Term) -> Result<Term> {
        self.terms().outline(ty, &mut FxHashMap::default())
    }

    /// [`Environment::infer`] inside a lemma: only these forms are allowed, and only at propositions.
    pub fn infer_in_lemma(&mut self, expr: &mut Expr) -> Result<Term> {
        match expr {
            Expr::Variable(variable) if self.is_being_defined(*variable) => {
                return Err(Problem::NotCited(*variable).into());
            }
            Expr::Variable(_) | Expr::Tuple { .. } | Expr::Case { .. } => {}
            Expr::Construct(REFL, _) | Expr::Generalize { .. } => {}
            // Each of these has a proposition's type if its parts have.
            Expr::At(..) | Expr::Let(..) | Expr::LetFunctions(..) | Expr::Instantiate(..) => {
                return self.infer_form(expr);
            }
            Expr::Lemma(_) | Expr::Cite(_) => return self.infer_form(expr),
            _ => return malformed("a lemma has no data, no effects and no ordinary functions", None),
        }
        let ty = self.infer_form(expr)?;
        self.outline(&ty).map(|_| ty)
    }

    pub fn infer_lemma(&mut self, mut function: &mut Expr) -> Result<Term> {
        let is_abstraction = matches!(unmarked(function), Expr::Lambda { .. } | Expr::IndexLambda { .. });
        require(is_abstraction, "only an abstraction can be a lemma", None)?;
        while let Expr::At(_, inner) = function {
            function = inner;
        }
        let function = self.scoped(|inside| {
            inside.lemma.get_or_insert_default();
            inside.infer_form(function)
        })?;
        let ty = Term::apply(Term::constant(LEMMA), [function]);
        self.outline(&ty).map(|_| ty)
    }

    pub fn infer_citation(&mut self, expr: &mut Expr) -> Result<Term> {
        let mut spine = Spine::default();
        let ty = self.infer_spine(expr, &mut spine)?;
        if let (Some(callee), Expr::Cite(citation)) = (spine.callee, expr) {
            self.record_call(callee, &spine.arguments, citation.location)?;
        }
        Ok(ty)
    }

    fn infer_spine(&mut self, expr: &mut Expr, spine: &mut Spine) -> Result<Term> {
        deep(|| match expr {
            Expr::At(location, inner) => self.infer_spine(inner, spine).map_err(|error| error.at(*location)),
            Expr::Variable(variable) if self.is_being_defined(*variable) => {
                spine.callee = Some(*variable);
                self.type_of(*variable)
            }
            Expr::Instantiate(general, argument) => {
                let ty = self.infer_spine(general, spine)?;
                spine.arguments.push(Known::Object(argument.clone()));
                self.instance(Binder::Forall, &ty, argument)
            }
            Expr::Cite(citation) => {
                let ty = self.infer_spine(&mut citation.lemma, spine)?;
                let function = self.terms().cited(&ty)?;
                let (result, known) = match &mut citation.argument {
                    Part::Static(index) => {
                        (self.instance(Binder::IndexFunction, &function, index)?, Known::Object(index.clone()))
                    }
                    Part::Value(value) => (self.application(&function, value)?, self.known(value)),
                };
                spine.arguments.push(known);
                citation.outline = self.outline(&result)?;
                Ok(result)
            }
            _ => self.infer(expr),
        })
    }
}
