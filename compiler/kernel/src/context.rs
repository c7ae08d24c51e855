//! Reduction, and the classifiers of well-formed terms, under binders.

use rustc_hash::FxHashMap;

use crate::builtin::{NAT, S, Z};
use crate::error::{Problem, Result, malformed};
use crate::formation::Memory;
use crate::limits::{Budget, deep};
use crate::signature::Scope;
use crate::term::{Binder, Form, Side, Sort, Term};

/// The weak head normal form. It unfolds definitions and `Iter`, and one layer of a numeral. The term may be open.
pub fn whnf(scope: &dyn Scope, term: &Term) -> Result<Term> {
    Context::new(scope).whnf(term)
}

/// Equality up to β, η and definitions, of two well-formed terms that have the same classifier.
pub fn equal(scope: &dyn Scope, left: &Term, right: &Term) -> Result<bool> {
    Context::new(scope).equal(left, right)
}

/// The classifier of a well-formed object, family or ML type. It checks nothing.
pub fn classifier_of(scope: &dyn Scope, term: &Term) -> Result<Term> {
    Context::new(scope).classifier_of(term)
}

/// A scope, the binders that have been entered, and the work that is left.
pub(crate) struct Context<'a> {
    pub scope: &'a dyn Scope,
    /// The domain of each binder, outermost first, with a stamp that no other binder gets.
    binders: Vec<(Term, u64)>,
    stamps: u64,
    pub budget: Budget,
    pub compared: FxHashMap<(Term, Term, u64), bool>,
    pub singletons: FxHashMap<Term, bool>,
    /// The classifiers of shared open terms that have been checked, by the stamp of their binders.
    pub checked_open: FxHashMap<(Term, u64), Term>,
    pub checked_closed: Option<&'a mut Memory>,
}

impl<'a> Context<'a> {
    pub fn new(scope: &'a dyn Scope) -> Context<'a> {
        Context {
            scope,
            binders: Vec::new(),
            stamps: 0,
            budget: Budget::new(),
            compared: FxHashMap::default(),
            singletons: FxHashMap::default(),
            checked_open: FxHashMap::default(),
            checked_closed: None,
        }
    }

    pub fn under<T>(&mut self, domain: &Term, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.stamps = self.stamps.saturating_add(1);
        self.binders.push((domain.clone(), self.stamps));
        let result = deep(|| inside(self));
        self.binders.pop();
        result
    }

    /// Identifies the binders in force, for a fact about terms with this range of free indices.
    pub fn stamp(&self, loose: u32) -> u64 {
        self.binders.last().filter(|_| loose > 0).map_or(0, |(_, stamp)| *stamp)
    }

    /// The domain of a bound variable's binder, not yet shifted.
    pub fn domain(&self, index: u32) -> Result<&Term> {
        match self.binders.iter().nth_back(index as usize) {
            Some((domain, _)) => Ok(domain),
            None => malformed("a bound variable needs a binder", &Term::bound(index)),
        }
    }

    pub fn whnf(&mut self, term: &Term) -> Result<Term> {
        let mut term = self.reduce(term)?;
        while let Some(unfolded) = self.unfold(&term) {
            term = self.reduce(&unfolded)?;
        }
        Ok(term)
    }

    /// Reduces at the head as far as it can without unfolding a constant or a numeral there.
    pub fn reduce(&mut self, term: &Term) -> Result<Term> {
        let mut term = term.clone();
        while let Some(next) = self.step(&term)? {
            term = next;
        }
        Ok(term)
    }

    fn step(&mut self, term: &Term) -> Result<Option<Term>> {
        self.budget.step()?;
        Ok(match term.form() {
            Form::Atom(atom) => self.scope.definition(*atom),
            Form::Apply(head, arguments) => match head.form() {
                Form::Constant(_) | Form::Bound(_) => None,
                Form::Bind { binder: Binder::Lambda, .. } => Some(head.beta(arguments)),
                _ => deep(|| self.step(head))?.map(|head| Term::apply(head, arguments.iter().cloned())),
            },
            Form::Project(side, pair) => {
                let reduced = deep(|| self.whnf(pair))?;
                let progress = !reduced.same(pair) || matches!(reduced.form(), Form::Pair(..));
                progress.then(|| Term::project(*side, reduced))
            }
            Form::Iter { count, step, base } => match deep(|| self.whnf(count))?.spine() {
                (head, []) if head.as_constant() == Some(Z) => Some(base.clone()),
                (head, [count]) if head.as_constant() == Some(S) => {
                    let rest = Form::Iter { count: count.clone(), step: step.clone(), base: base.clone() };
                    Some(Term::apply(step.clone(), [Term::new(rest)]))
                }
                _ => None,
            },
            _ => None,
        })
    }

    /// Unfolds the definition or numeral at the head of a reduced term.
    pub fn unfold(&self, term: &Term) -> Option<Term> {
        let (head, arguments) = term.spine();
        match head.form() {
            Form::Constant(constant) => {
                Some(self.scope.signature().get(*constant)?.definition.as_ref()?.beta(arguments))
            }
            Form::Numeral(0) => Some(Term::constant(Z)),
            Form::Numeral(number) => Some(Term::apply(Term::constant(S), [Term::new(Form::Numeral(number - 1))])),
            _ => None,
        }
    }

    /// The domain and body of a classifier that must reduce to this binder.
    pub fn expect(&mut self, binder: Binder, classifier: &Term) -> Result<(Term, Term)> {
        match self.whnf(classifier)?.as_bind(binder) {
            Some((domain, body)) => Ok((domain.clone(), body.clone())),
            None if binder == Binder::Sigma => malformed("only a product can be projected", classifier),
            None => malformed("something of this classifier cannot take such an argument", classifier),
        }
    }

    /// The classifier of an application. `each` sees every argument with its domain, before it is substituted.
    /// A domain comes as the body of binders for the earlier arguments that come with it.
    pub fn apply_classifier(
        &mut self,
        mut classifier: Term,
        arguments: &[Term],
        mut each: impl FnMut(&mut Self, &Term, &Term, &[Term]) -> Result<()>,
    ) -> Result<Term> {
        let mut start = 0;
        while start < arguments.len() {
            let (mut rest, mut end) = (&classifier, start);
            while let (Some((domain, body)), Some(argument)) = (rest.as_bind(Binder::Pi), arguments.get(end)) {
                each(self, argument, domain, &arguments[start..end])?;
                (rest, end) = (body, end + 1);
            }
            classifier = rest.instantiate_many(&arguments[start..end]);
            if end < arguments.len() {
                let (domain, body) = self.expect(Binder::Pi, &classifier)?;
                classifier = Term::bind(Binder::Pi, "_", domain, body);
            }
            start = end;
        }
        Ok(classifier)
    }

    /// `M.1 : A` and `M.2 : B[M.1]`, when `M : {x:A} * B`.
    pub fn project_classifier(&mut self, side: Side, pair: &Term, classifier: &Term) -> Result<Term> {
        let (first, second) = self.expect(Binder::Sigma, classifier)?;
        Ok(if side == Side::First { first } else { second.instantiate(&Term::project(Side::First, pair.clone())) })
    }

    pub fn classifier_of(&mut self, term: &Term) -> Result<Term> {
        self.budget.step()?;
        term.descend(|| match term.form() {
            Form::Bound(index) => Ok(self.domain(*index)?.shift(index.saturating_add(1))),
            Form::Atom(atom) => self.scope.classifier(*atom).ok_or_else(|| Problem::UnboundAtom(*atom).into()),
            Form::Constant(constant) => Ok(self.scope.signature().entry(*constant)?.classifier.clone()),
            Form::Sort(_) => malformed("a kind has no classifier", term),
            Form::Apply(head, arguments) => {
                let classifier = self.classifier_of(head)?;
                self.apply_classifier(classifier, arguments, |_, _, _, _| Ok(()))
            }
            Form::Bind { binder: Binder::Lambda, name, domain, body } => {
                let range = self.under(domain, |inside| inside.classifier_of(body))?;
                Ok(Term::bind(Binder::Pi, name.clone(), domain.clone(), range))
            }
            Form::Bind { binder: Binder::Pi | Binder::Sigma, .. } | Form::UnitType => Ok(Term::sort(Sort::Lf)),
            Form::Bind { .. } | Form::Arrow(..) | Form::Field(..) | Form::End => Ok(Term::sort(Sort::Ml)),
            Form::UnitObject => Ok(Term::new(Form::UnitType)),
            Form::Pair(first, second) => {
                Ok(Term::bind(Binder::Sigma, "_", self.classifier_of(first)?, self.classifier_of(second)?.shift(1)))
            }
            Form::Project(side, pair) => {
                let classifier = self.classifier_of(pair)?;
                self.project_classifier(*side, pair, &classifier)
            }
            Form::Numeral(_) => Ok(Term::constant(NAT)),
            Form::Iter { base, .. } => self.classifier_of(base),
        })
    }
}
