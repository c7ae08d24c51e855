//! Solutions that lose nothing: they restate a metavariable in terms of new ones of a handier shape.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Atom, Binder, Form, Name, Side, Sort, Term};
use lfml_syntax::Span;
use smallvec::SmallVec;

use super::invert::{Inversion, Obstacle};
use super::pattern::Path;
use crate::atoms::{Standing, applied_to_variables};
use crate::workspace::{Local, Workspace, bind_all};

pub(super) type Telescope = SmallVec<[Local; 6]>;

/// What an argument of a metavariable is, as far as pruning cares.
pub(super) enum Argument {
    Variable(Path),
    Pair,
    /// The one object of its type.
    Trivial,
    Other,
}

impl Workspace {
    pub(super) fn argument(&mut self, argument: &Term) -> Argument {
        match self.as_path(argument) {
            Some(path) => Argument::Variable(path),
            None if matches!(self.normal_head(argument).form(), Form::Pair(..)) => Argument::Pair,
            None if self.as_trivial(argument).is_some() => Argument::Trivial,
            None => Argument::Other,
        }
    }

    /// The variable and the body of a classifier that is, or can still become, this binder.
    pub(crate) fn expect_binder(&mut self, binder: Binder, classifier: &Term) -> Option<(Local, Term)> {
        let mut classifier = self.normal_head(classifier);
        if let Some(meta) = self.flexible_head(&classifier) {
            deep(|| self.imitate_binder(meta, classifier.spine().1.len(), binder))?;
            classifier = self.forced(&classifier);
        }
        match classifier.form() {
            Form::Bind { binder: found, name, domain, body } if *found == binder => {
                Some((Local { name: name.clone(), classifier: domain.clone() }, body.clone()))
            }
            _ => None,
        }
    }

    /// The first parameters of a metavariable, and its classifier under them.
    pub(super) fn telescope(&mut self, meta: Atom, arity: usize) -> Option<(Telescope, Term)> {
        let (mut parameters, mut rest) = (Telescope::new(), self.info(meta).classifier.clone());
        for _ in 0..arity {
            let (parameter, body) = self.expect_binder(Binder::Pi, &rest)?;
            parameters.push(parameter);
            rest = body;
        }
        Some((parameters, rest))
    }

    fn part(&mut self, parent: Atom, parameters: &[Local], classifier: Term) -> (Atom, Term) {
        let part = self.offspring(parent, parameters, classifier);
        (part, applied_to_variables(part, parameters.len()))
    }

    /// Solves a metavariable, unless finding its parts has solved it already.
    fn restate(&mut self, meta: Atom, parameters: &[Local], body: Term) {
        if self.info(meta).is_unsolved() {
            self.assign(meta, bind_all(Binder::Lambda, parameters, body));
        }
    }

    /// `?A xs := {y : ?B xs} ?C xs y`, or the like with a product.
    pub(super) fn imitate_binder(&mut self, meta: Atom, arity: usize, binder: Binder) -> Option<()> {
        let (mut parameters, sort) = self.telescope(meta, arity)?;
        let sort = self.forced(&sort);
        if !matches!((sort.form(), binder), (Form::Sort(Sort::Lf), Binder::Pi | Binder::Sigma)) {
            return None;
        }
        let (domain_meta, domain) = self.part(meta, &parameters, sort.clone());
        self.info_mut(domain_meta).standing = Standing::Meta;
        parameters.push(Local { name: "x".into(), classifier: domain });
        let (range_meta, range) = self.part(meta, &parameters, sort);
        if binder == Binder::Sigma {
            self.info_mut(range_meta).standing = Standing::Meta;
        }
        let (outer, last) = parameters.split_at(arity);
        self.restate(meta, outer, bind_all(binder, last, range));
        Some(())
    }

    /// `?A xs := a (?M1 xs) … (?Mn xs)`
    pub(super) fn imitate_head(&mut self, meta: Atom, arity: usize, head: &Term, indices: usize) -> Option<()> {
        let (parameters, _) = self.telescope(meta, arity)?;
        let mut kind = if indices == 0 { Term::sort(Sort::Lf) } else { self.classifier_here(head)? };
        let mut arguments = Vec::with_capacity(indices);
        for _ in 0..indices {
            let (index, body) = self.expect_binder(Binder::Pi, &kind)?;
            let (part, argument) = self.part(meta, &parameters, index.classifier);
            let info = self.info_mut(part);
            (info.standing, info.name) = (Standing::Meta, index.name);
            kind = body.instantiate(&argument);
            arguments.push(argument);
        }
        self.restate(meta, &parameters, Term::apply(head.clone(), arguments));
        Some(())
    }

    /// `?M xs := (?M1 xs, ?M2 xs)`, for the metavariable that `projected` projects.
    pub(super) fn split(&mut self, projected: &Term) -> Option<()> {
        let mut inner = projected;
        while let Form::Project(_, pair) = inner.spine().0.form() {
            inner = pair;
        }
        let meta = self.flexible_head(inner)?;
        let (parameters, product) = self.telescope(meta, inner.spine().1.len())?;
        let (first, second) = self.expect_binder(Binder::Sigma, &product)?;
        let (_, first) = self.part(meta, &parameters, first.classifier);
        let (_, second) = self.part(meta, &parameters, second.instantiate(&first));
        self.restate(meta, &parameters, Term::pair(first, second));
        Some(())
    }

    /// `?M xs p := ?N xs p.1 p.2`, for the parameter at `position`.
    pub(super) fn curry(&mut self, meta: Atom, position: usize) -> Option<()> {
        let (parameters, rest) = self.telescope(meta, position + 1)?;
        let (outer, pair) = parameters.split_at(position);
        let (first, second) = self.expect_binder(Binder::Sigma, &pair[0].classifier)?;
        let curried = [outer, &[first, Local { name: Name::from("y"), classifier: second }]].concat();
        let rest = bind_all(Binder::Lambda, pair, rest).shift(2).beta(&[Term::pair(Term::bound(1), Term::bound(0))]);
        let head = Term::atom(self.offspring(meta, &curried, rest));
        let components = [Side::First, Side::Second].map(|side| Term::project(side, Term::bound(0)));
        let arguments = (1..=position as u32).rev().map(Term::bound).chain(components);
        self.restate(meta, &parameters, Term::apply(head, arguments));
        Some(())
    }

    /// `?M xs := ?N ys`, where `ys` are the parameters to keep.
    pub(super) fn restrict(&mut self, meta: Atom, keep: &[bool], span: Span) -> Result<(), Obstacle> {
        let (parameters, result) = self.telescope(meta, keep.len()).ok_or(Obstacle::Stuck)?;
        let outer = std::mem::take(&mut self.locals);
        let body = deep(|| self.restricted(meta, &parameters, &result, keep, span));
        self.locals = outer;
        self.restate(meta, &parameters, body?);
        Ok(())
    }

    fn restricted(
        &mut self,
        meta: Atom,
        parameters: &[Local],
        result: &Term,
        keep: &[bool],
        span: Span,
    ) -> Result<Term, Obstacle> {
        let mut kept = Telescope::new();
        for (position, parameter) in parameters.iter().enumerate() {
            if keep[position] {
                let classifier = self.strengthen(meta, &parameter.classifier, &keep[..position], &kept, span)?;
                kept.push(Local { name: parameter.name.clone(), classifier });
            }
            self.locals.push(parameter.clone());
        }
        let result = self.strengthen(meta, result, keep, &kept, span)?;
        Ok(Term::apply(Term::atom(self.offspring(meta, &kept, result)), kept_variables(keep)))
    }

    /// Moves a classifier from under all of the parameters so far to under those that are kept.
    fn strengthen(
        &mut self,
        meta: Atom,
        classifier: &Term,
        keep: &[bool],
        kept: &[Local],
        span: Span,
    ) -> Result<Term, Obstacle> {
        if classifier.loose() == 0 {
            return Ok(classifier.clone());
        }
        let arguments: Vec<Term> = kept_variables(keep).collect();
        let pattern = self.pattern(meta, &arguments).ok_or(Obstacle::Stuck)?;
        Inversion::new(self, meta, &pattern, kept, &arguments, span).run(classifier)
    }
}

fn kept_variables(keep: &[bool]) -> impl Iterator<Item = Term> {
    keep.iter().zip((0..keep.len() as u32).rev()).filter(|(keep, _)| **keep).map(|(_, index)| Term::bound(index))
}
