//! The kernel's refusals, in the user's terms.

use lfml_kernel::Problem;
use lfml_kernel::term::{Atom, Constant, Term};
use lfml_syntax::{Diagnostic, Span};

use super::Situation;
use crate::tables::Construct;

pub enum KernelError {
    /// `missing` are patterns that can be pasted in, and `stuck` the constructors that equations fail to rule out.
    NotExhaustive {
        construct: Construct,
        missing: Vec<String>,
        stuck: Vec<(Constant, Vec<String>)>,
    },
    Refused(lfml_kernel::Error),
}

impl KernelError {
    pub(super) fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
        match self {
            KernelError::NotExhaustive { construct, missing, stuck } => {
                let pattern = "this pattern is not exhaustive".to_owned();
                let (message, help) = match construct {
                    Construct::Clauses(name) => (format!("the clauses of `{name}` are not exhaustive"), None),
                    Construct::Case => ("this match is not exhaustive".to_owned(), None),
                    Construct::Val => (pattern, Some("add `else …` after the value, or use `case`")),
                    Construct::Lambda => (pattern, Some("write `fn x => case x of … end`")),
                };
                let error = Diagnostic::error(span, message).note(format!("missing:\n  {}", missing.join("\n  ")));
                let stuck =
                    stuck.iter().filter(|(_, equations)| !equations.is_empty()).map(|(constructor, equations)| {
                        let name = situation.space.constant_name(*constructor);
                        format!("`{name}` is not ruled out: it is stuck on {}", equations.join(", "))
                    });
                help.into_iter().fold(stuck.fold(error, Diagnostic::note), Diagnostic::help)
            }
            KernelError::Refused(error) if matches!(*error.problem, Problem::Limit) => {
                Diagnostic::error(span, "this takes too much work to check").note(situation.describe(&error.problem))
            }
            KernelError::Refused(error) => Diagnostic::error(span, "the kernel does not accept this declaration")
                .note(situation.describe(&error.problem))
                .help("a signature or an annotation may settle what inference got wrong"),
        }
    }
}

impl Situation<'_> {
    pub(super) fn describe(&self, problem: &Problem) -> String {
        let known = |atom: &Atom| *atom < self.space.next_atom();
        let show = |term: &Term| match term.loose() > 0 || term.any_atom(|atom| !known(&atom)) {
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
            Problem::ClosedFamily(family) => format!("the family `{}` is closed", self.space.constant_name(*family)),
            Problem::NotExhaustive(_) => "a match is not exhaustive".to_owned(),
            Problem::NotAProposition(ty) => format!("{} is no proposition", show(ty)),
            Problem::Limit => "the kernel's limit on work was reached".to_owned(),
            _ => "a name is used outside its scope".to_owned(),
        }
    }
}
