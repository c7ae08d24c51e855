//! Errors for arguments that a function does not take.

use lfml_kernel::term::{Form, Term};
use lfml_syntax::Diagnostic;
use lfml_syntax::ml::{Expression, ExpressionForm};

use super::spine::{Argument, Spine, Step};
use crate::elaborator::{Elaborator, Reported};
use crate::types::head_constant;

impl Elaborator<'_> {
    /// The error for curried arguments where a tuple is due, or the reverse.
    pub(super) fn wrong_convention(&self, spine: &Spine, domain: &Term, range: &Term) -> Option<Diagnostic> {
        let (takes, help, span) = match spine.rest {
            [first, _, ..] if self.width(&self.space.whnf(domain)) == Some(spine.rest.len()) && self.is_data(range) => {
                ("one tuple", "write `f (x, y)` and not `f x y`", first.span())
            }
            [Argument::Value(Expression { form: ExpressionForm::Tuple(parts), span })]
                if !parts.is_empty()
                    && head_constant(&self.space.whnf(domain)).is_some()
                    && matches!(self.space.whnf(range).form(), Form::Arrow(..)) =>
            {
                ("its arguments one by one", "write `f x y` and not `f (x, y)`", *span)
            }
            _ => return None,
        };
        let error = Diagnostic::error(span, format!("{} takes {takes}", self.excerpt(spine.head)));
        Some(error.label(format!("a value of type `{}` is due here", self.show(domain))).help(help))
    }

    pub(super) fn stray_argument(&mut self, spine: &Spine, argument: Argument) -> Reported {
        let (function, ty) = (self.excerpt(spine.head), self.show(&spine.ty));
        let is_applied = spine.steps.iter().any(|step| matches!(step, Step::Argument | Step::Index(_)));
        let error = match argument {
            Argument::Value(_) if is_applied => {
                Diagnostic::error(argument.span(), format!("too many arguments for {function}"))
                    .label("one too many")
                    .note(format!("before this argument the type is already `{ty}`"))
            }
            Argument::Value(_) => Diagnostic::error(spine.head, format!("{function} is not a function"))
                .label(format!("this has type `{ty}`"))
                .secondary(argument.span(), "but it is given this argument"),
            Argument::Type(_) => Diagnostic::error(argument.span(), format!("{function} takes no type argument here"))
                .label(format!("what comes before this has type `{ty}`")),
            Argument::Index(name, _) => {
                Diagnostic::error(name.span, format!("{function} has no implicit index `{}` here", name.text))
                    .label(format!("what comes before this has type `{ty}`"))
            }
        };
        self.notice_polymorphism(&spine.ty);
        self.search.met_polymorphism |= !matches!(argument, Argument::Value(_));
        self.error(error)
    }
}
