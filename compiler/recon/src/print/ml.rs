//! ML types and kinds.

use lfml_kernel::builtin::LEMMA;
use lfml_kernel::term::{Binder, Form, Term};

use super::Printer;
use super::compare::View;
use super::lf::{LOOSEST, Shown};

/// The loosest form that a place takes without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Function,
    Tuple,
    Application,
    Atom,
}

fn lemma_function(view: &View) -> Option<View> {
    (view.term.spine().0.as_constant() == Some(LEMMA)).then(|| view.children().pop()).flatten()
}

impl Printer<'_> {
    pub(super) fn write_ml(&mut self, view: &View, level: Level) {
        let outside = self.binds_type.len();
        self.compared(view, |printer, view| match view.term.form() {
            Form::Apply(..) if let Some(function) = lemma_function(view) => {
                printer.parenthesised(level > Level::Function, |printer| {
                    printer.put("lemma ");
                    printer.write_lemma(&function);
                });
            }
            Form::Apply(..) => printer.write_ml_application(view, level),
            Form::Iter { .. } => printer.parenthesised(level > Level::Application, |printer| {
                printer.put("Iter");
                printer.write_each(&view.children(), Self::write_ml_argument);
            }),
            Form::Field(..) | Form::Bind { binder: Binder::Exists, .. } => printer.write_tuple(view, level),
            Form::Pair(..) | Form::Project(..) | Form::Bind { binder: Binder::Sigma, .. } => printer.write_index(view),
            Form::Arrow(..) | Form::Bind { .. } => {
                printer.parenthesised(level > Level::Function, |printer| printer.write_function(view));
            }
            _ => printer.write_leaf(&view.term),
        });
        self.leave_to(outside);
    }

    fn write_index(&mut self, view: &View) {
        self.put("[");
        self.write_lf(view, LOOSEST);
        self.put("]");
    }

    fn write_ml_argument(&mut self, view: &View) {
        if self.is_ml(&view.term) { self.write_ml(view, Level::Atom) } else { self.write_index(view) }
    }

    fn write_ml_application(&mut self, view: &View, level: Level) {
        let Shown { head, implicit, explicit } = self.shown(view);
        if let Some(index) = explicit.last().filter(|_| self.is_singleton(&head.term)) {
            self.put("!");
            return self.write_index(index);
        }
        let is_bare = implicit.is_empty() && explicit.is_empty();
        self.parenthesised(level > Level::Application && !is_bare, |printer| {
            printer.write_ml(&View::alone(head.term), Level::Atom);
            printer.write_implicit(&implicit);
            printer.write_each(&explicit, Self::write_ml_argument);
        });
    }

    fn is_singleton(&self, head: &Term) -> bool {
        head.as_constant().is_some_and(|constant| self.workspace.facts(constant).singleton)
    }

    /// The variable whose value `view` starts with, as `K [X] -> t` and `K [X] * t` do, and what follows that.
    fn kept(&self, view: &View) -> Option<(u32, View)> {
        let (Form::Arrow(first, _) | Form::Field(first, _)) = view.term.form() else { return None };
        let (head, arguments) = first.spine();
        match arguments.last()?.form() {
            Form::Bound(index) if self.is_singleton(head) => Some((*index, view.halves().1)),
            _ => None,
        }
    }

    /// Writes `'a`, `('f : k)`, `{X : A}` or `{!X : A}`, and enters the binder.
    fn write_binder(&mut self, name: &str, domain: &View, is_kept: bool) {
        let (binds_type, outside) = (self.is_ml(&domain.term), self.binds_type.len());
        let name = if binds_type || name != "_" { name } else { "X" };
        let variable = self.enter(name, &domain.term);
        if binds_type && matches!(self.workspace.forced(&domain.term).form(), Form::Sort(_) | Form::Atom(_)) {
            return self.put(&variable);
        }
        self.leave_to(outside);
        let (open, close) = if binds_type { ("(", ")") } else { (if is_kept { "{!" } else { "{" }, "}") };
        self.put(&format!("{open}{variable} : "));
        self.write_any(domain);
        self.put(close);
        self.enter(name, &domain.term);
    }

    /// One `lemma` reaches over all of a lemma's parameters.
    fn write_lemma(&mut self, function: &View) {
        let mut rest = function.clone();
        while matches!(rest.term.form(), Form::Arrow(..) | Form::Bind { binder: Binder::IndexFunction, .. })
            && rest.is_aligned()
            && !self.is_full()
        {
            rest = self.write_parameter(&rest);
            let Some(next) = lemma_function(&rest).filter(|_| rest.is_aligned()) else { break };
            rest = next;
        }
        self.write_ml(&rest, Level::Function);
    }

    fn write_function(&mut self, view: &View) {
        let body = self.write_parameter(view);
        self.write_ml(&body, Level::Function);
    }

    /// Writes the start of a function type or of another binder, and returns the rest.
    fn write_parameter(&mut self, view: &View) -> View {
        let (domain, mut body) = view.halves();
        match view.term.form() {
            Form::Bind { binder: Binder::Forall, .. } => body = self.write_forall(view),
            Form::Bind { binder: Binder::Lambda, name, .. } => {
                let (binds_type, variable) = (self.is_ml(&domain.term), self.enter(name, &domain.term));
                self.put(&if binds_type { format!("fn {variable} => ") } else { format!("fn [{variable}] => ") });
            }
            Form::Bind { binder: Binder::Pi, .. } if !body.term.mentions_bound(0) => {
                if self.is_ml(&domain.term) {
                    self.write_ml(&domain, Level::Tuple)
                } else {
                    self.write_index(&domain)
                }
                self.put(" -> ");
                self.enter_unnamed();
            }
            Form::Bind { name, .. } => {
                let is_function = matches!(body.term.form(), Form::Arrow(..));
                let rest = self.kept(&body).filter(|(index, _)| is_function && *index == 0);
                self.write_binder(name, &domain, rest.is_some());
                self.put(" ");
                body = rest.map_or(body, |(_, rest)| rest);
            }
            _ => {
                self.write_ml(&domain, Level::Tuple);
                self.put(" -> ");
            }
        }
        body
    }

    /// Writes a run of quantifiers, and returns what they bind in.
    fn write_forall(&mut self, view: &View) -> View {
        let (mut binders, mut rest) = (Vec::new(), view.clone());
        while let Form::Bind { binder: Binder::Forall, name, .. } = rest.term.form()
            && (binders.is_empty() || rest.is_aligned())
        {
            let (domain, body) = rest.halves();
            binders.push((name.clone(), domain, false));
            rest = body;
            while let Form::Arrow(..) = rest.term.form()
                && let Some((index, range)) = self.kept(&rest)
                && let Some((_, _, is_kept @ false)) = binders.iter_mut().nth_back(index as usize)
            {
                (*is_kept, rest) = (true, range);
            }
        }
        self.put("forall");
        for (name, domain, is_kept) in binders {
            if self.is_full() {
                self.enter(&name, &domain.term);
            } else {
                self.put(" ");
                self.write_binder(&name, &domain, is_kept);
            }
        }
        self.put(". ");
        rest
    }

    /// What follows the first component, where a kept index and its value count as one.
    fn after_component(&self, row: &View) -> (View, bool) {
        let rest = row.halves().1;
        let is_index = matches!((row.term.form(), rest.term.form()), (Form::Bind { .. }, Form::Field(..)));
        match self.kept(&rest) {
            Some((0, rest)) if is_index => (rest, true),
            _ => (rest, false),
        }
    }

    fn write_tuple(&mut self, view: &View, level: Level) {
        let is_end = |row: &View| matches!(row.term.form(), Form::End);
        let is_single = is_end(&self.after_component(view).0);
        self.parenthesised(level > Level::Tuple && !is_single, |printer| {
            let mut row = view.clone();
            loop {
                let (first, (rest, is_kept)) = (row.halves().0, printer.after_component(&row));
                match row.term.form() {
                    Form::Field(..) => printer.write_ml(&first, if is_single { level } else { Level::Application }),
                    Form::Bind { binder: Binder::Exists, .. } if is_end(&rest) => {
                        printer.put(if is_kept { "!" } else { "" });
                        printer.write_index(&first);
                    }
                    Form::Bind { binder: Binder::Exists, name, .. } => printer.write_binder(name, &first, is_kept),
                    _ => return printer.write_ml(&row, Level::Tuple),
                }
                if is_end(&rest) {
                    return;
                }
                printer.put(" * ");
                if printer.is_full() || !rest.is_aligned() {
                    return printer.write_ml(&rest, Level::Tuple);
                }
                row = rest;
            }
        });
    }
}
