//! Equations with a metavariable at the head of a side.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Atom, Binder, Form, Term};

use super::Cause;
use super::equate::Unifier;
use super::invert::{Inversion, Obstacle};
use super::pattern::Root;
use super::reshape::Argument;
use crate::atoms::Standing;
use crate::workspace::bind_all;

impl Unifier<'_> {
    /// Both sides are forced, and `flexible` is headed by the unsolved `meta`.
    pub fn equate_flexible(&mut self, meta: Atom, flexible: &Term, other: &Term) -> Result<(), Cause> {
        let other_meta = self.workspace.flexible_head(other);
        for side in [Some(flexible), other_meta.and(Some(other))].into_iter().flatten() {
            if side.spine().0.as_atom().is_none() {
                return match self.workspace.split(side) {
                    Some(()) => self.equate(flexible, other),
                    None => self.postpone(flexible, other),
                };
            }
        }
        let progress = match other_meta {
            Some(other_meta) if other_meta == meta => self.intersect(meta, flexible, other),
            Some(other_meta) => self.solve_either((meta, flexible), (other_meta, other)),
            None if self.is_flexible_function(other) => return self.equate_functions(other, flexible),
            None => self.solve_by_rigid(meta, flexible, other),
        };
        match progress {
            Ok(()) => Ok(()),
            Err(Obstacle::Stuck) => self.postpone(flexible, other),
            Err(Obstacle::Fatal(cause)) => Err(cause),
        }
    }

    /// Whether this is a function that may be the η-expansion of a metavariable.
    fn is_flexible_function(&self, term: &Term) -> bool {
        let Some((_, body)) = term.as_bind(Binder::Lambda) else { return false };
        let mut body = self.workspace.forced(body);
        while let Some((_, inner)) = body.as_bind(Binder::Lambda) {
            body = self.workspace.forced(inner);
        }
        self.workspace.flexible_head(&body).is_some()
    }

    /// Solves the metavariable that needs no pruning or lowering if there is one, and else the newer one.
    fn solve_either(&mut self, one: (Atom, &Term), other: (Atom, &Term)) -> Result<(), Obstacle> {
        let rank = |(meta, side): (Atom, &Term)| {
            let info = self.workspace.info(meta);
            (info.standing == Standing::ClassifierMeta, info.level, side.spine().1.len(), meta)
        };
        let (first, second) = if rank(one) > rank(other) { (one, other) } else { (other, one) };
        match self.solve_pattern(first.0, first.1, second.1) {
            Err(Obstacle::Stuck) if [one.0, other.0].iter().all(|meta| self.workspace.info(*meta).is_unsolved()) => {
                self.solve_pattern(second.0, second.1, first.1)
            }
            Err(Obstacle::Stuck) => Ok(self.equate(one.1, other.1)?),
            outcome => outcome,
        }
    }

    fn solve_by_rigid(&mut self, meta: Atom, flexible: &Term, rigid: &Term) -> Result<(), Obstacle> {
        if matches!(rigid.form(), Form::Sort(_) | Form::Bind { binder: Binder::Pi, .. })
            && self.workspace.info(meta).standing == Standing::Meta
            && self.workspace.is_lf_kind(rigid)
        {
            return Err(Cause::Clash.into());
        }
        match self.solve_pattern(meta, flexible, rigid) {
            // The occurrence may be the whole of the other side, seen through η or a definition.
            Err(Obstacle::Fatal(Cause::Occurs(_))) if matches!(rigid.form(), Form::Pair(..)) => {
                Ok(self.equate_components(flexible, rigid)?)
            }
            // It may also be in the type of a function's parameter, which the solution takes from elsewhere.
            Err(Obstacle::Fatal(Cause::Occurs(_))) if rigid.as_bind(Binder::Lambda).is_some() => {
                Ok(self.equate_functions(rigid, flexible)?)
            }
            Err(Obstacle::Fatal(cause @ Cause::Occurs(_))) => {
                let unfolded = self.workspace.unfold(rigid).ok_or(cause)?;
                Ok(self.equate(flexible, &unfolded)?)
            }
            Err(Obstacle::Stuck) if self.workspace.is_lf_kind(&self.workspace.info(meta).classifier) => {
                self.imitate(meta, flexible, rigid)
            }
            outcome => outcome,
        }
    }

    /// `?M x y = N` gives `?M := [x] [y] N`.
    fn solve_pattern(&mut self, meta: Atom, flexible: &Term, other: &Term) -> Result<(), Obstacle> {
        let (workspace, arguments) = (&mut *self.workspace, flexible.spine().1);
        if arguments.is_empty() && other.loose() == 0 && workspace.is_within_reach(other, meta) {
            workspace.assign(meta, other.clone());
            return Ok(());
        }
        let pattern = workspace.pattern(meta, arguments).ok_or(Obstacle::Stuck)?;
        let (parameters, _) = workspace.telescope(meta, arguments.len()).ok_or(Obstacle::Stuck)?;
        let body = Inversion::new(workspace, meta, &pattern, &parameters, arguments, self.span).run(other)?;
        if !workspace.info(meta).is_unsolved() {
            return Ok(self.equate(flexible, other)?);
        }
        workspace.assign(meta, bind_all(Binder::Lambda, &parameters, body));
        Ok(())
    }

    /// A family cannot be computed from objects, so whatever its arguments are, an unknown family has the head of the
    /// family that it equals. This finds the approximate type: the one with its indices still unknown.
    fn imitate(&mut self, meta: Atom, flexible: &Term, rigid: &Term) -> Result<(), Obstacle> {
        let (workspace, arity) = (&mut *self.workspace, flexible.spine().1.len());
        if !workspace.info(meta).is_unsolved() {
            return Ok(self.equate(flexible, rigid)?);
        }
        let (head, indices) = rigid.spine();
        if let Some(unfolded) = workspace.unfold(rigid) {
            // What a match has learnt may be out of reach, while a later equation gives the variable itself.
            let learnt = head.as_atom().and_then(|atom| workspace.refinement.definition(atom));
            if learnt.is_some_and(|definition| !workspace.is_within_reach(&definition, meta)) {
                return Err(Obstacle::Stuck);
            }
            return Ok(self.equate(flexible, &unfolded)?);
        }
        let is_visible = head.loose() == 0 && workspace.is_within_reach(head, meta);
        let imitated = match rigid.form() {
            Form::Bind { binder: Binder::Lambda, .. } => return Ok(self.equate_functions(rigid, flexible)?),
            Form::Bind { .. } if self.is_built_from(rigid, meta) => return Err(Cause::Occurs(meta).into()),
            Form::Bind { binder, .. } => self.workspace.imitate_binder(meta, arity, *binder),
            _ if is_visible => self.workspace.imitate_head(meta, arity, head, indices.len()),
            _ => None,
        };
        imitated.ok_or(Obstacle::Stuck)?;
        Ok(self.equate(flexible, rigid)?)
    }

    /// Whether `meta` heads a domain or range of this family.
    fn is_built_from(&self, family: &Term, meta: Atom) -> bool {
        let family = self.workspace.forced(family);
        match family.form() {
            Form::Bind { domain, body, .. } if family.has_atoms() && self.workspace.spend() => {
                deep(|| self.is_built_from(domain, meta) || self.is_built_from(body, meta))
            }
            _ => family.head().as_atom() == Some(meta),
        }
    }

    /// `?M x y = ?M x z` makes `?M` independent of the arguments that differ.
    fn intersect(&mut self, meta: Atom, left: &Term, right: &Term) -> Result<(), Obstacle> {
        let (left_arguments, right_arguments) = (left.spine().1, right.spine().1);
        if left_arguments.len() != right_arguments.len() {
            return Err(Obstacle::Stuck);
        }
        let mut keep = Vec::new();
        for (position, (one, other)) in left_arguments.iter().zip(right_arguments).enumerate() {
            match (self.workspace.argument(one), self.workspace.argument(other)) {
                (Argument::Other, _) | (_, Argument::Other)
                    if self.holds_already(|trial| trial.equate_arguments(left_arguments, right_arguments)) =>
                {
                    return Ok(());
                }
                (Argument::Other, _) | (_, Argument::Other) => {
                    let keep = self.visible_in(left_arguments, right_arguments);
                    let keep = keep.or_else(|| self.visible_in(right_arguments, left_arguments));
                    self.workspace.restrict(meta, &keep.ok_or(Obstacle::Stuck)?, self.span)?;
                    return Ok(self.equate(left, right)?);
                }
                (Argument::Variable(one), Argument::Variable(other)) => keep.push(one == other),
                (Argument::Trivial, _) | (_, Argument::Trivial) => keep.push(true),
                (Argument::Pair, _) | (_, Argument::Pair) => {
                    self.workspace.curry(meta, position).ok_or(Obstacle::Stuck)?;
                    return Ok(self.equate(left, right)?);
                }
            }
        }
        if keep.contains(&false) {
            self.workspace.restrict(meta, &keep, self.span)?;
        }
        Ok(())
    }

    /// For arguments that are all variables, which of them the `others` may mention, if not all. One side of an
    /// equation cannot depend on a variable that the other side lacks.
    fn visible_in(&mut self, variables: &[Term], others: &[Term]) -> Option<Vec<bool>> {
        let others: Vec<Term> = others.iter().map(|other| self.workspace.zonk(other)).collect();
        let is_visible = |variable| match self.workspace.as_path(variable)?.root {
            Root::Bound(index) => Some(others.iter().any(|other| other.mentions_bound(index))),
            Root::Rigid(_) => Some(true),
        };
        variables.iter().map(is_visible).collect::<Option<Vec<bool>>>().filter(|keep| keep.contains(&false))
    }
}
