//! The typing rule of each form of text.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{self, Binder, Name, Side, Term};
use lfml_syntax::lf::{self, Binding, Form};
use lfml_syntax::{Diagnostic, Span, Symbol};

use super::operators::{Join, Node, Piece};
use super::{Hole, Reader, Result};
use crate::atoms::Standing;
use crate::reduce::component_classifier;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Type,
    TypeOrKind,
}

impl<'t> Reader<'_, 't> {
    pub(super) fn check(&mut self, piece: Piece<'t>, expected: &Term) -> Result<Term> {
        let piece = self.resolve(piece)?;
        deep(|| {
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
            self.require(piece, expected, &found)?;
            Ok(term)
        })
    }

    pub(super) fn infer(&mut self, piece: Piece<'t>) -> Result<(Term, Term)> {
        let piece = self.resolve(piece)?;
        deep(|| self.infer_resolved(piece))
    }

    fn infer_resolved(&mut self, piece: Piece<'t>) -> Result<(Term, Term)> {
        let text = match piece {
            Piece::Text(text) => text,
            Piece::Node(node) if self.nodes[node].join == Join::Product => return self.product(self.nodes[node]),
            Piece::Node(_) | Piece::Operator(_) => return self.application(piece),
        };
        match &text.form {
            Form::Name(_) | Form::Qualified(_) | Form::Sequence(_) => self.application(piece),
            Form::Hole(name) if !self.is_hole(name) => self.application(piece),
            Form::Infer | Form::Hole(_) => {
                let classifier = self.unknown_classifier(Standing::ClassifierMeta, self.anonymous.clone(), text.span);
                Ok((self.check(piece, &classifier)?, classifier))
            }
            Form::Type => Err(Diagnostic::error(text.span, "`type` is a kind, and cannot stand here")
                .note("LF has no polymorphism: `type` can only end the kind of a family")
                .into()),
            Form::Arrow { .. } | Form::Pi(_) => Ok((self.classifier(piece, Wanted::Type)?, self.lf_type.clone())),
            Form::Sigma(binding) => Ok((self.quantifier(Binder::Sigma, binding, Wanted::Type)?, self.lf_type.clone())),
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

    pub(super) fn classifier(&mut self, piece: Piece<'t>, wanted: Wanted) -> Result<Term> {
        let piece = self.resolve(piece)?;
        if let Piece::Text(text) = piece {
            match (&text.form, wanted) {
                (Form::Type, Wanted::TypeOrKind) => return Ok(self.lf_type.clone()),
                (Form::Infer, Wanted::TypeOrKind) => {
                    return Ok(self.unknown_classifier(Standing::ClassifierMeta, self.anonymous.clone(), text.span));
                }
                (Form::Pi(binding), _) => return deep(|| self.quantifier(Binder::Pi, binding, wanted)),
                (Form::Arrow { .. }, _) => return deep(|| self.arrows(text, wanted)),
                _ => {}
            }
        }
        self.check(piece, &self.lf_type.clone())
    }

    /// A chain of arrows. Nothing may depend on a premise, so the parts are elaborated side by side, and put under the
    /// binders afterwards. Outside the pattern fragment their order can matter, and it is Twelf's: `B <- A` takes `A` first.
    fn arrows(&mut self, mut text: &'t lf::Term, wanted: Wanted) -> Result<Term> {
        let mut domains = Vec::new();
        while let Form::Arrow { domain, range, .. } = &text.form {
            domains.push(self.classifier(Piece::Text(domain), Wanted::Type)?.shift(domains.len() as u32));
            text = range;
        }
        let target = self.classifier(Piece::Text(text), wanted)?.shift(domains.len() as u32);
        Ok(domains
            .into_iter()
            .rfold(target, |range, domain| Term::bind(Binder::Pi, self.anonymous.clone(), domain, range)))
    }

    fn quantifier(&mut self, binder: Binder, binding: &'t Binding, wanted: Wanted) -> Result<Term> {
        let domain = self.domain(binding)?;
        let body = self.under(binding, &domain, |inside| inside.classifier(Piece::Text(&binding.body), wanted))?;
        Ok(Term::bind(binder, binding.name.text.clone(), domain, body))
    }

    fn product(&mut self, node: Node<'t>) -> Result<(Term, Term)> {
        let (first, second) = (self.classifier(node.left, Wanted::Type)?, self.classifier(node.right, Wanted::Type)?);
        Ok((Term::bind(Binder::Sigma, self.anonymous.clone(), first, second.shift(1)), self.lf_type.clone()))
    }

    fn domain(&mut self, binding: &'t Binding) -> Result<Term> {
        match &binding.classifier {
            Some(classifier) => self.classifier(Piece::Text(classifier), Wanted::Type),
            None => Ok(self.unknown_classifier(Standing::Meta, self.anonymous.clone(), binding.name.span)),
        }
    }

    fn under<T>(
        &mut self,
        binding: &'t Binding,
        domain: &Term,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (name, scope) = (&binding.name, self.names.constants());
        if scope.has_operators() && scope.entry(&name.text).is_some_and(|entry| entry.operator.is_some()) {
            let message = format!("`{}` is an operator, so a variable cannot have this name", name.text);
            return Err(Diagnostic::error(name.span, message).into());
        }
        self.record_variable(name.span, name.span, domain);
        self.bound.entry(&name.text).or_default().push((self.workspace.locals.len(), name.span));
        self.workspace.enter(&name.text, domain);
        let result = inside(self);
        self.workspace.locals.pop();
        self.bound.entry(&name.text).or_default().pop();
        result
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

    pub(super) fn unknown_classifier(&mut self, standing: Standing, name: Name, span: Span) -> Term {
        self.workspace.local_meta(standing, name, self.lf_type.clone(), span)
    }

    fn hole(&mut self, name: &Symbol, goal: &Term, span: Span) -> Term {
        let (meta, locals) = (self.workspace.next_atom(), self.workspace.locals.clone());
        let refinement = self.workspace.refinement.clone();
        self.names.hole(Hole { name: name.clone(), span, meta, locals, goal: goal.clone(), refinement });
        self.unknown(name.trim_start_matches('?').into(), goal, span)
    }
}
