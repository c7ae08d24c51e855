//! Errors in written types, and in what inference leaves open.

use std::rc::Rc;

use lfml_kernel::term::{Atom, Binder, Form, Sort, Term};
use lfml_recon::{Postponed, proper_kind};
use lfml_syntax::{Diagnostic, NoteKind, Span, Symbol};

use super::Situation;

/// Term nodes that one declaration may build, whatever its size.
pub const WORK_LIMIT: u64 = 500_000;

/// And for each byte of its text.
pub const WORK_PER_BYTE: u64 = 500;

pub enum TypeError {
    /// An error in LF text, which reconstruction has put into words.
    Lf(Box<Diagnostic>),
    WrongKind {
        found: Term,
        expected: Term,
    },
    /// `head` is the type that takes an index of this classifier.
    TypeForIndex {
        head: Span,
        classifier: Term,
    },
    TooManyArguments {
        head: Span,
    },
    KeptParameter,
    /// A type variable in an annotation turned out to be one type in particular.
    NotAnyType {
        variable: Symbol,
        meaning: Term,
    },
    /// Two type variables in annotations turned out to be the same.
    SameVariable {
        variable: Symbol,
        other: Symbol,
    },
    Circular(Atom),
    /// Equations that still wait when the declaration ends. There is at least one.
    Unresolved(Vec<Rc<Postponed>>),
    Unsolved(Atom),
    TooMuchWork,
}

impl TypeError {
    pub(super) fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
        let space = &*situation.space;
        match self {
            TypeError::Lf(words) => situation.with_branch_notes((**words).clone()),
            TypeError::WrongKind { found, expected } => {
                let lacks = space.whnf(found).as_bind(Binder::Pi).is_some() && space.whnf(expected) == proper_kind();
                let message = if lacks { "this type lacks an argument" } else { "this type has the wrong kind" };
                space.printer().mismatch(Diagnostic::error(span, message), expected, found)
            }
            TypeError::TypeForIndex { head, classifier } => Diagnostic::error(span, "expected an index, found a type")
                .label(format!("this should be `[M]`, with `M` of type `{}`", space.show_lf(classifier)))
                .secondary(*head, "the type that takes it"),
            TypeError::TooManyArguments { head } => {
                Diagnostic::error(span, format!("`{}` takes no more arguments", situation.sources.text(*head)))
                    .label("one too many")
                    .help("application is prefix and takes parentheses: `List (Option Int)`")
            }
            TypeError::KeptParameter => Diagnostic::error(span, "the parameter of a type cannot be kept")
                .label("types do not exist at run time")
                .help("put `!` on the binder of a constructor, a function or a tuple component"),
            TypeError::NotAnyType { variable, meaning } => broken_promise(span, variable, &space.show(meaning)),
            TypeError::SameVariable { variable, other } => broken_promise(span, variable, other),
            TypeError::Circular(atom) => {
                Diagnostic::error(span, format!("the type of `{}` depends on itself", space.info(*atom).name))
            }
            TypeError::Unresolved(equations) => {
                let error = space.printer().unresolved(equations);
                let mut error = error.unwrap_or_else(|| Diagnostic::error(span, "the typing is ambiguous"));
                if equations.first().is_some_and(|first| first.locals.is_empty() && space.is_ml_type(&first.left)) {
                    error.notes.retain(|note| note.kind != NoteKind::Help);
                    error = error.help("supply the unknown with `@t` or `@{N = …}`, or add an annotation");
                }
                error
            }
            TypeError::Unsolved(meta) => situation.unsolved(*meta),
            TypeError::TooMuchWork => Diagnostic::error(span, "this declaration takes too much work to elaborate")
                .label("the limit was reached here")
                .note(format!(
                    "the types of one declaration may take {WORK_LIMIT} nodes, and {WORK_PER_BYTE} for each byte of its text"
                ))
                .help("split it, or name large types with `type` and give signatures"),
        }
    }
}

fn broken_promise(span: Span, variable: &str, meaning: &str) -> Diagnostic {
    Diagnostic::error(span, format!("`{variable}` promises that any type will do"))
        .label(format!("but here it must be `{meaning}`"))
        .help("write the type itself, or `_` to have it inferred")
}

impl Situation<'_> {
    fn unsolved(&self, meta: Atom) -> Diagnostic {
        let info = self.space.info(meta);
        let (name, classifier) = (&*info.name, self.space.show_lf(&info.classifier));
        if self.space.is_ml_kind(&info.classifier) {
            return Diagnostic::error(info.span, "cannot infer this type").help("write it out");
        }
        if name == "_" && matches!(info.classifier.form(), Form::Sort(Sort::Lf)) {
            return Diagnostic::error(info.span, "cannot infer the LF type of this")
                .help("annotate it, as in `{X : A}` or `(M : A)`");
        }
        let (text, note) = (
            self.sources.text(info.span),
            "an index must be known although it is erased: an omitted proof proves nothing",
        );
        if text.starts_with(['_', '[']) || name == "_" {
            return Diagnostic::error(info.span, "cannot infer this index")
                .label(format!("nothing determines an object of type `{classifier}` here"))
                .note(note);
        }
        let help = match info.is_in_lf_text {
            true => format!("state the type of a term in which `{name}` occurs, as in `(M : A)`"),
            false if info.is_witness => "write the tuple with all of its `{X : A}` components".to_owned(),
            false => format!("annotate the type, or supply it with `@{{{name} = …}}`"),
        };
        Diagnostic::error(info.span, format!("cannot infer the implicit index `{name}`"))
            .label(format!("nothing determines `{name} : {classifier}` here"))
            .note(note)
            .help(help)
    }
}
