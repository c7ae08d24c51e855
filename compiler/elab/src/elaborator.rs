//! The elaborator's state, and how to try something and take it back.

use std::collections::VecDeque;
use std::rc::Rc;

use lfml_kernel::Scope as _;
use lfml_kernel::program::{Location, Variable};
use lfml_kernel::term::{Atom, Constant, Sort, Term, nodes_built};
use lfml_recon::{Checkpoint, Workspace};
use lfml_syntax::{Diagnostic, FileSystem, Name, Sources, Span};
use rustc_hash::FxHashMap;

use crate::declarations::{Loader, Placeholder, Queued};
use crate::expressions::{Policy, Record};
use crate::kept::Singleton;
use crate::matching::MatchShape;
use crate::output::{Elaboration, Options};
use crate::report::{DraftMention, Hole, Listed};
use crate::scope::{Locals, ModuleScope};

/// Term nodes that one declaration may build, whatever its size.
const WORK_LIMIT: u64 = 500_000;

/// And for each byte of its text.
const WORK_PER_BYTE: u64 = 500;

/// An error that is already among the diagnostics, or that follows from one.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Result<T> = std::result::Result<T, Reported>;

pub struct Elaborator<'a> {
    pub files: &'a mut dyn FileSystem,
    pub sources: &'a mut Sources,
    pub options: Options,
    pub output: Elaboration,
    pub space: Workspace,
    pub loader: Loader,
    pub module: ModuleScope,
    pub locals: Locals,
    pub draft: Draft,
    pub search: Search,
    pub records: FxHashMap<Constant, Rc<Record>>,
    /// By LF family.
    pub singletons: FxHashMap<Constant, Rc<Singleton>>,
    pub matches: FxHashMap<Location, MatchShape>,
    /// Top-level values that the kernel has not seen yet, in order.
    pub queue: VecDeque<Queued>,
    pub listed: Vec<Listed>,
    /// The first declaration that the kernel has not accepted as it was written.
    pub first_unchecked: Option<Span>,
    next_variable: u32,
}

/// What the current top-level declaration has gathered. A rollback takes it back.
#[derive(Default)]
pub struct Draft {
    pub failures: usize,
    pub placeholders: Vec<Placeholder>,
    pub holes: Vec<Hole>,
    pub mentions: Vec<DraftMention>,
    /// The `_`s in the LF text of expressions. Each must be solved, even if a redex drops it.
    pub blanks: Vec<Term>,
    /// Unknown indices that a match refined, which must now be generalised. Each has the pattern's span.
    pub frozen: rpds::List<(Atom, Span)>,
    /// Type variables that annotations introduced in the enclosing declarations.
    pub annotation_variables: rpds::List<(Name, Atom)>,
}

/// What guides the tries at the current top-level declaration. A rollback leaves it.
#[derive(Default)]
pub struct Search {
    pub policy: Policy,
    /// Whether another policy might have chosen otherwise.
    pub met_polymorphism: bool,
    /// Library modules that were named before they were loaded.
    pub missing_modules: Vec<&'static str>,
    /// How many functions were elaborated again to guess a signature.
    pub guesses: u32,
    /// The count of nodes built at which the work runs out.
    deadline: u64,
    pub exhausted_at: Option<Span>,
}

impl Search {
    pub fn new(policy: Policy, declaration: Span) -> Search {
        let allowance = WORK_LIMIT + WORK_PER_BYTE * declaration.range().len() as u64;
        Search { policy, deadline: nodes_built().saturating_add(allowance), ..Search::default() }
    }

    pub fn refusal(&self) -> Option<Diagnostic> {
        let error = Diagnostic::error(self.exhausted_at?, "this declaration takes too much work to elaborate")
            .label("the limit was reached here")
            .note(format!("the types of one declaration may take {WORK_LIMIT} nodes, and {WORK_PER_BYTE} for each byte of its text"));
        Some(error.help("split it, or name large types with `type` and give signatures"))
    }
}

/// A moment to return to.
pub struct Mark {
    checkpoint: Checkpoint,
    pub diagnostics: usize,
    pub failures: usize,
    pub placeholders: usize,
    pub holes: usize,
    pub mentions: usize,
    blanks: usize,
    frozen: rpds::List<(Atom, Span)>,
    annotation_variables: rpds::List<(Name, Atom)>,
}

impl<'a> Elaborator<'a> {
    pub fn new(files: &'a mut dyn FileSystem, sources: &'a mut Sources, options: Options) -> Elaborator<'a> {
        Elaborator {
            files,
            sources,
            options,
            output: Elaboration::default(),
            space: Workspace::new(),
            loader: Loader::default(),
            module: ModuleScope::default(),
            locals: Locals::default(),
            draft: Draft::default(),
            search: Search::default(),
            records: FxHashMap::default(),
            singletons: FxHashMap::default(),
            matches: FxHashMap::default(),
            queue: VecDeque::new(),
            listed: Vec::new(),
            first_unchecked: None,
            next_variable: 0,
        }
    }

    pub fn fresh_variable(&mut self) -> Variable {
        self.next_variable += 1;
        Variable(self.next_variable)
    }

    pub fn fresh_type(&mut self, span: Span) -> Term {
        self.fresh_meta("_", Term::sort(Sort::Ml), span)
    }

    pub fn fresh_meta(&mut self, name: &str, classifier: Term, span: Span) -> Term {
        Term::atom(self.space.fresh_meta(name, classifier, span))
    }

    pub fn locate(&mut self, span: Span) -> Location {
        self.output.locations.push(span);
        Location(self.output.locations.len() as u32 - 1)
    }

    /// The type or kind of a constant that has been declared.
    pub fn classifier(&self, constant: Constant) -> Term {
        self.space.signature().get(constant).map_or_else(Term::end, |entry| entry.classifier.clone())
    }

    pub fn constant_name(&self, constant: Constant) -> &str {
        self.space.signature().get(constant).map_or("_", |entry| &entry.name)
    }

    /// Reports an error, unless it may follow from an earlier one.
    pub fn error(&mut self, diagnostic: Diagnostic) -> Reported {
        if self.locals.tainted { self.fail() } else { self.certain_error(diagnostic) }
    }

    /// Reports an error that no earlier one can have caused.
    pub fn certain_error(&mut self, diagnostic: Diagnostic) -> Reported {
        self.output.diagnostics.push(diagnostic);
        self.fail()
    }

    /// Fails the declaration because of an error that was reported earlier.
    pub fn fail(&mut self) -> Reported {
        self.draft.failures += 1;
        Reported
    }

    /// Once the limit is reached everything fails, and [`Search::refusal`] says why.
    pub fn within_work_limit(&mut self, span: Span) -> Result<()> {
        if nodes_built() >= self.search.deadline {
            self.search.exhausted_at.get_or_insert(span);
        }
        if self.search.exhausted_at.is_none() { Ok(()) } else { Err(self.fail()) }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            checkpoint: self.space.checkpoint(),
            diagnostics: self.output.diagnostics.len(),
            failures: self.draft.failures,
            placeholders: self.draft.placeholders.len(),
            holes: self.draft.holes.len(),
            mentions: self.draft.mentions.len(),
            blanks: self.draft.blanks.len(),
            frozen: self.draft.frozen.clone(),
            annotation_variables: self.draft.annotation_variables.clone(),
        }
    }

    pub fn failed_since(&self, mark: &Mark) -> bool {
        self.draft.failures > mark.failures
    }

    /// Drops the code drafted since `mark`, and keeps what it taught about types.
    pub fn discard(&mut self, mark: &Mark) {
        self.output.diagnostics.truncate(mark.diagnostics);

        self.draft.failures = mark.failures;
        self.draft.placeholders.truncate(mark.placeholders);
        self.draft.holes.truncate(mark.holes);
        self.draft.mentions.truncate(mark.mentions);
        self.draft.blanks.truncate(mark.blanks);
    }

    pub fn rollback(&mut self, mark: &Mark) {
        self.discard(mark);
        self.space.rollback(mark.checkpoint);
        self.draft.frozen = mark.frozen.clone();
        self.draft.annotation_variables = mark.annotation_variables.clone();
    }

    /// Runs `work`, and leaves no trace of it if it fails.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        let mark = self.mark();
        let result = work(self).ok().filter(|_| !self.failed_since(&mark));
        if result.is_none() {
            self.rollback(&mark);
        }
        result
    }

    /// Runs `inside`, and then forgets the names that it bound and the equations that it learned.
    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (locals, refinement) = (self.locals.clone(), self.space.refinement().clone());
        let result = lfml_kernel::limits::deep(|| inside(self));
        self.locals = locals;
        self.space.set_refinement(refinement);
        result
    }

    /// As [`Self::scoped`], one level deeper: no unknown from outside may mention a variable made inside.
    pub fn deeper<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let level = self.space.level();
        self.space.set_level(level + 1);
        let result = self.scoped(inside);
        self.space.set_level(level);
        result
    }
}
