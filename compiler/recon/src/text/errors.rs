//! What to say when text does not have the classifier that it needs.

use lfml_kernel::term::{Binder, Form, Term};
use lfml_syntax::{Diagnostic, Span, lf};

use super::operators::{Piece, spelling};
use super::{Reader, Result};
use crate::print::Printer;
use crate::unify::{Cause, Failure};

pub(crate) fn too_much_work(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this takes too much work to check")
        .note("unknowns under thousands of binders, or definitions with a huge unfolding, can exceed the limit")
}

impl<'t> Reader<'_, 't> {
    pub(super) fn printer(&self) -> Printer<'_> {
        self.workspace.printer().under(&self.workspace.locals)
    }

    #[inline]
    pub(super) fn require(&mut self, piece: Piece<'t>, expected: &Term, found: &Term) -> Result<()> {
        self.require_at(self.span(piece), Some(piece), expected, found)
    }

    #[inline]
    pub(super) fn require_at(
        &mut self,
        span: Span,
        piece: Option<Piece<'t>>,
        expected: &Term,
        found: &Term,
    ) -> Result<()> {
        match self.workspace.unify(expected, found, span) {
            Ok(()) => Ok(()),
            Err(failure) => Err(self.mismatch(span, piece, expected, found, &failure).into()),
        }
    }

    #[cold]
    fn mismatch(
        &self,
        span: Span,
        piece: Option<Piece>,
        expected: &Term,
        found: &Term,
        failure: &Failure,
    ) -> Diagnostic {
        let workspace = &*self.workspace;
        workspace.refuel();
        if matches!(failure.cause, Cause::Limit) {
            return self.printer().explain(Diagnostic::error(span, "these types are too hard to compare"), failure);
        }
        let is_open = |classifier| workspace.flexible_head(&workspace.target(classifier)).is_some();
        let missing = self.arity(found).saturating_sub(self.arity(expected));
        let error = match (workspace.is_lf_kind(expected), workspace.is_lf_kind(found)) {
            _ if failure.woken.is_some() => {
                let error = Diagnostic::error(span, "type mismatch").label("this settles an unknown");
                return self.printer().explain(error, failure);
            }
            (true, false) if is_open(found) => return self.variable_as_family(span, piece),
            (true, false) => {
                let error = Diagnostic::error(span, "expected a type, and found an object");
                return error.label(format!("this has type `{}`", self.printer().lf(found)));
            }
            (false, true) => {
                let error = Diagnostic::error(span, "expected an object, and found a type");
                let wanted = format!("an object of type `{}` is needed here", self.printer().lf(expected));
                return if is_open(expected) { error } else { error.label(wanted) };
            }
            (true, true) => Diagnostic::error(span, "kind mismatch"),
            (false, false) => Diagnostic::error(span, "type mismatch"),
        };
        let error = match missing {
            1 if !is_open(expected) => error.label("this needs 1 more argument"),
            2.. if !is_open(expected) => error.label(format!("this needs {missing} more arguments")),
            _ => error,
        };
        let error = match self.first_use(piece).filter(|first| !span.range().contains(&(first.start as usize))) {
            Some(first) => error.secondary(first, "its type was inferred from here on"),
            None => error,
        };
        self.with_both_sides(error, expected, found, failure)
    }

    /// Where the variable at the head of a piece was first met, if its type was not written.
    fn first_use(&self, piece: Option<Piece>) -> Option<Span> {
        let name = head_name(piece?);
        let variable = self.variable(&name).filter(|_| !self.is_bound(&name))?.as_atom()?;
        let classifier = self.workspace.info(variable).classifier.as_atom()?;
        (self.workspace.variable_typed_by(classifier) == Some(variable)).then(|| self.workspace.info(variable).span)
    }

    pub(super) fn with_both_sides(
        &self,
        error: Diagnostic,
        expected: &Term,
        found: &Term,
        failure: &Failure,
    ) -> Diagnostic {
        let mut printer = self.printer();
        let error = printer.mismatch(error, expected, found);
        printer.explain(error, failure)
    }

    fn arity(&self, classifier: &Term) -> usize {
        let next = |rest: &Term| Some(self.workspace.normal_head(rest.as_bind(Binder::Pi)?.1));
        std::iter::successors(Some(self.workspace.normal_head(classifier)), next).count() - 1
    }

    fn variable_as_family(&self, span: Span, piece: Option<Piece>) -> Diagnostic {
        let name = piece.map(head_name).unwrap_or_default();
        if name.is_empty() {
            return Diagnostic::error(span, "expected a type, and found an object");
        }
        let error = Diagnostic::error(span, format!("`{name}` is a variable, and is used as a type"))
            .note("no family has this name, and in LF a variable stands for an object");
        self.with_similar_name(error, &name)
    }

    pub(super) fn unexpected_form(&self, span: Span, form: &str, expected: &Term) -> Diagnostic {
        let error = Diagnostic::error(span, format!("{form} cannot stand here")).label(format!("this is {form}"));
        let error = error.note(format!("expected: {}", self.printer().lf(expected)));
        match self.workspace.whnf(expected).form() {
            Form::Sort(_) if form == "a function" => error.help("a type binds its variable with braces: `{x:A} B`"),
            Form::Sort(_) => error.help("the type of pairs is written `A * B`"),
            _ => error,
        }
    }

    pub(super) fn too_many_arguments(
        &self,
        head: Piece<'t>,
        extra: Piece<'t>,
        taken: usize,
        found: &Term,
    ) -> Diagnostic {
        let name = head_name(head);
        let subject = if name.is_empty() { "this term".to_owned() } else { format!("`{name}`") };
        let message = match taken {
            0 => format!("{subject} takes no argument"),
            1 => format!("{subject} takes only 1 argument"),
            _ => format!("{subject} takes only {taken} arguments"),
        };
        let so_far = if taken == 0 { "this" } else { "with the arguments before, this" };
        let sort = if self.workspace.is_kind(found) { "kind" } else { "type" };
        Diagnostic::error(self.span(extra), message)
            .label("one argument too many")
            .secondary(self.span(head), format!("{so_far} has {sort} `{}`", self.printer().lf(found)))
    }
}

/// The name that a piece starts with, or nothing.
fn head_name(piece: Piece) -> String {
    match piece {
        Piece::Text(lf::Term { form: lf::Form::Sequence(items), .. }) => spelling(&items[0]),
        Piece::Text(text) | Piece::Operator(text) => spelling(text),
        Piece::Node(_) => String::new(),
    }
}
