//! One equation. Each function says whether it was solved in full; what is left over is stuck.

use super::restrict::{Position, Restriction};
use super::{Elimination, Solver, Solving, Stop, eliminations, flexible_head};
use crate::limits::{REMEMBERED_STEP, deep};
use crate::term::{Binder, Form, Side, Term};

impl Solver<'_> {
    /// Both sides have this classifier.
    pub(super) fn unify(&mut self, left: &Term, right: &Term, classifier: &Term) -> Solving<bool> {
        if left == right {
            return Ok(true);
        }
        if !left.has_atoms() && !right.has_atoms() {
            return if self.terms().equal(left, right)? { Ok(true) } else { Err(Stop::Refuted) };
        }
        let key = (left.clone(), right.clone());
        if let Some(solved) = self.met.get(&key) {
            return Ok(*solved);
        }
        self.budget.spend(REMEMBERED_STEP)?;
        let solved = deep(|| self.unify_by_classifier(left, right, classifier))?;
        self.met.insert(key, solved);
        Ok(solved)
    }

    fn unify_by_classifier(&mut self, left: &Term, right: &Term, classifier: &Term) -> Solving<bool> {
        let mut terms = self.terms();
        let (left, right, classifier) = (terms.contract(left)?, terms.contract(right)?, terms.whnf(classifier)?);
        if left == right || terms.is_singleton(&classifier)? {
            return Ok(true);
        }
        // The higher variable is the first to be eliminated.
        let heads = (flexible_head(&terms.inner_head(&left)?), flexible_head(&terms.inner_head(&right)?));
        let (left, right) = if heads.0 < heads.1 { (&right, &left) } else { (&left, &right) };
        if self.assign(left, right, &classifier, Position::Flexible)? {
            return Ok(true);
        }
        if let Some((domain, range)) = classifier.as_bind(Binder::Pi) {
            let argument = [self.open(domain)?];
            return self.unify(&left.beta(&argument), &right.beta(&argument), &range.instantiate_many(&argument));
        }
        if self.assign(right, left, &classifier, Position::Flexible)? {
            return Ok(true);
        }
        match classifier.as_bind(Binder::Sigma) {
            Some((domain, body)) => self.unify_pairs([left, right], domain, body),
            None if flexible_head(left).or(flexible_head(right)).is_some() => {
                self.unify_flexible(left, right, &classifier)
            }
            None if flexible_head(&classifier).is_some() => Ok(self.terms().equal(left, right)?),
            None => self.unify_rigid(left, right, &classifier),
        }
    }

    fn unify_pairs(&mut self, pairs: [&Term; 2], domain: &Term, body: &Term) -> Solving<bool> {
        let [[a, b], [c, d]] = [Side::First, Side::Second].map(|side| pairs.map(|p| Term::project(side, p.clone())));
        let (first, ty) = (self.unify(&a, &b, domain)?, body.instantiate(&a));
        let ready = first || self.terms().equal(&ty, &body.instantiate(&b))?;
        Ok(ready && self.unify(&c, &d, &ty)? && first)
    }

    /// Two families, or two firm objects, neither of which has a flexible head.
    fn unify_rigid(&mut self, left: &Term, right: &Term, classifier: &Term) -> Solving<bool> {
        if let (Form::Bind { binder: p, domain: a, body: b, .. }, Form::Bind { binder: q, domain: c, body: d, .. }) =
            (left.form(), right.form())
        {
            if p != q {
                return Err(Stop::Refuted);
            }
            let domains = self.unify(a, c, classifier)?;
            if domains && (b.loose() > 0 || d.loose() > 0) {
                let argument = self.open(a)?;
                return self.unify(&b.instantiate(&argument), &d.instantiate(&argument), classifier);
            }
            let (Some(b), Some(d)) = (self.strengthen(a, b)?, self.strengthen(c, d)?) else { return Ok(false) };
            return Ok(self.unify(&b, &d, classifier)? && domains);
        }
        let (lefts, rights) = (eliminations(left), eliminations(right));
        let side = |elimination: &Elimination| match elimination {
            Elimination::Projection(side) => Some(*side),
            Elimination::Argument(_) => None,
        };
        if left.head() != right.head() || !lefts.iter().map(side).eq(rights.iter().map(side)) {
            return Err(Stop::Refuted);
        }
        let (mut on_left, mut on_right, mut solved) = (self.neutral(left.head())?, self.neutral(left.head())?, true);
        for (x, y) in lefts.into_iter().zip(rights) {
            let domains = (self.eliminate(&mut on_left, x)?, self.eliminate(&mut on_right, y)?);
            if let (Elimination::Argument(x), Elimination::Argument(y), (Some(a), Some(b))) = (x, y, domains) {
                solved &= (solved || self.terms().equal(&a, &b)?) && self.unify(x, y, &a)?;
            }
        }
        Ok(solved)
    }

    /// At a base classifier, when neither side can be assigned as it stands.
    fn unify_flexible(&mut self, left: &Term, right: &Term, classifier: &Term) -> Solving<bool> {
        if self.terms().equal(left, right)? {
            return Ok(true);
        }
        let defined = self.defined.len();
        for (side, other) in [(left, right), (right, left)] {
            let Some(variable) = flexible_head(side) else { continue };
            if side.spine().0.as_atom().is_none() {
                self.split(variable)?;
            } else if flexible_head(other) == Some(variable) {
                self.intersect(side, other)?;
            } else if self.assign(side, other, classifier, Position::StronglyRigid)? {
                return Ok(true);
            }
            if self.defined.len() > defined {
                return deep(|| self.unify_by_classifier(left, right, classifier));
            }
        }
        Ok(false)
    }

    /// `X xs = X ys` for two patterns: `X` ignores the arguments where they differ.
    fn intersect(&mut self, left: &Term, right: &Term) -> Solving<()> {
        if let (Some(left), Some(right)) = (self.as_pattern(left)?, self.as_pattern(right)?) {
            let kept: Vec<_> = left.locals.iter().zip(&right.locals).map(|(x, y)| x == y).collect();
            self.prune(left.variable, &kept)?;
        }
        Ok(())
    }

    /// Solves `X xs = value` for a pattern, if the value can be made to mention neither `X` nor any other local.
    fn assign(&mut self, flexible: &Term, value: &Term, classifier: &Term, position: Position) -> Solving<bool> {
        let Some(pattern) = self.as_pattern(flexible)? else { return Ok(false) };
        let mut restriction = Restriction::new(Some(pattern.variable), &pattern.locals);
        let Some(body) = self.restrict(&mut restriction, value, classifier, position)? else { return Ok(false) };
        let definition = self.close_all(&pattern.arguments, body)?;
        Ok(self.define(pattern.variable, definition))
    }
}
