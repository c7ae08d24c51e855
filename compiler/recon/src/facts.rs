//! What the kernel does not keep: how constants are written, where names were used, and what went unchecked.

use std::cell::Cell;
use std::rc::Rc;

use lfml_kernel::term::{Constant, Name, Term};
use lfml_syntax::Span;
use lfml_syntax::lf::Fixity;
use rustc_hash::FxHashMap;

use crate::workspace::{Local, Workspace};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub fixity: Fixity,
    pub precedence: u16,
}

#[derive(Clone, Debug, Default)]
pub struct ConstantFacts {
    /// The name in its declaration.
    pub span: Option<Span>,
    /// How many leading arguments are never written.
    pub implicit: u32,
    pub operator: Option<Operator>,
    /// For the datatype that keeps the indices of a family at run time. Its last argument is the index.
    pub singleton: bool,
    /// For a definition: it is injective, so equal applications have equal arguments.
    pub strict: bool,
    /// For a family: what `%name` calls its free variables.
    pub variable_name: Option<Name>,
}

/// An occurrence of a name in LF text.
#[derive(Clone, Debug)]
pub struct Use {
    pub span: Span,
    /// Where the name is declared or bound.
    pub definition: Option<Span>,
    pub meaning: Used,
}

#[derive(Clone, Debug)]
pub enum Used {
    Constant(Constant),
    /// A variable, with its type or kind printed, since the atoms of an LF declaration end with it.
    Variable(Rc<str>),
}

/// A hole in an LF declaration, in a form that outlives the declaration's atoms.
#[derive(Clone, Debug)]
pub struct ClosedHole {
    pub span: Span,
    /// The goal under a function binder for each of the variables.
    pub goal: Term,
    pub variables: usize,
}

/// The use of a variable, whose classifier may not be known yet.
pub(crate) struct PendingUse {
    pub span: Span,
    pub definition: Span,
    pub locals: Vec<Local>,
    pub classifier: Term,
}

#[derive(Default)]
pub(crate) struct Facts {
    constants: Vec<ConstantFacts>,
    blank: ConstantFacts,
    /// One node for each constant, which all of its uses share.
    terms: Vec<Term>,
    pub recording: bool,
    pub pending: Vec<PendingUse>,
    pub spelling_searches: Cell<u64>,
    uses: Vec<Use>,
    pub holes: Vec<ClosedHole>,
    skipped: Vec<lfml_syntax::Name>,
}

impl Facts {
    pub fn truncate(&mut self, first_dropped: Constant) {
        self.constants.truncate(first_dropped.0 as usize);
    }
}

impl Workspace {
    #[inline]
    pub fn facts(&self, constant: Constant) -> &ConstantFacts {
        self.facts.constants.get(constant.0 as usize).unwrap_or(&self.facts.blank)
    }

    /// For the facts of constants that were not declared from LF text: built-in ones and ML types.
    pub fn facts_mut(&mut self, constant: Constant) -> &mut ConstantFacts {
        let (constants, index) = (&mut self.facts.constants, constant.0 as usize);
        if constants.len() <= index {
            constants.resize_with(index + 1, ConstantFacts::default);
        }
        &mut constants[index]
    }

    #[inline]
    pub(crate) fn constant_term(&mut self, constant: Constant) -> Term {
        let terms = &mut self.facts.terms;
        terms.extend((terms.len() as u32..=constant.0).map(Constant).map(Term::constant));
        terms[constant.0 as usize].clone()
    }

    /// Switches the recording of uses on or off. It starts off.
    pub fn record_uses(&mut self, recording: bool) {
        self.facts.recording = recording;
    }

    /// The uses recorded since the last call, with their classifiers as they are known now.
    pub fn take_uses(&mut self) -> Vec<Use> {
        self.print_pending_uses(0);
        std::mem::take(&mut self.facts.uses)
    }

    /// The holes of LF declarations since the last call, if uses are being recorded.
    pub fn take_holes(&mut self) -> Vec<ClosedHole> {
        std::mem::take(&mut self.facts.holes)
    }

    pub(crate) fn print_pending_uses(&mut self, first: usize) {
        let mut printed: FxHashMap<Span, Rc<str>> = FxHashMap::default();
        for PendingUse { span, definition, locals, classifier } in self.facts.pending.split_off(first) {
            let print = || self.printer().under(&locals).lf(&classifier).into();
            let meaning = Used::Variable(printed.entry(definition).or_insert_with(print).clone());
            self.facts.uses.push(Use { span, definition: Some(definition), meaning });
        }
    }

    /// Notes that the name at `span` means this constant, if uses are being recorded.
    pub fn record_constant(&mut self, span: Span, constant: Constant) {
        if self.facts.recording {
            let definition = self.facts(constant).span;
            self.facts.uses.push(Use { span, definition, meaning: Used::Constant(constant) });
        }
    }

    /// The use of `Spec.of` is its `of`.
    pub(crate) fn narrow_last_use(&mut self, path: Span, name: Span) {
        if let Some(last) = self.facts.uses.last_mut().filter(|last| last.span == path) {
            last.span = name;
        }
    }

    pub(crate) fn record_skipped(&mut self, keyword: &lfml_syntax::Name) {
        self.facts.skipped.push(keyword.clone());
    }

    /// The keyword of each directive that has been skipped since the last call.
    pub fn take_skipped(&mut self) -> Vec<lfml_syntax::Name> {
        std::mem::take(&mut self.facts.skipped)
    }
}
