//! Errors in patterns.

use lfml_kernel::term::{Atom, Constant, Term};
use lfml_syntax::{Diagnostic, Span, Symbol};

use super::Situation;

/// How many choices of sides the or-patterns of one row may have.
pub const MOST_ALTERNATIVES: usize = 1024;

pub enum PatternError {
    ArgumentCount {
        constructor: Constant,
        due: usize,
        given: usize,
    },
    /// The kernel's solver gave up.
    Undecided(lfml_kernel::Error),
    /// The pattern refines this index, which is unknown and cannot be generalised.
    UnknownIndex(Atom),
    DependentResult,
    /// The pattern claims that `actual` is `written`, which typing does not force and cannot be tested. `erased` is
    /// the variable in the way, with whether it could be kept.
    Untestable {
        written: Term,
        actual: Term,
        erased: Option<(Atom, bool)>,
    },
    /// `[X]` was meant to name an index, and `X` already names another.
    NameInScope(Symbol),
    /// A side of an or-pattern does not bind this variable, and another does.
    SideLacks(Symbol),
    TooManyAlternatives,
}

impl PatternError {
    pub(super) fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
        match self {
            PatternError::ArgumentCount { constructor, due, given } => {
                let (ty, plural) = (situation.space.show_constant(*constructor), if *due == 1 { "" } else { "s" });
                let name = situation.space.constant_name(*constructor);
                Diagnostic::error(span, format!("`{name}` takes {due} argument{plural}, and this pattern has {given}"))
                    .note(format!("{name} : {ty}"))
            }
            PatternError::Undecided(error) => {
                Diagnostic::error(span, "cannot work out what this pattern says about indices")
                    .note(situation.describe(&error.problem))
            }
            PatternError::UnknownIndex(atom) => {
                Diagnostic::error(span, "the indices of this pattern's value are not known")
                    .label(format!("it would refine the unknown index `{}`", situation.space.info(*atom).name))
                    .help("annotate the value with its type, or give the function a signature")
            }
            PatternError::DependentResult => {
                Diagnostic::error(span, "cannot infer how the result depends on this pattern")
            }
            PatternError::Untestable { written, actual, erased } => {
                let error = match erased {
                    Some((atom, can_be_kept)) => {
                        let error = Diagnostic::error(span, "this pattern tests an erased index")
                            .label("a pattern may name an erased index, and say only what typing already forces");
                        situation.explain_erased(error, *atom, *can_be_kept)
                    }
                    None => Diagnostic::error(span, "this pattern does not fit the index that it is matched against"),
                };
                let error = situation.with_branch_notes(situation.space.printer().mismatch(error, actual, written));
                let name = situation.sources.text(span).trim_matches(['[', ']', ' ']);
                match situation.locals.indices.contains_key(name) {
                    true => {
                        error.help(format!("`{name}` is already in scope, so this tests for it; a new name would bind"))
                    }
                    false => error,
                }
            }
            PatternError::SideLacks(name) => Diagnostic::error(span, format!("this side does not bind `{name}`"))
                .note("the sides of an or-pattern bind the same variables"),
            PatternError::TooManyAlternatives => {
                Diagnostic::error(span, format!("these or-patterns stand for more than {MOST_ALTERNATIVES} cases"))
                    .note("the branch is checked for each choice of their sides")
                    .help("match on one part at a time")
            }
            PatternError::NameInScope(name) => {
                let error = Diagnostic::error(span, format!("`{name}` is already in scope, and means another index"))
                    .label(format!(
                        "this does not bind `{name}`; it claims to be the `{name}` in scope, whose type differs"
                    ))
                    .help("choose a new name");
                let binder = situation.locals.indices.get(name).map(|(_, binder)| *binder);
                binder
                    .into_iter()
                    .fold(error, |error, binder| error.secondary(binder, format!("`{name}` is bound here")))
            }
        }
    }
}
