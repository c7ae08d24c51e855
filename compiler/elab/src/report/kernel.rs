//! The kernel's verdicts, in the user's terms.

use lfml_kernel::{Error, Problem, Report};
use lfml_syntax::{Diagnostic, Span};

use crate::elaborator::{Elaborator, Reported};

impl Elaborator<'_> {
    /// `declaration` is where to point when the kernel does not.
    pub fn kernel_error(&mut self, error: &Error, declaration: Span) -> Reported {
        let span = error.location.and_then(|location| self.output.span(location)).unwrap_or(declaration);
        let shape = error.location.and_then(|location| self.matches.get(&location)).cloned();
        let error = match (&*error.problem, shape) {
            (Problem::NotExhaustive(cases), Some(shape)) => self.not_exhaustive(&shape, cases, span),
            (Problem::Limit, _) => {
                Diagnostic::error(span, "this takes too much work to check").note(self.describe(&error.problem))
            }
            // What a rejected declaration left out is no new error.
            _ if self.output.diagnostics.iter().any(Diagnostic::rejects) => return self.fail(),
            (problem, _) => Diagnostic::error(span, "the kernel does not accept this declaration")
                .note(self.describe(problem))
                .help("a signature or an annotation may settle what inference got wrong"),
        };
        self.certain_error(error)
    }

    pub fn describe(&self, problem: &Problem) -> String {
        let known = |atom: &lfml_kernel::term::Atom| *atom < self.space.next_atom();
        let show = |term: &lfml_kernel::term::Term| match term.loose() > 0 || term.any_atom(|atom| !known(&atom)) {
            true => "a term under a binder".to_owned(),
            false => format!("`{}`", self.show(term)),
        };
        match problem {
            Problem::Mismatch { expected, found } => format!("expected {}, found {}", show(expected), show(found)),
            Problem::Malformed { rule, term: Some(term) } => format!("{rule}, at {}", show(term)),
            Problem::Malformed { rule, term: None } => (*rule).to_owned(),
            Problem::UnboundAtom(atom) if known(atom) => {
                format!("`{}` is used outside its scope", self.space.info(*atom).name)
            }
            Problem::ClosedFamily(family) => format!("the family `{}` is closed", self.constant_name(*family)),
            Problem::NotExhaustive(_) => "a match is not exhaustive".to_owned(),
            Problem::Limit => "the kernel's limit on work was reached".to_owned(),
            _ => "a name is used outside its scope".to_owned(),
        }
    }

    pub fn warn_refuted(&mut self, pattern: Span) {
        let warning = Diagnostic::warning(pattern, "this case can never match")
            .label("the indices rule it out")
            .help("it can be left out; its body is not checked");
        self.output.diagnostics.push(warning);
    }

    pub fn warn_unreachable(&mut self, report: &Report) {
        for span in report.refuted.iter().filter_map(|location| self.output.span(*location)).collect::<Vec<_>>() {
            self.warn_refuted(span);
        }
        for location in &report.redundant {
            let warning = |span| {
                Diagnostic::warning(span, "this case is redundant").label("the cases before it cover all that it does")
            };
            self.output.diagnostics.extend(self.output.span(*location).map(warning));
        }
    }
}
