//! Definitional equality: β, η at Π, Σ and `Unit`, and definitions, which are unfolded as late as possible.
//!
//! The two sides always have the same classifier. So η for functions and pairs can go by the shape of the terms, and
//! the classifier is needed only when two neutral terms differ: they are still equal if it has a single inhabitant.

use crate::context::Context;
use crate::error::Result;
use crate::limits::{REMEMBERED_STEP, deep};
use crate::term::{Atom, Binder, Form, Side, Term};

impl Context<'_> {
    pub fn equal(&mut self, left: &Term, right: &Term) -> Result<bool> {
        if left == right {
            return Ok(true);
        }
        let (left, right) = (self.reduce(left)?, self.reduce(right)?);
        if !left.is_large() && self.height(&left) == 0 && self.height(&right) == 0 && !left.has_atoms() {
            return deep(|| self.equal_reduced(&left, &right));
        }
        let stamp = self.stamp(left.loose().max(right.loose()));
        let key = (left, right, stamp);
        if let Some(known) = self.compared.get(&key) {
            return Ok(*known);
        }
        self.budget.spend(REMEMBERED_STEP)?;
        let result = deep(|| self.equal_reduced(&key.0, &key.1))?;
        self.compared.insert(key, result);
        Ok(result)
    }

    /// How early the head should be unfolded: zero if it cannot be.
    fn height(&self, term: &Term) -> u32 {
        match term.spine().0.form() {
            Form::Constant(constant) => self.scope.signature().get(*constant).map_or(0, |entry| entry.height),
            Form::Numeral(_) => 1,
            _ => 0,
        }
    }

    fn equal_reduced(&mut self, left: &Term, right: &Term) -> Result<bool> {
        match (left.form(), right.form()) {
            (Form::Numeral(m), Form::Numeral(n)) => return Ok(m == n),
            (Form::UnitObject, _) | (_, Form::UnitObject) => return Ok(true),
            (Form::Bind { binder: Binder::Lambda, domain, .. }, _)
            | (_, Form::Bind { binder: Binder::Lambda, domain, .. }) => {
                return self.under(domain, |inside| inside.equal(&eta_body(left), &eta_body(right)));
            }
            _ => {}
        }
        let (left_height, right_height) = (self.height(left), self.height(right));
        if left_height > 0 || right_height > 0 {
            if self.equal_neutral(left, right)? {
                return Ok(true);
            }
            let left_unfolded = if left_height >= right_height { self.unfold(left) } else { None };
            let right_unfolded = if right_height >= left_height { self.unfold(right) } else { None };
            return self.equal(left_unfolded.as_ref().unwrap_or(left), right_unfolded.as_ref().unwrap_or(right));
        }
        Ok(match (left.form(), right.form()) {
            (Form::Pair(..), _) | (_, Form::Pair(..)) => {
                let component = |side| [left, right].map(|pair| Term::project(side, pair.clone()));
                let ([a, b], [c, d]) = (component(Side::First), component(Side::Second));
                self.equal(&a, &b)? && self.equal(&c, &d)?
            }
            (Form::Bind { binder: p, domain: a, body: b, .. }, Form::Bind { binder: q, domain: c, body: d, .. }) => {
                p == q && self.equal(a, c)? && self.under(a, |inside| inside.equal(b, d))?
            }
            (Form::Arrow(a, b), Form::Arrow(c, d)) | (Form::Field(a, b), Form::Field(c, d)) => {
                self.equal(a, c)? && self.equal(b, d)?
            }
            (Form::Bound(_) | Form::Atom(_) | Form::Constant(_) | Form::Apply(..) | Form::Project(..), _) => {
                self.equal_neutral(left, right)? || {
                    let classifier = self.classifier_of(left)?;
                    self.is_singleton(&classifier)?
                }
            }
            _ => self.equal_neutral(left, right)?,
        })
    }

    /// The same head, with equal eliminations.
    fn equal_neutral(&mut self, left: &Term, right: &Term) -> Result<bool> {
        Ok(match (left.form(), right.form()) {
            (Form::Apply(f, xs), Form::Apply(g, ys)) => {
                let mut same = xs.len() == ys.len() && deep(|| self.equal_heads(f, g))?;
                for (x, y) in xs.iter().zip(ys) {
                    same = same && self.equal(x, y)?;
                }
                same
            }
            (Form::Project(p, a), Form::Project(q, b)) => p == q && deep(|| self.equal_neutral(a, b))?,
            (Form::Iter { count: m, step: f, base: a }, Form::Iter { count: n, step: g, base: b }) => {
                let (left_kind, right_kind) = (self.classifier_of(a)?, self.classifier_of(b)?);
                self.equal(&left_kind, &right_kind)? && self.equal(m, n)? && self.equal(f, g)? && self.equal(a, b)?
            }
            _ => left == right,
        })
    }

    /// Two definitions of one height may be copies of each other. Comparing them once, without their arguments,
    /// saves unfolding them at every use.
    fn equal_heads(&mut self, left: &Term, right: &Term) -> Result<bool> {
        if self.height(left) == 0 || self.height(left) != self.height(right) {
            return self.equal_neutral(left, right);
        }
        let (left_classifier, right_classifier) = (self.classifier_of(left)?, self.classifier_of(right)?);
        Ok(self.equal(&left_classifier, &right_classifier)? && self.equal(left, right)?)
    }

    /// Whether η makes all objects of this classifier equal.
    pub fn is_singleton(&mut self, classifier: &Term) -> Result<bool> {
        let classifier = self.whnf(classifier)?;
        Ok(match classifier.form() {
            Form::UnitType => true,
            Form::Bind { binder: Binder::Pi, body, .. } => deep(|| self.is_singleton(body))?,
            Form::Bind { binder: Binder::Sigma, domain, body, .. } => {
                if let Some(known) = self.singletons.get(&classifier) {
                    return Ok(*known);
                }
                let result = deep(|| self.is_singleton(domain))? && deep(|| self.is_singleton(body))?;
                self.singletons.insert(classifier.clone(), result);
                result
            }
            _ => false,
        })
    }

    /// The head of a term's body, under all of its abstractions.
    pub fn inner_head(&mut self, term: &Term) -> Result<Term> {
        let mut body = self.whnf(term)?;
        while let Some((_, inner)) = body.as_bind(Binder::Lambda) {
            body = self.whnf(inner)?;
        }
        Ok(self.contract(&body)?.head().clone())
    }

    /// The weak head normal form, with `(M.1, M.2)` contracted to `M`.
    pub fn contract(&mut self, term: &Term) -> Result<Term> {
        let term = self.whnf(term)?;
        if let Form::Pair(first, second) = term.form()
            && let Form::Project(Side::First, pair) = deep(|| self.contract(first))?.form()
            && let Form::Project(Side::Second, other) = deep(|| self.contract(second))?.form()
            && pair == other
        {
            return Ok(pair.clone());
        }
        Ok(term)
    }

    /// The atom that a term of this classifier is an η-expansion of.
    pub fn as_variable(&mut self, term: &Term, classifier: &Term) -> Result<Option<Atom>> {
        let head = self.inner_head(term)?;
        let Some(atom) = head.as_atom() else { return Ok(None) };
        let own = self.classifier_of(&head)?;
        Ok((*term == head || (self.equal(&own, classifier)? && self.equal(term, &head)?)).then_some(atom))
    }
}

/// The body of a function, η-expanded if need be.
fn eta_body(function: &Term) -> Term {
    match function.as_bind(Binder::Lambda) {
        Some((_, body)) => body.clone(),
        None => Term::apply(function.shift(1), [Term::bound(0)]),
    }
}
