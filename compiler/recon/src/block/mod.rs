//! Declares the constants of a Twelf file or an `lf` block.

mod abstraction;
mod declaration;
mod directives;
mod slips;
mod strictness;

use lfml_kernel::term::Constant;
use lfml_syntax::lf::{self, DeclarationForm};
use lfml_syntax::{Diagnostic, Name};

use crate::facts::Operator;
use crate::scope::{LfScope, Meaning};
use crate::text::Result;
use crate::workspace::Workspace;
use declaration::Written;

/// Whose rules a block follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// A `.elf` file: any name may be redeclared, and a definition must be strict.
    Twelf,
    /// An `lf` block: it has products and numerals, may not redeclare what came before it, and may not leave a
    /// variable that occurs only in the body of a definition.
    Lfml,
}

impl Workspace {
    /// Reconstructs each declaration, has the kernel check it, and adds its name to `scope`. Returns the constants.
    ///
    /// A rejected declaration is reported once: later ones are checked as if its name could mean anything, and those
    /// that use it are left out in silence. Families stay open; the caller closes them.
    pub fn declare_block(
        &mut self,
        declarations: &[lf::Declaration],
        scope: &mut LfScope,
        dialect: Dialect,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<Constant> {
        scope.start_block();
        self.in_twelf = dialect == Dialect::Twelf;
        let mut declared = Vec::new();
        for declaration in declarations {
            match self.declare(&declaration.form, scope, diagnostics) {
                Ok(constant) => declared.extend(constant),
                Err(rejection) => match &declaration.run_on {
                    Some(run_on) => {
                        diagnostics.push(run_on.error());
                        run_on.names.iter().for_each(|name| self.reject(name, scope));
                    }
                    None => rejection.report(diagnostics),
                },
            }
        }
        self.in_twelf = false;
        declared
    }

    fn declare(
        &mut self,
        form: &DeclarationForm,
        scope: &mut LfScope,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Option<Constant>> {
        match form {
            DeclarationForm::Constant { name, classifier } => {
                let written = Written { name, classifier: Some(classifier), body: None, must_be_strict: false };
                return self.declare_constant(&written, scope, diagnostics);
            }
            DeclarationForm::Definition { name, classifier, body, abbreviation } => {
                let must_be_strict = self.in_twelf && !abbreviation;
                let written = Written { name, classifier: classifier.as_ref(), body: Some(body), must_be_strict };
                return self.declare_constant(&written, scope, diagnostics);
            }
            DeclarationForm::Fixity { name, fixity, precedence } => {
                self.declare_operator(name, Operator { fixity: *fixity, precedence: *precedence }, scope)?;
            }
            DeclarationForm::NamePreference { family, upper, .. } => self.prefer_names(family, upper, scope)?,
            DeclarationForm::Skipped { keyword, declares } => {
                self.record_skipped(keyword);
                if let Some(name) = declares.as_ref().filter(|name| self.may_declare(name, scope).is_ok()) {
                    scope.declare(name, Meaning::Skipped(keyword.clone()));
                }
            }
            DeclarationForm::Error { name } => name.iter().for_each(|name| self.reject(name, scope)),
        }
        Ok(None)
    }

    fn reject(&self, name: &Name, scope: &mut LfScope) {
        if self.may_declare(name, scope).is_ok() {
            scope.declare(name, Meaning::Rejected);
        }
    }

    fn declare_constant(
        &mut self,
        written: &Written,
        scope: &mut LfScope,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Option<Constant>> {
        self.may_declare(written.name, scope)?;
        let outcome = self.reconstruct(written, scope, diagnostics);
        if &*written.name.text == "_" {
            return outcome.map(|_| None);
        }
        scope
            .declare(written.name, outcome.as_ref().map_or(Meaning::Rejected, |constant| Meaning::Constant(*constant)));
        outcome.map(Some)
    }

    fn may_declare(&self, name: &Name, scope: &LfScope) -> Result<()> {
        let Some(earlier) = (!self.in_twelf).then(|| scope.brought_earlier(&name.text)).flatten() else {
            return Ok(());
        };
        Err(Diagnostic::error(name.span, format!("`{}` is already declared", name.text))
            .secondary(earlier, "it comes from here")
            .note("an `lf` block cannot redeclare a name that an import or an earlier block brought")
            .into())
    }
}
