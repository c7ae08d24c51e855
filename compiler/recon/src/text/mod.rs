//! Bidirectional elaboration of LF text.
//!
//! One judgement serves objects and families, since an unknown family is a metavariable like any other.

mod application;
mod classifiers;
mod errors;
mod forms;
mod lookup;
mod operators;

use lfml_kernel::Refinement;
use lfml_kernel::term::{Atom, Name, Sort, Term, nodes_built};
use lfml_syntax::{Diagnostic, Span, Symbol, lf};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use errors::too_much_work;
pub use lookup::suggest;
pub(crate) use lookup::{is_upper_case, with_suggestion};
use operators::{Node, Piece};

use crate::scope::LfScope;
use crate::workspace::{Local, Workspace};

/// The nodes that reading a text may build: so many, and so many more for each term in it.
const WORK_PER_TEXT: u64 = 4_000_000;
const WORK_PER_TERM: u64 = 200;

const MOST_RECOVERIES: u32 = 8;

/// What the names in LF text mean. A name is looked up among the text's own binders, then among the variables, and
/// then among the constants.
pub trait Names {
    fn constants(&self) -> &LfScope;

    /// The closed term, usually an atom, that an upper-case name stands for.
    fn variable(&self, name: &str) -> Option<Term>;

    /// Where a variable got this name, if that is not where its atom was made.
    fn binding_of(&self, _name: &str) -> Option<Span> {
        None
    }

    /// The names of the variables, for suggestions.
    fn variable_names(&self) -> Vec<Symbol>;

    /// Asked about an upper-case name that means nothing; `None` makes it an error. For a Twelf-style free variable,
    /// answer with [`Workspace::fresh_free_variable`], and give the same answer from [`Names::variable`] afterwards.
    fn unknown(&mut self, workspace: &mut Workspace, name: &lfml_syntax::Name) -> Option<Term>;

    /// Takes note of a hole, to give it to [`Workspace::report_hole`] once its goal is as well known as it will be.
    fn hole(&mut self, hole: Hole);
}

/// A `?name`. It was elaborated as a metavariable.
#[derive(Clone, Debug)]
pub struct Hole {
    /// With the `?`.
    pub name: Symbol,
    pub span: Span,
    pub meta: Atom,
    /// The binders around it, outermost first.
    pub locals: Vec<Local>,
    pub goal: Term,
    pub refinement: Refinement,
}

/// Why text was not elaborated.
#[derive(Clone, Debug)]
pub enum Rejection {
    Error(Box<Diagnostic>),
    /// The error is that this name means nothing.
    UnknownName(Symbol, Box<Diagnostic>),
    /// It uses a name whose own declaration was rejected, so there is nothing new to say.
    Reported,
}

impl Rejection {
    pub fn report(self, diagnostics: &mut Vec<Diagnostic>) {
        if let Rejection::Error(diagnostic) | Rejection::UnknownName(_, diagnostic) = self {
            diagnostics.push(*diagnostic);
        }
    }
}

impl From<Diagnostic> for Rejection {
    #[cold]
    fn from(diagnostic: Diagnostic) -> Rejection {
        Rejection::Error(Box::new(diagnostic))
    }
}

pub(crate) type Result<T> = std::result::Result<T, Rejection>;

/// Elaborates the text of one declaration or index.
pub(crate) struct Reader<'a, 't> {
    workspace: &'a mut Workspace,
    names: &'a mut dyn Names,
    /// For each name, the binders of it that have been entered: their positions among the locals, and their spans.
    bound: FxHashMap<&'t str, SmallVec<[(usize, Span); 1]>>,
    nodes: Vec<Node<'t>>,
    /// Set on meeting a name whose declaration was rejected. It stands for anything, so that other errors still show.
    is_tainted: bool,
    first_error: Option<Rejection>,
    /// How many more errors will be read past.
    recoveries: u32,
    /// The reading of the kernel's clock at which the text is given up. Each piece that is read puts it off.
    deadline: u64,
    lf_type: Term,
    anonymous: Name,
}

impl Workspace {
    /// Elaborates an object or a family against a closed classifier, which may be or hold a metavariable.
    pub fn check(&mut self, text: &lf::Term, classifier: &Term, names: &mut dyn Names) -> Result<Term> {
        self.read(names, |reader| reader.check_text(text, classifier))
    }

    /// Elaborates an object or a family, and finds its classifier.
    pub fn infer(&mut self, text: &lf::Term, names: &mut dyn Names) -> Result<(Term, Term)> {
        self.read(names, |reader| reader.infer_text(text))
    }

    /// Elaborates a type or a kind: what follows the colon in `{X : A}`, `{C : type}` or `{H : C -> type}`.
    pub fn classifier_text(&mut self, text: &lf::Term, names: &mut dyn Names) -> Result<Term> {
        self.read(names, |reader| reader.classifier_text(text))
    }

    /// Whether a classifier is an LF kind, as far as is known.
    pub fn is_kind(&self, classifier: &Term) -> bool {
        self.refuel();
        self.is_lf_kind(classifier)
    }

    pub(crate) fn read<'t, T>(
        &mut self,
        names: &mut dyn Names,
        elaborate: impl FnOnce(&mut Reader<'_, 't>) -> Result<T>,
    ) -> Result<T> {
        let mut reader = Reader {
            workspace: self,
            names,
            bound: FxHashMap::default(),
            nodes: Vec::new(),
            is_tainted: false,
            first_error: None,
            recoveries: MOST_RECOVERIES,
            deadline: nodes_built().saturating_add(WORK_PER_TEXT),
            lf_type: Term::sort(Sort::Lf),
            anonymous: "_".into(),
        };
        let outcome = elaborate(&mut reader);
        let Reader { is_tainted, first_error, .. } = reader;
        self.locals.clear();
        let result = first_error.map_or(outcome, Err)?;
        self.wake_or_reject()?;
        if is_tainted { Err(Rejection::Reported) } else { Ok(result) }
    }

    pub(crate) fn wake_or_reject(&mut self) -> Result<()> {
        self.wake().map_err(|failure| {
            let span = failure.woken.as_ref().map(|equation| equation.span);
            self.printer().explain(Diagnostic::error(span, "type mismatch"), &failure).into()
        })
    }

    /// The goal of a hole and the variables that LF text binds around it, under the refinement in which it stands.
    pub fn report_hole(&mut self, hole: &Hole) -> Diagnostic {
        let refinement = self.set_refinement(hole.refinement.clone());
        let mut printer = self.printer();
        let variables = printer.bind(&hole.locals);
        let goal = printer.lf(&hole.goal);
        let mut diagnostic = Diagnostic::hole(hole.span, format!("hole `{}`", hole.name)).note(format!("goal: {goal}"));
        if self.flexible_head(&self.force(&Term::atom(hole.meta))).is_none() {
            let value = self.force(&crate::atoms::applied_to_variables(hole.meta, hole.locals.len()));
            if self.flexible_head(&value).is_none() {
                diagnostic = diagnostic.note(format!("it must be: {}", printer.lf(&value)));
            }
        }
        if !variables.is_empty() {
            diagnostic = diagnostic.note(format!("bound here:\n  {}", variables.join("\n  ")));
        }
        self.set_refinement(refinement);
        diagnostic
    }
}

impl<'t> Reader<'_, 't> {
    #[inline]
    fn count_work(&mut self, piece: Piece<'t>) -> Result<()> {
        self.deadline = self.deadline.saturating_add(WORK_PER_TERM);
        if nodes_built() < self.deadline { Ok(()) } else { Err(too_much_work(self.span(piece)).into()) }
    }

    pub fn check_text(&mut self, text: &'t lf::Term, classifier: &Term) -> Result<Term> {
        self.check(Piece::Text(text), classifier)
    }

    pub fn infer_text(&mut self, text: &'t lf::Term) -> Result<(Term, Term)> {
        self.infer(Piece::Text(text))
    }

    pub fn classifier_text(&mut self, text: &'t lf::Term) -> Result<Term> {
        self.classifier(Piece::Text(text), classifiers::Wanted::TypeOrKind)
    }
}
