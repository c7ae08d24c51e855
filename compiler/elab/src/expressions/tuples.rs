//! Tuples and brackets, and the order in which sibling expressions are checked.

use lfml_kernel::program::{Expr, Part};
use lfml_kernel::term::{Binder, Form, Term};
use lfml_syntax::ml::{Expression, ExpressionForm, PatternForm};
use lfml_syntax::{Diagnostic, Span, lf};

use super::Policy;
use crate::elaborator::{Elaborator, Reported, Result};
use crate::syntax::row;
use crate::types::Unknown;

/// An argument or a component that is still to be checked.
pub enum Job<'e> {
    Value(&'e Expression, Term),
    /// `index` is the unknown that already stands for the text in the types of its siblings.
    Index {
        text: &'e lf::Term,
        index: Term,
        classifier: Term,
        span: Span,
    },
}

impl Elaborator<'_> {
    /// Checks from left to right, except that a job which needs to know its type waits for those that may reveal it.
    /// Returns the expressions of the value jobs, in order.
    pub(super) fn check_all(&mut self, jobs: Vec<Job>) -> Vec<Expr> {
        let mut results: Vec<Option<Expr>> = vec![None; jobs.len()];
        let mut waiting = Vec::new();
        for (position, job) in jobs.iter().enumerate() {
            let is_last = position + 1 == jobs.len() && waiting.is_empty();
            if !is_last && self.should_wait(job, !waiting.is_empty()) {
                waiting.push(position);
            } else {
                results[position] = self.run_job(job);
            }
        }
        // A literal waited only to learn whether it is a `Nat`, and has a type of its own to offer.
        let is_literal = |job: &Job| matches!(job, Job::Value(Expression { form: ExpressionForm::Literal(_), .. }, _));
        waiting.sort_by_key(|position| !is_literal(&jobs[*position]));
        for position in waiting {
            results[position] = self.run_job(&jobs[position]);
        }
        results.into_iter().flatten().collect()
    }

    fn run_job(&mut self, job: &Job) -> Option<Expr> {
        match job {
            Job::Value(expression, ty) => return Some(self.check(expression, ty)),
            Job::Index { text, index, classifier, span } => {
                let written = self.check_lf(text, classifier, &mut self.free(Unknown::Error));
                // A failure is counted in the draft, and the unknown goes on standing for the index.
                written.and_then(|written| self.expect(&written, index, *span)).ok()?;
            }
        }
        None
    }

    /// `behind` says that an earlier job waits. Code that may hold a match must not overtake it, since a match on
    /// unknown indices fixes them.
    fn should_wait(&mut self, job: &Job, behind: bool) -> bool {
        let (expression, ty) = match job {
            Job::Index { classifier, .. } => return self.has_unknowns(classifier),
            Job::Value(expression, ty) => (expression, ty),
        };
        let shape = self.space.whnf(ty);
        let is_bracket = |component: &Expression| matches!(component.form, ExpressionForm::Bracket(_));
        match (&expression.form, shape.form()) {
            (ExpressionForm::Bracket(_), _) => self.has_unknowns(ty),
            (ExpressionForm::Tuple(components), _) => self.is_blocked(&shape) && components.iter().any(is_bracket),
            (form, _) if behind && may_hold_a_match(form) && self.has_unknowns(ty) => true,
            _ if self.search.policy == Policy::Keep => false,
            (ExpressionForm::Lambda(pattern, _), _) if matches!(pattern.form, PatternForm::Annotated(..)) => false,
            (ExpressionForm::Lambda(..), Form::Arrow(domain, _)) => self.has_unknowns(domain),
            (ExpressionForm::Lambda(..), Form::Bind { .. }) => self.has_unknowns(ty),
            (ExpressionForm::Lambda(..) | ExpressionForm::Literal(_), _) => self.is_blocked(&shape),
            (ExpressionForm::Variable(path), _) if self.is_blocked(&shape) => {
                let mark = self.mark();
                let value = self.find_value(path);
                self.discard(&mark);
                value.is_ok_and(|value| self.space.whnf(&value.ty).as_bind(Binder::Forall).is_some())
            }
            _ => false,
        }
    }

    /// The tuple type of this width that `ty` is or becomes.
    pub fn tuple_type(&mut self, ty: &Term, width: usize, span: Span) -> Result<Term> {
        let shape = self.shape(ty);
        if self.width(&shape) == Some(width) {
            return Ok(shape);
        }
        let guess = row((0..width).map(|_| self.fresh_type(span)).collect::<Vec<_>>());
        match self.width(&shape) {
            Some(due @ 2..) if width >= 2 => {
                let error = Diagnostic::error(span, format!("expected a tuple of {due} components, found {width}"))
                    .label(format!("this should have type `{}`", self.show(ty)));
                Err(self.error(error))
            }
            _ => self.expect(&guess, ty, span).map(|()| guess),
        }
    }

    pub(super) fn check_tuple(&mut self, components: &[Expression], expected: &Term, span: Span) -> Result<Expr> {
        let shape = self.tuple_type(expected, components.len(), span);
        if shape.is_err() {
            components.iter().for_each(|component| self.check_blindly(component));
        }
        self.fill_row(components, shape?)
    }

    /// `[M]` as a value: a proof, or a kept object.
    pub(super) fn check_bracket(&mut self, bracket: &Expression, expected: &Term) -> Result<Expr> {
        let shape = self.bracket_type(expected, bracket.span)?;
        self.fill_row(std::slice::from_ref(bracket), shape)
    }

    /// The type `[A]` or `![A]` that `ty` is or becomes.
    pub fn bracket_type(&mut self, ty: &Term, span: Span) -> Result<Term> {
        let shape = self.shape(ty);
        if self.width(&shape) == Some(1) {
            return Ok(shape);
        }
        if !self.is_blocked(&shape) {
            let error = Diagnostic::error(span, "an index or a proof does not belong here")
                .label(format!("this should have type `{}`", self.show(ty)))
                .help("square brackets hold LF text; a list is written `#[a, b]`, and implicit indices are left out");
            return Err(self.error(error));
        }
        let proof = Term::proof(self.space.fresh_classifier(span));
        self.expect(&proof, ty, span).map(|()| proof)
    }

    fn fill_row(&mut self, components: &[Expression], ty: Term) -> Result<Expr> {
        let (mut rest, mut jobs, mut parts) = (ty.clone(), Vec::new(), Vec::new());
        for component in components {
            let span = component.span;
            rest = match (rest.form(), &component.form) {
                (Form::Bind { name, domain, body, .. }, ExpressionForm::Bracket(text)) => {
                    let index = self.unknown_for(name, domain, span);
                    jobs.push(Job::Index { text, index: index.clone(), classifier: domain.clone(), span });
                    let rest = body.instantiate(&index);
                    parts.push(Some(Part::Static(index)));
                    match self.split_kept(&rest) {
                        Some((singleton, rest)) => {
                            parts.push(Some(Part::Value(self.singleton_later(singleton, span))));
                            rest
                        }
                        None => rest,
                    }
                }
                (Form::Bind { domain, .. }, _) => return Err(self.index_is_due(domain, span)),
                (Form::Field(field, rest), _) => {
                    jobs.push(Job::Value(component, field.clone()));
                    parts.push(None);
                    rest.clone()
                }
                _ => return Err(self.fail()),
            };
        }
        let mut values = self.check_all(jobs).into_iter().map(Part::Value);
        Ok(Expr::Tuple { ty, parts: parts.into_iter().filter_map(|part| part.or_else(|| values.next())).collect() })
    }

    pub fn index_is_due(&mut self, classifier: &Term, span: Span) -> Reported {
        let error = Diagnostic::error(span, "expected an index in square brackets")
            .label(format!("this should be `[M]`, with `M` of type `{}`", self.show_lf(classifier)))
            .help("`[_]` stands for whichever index the types call for");
        self.error(error)
    }
}

fn may_hold_a_match(form: &ExpressionForm) -> bool {
    use ExpressionForm::{Case, If, Lambda, Let, Sequence, Try};
    matches!(form, Lambda(..) | Case(..) | If { .. } | Let(..) | Sequence(_) | Try(..))
}
