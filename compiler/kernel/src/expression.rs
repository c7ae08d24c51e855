//! The typing of expressions. Every expression determines its type, so these rules only infer and compare.

use crate::builtin::{CHAR, EXN, INT, STRING};
use crate::environment::Environment;
use crate::error::{Result, malformed, require};
use crate::formation::is_row;
use crate::limits::deep;
use crate::program::{Binding, Expr, Literal, Part};
use crate::refinement::nat_type;
use crate::term::{Atom, Binder, Constant, Form, Sort, Term};

/// Whether evaluating the expression is sure to end, with no effect.
pub fn is_value(expr: &Expr) -> bool {
    deep(|| match expr {
        Expr::Variable(_) | Expr::Literal(_) | Expr::Primitive(_) => true,
        Expr::Lambda { .. } | Expr::IndexLambda { .. } => true,
        Expr::At(_, inner) | Expr::Generalize { body: inner, .. } | Expr::Instantiate(inner, _) => is_value(inner),
        Expr::Tuple { parts, .. } | Expr::Construct(_, parts) => parts.iter().filter_map(Part::as_value).all(is_value),
        _ => false,
    })
}

fn unmarked(mut expr: &Expr) -> &Expr {
    while let Expr::At(_, inner) = expr {
        expr = inner;
    }
    expr
}

fn is_function(mut expr: &Expr) -> bool {
    while let Expr::At(_, inner) | Expr::Generalize { body: inner, .. } = expr {
        expr = inner;
    }
    matches!(expr, Expr::Lambda { .. } | Expr::IndexLambda { .. })
}

pub(crate) fn literal_type(literal: &Literal) -> Result<Term> {
    const BOUND: i64 = 1 << 62;
    match literal {
        Literal::Int(number) if (-BOUND..BOUND).contains(number) => Ok(Term::constant(INT)),
        Literal::Nat(number) if *number < BOUND as u64 => Ok(nat_type(*number)),
        Literal::Int(_) | Literal::Nat(_) => malformed("a number must fit in 63 bits with its sign", None),
        Literal::Char(_) => Ok(Term::constant(CHAR)),
        Literal::String(_) => Ok(Term::constant(STRING)),
    }
}

/// Reads the parts of a row or of a constructor's type from left to right.
pub(crate) struct Telescope<'a> {
    rest: &'a Term,
    is_row: bool,
    /// What stands for the static parts that have been passed.
    pub statics: Vec<Term>,
}

impl<'a> Telescope<'a> {
    /// `ty` is in weak head normal form.
    pub fn of_row(ty: &'a Term) -> Result<Telescope<'a>> {
        require(is_row(ty), "a tuple needs a tuple type", ty)?;
        Ok(Telescope { rest: ty, is_row: true, statics: Vec::new() })
    }

    pub fn of_constructor(environment: &Environment<'a>, constructor: Constant) -> Result<Telescope<'a>> {
        let entry = environment.signature.entry(constructor)?;
        if !entry.role.is_constructor() {
            return malformed("this constant is not a constructor", &Term::constant(constructor));
        }
        Ok(Telescope { rest: &entry.classifier, is_row: false, statics: Vec::new() })
    }

    /// The classifier or the type of the next part. After a static part, push what stands for it.
    pub fn next_part(&mut self) -> Option<Part<Term, Term>> {
        let (part, rest) = match (self.rest.form(), self.is_row) {
            (Form::Bind { binder: Binder::Exists, domain, body, .. }, true)
            | (Form::Bind { binder: Binder::Forall | Binder::IndexFunction, domain, body, .. }, false) => {
                (Part::Static(domain.instantiate_many(&self.statics)), body)
            }
            (Form::Field(ty, rest), true) | (Form::Arrow(ty, rest), false) => {
                (Part::Value(ty.instantiate_many(&self.statics)), rest)
            }
            _ => return None,
        };
        self.rest = rest;
        Some(part)
    }

    pub fn result(mut self) -> Result<Term> {
        require(self.next_part().is_none(), PARTS, None)?;
        Ok(self.rest.instantiate_many(&self.statics))
    }
}

pub(crate) const PARTS: &str = "a tuple or a constructor needs one part, static or not, for each that its type has";

impl Environment<'_> {
    /// Checks a binding, and brings its variable into scope.
    pub fn define(&mut self, binding: &mut Binding) -> Result<()> {
        self.terms().check_type(&binding.ty, Sort::Ml)?;
        self.check(&mut binding.value, &binding.ty)?;
        self.bind_variable(binding.variable, &binding.ty)
    }

    pub fn define_functions(&mut self, group: &mut [Binding]) -> Result<()> {
        for binding in group.iter() {
            require(is_function(&binding.value), "only functions can be recursive", None)?;
            self.terms().check_type(&binding.ty, Sort::Ml)?;
            self.bind_variable(binding.variable, &binding.ty)?;
        }
        group.iter_mut().try_for_each(|binding| self.check(&mut binding.value, &binding.ty))
    }

    pub fn check(&mut self, expr: &mut Expr, expected: &Term) -> Result<()> {
        let found = self.infer(expr)?;
        self.terms().require_equal(expected, &found).map_err(|error| match expr {
            Expr::At(location, _) => error.at(*location),
            _ => error,
        })
    }

    /// Takes the expression mutably to delete its refuted arms.
    pub fn infer(&mut self, expr: &mut Expr) -> Result<Term> {
        deep(|| match expr {
            Expr::At(location, inner) => self.infer(inner).map_err(|error| error.at(*location)),
            Expr::Variable(variable) => self.type_of(*variable),
            Expr::Literal(literal) => literal_type(literal),
            Expr::Primitive(primitive) => Ok(primitive.ty()),
            Expr::Lambda { parameter, domain, body } => self.scoped(|inside| {
                inside.terms().check_type(domain, Sort::Ml)?;
                inside.bind_variable(*parameter, domain)?;
                Ok(Term::arrow(domain.clone(), inside.infer(body)?))
            }),
            Expr::Apply(function, argument) => self.infer_application(function, argument),
            Expr::IndexLambda { atom, classifier, body } => {
                self.terms().check_index_classifier(classifier)?;
                self.infer_abstraction(Binder::IndexFunction, *atom, classifier, body)
            }
            Expr::Generalize { atom, classifier, body } => {
                // The body runs once for all instances, so an effect in it would be shared between types.
                let checked_below = matches!(unmarked(body), Expr::Generalize { .. });
                require(checked_below || is_value(body), "only a value can be generalised", None)?;
                self.terms().check_classifier(classifier)?;
                self.infer_abstraction(Binder::Forall, *atom, classifier, body)
            }
            Expr::IndexApply(function, index) => self.infer_instance(Binder::IndexFunction, function, index),
            Expr::Instantiate(value, argument) => self.infer_instance(Binder::Forall, value, argument),
            Expr::Tuple { ty, parts } => {
                self.terms().check_type(ty, Sort::Ml)?;
                let row = self.terms().whnf(ty)?;
                self.check_parts(Telescope::of_row(&row)?, parts)?;
                Ok(ty.clone())
            }
            Expr::Construct(constructor, parts) => {
                self.check_parts(Telescope::of_constructor(self, *constructor)?, parts)
            }
            Expr::Let(binding, body) => self.scoped(|inside| {
                inside.define(binding)?;
                inside.infer(body)
            }),
            Expr::LetFunctions(group, body) => self.scoped(|inside| {
                inside.define_functions(group)?;
                inside.infer(body)
            }),
            Expr::Case { scrutinees, ty, arms } => {
                // The result type is checked outside the arms, so no atom of theirs can escape in it.
                self.terms().check_type(ty, Sort::Ml)?;
                let types = scrutinees.iter_mut().map(|scrutinee| self.infer(scrutinee)).collect::<Result<Vec<_>>>()?;
                self.check_arms(&types, arms, ty, true)?;
                Ok(ty.clone())
            }
            Expr::Raise { ty, exception } => {
                self.terms().check_type(ty, Sort::Ml)?;
                self.check(exception, &Term::constant(EXN))?;
                Ok(ty.clone())
            }
            Expr::Try { body, arms } => {
                let ty = self.infer(body)?;
                self.check_arms(&[Term::constant(EXN)], arms, &ty, false)?;
                Ok(ty)
            }
        })
    }

    fn infer_application(&mut self, function: &mut Expr, argument: &mut Expr) -> Result<Term> {
        let ty = self.infer(function)?;
        let reduced = self.terms().whnf(&ty)?;
        let Form::Arrow(domain, range) = reduced.form() else {
            return malformed("only a function can be applied", &ty);
        };
        self.check(argument, domain)?;
        Ok(range.clone())
    }

    fn infer_abstraction(&mut self, binder: Binder, atom: Atom, classifier: &Term, body: &mut Expr) -> Result<Term> {
        let ty = self.scoped(|inside| {
            inside.bind_atom(atom, classifier.clone())?;
            inside.infer(body)
        })?;
        let name = if classifier.kind_sort() == Some(Sort::Ml) { "'a" } else { "X" };
        Ok(Term::bind_atom(binder, name, atom, classifier.clone(), &ty))
    }

    fn infer_instance(&mut self, binder: Binder, function: &mut Expr, argument: &Term) -> Result<Term> {
        let ty = self.infer(function)?;
        let (domain, range) = self.terms().expect(binder, &ty)?;
        self.terms().check(argument, &domain)?;
        Ok(range.instantiate(argument))
    }

    fn check_parts(&mut self, mut telescope: Telescope, parts: &mut [Part<Term, Expr>]) -> Result<Term> {
        for part in parts {
            match (part, telescope.next_part()) {
                (Part::Static(term), Some(Part::Static(classifier))) => {
                    self.terms().check(term, &classifier)?;
                    telescope.statics.push(term.clone());
                }
                (Part::Value(value), Some(Part::Value(ty))) => self.check(value, &ty)?,
                _ => return malformed(PARTS, None),
            }
        }
        telescope.result()
    }
}
