//! Notes for diagnostics about equations.

use std::rc::Rc;

use lfml_kernel::Scope;
use lfml_kernel::term::{Atom, Constant, Term};
use lfml_syntax::{Diagnostic, Span};

use super::{Marked, Printer};
use crate::unify::{Cause, Failure, Postponed};

/// How many unresolved equations a message lists.
const MOST_EQUATIONS: usize = 5;

impl Printer<'_> {
    /// Adds the expected and the found term, LF or ML, with the parts that clash marked.
    pub fn mismatch(&mut self, diagnostic: Diagnostic, expected: &Term, found: &Term) -> Diagnostic {
        let [expected, found] = self.pair(expected, found);
        let diagnostic = diagnostic.marked_note("expected: ", expected.text, expected.marks);
        self.tell_namesakes_apart(diagnostic.marked_note("   found: ", found.text, found.marks))
    }

    /// Says where each is declared when two constants of one name have been printed.
    fn tell_namesakes_apart(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let own_name = |constant: Constant| self.workspace.signature().get(constant).map(|entry| &entry.name);
        let renamed = self.constant_names.iter().filter(|(constant, name)| own_name(**constant) != Some(name));
        let shared: Vec<_> = renamed.map(|(constant, _)| own_name(*constant)).take(MOST_EQUATIONS).collect();
        let mut namesakes: Vec<_> =
            self.constant_names.iter().filter(|(it, _)| shared.contains(&own_name(**it))).collect();
        namesakes.sort();
        for (constant, name) in namesakes {
            diagnostic = match self.workspace.facts(*constant).span {
                Some(span) => diagnostic.secondary(span, format!("`{name}` is this one")),
                None => diagnostic.note(format!("`{name}` is the built-in one")),
            };
        }
        diagnostic
    }

    /// Adds what the two sides do not show by themselves: the cause, and the earlier equation if one is at fault.
    pub fn explain(&mut self, mut diagnostic: Diagnostic, failure: &Failure) -> Diagnostic {
        if let Some(equation) = &failure.woken {
            let Marked { text, marks } = self.equation(equation);
            if diagnostic.span != Some(equation.span) {
                diagnostic = diagnostic.secondary(equation.span, "this left an equation open");
            }
            diagnostic = diagnostic.marked_note("an equation that was left open now fails: ", text, marks);
        }
        match &failure.cause {
            Cause::Clash => diagnostic,
            Cause::Occurs(meta) => diagnostic.note(format!("{} would have to contain itself", self.subject(*meta))),
            Cause::Escape { meta, rigid } => {
                let (subject, name, span) = (self.subject(*meta), self.atom(*rigid), self.workspace.info(*rigid).span);
                if span != Span::default() {
                    diagnostic = diagnostic.secondary(span, format!("`{name}` is bound here"));
                }
                diagnostic.note(format!("`{name}` would escape its scope: {subject} is fixed outside it"))
            }
            Cause::Dependency { meta, variable } => diagnostic
                .note(format!("{} would have to mention `{variable}`, which is not in its scope", self.subject(*meta)))
                .help(format!("a free variable depends on `{variable}` only if it is applied to it")),
            Cause::Limit => diagnostic.note("the limit on the work for one equation was reached"),
        }
    }

    /// How a sentence refers to a metavariable.
    fn subject(&mut self, meta: Atom) -> String {
        let is_type = self.is_ml(&Term::atom(meta)) || self.workspace.is_kind(&self.workspace.info(meta).classifier);
        match (self.atom(meta).as_str(), self.workspace.variable_typed_by(meta)) {
            ("_", Some(variable)) => format!("the type of `{}`", self.atom(variable)),
            ("_", None) if is_type => "an inferred type".to_owned(),
            ("_", None) => "an inferred term".to_owned(),
            (name, _) => format!("`{name}`"),
        }
    }

    /// The error for equations that still wait at the end of a declaration, if there are any.
    pub fn unresolved(&mut self, equations: &[Rc<Postponed>]) -> Option<Diagnostic> {
        let span = equations.first()?.span;
        let mut error = Diagnostic::error(span, "the typing is ambiguous").label("this leaves an equation open");
        for equation in equations.iter().take(MOST_EQUATIONS) {
            error = error.note(format!("unresolved: {}", self.equation(equation).text));
        }
        if equations.len() > MOST_EQUATIONS {
            error = error.note(format!("and {} more", equations.len() - MOST_EQUATIONS));
        }
        Some(
            error
                .help("an unknown is found only when it is applied to distinct bound variables; add a type annotation"),
        )
    }

    fn equation(&mut self, equation: &Postponed) -> Marked {
        let outside = self.binds_type.len();
        for local in &equation.locals {
            self.enter(&local.name, &local.classifier);
        }
        self.shows_dependencies = true;
        let [mut left, right] = self.pair(&equation.left, &equation.right);
        self.shows_dependencies = false;
        self.leave_to(outside);
        left.text.push_str(" = ");
        let offset = left.text.len();
        left.marks.extend(right.marks.iter().map(|mark| mark.start + offset..mark.end + offset));
        left.text.push_str(&right.text);
        left
    }
}
