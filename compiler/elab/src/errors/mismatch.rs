//! The error for two types, or two indices, that differ.

use lfml_kernel::builtin::{INT, LEMMA, NAT_TYPE, REF};
use lfml_kernel::term::{Atom, Binder, Form, Term};
use lfml_recon::{Cause, Failure, head_constant};
use lfml_syntax::{Diagnostic, Span};

use super::{Situation, short_text};

pub struct Mismatch {
    pub subject: Subject,
    pub found: Term,
    pub expected: Term,
    pub failure: Failure,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Expression,
    Pattern,
}

impl Mismatch {
    pub(super) fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
        let Mismatch { subject, found, expected, failure } = self;
        if let (Cause::Escape { rigid, .. }, true) = (&failure.cause, situation.space.is_unknown(expected)) {
            return situation.escape(*rigid, found, span);
        }
        let message = match subject {
            Subject::Pattern => "this pattern does not fit the value that it is matched against",
            Subject::Expression if situation.space.is_ml_type(expected) => "type mismatch",
            Subject::Expression => "index mismatch",
        };
        if matches!(failure.cause, Cause::Occurs(_)) {
            situation.name_unknown_types(&[expected.clone(), found.clone()]);
        }
        let [found, expected] = [found, expected].map(|ty| situation.space.unfold_iterations(ty));
        let mut printer = situation.space.printer();
        let error = match failure.woken {
            Some(_) => Diagnostic::error(span, message).label("this does not fit what came before"),
            None => printer.mismatch(Diagnostic::error(span, message), &expected, &found),
        };
        let error = printer.explain(error, failure);
        let error = situation.branch_notes(&mut printer).fold(error, Diagnostic::note);
        let may_convert = matches!(failure.cause, Cause::Clash) && *subject == Subject::Expression;
        let help = may_convert.then(|| situation.conversion(&found, &expected, span));
        help.flatten().into_iter().fold(error, Diagnostic::help)
    }
}

impl Situation<'_> {
    /// Tells unknown types apart in a message, as `'_a` and `'_b`.
    fn name_unknown_types(&mut self, types: &[Term]) {
        let mut unnamed = self.space.unsolved(types);
        unnamed.retain(|meta| &*self.space.info(*meta).name == "_" && self.space.is_ml_type(&Term::atom(*meta)));
        unnamed.into_iter().zip('a'..='z').for_each(|(meta, letter)| self.space.rename(meta, format!("'_{letter}")));
    }

    fn escape(&self, variable: Atom, found: &Term, span: Span) -> Diagnostic {
        let info = self.space.info(variable);
        let error = Diagnostic::error(span, format!("`{}` would escape from its scope", info.name))
            .label(format!("this has type `{}`", self.show(found)))
            .secondary(info.span, format!("`{}` is bound here", info.name))
            .note("the type that is due here is fixed outside that scope, so it cannot mention the variable");
        match self.space.is_ml_kind(&info.classifier) {
            true => error,
            false => error.help("return the index in a package, such as `{N : nat} * Nat [N]`, and state that type"),
        }
    }

    /// Whether what a reference holds may be of the `expected` type, going by the outermost form.
    fn may_hold(&self, reference: &Term, expected: &Term) -> bool {
        let Some(content) = reference.spine().1.first().map(|content| self.space.whnf(content)) else { return false };
        let is_alike = head_constant(&content) == head_constant(expected) && !self.space.is_forall(expected);
        head_constant(expected) != Some(REF) && (is_alike || self.space.is_unknown(&content))
    }

    /// How the expression at `span` could be given the expected type.
    fn conversion(&self, found: &Term, expected: &Term, span: Span) -> Option<String> {
        let (found, expected) = (self.space.whnf(found), self.space.whnf(expected));
        let name = short_text(self.sources, span).filter(|text| !text.contains(' ')).unwrap_or("r");
        Some(match (head_constant(&found), head_constant(&expected), found.form(), expected.form()) {
            (Some(NAT_TYPE), Some(INT), ..) => "`Nat.toInt` converts it".to_owned(),
            (Some(INT), Some(NAT_TYPE), ..) => {
                "`Nat.fromInt` gives a package: `let val ([N], n) = Nat.fromInt i in … end`".to_owned()
            }
            (Some(REF), ..) if self.may_hold(&found, &expected) => {
                format!("this is a reference; `!{name}` reads what it holds")
            }
            (_, Some(LEMMA), Form::Arrow(..) | Form::Bind { binder: Binder::IndexFunction, .. }, _) => {
                "an ordinary function may loop, so it is no lemma; declare it with `lemma`".to_owned()
            }
            (Some(LEMMA), _, _, Form::Arrow(..)) => format!("`fn x => {name} x` is an ordinary function"),
            (.., Form::Arrow(..), Form::Arrow(..) | Form::Bind { .. }) => return None,
            (.., Form::Arrow(..), _) => "this is a function; an argument may be missing".to_owned(),
            _ => return None,
        })
    }
}
