//! Code whose meaning depends on a type that is still unknown.
//!
//! In `fun sum r = r.x + total r`, nothing says yet which record `r.x` reads. So the field becomes a *task*, a
//! placeholder stands for its code, and inference goes on. `total r` solves the unknown, which wakes the task. A task
//! that nothing wakes gets a default: see `decide`.
//!
//! A task *promises* the unknowns that it may solve, such as the type of `r.x`. Code that would otherwise guess at an
//! unknown waits while that is promised. So `r.f 1` does not take the field for a plain function before it is known
//! not to be polymorphic.

mod decide;

use std::rc::Rc;

use lfml_kernel::builtin::{CHAR, INT};
use lfml_kernel::program::{Expr, Variable};
use lfml_kernel::term::{Atom, Constant, Term};
use lfml_syntax::Span;
use lfml_syntax::ml::{Expression, Literal};
use rpds::List;

pub(super) use decide::{AtGeneralising, Decision};

use super::Inference;
use super::expressions::{Application, Selection};
use super::matching::Match;
use super::placeholders::stand_in;
use super::state::Place;
use crate::syntax::{abandoned, is_value};

/// Every task is looked at after each step, so when more than this wait, the oldest gets its default at once.
const MOST_TASKS: usize = 200;

#[derive(Clone)]
pub(super) enum Work<'a> {
    /// An integer or a character, which may turn out to be a `Nat`.
    Number(&'a Literal),
    /// A value that may have to be polymorphic, or a package.
    Value(&'a Expression),
    /// A value that may have to be instantiated, with the arguments that it is still to be given.
    Application(Application<'a>),
    Field(Selection<'a>),
    Match(Match<'a>),
}

#[derive(Clone)]
struct Task<'a> {
    work: Work<'a>,
    /// The type of its code.
    expected: Term,
    span: Span,
    placeholder: Variable,
    /// It wakes when any of these is solved or frozen.
    blockers: Vec<Atom>,
    promises: Vec<Term>,
    place: Place,
    /// Counts all tasks, in the order in which they were made.
    serial: u32,
    /// Its place in the order of defaults. A task that another one leaves behind has that one's age.
    age: u32,
    was_put_off: bool,
}

#[derive(Clone, Default)]
pub(super) struct Agenda<'a> {
    /// Oldest first.
    tasks: Rc<Vec<Rc<Task<'a>>>>,
    serial: u32,
    /// The age of the task that is running.
    running: Option<u32>,
    /// How many tasks have had a default that was not a number's.
    pub defaults: u32,
    /// How many tasks that passed for values have turned out to be calls.
    pub lost_values: u32,
    /// The unknown index of each `Nat` on which a pattern has waited, with the pattern's span.
    pub matched_numbers: List<(Term, Span)>,
}

/// The age that the next task would have had.
#[derive(Clone, Copy)]
pub(super) struct Moment(u32);

impl Moment {
    pub const FIRST: Moment = Moment(0);
}

impl Work<'_> {
    fn is_value(&self) -> bool {
        match self {
            Work::Number(_) => true,
            Work::Value(expression) => is_value(expression),
            Work::Application(application) => application.is_value(),
            Work::Field(_) | Work::Match(_) => false,
        }
    }
}

impl<'a> Agenda<'a> {
    fn insert(&mut self, task: Task<'a>) {
        let order = |task: &Task| (task.age, task.span.start, task.serial);
        let position = self.tasks.partition_point(|other| order(other) < order(&task));
        Rc::make_mut(&mut self.tasks).insert(position, task.into());
    }

    fn remove(&mut self, position: usize) -> Rc<Task<'a>> {
        Rc::make_mut(&mut self.tasks).remove(position)
    }

    fn next_serial(&mut self) -> u32 {
        self.serial += 1;
        self.serial
    }

    pub fn now(&self) -> Moment {
        Moment(self.serial + 1)
    }

    /// The type of each waiting literal, and what that is unless it is a `Nat`.
    pub fn numbers(&self) -> impl Iterator<Item = (Term, Constant)> {
        self.tasks.iter().filter_map(|task| match task.work {
            Work::Number(Literal::Char(_)) => Some((task.expected.clone(), CHAR)),
            Work::Number(_) => Some((task.expected.clone(), INT)),
            _ => None,
        })
    }

    /// The types that waiting instantiations must reach.
    pub fn instances(&self) -> impl Iterator<Item = &Term> {
        self.tasks.iter().filter(|task| matches!(task.work, Work::Application(_))).map(|task| &task.expected)
    }

    /// The types on which the tasks that are newer than `earlier` depend.
    pub fn subjects_since(&self, earlier: &Agenda) -> impl Iterator<Item = Term> {
        self.tasks.iter().filter(|task| task.serial > earlier.serial).flat_map(|task| {
            task.blockers.iter().map(|blocker| Term::atom(*blocker)).chain(task.promises.iter().cloned())
        })
    }
}

impl<'a> Inference<'a> {
    /// Sets work aside until one of the `blockers` is solved, and returns a stand-in of type `expected` for its code.
    pub(super) fn wait(&mut self, work: Work<'a>, blockers: Vec<Atom>, expected: &Term, span: Span) -> Expr {
        let (placeholder, serial) = (self.tables.fresh_variable(), self.draft.agenda.next_serial());
        let (code, promises) = (stand_in(placeholder, work.is_value()), self.promises_of(&work, expected));
        let (expected, place, age) = (expected.clone(), self.place(), self.draft.agenda.running.unwrap_or(serial));
        let task =
            Task { work, expected, span, placeholder, blockers, promises, place, serial, age, was_put_off: false };
        self.draft.agenda.insert(task);
        if self.draft.agenda.tasks.len() > MOST_TASKS {
            self.decide_oldest();
        }
        code
    }

    fn promises_of(&self, work: &Work, expected: &Term) -> Vec<Term> {
        // Code that has not been read yet may use any variable in scope.
        let variables = || self.locals.values.values().flatten().map(|value| &value.ty);
        let unknowns = match work {
            Work::Number(_) => return Vec::new(),
            Work::Field(_) => vec![expected],
            Work::Application(application) if application.has_arguments() => variables().chain([expected]).collect(),
            Work::Application(application) => {
                application.polymorphic_type(self.space).into_iter().chain([expected]).collect()
            }
            Work::Value(_) => variables().chain([expected]).collect(),
            Work::Match(matching) => variables().chain(matching.column_types()).chain([expected]).collect(),
        };
        self.space.reachable_metas(unknowns.into_iter()).into_iter().map(Term::atom).collect()
    }

    pub(super) fn has_promises(&self) -> bool {
        self.revisions.is_patient || self.draft.agenda.tasks.iter().any(|task| !task.promises.is_empty())
    }

    pub(super) fn is_promised(&self, unknown: Atom) -> bool {
        self.revisions.is_patient || self.is_promised_by_task(unknown)
    }

    pub(super) fn is_promised_by_task(&self, unknown: Atom) -> bool {
        self.promised_by(self.draft.agenda.tasks.iter().map(|task| &**task)).contains(&unknown)
    }

    fn promised_by<'t>(&self, tasks: impl Iterator<Item = &'t Task<'t>>) -> Vec<Atom> {
        let promises = tasks.inspect(|task| self.budget.count_search(task.promises.len()));
        self.space.reachable_metas(promises.flat_map(|task| &task.promises))
    }

    /// The unknown that the whole type is, if a task may yet solve it.
    pub(super) fn promised_unknown(&self, ty: &Term) -> Option<Atom> {
        self.has_promises().then(|| self.space.as_unknown(ty)).flatten().filter(|unknown| self.is_promised(*unknown))
    }

    /// The tasks that `inside` makes are as old as if they had been made at `earlier`.
    pub(super) fn backdated<T>(&mut self, earlier: Moment, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.draft.agenda.running;
        self.draft.agenda.running = Some(outer.unwrap_or(u32::MAX).min(earlier.0));
        let result = inside(self);
        self.draft.agenda.running = outer;
        result
    }

    /// Runs the tasks that need wait no longer.
    pub(super) fn wake(&mut self) {
        let is_ready = |this: &Self, task: &Task| task.blockers.iter().any(|it| !this.space.info(*it).is_unsolved());
        while let Some(position) = self.draft.agenda.tasks.iter().position(|task| is_ready(self, task)) {
            let task = self.draft.agenda.remove(position);
            self.run(&task, None);
        }
    }

    /// Without a decision, the work may wait again.
    fn run(&mut self, task: &Task<'a>, decision: Option<Decision>) {
        let (expected, span) = (&task.expected, task.span);
        let outer = self.draft.agenda.running.replace(task.age);
        let code = self.back_at(&task.place, |this| match task.work.clone() {
            Work::Number(literal) => this.literal(literal, decision.is_some(), expected, span),
            Work::Value(expression) if decision.is_some() => Ok(this.check_now(expression, expected)),
            Work::Value(expression) => Ok(this.check(expression, expected)),
            Work::Application(application) => this.resume_application(application, decision, expected, span),
            Work::Field(selection) => this.resume_field(selection, decision, expected),
            Work::Match(matching) => Ok(this.resume_match(matching, decision)),
        });
        let code = code.unwrap_or_else(|_| abandoned(expected));
        self.draft.agenda.running = outer;
        self.draft.agenda.lost_values += u32::from(task.work.is_value() && !lfml_kernel::is_value(&code));
        self.write(task.placeholder, code);
    }
}
