//! The right side of `X xs = M`: one walk does the scope check, the occurs check and pruning.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arguments::{Argument, leaves};
use super::{Elimination, Solver, Solving, Stop, eliminations, flexible_head, is_local};
use crate::limits::{REMEMBERED_STEP, deep};
use crate::signature::Scope;
use crate::term::{Atom, Binder, Form, Side, Sort, Term};

/// How sure it is that a subterm is still there in every instance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Position {
    /// It may vanish, so nothing follows from what it holds.
    Flexible,
    /// It is under firm terms only.
    Rigid,
    /// And all of their heads are constants, which no argument can replace.
    StronglyRigid,
}

/// What a term may mention.
pub(super) struct Restriction {
    forbidden: Option<Atom>,
    allowed: FxHashSet<Atom>,
    done: FxHashMap<(Term, Term, Position), Option<Term>>,
}

impl Restriction {
    pub fn new(forbidden: Option<Atom>, allowed: &[Atom]) -> Restriction {
        Restriction { forbidden, allowed: allowed.iter().copied().collect(), done: FxHashMap::default() }
    }
}

impl Solver<'_> {
    /// An equal term that keeps to the restriction, or `None` if the solver cannot tell yet whether there is one.
    pub(super) fn restrict(
        &mut self,
        restriction: &mut Restriction,
        term: &Term,
        classifier: &Term,
        position: Position,
    ) -> Solving<Option<Term>> {
        if self.keeps_to(restriction, term) {
            return Ok(Some(term.clone()));
        }
        self.rebuild(restriction, term, classifier, position)
    }

    /// The same for a type or a kind.
    pub(super) fn restrict_classifier(
        &mut self,
        restriction: &mut Restriction,
        classifier: &Term,
        position: Position,
    ) -> Solving<Option<Term>> {
        self.restrict(restriction, classifier, &Term::sort(Sort::Lf), position)
    }

    /// The body of a Π or a Σ as a closed term, if it does not need its variable.
    pub(super) fn strengthen(&mut self, domain: &Term, body: &Term) -> Solving<Option<Term>> {
        if body.loose() == 0 {
            return Ok(Some(body.clone()));
        }
        let outer: Vec<_> = (Atom::LOCAL.0..).take(self.locals.len()).map(Atom).collect();
        let body = body.instantiate(&self.open(domain)?);
        self.restrict_classifier(&mut Restriction::new(None, &outer), &body, Position::Flexible)
    }

    fn keeps_to(&self, restriction: &Restriction, term: &Term) -> bool {
        !term.any_atom(|atom| is_local(atom) && !restriction.allowed.contains(&atom))
            && restriction.forbidden.is_none_or(|forbidden| !self.depends_on(term, forbidden))
    }

    /// Builds the η-long normal form, so that only the occurrences that matter are seen.
    fn rebuild(
        &mut self,
        restriction: &mut Restriction,
        term: &Term,
        classifier: &Term,
        position: Position,
    ) -> Solving<Option<Term>> {
        if !term.has_atoms() {
            return Ok(Some(term.clone()));
        }
        let key = (term.clone(), classifier.clone(), position);
        if let Some(result) = restriction.done.get(&key) {
            return Ok(result.clone());
        }
        self.budget.spend(REMEMBERED_STEP)?;
        let (term, classifier) = (self.terms().whnf(term)?, self.terms().whnf(classifier)?);
        let result = deep(|| match (classifier.form(), term.form()) {
            (Form::UnitType, _) => Ok(Some(Term::new(Form::UnitObject))),
            (Form::Bind { binder: Binder::Pi, name, domain, body: range }, _) => {
                let argument = self.enter(restriction, name, domain, Position::Flexible)?;
                let tree = std::slice::from_ref(&argument.0);
                let body = self.rebuild(restriction, &term.beta(tree), &range.instantiate_many(tree), position)?;
                self.leave(Binder::Lambda, argument.1, body)
            }
            (Form::Bind { domain, body, .. }, _) => {
                let [first, second] = [Side::First, Side::Second].map(|side| Term::project(side, term.clone()));
                let rebuilt = self.rebuild(restriction, &first, domain, position)?;
                let second = self.rebuild(restriction, &second, &body.instantiate(&first), position)?;
                Ok(rebuilt.zip(second).map(|(first, second)| Term::pair(first, second)))
            }
            (_, Form::Bind { binder, name, domain, body }) => {
                let argument = self.enter(restriction, name, domain, position)?;
                let body = self.rebuild(restriction, &body.instantiate(&argument.0), &classifier, position)?;
                self.leave(*binder, argument.1, body)
            }
            _ => match flexible_head(&term) {
                Some(variable) => self.rebuild_flexible(restriction, variable, &term, &classifier, position),
                None => self.rebuild_rigid(restriction, &term, &classifier, position),
            },
        })?;
        restriction.done.insert(key, result.clone());
        Ok(result)
    }

    /// Opens a binder of the term, whose own variable is allowed. Gives its tree, and what will close it again.
    fn enter(
        &mut self,
        restriction: &mut Restriction,
        name: &str,
        domain: &Term,
        position: Position,
    ) -> Solving<(Term, Option<Argument>)> {
        let rebuilt = self.rebuild(restriction, domain, &Term::sort(Sort::Lf), position)?;
        let tree = self.open(domain)?;
        restriction.allowed.extend(leaves(&tree, &tree).into_iter().map(|(local, _)| local));
        Ok((tree.clone(), rebuilt.map(|domain| Argument { name: name.into(), domain, tree })))
    }

    fn leave(&mut self, binder: Binder, argument: Option<Argument>, body: Option<Term>) -> Solving<Option<Term>> {
        Ok(argument.zip(body).map(|(argument, body)| self.close(binder, &argument, &body)).transpose()?)
    }

    fn rebuild_rigid(
        &mut self,
        restriction: &mut Restriction,
        term: &Term,
        classifier: &Term,
        position: Position,
    ) -> Solving<Option<Term>> {
        if !term.has_atoms() {
            return Ok(Some(term.clone()));
        }
        let position = if flexible_head(classifier).is_some() { Position::Flexible } else { position };
        match term.head().as_atom() {
            None => self.rebuild_spine(restriction, term, position),
            Some(local) if restriction.allowed.contains(&local) => {
                self.rebuild_spine(restriction, term, position.min(Position::Rigid))
            }
            Some(_) if position == Position::Flexible => Ok(None),
            Some(_) => Err(Stop::Refuted),
        }
    }

    fn rebuild_flexible(
        &mut self,
        restriction: &mut Restriction,
        variable: Atom,
        term: &Term,
        classifier: &Term,
        position: Position,
    ) -> Solving<Option<Term>> {
        if restriction.forbidden == Some(variable) {
            // Whatever its arguments, `X` has at least as many constants at its top as it has without them.
            return if position == Position::StronglyRigid { Err(Stop::Refuted) } else { Ok(None) };
        }
        if self.keeps_to(restriction, term) {
            return Ok(Some(term.clone()));
        }
        let rebuilt = self.rebuild_spine(restriction, term, Position::Flexible)?;
        if rebuilt.is_some() || position == Position::Flexible {
            return Ok(rebuilt);
        }
        if term.spine().0.as_atom().is_none() {
            self.split(variable)?;
        } else if let Some(pattern) = self.as_pattern(term)? {
            let kept: Vec<_> = pattern.locals.iter().map(|local| restriction.allowed.contains(local)).collect();
            self.prune(variable, &kept)?;
        }
        if self.definition(variable).is_none() {
            return Ok(None);
        }
        let reduced = self.terms().whnf(term)?;
        self.rebuild(restriction, &reduced, classifier, position)
    }

    /// Goes on after an argument that is stuck, since a later one may refute or prune.
    fn rebuild_spine(
        &mut self,
        restriction: &mut Restriction,
        term: &Term,
        position: Position,
    ) -> Solving<Option<Term>> {
        let (mut neutral, mut result) = (self.neutral(term.head())?, Some(term.head().clone()));
        for elimination in eliminations(term) {
            result = match (elimination, self.eliminate(&mut neutral, elimination)?) {
                (Elimination::Argument(argument), Some(domain)) => {
                    let argument = self.rebuild(restriction, argument, &domain, position)?;
                    result.zip(argument).map(|(head, argument)| Term::apply(head, [argument]))
                }
                (Elimination::Projection(side), _) => result.map(|pair| Term::project(side, pair)),
                (Elimination::Argument(_), None) => None,
            };
        }
        Ok(result)
    }
}
