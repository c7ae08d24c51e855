//! Errors about types that differ, and about indices that stay unknown.

use lfml_kernel::builtin::{INT, NAT_TYPE};
use lfml_kernel::term::{Atom, Form, Sort, Term};
use lfml_recon::{Cause, Failure, Printer};
use lfml_syntax::{Diagnostic, Name, Span};

use crate::elaborator::{Elaborator, Reported};
use crate::types::head_constant;

impl Elaborator<'_> {
    pub fn mismatch(&mut self, found: &Term, expected: &Term, failure: &Failure, span: Span) -> Diagnostic {
        self.notice_polymorphism(found);
        self.notice_polymorphism(expected);
        if let (Cause::Escape { rigid, .. }, true) = (&failure.cause, self.is_unknown(expected)) {
            return self.escape(*rigid, found, span);
        }
        let message = if self.is_ml_type(expected) { "type mismatch" } else { "index mismatch" };
        if matches!(failure.cause, Cause::Occurs(_)) {
            self.name_unknown_types(&[expected.clone(), found.clone()]);
        }
        let (found, expected) = (&self.unfold_iterations(found), &self.unfold_iterations(expected));
        let mut printer = self.space.printer();
        let error = match failure.woken {
            Some(_) => Diagnostic::error(span, message).label("this does not fit what came before"),
            None => printer.mismatch(Diagnostic::error(span, message), expected, found),
        };
        let error = printer.explain(error, failure);
        let error = self.branch_notes(&mut printer).into_iter().fold(error, Diagnostic::note);
        match self.advice(found, expected, failure) {
            Some(advice) => error.help(advice),
            None => error,
        }
    }

    /// Tells unknown types apart in a message, as `'_a` and `'_b`.
    fn name_unknown_types(&mut self, types: &[Term]) {
        let mut unnamed = self.space.unsolved(types);
        unnamed.retain(|meta| &*self.space.info(*meta).name == "_" && self.is_ml_type(&Term::atom(*meta)));
        unnamed.into_iter().zip('a'..='z').for_each(|(meta, letter)| self.space.rename(meta, format!("'_{letter}")));
    }

    fn escape(&self, variable: Atom, found: &Term, span: Span) -> Diagnostic {
        let info = self.space.info(variable);
        let error = Diagnostic::error(span, format!("`{}` would escape from its scope", info.name))
            .label(format!("this has type `{}`", self.show(found)))
            .secondary(info.span, format!("`{}` is bound here", info.name))
            .note("the type that is due here is fixed outside that scope, so it cannot mention the variable");
        match self.is_ml_kind(&info.classifier) {
            true => error,
            false => error.help("return the index in a package, such as `{N : nat} * Nat [N]`, and state that type"),
        }
    }

    fn advice(&self, found: &Term, expected: &Term, failure: &Failure) -> Option<String> {
        let (found, expected) = (self.space.whnf(found), self.space.whnf(expected));
        let advice = match (found.form(), expected.form()) {
            _ if !matches!(failure.cause, Cause::Clash) => return None,
            (Form::Arrow(..), Form::Arrow(..) | Form::Bind { .. }) => return None,
            _ if (head_constant(&found), head_constant(&expected)) == (Some(NAT_TYPE), Some(INT)) => {
                "`Nat.toInt` converts it"
            }
            _ if (head_constant(&found), head_constant(&expected)) == (Some(INT), Some(NAT_TYPE)) => {
                "`Nat.fromInt` gives a package: `let val ([N], n) = Nat.fromInt i in … end`"
            }
            (Form::Arrow(..), _) => "this is a function; an argument may be missing",
            _ => return None,
        };
        Some(advice.to_owned())
    }

    /// The equations that the enclosing patterns taught about the named indices, and those that are stuck.
    pub(super) fn branch_notes(&self, printer: &mut Printer) -> Vec<String> {
        let refinement = self.space.refinement();
        let mut learned = Vec::new();
        for (name, (index, _)) in &self.locals.indices {
            let is_refined =
                self.space.force(index).as_atom().is_some_and(|atom| refinement.definition(atom).is_some());
            let value = is_refined.then(|| printer.lf(index));
            learned.extend(value.filter(|value| value != &**name).map(|value| format!("{name} = {value}")));
        }
        let notes = [("this branch knows", learned), ("this branch is stuck on", self.stuck_equations(printer))];
        let notes = notes.into_iter().filter(|(_, equations)| !equations.is_empty());
        notes.map(|(heading, equations)| format!("{heading}: {}", equations.join(", "))).collect()
    }

    pub fn stuck_equations(&self, printer: &mut Printer) -> Vec<String> {
        let stuck = self.space.refinement().stuck();
        stuck.map(|equation| format!("{} = {}", printer.lf(&equation.left), printer.lf(&equation.right))).collect()
    }

    pub fn with_branch_facts(&self, error: Diagnostic) -> Diagnostic {
        self.branch_notes(&mut self.space.printer()).into_iter().fold(error, Diagnostic::note)
    }

    /// Adds advice to the errors inside `call`, whose function is a parameter that was not annotated.
    pub fn hint_polymorphic_argument(&mut self, function: Span, call: Span) {
        let Some(owner) = &self.locals.unsigned else { return };
        let (parameter, owner) = (self.sources.text(function), &owner.text);
        if parameter == &**owner {
            return;
        }
        let inside = |span: Span| span.file == call.file && call.start <= span.start && span.end <= call.end;
        if let Some(error) = self.output.diagnostics.last_mut().filter(|error| error.span.is_some_and(inside))
            && error.message == "type mismatch"
        {
            let help = format!(
                "if `{parameter}` is meant to be polymorphic, `{owner}` needs a signature that gives it a `forall` type"
            );
            *error = error.clone().help(help);
        }
    }

    pub fn witness_at_top_level(&mut self, name: &Name, ty: &Term) -> Reported {
        let error = Diagnostic::error(name.span, "a top-level `val` cannot open a package")
            .label(format!("the type of `{}` would be `{}`, which mentions the witness", name.text, self.show(ty)))
            .help("keep the package whole here, and take it apart in a `let` where it is used");
        self.error(error)
    }

    pub fn unsolved_index(&self, meta: Atom) -> Diagnostic {
        let info = self.space.info(meta);
        let (text, classifier) = (self.sources.text(info.span), self.show_lf(&info.classifier));
        if self.is_ml_kind(&info.classifier) {
            return Diagnostic::error(info.span, "cannot infer this type").help("write it out");
        }
        if &*info.name == "_" && matches!(info.classifier.form(), Form::Sort(Sort::Lf)) {
            return Diagnostic::error(info.span, "cannot infer the LF type of this")
                .help("annotate it, as in `{X : A}` or `(M : A)`");
        }
        let note = "an index must be known although it is erased: an omitted proof proves nothing";
        match text.starts_with(['_', '[']) || &*info.name == "_" {
            true => Diagnostic::error(info.span, "cannot infer this index")
                .label(format!("nothing determines an object of type `{classifier}` here"))
                .note(note),
            false => Diagnostic::error(info.span, format!("cannot infer the implicit index `{}`", info.name))
                .label(format!("nothing determines `{} : {classifier}` here", info.name))
                .note(note)
                .help(format!("annotate the type, or supply it with `@{{{} = …}}`", info.name)),
        }
    }
}
