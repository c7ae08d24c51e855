//! LF declarations, of an `lf` block or of a Twelf file.

use lfml_kernel::Refinement;
use lfml_recon::{Dialect, LfScope};
use lfml_syntax::{FileId, Token, TokenKind, lf};

use super::{Listed, Module, Program, Results, Role};
use crate::facts::{Goal, Hole};
use crate::output::{Listing, NameKind};
use crate::scope::Locals;

impl Module {
    /// A Twelf file, which sees the names of the files before it in its configuration.
    pub fn twelf(file: FileId, earlier: LfScope) -> Module {
        let mut module = Module::new(file, Role::Import, &[]);
        module.scope.lf = earlier;
        module
    }

    /// Takes the next few declarations of a Twelf file. Its families stay open.
    pub fn declare_twelf(&mut self, program: &mut Program, declarations: &[lf::Declaration]) {
        program.space.record_uses(self.serves_editor(program));
        self.declare_lf(program, declarations, Dialect::Twelf);
    }

    /// A directive that is skipped still names constants, and an editor must find those uses.
    pub fn mention_constants(&mut self, program: &mut Program, directive: &[Token]) {
        for token in directive.iter().filter(|token| token.kind == TokenKind::Identifier) {
            if let Some(constant) = self.scope.lf.constant(program.sources.text(token.span)) {
                program.space.record_constant(token.span, constant);
            }
        }
        self.keep_facts(program, Vec::new(), Vec::new());
    }

    /// Returns the names for the next file.
    pub fn finish_twelf(self) -> (LfScope, Results) {
        (self.scope.lf, self.results)
    }

    pub(super) fn declare_lf(&mut self, program: &mut Program, declarations: &[lf::Declaration], dialect: Dialect) {
        let mut diagnostics = Vec::new();
        // The library's constants have names such as `Packed.cons`, so that none can clash with a specification's.
        let library = program.sources[self.scope.file].path.file_stem().filter(|_| self.role == Role::Library);
        program.space.name_prefix = library.map(|name| format!("{}.", name.display())).unwrap_or_default();
        let constants = program.space.declare_block(declarations, &mut self.scope.lf, dialect, &mut diagnostics);
        self.add_diagnostics(diagnostics);
        self.results.skipped.extend(program.space.take_skipped());
        if program.options.declarations != Listing::None && self.role != Role::Library {
            program.listed.extend(constants.iter().map(|constant| Listed::Constant(NameKind::LfConstant, *constant)));
        }
        let holes = program.space.take_holes().into_iter().map(|hole| Hole {
            span: hole.span,
            goal: Goal::Closed(hole),
            locals: Locals::default(),
            refinement: Refinement::default(),
        });
        self.keep_facts(program, Vec::new(), holes.collect());
    }
}
