//! Where the result of an application meets its expected type.
//!
//! `single id` has the type `List (forall 'a. 'a -> 'a)` in System F, and `List ('b -> 'b)` in ML. Neither is an
//! instance of the other. So when a polymorphic value meets a type that is still unknown, it waits for that type.

use lfml_kernel::program::Expr;
use lfml_kernel::term::{Atom, Term};
use lfml_recon::Workspace;
use lfml_syntax::Span;

use super::spine::{Argument, Head, Spine};
use crate::infer::choice::{Outlook, Site};
use crate::infer::waiting::{Decision, Moment, Work};
use crate::infer::{Inference, Reported, Result};

/// Which of a value's leading `forall`s are instantiated, when nothing says what type it should have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Instantiation {
    /// Those that the user did not write.
    AsWritten,
    All,
    None,
}

/// A value that waits to be given its arguments, if any, and to meet its expected type.
#[derive(Clone)]
pub struct Application<'a> {
    value: Expr,
    ty: Term,
    implicit: usize,
    instantiation: Option<Instantiation>,
    head: Span,
    arguments: Vec<Argument<'a>>,
}

impl Application<'_> {
    pub fn has_arguments(&self) -> bool {
        !self.arguments.is_empty()
    }

    pub fn is_value(&self) -> bool {
        !self.has_arguments() && lfml_kernel::is_value(&self.value)
    }

    /// Its type, if that is known to be polymorphic, so that only the expected type is awaited.
    pub fn polymorphic_type(&self, space: &Workspace) -> Option<&Term> {
        Some(&self.ty).filter(|ty| space.is_forall(ty))
    }

    pub fn is_polymorphic(&self, space: &Workspace) -> bool {
        self.polymorphic_type(space).is_some()
    }

    pub fn has_written_forall(&self, space: &Workspace) -> bool {
        self.implicit == 0 && self.is_polymorphic(space)
    }

    /// The ways that can differ for this value, the preferred one first.
    pub fn instantiations(&self, prefers_instances: bool) -> Vec<Instantiation> {
        let mut ways = vec![Instantiation::AsWritten, Instantiation::All];
        ways.rotate_left(usize::from(prefers_instances));
        ways.extend((self.implicit > 0).then_some(Instantiation::None));
        ways
    }
}

enum Meeting {
    Met,
    /// It can be decided once one of these is solved.
    Waits(Vec<Atom>),
    Clashes,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum First {
    Result,
    Arguments,
}

impl<'a> Inference<'a> {
    /// Checks the arguments that are left, and gives the application the expected type.
    pub(super) fn conclude(&mut self, spine: &mut Spine<'a, '_>, expected: &Term, span: Span) -> Result<Expr> {
        if let Some(package) = self.lone_package(expected).filter(|_| !self.may_be_package(&spine.head.ty)) {
            return self.pack(&package, span, |this, component| this.conclude(spine, component, span));
        }
        let start = self.draft.agenda.now();
        let is_open = !spine.unchecked.is_empty() && self.space.is_blocked(&self.space.whnf(&spine.head.ty));
        let blockers = match is_open {
            true => self.meet_in_either_order(spine, expected, span)?,
            false => self.meet(First::Result, spine, expected, span)?,
        };
        let Some(blockers) = blockers else { return Ok(self.assemble(spine)) };
        // The task goes before any that the arguments have left. If they have made the result polymorphic, it goes
        // before all, so that by default the expected type becomes that one, as it would have with the result first.
        let since = if is_open && self.space.is_forall(&spine.head.ty) { Moment::FIRST } else { start };
        Ok(self.backdated(since, |this| this.wait_to_apply(spine, Vec::new(), blockers, expected, span)))
    }

    /// The result of `List.hd ids` is an unknown. It could be solved by the expected type, `Int -> Int` say, but the
    /// argument would have made it polymorphic. Then the arguments must go first.
    fn meet_in_either_order(
        &mut self,
        spine: &mut Spine<'a, '_>,
        expected: &Term,
        span: Span,
    ) -> Result<Option<Vec<Atom>>> {
        let (ty, unchecked) = (spine.head.ty.clone(), spine.unchecked.clone());
        let (steps, values, at_forall) = (spine.steps.len(), spine.values.len(), self.draft.failures_at_forall);
        let is_due_unknown = self.space.is_unknown(expected);
        let mut orders = [First::Result, First::Arguments];
        orders.rotate_left(usize::from(self.revisions.is_patient && !self.space.is_forall(expected)));
        let undecided: Vec<Term> =
            self.draft.agenda.instances().filter(|it| self.space.is_unknown(it)).cloned().collect();
        // With the result first, has an instantiation been decided that could have gone on waiting?
        let was_hasty = |this: &Self| {
            is_due_unknown && this.space.is_forall(expected)
                || !undecided.iter().all(|instance| this.space.is_unknown(instance))
        };
        self.choose(Site::Application(span), &orders, |this, first| {
            (spine.head.ty, spine.unchecked) = (ty.clone(), unchecked.clone());
            spine.steps.truncate(steps);
            spine.values.truncate(values);
            let outcome = this.meet(first, spine, expected, span);
            let outlook = match first {
                First::Result if was_hasty(this) => Outlook::Doubtful,
                First::Result if this.draft.failures_at_forall == at_forall => Outlook::Final,
                _ => Outlook::Open,
            };
            (outcome, outlook)
        })
    }

    /// Returns the unknowns to wait for, if the types cannot meet yet.
    fn meet(
        &mut self,
        first: First,
        spine: &mut Spine<'a, '_>,
        expected: &Term,
        span: Span,
    ) -> Result<Option<Vec<Atom>>> {
        let has_met = first == First::Result
            && !spine.unchecked.is_empty()
            && matches!(self.try_to_meet(spine, expected, span), Meeting::Met);
        self.check_arguments(spine);
        match if has_met { Meeting::Met } else { self.try_to_meet(spine, expected, span) } {
            Meeting::Met => Ok(None),
            _ if self.draft.failures > spine.failures => Err(Reported),
            Meeting::Waits(blockers) => Ok(Some(blockers)),
            Meeting::Clashes => {
                while !self.space.is_forall(expected) && self.instantiate_next(spine, None) {}
                self.expect(&spine.head.ty, expected, span).map(|()| None)
            }
        }
    }

    /// Instantiates the result as far as the expected type asks and makes the two equal, or else changes nothing.
    fn try_to_meet(&mut self, spine: &mut Spine, expected: &Term, span: Span) -> Meeting {
        if !self.space.is_forall(&spine.head.ty) {
            if let Some(found) = self.promised_unknown(&spine.head.ty).filter(|_| !spine.head.has_waited)
                && (spine.unchecked.is_empty() || self.is_promised_by_task(found))
                && let due = self.space.as_unknown(expected)
                && due != Some(found)
            {
                return Meeting::Waits(due.into_iter().chain([found]).collect());
            }
            return if self.unifies(&spine.head.ty, expected, span) { Meeting::Met } else { Meeting::Clashes };
        }
        self.draft.has_met_polymorphism |= spine.head.instantiation.is_none();
        let way = match (self.space.as_unknown(expected), spine.head.instantiation) {
            (Some(due), None) => return Meeting::Waits(vec![due]),
            (Some(_), Some(way)) => way,
            (None, _) if self.space.is_forall(expected) => Instantiation::None,
            (None, _) => Instantiation::All,
        };
        let (ty, implicit, steps) = (spine.head.ty.clone(), spine.head.implicit, spine.steps.len());
        let met = self.attempt(|this| {
            while this.space.is_forall(&spine.head.ty) {
                let keeps = way == Instantiation::None || way == Instantiation::AsWritten && spine.head.implicit == 0;
                if keeps && this.unifies(&spine.head.ty, expected, span) {
                    return Ok(());
                }
                this.instantiate_next(spine, None);
            }
            if this.unifies(&spine.head.ty, expected, span) { Ok(()) } else { Err(Reported) }
        });
        if met.is_some() {
            return Meeting::Met;
        }
        (spine.head.ty, spine.head.implicit) = (ty, implicit);
        spine.steps.truncate(steps);
        Meeting::Clashes
    }

    /// Takes the code so far out of the spine, and sets it aside with these further arguments.
    pub(super) fn wait_to_apply(
        &mut self,
        spine: &mut Spine,
        arguments: Vec<Argument<'a>>,
        blockers: Vec<Atom>,
        expected: &Term,
        span: Span,
    ) -> Expr {
        let code = self.assemble(spine);
        let Head { ref ty, implicit, instantiation, span: head, .. } = spine.head;
        let application =
            Application { value: self.stash(code), ty: ty.clone(), implicit, instantiation, head, arguments };
        self.wait(Work::Application(application), blockers, expected, span)
    }

    pub(in crate::infer) fn resume_application(
        &mut self,
        application: Application<'a>,
        decision: Option<Decision>,
        expected: &Term,
        span: Span,
    ) -> Result<Expr> {
        let Application { value, ty, implicit, instantiation, head, arguments } = &application;
        let instantiation = if let Some(Decision::Instantiate(way)) = decision { Some(way) } else { *instantiation };
        let head = Head::new((value.clone(), ty.clone()), *head);
        let head = Head { implicit: *implicit, instantiation, has_waited: decision.is_some(), ..head };
        let apply = |this: &mut Self| Ok(this.apply(head, arguments, Some(expected), span)?.0);
        let shape = self.space.whnf(expected);
        if !(application.is_value() && self.space.is_forall(&shape)) {
            return apply(self);
        }
        // The value may be more general than the `forall` that has turned out to be due.
        self.attempt(apply).map(Ok).unwrap_or_else(|| {
            self.open_forall(&shape, &[], span, |this, _, rest| {
                this.resume_application(application, decision, rest, span)
            })
        })
    }
}
