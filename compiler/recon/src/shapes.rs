//! Questions about the shape of ML types and kinds, as far as they are known.

use lfml_kernel::builtin::{LEMMA, SHAPE};
use lfml_kernel::signature::Role;
use lfml_kernel::term::{Atom, Binder, Constant, Form, Sort, Term};
use lfml_kernel::{Scope, classifier_of, equal};
use lfml_syntax::Span;

use crate::workspace::Workspace;

/// The name of every unknown ML kind, which tells it from an unknown LF family.
const KIND_NAME: &str = "kind";

/// How many steps of an `Iter` are written out in a message or an inferred type.
const MOST_STEPS: usize = 8;

/// The kind `Type`.
pub fn proper_kind() -> Term {
    Term::sort(Sort::Ml)
}

/// The constant at the head of a term in weak head normal form.
pub fn head_constant(term: &Term) -> Option<Constant> {
    term.spine().0.as_constant()
}

impl Workspace {
    /// The type or kind of a constant that has been declared.
    pub fn declared_classifier(&self, constant: Constant) -> Term {
        self.signature().get(constant).map_or_else(Term::end, |entry| entry.classifier.clone())
    }

    pub fn constant_name(&self, constant: Constant) -> &str {
        self.signature().get(constant).map_or("_", |entry| &entry.name)
    }

    /// The type of a constructor, or of an LF constant as a lemma matches on it.
    pub fn constructor_type(&self, constructor: Constant) -> Term {
        self.signature().constructor_type(constructor).unwrap_or_else(|_| Term::end())
    }

    /// The datatype that a constructor builds. An exception has none.
    pub fn datatype_of(&self, constructor: Constant) -> Option<Constant> {
        match self.signature().get(constructor)?.role {
            Role::Constructor { datatype, .. } => Some(datatype),
            Role::Object => Some(SHAPE),
            _ => None,
        }
    }

    /// The function type, in weak head normal form, if `shape` is that of a lemma.
    pub fn lemma_function(&self, shape: &Term) -> Option<Term> {
        shape.spine().1.first().filter(|_| head_constant(shape) == Some(LEMMA)).map(|function| self.whnf(function))
    }

    pub fn fresh_kind(&mut self, span: Span) -> Term {
        Term::atom(self.fresh_meta(KIND_NAME, proper_kind(), span))
    }

    pub fn stands_for_kind(&self, atom: Atom) -> bool {
        &*self.info(atom).name == KIND_NAME
    }

    /// Whether this is the classifier of an ML type, and not of an index.
    pub fn is_ml_kind(&self, classifier: &Term) -> bool {
        let mut end = self.whnf(classifier);
        while let Some((_, range)) = end.as_bind(Binder::Pi) {
            end = self.whnf(range);
        }
        match end.form() {
            Form::Atom(atom) => self.stands_for_kind(*atom),
            form => matches!(form, Form::Sort(Sort::Ml)),
        }
    }

    pub fn is_ml_type(&self, term: &Term) -> bool {
        classifier_of(self, term).map_or(true, |classifier| self.is_ml_kind(&classifier))
    }

    pub fn are_equal(&self, left: &Term, right: &Term) -> bool {
        equal(self, left, right).unwrap_or(false)
    }

    /// The unknown that the whole type is, if it is one.
    pub fn as_unknown(&self, ty: &Term) -> Option<Atom> {
        self.whnf(ty).as_atom().filter(|atom| self.info(*atom).is_unsolved())
    }

    pub fn is_unknown(&self, ty: &Term) -> bool {
        self.as_unknown(ty).is_some()
    }

    pub fn has_unknowns(&mut self, term: &Term) -> bool {
        self.zonk(term).any_atom(|atom| self.info(atom).is_unsolved())
    }

    /// Whether the shape of a type in weak head normal form waits for an unknown.
    pub fn is_blocked(&self, shape: &Term) -> bool {
        match shape.form() {
            Form::Iter { count, .. } => self.flexible_head(&self.whnf(count)).is_some(),
            _ => self.flexible_head(shape).is_some(),
        }
    }

    pub fn is_forall(&self, ty: &Term) -> bool {
        self.whnf(ty).as_bind(Binder::Forall).is_some()
    }

    /// Whether the type is known to be a datatype, a base type or a tuple.
    pub fn is_data(&self, ty: &Term) -> bool {
        let shape = self.whnf(ty);
        head_constant(&shape).is_some() || self.width(&shape).is_some()
    }

    pub fn is_type_constructor(&self, shape: &Term) -> bool {
        head_constant(shape).is_some_and(|constant| self.is_ml_kind(&self.declared_classifier(constant)))
    }

    /// The number of components that the user sees in a tuple type, if it is one.
    pub fn width(&self, shape: &Term) -> Option<usize> {
        let (mut rest, mut width) = (shape, 0);
        loop {
            rest = match rest.form() {
                Form::End => return Some(width),
                Form::Field(component, rest) => {
                    width += usize::from(!self.is_singleton(component));
                    rest
                }
                Form::Bind { binder: Binder::Exists, body, .. } => {
                    width += 1;
                    body
                }
                _ => return None,
            }
        }
    }

    /// How many components of a tuple type are erased indices, which a tuple may leave out.
    pub fn witnesses(&self, shape: &Term) -> usize {
        let (mut rest, mut count) = (shape, 0);
        while let Form::Field(_, later) | Form::Bind { binder: Binder::Exists, body: later, .. } = rest.form() {
            count += usize::from(self.is_witness(rest));
            rest = later;
        }
        count
    }

    /// Whether a row starts with such a component. The one index of `[A]` is none.
    pub fn is_witness(&self, row: &Term) -> bool {
        row.as_bind(Binder::Exists).is_some_and(|(_, rest)| !matches!(rest.form(), Form::End))
            && !self.keeps_an_index(row)
    }

    /// Whether this is the type that holds a kept index at run time.
    pub fn is_singleton(&self, ty: &Term) -> bool {
        head_constant(ty).is_some_and(|constant| self.facts(constant).singleton)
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

    /// What a constructor's type is made of, with `None` for an arrow, and its result under all of that.
    pub fn chain(&self, constructor: Constant) -> (Vec<Option<Binder>>, Term) {
        let (mut links, mut rest) = (Vec::new(), self.constructor_type(constructor));
        loop {
            rest = match rest.form() {
                Form::Bind { binder, body, .. } => {
                    links.push(Some(*binder));
                    body.clone()
                }
                Form::Arrow(_, range) => {
                    links.push(None);
                    range.clone()
                }
                _ => return (links, rest),
            }
        }
    }

    /// For each static binder of a constructor, the argument of `ty` that it stands for, if it is a type parameter.
    pub fn type_parameters(&self, constructor: Constant, ty: &Term) -> Vec<Option<Term>> {
        let (links, result) = self.chain(constructor);
        let mut parameters = vec![None; links.iter().flatten().count()];
        let declared = result.spine().1.iter().zip(ty.spine().1);
        for (written, actual) in declared.skip(self.index_count(&result)) {
            if let Form::Bound(index) = written.form()
                && let Some(parameter) = parameters.iter_mut().nth_back(*index as usize)
            {
                *parameter = Some(actual.clone());
            }
        }
        parameters
    }

    /// How many of the arguments of a datatype are indices. They come first.
    pub fn index_count(&self, ty: &Term) -> usize {
        let (mut count, mut kind) = (0, head_constant(ty).map_or_else(Term::end, |it| self.declared_classifier(it)));
        while let Some((domain, range)) = kind.as_bind(Binder::Pi)
            && !self.is_ml_kind(domain)
        {
            (count, kind) = (count + 1, range.clone());
        }
        count
    }

    /// Takes the steps of each `Iter` whose count is known, if there are few.
    pub fn unfold_iterations(&mut self, ty: &Term) -> Term {
        let mut ty = self.zonk(ty);
        for _ in 0..MOST_STEPS {
            let unfolded = ty.rewrite(|term, _| matches!(term.form(), Form::Iter { .. }).then(|| self.whnf(term)));
            if std::mem::replace(&mut ty, unfolded) == ty {
                break;
            }
        }
        ty
    }

    /// Wraps `body` in abstractions over the first `count` arguments of `kind`, or over all of them.
    pub fn lambdas(&self, kind: &Term, count: usize, body: Term) -> Term {
        match self.whnf(kind).form() {
            Form::Bind { binder: Binder::Pi, name, domain, body: range } if count > 0 => {
                let body = lfml_kernel::limits::deep(|| self.lambdas(range, count - 1, body));
                Term::bind(Binder::Lambda, name.clone(), domain.clone(), body)
            }
            _ => body,
        }
    }
}
