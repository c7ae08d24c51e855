//! The kernel's errors in words, with terms in the syntax of core files.

use std::ops::Range;

use lfml_kernel::Problem;
use lfml_kernel::term::Term;

use crate::Error;
use crate::names::Names;
use crate::write::Writer;
use crate::write::term::TermWriter;

/// A message does not show a term with more nodes than this.
const SHOWN: u32 = 2_000;

pub fn show(names: &Names, term: &Term) -> String {
    if term.size() > SHOWN {
        return format!("(a term of more than {SHOWN} nodes)");
    }
    let mut writer = TermWriter::new(names.clone());
    writer.term(term);
    writer.out
}

pub fn explain(problem: &Problem, names: &Names, span: Range<usize>) -> Error {
    let mut notes = Vec::new();
    let message = match problem {
        Problem::UnknownConstant(constant) => format!("{} cannot be used here", names.constant(*constant)),
        Problem::UnboundAtom(atom) => format!("?{} is not in scope", atom.0),
        Problem::UnboundVariable(variable) => format!("%{} is not in scope", variable.0),
        Problem::Mismatch { expected, found } => {
            notes.push(format!("expected: {}", show(names, expected)));
            notes.push(format!("   found: {}", show(names, found)));
            "type mismatch".into()
        }
        Problem::Malformed { rule, term } => {
            notes.extend(term.iter().map(|term| format!("in: {}", show(names, term))));
            rule.to_string()
        }
        Problem::ClosedFamily(family) => {
            format!("this would add an object to the closed family {}", names.constant(*family))
        }
        Problem::NotExhaustive(cases) => {
            for patterns in cases {
                let mut writer = Writer::new(names.clone());
                writer.patterns(patterns);
                notes.push(format!("missing: {}", writer.terms.out));
            }
            "this match is not exhaustive".into()
        }
        Problem::NotAProposition(ty) => {
            notes.push(format!("found: {}", show(names, ty)));
            "a lemma can take, hold and give only propositions".into()
        }
        Problem::ThroughProduct(constant) => {
            format!("a lemma cannot take this object apart: {} gives one through a product", names.constant(*constant))
        }
        Problem::NotCited(variable) => format!("%{} is being defined, so it can only be cited here", variable.0),
        Problem::MayLoop(_) => "this call is in a cycle of calls that does not descend".into(),
        Problem::Limit => "checking this takes more work than the kernel's limit allows".into(),
    };
    Error { span, message, notes }
}
