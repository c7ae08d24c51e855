//! A walk that changes core in place.

use lfml_kernel::limits::deep;
use lfml_kernel::program::{Arm, Binding, Expr, Part};
use lfml_kernel::term::Term;

/// Visits every term in a piece of core, and every expression before its parts.
pub struct Walk<'a> {
    pub expr: &'a mut dyn FnMut(&mut Expr),
    pub term: &'a mut dyn FnMut(&mut Term),
}

impl Walk<'_> {
    pub fn binding(&mut self, binding: &mut Binding) {
        (self.term)(&mut binding.ty);
        self.expr(&mut binding.value);
    }

    fn parts(&mut self, parts: &mut [Part<Term, Expr>]) {
        for part in parts {
            match part {
                Part::Static(term) => (self.term)(term),
                Part::Value(value) => self.expr(value),
            }
        }
    }

    fn arms(&mut self, arms: &mut [Arm]) {
        for arm in arms {
            arm.guards.iter_mut().for_each(|(guard, _)| self.expr(guard));
            self.expr(&mut arm.body);
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        (self.expr)(expr);
        deep(|| match expr {
            Expr::Variable(_) | Expr::Literal(_) | Expr::Primitive(_) => {}
            Expr::At(_, inner) | Expr::Lemma(inner) | Expr::Convert(_, inner) => self.expr(inner),
            Expr::Inspect(object) => (self.term)(object),
            Expr::Cite(citation) => {
                self.expr(&mut citation.lemma);
                self.parts(std::slice::from_mut(&mut citation.argument));
            }
            Expr::Apply(function, argument) => {
                self.expr(function);
                self.expr(argument);
            }
            Expr::Lambda { domain: term, body: inner, .. }
            | Expr::IndexLambda { classifier: term, body: inner, .. }
            | Expr::Generalize { classifier: term, body: inner, .. }
            | Expr::Raise { ty: term, exception: inner }
            | Expr::IndexApply(inner, term)
            | Expr::Instantiate(inner, term) => {
                (self.term)(term);
                self.expr(inner);
            }
            Expr::Tuple { ty, parts } => {
                self.parts(parts);
                (self.term)(ty);
            }
            Expr::Construct(_, parts) => self.parts(parts),
            Expr::Let(binding, body) => {
                self.binding(binding);
                self.expr(body);
            }
            Expr::LetFunctions(bindings, body) => {
                bindings.iter_mut().for_each(|binding| self.binding(binding));
                self.expr(body);
            }
            Expr::Case { scrutinees, ty, arms } => {
                scrutinees.iter_mut().for_each(|scrutinee| self.expr(scrutinee));
                (self.term)(ty);
                self.arms(arms);
            }
            Expr::Try { body, arms } => {
                self.expr(body);
                self.arms(arms);
            }
        });
    }
}
