//! Directives about how constants are written: fixity and `%name`.

use lfml_kernel::Scope;
use lfml_kernel::term::{Binder, Constant, Term};
use lfml_syntax::lf::Fixity;
use lfml_syntax::{Diagnostic, Name};

use crate::facts::Operator;
use crate::scope::{LfScope, Meaning};
use crate::text::{Result, with_suggestion};
use crate::workspace::Workspace;

impl Workspace {
    /// The constant that a directive is about, or `None` if its declaration was rejected or skipped.
    fn subject(&mut self, name: &Name, scope: &LfScope) -> Result<Option<(Constant, Term)>> {
        match scope.entry(&name.text).map(|entry| &entry.meaning) {
            Some(Meaning::Constant(constant)) => {
                self.record_constant(name.span, *constant);
                Ok(self.signature().get(*constant).map(|entry| (*constant, entry.classifier.clone())))
            }
            Some(Meaning::Rejected | Meaning::Skipped(_)) => Ok(None),
            Some(Meaning::Ambiguous(..)) => {
                Err(Diagnostic::error(name.span, format!("`{}` is ambiguous", name.text)).into())
            }
            None => {
                let error = Diagnostic::error(name.span, format!("unknown LF constant `{}`", name.text));
                let error = error.label("a directive must follow the declaration");
                Err(with_suggestion(error, &name.text, scope.constants().map(|(name, _)| &**name)).into())
            }
        }
    }

    pub(super) fn declare_operator(&mut self, name: &Name, operator: Operator, scope: &mut LfScope) -> Result<()> {
        if let Some((constant, classifier)) = self.subject(name, scope)? {
            let (needed, wording) = match operator.fixity {
                Fixity::Infix(_) => (2, "an infix operator needs 2 explicit arguments"),
                Fixity::Prefix | Fixity::Postfix => (1, "an operator needs an explicit argument"),
            };
            let range = |rest: Term, _| Some(self.whnf(&rest).as_bind(Binder::Pi)?.1.clone());
            if (0..self.facts(constant).implicit + needed).try_fold(classifier, range).is_none() {
                let note = format!("{} : {}", name.text, self.printer().classifier_of(constant));
                return Err(Diagnostic::error(name.span, wording).label("this takes fewer").note(note).into());
            }
            self.facts_mut(constant).operator = Some(operator);
        }
        scope.set_operator(&name.text, operator);
        Ok(())
    }

    pub(super) fn prefer_names(&mut self, family: &Name, upper: &[Name], scope: &LfScope) -> Result<()> {
        let Some((constant, classifier)) = self.subject(family, scope)? else { return Ok(()) };
        if !self.is_kind(&classifier) {
            let message = format!("`%name` needs a family, and `{}` is an object", family.text);
            return Err(Diagnostic::error(family.span, message).into());
        }
        self.facts_mut(constant).variable_name = upper.first().map(|name| name.text.clone());
        Ok(())
    }
}
