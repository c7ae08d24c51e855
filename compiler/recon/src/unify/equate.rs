//! Takes an equation apart until a side is headed by a metavariable.

use lfml_kernel::Scope;
use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Form, Side, Term};
use lfml_syntax::Span;
use rustc_hash::FxHashSet;

use super::Cause;
use crate::reduce::eta_body;
use crate::workspace::Workspace;

/// Most walks end within this many steps. Longer ones watch the stack, and remember what they have done.
pub(super) const SHORT_WALK: u32 = 64;

pub(super) struct Unifier<'a> {
    pub workspace: &'a mut Workspace,
    pub span: Span,
    steps: u32,
    equated: FxHashSet<(Term, Term)>,
}

impl<'a> Unifier<'a> {
    pub fn new(workspace: &'a mut Workspace, span: Span) -> Unifier<'a> {
        Unifier { workspace, span, steps: 0, equated: FxHashSet::default() }
    }

    pub fn equate(&mut self, left: &Term, right: &Term) -> Result<(), Cause> {
        if left == right {
            return Ok(());
        }
        let sides = (self.workspace.forced(left), self.workspace.forced(right));
        if sides.0 == sides.1 {
            return Ok(());
        }
        self.steps += 1;
        if self.steps < SHORT_WALK {
            return self.equate_forced(&sides.0, &sides.1);
        }
        if !self.workspace.spend() {
            return Err(Cause::Limit);
        }
        if !self.equated.contains(&sides) {
            deep(|| self.equate_forced(&sides.0, &sides.1))?;
            self.equated.insert(sides);
        }
        Ok(())
    }

    fn equate_forced(&mut self, left: &Term, right: &Term) -> Result<(), Cause> {
        let outcome = match (self.workspace.flexible_head(left), self.workspace.flexible_head(right)) {
            (None, None) => self.equate_rigid(left, right),
            (Some(meta), _) => self.equate_flexible(meta, left, right),
            (None, Some(meta)) => self.equate_flexible(meta, right, left),
        };
        match outcome {
            Err(Cause::Limit) | Ok(()) => outcome,
            Err(_) if !self.workspace.spend() => Err(Cause::Limit),
            Err(_) if is_neutral(left) && self.workspace.as_trivial(left).is_some() => Ok(()),
            Err(_) => outcome,
        }
    }

    fn equate_rigid(&mut self, left: &Term, right: &Term) -> Result<(), Cause> {
        match (left.form(), right.form()) {
            (Form::Numeral(_), Form::Numeral(_)) => return Err(Cause::Clash),
            (Form::UnitObject, _) | (_, Form::UnitObject) => return Ok(()),
            (Form::Bind { binder: Binder::Lambda, .. }, _) => return self.equate_functions(left, right),
            (_, Form::Bind { binder: Binder::Lambda, .. }) => return self.equate_functions(right, left),
            (Form::Pair(..), _) | (_, Form::Pair(..)) => return self.equate_components(left, right),
            _ => {}
        }
        if let Some(constant) = left.spine().0.as_constant()
            && right.spine().0.as_constant() == Some(constant)
            && !self.workspace.has_lax_head(left)
        {
            return self.equate_arguments(left.spine().1, right.spine().1);
        }
        if let Some((left, right)) = self.unfold_higher(left, right) {
            return self.equate(&left, &right);
        }
        if self.workspace.is_blocked_iteration(left) || self.workspace.is_blocked_iteration(right) {
            let is_solved = self.holds_already(|trial| trial.equate_alike(left, right));
            return if is_solved { Ok(()) } else { self.postpone(left, right) };
        }
        self.equate_alike(left, right)
    }

    /// Unfolds the side that may mention the other's head, or both if neither can.
    fn unfold_higher(&self, left: &Term, right: &Term) -> Option<(Term, Term)> {
        let (left_height, right_height) = (self.height(left), self.height(right));
        let unfold = |term, wanted: bool| if wanted { self.workspace.unfold(term) } else { None };
        match (unfold(left, left_height >= right_height), unfold(right, right_height >= left_height)) {
            (None, None) => None,
            (new_left, new_right) => Some((new_left.unwrap_or(left.clone()), new_right.unwrap_or(right.clone()))),
        }
    }

    /// How early the head should be unfolded: zero if it cannot be.
    fn height(&self, term: &Term) -> u32 {
        let head = term.head();
        match head.form() {
            Form::Constant(constant) => self.workspace.signature().get(*constant).map_or(0, |entry| entry.height),
            Form::Numeral(_) => 1,
            Form::Atom(_) | Form::Iter { .. } if self.workspace.unfold(head).is_some() => u32::MAX,
            _ => 0,
        }
    }

    /// Neither side can be reduced, so they must have the same form and equal parts.
    fn equate_alike(&mut self, left: &Term, right: &Term) -> Result<(), Cause> {
        match (left.form(), right.form()) {
            (Form::Apply(f, xs), Form::Apply(g, ys)) => {
                f.descend(|| self.equate_alike(f, g))?;
                self.equate_arguments(xs, ys)
            }
            (Form::Project(p, a), Form::Project(q, b)) if p == q => a.descend(|| self.equate_alike(a, b)),
            (Form::Bind { binder: p, name, domain: a, body: b }, Form::Bind { binder: q, domain: c, body: d, .. })
                if p == q =>
            {
                self.equate(a, c)?;
                self.workspace.enter(name, a);
                let outcome = self.equate(b, d);
                self.workspace.locals.pop();
                outcome
            }
            (Form::Arrow(a, b), Form::Arrow(c, d)) | (Form::Field(a, b), Form::Field(c, d)) => {
                self.equate(a, c)?;
                self.equate(b, d)
            }
            (Form::Iter { count: m, step: f, base: a }, Form::Iter { count: n, step: g, base: b }) => {
                [(m, n), (f, g), (a, b)].into_iter().try_for_each(|(left, right)| self.equate(left, right))
            }
            _ if left == right => Ok(()),
            _ => Err(Cause::Clash),
        }
    }

    pub fn equate_arguments(&mut self, left: &[Term], right: &[Term]) -> Result<(), Cause> {
        if left.len() != right.len() {
            return Err(Cause::Clash);
        }
        left.iter().zip(right).try_for_each(|(left, right)| self.equate(left, right))
    }

    /// `[x] M = N` if `M = N x`.
    pub fn equate_functions(&mut self, lambda: &Term, other: &Term) -> Result<(), Cause> {
        let Form::Bind { name, domain, body, .. } = lambda.form() else { return Err(Cause::Clash) };
        self.workspace.enter(name, domain);
        let outcome = self.equate(body, &eta_body(other));
        self.workspace.locals.pop();
        outcome
    }

    /// `M = N` if `M.1 = N.1` and `M.2 = N.2`.
    pub fn equate_components(&mut self, left: &Term, right: &Term) -> Result<(), Cause> {
        [Side::First, Side::Second]
            .into_iter()
            .try_for_each(|side| self.equate(&Term::project(side, left.clone()), &Term::project(side, right.clone())))
    }

    /// Whether an equation holds without solving or postponing anything.
    pub fn holds_already(&mut self, equate: impl FnOnce(&mut Unifier) -> Result<(), Cause>) -> bool {
        let (before, ready) = (self.workspace.checkpoint(), self.workspace.agenda.ready.len());
        let outcome = deep(|| self.workspace.spend() && equate(&mut Unifier::new(self.workspace, self.span)).is_ok());
        let is_unchanged = self.workspace.checkpoint() == before;
        self.workspace.rollback(before);
        // Otherwise two such equations would wake each other for ever.
        self.workspace.agenda.ready.truncate(ready);
        outcome && is_unchanged
    }

    pub fn postpone(&mut self, left: &Term, right: &Term) -> Result<(), Cause> {
        if self.workspace.as_trivial(left).is_none() {
            self.workspace.postpone(left, right, self.span);
        }
        Ok(())
    }
}

fn is_neutral(term: &Term) -> bool {
    matches!(term.head().form(), Form::Bound(_) | Form::Atom(_) | Form::Constant(_))
}
