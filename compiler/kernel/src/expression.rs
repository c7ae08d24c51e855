//! The typing of expressions. Every expression determines its type, so these rules only infer and compare.

use crate::builtin::{CHAR, EXN, INT, STRING};
use crate::environment::Environment;
use crate::error::{Result, malformed, require};
use crate::formation::is_row;
use crate::lemma::{is_lemma, shape_type};
use crate::limits::deep;
use crate::program::{Binding, Expr, Literal, Part};
use crate::refinement::nat_type;
use crate::term::{Atom, Binder, Constant, Form, Sort, Term};

/// Whether evaluating the expression is sure to end, with no effect.
pub fn is_value(expr: &Expr) -> bool {
    deep(|| match expr {
        Expr::Variable(_) | Expr::Literal(_) | Expr::Primitive(_) => true,
        Expr::Lambda { .. } | Expr::IndexLambda { .. } | Expr::Lemma(_) => true,
        Expr::At(_, inner) | Expr::Generalize { body: inner, .. } | Expr::Instantiate(inner, _) => is_value(inner),
        Expr::Convert(_, number) => is_value(number),
        Expr::Tuple { parts, .. } | Expr::Construct(_, parts) => parts.iter().filter_map(Part::as_value).all(is_value),
        _ => false,
    })
}

pub(crate) fn unmarked(mut expr: &Expr) -> &Expr {
    while let Expr::At(_, inner) = expr {
        expr = inner;
    }
    expr
}

fn is_function(mut expr: &Expr) -> bool {
    while let Expr::At(_, inner) | Expr::Generalize { body: inner, .. } = expr {
        expr = inner;
    }
    matches!(expr, Expr::Lambda { .. } | Expr::IndexLambda { .. } | Expr::Lemma(_))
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
pub(crate) struct Telescope {
    rest: Term,
    is_row: bool,
    /// Whether a field for its shape follows each static part, as in a lemma's patterns for a row.
    has_shapes: bool,
    /// The classifier of the last static part, while that field is due.
    shape_due: Option<Term>,
    /// What stands for the static parts that have been passed.
    pub statics: Vec<Term>,
}

impl Telescope {
    /// `ty` is in weak head normal form.
    pub fn of_row(ty: &Term, has_shapes: bool) -> Result<Telescope> {
        require(is_row(ty), "a tuple needs a tuple type", ty)?;
        Ok(Telescope { rest: ty.clone(), is_row: true, has_shapes, shape_due: None, statics: Vec::new() })
    }

    pub fn of_constructor(environment: &Environment, constructor: Constant) -> Result<Telescope> {
        let rest = environment.signature.constructor_type(constructor)?;
        Ok(Telescope { rest, is_row: false, has_shapes: false, shape_due: None, statics: Vec::new() })
    }

    /// The classifier or the type of the next part. After a static part, push what stands for it.
    pub fn next_part(&mut self) -> Option<Part<Term, Term>> {
        if let Some(classifier) = self.shape_due.take() {
            return Some(Part::Value(shape_type(&classifier, self.statics.last()?)));
        }
        let (part, rest) = match (self.rest.form(), self.is_row) {
            (Form::Bind { binder: Binder::Exists, domain, body, .. }, true)
            | (Form::Bind { binder: Binder::Forall | Binder::IndexFunction, domain, body, .. }, false) => {
                let classifier = domain.instantiate_many(&self.statics);
                self.shape_due = self.has_shapes.then(|| classifier.clone());
                (Part::Static(classifier), body)
            }
            (Form::Field(ty, rest), true) | (Form::Arrow(ty, rest), false) => {
                (Part::Value(ty.instantiate_many(&self.statics)), rest)
            }
            _ => return None,
        };
        self.rest = rest.clone();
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
        let known = self.known(&binding.value);
        self.lemma.iter_mut().for_each(|sizes| sizes.bind(binding.variable, known.clone()));
        self.bind_variable(binding.variable, &binding.ty)
    }

    pub fn define_functions(&mut self, group: &mut [Binding]) -> Result<()> {
        for binding in group.iter() {
            require(is_function(&binding.value), "only functions can be recursive", None)?;
            self.terms().check_type(&binding.ty, Sort::Ml)?;
            self.bind_variable(binding.variable, &binding.ty)?;
        }
        if group.iter().any(|binding| is_lemma(&binding.value)) {
            return self.define_lemmas(group);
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
        if self.lemma.is_some() { self.infer_in_lemma(expr) } else { self.infer_form(expr) }
    }

    pub fn infer_form(&mut self, expr: &mut Expr) -> Result<Term> {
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
            Expr::Apply(function, argument) => self.infer(function).and_then(|ty| self.application(&ty, argument)),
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
            Expr::IndexApply(function, index) => {
                self.infer(function).and_then(|ty| self.instance(Binder::IndexFunction, &ty, index))
            }
            Expr::Instantiate(value, argument) => {
                self.infer(value).and_then(|ty| self.instance(Binder::Forall, &ty, argument))
            }
            Expr::Tuple { ty, parts } => {
                self.terms().check_type(ty, Sort::Ml)?;
                let row = self.terms().whnf(ty)?;
                self.check_parts(Telescope::of_row(&row, false)?, parts)?;
                Ok(ty.clone())
            }
            Expr::Construct(constructor, parts) => {
                let is_constructor = self.signature.entry(*constructor)?.role.is_constructor();
                require(is_constructor, "this constant is not a constructor", &Term::constant(*constructor))?;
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
                let types = scrutinees.iter_mut().map(|it| self.infer_scrutinee(it)).collect::<Result<Vec<_>>>()?;
                let known: Vec<_> = scrutinees.iter().map(|scrutinee| self.known(scrutinee)).collect();
                self.check_arms(&types, &known, arms, ty, true)?;
                Ok(ty.clone())
            }
            Expr::Raise { ty, exception } => {
                self.terms().check_type(ty, Sort::Ml)?;
                self.check(exception, &Term::constant(EXN))?;
                Ok(ty.clone())
            }
            Expr::Try { body, arms } => {
                let ty = self.infer(body)?;
                self.check_arms(&[Term::constant(EXN)], &[], arms, &ty, false)?;
                Ok(ty)
            }
            Expr::Lemma(function) => self.infer_lemma(function),
            Expr::Cite(_) => self.infer_citation(expr),
            Expr::Inspect(object) => malformed("a shape can only be matched, and only in a lemma", &*object),
            Expr::Convert(target, number) => self.infer_conversion(*target, number),
        })
    }

    fn infer_scrutinee(&mut self, scrutinee: &mut Expr) -> Result<Term> {
        match unmarked(scrutinee) {
            Expr::Inspect(object) if self.lemma.is_some() => self.infer_shape(object),
            _ => self.infer(scrutinee),
        }
    }

    fn infer_conversion(&mut self, target: Constant, number: &mut Expr) -> Result<Term> {
        let (ty, signature) = (self.infer(number)?, self.signature);
        match self.terms().whnf(&ty)?.spine() {
            (source, [index])
                if [source.as_constant(), Some(target)]
                    .iter()
                    .all(|it| it.is_some_and(|it| signature.is_number(it))) =>
            {
                Ok(Term::apply(Term::constant(target), [index.clone()]))
            }
            _ => malformed("only copies of `Nat` convert to each other", &ty),
        }
    }

    /// The result of a function of type `ty`.
    pub fn application(&mut self, ty: &Term, argument: &mut Expr) -> Result<Term> {
        let reduced = self.terms().whnf(ty)?;
        let Form::Arrow(domain, range) = reduced.form() else {
            return malformed("only a function can be applied", ty);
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

    pub fn instance(&mut self, binder: Binder, ty: &Term, argument: &Term) -> Result<Term> {
        let (domain, range) = self.terms().expect(binder, ty)?;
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
