//! What is legal, and probably a mistake.

use lfml_syntax::{Diagnostic, Span, Symbol};

use super::Situation;

pub enum Warning {
    RefutedCase,
    RedundantCase,
    /// A free variable of a type is spelt like the tuple component at `binder`, which does not reach it.
    Namesake {
        name: Symbol,
        binder: Span,
    },
    /// `is_field` is set for the `x` of a pattern `Point {x, y}`.
    UnusedVariable {
        name: Symbol,
        is_field: bool,
    },
    UnusedImport,
}

impl Warning {
    pub(super) fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
        match self {
            Warning::RefutedCase => Diagnostic::warning(span, "this case can never match")
                .label("the indices rule it out")
                .help("it can be left out; its body is not checked"),
            Warning::RedundantCase => {
                Diagnostic::warning(span, "this case is redundant").label("the cases before it cover all that it does")
            }
            Warning::Namesake { name, binder } => Diagnostic::warning(
                span,
                format!("this `{name}` is a new implicit variable"),
            )
            .secondary(*binder, "this binder does not reach it")
            .help("a tuple component is in scope in its tuple only; `{X : A} t -> u` binds `X` in both `t` and `u`"),
            Warning::UnusedVariable { name, is_field } => {
                let warning = Diagnostic::warning(span, format!("`{name}` is never used"));
                let mut letters = name.chars();
                let capitalised: String =
                    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
                if *is_field {
                    warning.help("leave the field out, and end the pattern with `...`")
                } else if situation.module.names.constructors.contains_key(&*capitalised) {
                    warning
                        .label("in lower case this is a variable, which matches anything")
                        .help(format!("did you mean the constructor `{capitalised}`?"))
                } else {
                    warning.help(format!("if that is meant, write `_` or `_{name}`"))
                }
            }
            Warning::UnusedImport => Diagnostic::warning(span, "this import is never used")
                .label("the file writes none of the names that it brings"),
        }
    }
}
