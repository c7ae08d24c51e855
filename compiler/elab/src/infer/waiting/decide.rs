//! Defaults for the tasks that nothing has woken.
//!
//! They are given oldest first, so that each is made knowing at least what the code before it says. Numbers go last,
//! since making one an `Int` helps no other task.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Constant, Term};

use super::{Task, Work};
use crate::infer::choice::{Outlook, Site};
use crate::infer::expressions::Instantiation;
use crate::infer::{Inference, Mark};

/// One way for a task to go on without the type that it waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Decision {
    /// The plainest reading: an `Int`, a function, a tuple, a proof, or any index at all.
    Plain,
    Instantiate(Instantiation),
    /// The field is this record's.
    Record(Constant),
    /// The other tasks, and the other rows of its own match, go first.
    PutOff,
}

/// What a local binding does with the tasks inside it, before its type is generalised.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum AtGeneralising {
    Decide,
    /// They wait for the uses of the binding, which is then not general in their unknowns.
    KeepWaiting,
    /// As the first, but a polymorphic value is instantiated even if the user wrote its `forall`.
    Instantiate,
}

/// Which tasks to decide.
#[derive(Clone, Copy)]
struct Range {
    after_serial: u32,
    with_numbers: bool,
    prefers_instances: bool,
}

impl<'a> Inference<'a> {
    pub fn decide_all(&mut self) {
        self.decide(Range { after_serial: 0, with_numbers: true, prefers_instances: false });
    }

    /// Decides the tasks made since `start`, numbers too.
    pub fn decide_all_since(&mut self, start: &Mark) {
        self.decide(Range { after_serial: start.draft.agenda.serial, with_numbers: true, prefers_instances: false });
    }

    /// Decides the tasks made since `start`. Numbers can wait, since they cannot make a type less general.
    pub fn decide_since(&mut self, start: &Mark, how: AtGeneralising) {
        let (after_serial, prefers_instances) = (start.draft.agenda.serial, how == AtGeneralising::Instantiate);
        match how {
            _ if self.space.level() == 0 => self.decide_all(),
            AtGeneralising::KeepWaiting => self.wake(),
            _ => self.decide(Range { after_serial, with_numbers: false, prefers_instances }),
        }
    }

    pub(super) fn decide_oldest(&mut self) {
        let task = self.draft.agenda.remove(0);
        self.give_default(&task, self.options(&task, false)[0]);
    }

    /// A variable loses nothing by keeping the `forall`s of its value, since each use can still instantiate them. So if
    /// the type of `val x = e` waits only for that decision, it is made now.
    pub fn keep_written_foralls(&mut self, ty: &Term) {
        let Some(unknown) = self.promised_unknown(ty) else { return };
        let tasks = self.draft.agenda.tasks.iter().enumerate();
        let blocked: Vec<_> = tasks.filter(|(_, task)| task.blockers.contains(&unknown)).collect();
        if let [(position, task)] = blocked[..]
            && matches!(&task.work, Work::Application(application) if application.has_written_forall(self.space))
        {
            let task = self.draft.agenda.remove(position);
            self.run(&task, Some(Decision::Instantiate(Instantiation::AsWritten)));
        }
    }

    fn decide(&mut self, range: Range) {
        loop {
            self.wake();
            let Some(position) = self.next_to_decide(range) else { return };
            let task = self.draft.agenda.remove(position);
            let options = self.options(&task, range.prefers_instances);
            if let [only] = options[..] {
                self.give_default(&task, only);
                continue;
            }
            let code = if let Work::Match(matching) = &task.work { matching.waiting_row() } else { task.span };
            return self.choose(Site::Default { code, was_put_off: task.was_put_off }, &options, |this, decision| {
                this.give_default(&task, decision);
                (deep(|| this.decide(range)), Outlook::Open)
            });
        }
    }

    /// The oldest task in the range, unless it waits for what a still older one promises.
    fn next_to_decide(&self, range: Range) -> Option<usize> {
        let tasks = &self.draft.agenda.tasks;
        let oldest = |numbers: bool| {
            tasks
                .iter()
                .position(|task| task.serial > range.after_serial && matches!(task.work, Work::Number(_)) == numbers)
        };
        let Some(mut next) = oldest(false) else { return oldest(true).filter(|_| range.with_numbers) };
        while let Some(older) = tasks[..next].iter().position(|older| self.feeds(older, &tasks[next])) {
            next = older;
        }
        // A use that needs a `forall` goes before the others, which can still instantiate that.
        let is_use = |task: &Task| matches!(&task.work, Work::Application(it) if !it.is_polymorphic(self.space));
        let demands_more = |task: &Task| match self.revisions.is_patient {
            true => {
                (is_use(task) || self.space.is_forall(&task.expected))
                    && self.mentions(&task.expected, &[Binder::Forall])
            }
            false => {
                is_use(&tasks[next])
                    && self.space.is_forall(&task.expected)
                    && task.blockers.last() == tasks[next].blockers.last()
            }
        };
        tasks
            .iter()
            .position(|task| task.serial > range.after_serial && !task.was_put_off && demands_more(task))
            .or(Some(next))
    }

    /// Whether one task may solve what another waits for.
    fn feeds(&self, one: &Task, other: &Task) -> bool {
        self.promised_by([one].into_iter()).iter().any(|unknown| other.blockers.contains(unknown))
    }

    /// At least one, and the usual one first.
    fn options(&self, task: &Task, prefers_instances: bool) -> Vec<Decision> {
        let has_company = self.draft.agenda.tasks.iter().any(|other| !matches!(other.work, Work::Number(_)));
        let (mut options, may_put_off) = match &task.work {
            Work::Application(application) if application.is_polymorphic(self.space) => {
                let ways = application.instantiations(prefers_instances);
                (ways.into_iter().map(Decision::Instantiate).collect(), false)
            }
            Work::Number(_) => (vec![Decision::Plain], false),
            Work::Value(_) | Work::Application(_) => {
                let is_fed = self.draft.agenda.tasks.iter().any(|other| !other.was_put_off && self.feeds(other, task));
                (vec![Decision::Plain], is_fed && !task.was_put_off)
            }
            Work::Field(selection) => {
                let asked = self.draft.agenda.tasks.iter().filter_map(|other| match &other.work {
                    Work::Field(selection) if other.blockers == task.blockers => Some(selection),
                    _ => None,
                });
                (self.records_for(selection, &asked.collect::<Vec<_>>()), has_company && !task.was_put_off)
            }
            Work::Match(matching) => (vec![Decision::Plain], matching.may_put_off(has_company)),
        };
        options.extend(may_put_off.then_some(Decision::PutOff));
        options
    }

    fn give_default(&mut self, task: &Task<'a>, decision: Decision) {
        self.draft.agenda.defaults += u32::from(!matches!(task.work, Work::Number(_)));
        if decision != Decision::PutOff {
            return self.run(task, Some(decision));
        }
        let task = Task { age: self.draft.agenda.next_serial(), was_put_off: true, ..task.clone() };
        match task.work {
            Work::Match(_) => self.run(&task, Some(decision)),
            _ => self.draft.agenda.insert(task),
        }
    }
}
