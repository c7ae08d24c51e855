//! One module: its declarations in order, the names that they add, and their way to the kernel.
//!
//! A [`Module`] reads no file. Whoever drives it passes in each declaration, and the interface of each import.

mod builtin;
mod imports;
mod queue;
mod signatures;
mod types;
mod unused;
mod values;

use std::rc::Rc;

use lfml_kernel::program::{Item, Variable};
use lfml_kernel::term::Constant;
use lfml_recon::{Dialect, Workspace};
use lfml_syntax::ml::{Declaration, DeclarationForm, Unparsed, Visibility};
use lfml_syntax::{Diagnostic, FileId, Name, Sources, Span, Token};

pub use builtin::{builtin_interface, primitives};
pub use imports::library_modules;
pub use queue::Queue;

use self::imports::Imported;
use crate::errors::{Error, Message, Situation};
use crate::facts::{Facts, Hole, Mention};
use crate::infer::{self, Context, Findings};
use crate::output::{Export, NameKind, Options};
use crate::scope::{Interface, Locals, ModuleScope, Names, ValueName};
use crate::tables::Tables;

/// What all the modules of a project add to.
#[derive(Default)]
pub struct Program {
    pub space: Workspace,
    pub tables: Tables,
    pub sources: Sources,
    pub queue: Queue,
    pub options: Options,
    /// Whether modules gather [`Facts`]. No program comes of it then.
    pub serves_editor: bool,
    pub listed: Vec<Listed>,
    /// The first declaration that the kernel has not accepted as it was written.
    pub first_unchecked: Option<Span>,
}

/// A declaration to print at the end, when later ones have had their say about its type.
pub enum Listed {
    Constant(NameKind, Constant),
    Value(NameKind, Name, ValueName),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Root,
    Import,
    Library,
}

/// A module whose declarations are being checked.
pub struct Module {
    role: Role,
    scope: ModuleScope,
    exports: Interface,
    imports: Vec<Imported>,
    results: Results,
}

/// What checking a module has produced, beside its interface.
#[derive(Default)]
pub struct Results {
    pub diagnostics: Vec<Diagnostic>,
    pub facts: Facts,
    /// The keywords of the Twelf directives that were not checked.
    pub skipped: Vec<Name>,
    /// For the root: its public values in order, and its entry point if one is required.
    pub values: Vec<Export>,
    pub main: Option<Variable>,
}

impl Module {
    /// It starts with the names of the `prelude`.
    pub fn new(file: FileId, role: Role, prelude: &[Rc<Interface>]) -> Module {
        let mut scope = ModuleScope { file, is_library: role == Role::Library, ..ModuleScope::default() };
        for interface in prelude {
            scope.names.extend(&interface.names);
            scope.lf.import_prelude(&interface.lf);
        }
        Module { role, scope, exports: Interface::default(), imports: Vec::new(), results: Results::default() }
    }

    /// Adds an error that was found outside, such as one of syntax.
    pub fn add_diagnostics(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            self.exports.has_errors |= diagnostic.rejects();
            self.results.diagnostics.push(diagnostic);
        }
    }

    /// Takes any declaration but an import, for which there is [`Module::import`].
    pub fn declare(&mut self, program: &mut Program, declaration: &Declaration) {
        let Declaration { ref form, visibility, span } = *declaration;
        program.space.record_uses(self.serves_editor(program));
        match form {
            DeclarationForm::Import { .. } => {}
            DeclarationForm::Lf(declarations) => {
                self.declare_lf(program, declarations, Dialect::Lfml);
                program.close_families();
            }
            DeclarationForm::Datatypes(group) => self.datatypes(program, group, visibility, span),
            DeclarationForm::Type { name, parameters, body } => {
                let drafted = infer::abbreviation(self.context(program, span), name, parameters, body);
                self.abbreviation(program, drafted, name, visibility, span);
            }
            DeclarationForm::Exception { name, payload } => {
                let drafted = infer::exception(self.context(program, span), payload.as_ref());
                self.exception(program, drafted, name, visibility, span);
            }
            DeclarationForm::Functions(_) | DeclarationForm::Value(_) => self.values(program, declaration),
            DeclarationForm::Error(unparsed) => self.unparsed(program, unparsed),
        }
    }

    /// Returns the names that the end of the file sees, those that it exports, and all else.
    pub fn finish(mut self, program: &mut Program, tokens: &[Token]) -> (ModuleScope, Interface, Results) {
        self.flush(program, Some(self.scope.file));
        self.review_imports(program, tokens);
        self.results.diagnostics.sort_by_key(|diagnostic| diagnostic.span.map(|span| span.start));
        let interface = Interface { lf: self.scope.lf.clone(), ..self.exports };
        (self.scope, interface, self.results)
    }

    fn serves_editor(&self, program: &Program) -> bool {
        program.serves_editor && self.role != Role::Library
    }

    fn context<'a>(&'a self, program: &'a mut Program, span: Span) -> Context<'a> {
        let serves_editor = self.serves_editor(program);
        let Program { space, tables, sources, .. } = program;
        Context { space, tables, sources, module: &self.scope, serves_editor, span }
    }

    fn situation<'a>(&'a self, program: &'a mut Program, locals: &'a Locals) -> Situation<'a> {
        Situation {
            space: &mut program.space,
            tables: &program.tables,
            sources: &program.sources,
            module: &self.scope,
            locals,
        }
    }

    fn report(&mut self, program: &mut Program, span: Span, error: impl Into<Error>) {
        let message = Message::new(span, error, self.situation(program, &Locals::default()));
        self.add_diagnostics([message.into_diagnostic(&program.sources)]);
    }

    /// Reports and keeps what inference found in the declaration at `span`, but for its blanks.
    fn absorb(&mut self, program: &mut Program, findings: Findings, span: Span) {
        if findings.failed {
            program.first_unchecked.get_or_insert(span);
        }
        let mut diagnostics: Vec<_> =
            findings.messages.into_iter().map(|it| it.into_diagnostic(&program.sources)).collect();
        for Hole { span, goal, locals, refinement } in &findings.holes {
            let outside = program.space.set_refinement(refinement.clone());
            let report = self.situation(program, locals).describe_hole(goal, *span);
            program.space.set_refinement(outside);
            diagnostics.extend(report);
        }
        // The branch of an or-pattern is checked once for each side.
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.map(|span| span.start));
        diagnostics.dedup();
        self.add_diagnostics(diagnostics);
        self.scope.closed_indices.extend(findings.closed_indices);
        self.keep_facts(program, findings.mentions, findings.holes);
    }

    fn keep_facts(&mut self, program: &mut Program, mentions: Vec<Mention>, holes: Vec<Hole>) {
        if self.serves_editor(program) {
            let facts = &mut self.results.facts;
            facts.mentions.extend(mentions.into_iter().chain(program.space.take_uses().into_iter().map(Mention::from)));
            facts.holes.extend(holes);
        }
    }

    /// Applies `add` to the names in scope and, for a public name, to those that the module exports.
    fn export(&mut self, name: &Name, visibility: Visibility, add: impl Fn(&mut Names)) {
        add(&mut self.scope.names);
        if visibility == Visibility::Private {
            self.exports.hidden.insert(name.text.clone(), name.span);
        } else {
            add(&mut self.exports.names);
        }
    }

    /// The names of a declaration with a syntax error mean nothing, and using one is no new error.
    fn unparsed(&mut self, program: &mut Program, unparsed: &Unparsed) {
        if let Some(repaired) = unparsed.repaired.as_ref().filter(|_| self.serves_editor(program))
            && let Some(drafted) = self.draft_values(program, repaired)
        {
            let mut mentions = drafted.findings.mentions;
            mentions.extend(
                drafted.result.iter().filter_map(|defined| values::mention(&defined.name, defined.meaning.as_ref()?)),
            );
            mentions.retain(|mention| !mention.span.range().is_empty());
            self.keep_facts(program, mentions, Vec::new());
        }
        self.scope.incomplete |= unparsed.import;
        for names in [&mut self.scope.names, &mut self.exports.names] {
            names.values.extend(unparsed.values.iter().map(|name| (name.text.clone(), None)));
            names.constructors.extend(unparsed.constructors.iter().map(|name| (name.text.clone(), None)));
            names.types.extend(unparsed.types.iter().map(|name| (name.text.clone(), None)));
        }
    }
}

impl Program {
    pub fn close_families(&mut self) {
        // Closing has no premise, so the kernel cannot refuse it.
        let _ = self.space.checker_mut().declare(Item::CloseFamilies);
    }
}
