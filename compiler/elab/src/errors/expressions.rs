//! Errors for an expression that does not fit its place.

use lfml_kernel::builtin::{NAT_TYPE, REF};
use lfml_kernel::term::Term;
use lfml_recon::head_constant;
use lfml_syntax::ml::Operator;
use lfml_syntax::{Diagnostic, Span, Symbol};

use super::Situation;
use super::advice::purpose;

pub enum ExpressionError {
    /// A `fn`, or a clause of the named function, has a parameter where `rest` is all that is left of its type.
    SurplusParameter {
        function: Option<Symbol>,
        rest: Term,
        names_an_index: bool,
    },
    /// Curried arguments where a tuple is due, or the reverse. `head` is the function.
    WrongConvention {
        head: Span,
        takes_tuple: bool,
        domain: Term,
    },
    TooManyArguments {
        head: Span,
        ty: Term,
    },
    NotAFunction {
        argument: Span,
        ty: Term,
    },
    NoTypeArgument {
        head: Span,
        ty: Term,
    },
    NoImplicitIndex {
        head: Span,
        name: Symbol,
        ty: Term,
    },
    /// The operands have this type, for which there is another operator.
    WrongOperator {
        operands: Term,
        meant: Operator,
    },
    NotComparable(Term),
    NotAValue,
    TupleWidth {
        due: usize,
        found: usize,
        ty: Term,
    },
    MisplacedBracket(Term),
    /// An index of this classifier is due.
    MissingBracket(Term),
}

impl ExpressionError {
    pub(super) fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
        let error = |message: &str| Diagnostic::error(span, message);
        match self {
            ExpressionError::SurplusParameter { function, rest, names_an_index } => {
                let rest = situation.space.unfold_iterations(rest);
                let ty = situation.show(&rest);
                let error = match function {
                    Some(name) => error(&format!("`{name}` has more parameters than its type"))
                        .label(format!("what is left of the type here is `{ty}`")),
                    None => error("a function does not belong here").label(format!("this should have type `{ty}`")),
                };
                match names_an_index {
                    true => {
                        error.help("an implicit index takes no pattern: it is in scope by its name in the signature")
                    }
                    false => situation.with_branch_notes(error),
                }
            }
            ExpressionError::WrongConvention { head, takes_tuple, domain } => {
                let (takes, help) = match takes_tuple {
                    true => ("one tuple", "write `f (x, y)` and not `f x y`"),
                    false => ("its arguments one by one", "write `f x y` and not `f (x, y)`"),
                };
                error(&format!("{} takes {takes}", situation.excerpt(*head)))
                    .label(format!("a value of type `{}` is due here", situation.show(domain)))
                    .help(help)
            }
            ExpressionError::TooManyArguments { head, ty } => {
                error(&format!("too many arguments for {}", situation.excerpt(*head)))
                    .label("one too many")
                    .note(format!("before this argument the type is already `{}`", situation.show(ty)))
            }
            ExpressionError::NotAFunction { argument, ty } => {
                let error = error(&format!("{} is not a function", situation.excerpt(span)))
                    .label(format!("this has type `{}`", situation.show(ty)))
                    .secondary(*argument, "but it is given this argument");
                match head_constant(&situation.space.whnf(ty)) {
                    Some(REF) => error.help("this is a reference; `!` reads what it holds"),
                    _ => error,
                }
            }
            ExpressionError::NoTypeArgument { head, ty } => {
                error(&format!("{} takes no type argument here", situation.excerpt(*head)))
                    .label(format!("what comes before this has type `{}`", situation.show(ty)))
            }
            ExpressionError::NoImplicitIndex { head, name, ty } => {
                error(&format!("{} has no implicit index `{name}` here", situation.excerpt(*head)))
                    .label(format!("what comes before this has type `{}`", situation.show(ty)))
            }
            ExpressionError::WrongOperator { operands, meant } => {
                let (operator, operands) = (situation.sources.text(span), situation.show(operands));
                error(&format!("`{operator}` does not work on values of type `{operands}`")).help(purpose(*meant))
            }
            ExpressionError::NotComparable(ty) => {
                let help = match head_constant(&situation.space.whnf(ty)) {
                    Some(NAT_TYPE) => {
                        "`Nat.less`, `Nat.equal` and `Nat.compare` compare with evidence, and `Nat.toInt` gives an `Int`"
                    }
                    Some(REF) => "`!r` reads what a reference holds",
                    _ => "use `case`, or write a function that compares them",
                };
                error(&format!("cannot compare values of type `{}`", situation.show(ty)))
                    .label("works on `Int`, `Char`, `String`, `Bool` and `Unit`")
                    .help(help)
            }
            ExpressionError::NotAValue => error("only a value can be polymorphic")
                .label("this is computed, once for all types and indices")
                .note("otherwise one reference could be written at one type and read at another")
                .help("make it a function, as in `fn () => …`, or give it a type without variables"),
            ExpressionError::TupleWidth { due, found, ty } => {
                error(&format!("expected a tuple of {due} components, found {found}"))
                    .label(format!("this should have type `{}`", situation.show(ty)))
            }
            ExpressionError::MisplacedBracket(ty) => {
                let (shape, list) = (situation.space.whnf(ty), situation.tables.list.map(|syntax| syntax.list));
                let help = match head_constant(&shape) {
                    head if head == list => "square brackets hold LF text; a list is written `#[a, b]`",
                    _ => "square brackets hold LF text, and implicit indices are left out",
                };
                error("an index or a proof does not belong here")
                    .label(format!("this should have type `{}`", situation.show(ty)))
                    .help(help)
            }
            ExpressionError::MissingBracket(classifier) => error("expected an index in square brackets")
                .label(format!("this should be `[M]`, with `M` of type `{}`", situation.space.show_lf(classifier)))
                .help("`[_]` stands for whichever index the types call for"),
        }
    }
}
