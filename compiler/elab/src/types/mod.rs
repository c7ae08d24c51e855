//! Types and kinds: their elaboration, equations between them, and generalisation.

mod equations;
mod free;
mod generalize;
mod lf_text;
mod written;

use lfml_kernel::term::{Binder, Constant, Form, Sort, Term};

pub use free::{Free, Signature, Unknown};
pub use generalize::{Quantifier, quantify};

use crate::elaborator::Elaborator;

/// How many steps of an `Iter` are written out in a message or an inferred type.
const MOST_STEPS: usize = 8;

pub fn proper_kind() -> Term {
    Term::sort(Sort::Ml)
}

/// The constant at the head of a term in weak head normal form.
pub fn head_constant(term: &Term) -> Option<Constant> {
    term.spine().0.as_constant()
}

impl Elaborator<'_> {
    /// Whether this is the classifier of an ML type, and not of an index.
    pub fn is_ml_kind(&self, classifier: &Term) -> bool {
        let mut end = self.space.whnf(classifier);
        while let Some((_, range)) = end.as_bind(Binder::Pi) {
            end = self.space.whnf(range);
        }
        match end.form() {
            Form::Atom(atom) => &*self.space.info(*atom).name == free::KIND_NAME,
            form => matches!(form, Form::Sort(Sort::Ml)),
        }
    }

    /// Whether the type is a single unknown.
    pub fn is_unknown(&self, ty: &Term) -> bool {
        self.space.whnf(ty).as_atom().is_some_and(|atom| self.space.info(atom).is_unsolved())
    }

    /// Whether the shape of a type in weak head normal form waits for an unknown.
    pub fn is_blocked(&self, shape: &Term) -> bool {
        match shape.form() {
            Form::Iter { count, .. } => self.space.flexible_head(&self.space.whnf(count)).is_some(),
            _ => self.space.flexible_head(shape).is_some(),
        }
    }

    /// Whether the type is known to be a datatype, a base type or a tuple.
    pub fn is_data(&self, ty: &Term) -> bool {
        let shape = self.space.whnf(ty);
        head_constant(&shape).is_some() || self.width(&shape).is_some()
    }

    /// Takes the steps of each `Iter` whose count is known, if there are few.
    pub fn unfold_iterations(&mut self, ty: &Term) -> Term {
        let mut ty = self.space.zonk(ty);
        for _ in 0..MOST_STEPS {
            let unfolded =
                ty.rewrite(|term, _| matches!(term.form(), Form::Iter { .. }).then(|| self.space.whnf(term)));
            if std::mem::replace(&mut ty, unfolded) == ty {
                break;
            }
        }
        ty
    }

    pub fn has_unknowns(&mut self, term: &Term) -> bool {
        self.space.zonk(term).any_atom(|atom| self.space.info(atom).is_unsolved())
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
}
