//! Equations between types: stating them, taking them apart, and guessing at those that are stalled.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Binder, Form, Term};
use lfml_kernel::{classifier_of, equal};
use lfml_recon::Postponed;
use lfml_syntax::{NoteKind, Span};

use super::head_constant;
use crate::elaborator::{Elaborator, Result};

impl Elaborator<'_> {
    /// Requires that what stands at `span`, of type `found`, have type `expected`.
    pub fn expect(&mut self, found: &Term, expected: &Term, span: Span) -> Result<()> {
        let checkpoint = self.space.checkpoint();
        self.space.unify(found, expected, span).map_err(|failure| {
            let error = self.mismatch(found, expected, &failure, span);
            self.space.rollback(checkpoint);
            self.error(error)
        })
    }

    /// Makes two terms equal, or changes nothing.
    pub fn unifies(&mut self, left: &Term, right: &Term, span: Span) -> bool {
        let checkpoint = self.space.checkpoint();
        let unified = self.space.unify(left, right, span).is_ok();
        if !unified {
            self.space.rollback(checkpoint);
        }
        unified
    }

    pub fn are_equal(&self, left: &Term, right: &Term) -> bool {
        equal(&self.space, left, right).unwrap_or(false)
    }

    /// The weak head normal form of a type whose shape is needed now.
    pub fn shape(&mut self, ty: &Term) -> Term {
        let shape = self.space.whnf(ty);
        if shape.as_atom().is_none() && self.is_blocked(&shape) && self.guess_stalled() {
            return self.space.whnf(ty);
        }
        shape
    }

    /// Reports the equations that are still undecided when a declaration ends.
    pub fn settle_equations(&mut self) -> Result<()> {
        if let Err(failure) = self.space.wake()
            && let Some(equation) = &failure.woken
        {
            let error = self.mismatch(&equation.left, &equation.right, &failure, equation.span);
            return Err(self.error(error));
        }
        self.guess_stalled();
        let leftovers = self.space.leftovers();
        match self.space.printer().unresolved(&leftovers) {
            Some(mut error) if self.draft.failures == 0 && self.draft.holes.is_empty() => {
                if leftovers[0].locals.is_empty() && self.is_ml_type(&leftovers[0].left) {
                    error.notes.retain(|note| note.kind != NoteKind::Help);
                    error = error.help("supply the unknown with `@t` or `@{N = …}`, or add an annotation");
                }
                Err(self.error(error))
            }
            _ => Ok(()),
        }
    }

    /// Picks the likeliest solution of each stalled equation between ML types, and says whether there was any.
    fn guess_stalled(&mut self) -> bool {
        let mut guessed = false;
        while self.space.leftovers().iter().any(|equation| self.guess(equation)) {
            guessed = true;
        }
        guessed
    }

    fn guess(&mut self, equation: &Postponed) -> bool {
        let (span, level) = (equation.span, self.space.set_level(u32::MAX));
        let mut variables = Vec::new();
        for local in &equation.locals {
            let classifier = local.classifier.instantiate_many(&variables);
            variables.push(Term::atom(self.space.fresh_rigid(local.name.clone(), classifier, span)));
        }
        self.space.set_level(level);
        let refinement = self.space.set_refinement(equation.refinement.clone());
        let [left, right] = [&equation.left, &equation.right].map(|side| side.instantiate_many(&variables));
        let (left, right) = (self.space.whnf(&left), self.space.whnf(&right));
        let guessed = match (left.form(), right.form()) {
            (Form::Iter { count: m, step: f, base: a }, Form::Iter { count: n, step: g, base: b }) => {
                self.makes_progress(&[(m, n), (f, g), (a, b)], span)
            }
            _ => self.guess_function(&left, &right, span) || self.guess_function(&right, &left, span),
        };
        self.space.set_refinement(refinement);
        guessed
    }

    /// Solves `?f a = t`: by `?f = g` when `t` is `g a`, and otherwise by abstracting `a` from `t`.
    fn guess_function(&mut self, flexible: &Term, other: &Term, span: Span) -> bool {
        let (head, arguments) = flexible.spine();
        let Some(meta) = self.space.flexible_head(head).filter(|_| !arguments.is_empty()) else { return false };
        let kind = self.space.info(meta).classifier.clone();
        if !self.is_ml_kind(&kind) {
            return false;
        }
        let (other_head, others) = other.spine();
        if let Some(kept) = others.len().checked_sub(arguments.len()) {
            let function = Term::apply(other_head.clone(), others[..kept].iter().cloned());
            let checkpoint = self.space.checkpoint();
            if classifier_of(&self.space, &function).is_ok_and(|found| self.unifies(&found, &kind, span))
                && self.makes_progress(&[(head, &function)], span)
            {
                return true;
            }
            self.space.rollback(checkpoint);
        }
        let arguments: Vec<Term> = arguments.iter().map(|argument| self.space.zonk(argument)).collect();
        let body = self.space.zonk(other).rewrite(|term, depth| {
            let index = arguments.iter().rev().position(|argument| argument == term)?;
            Some(Term::bound(depth + index as u32))
        });
        let function = self.lambdas(&kind, arguments.len(), body);
        self.makes_progress(&[(head, &function)], span)
    }

    /// Makes each pair equal, unless they all are already or one would only wait.
    fn makes_progress(&mut self, pairs: &[(&Term, &Term)], span: Span) -> bool {
        let checkpoint = self.space.checkpoint();
        let solved = !pairs.iter().all(|(left, right)| self.are_equal(left, right))
            && pairs.iter().all(|(left, right)| self.unifies(left, right, span) && self.are_equal(left, right));
        if !solved {
            self.space.rollback(checkpoint);
        }
        solved
    }

    /// Wraps `body` in abstractions over the first `count` arguments of `kind`, or over all of them.
    pub fn lambdas(&self, kind: &Term, count: usize, body: Term) -> Term {
        match self.space.whnf(kind).form() {
            Form::Bind { binder: Binder::Pi, name, domain, body: range } if count > 0 => {
                Term::bind(Binder::Lambda, name.clone(), domain.clone(), deep(|| self.lambdas(range, count - 1, body)))
            }
            _ => body,
        }
    }

    /// Takes two types apart while they have the same shape, and returns the pairs of types and indices that remain.
    pub fn differences(&mut self, left: &Term, right: &Term) -> Vec<(Term, Term)> {
        let (mut pairs, mut waiting) = (Vec::new(), vec![(left.clone(), right.clone())]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(pair) = waiting.pop() {
            let (left, right) = (self.space.whnf(&pair.0), self.space.whnf(&pair.1));
            if left == right || !seen.insert((left.clone(), right.clone())) {
                continue;
            }
            match (left.form(), right.form()) {
                (Form::Arrow(a, b), Form::Arrow(c, d)) | (Form::Field(a, b), Form::Field(c, d)) => {
                    waiting.extend([(b.clone(), d.clone()), (a.clone(), c.clone())]);
                }
                (Form::Apply(f, xs), Form::Apply(g, ys)) if f == g && self.is_type_constructor(&left) => {
                    waiting.extend(xs.iter().cloned().zip(ys.iter().cloned()).rev());
                }
                _ => match self.bracketed_family(&left).zip(self.bracketed_family(&right)) {
                    Some((a, b))
                        if a.head() == b.head() && self.keeps_an_index(&left) == self.keeps_an_index(&right) =>
                    {
                        waiting.extend(a.spine().1.iter().cloned().zip(b.spine().1.iter().cloned()).rev());
                    }
                    _ => pairs.push(pair),
                },
            }
        }
        pairs
    }

    /// The `a M…` of a type `[a M…]` or `![a M…]`.
    fn bracketed_family(&self, shape: &Term) -> Option<Term> {
        let (family, _) = shape.as_bind(Binder::Exists).filter(|_| self.width(shape) == Some(1))?;
        Some(self.space.whnf(family)).filter(|family| head_constant(family).is_some())
    }

    pub fn is_type_constructor(&self, shape: &Term) -> bool {
        head_constant(shape).is_some_and(|constant| self.is_ml_kind(&self.classifier(constant)))
    }
}
