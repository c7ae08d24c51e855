//! Errors for arguments that a function does not take.

use lfml_kernel::term::{Binder, Form, Term};
use lfml_recon::head_constant;
use lfml_syntax::Span;
use lfml_syntax::ml::{Expression, ExpressionForm};

use super::spine::{Argument, Spine, Step};
use crate::errors::{Advice, ExpressionError, Message};
use crate::infer::{Inference, Reported};

impl Inference<'_> {
    /// The error for curried arguments where a tuple is due, or the reverse.
    pub(super) fn wrong_convention(
        &self,
        spine: &Spine,
        domain: &Term,
        range: &Term,
    ) -> Option<(Span, ExpressionError)> {
        let (takes_tuple, span) = match spine.rest {
            [first, _, ..]
                if self.space.width(&self.space.whnf(domain)) == Some(spine.rest.len())
                    && self.space.is_data(range)
                    && !self.is_function(range) =>
            {
                (true, first.span())
            }
            [Argument::Value(Expression { form: ExpressionForm::Tuple(parts), span })]
                if !parts.is_empty()
                    && head_constant(&self.space.whnf(domain)).is_some()
                    && matches!(self.space.whnf(range).form(), Form::Arrow(..)) =>
            {
                (false, *span)
            }
            _ => return None,
        };
        Some((span, ExpressionError::WrongConvention { head: spine.head.span, takes_tuple, domain: domain.clone() }))
    }

    /// The type has no room for `argument`, the first of the spine's rest. The earlier arguments have been checked.
    pub(super) fn stray_argument(&mut self, spine: &Spine, argument: Argument) -> Reported {
        let (head, ty, taken) = (spine.head.span, spine.head.ty.clone(), spine.arguments.len() - spine.rest.len());
        // With the surplus arguments in parentheses, the one at this position would have been a call.
        let parentheses = |position: usize| {
            Advice::Parentheses(
                spine.arguments[position].span().to(spine.arguments[position + spine.rest.len()].span()),
            )
        };
        if self.draft.failures > spine.failures {
            let is_at_function = |message: &Message| {
                let found = message.as_mismatch().filter(|mismatch| self.is_function(&mismatch.found));
                found.and_then(|_| spine.arguments[..taken].iter().position(|it| it.span() == message.span))
            };
            if let Some(position) = self.draft.messages.iter().skip(spine.messages).find_map(is_at_function) {
                let span = spine.arguments[position].span();
                self.advise(spine.messages, |message| message.span == span, parentheses(position));
            }
            return Reported;
        }
        self.note_type_in_error(&ty);
        self.draft.has_met_polymorphism |= !matches!(argument, Argument::Value(_));
        let last_taken = spine.steps.iter().rfind(|step| matches!(step, Step::Argument(_) | Step::Index(_)));
        let reported = match (argument, last_taken) {
            (Argument::Value(value), Some(_)) => self.error(value.span, ExpressionError::TooManyArguments { head, ty }),
            (Argument::Value(value), None) => {
                self.error(head, ExpressionError::NotAFunction { argument: value.span, ty })
            }
            (Argument::Type(written), _) => self.error(written.span, ExpressionError::NoTypeArgument { head, ty }),
            (Argument::Index(name, _), _) => {
                self.error(name.span, ExpressionError::NoImplicitIndex { head, name: name.text.clone(), ty })
            }
        };
        if let (Argument::Value(value), Some(Step::Argument(domain))) = (argument, last_taken)
            && self.is_function(domain)
        {
            self.advise(spine.messages, |message| message.span == value.span, parentheses(taken - 1));
        }
        reported
    }

    fn is_function(&self, ty: &Term) -> bool {
        let shape = self.space.whnf(ty);
        let shape = self.space.lemma_function(&shape).unwrap_or(shape);
        matches!(shape.form(), Form::Arrow(..) | Form::Bind { binder: Binder::IndexFunction, .. })
    }

    /// Advises on a mismatch among the messages after the first `known`, if they come from a call of `head` and that is
    /// a parameter without a type.
    pub(super) fn suspect_polymorphism(&mut self, head: &Expression, known: usize) {
        let (ExpressionForm::Variable(path), Some(function)) = (&head.form, &self.locals.unsigned) else { return };
        let value = self.locals.values.get(&path.name.text).filter(|_| path.module.is_none());
        let parameter = value.and_then(Option::as_ref).filter(|it| it.ty.as_atom().is_some() && !it.is_being_inferred);
        if parameter.is_some() {
            let advice =
                Advice::PolymorphicParameter { parameter: path.name.text.clone(), function: function.text.clone() };
            self.advise(known, |message| message.as_mismatch().is_some() && message.advice.is_empty(), advice);
        }
    }
}
