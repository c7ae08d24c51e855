//! Advice that the code around an error adds to it.

use lfml_syntax::ml::Operator;
use lfml_syntax::{Diagnostic, NoteKind, Sources, Span, Symbol};

use super::short_text;

#[derive(Clone, Debug)]
pub enum Advice {
    /// The error is in a step before `;`.
    StepOfSequence,
    /// The error is at `fn y`, in a `fn x => fn y => …` that should take a tuple.
    TupleParameter,
    /// The error is at `f` in `f -1`.
    NegativeArgument,
    /// The operand would suit this operator.
    OtherOperator(Operator),
    /// These arguments were probably meant as one application.
    Parentheses(Span),
    /// The error is in a call of this parameter, which the function has no signature for.
    PolymorphicParameter {
        parameter: Symbol,
        function: Symbol,
    },
    Signature(Symbol, NeedsSignature),
    /// The error is in the program's entry point.
    EntryPoint,
}

#[derive(Clone, Copy, Debug)]
pub enum NeedsSignature {
    RefiningMatch,
    PolymorphicRecursion,
}

/// What an operator is for, to someone who wrote another.
pub(super) fn purpose(operator: Operator) -> &'static str {
    match operator {
        Operator::Concatenate => "strings are joined with `^`",
        Operator::Append => "lists are joined with `++`",
        _ => "integers are added with `+`, and `Int.toString` makes a string of one",
    }
}

impl Advice {
    pub(super) fn add_to(&self, mut error: Diagnostic, sources: &Sources) -> Diagnostic {
        let help = match self {
            Advice::StepOfSequence => "what comes before `;` must have type `Unit`; `ignore` drops a result".to_owned(),
            Advice::TupleParameter => "the function around this one takes a tuple: `fn (x, y) => …`".to_owned(),
            Advice::NegativeArgument => {
                "a `-` after an operand subtracts; a negative argument needs parentheses: `f (-1)`".to_owned()
            }
            Advice::OtherOperator(operator) => purpose(*operator).to_owned(),
            Advice::Parentheses(call) => {
                error.notes.retain(|note| note.kind != NoteKind::Help);
                // A span leaves out the parentheses around its last argument.
                let is_balanced = |text: &&str| text.matches('(').count() == text.matches(')').count();
                let call = short_text(sources, *call).filter(is_balanced).unwrap_or("g x");
                format!("an application needs parentheses when it is an argument: `({call})`")
            }
            Advice::PolymorphicParameter { parameter, function } => format!(
                "if `{parameter}` is meant to be polymorphic, `{function}` needs a signature that gives it a `forall` type"
            ),
            Advice::Signature(name, reason) => {
                let reason = match reason {
                    NeedsSignature::RefiningMatch => format!("a match refines an index in the type of `{name}`"),
                    NeedsSignature::PolymorphicRecursion => format!("`{name}` calls itself at another type"),
                };
                format!("{reason}, so it needs a signature: `fun {name} : … | {name} …`")
            }
            Advice::EntryPoint => {
                return Diagnostic { message: "`main` must have type `Unit -> Unit`".into(), ..error };
            }
        };
        error.help(help)
    }
}
