//! The state of inference, and the one way to take it back: a [`Mark`].

use std::cell::Cell;

use lfml_kernel::Refinement;
use lfml_kernel::limits::deep;
use lfml_kernel::term::{Atom, Term, nodes_built};
use lfml_recon::{Checkpoint, proper_kind};
use lfml_syntax::{Name, Span, Symbol};
use rpds::{List, Vector};
use rustc_hash::FxHashSet;

use super::placeholders::Placeholders;
use super::waiting::Agenda;
use super::{Context, Findings, Inference};
use crate::errors::{Advice, Error, Message, PatternError, Situation, TypeError, WORK_LIMIT, WORK_PER_BYTE};
use crate::facts::{Goal, Hole, Mention};
use crate::scope::Locals;

/// Work that was taken back does not count against a declaration, up to so many times its limit.
const SPARE_WORK: u64 = 4;

/// The least that trying something again costs, in nodes.
const WORK_PER_RETRY: u64 = 1_000;

/// An error that is already among the messages, or that follows from one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reported;

pub(super) type Result<T> = std::result::Result<T, Reported>;

/// All that the declaration has gathered so far. A clone takes constant time. The lists are newest first.
#[derive(Clone, Default)]
pub(super) struct Draft<'a> {
    /// Errors, with those that go unreported because they follow from others.
    pub failures: usize,
    /// How many of the errors were about a type with a `forall` in it.
    pub failures_at_forall: usize,
    /// Whether a polymorphic value has been passed around, or an error was about a type that binds a variable.
    pub has_met_polymorphism: bool,
    /// The local bindings that could be generalised only with defaults.
    pub defaulted_bindings: List<Span>,
    /// How often a function has been named whose type is still being inferred.
    pub recursive_calls: usize,
    pub messages: Vector<Message>,
    pub agenda: Agenda<'a>,
    pub placeholders: Placeholders,
    pub holes: List<Hole>,
    pub mentions: List<Mention>,
    pub blanks: List<Term>,
    pub closed_indices: List<Symbol>,
    /// Unknown indices that a match refined, and that are now variables to generalise. Each has the pattern's span.
    pub frozen: List<(Atom, Span)>,
    /// Type variables that annotations introduced in the enclosing declarations.
    pub annotation_variables: List<(Name, Atom)>,
}

/// Work is counted in term nodes built.
pub(super) struct Budget {
    limit: u64,
    deadline: u64,
    /// How much more may be taken back for free.
    spare: u64,
    /// Work that built no nodes, and that is still to be taken from the spare.
    searched: Cell<u64>,
    exhausted_at: Option<Span>,
}

impl Budget {
    fn new(limit: u64) -> Budget {
        let (deadline, spare) = (nodes_built().saturating_add(limit), SPARE_WORK * limit);
        Budget { limit, deadline, spare, searched: Cell::new(0), exhausted_at: None }
    }

    pub fn count_search(&self, steps: usize) {
        self.searched.set(self.searched.get().saturating_add(steps as u64));
    }
}

/// A moment to return to.
pub(super) struct Mark<'a> {
    pub draft: Draft<'a>,
    checkpoint: Checkpoint,
    work_left: u64,
}

/// All that the meaning of code depends on, beside the draft.
#[derive(Clone)]
pub(super) struct Place {
    locals: Locals,
    refinement: Refinement,
    level: u32,
}

impl<'a> Inference<'a> {
    pub fn new(Context { space, tables, sources, module, serves_editor, span }: Context<'a>) -> Inference<'a> {
        let budget = Budget::new(WORK_LIMIT + WORK_PER_BYTE * span.range().len() as u64);
        let (own_types, draft, choices, revisions) = Default::default();
        let locals = Locals { extent: span, ..Locals::default() };
        Inference {
            space,
            tables,
            sources,
            module,
            serves_editor,
            own_types,
            locals,
            draft,
            choices,
            revisions,
            budget,
        }
    }

    pub fn fresh_type(&mut self, span: Span) -> Term {
        self.fresh_meta("_", proper_kind(), span)
    }

    pub fn fresh_meta(&mut self, name: &str, classifier: Term, span: Span) -> Term {
        Term::atom(self.space.fresh_meta(name, classifier, span))
    }

    /// Reports an error, unless it may follow from an earlier one.
    pub fn error(&mut self, span: Span, error: impl Into<Error>) -> Reported {
        if self.locals.follows_error { self.fail() } else { self.certain_error(span, error) }
    }

    /// Reports an error that no earlier one can have caused.
    pub fn certain_error(&mut self, span: Span, error: impl Into<Error>) -> Reported {
        self.report(span, error);
        self.fail()
    }

    /// Adds a message, and fails nothing.
    pub fn report(&mut self, span: Span, error: impl Into<Error>) {
        // A literal that still waits is shown as the `Int` or `Char` that it would be.
        let checkpoint = self.space.checkpoint();
        self.default_literals(self.draft.agenda.numbers().collect());
        let Inference { space, tables, sources, module, locals, .. } = self;
        let message = Message::new(span, error, Situation { space, tables, sources, module, locals });
        self.space.rollback(checkpoint);
        self.draft.messages.push_back_mut(message);
    }

    /// Fails the declaration because of an error that was reported earlier.
    pub fn fail(&mut self) -> Reported {
        self.draft.failures += 1;
        Reported
    }

    /// Takes out the messages after the first `known`.
    pub fn take_messages(&mut self, known: usize) -> Vec<Message> {
        let taken = (known..self.draft.messages.len()).map(|position| self.draft.messages[position].clone()).collect();
        while self.draft.messages.len() > known {
            self.draft.messages.drop_last_mut();
        }
        taken
    }

    /// Adds advice to the first message after the first `known` that passes a test.
    pub fn advise(&mut self, known: usize, is_meant: impl Fn(&Message) -> bool, advice: Advice) {
        let messages = &mut self.draft.messages;
        if let Some(position) = (known..messages.len()).find(|position| is_meant(&messages[*position])) {
            messages[position].advice.push(advice);
        }
    }

    pub fn record_hole(&mut self, span: Span, goal: Goal) {
        let (locals, refinement) = (self.locals.clone(), self.space.refinement().clone());
        self.draft.holes.push_front_mut(Hole { span, goal, locals, refinement });
    }

    /// Once the limit is reached everything fails, and the declaration ends with one error that says why.
    pub fn within_work_limit(&mut self, span: Span) -> Result<()> {
        if nodes_built() >= self.budget.deadline {
            self.budget.exhausted_at.get_or_insert(span);
        }
        if self.is_exhausted() { Err(self.fail()) } else { Ok(()) }
    }

    pub fn is_exhausted(&self) -> bool {
        self.budget.exhausted_at.is_some()
    }

    /// Whether there is work to spare for trying something again. Asking costs some.
    pub fn may_retry(&mut self) -> bool {
        self.budget.spare = self.budget.spare.saturating_sub(WORK_PER_RETRY + self.budget.searched.take());
        self.budget.spare > 0 && !self.is_exhausted()
    }

    /// For the last draft of a declaration, which the work on earlier ones must not fail.
    pub fn renew_budget(&mut self) {
        self.budget = Budget::new(self.budget.limit);
    }

    fn work_left(&self) -> u64 {
        self.budget.deadline.saturating_sub(nodes_built())
    }

    pub fn mark(&self) -> Mark<'a> {
        Mark { draft: self.draft.clone(), checkpoint: self.space.checkpoint(), work_left: self.work_left() }
    }

    pub fn failed_since(&self, mark: &Mark) -> bool {
        self.draft.failures > mark.draft.failures
    }

    pub fn rollback(&mut self, mark: &Mark<'a>) {
        self.draft = mark.draft.clone();
        self.space.rollback(mark.checkpoint);
        let refund = mark.work_left.saturating_sub(self.work_left()).min(self.budget.spare);
        (self.budget.deadline, self.budget.spare) =
            (self.budget.deadline.saturating_add(refund), self.budget.spare - refund);
    }

    /// Rolls back all but what has been learned about types.
    pub fn rollback_code(&mut self, mark: &Mark<'a>) {
        let draft = Draft { frozen: self.draft.frozen.clone(), ..mark.draft.clone() };
        self.rollback(&Mark { draft, ..self.mark() });
    }

    /// Runs `work`, and leaves no trace of it if it fails.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        let mark = self.mark();
        let result = work(self).ok().filter(|_| !self.failed_since(&mark));
        if result.is_none() {
            self.rollback(&mark);
        }
        result
    }

    /// Runs `inside`, and then forgets the names that it bound and the equations that it learned.
    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.place();
        let result = deep(|| inside(self));
        self.enter(outside);
        result
    }

    /// As [`Self::scoped`], one level deeper: no unknown from outside may mention a variable made inside.
    pub fn deeper<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.space.set_level(this.space.level() + 1);
            inside(this)
        })
    }

    pub fn place(&self) -> Place {
        Place { locals: self.locals.clone(), refinement: self.space.refinement().clone(), level: self.space.level() }
    }

    /// Runs `inside` as if it stood at an earlier place.
    pub fn back_at<T>(&mut self, place: &Place, inside: impl FnOnce(&mut Self) -> T) -> T {
        let result = self.scoped(|this| {
            this.enter(place.clone());
            this.locals.restore_names(this.space);
            inside(this)
        });
        self.locals.restore_names(self.space);
        result
    }

    fn enter(&mut self, Place { locals, refinement, level }: Place) {
        self.locals = locals;
        self.space.set_refinement(refinement);
        self.space.set_level(level);
    }

    /// Decides all that is still open when the declaration ends.
    pub fn settle(&mut self) {
        self.decide_all();
        self.close_annotation_variables(0);
        self.default_comparisons(0);
        if self.settle_equations().is_err() || self.draft.failures > 0 {
            return;
        }
        if let Some((atom, span)) = self.draft.frozen.first().copied().filter(|_| self.draft.holes.is_empty()) {
            self.error(span, PatternError::UnknownIndex(atom));
        }
        self.write_late_code();
    }

    pub fn into_findings(mut self) -> Findings {
        if let Some(span) = self.budget.exhausted_at {
            self.certain_error(span, TypeError::TooMuchWork);
        }
        let mut unknown_names = FxHashSet::default();
        let is_new = |message: &&Message| match &*message.error {
            Error::Name(error) => error.unknown().is_none_or(|name| unknown_names.insert(name)),
            _ => true,
        };
        self.space.forget();
        Findings {
            failed: self.draft.failures > 0,
            messages: self.draft.messages.iter().filter(is_new).cloned().collect(),
            holes: oldest_first(&self.draft.holes),
            mentions: oldest_first(&self.draft.mentions),
            blanks: oldest_first(&self.draft.blanks),
            closed_indices: oldest_first(&self.draft.closed_indices),
        }
    }
}

pub(super) fn oldest_first<T: Clone>(list: &List<T>) -> Vec<T> {
    let mut items: Vec<T> = list.iter().cloned().collect();
    items.reverse();
    items
}
