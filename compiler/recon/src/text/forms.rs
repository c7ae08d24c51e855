//! The typing rule of each form of text.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{self, Binder, Name, Side, Term};
use lfml_syntax::lf::{self, Binding, Form};
use lfml_syntax::{Diagnostic, Span, Symbol};

use super::classifiers::Wanted;
use super::operators::{Join, Piece};
use super::{Hole, Reader, Rejection, Result};
use crate::atoms::Standing;
use crate::reduce::component_classifier;

impl<'t> Reader<'_, 't> {
    pub(super) fn check(&mut self, piece: Piece<'t>, expected: &Term) -> Result<Term> {
        let binders = self.workspace.locals.len();
        deep(|| self.check_form(piece, expected)).or_else(|rejection| self.recover(rejection, binders, piece, expected))
    }

    fn check_form(&mut self, piece: Piece<'t>, expected: &Term) -> Result<Term> {
        let piece = self.resolve(piece)?;
        if let Piece::Text(text) = piece {
            match &text.form {
                Form::Infer => return Ok(self.unknown(self.anonymous.clone(), expected, text.span)),
                Form::Hole(name) if self.is_hole(name) => return Ok(self.hole(name, expected, text.span)),
                Form::Lambda(binding) => return self.check_lambda(binding, expected, text.span),
                Form::Tuple(components) if !components.is_empty() => return self.check_tuple(components, expected),
                _ => {}
            }
        }
        let (term, found) = self.infer_resolved(piece)?;
        self.count_work(piece)?;
        self.require(piece, expected, &found)?;
        Ok(term)
    }

    /// Keeps the first error and goes on with an unknown, so that later holes and uses of names are still seen.
    #[cold]
    fn recover(&mut self, rejection: Rejection, binders: usize, piece: Piece<'t>, expected: &Term) -> Result<Term> {
        self.first_error.get_or_insert(rejection);
        self.recoveries = self.recoveries.checked_sub(1).ok_or(Rejection::Reported)?;
        self.workspace.locals.truncate(binders);
        self.bound.values_mut().for_each(|entered| entered.retain(|(position, _)| *position < binders));
        Ok(self.unknown(self.anonymous.clone(), expected, self.span(piece)))
    }

    pub(super) fn infer(&mut self, piece: Piece<'t>) -> Result<(Term, Term)> {
        let piece = self.resolve(piece)?;
        deep(|| self.infer_resolved(piece))
    }

    fn infer_resolved(&mut self, piece: Piece<'t>) -> Result<(Term, Term)> {
        self.count_work(piece)?;
        let text = match piece {
            Piece::Text(text) => text,
            Piece::Node(node) if self.nodes[node].join == Join::Product => return self.product(self.nodes[node]),
            Piece::Node(_) | Piece::Operator(_) => return self.application(piece),
        };
        match &text.form {
            Form::Name(_) | Form::Qualified(_) | Form::Sequence(_) => self.application(piece),
            Form::Hole(name) if !self.is_hole(name) => self.application(piece),
            Form::Infer | Form::Hole(_) => {
                let classifier = self.unknown_classifier(Standing::ClassifierMeta, text.span);
                Ok((self.check(piece, &classifier)?, classifier))
            }
            Form::Type => Err(Diagnostic::error(text.span, "`type` is a kind, and cannot stand here")
                .note("LF has no polymorphism: `type` can only end the kind of a family")
                .into()),
            Form::Arrow { .. } | Form::Pi(_) => Ok((self.classifier(piece, Wanted::Type)?, self.lf_type.clone())),
            Form::Sigma(binding) => {
                let domain = self.domain(binding)?;
                let second = Piece::Text(&binding.body);
                let body = self.under(binding, &domain, |inside| inside.classifier(second, Wanted::Type))?;
                Ok((Term::bind(Binder::Sigma, binding.name.text.clone(), domain, body), self.lf_type.clone()))
            }
            Form::Ascription { term, classifier } => {
                let classifier = self.classifier(Piece::Text(classifier), Wanted::TypeOrKind)?;
                Ok((self.check(Piece::Text(term), &classifier)?, classifier))
            }
            Form::Lambda(binding) => {
                let domain = self.domain(binding)?;
                let (body, range) = self.under(binding, &domain, |inside| inside.infer(Piece::Text(&binding.body)))?;
                let bind = |binder, body| Term::bind(binder, binding.name.text.clone(), domain.clone(), body);
                Ok((bind(Binder::Lambda, body), bind(Binder::Pi, range)))
            }
            Form::Tuple(components) => self.infer_tuple(components),
            Form::Projection(pair, side) => self.projection(pair, *side),
            Form::Group(_) | Form::Starred { .. } => self.infer(piece),
        }
    }

    fn under<T>(
        &mut self,
        binding: &'t Binding,
        domain: &Term,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.enter(binding, domain)?;
        let result = inside(self)?;
        self.leave(binding);
        Ok(result)
    }

    pub(super) fn enter(&mut self, binding: &'t Binding, domain: &Term) -> Result<()> {
        let (name, scope) = (&binding.name, self.names.constants());
        if scope.has_operators() && scope.entry(&name.text).is_some_and(|entry| entry.operator.is_some()) {
            let message = format!("`{}` is an operator, so a variable cannot have this name", name.text);
            return Err(Diagnostic::error(name.span, message).into());
        }
        self.record_variable(name.span, name.span, domain);
        self.bound.entry(&name.text).or_default().push((self.workspace.locals.len(), name.span));
        self.workspace.enter(&name.text, domain);
        Ok(())
    }

    pub(super) fn leave(&mut self, binding: &'t Binding) {
        self.workspace.locals.pop();
        self.bound.entry(&binding.name.text).or_default().pop();
    }

    fn check_lambda(&mut self, binding: &'t Binding, expected: &Term, span: Span) -> Result<Term> {
        self.workspace.refuel();
        let Some((parameter, range)) = self.workspace.expect_binder(Binder::Pi, expected) else {
            return Err(self.unexpected_form(span, "a function", expected).into());
        };
        let mut domain = parameter.classifier;
        if let Some(annotation) = &binding.classifier {
            let written = self.domain(binding)?;
            if let Err(failure) = self.workspace.unify(&domain, &written, annotation.span) {
                let error = Diagnostic::error(annotation.span, format!("`{}` has another type", binding.name.text));
                return Err(self.with_both_sides(error, &domain, &written, &failure).into());
            }
            domain = written;
        }
        let body = self.under(binding, &domain, |inside| inside.check(Piece::Text(&binding.body), &range))?;
        Ok(Term::bind(Binder::Lambda, binding.name.text.clone(), domain, body))
    }

    fn check_tuple(&mut self, components: &'t [lf::Term], expected: &Term) -> Result<Term> {
        let (first, rest) = match components {
            [only] => return self.check(Piece::Text(only), expected),
            [first, rest @ ..] => (first, rest),
            [] => return Ok(Term::new(term::Form::UnitObject)),
        };
        let span = rest.iter().next_back().map_or(first.span, |last| first.span.to(last.span));
        let product = self.workspace.whnf(expected);
        if self.workspace.flexible_head(&product).is_some() {
            let (tuple, found) = self.infer_tuple(components)?;
            self.require_at(span, None, expected, &found)?;
            return Ok(tuple);
        }
        let Some((domain, body)) = product.as_bind(Binder::Sigma) else {
            return Err(self.unexpected_form(span, "a pair", expected).into());
        };
        let first = self.check(Piece::Text(first), domain)?;
        let second = deep(|| self.check_tuple(rest, &body.instantiate(&first)))?;
        Ok(Term::pair(first, second))
    }

    /// Without an expected type, a tuple is not dependent.
    fn infer_tuple(&mut self, components: &'t [lf::Term]) -> Result<(Term, Term)> {
        let inferred: Result<Vec<_>> = components.iter().map(|component| self.infer(Piece::Text(component))).collect();
        let tuple = inferred?.into_iter().rev().reduce(|(second, rest), (first, domain)| {
            (Term::pair(first, second), Term::bind(Binder::Sigma, self.anonymous.clone(), domain, rest.shift(1)))
        });
        Ok(tuple.unwrap_or_else(|| (Term::new(term::Form::UnitObject), Term::new(term::Form::UnitType))))
    }

    fn projection(&mut self, text: &'t lf::Term, side: lf::Side) -> Result<(Term, Term)> {
        let side = if side == lf::Side::First { Side::First } else { Side::Second };
        let (pair, product) = self.infer(Piece::Text(text))?;
        self.workspace.refuel();
        let Some((first, second)) = self.workspace.expect_binder(Binder::Sigma, &product) else {
            let error = Diagnostic::error(text.span, "only a pair can be projected").label("this is not a pair");
            return Err(error.note(format!("its type: {}", self.printer().lf(&product))).into());
        };
        let classifier = component_classifier(side, &pair, &first.classifier, &second);
        Ok((Term::project(side, pair), classifier))
    }

    fn unknown(&mut self, name: Name, classifier: &Term, span: Span) -> Term {
        self.workspace.local_meta(Standing::Meta, name, classifier.clone(), span)
    }

    fn hole(&mut self, name: &Symbol, goal: &Term, span: Span) -> Term {
        let (meta, locals) = (self.workspace.next_atom(), self.workspace.locals.clone());
        let refinement = self.workspace.refinement.clone();
        self.names.hole(Hole { name: name.clone(), span, meta, locals, goal: goal.clone(), refinement });
        self.unknown(name.trim_start_matches('?').into(), goal, span)
    }
}
