//! Runs text through a workspace, and renders what comes out.

use std::collections::BTreeMap;

use lfml_kernel::Scope;
use lfml_kernel::program::Item;
use lfml_kernel::term::{Constant, Term};
use lfml_recon::{Dialect, ExplicitPrinter, Hole, LfScope, Names, Workspace};
use lfml_syntax::{Diagnostic, Name, Sources, Symbol, lf, ml, parse_module, parse_signature};

pub const NUMBERS: &str = "nat : type. z : nat. s : nat -> nat. lam : (nat -> nat) -> nat. \
                           p : nat -> type. eq : nat -> nat -> type. refl : eq N N.";

#[derive(Default)]
pub struct Fixture {
    pub workspace: Workspace,
    pub names: Variables,
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// Those of the last file or block.
    pub constants: Vec<Constant>,
}

/// Makes every unknown name a free variable.
#[derive(Default)]
pub struct Variables {
    pub scope: LfScope,
    pub variables: BTreeMap<Symbol, Term>,
    pub holes: Vec<Hole>,
}

impl Names for Variables {
    fn constants(&self) -> &LfScope {
        &self.scope
    }

    fn variable(&self, name: &str) -> Option<Term> {
        self.variables.get(name).cloned()
    }

    fn variable_names(&self) -> Vec<Symbol> {
        self.variables.keys().cloned().collect()
    }

    fn unknown(&mut self, workspace: &mut Workspace, name: &Name) -> Option<Term> {
        let variable = Term::atom(workspace.fresh_free_variable(name.text.clone(), name.span));
        self.variables.insert(name.text.clone(), variable.clone());
        Some(variable)
    }

    fn hole(&mut self, hole: Hole) {
        self.holes.push(hole);
    }
}

/// A Twelf file after [`NUMBERS`].
pub fn twelf(source: &str) -> Fixture {
    Fixture::default().file(NUMBERS).file(source)
}

/// An `lf` block that starts with [`NUMBERS`].
pub fn block(source: &str) -> Fixture {
    let mut fixture = Fixture::default().block(&format!("{NUMBERS}\n{source}"));
    fixture.constants.drain(..7);
    fixture
}

impl Fixture {
    pub fn file(mut self, source: &str) -> Fixture {
        let file = self.sources.add("test.elf", source.as_bytes());
        let declarations = parse_signature(&self.sources[file], &mut self.diagnostics);
        self.declare(&declarations, Dialect::Twelf);
        self
    }

    pub fn block(mut self, source: &str) -> Fixture {
        let declarations = self.parse_block(source);
        self.declare(&declarations, Dialect::Lfml);
        self.workspace.checker_mut().declare(Item::CloseFamilies).unwrap();
        self
    }

    fn parse_block(&mut self, source: &str) -> Vec<lf::Declaration> {
        let file = self.sources.add("test.lfml", format!("lf {{ {source} }}").as_bytes());
        match &parse_module(&self.sources[file], &mut self.diagnostics).declarations[0].form {
            ml::DeclarationForm::Lf(declarations) => declarations.clone(),
            _ => panic!("not a block: {source}"),
        }
    }

    fn declare(&mut self, declarations: &[lf::Declaration], dialect: Dialect) {
        self.constants =
            self.workspace.declare_block(declarations, &mut self.names.scope, dialect, &mut self.diagnostics);
    }

    pub fn text(&mut self, source: &str) -> lf::Term {
        match &self.parse_block(&format!("text : {source} ."))[0].form {
            lf::DeclarationForm::Constant { classifier, .. } => classifier.clone(),
            _ => panic!("not a term: {source}"),
        }
    }

    #[track_caller]
    pub fn term(&mut self, source: &str) -> Term {
        let text = self.text(source);
        self.workspace.infer(&text, &mut self.names).unwrap().0
    }

    #[track_caller]
    pub fn classifier(&mut self, source: &str) -> Term {
        let text = self.text(source);
        self.workspace.classifier_text(&text, &mut self.names).unwrap()
    }

    pub fn show(&self, term: &Term) -> String {
        self.workspace.printer().ml(term)
    }

    #[track_caller]
    pub fn accepted(self) -> Fixture {
        assert!(self.diagnostics.is_empty(), "{}", self.report());
        self
    }

    #[track_caller]
    pub fn implicit_counts(self) -> Vec<u32> {
        let fixture = self.accepted();
        fixture.constants.iter().map(|constant| fixture.workspace.facts(*constant).implicit).collect()
    }

    /// The last constant as `types` shows it.
    #[track_caller]
    pub fn readable(self) -> String {
        let fixture = self.accepted();
        fixture.workspace.printer().classifier_of(*fixture.constants.last().unwrap())
    }

    /// The last constant in full.
    #[track_caller]
    pub fn explicit(self) -> String {
        let fixture = self.accepted();
        ExplicitPrinter::new(fixture.workspace.signature(), []).declaration(*fixture.constants.last().unwrap())
    }

    /// Demands one error, whose message holds `text`.
    #[track_caller]
    pub fn rejected(self, text: &str) {
        assert!(matches!(&self.diagnostics[..], [only] if only.message.contains(text)), "{}", self.report());
    }

    /// Each diagnostic with the text that it points at. Marks are shown as `«…»`.
    pub fn report(&self) -> String {
        let mut lines = Vec::new();
        for Diagnostic { message, span, label, secondary, notes, .. } in &self.diagnostics {
            lines.push(message.clone());
            let labels = span.iter().map(|span| (*span, label)).chain(secondary.iter().map(|it| (it.span, &it.text)));
            lines
                .extend(labels.map(|(span, text)| format!("  `{}` {text}", self.sources.text(span)).trim_end().into()));
            lines.extend(notes.iter().map(|note| format!("  {}", marked(&note.text, &note.marks))));
        }
        lines.join("\n")
    }
}

pub fn marked(text: &str, marks: &[std::ops::Range<usize>]) -> String {
    let mut text = text.to_owned();
    for mark in marks.iter().rev() {
        text.insert(mark.end, '»');
        text.insert(mark.start, '«');
    }
    text
}
