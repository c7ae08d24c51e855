//! Equations between types: stating them, taking them apart, and guessing at those that are stalled.

use lfml_kernel::builtin::NAT_TYPE;
use lfml_kernel::classifier_of;
use lfml_kernel::term::{Binder, Constant, Form, Term};
use lfml_recon::{Failure, Postponed, head_constant};
use lfml_syntax::Span;
use rustc_hash::FxHashSet;

use crate::errors::{Mismatch, Subject, TypeError};
use crate::infer::{Inference, Reported, Result};

/// How much of a type is searched for a binder. An `Iter` can unfold to any size.
const MOST_PARTS: usize = 1_000;

impl Inference<'_> {
    /// Requires that the expression at `span`, of type `found`, have type `expected`.
    pub fn expect(&mut self, found: &Term, expected: &Term, span: Span) -> Result<()> {
        self.expect_of(Subject::Expression, found, expected, span)
    }

    pub fn expect_of(&mut self, subject: Subject, found: &Term, expected: &Term, span: Span) -> Result<()> {
        let checkpoint = self.space.checkpoint();
        self.unify(found, expected, span).map_err(|failure| {
            let reported =
                self.mismatch(span, Mismatch { subject, found: found.clone(), expected: expected.clone(), failure });
            self.space.rollback(checkpoint);
            reported
        })
    }

    fn mismatch(&mut self, span: Span, mismatch: Mismatch) -> Reported {
        self.note_type_in_error(&mismatch.found);
        self.note_type_in_error(&mismatch.expected);
        self.error(span, mismatch)
    }

    pub fn note_type_in_error(&mut self, ty: &Term) {
        self.draft.failures_at_forall += usize::from(self.mentions(ty, &[Binder::Forall]));
        self.draft.has_met_polymorphism |= self.mentions(ty, &[Binder::Forall, Binder::Exists, Binder::IndexFunction]);
    }

    /// Whether a type has one of these binders in it, under abbreviations and solutions too.
    pub fn mentions(&self, ty: &Term, binders: &[Binder]) -> bool {
        let (mut waiting, mut seen) = (vec![ty.clone()], FxHashSet::default());
        while let Some(term) = waiting.pop() {
            let shape = self.space.whnf(&term);
            if matches!(shape.form(), Form::Bind { binder, .. } if binders.contains(binder)) {
                return true;
            }
            // An index holds no ML type.
            if head_constant(&shape).is_none_or(|_| self.space.is_type_constructor(&shape))
                && seen.insert(shape.clone())
            {
                shape
                    .form()
                    .for_each_child(|child, _| waiting.extend((!child.same(shape.head())).then(|| child.clone())));
            }
            if seen.len() > MOST_PARTS {
                break;
            }
        }
        false
    }

    /// Makes two terms equal, or changes nothing.
    pub fn unifies(&mut self, left: &Term, right: &Term, span: Span) -> bool {
        let checkpoint = self.space.checkpoint();
        let unified = self.unify(left, right, span).is_ok();
        if !unified {
            self.space.rollback(checkpoint);
        }
        unified
    }

    /// The type of a waiting literal can only be a number's. If the equation would make it anything else, the literal
    /// gets its default first. So the error in `#[1, 2, "a"]` is at the string.
    fn unify(&mut self, left: &Term, right: &Term, span: Span) -> std::result::Result<(), Failure> {
        let checkpoint = self.space.checkpoint();
        self.space.unify(left, right, span)?;
        let is_no_number = |(ty, default): &(Term, Constant)| {
            let shape = self.space.whnf(ty);
            ![Some(*default), Some(NAT_TYPE)].contains(&head_constant(&shape)) && !self.space.is_blocked(&shape)
        };
        let spoiled: Vec<_> = self.draft.agenda.numbers().filter(is_no_number).collect();
        if spoiled.is_empty() {
            return Ok(());
        }
        self.space.rollback(checkpoint);
        self.default_literals(spoiled);
        self.space.unify(left, right, span)
    }

    pub fn default_literals(&mut self, literals: Vec<(Term, Constant)>) {
        for (ty, default) in literals {
            self.space
                .as_unknown(&ty)
                .into_iter()
                .for_each(|unknown| self.space.assign(unknown, Term::constant(default)));
        }
    }

    /// As [`Self::shape`], where no `Nat` would do. So if it is the type of a waiting literal, it gets its default.
    pub fn shape_without_nat(&mut self, ty: &Term) -> Term {
        if let Some(unknown) = self.space.as_unknown(ty) {
            let numbers =
                self.draft.agenda.numbers().filter(|(number, _)| self.space.as_unknown(number) == Some(unknown));
            self.default_literals(numbers.collect());
        }
        self.shape(ty)
    }

    /// The weak head normal form of a type whose shape is needed now.
    pub fn shape(&mut self, ty: &Term) -> Term {
        let shape = self.space.whnf(ty);
        if shape.as_atom().is_some() || !self.space.is_blocked(&shape) {
            return shape;
        }
        self.wake();
        if self.space.is_blocked(&self.space.whnf(ty)) {
            self.guess_stalled();
        }
        self.space.whnf(ty)
    }

    /// Reports the equations that are still undecided when a declaration ends.
    pub fn settle_equations(&mut self) -> Result<()> {
        if let Err(failure) = self.space.wake()
            && let Some(equation) = failure.woken.clone()
        {
            let (found, expected) = (equation.left.clone(), equation.right.clone());
            return Err(
                self.mismatch(equation.span, Mismatch { subject: Subject::Expression, found, expected, failure })
            );
        }
        self.guess_stalled();
        let leftovers = self.space.leftovers();
        match leftovers.first() {
            Some(first) if self.draft.failures == 0 && self.draft.holes.is_empty() => {
                Err(self.error(first.span, TypeError::Unresolved(leftovers)))
            }
            _ => Ok(()),
        }
    }

    /// Picks the likeliest solution of each equation between ML types that unification has left waiting.
    fn guess_stalled(&mut self) {
        let stalled = self.space.leftovers();
        let unknowns =
            self.space.reachable_metas(stalled.iter().flat_map(|equation| [&equation.left, &equation.right]));
        let is_involved =
            |(ty, _): &(Term, _)| self.space.as_unknown(ty).is_some_and(|unknown| unknowns.contains(&unknown));
        self.default_literals(self.draft.agenda.numbers().filter(is_involved).collect());
        while self.space.leftovers().iter().any(|equation| self.guess(equation)) {}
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
        if !self.space.is_ml_kind(&kind) {
            return false;
        }
        let (other_head, others) = other.spine();
        if let Some(kept) = others.len().checked_sub(arguments.len()) {
            let function = Term::apply(other_head.clone(), others[..kept].iter().cloned());
            let checkpoint = self.space.checkpoint();
            if classifier_of(&*self.space, &function).is_ok_and(|found| self.unifies(&found, &kind, span))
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
        let function = self.space.lambdas(&kind, arguments.len(), body);
        self.makes_progress(&[(head, &function)], span)
    }

    /// Makes each pair equal, unless they all are already or one would only wait.
    fn makes_progress(&mut self, pairs: &[(&Term, &Term)], span: Span) -> bool {
        let checkpoint = self.space.checkpoint();
        let solved = !pairs.iter().all(|(left, right)| self.space.are_equal(left, right))
            && pairs.iter().all(|(left, right)| self.unifies(left, right, span) && self.space.are_equal(left, right));
        if !solved {
            self.space.rollback(checkpoint);
        }
        solved
    }

    /// Takes two types apart while they have the same shape, and returns the pairs of types and indices that remain.
    pub fn differences(&mut self, left: &Term, right: &Term) -> Vec<(Term, Term)> {
        let (mut pairs, mut waiting) = (Vec::new(), vec![(left.clone(), right.clone())]);
        let mut seen = FxHashSet::default();
        while let Some(pair) = waiting.pop() {
            let (left, right) = (self.space.whnf(&pair.0), self.space.whnf(&pair.1));
            if left == right || !seen.insert((left.clone(), right.clone())) {
                continue;
            }
            match (left.form(), right.form()) {
                (Form::Arrow(a, b), Form::Arrow(c, d)) | (Form::Field(a, b), Form::Field(c, d)) => {
                    waiting.extend([(b.clone(), d.clone()), (a.clone(), c.clone())]);
                }
                (Form::Apply(f, xs), Form::Apply(g, ys)) if f == g && self.space.is_type_constructor(&left) => {
                    waiting.extend(xs.iter().cloned().zip(ys.iter().cloned()).rev());
                }
                _ => match self.bracketed_family(&left).zip(self.bracketed_family(&right)) {
                    Some((a, b))
                        if a.head() == b.head()
                            && self.space.keeps_an_index(&left) == self.space.keeps_an_index(&right) =>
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
        let (family, _) = shape.as_bind(Binder::Exists).filter(|_| self.space.width(shape) == Some(1))?;
        Some(self.space.whnf(family)).filter(|family| head_constant(family).is_some())
    }
}
