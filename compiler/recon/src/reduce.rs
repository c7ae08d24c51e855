//! Reduction at the head of a term, and the classifiers of terms under the binders entered.

use lfml_kernel::Scope;
use lfml_kernel::builtin::{NAT, S, Z};
use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Form, Side, Sort, Term, nodes_built};

use crate::workspace::Workspace;

/// Steps taken and nodes built for one question, such as one equation.
const WORK_LIMIT: u64 = 10_000_000;

impl Workspace {
    /// Reduces at the head through solved metavariables, leaving definitions and refined variables folded.
    pub fn force(&self, term: &Term) -> Term {
        self.refuel();
        self.forced(term)
    }

    /// The weak head normal form: as [`Workspace::force`], and through definitions, refined variables, numerals and
    /// `Iter`. Past the limit on work it returns what it has reached.
    pub fn whnf(&self, term: &Term) -> Term {
        self.refuel();
        self.normal_head(term)
    }

    /// Starts a new question.
    #[inline]
    pub(crate) fn refuel(&self) {
        self.deadline.set(nodes_built().saturating_add(WORK_LIMIT));
    }

    /// Counts a step, and says whether the question may go on.
    #[inline]
    pub(crate) fn spend(&self) -> bool {
        self.deadline.set(self.deadline.get().saturating_sub(1));
        nodes_built() < self.deadline.get()
    }

    #[inline]
    pub(crate) fn forced(&self, term: &Term) -> Term {
        let Some(mut term) = self.step(term) else { return term.clone() };
        while self.spend()
            && let Some(next) = self.step(&term)
        {
            term = next;
        }
        term
    }

    pub(crate) fn normal_head(&self, term: &Term) -> Term {
        let mut term = self.forced(term);
        while let Some(unfolded) = self.unfold(&term)
            && self.spend()
        {
            term = self.forced(&unfolded);
        }
        term
    }

    /// One β-step or projection at the head, or the solution of a metavariable there.
    #[inline]
    pub(crate) fn step(&self, term: &Term) -> Option<Term> {
        match term.form() {
            Form::Atom(atom) => self.info(*atom).solution.clone(),
            Form::Apply(head, arguments) => match head.form() {
                Form::Constant(_) | Form::Bound(_) => None,
                Form::Atom(atom) => Some(beta(self.info(*atom).solution.as_ref()?, arguments)),
                Form::Bind { binder: Binder::Lambda, .. } => Some(head.beta(arguments)),
                _ => Some(self.step_inside(head)?.beta(arguments)),
            },
            Form::Project(side, pair) if matches!(pair.form(), Form::Pair(..)) => {
                Some(Term::project(*side, pair.clone()))
            }
            Form::Project(side, pair) => Some(Term::project(*side, self.step_inside(pair)?)),
            _ => None,
        }
    }

    #[inline(never)]
    fn step_inside(&self, term: &Term) -> Option<Term> {
        term.descend(|| self.step(term))
    }

    /// Unfolds the definition, refined variable, numeral or `Iter` at the head of a forced term.
    pub(crate) fn unfold(&self, term: &Term) -> Option<Term> {
        match term.form() {
            Form::Constant(constant) => self.signature().get(*constant)?.definition.clone(),
            Form::Atom(atom) => self.refinement.definition(*atom),
            Form::Numeral(0) => Some(Term::constant(Z)),
            Form::Numeral(number) => Some(Term::apply(Term::constant(S), [Term::new(Form::Numeral(number - 1))])),
            Form::Apply(head, arguments) => Some(beta(&head.descend(|| self.unfold(head))?, arguments)),
            Form::Project(side, pair) => Some(Term::project(*side, pair.descend(|| self.unfold(pair))?)),
            Form::Iter { count, step, base } => match deep(|| self.normal_head(count)).spine() {
                (head, []) if head.as_constant() == Some(Z) => Some(base.clone()),
                (head, [count]) if head.as_constant() == Some(S) => {
                    let rest = Form::Iter { count: count.clone(), step: step.clone(), base: base.clone() };
                    Some(step.beta(&[Term::new(rest)]))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether the head is a definition that may drop or apply its arguments.
    pub(crate) fn has_lax_head(&self, term: &Term) -> bool {
        term.head().as_constant().is_some_and(|constant| {
            self.signature().get(constant).is_some_and(|entry| entry.definition.is_some())
                && !self.facts(constant).strict
        })
    }

    /// Whether the head is an `Iter` that waits for a metavariable.
    pub(crate) fn is_blocked_iteration(&self, term: &Term) -> bool {
        let Form::Iter { count, .. } = term.head().form() else { return false };
        self.flexible_head(&self.normal_head(count)).is_some()
    }

    /// The classifier of an LF object or family, unless an unsolved metavariable hides it.
    pub(crate) fn classifier_here(&mut self, term: &Term) -> Option<Term> {
        term.descend(|| match term.form() {
            Form::Bound(index) => Some(self.locals.iter().nth_back(*index as usize)?.classifier.shift(index + 1)),
            Form::Atom(atom) => Scope::classifier(self, *atom),
            Form::Constant(constant) => Some(self.signature().get(*constant)?.classifier.clone()),
            Form::Numeral(_) => Some(Term::constant(NAT)),
            Form::UnitObject => Some(Term::new(Form::UnitType)),
            Form::UnitType | Form::Bind { binder: Binder::Pi | Binder::Sigma, .. } => Some(Term::sort(Sort::Lf)),
            Form::Bind { binder: Binder::Lambda, name, domain, body } => {
                let range = self.under(name, domain, |inside| inside.classifier_here(body))?;
                Some(Term::bind(Binder::Pi, name.clone(), domain.clone(), range))
            }
            Form::Pair(first, second) => {
                let (first, second) = (self.classifier_here(first)?, self.classifier_here(second)?);
                Some(Term::bind(Binder::Sigma, "_", first, second.shift(1)))
            }
            Form::Apply(head, arguments) => {
                let classifier = self.classifier_here(head)?;
                arguments.iter().try_fold(classifier, |classifier, argument| {
                    Some(self.normal_head(&classifier).as_bind(Binder::Pi)?.1.instantiate(argument))
                })
            }
            Form::Project(side, pair) => {
                let classifier = self.classifier_here(pair)?;
                let product = self.normal_head(&classifier);
                let (first, second) = product.as_bind(Binder::Sigma)?;
                Some(component_classifier(*side, pair, first, second))
            }
            _ => None,
        })
    }

    /// The one object of a type that has no other, such as `Unit` or `A -> Unit * Unit`.
    pub(crate) fn sole_inhabitant(&self, classifier: &Term) -> Option<Term> {
        match self.normal_head(classifier).form() {
            Form::UnitType => Some(Term::new(Form::UnitObject)),
            Form::Bind { binder: Binder::Pi, name, domain, body } => {
                Some(Term::bind(Binder::Lambda, name.clone(), domain.clone(), deep(|| self.sole_inhabitant(body))?))
            }
            Form::Bind { binder: Binder::Sigma, domain, body, .. } => {
                let first = deep(|| self.sole_inhabitant(domain))?;
                let second = deep(|| self.sole_inhabitant(body))?.instantiate(&first);
                Some(Term::pair(first, second))
            }
            _ => None,
        }
    }

    /// The η-long form of a term whose type has one object.
    pub(crate) fn as_trivial(&mut self, term: &Term) -> Option<Term> {
        if self.in_twelf {
            return None;
        }
        let classifier = self.classifier_here(term)?;
        self.sole_inhabitant(&classifier)
    }

    /// What is left of a classifier under all of its function binders. It may have free de Bruijn indices.
    pub(crate) fn target(&self, classifier: &Term) -> Term {
        let mut rest = self.forced(classifier);
        while let Some((_, range)) = rest.as_bind(Binder::Pi) {
            rest = self.forced(range);
        }
        rest
    }

    pub(crate) fn is_lf_kind(&self, classifier: &Term) -> bool {
        matches!(self.target(classifier).form(), Form::Sort(Sort::Lf))
    }
}

/// `M.1 : A` and `M.2 : B[M.1]`, when `M : {x:A} * B`.
pub(crate) fn component_classifier(side: Side, pair: &Term, first: &Term, second: &Term) -> Term {
    match side {
        Side::First => first.clone(),
        Side::Second => second.instantiate(&Term::project(Side::First, pair.clone())),
    }
}

/// Whether these are the innermost bound variables, outermost first.
#[inline]
pub(crate) fn are_innermost_variables(arguments: &[Term]) -> bool {
    arguments.iter().rev().zip(0..).all(|(argument, wanted)| matches!(argument.form(), Form::Bound(i) if *i == wanted))
}

/// Applies a function. A closed one that gets its own variables back, as most solutions do, is not copied.
#[inline]
pub(crate) fn beta(function: &Term, arguments: &[Term]) -> Term {
    if function.loose() == 0
        && are_innermost_variables(arguments)
        && let Some(body) = arguments.iter().try_fold(function, |rest, _| Some(rest.as_bind(Binder::Lambda)?.1))
    {
        return body.clone();
    }
    function.beta(arguments)
}

/// The body of a function, η-expanded if need be.
pub(crate) fn eta_body(function: &Term) -> Term {
    match function.as_bind(Binder::Lambda) {
        Some((_, body)) => body.clone(),
        None => Term::apply(function.shift(1), [Term::bound(0)]),
    }
}
