//! Applications, a spine at a time: the result is matched with the expected type first, and then the arguments.

use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Expr, Part};
use lfml_kernel::term::{Binder, Constant, Form, Term};
use lfml_syntax::ml::{self, Expression, ExpressionForm, Type};
use lfml_syntax::{Name, Span, lf};

use super::Policy;
use super::tuples::Job;
use crate::elaborator::{Elaborator, Reported, Result};
use crate::scope::ValueName;
use crate::syntax::abandoned;
use crate::types::Unknown;

#[derive(Clone, Copy)]
pub enum Argument<'e> {
    Value(&'e Expression),
    Type(&'e Type),
    Index(&'e Name, &'e lf::Term),
}

impl<'e> From<&'e ml::Argument> for Argument<'e> {
    fn from(argument: &'e ml::Argument) -> Argument<'e> {
        match argument {
            ml::Argument::Value(value) => Argument::Value(value),
            ml::Argument::Type(ty) => Argument::Type(ty),
            ml::Argument::Index(name, text) => Argument::Index(name, text),
        }
    }
}

enum Callee {
    Value(Expr),
    Constructor(Constant),
}

pub struct Head {
    callee: Callee,
    ty: Term,
    /// How many leading `forall`s the user did not write.
    implicit: usize,
    span: Span,
}

impl Head {
    pub fn new((expr, ty): (Expr, Term), span: Span) -> Head {
        Head { callee: Callee::Value(expr), ty, implicit: 0, span }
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
    /// Takes the next of the spine's values.
    Argument,
}

pub struct Spine<'e, 'a> {
    /// The type of the head after `steps`.
    pub ty: Term,
    implicit: usize,
    pub steps: Vec<Step>,
    values: Vec<Expr>,
    /// Arguments that have a step and are still to be checked.
    jobs: Vec<Job<'e>>,
    /// Arguments that have no step yet.
    pub rest: &'a [Argument<'e>],
    /// The `@` arguments in `rest` that have been used: they may come in any order.
    used: Vec<Span>,
    pub head: Span,
    /// How many failures the draft had before this application.
    failures: usize,
}

impl Elaborator<'_> {
    pub(super) fn constructor(&self, constructor: Constant, span: Span) -> Head {
        Head {
            callee: Callee::Constructor(constructor),
            ty: self.classifier(constructor),
            implicit: super::polymorphism::ALWAYS,
            span,
        }
    }

    /// Applies `head`. Without an expected type, the result keeps its leading `forall`s.
    pub(super) fn apply(
        &mut self,
        head: Head,
        arguments: &[Argument],
        expected: Option<&Term>,
        span: Span,
    ) -> Result<(Expr, Term)> {
        let (steps, values, jobs, used) = Default::default();
        let Head { callee, ty, implicit, span: head } = head;
        let failures = self.draft.failures;
        let mut spine = Spine { ty: ty.clone(), implicit, steps, values, jobs, rest: arguments, used, head, failures };
        while !spine.rest.is_empty() {
            match self.advance(&mut spine) {
                Ok(true) => {}
                Ok(false) => self.run_jobs(&mut spine),
                Err(reported) => {
                    self.run_jobs(&mut spine);
                    self.check_stray(spine.rest);
                    return Err(reported);
                }
            }
        }
        let result_first = !spine.jobs.is_empty() && self.search.policy != Policy::ArgumentsFirst;
        let concluded =
            expected.is_some_and(|expected| result_first && self.try_to_conclude(&mut spine, expected, span));
        self.run_jobs(&mut spine);
        if self.draft.failures > failures
            && matches!(&callee, Callee::Value(Expr::Variable(_)))
            && ty.as_atom().is_some()
        {
            self.hint_polymorphic_argument(head, span);
        }
        if let Some(expected) = expected.filter(|_| !concluded)
            && !self.try_to_conclude(&mut spine, expected, span)
        {
            if self.draft.failures > failures {
                return Err(Reported);
            }
            if self.space.whnf(expected).as_bind(Binder::Forall).is_none() {
                while self.instantiate_next(&mut spine, None) {}
            }
            self.expect(&spine.ty, expected, span)?;
        }
        Ok((self.assemble(callee, spine.steps, spine.values, head), spine.ty))
    }

    fn run_jobs(&mut self, spine: &mut Spine) {
        let values = self.check_all(std::mem::take(&mut spine.jobs));
        spine.values.extend(values);
    }

    pub(super) fn check_stray(&mut self, arguments: &[Argument]) {
        for argument in arguments {
            if let Argument::Value(value) = argument {
                self.check_blindly(value);
            }
        }
    }

    /// Takes one step towards the next argument. It declines if the type is not known well enough before the jobs run.
    fn advance(&mut self, spine: &mut Spine) -> Result<bool> {
        let Some((&next, later)) = spine.rest.split_first() else { return Ok(false) };
        if spine.used.contains(&next.span()) {
            spine.rest = later;
            return Ok(true);
        }
        let mut shape = self.space.whnf(&spine.ty);
        if self.is_blocked(&shape) {
            if !spine.jobs.is_empty() {
                return Ok(false);
            }
            shape = self.shape(&spine.ty);
        }
        match (shape.form(), next) {
            (Form::Bind { binder: Binder::Forall, name, domain, .. }, _) => {
                let explicit = self.explicit_argument(spine, name, domain)?;
                self.instantiate_next(spine, explicit);
                return Ok(true);
            }
            (Form::Arrow(domain, range), _) if let Some(error) = self.wrong_convention(spine, domain, range) => {
                return Err(self.error(error));
            }
            (Form::Arrow(domain, range), Argument::Value(value)) => {
                spine.jobs.push(Job::Value(value, domain.clone()));
                spine.steps.push(Step::Argument);
                spine.ty = range.clone();
            }
            (Form::Bind { binder: Binder::IndexFunction, name, domain, body }, Argument::Value(value)) => {
                let ExpressionForm::Bracket(text) = &value.form else {
                    return Err(self.index_is_due(domain, value.span));
                };
                let index = self.unknown_for(name, domain, value.span);
                spine.jobs.push(Job::Index {
                    text,
                    index: index.clone(),
                    classifier: domain.clone(),
                    span: value.span,
                });
                spine.ty = body.instantiate(&index);
                spine.steps.push(Step::Index(index));
                self.pass_singleton(spine, value.span);
            }
            (_, Argument::Value(value)) if self.is_blocked(&shape) => {
                let function = Term::arrow(self.fresh_type(value.span), self.fresh_type(value.span));
                self.expect(&spine.ty, &function, spine.head)?;
                spine.ty = function;
                return Ok(true);
            }
            _ if !spine.jobs.is_empty() => return Ok(false),
            _ if self.draft.failures > spine.failures => return Err(Reported),
            _ => return Err(self.stray_argument(spine, next)),
        }
        (spine.rest, spine.implicit) = (later, 0);
        Ok(true)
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
        let Some(written) = written.filter(|_| self.is_ml_kind(classifier)) else { return Ok(None) };
        spine.used.push(written.span);
        let mut free = self.free(Unknown::Error);
        let ty = self.check_type(written, classifier, &mut free);
        self.default_kinds(&mut free);
        ty.map(Some)
    }

    /// Instantiates the leading `forall`, if there is one.
    fn instantiate_next(&mut self, spine: &mut Spine, explicit: Option<Term>) -> bool {
        let shape = self.space.whnf(&spine.ty);
        let Form::Bind { binder: Binder::Forall, name, domain, body } = shape.form() else { return false };
        let argument = explicit.unwrap_or_else(|| self.unknown_for(name, domain, spine.head));
        (spine.ty, spine.implicit) = (body.instantiate(&argument), spine.implicit.saturating_sub(1));
        spine.steps.push(Step::Instantiate(argument));
        self.pass_singleton(spine, spine.head);
        true
    }

    fn pass_singleton(&mut self, spine: &mut Spine, span: Span) {
        if let Some((singleton, rest)) = self.split_kept(&spine.ty) {
            spine.steps.push(Step::Singleton(self.singleton_later(singleton, span)));
            spine.ty = rest;
        }
    }

    /// Instantiates the result as far as the expected type asks and makes the two equal, or else changes nothing.
    fn try_to_conclude(&mut self, spine: &mut Spine, expected: &Term, span: Span) -> bool {
        let (ty, implicit, steps) = (spine.ty.clone(), spine.implicit, spine.steps.len());
        let concluded = self.attempt(|this| {
            let wants_forall = this.space.whnf(expected).as_bind(Binder::Forall).is_some();
            while this.space.whnf(&spine.ty).as_bind(Binder::Forall).is_some() {
                let keeps = wants_forall || (this.is_unknown(expected) && this.keeps_forall(spine.implicit));
                if keeps && this.unifies(&spine.ty, expected, span) {
                    return Ok(());
                }
                this.instantiate_next(spine, None);
            }
            if this.unifies(&spine.ty, expected, span) { Ok(()) } else { Err(Reported) }
        });
        if concluded.is_none() {
            (spine.ty, spine.implicit) = (ty, implicit);
            spine.steps.truncate(steps);
        }
        concluded.is_some()
    }

    fn assemble(&mut self, callee: Callee, steps: Vec<Step>, values: Vec<Expr>, span: Span) -> Expr {
        let mut values = values.into_iter();
        let mut next = || values.next().unwrap_or_else(|| abandoned(&Term::end()));
        let function = match callee {
            Callee::Value(function) => function,
            Callee::Constructor(constructor) if steps.len() == self.chain(constructor).0.len() => {
                let parts = steps.into_iter().map(|step| match step {
                    Step::Instantiate(argument) | Step::Index(argument) => Part::Static(argument),
                    Step::Singleton(singleton) => Part::Value(singleton),
                    Step::Argument => Part::Value(next()),
                });
                return Expr::Construct(constructor, parts.collect());
            }
            Callee::Constructor(constructor) => {
                self.expand_constructor(constructor, &self.classifier(constructor), Vec::new(), span)
            }
        };
        steps.into_iter().fold(function, |function, step| match step {
            Step::Instantiate(argument) => Expr::Instantiate(function.into(), argument),
            Step::Index(argument) => Expr::IndexApply(function.into(), argument),
            Step::Singleton(singleton) => Expr::Apply(function.into(), singleton.into()),
            Step::Argument => Expr::Apply(function.into(), next().into()),
        })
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
