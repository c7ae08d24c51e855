//! Every error and warning of elaboration as a value, and the words for each.
//!
//! The layers above say what went wrong by making an [`Error`], and may look at it again. They never see the words.
//! An error's terms hold unknowns that may later be solved or taken back, so it is put into words at once, as a
//! [`Message`].

mod advice;
mod declarations;
mod expressions;
mod files;
mod holes;
mod kept;
mod kernel;
mod lemmas;
mod mismatch;
mod missing;
mod names;
mod patterns;
mod records;
mod types;
mod warnings;

use std::rc::Rc;

use lfml_kernel::term::Term;
use lfml_recon::{Printer, Workspace};
use lfml_syntax::{Diagnostic, Severity, Sources, Span};

pub use advice::{Advice, NeedsSignature};
pub use declarations::DeclarationError;
pub use expressions::ExpressionError;
pub use files::{FileError, skipped_directives};
pub use kept::{KeptError, NotFirstOrder};
pub use kernel::KernelError;
pub use lemmas::LemmaError;
pub use mismatch::{Mismatch, Subject};
pub use missing::PatternWriter;
pub use names::{NameError, Repetition};
pub use patterns::{MOST_ALTERNATIVES, PatternError};
pub use records::RecordError;
pub use types::{TypeError, WORK_LIMIT, WORK_PER_BYTE};
pub use warnings::Warning;

use crate::scope::{Locals, ModuleScope};
use crate::tables::Tables;

macro_rules! errors {
    ($($variant:ident($kind:ty),)*) => {
        pub enum Error {
            $($variant($kind),)*
        }

        $(impl From<$kind> for Error {
            fn from(error: $kind) -> Error {
                Error::$variant(error)
            }
        })*

        impl Error {
            fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
                match self {
                    $(Error::$variant(error) => error.render(span, situation),)*
                }
            }
        }
    };
}

errors! {
    Name(NameError),
    Type(TypeError),
    Mismatch(Mismatch),
    Declaration(DeclarationError),
    Expression(ExpressionError),
    Record(RecordError),
    Pattern(PatternError),
    Kept(KeptError),
    Lemma(LemmaError),
    Kernel(KernelError),
    Warning(Warning),
}

/// What the words for an error may draw on.
pub struct Situation<'a> {
    pub space: &'a mut Workspace,
    pub tables: &'a Tables,
    pub sources: &'a Sources,
    pub module: &'a ModuleScope,
    pub locals: &'a Locals,
}

#[derive(Clone)]
pub struct Message {
    pub span: Span,
    pub error: Rc<Error>,
    /// What the code around the error has added.
    pub advice: Vec<Advice>,
    words: Rc<Diagnostic>,
}

impl Message {
    pub fn new(span: Span, error: impl Into<Error>, mut situation: Situation) -> Message {
        let error = error.into();
        let words = error.render(span, &mut situation).into();
        Message { span, error: error.into(), advice: Vec::new(), words }
    }

    pub fn is_error(&self) -> bool {
        self.words.severity == Severity::Error
    }

    /// Whether it is an error that other types might mend, unlike one about a name.
    pub fn is_about_types(&self) -> bool {
        self.is_error() && !matches!(*self.error, Error::Name(_))
    }

    pub fn as_mismatch(&self) -> Option<&Mismatch> {
        if let Error::Mismatch(mismatch) = &*self.error { Some(mismatch) } else { None }
    }

    pub fn into_diagnostic(self, sources: &Sources) -> Diagnostic {
        self.advice.iter().fold(Rc::unwrap_or_clone(self.words), |words, advice| advice.add_to(words, sources))
    }
}

impl Situation<'_> {
    fn show(&self, ty: &Term) -> String {
        self.space.show(ty)
    }

    /// How a message refers to an expression: by its text if that is short.
    fn excerpt(&self, span: Span) -> String {
        short_text(self.sources, span).map_or("this expression".to_owned(), |text| format!("`{text}`"))
    }

    /// The equations that the enclosing patterns taught about the named indices.
    fn learned_equations(&self, printer: &mut Printer) -> Vec<String> {
        let is_refined = |index: &Term| {
            self.space.force(index).as_atom().is_some_and(|atom| self.space.refinement().definition(atom).is_some())
        };
        let refined = self.locals.indices.iter().filter(|(_, (index, _))| is_refined(index));
        let values = refined.map(|(name, (index, _))| (name, printer.lf(index)));
        values.filter(|(name, value)| **value != ***name).map(|(name, value)| format!("{name} = {value}")).collect()
    }

    fn stuck_note(&self, printer: &mut Printer) -> Option<String> {
        equations_note("this branch is stuck on", stuck_equations(self.space, printer))
    }

    fn branch_notes(&self, printer: &mut Printer) -> impl Iterator<Item = String> + use<> {
        equations_note("this branch knows", self.learned_equations(printer)).into_iter().chain(self.stuck_note(printer))
    }

    fn with_branch_notes(&self, error: Diagnostic) -> Diagnostic {
        self.branch_notes(&mut self.space.printer()).fold(error, Diagnostic::note)
    }
}

/// The equations of the enclosing patterns that the solver could neither solve nor refute.
pub fn stuck_equations(space: &Workspace, printer: &mut Printer) -> Vec<String> {
    let stuck = space.refinement().stuck();
    stuck.map(|equation| format!("{} = {}", printer.lf(&equation.left), printer.lf(&equation.right))).collect()
}

fn equations_note(heading: &str, equations: Vec<String>) -> Option<String> {
    (!equations.is_empty()).then(|| format!("{heading}: {}", equations.join(", ")))
}

/// The source text, if it fits in a sentence.
fn short_text(sources: &Sources, span: Span) -> Option<&str> {
    Some(sources.text(span)).filter(|text| text.len() <= 40 && !text.contains('\n'))
}
