//! The typing of static terms: LF^{Σ,1+}, and the kinding of ML types.
//!
//! One syntax holds five levels, and a term's classifier tells which it is on: an object has an LF type, a family has
//! a kind that ends in `type`, and an ML type has a kind that ends in `Type`. LF abstracts over objects only.

use rustc_hash::FxHashMap;

use crate::builtin::NAT;
use crate::context::Context;
use crate::error::{Problem, Result, malformed, require};
use crate::term::{Binder, Form, Sort, Term};

/// What is known about shared terms that have been checked.
#[derive(Default)]
pub(crate) struct Memory {
    /// Of closed terms only.
    classifiers: FxHashMap<Term, Term>,
    /// The terms with atoms, which hold only until their scope ends.
    scoped: Vec<Term>,
    /// The greatest height of a constant in each of some shared terms.
    pub heights: FxHashMap<Term, u32>,
}

impl Memory {
    pub fn mark(&self) -> usize {
        self.scoped.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for term in self.scoped.drain(mark..) {
            self.classifiers.remove(&term);
        }
    }
}

impl Context<'_> {
    /// What a static variable may range over: an LF type, an LF kind or an ML kind.
    pub fn check_classifier(&mut self, classifier: &Term) -> Result<()> {
        let Some(sort) = classifier.kind_sort() else { return self.check_type(classifier, Sort::Lf) };
        let Some((domain, body)) = classifier.as_bind(Binder::Pi) else { return Ok(()) };
        let check_kind = |this: &mut Self| {
            match sort {
                Sort::Lf => this.check_type(domain, Sort::Lf)?,
                Sort::Ml => this.check_classifier(domain)?,
            }
            this.under(domain, |inside| inside.check_classifier(body)).map(|()| classifier.clone())
        };
        self.once(classifier, check_kind).map(drop)
    }

    /// What an index may range over: an LF type or an LF kind.
    pub fn check_index_classifier(&mut self, classifier: &Term) -> Result<()> {
        require(classifier.kind_sort() != Some(Sort::Ml), "an index must have an LF type or kind", classifier)?;
        self.check_classifier(classifier)
    }

    /// `A : type`, or `t : Type`.
    pub fn check_type(&mut self, ty: &Term, sort: Sort) -> Result<()> {
        self.infer_sort(ty, sort).map(drop)
    }

    fn infer_sort(&mut self, ty: &Term, sort: Sort) -> Result<Term> {
        let found = self.infer(ty)?;
        match found.form() {
            Form::Sort(own) if *own == sort => Ok(found),
            _ => Err(Problem::Mismatch { expected: Term::sort(sort), found }.into()),
        }
    }

    /// Checks a term against a well-formed classifier. Only here can a pair get a dependent type.
    pub fn check(&mut self, term: &Term, expected: &Term) -> Result<()> {
        if !matches!(term.form(), Form::Bind { binder: Binder::Lambda, .. } | Form::Pair(..)) {
            return self.check_by_inference(term, expected);
        }
        if self.recall(term).is_some_and(|known| known == *expected) {
            return Ok(());
        }
        let reduced = self.whnf(expected)?;
        term.descend(|| match (term.form(), reduced.form()) {
            (Form::Bind { domain, body, .. }, Form::Bind { binder: Binder::Pi, domain: wanted, body: range, .. }) => {
                if domain != wanted {
                    self.check_classifier(domain)?;
                    self.require_equal(wanted, domain)?;
                }
                self.under(domain, |inside| inside.check(body, range))
            }
            (Form::Pair(first, second), Form::Bind { binder: Binder::Sigma, domain, body, .. }) => {
                self.check(first, domain)?;
                self.check(second, &body.instantiate(first))
            }
            _ => self.check_by_inference(term, expected),
        })?;
        self.remember(term, expected);
        Ok(())
    }

    fn check_by_inference(&mut self, term: &Term, expected: &Term) -> Result<()> {
        let found = self.infer(term)?;
        if self.equal(expected, &found)? {
            return Ok(());
        }
        // Inference gives a pair inside a redex its least dependent type, which may not be the one that is meant.
        if !term.same(term.head()) && matches!(term.head().form(), Form::Bind { .. } | Form::Pair(..)) {
            let reduct = self.reduce(term)?;
            return self.check(&reduct, expected);
        }
        Err(Problem::Mismatch { expected: expected.clone(), found }.into())
    }

    pub fn require_equal(&mut self, expected: &Term, found: &Term) -> Result<()> {
        if self.equal(expected, found)? {
            return Ok(());
        }
        Err(Problem::Mismatch { expected: expected.clone(), found: found.clone() }.into())
    }

    pub fn infer(&mut self, term: &Term) -> Result<Term> {
        require(term.kind_sort().is_none(), "a kind cannot stand here", term)?;
        self.once(term, |this| this.infer_form(term))
    }

    fn infer_form(&mut self, term: &Term) -> Result<Term> {
        match term.form() {
            Form::Apply(head, arguments) => {
                let flat = !arguments.is_empty() && !matches!(head.form(), Form::Apply(..));
                require(flat, "an application is a head with all of its arguments", term)?;
                let classifier = self.infer(head)?;
                self.apply_classifier(classifier, arguments, |this, argument, domain, earlier| {
                    this.check(argument, &domain.instantiate_many(earlier))
                })
            }
            Form::Bind { binder: Binder::Lambda, name, domain, body } => {
                self.check_classifier(domain)?;
                let range = self.under(domain, |inside| inside.infer(body))?;
                let allowed = domain.kind_sort().is_none() || range.kind_sort() == Some(Sort::Ml);
                require(allowed, "an LF abstraction can bind only an object", term)?;
                Ok(Term::bind(Binder::Pi, name.clone(), domain.clone(), range))
            }
            Form::Bind { binder: Binder::Pi | Binder::Sigma, domain, body, .. } => {
                self.check_type(domain, Sort::Lf)?;
                self.under(domain, |inside| inside.infer_sort(body, Sort::Lf))
            }
            Form::Bind { binder, domain, body, .. } => {
                match binder {
                    Binder::Forall => self.check_classifier(domain)?,
                    _ => self.check_index_classifier(domain)?,
                }
                require(*binder != Binder::Exists || is_row(body), ROW, term)?;
                self.under(domain, |inside| inside.infer_sort(body, Sort::Ml))
            }
            Form::Arrow(first, rest) | Form::Field(first, rest) => {
                require(matches!(term.form(), Form::Arrow(..)) || is_row(rest), ROW, term)?;
                self.check_type(first, Sort::Ml)?;
                self.infer_sort(rest, Sort::Ml)
            }
            Form::Pair(first, second) => {
                let (first, second) = (self.infer(first)?, self.infer(second)?);
                require(first.kind_sort().or(second.kind_sort()).is_none(), "only objects can be paired", term)?;
                Ok(Term::bind(Binder::Sigma, "_", first, second.shift(1)))
            }
            Form::Project(side, pair) => {
                let classifier = self.infer(pair)?;
                self.project_classifier(*side, pair, &classifier)
            }
            Form::Iter { count, step, base } => {
                self.check(count, &Term::constant(NAT))?;
                let kind = self.infer(base)?;
                if kind.kind_sort() != Some(Sort::Ml) {
                    return malformed("`Iter` builds only ML types", term);
                }
                self.check(step, &Term::bind(Binder::Pi, "_", kind.clone(), kind.shift(1)))?;
                Ok(kind)
            }
            Form::Constant(constant) => {
                let entry = self.scope.signature().entry(*constant)?;
                require(!entry.role.is_constructor(), "a constructor cannot stand in a type or an index", term)?;
                Ok(entry.classifier.clone())
            }
            _ => self.classifier_of(term),
        }
    }

    /// Runs `find` unless this is a shared term whose classifier is known.
    #[inline]
    fn once(&mut self, term: &Term, find: impl FnOnce(&mut Self) -> Result<Term>) -> Result<Term> {
        self.budget.step()?;
        if let Some(known) = self.recall(term) {
            return Ok(known);
        }
        let classifier = term.descend(|| find(self))?;
        self.remember(term, &classifier);
        Ok(classifier)
    }

    #[inline]
    fn recall(&self, term: &Term) -> Option<Term> {
        match &self.checked_closed {
            _ if !term.is_shared() => None,
            Some(memory) if term.loose() == 0 => memory.classifiers.get(term).cloned(),
            _ => self.checked_open.get(&(term.clone(), self.stamp(term.loose()))).cloned(),
        }
    }

    #[inline]
    fn remember(&mut self, term: &Term, classifier: &Term) {
        if !term.is_shared() {
            return;
        }
        // A fact about a closed term outlives these binders and atoms, so its classifier must not mention them.
        if (term.loose() == 0 && classifier.loose() > 0) || (!term.has_atoms() && classifier.has_atoms()) {
            return;
        }
        let stamp = self.stamp(term.loose());
        match &mut self.checked_closed {
            Some(memory) if term.loose() == 0 => {
                memory.scoped.extend(term.has_atoms().then(|| term.clone()));
                memory.classifiers.insert(term.clone(), classifier.clone());
            }
            _ => drop(self.checked_open.insert((term.clone(), stamp), classifier.clone())),
        }
    }
}

const ROW: &str = "the rest of a tuple type must be a row";

pub(crate) fn is_row(ty: &Term) -> bool {
    matches!(ty.form(), Form::Field(..) | Form::End | Form::Bind { binder: Binder::Exists, .. })
}
