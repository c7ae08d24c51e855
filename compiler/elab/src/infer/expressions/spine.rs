//! Applications, a spine at a time: `f a b` is one head and two arguments.
//!
//! The head's type is taken apart for all of the arguments first. Then its result meets the expected type (see
//! `conclusion`), and only then are the arguments checked, so that they know as much of their types as they can.

use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Citation, Expr, Part};
use lfml_kernel::term::{Atom, Binder, Constant, Form, Term};
use lfml_syntax::ml::{self, Expression, ExpressionForm, Type};
use lfml_syntax::{Name, Span, lf};

use super::Instantiation;
use super::siblings::Sibling;
use crate::errors::ExpressionError;
use crate::infer::types::Unknown;
use crate::infer::{Inference, Result};
use crate::scope::ValueName;
use crate::syntax::abandoned;

#[derive(Clone, Copy)]
pub enum Argument<'a> {
    Value(&'a Expression),
    Type(&'a Type),
    Index(&'a Name, &'a lf::Term),
}

impl<'a> From<&'a ml::Argument> for Argument<'a> {
    fn from(argument: &'a ml::Argument) -> Argument<'a> {
        match argument {
            ml::Argument::Value(value) => Argument::Value(value),
            ml::Argument::Type(ty) => Argument::Type(ty),
            ml::Argument::Index(name, text) => Argument::Index(name, text),
        }
    }
}

impl Argument<'_> {
    pub fn span(self) -> Span {
        match self {
            Argument::Value(value) => value.span,
            Argument::Type(ty) => ty.span,
            Argument::Index(name, _) => name.span,
        }
    }
}

pub enum Callee {
    Value(Expr),
    Constructor(Constant),
}

/// A function with the arguments that it has taken so far.
pub struct Head {
    pub callee: Callee,
    /// What is left of its type.
    pub ty: Term,
    /// How many leading `forall`s the user did not write.
    pub implicit: usize,
    /// What becomes of its result's `forall`s if the expected type is unknown. Without this, that question waits.
    pub instantiation: Option<Instantiation>,
    /// Set if it has waited for its type in vain, and must not wait for it again.
    pub has_waited: bool,
    pub span: Span,
}

impl Head {
    fn of(callee: Callee, ty: Term, span: Span) -> Head {
        Head { callee, ty, implicit: 0, instantiation: None, has_waited: false, span }
    }

    pub fn new((expr, ty): (Expr, Term), span: Span) -> Head {
        Head::of(Callee::Value(expr), ty, span)
    }

    pub fn named(value: ValueName, span: Span) -> Head {
        Head { implicit: value.implicit, ..Head::new((value.expr, value.ty), span) }
    }

    pub fn primitive(primitive: Primitive, span: Span) -> Head {
        Head::new((Expr::Primitive(primitive), primitive.ty()), span)
    }
}

pub enum Step {
    Instantiate(Term),
    Index(Term),
    Singleton(Expr),
    /// Takes the next of the spine's values, which has this type.
    Argument(Term),
    /// Makes a citation of the next step. The span is the call's.
    Cite(Span),
}

pub struct Spine<'a, 'r> {
    pub head: Head,
    pub steps: Vec<Step>,
    pub values: Vec<Expr>,
    /// Arguments that have a step and are still to be checked.
    pub unchecked: Vec<Sibling<'a>>,
    pub arguments: &'r [Argument<'a>],
    /// Those of the arguments that have no step yet.
    pub rest: &'r [Argument<'a>],
    /// The `@` arguments in `rest` that have been used: they may come in any order.
    used: Vec<Span>,
    /// How many failures and messages the draft had before this application.
    pub failures: usize,
    pub messages: usize,
}

/// What came of a step towards the next argument.
enum Advance {
    Stepped,
    /// The type is not known well enough before the earlier arguments are checked.
    NeedsArguments,
    /// The type is this unknown, which a task may yet solve.
    Waits(Atom),
}

impl<'a> Inference<'a> {
    pub(super) fn constructor(&self, constructor: Constant, span: Span) -> Head {
        let head = Head::of(Callee::Constructor(constructor), self.space.declared_classifier(constructor), span);
        Head { instantiation: Some(Instantiation::All), ..head }
    }

    /// Applies `head`. Without an expected type, the result keeps its leading `forall`s.
    pub(super) fn apply(
        &mut self,
        head: Head,
        arguments: &[Argument<'a>],
        expected: Option<&Term>,
        span: Span,
    ) -> Result<(Expr, Term)> {
        let (steps, values, unchecked, used) = Default::default();
        let (failures, messages) = (self.draft.failures, self.draft.messages.len());
        let mut spine = Spine { head, steps, values, unchecked, arguments, rest: arguments, used, failures, messages };
        while let Some(&next) = spine.rest.first() {
            match self.advance(&mut spine, next) {
                Ok(Advance::Stepped) => {}
                Ok(Advance::NeedsArguments) => self.check_arguments(&mut spine),
                // Whatever the type will be, an instance of it is a function, so the arguments need not wait.
                Ok(Advance::Waits(unknown)) if is_plain_value(next) => {
                    let (function, head) = (self.fresh_function_type(span), spine.head.span);
                    let instance = self.wait_to_apply(&mut spine, Vec::new(), vec![unknown], &function, head);
                    spine.head = Head::new((instance, function), head);
                }
                Ok(Advance::Waits(unknown)) => {
                    let result = expected.cloned().unwrap_or_else(|| self.fresh_type(span));
                    let rest = spine.rest.iter().copied().filter(|it| !spine.used.contains(&it.span())).collect();
                    return Ok((self.wait_to_apply(&mut spine, rest, vec![unknown], &result, span), result));
                }
                Err(reported) => {
                    self.check_arguments(&mut spine);
                    self.check_stray(spine.rest);
                    return Err(reported);
                }
            }
        }
        match expected {
            Some(expected) => Ok((self.conclude(&mut spine, expected, span)?, expected.clone())),
            None => {
                self.check_arguments(&mut spine);
                Ok((self.assemble(&mut spine), spine.head.ty))
            }
        }
    }

    pub(super) fn check_arguments(&mut self, spine: &mut Spine<'a, '_>) {
        let values = self.check_siblings(&std::mem::take(&mut spine.unchecked));
        spine.values.extend(values);
    }

    pub(super) fn check_stray(&mut self, arguments: &[Argument<'a>]) {
        for argument in arguments {
            if let Argument::Value(value) = argument {
                self.check_blindly(value);
            }
        }
    }

    fn advance(&mut self, spine: &mut Spine<'a, '_>, next: Argument<'a>) -> Result<Advance> {
        if spine.used.contains(&next.span()) {
            spine.rest = &spine.rest[1..];
            return Ok(Advance::Stepped);
        }
        let has_waited = std::mem::take(&mut spine.head.has_waited);
        let mut shape = self.space.whnf(&spine.head.ty);
        if self.space.is_blocked(&shape) {
            if !spine.unchecked.is_empty() {
                return Ok(Advance::NeedsArguments);
            }
            self.wake();
            if let Some(unknown) = self.promised_unknown(&shape).filter(|_| !has_waited) {
                return Ok(Advance::Waits(unknown));
            }
            shape = self.shape_without_nat(&shape);
        }
        let cited = self.space.lemma_function(&shape).filter(|_| matches!(next, Argument::Value(_)));
        let call = cited.as_ref().map(|_| Step::Cite(spine.head.span.to(next.span())));
        let shape = cited.unwrap_or(shape);
        match (shape.form(), next) {
            (Form::Bind { binder: Binder::Forall, name, domain, .. }, _) => {
                let explicit = self.explicit_argument(spine, name, domain)?;
                self.instantiate_next(spine, explicit);
                return Ok(Advance::Stepped);
            }
            (Form::Arrow(domain, range), _)
                if let Some((span, error)) = self.wrong_convention(spine, domain, range) =>
            {
                return Err(self.error(span, error));
            }
            (Form::Arrow(domain, range), Argument::Value(value)) => {
                spine.unchecked.push(Sibling::Value(value, domain.clone()));
                spine.steps.extend(call.into_iter().chain([Step::Argument(domain.clone())]));
                spine.head.ty = range.clone();
            }
            (Form::Bind { binder: Binder::IndexFunction, name, domain, body }, Argument::Value(value)) => {
                let (classifier, span) = (domain.clone(), value.span);
                let ExpressionForm::Bracket(text) = &value.form else {
                    return Err(self.error(span, ExpressionError::MissingBracket(classifier)));
                };
                let index = self.unknown_for(name, domain, span);
                spine.unchecked.push(Sibling::Index { text, index: index.clone(), classifier, span });
                spine.head.ty = body.instantiate(&index);
                spine.steps.extend(call.into_iter().chain([Step::Index(index)]));
                self.pass_singleton(spine, span);
            }
            (_, Argument::Value(value)) if self.space.is_blocked(&shape) => {
                let function = self.fresh_function_type(value.span);
                self.expect(&spine.head.ty, &function, spine.head.span)?;
                spine.head.ty = function;
                return Ok(Advance::Stepped);
            }
            _ if !spine.unchecked.is_empty() => return Ok(Advance::NeedsArguments),
            _ => return Err(self.stray_argument(spine, next)),
        }
        (spine.rest, spine.head.implicit) = (&spine.rest[1..], 0);
        Ok(Advance::Stepped)
    }

    /// The `@t` or `@{X = M}` that is meant for this binder, if there is one.
    fn explicit_argument(&mut self, spine: &mut Spine, binder: &str, classifier: &Term) -> Result<Option<Term>> {
        let mut explicit = spine.rest.iter().take_while(|argument| !matches!(argument, Argument::Value(_)));
        let named = explicit.clone().find_map(|argument| match argument {
            Argument::Index(name, text) if &*name.text == binder && !spine.used.contains(&name.span) => {
                Some((name, text))
            }
            _ => None,
        });
        if let Some((name, text)) = named {
            spine.used.push(name.span);
            return self.check_lf(text, classifier, &mut self.free(Unknown::Error)).map(Some);
        }
        let written = explicit.find_map(|argument| match argument {
            Argument::Type(written) if !spine.used.contains(&written.span) => Some(written),
            _ => None,
        });
        let Some(written) = written.filter(|_| self.space.is_ml_kind(classifier)) else { return Ok(None) };
        spine.used.push(written.span);
        let mut free = self.free(Unknown::Error);
        let ty = self.check_type(written, classifier, &mut free);
        self.default_kinds(&mut free);
        ty.map(Some)
    }

    /// Instantiates the leading `forall`, if there is one.
    pub(super) fn instantiate_next(&mut self, spine: &mut Spine, explicit: Option<Term>) -> bool {
        let (shape, head) = (self.space.whnf(&spine.head.ty), &mut spine.head);
        let Form::Bind { binder: Binder::Forall, name, domain, body } = shape.form() else { return false };
        let argument = explicit.unwrap_or_else(|| self.unknown_for(name, domain, head.span));
        (head.ty, head.implicit) = (body.instantiate(&argument), head.implicit.saturating_sub(1));
        spine.steps.push(Step::Instantiate(argument));
        self.pass_singleton(spine, spine.head.span);
        true
    }

    fn pass_singleton(&mut self, spine: &mut Spine, span: Span) {
        if let Some((singleton, rest)) = self.space.split_kept(&spine.head.ty) {
            spine.steps.push(Step::Singleton(self.singleton_later(singleton, span)));
            spine.head.ty = rest;
        }
    }

    /// Takes the code of the steps so far out of the spine.
    pub(super) fn assemble(&mut self, spine: &mut Spine) -> Expr {
        let (steps, mut values) = (std::mem::take(&mut spine.steps), std::mem::take(&mut spine.values).into_iter());
        let mut next = || values.next().unwrap_or_else(|| abandoned(&Term::end()));
        let function = match std::mem::replace(&mut spine.head.callee, Callee::Constructor(Constant(0))) {
            Callee::Value(function) => function,
            Callee::Constructor(constructor) if steps.len() == self.space.chain(constructor).0.len() => {
                let parts = steps.into_iter().map(|step| match step {
                    Step::Instantiate(argument) | Step::Index(argument) => Part::Static(argument),
                    Step::Singleton(singleton) => Part::Value(singleton),
                    Step::Argument(_) | Step::Cite(_) => Part::Value(next()),
                });
                return Expr::Construct(constructor, parts.collect());
            }
            Callee::Constructor(constructor) => {
                let ty = self.space.declared_classifier(constructor);
                self.expand_constructor(constructor, &ty, Vec::new(), spine.head.span)
            }
        };
        let mut call = None;
        steps.into_iter().fold(function, |function, step| {
            let argument = match step {
                Step::Instantiate(argument) => return Expr::Instantiate(function.into(), argument),
                Step::Cite(span) => {
                    call = Some(self.tables.locate(span));
                    return function;
                }
                Step::Index(argument) => Part::Static(argument),
                Step::Singleton(singleton) => Part::Value(singleton),
                Step::Argument(_) => Part::Value(next()),
            };
            match (call.take(), argument) {
                (Some(location), argument) => {
                    Expr::Cite(Citation { location, lemma: function, argument, outline: Term::end() }.into())
                }
                (None, Part::Static(argument)) => Expr::IndexApply(function.into(), argument),
                (None, Part::Value(argument)) => Expr::Apply(function.into(), argument.into()),
            }
        })
    }
}

fn is_plain_value(argument: Argument) -> bool {
    matches!(argument, Argument::Value(value) if !matches!(value.form, ExpressionForm::Bracket(_)))
}
