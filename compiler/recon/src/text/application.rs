//! Applications, with their implicit arguments.

use lfml_kernel::term::{Binder, Form, Term};
use lfml_syntax::{Span, lf};
use smallvec::SmallVec;

use super::lookup::Head;
use super::operators::{Join, Node, Piece};
use super::{Reader, Result};
use crate::atoms::Standing;

type Arguments<'t> = SmallVec<[Piece<'t>; 8]>;

impl<'t> Reader<'_, 't> {
    /// A name or an application.
    pub(super) fn application(&mut self, whole: Piece<'t>) -> Result<(Term, Term)> {
        let mut arguments = Arguments::new();
        let head = self.spine(whole, &mut arguments)?;
        let span = self.span(whole);
        let (function, classifier, implicit) = match self.head(head)? {
            Head::Known { term, classifier, implicit: 0 } if arguments.is_empty() => return Ok((term, classifier)),
            Head::Known { term, classifier, implicit } => (term, classifier, implicit as usize),
            Head::Rejected => return self.rejected_application(&arguments, span),
        };
        // `rest` is under binders for the values from `pending` on, which are substituted only where they are needed.
        let mut values: Vec<Term> = Vec::with_capacity(implicit + arguments.len());
        let (mut rest, mut pending) = (classifier, 0);
        for position in 0..implicit + arguments.len() {
            let argument = position.checked_sub(implicit).map(|explicit| arguments[explicit]);
            if rest.as_bind(Binder::Pi).is_none() {
                let found = instantiate(&rest, &values[pending..]);
                self.workspace.refuel();
                let Some((parameter, body)) = self.workspace.expect_binder(Binder::Pi, &found) else {
                    let taken = position.saturating_sub(implicit);
                    return Err(self.too_many_arguments(head, argument.unwrap_or(head), taken, &found).into());
                };
                (rest, pending) = (Term::bind(Binder::Pi, parameter.name, parameter.classifier, body), position);
            }
            let Form::Bind { name, domain, body, .. } = rest.form() else { unreachable!("it was made a binder above") };
            let domain = instantiate(domain, &values[pending..]);
            values.push(match argument {
                Some(argument) => self.check(argument, &domain)?,
                None => self.workspace.local_meta(Standing::Meta, name.clone(), domain, self.span(head)),
            });
            rest = body.clone();
        }
        let classifier = instantiate(&rest, &values[pending..]);
        let term = match function.form() {
            Form::Constant(_) | Form::Atom(_) | Form::Bound(_) => Term::new(Form::Apply(function, values.into())),
            _ => function.beta(&values),
        };
        Ok((term, classifier))
    }

    /// Returns the head.
    fn spine(&mut self, mut head: Piece<'t>, arguments: &mut Arguments<'t>) -> Result<Piece<'t>> {
        loop {
            let function = match head {
                Piece::Text(lf::Term { form: lf::Form::Sequence(items), .. }) => {
                    arguments.extend(items[1..].iter().rev().map(Piece::Text));
                    Piece::Text(&items[0])
                }
                Piece::Node(node) if self.nodes[node].join == Join::Application => {
                    let Node { left, right, .. } = self.nodes[node];
                    arguments.push(right);
                    left
                }
                _ => break,
            };
            head = self.resolve(function)?;
        }
        arguments.reverse();
        Ok(head)
    }

    fn head(&mut self, head: Piece<'t>) -> Result<Head> {
        if let Piece::Text(text) | Piece::Operator(text) = head {
            let has_operands = matches!(head, Piece::Operator(_));
            match &text.form {
                lf::Form::Name(name) => return self.name(text, name, has_operands),
                lf::Form::Hole(name) if !self.is_hole(name) => return self.name(text, name, has_operands),
                lf::Form::Qualified(path) => return self.qualified(text, path, has_operands),
                _ => {}
            }
        }
        self.infer(head).map(Head::explicit)
    }

    /// Looks for errors in the arguments, and lets the result be anything.
    fn rejected_application(&mut self, arguments: &[Piece<'t>], span: Span) -> Result<(Term, Term)> {
        self.is_tainted = true;
        for argument in arguments {
            self.infer(*argument)?;
        }
        let classifier = self.unknown_classifier(Standing::ClassifierMeta, span);
        let term = self.workspace.local_meta(Standing::Meta, self.anonymous.clone(), classifier.clone(), span);
        Ok((term, classifier))
    }
}

#[inline]
fn instantiate(body: &Term, values: &[Term]) -> Term {
    if body.loose() == 0 { body.clone() } else { body.instantiate_many(values) }
}
