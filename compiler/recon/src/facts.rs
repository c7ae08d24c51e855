//! What the kernel does not keep: how constants are written, where names were used, and what went unchecked.

use std::cell::Cell;
use std::collections::BTreeSet;

use lfml_kernel::term::{Constant, Name, Term};
use lfml_syntax::lf::Fixity;
use lfml_syntax::{Diagnostic, Span};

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
    /// Set for a constant.
    pub constant: Option<Constant>,
    /// Its type or kind, printed.
    pub classifier: String,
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
    skipped: Vec<lfml_syntax::Name>,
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

    pub(crate) fn print_pending_uses(&mut self, first: usize) {
        for PendingUse { span, definition, locals, classifier } in self.facts.pending.split_off(first) {
            let classifier = self.printer().under(&locals).lf(&classifier);
            self.facts.uses.push(Use { span, definition: Some(definition), constant: None, classifier });
        }
    }

    pub(crate) fn record_constant(&mut self, span: Span, constant: Constant) {
        if self.facts.recording {
            let (definition, classifier) = (self.facts(constant).span, self.printer().classifier_of(constant));
            self.facts.uses.push(Use { span, definition, constant: Some(constant), classifier });
        }
    }

    pub(crate) fn record_skipped(&mut self, keyword: &lfml_syntax::Name) {
        self.facts.skipped.push(keyword.clone());
    }

    /// The one warning of a run about the directives that were skipped, if any were.
    pub fn skipped_directives(&self) -> Option<Diagnostic> {
        let skipped = &self.facts.skipped;
        let (message, label) = match skipped.len() {
            0 => return None,
            1 => ("1 directive was not checked".to_owned(), "skipped"),
            count => (format!("{count} directives were not checked"), "the first of them"),
        };
        let keywords: BTreeSet<&str> = skipped.iter().map(|keyword| &*keyword.text).collect();
        let keywords = Vec::from_iter(keywords).join(", ");
        let note = format!("lfml checks types, and skips logic programming and meta-theory: {keywords}");
        Some(Diagnostic::warning(skipped[0].span, message).label(label).note(note))
    }
}
