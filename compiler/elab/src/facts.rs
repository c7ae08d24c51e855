//! What checking finds out for an editor. Types stay terms, and are printed only when the editor asks.

use std::rc::Rc;

use lfml_kernel::Refinement;
use lfml_kernel::term::{Constant, Term};
use lfml_recon::{Use, Used};
use lfml_syntax::{Span, Symbol};

use crate::output::NameKind;
use crate::scope::Locals;

/// The facts of one file. They are gathered even when it has errors.
#[derive(Debug, Default)]
pub struct Facts {
    pub mentions: Vec<Mention>,
    pub holes: Vec<Hole>,
    pub missing: Vec<MissingCases>,
}

/// A place where a name is bound or used.
#[derive(Clone, Debug)]
pub struct Mention {
    pub span: Span,
    /// Where the name is bound; absent for a built-in one.
    pub definition: Option<Span>,
    /// Whether it names a record's field. The `x` of `Point {x, y}` is two mentions: a field and a variable.
    pub is_field: bool,
    /// For the binding of a local name: what it is, and where it can be used.
    pub(crate) local: Option<(NameKind, Span)>,
    pub(crate) meaning: Meaning,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    Constant(Constant),
    /// Something with this type or kind, whose first `implicit` binders are not written.
    Typed {
        ty: Term,
        implicit: usize,
        refinement: Refinement,
    },
    /// A variable of LF text, with its type as text.
    LfVariable(Rc<str>),
    Module,
}

impl Mention {
    pub(crate) fn new(span: Span, definition: Option<Span>, meaning: Meaning) -> Mention {
        Mention { span, definition, is_field: false, local: None, meaning }
    }

    /// For a binding: whether no other file can use the name.
    pub fn is_local(&self) -> bool {
        self.local.is_some() || matches!(self.meaning, Meaning::LfVariable(_) | Meaning::Module)
    }
}

impl From<Use> for Mention {
    fn from(Use { span, definition, meaning }: Use) -> Mention {
        let meaning = match meaning {
            Used::Constant(constant) => Meaning::Constant(constant),
            Used::Variable(classifier) => Meaning::LfVariable(classifier),
        };
        Mention::new(span, definition, meaning)
    }
}

/// A `?name`, with all that is in scope there.
#[derive(Clone, Debug)]
pub struct Hole {
    pub span: Span,
    pub(crate) goal: Goal,
    pub(crate) locals: Locals,
    pub(crate) refinement: Refinement,
}

impl Hole {
    /// Whether it stands for an expression, and not for LF text.
    pub fn is_expression(&self) -> bool {
        matches!(self.goal, Goal::Value { .. })
    }
}

#[derive(Clone, Debug)]
pub enum Goal {
    Value {
        name: Symbol,
        ty: Term,
    },
    /// In the LF text of an ML declaration.
    Lf(lfml_recon::Hole),
    /// In an `lf` block.
    Closed(lfml_recon::ClosedHole),
}

/// The cases that a `case` or a function lacks.
#[derive(Clone, Debug)]
pub struct MissingCases {
    /// Where the error is reported.
    pub span: Span,
    /// The last branch or clause, if there is one.
    pub last_row: Option<Span>,
    /// Each starts with its bar.
    pub rows: Vec<String>,
}
