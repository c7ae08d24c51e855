//! Errors about what a lemma may not do.

use lfml_kernel::Problem;
use lfml_kernel::term::{Constant, Form, Term};
use lfml_syntax::{Diagnostic, Span};

use super::Situation;

pub enum LemmaError {
    /// A lemma's type mentions this one, or its body has a value of it.
    NotAProposition(Term),
    /// What follows `lemma` is this type, which takes no argument.
    NoArgument(Term),
    /// A variable in a lemma has this type.
    OrdinaryVariable(Term),
    /// An expression of a form that no lemma has.
    Computation,
    /// An object of this LF type cannot be matched against a constant, for the kernel's reason.
    Opaque(Term, Problem),
    /// The pattern says of `actual` that it is `written`, and typing does not force that.
    Unforced {
        written: Term,
        actual: Term,
    },
    /// These calls, in this order, come back to the first with no argument smaller.
    MayLoop(Vec<Span>),
    NotCited,
    /// An ordinary function is in one group with the lemma at this place.
    MixedGroup(Span),
}

const PROPOSITIONS: &str = "the propositions are `[A]`, `Eq [M] [N]`, `Unit`, lemmas, and tuples and packages of these";

const NEVER_RUN: &str = "a lemma is never run, so it has no data, no effects and no ordinary functions";

impl LemmaError {
    pub(super) fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
        let error = |message: &str| Diagnostic::error(span, message);
        match self {
            LemmaError::NotAProposition(ty) => {
                let error = error("a lemma takes and gives only propositions")
                    .label(format!("`{}` is not one", situation.show(ty)))
                    .note(PROPOSITIONS);
                match situation.space.whnf(ty).form() {
                    Form::Arrow(..) => error.help("a function must be a lemma too: write `(lemma … -> …)`"),
                    _ if situation.space.is_singleton(ty) => error.help("a lemma can match on any index without `!`"),
                    _ => error.help("an ordinary function, declared with `fun`, may mix data and propositions"),
                }
            }
            LemmaError::NoArgument(ty) => error("a lemma takes at least one argument")
                .label(format!("`{}` is no function type", situation.show(ty)))
                .help("write `Unit -> …`, or declare a plain proof with `val`"),
            LemmaError::OrdinaryVariable(ty) => error(&format!("a lemma cannot use {}", situation.excerpt(span)))
                .label(format!("this has type `{}`, which is no proposition", situation.show(ty)))
                .note(NEVER_RUN)
                .help("declare it with `lemma`, or compute the proof outside the lemma and name it with `val`"),
            LemmaError::Computation => error("this cannot stand in a lemma")
                .note(NEVER_RUN)
                .help("it may use `let`, `case`, `fn`, tuples, `[M]`, `Refl`, and other propositions and lemmas"),
            LemmaError::Opaque(family, reason) => {
                let error =
                    error(&format!("an object of type `{}` cannot be taken apart", situation.space.show_lf(family)));
                match reason {
                    Problem::ThroughProduct(constant) => situation.through_product(error, *constant),
                    _ => error
                        .label("only the objects of a declared family start with its constants")
                        .help("give it a name, as in `[F]`; a function can then be applied, and a pair projected"),
                }
            }
            LemmaError::Unforced { written, actual } => {
                let error = error("this pattern says more than a match can find out")
                    .label("a pattern tests constants outside binders, and never whether two objects are equal");
                let error = situation.with_branch_notes(situation.space.printer().mismatch(error, actual, written));
                error.help(
                    "a name that is in scope, or that occurs twice, means that very object; a new name would bind",
                )
            }
            LemmaError::MayLoop(calls) => {
                let label = match calls.len() {
                    1 => "this call does not descend",
                    _ => "this call starts a cycle that does not descend",
                };
                let later = calls.iter().skip(1).filter(|call| **call != span);
                later
                    .fold(error("this lemma may loop").label(label), |error, call| error.secondary(*call, "and then this one"))
                    .note("each cycle of calls must make some argument smaller: a part that a pattern has found inside it")
                    .help("the result of a lemma is never smaller, nor is a function that has been applied")
            }
            LemmaError::MixedGroup(lemma) => error("an ordinary function cannot be recursive with a lemma")
                .secondary(*lemma, "this is a lemma")
                .help("declare the lemma by itself, before the function"),
            LemmaError::NotCited => {
                error(&format!("{} is being defined, so it must be called here", situation.excerpt(span)))
                    .note("otherwise nothing could check that its calls descend")
                    .help("pass `fn x => …` with a call on a smaller argument")
            }
        }
    }
}

impl Situation<'_> {
    fn through_product(&self, error: Diagnostic, constant: Constant) -> Diagnostic {
        let name = self.space.constant_name(constant);
        let error = error
            .label(format!("it may be a component of `{name}`, which no pattern can describe"))
            .help(format!("declare one constant for each component of `{name}`'s product"));
        self.space.facts(constant).span.into_iter().fold(error, |error, at| error.secondary(at, "declared here"))
    }
}
