//! The one walk behind a solution: it renames variables to parameters, checks occurrences and levels, and prunes.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Atom, Binder, Form, Side, Term};
use lfml_syntax::Span;
use rustc_hash::FxHashMap;

use super::Cause;
use super::equate::SHORT_WALK;
use super::pattern::{Path, Pattern, Root};
use super::reshape::Argument;
use crate::atoms::applied_to_variables;
use crate::workspace::{Change, Local, Workspace};

pub(super) enum Obstacle {
    Fatal(Cause),
    /// A later solution may remove what is in the way.
    Stuck,
}

impl From<Cause> for Obstacle {
    fn from(cause: Cause) -> Obstacle {
        Obstacle::Fatal(cause)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// The subterm is in every instance of the term, so it may be pruned to fit.
    Rigid,
    /// A metavariable may yet discard the subterm.
    Flexible,
    /// A definition may discard the subterm, and will be unfolded if the subterm does not fit as it is.
    Folded,
}

/// Turns terms into the body of a solution for `meta`, which is applied to `arguments`.
pub(super) struct Inversion<'a> {
    workspace: &'a mut Workspace,
    meta: Atom,
    pattern: &'a Pattern,
    parameters: &'a [Local],
    arguments: &'a [Term],
    span: Span,
    /// Whether a part that is stuck may be left to an equation of its own.
    may_defer: bool,
    /// The binders entered, as the solution has them.
    inner: Vec<Local>,
    steps: u32,
    done: FxHashMap<(Term, usize), Term>,
}

impl<'a> Inversion<'a> {
    pub fn new(
        workspace: &'a mut Workspace,
        meta: Atom,
        pattern: &'a Pattern,
        parameters: &'a [Local],
        arguments: &'a [Term],
        span: Span,
    ) -> Inversion<'a> {
        let (inner, done) = (Vec::new(), FxHashMap::default());
        Inversion { workspace, meta, pattern, parameters, arguments, span, may_defer: true, inner, steps: 0, done }
    }

    pub fn run(mut self, term: &Term) -> Result<Term, Obstacle> {
        self.may_defer &= self.workspace.flexible_head(term).is_none();
        self.invert(term, Position::Rigid)
    }

    fn depth(&self) -> u32 {
        self.inner.len() as u32
    }

    fn invert(&mut self, term: &Term, position: Position) -> Result<Term, Obstacle> {
        if term.loose() <= self.depth() + self.pattern.unchanged && self.workspace.is_within_reach(term, self.meta) {
            return Ok(term.clone());
        }
        self.steps += 1;
        if self.steps < SHORT_WALK {
            return self.invert_form(term, position);
        }
        if !self.workspace.spend() {
            return Err(Cause::Limit.into());
        }
        let key = (term.clone(), self.inner.len());
        if let Some(result) = self.done.get(&key) {
            return Ok(result.clone());
        }
        let result = deep(|| self.invert_form(term, position))?;
        self.done.insert(key, result.clone());
        Ok(result)
    }

    fn invert_form(&mut self, term: &Term, position: Position) -> Result<Term, Obstacle> {
        if let Form::Bind { binder, name, domain, body } = term.form() {
            let inverted = self.invert(domain, position)?;
            self.workspace.enter(name, domain);
            self.inner.push(Local { name: name.clone(), classifier: inverted.clone() });
            let may_defer = self.may_defer;
            self.may_defer &= matches!(binder, Binder::Pi | Binder::Sigma | Binder::Lambda);
            let body = self.invert(body, position);
            self.may_defer = may_defer;
            self.inner.pop();
            self.workspace.locals.pop();
            return Ok(Term::bind(*binder, name.clone(), inverted, body?));
        }
        if let Some(reduct) = self.workspace.step(term) {
            return self.invert(&reduct, position);
        }
        if let Some(meta) = self.workspace.flexible_head(term) {
            return self.invert_flexible(meta, term, position);
        }
        let head = term.head();
        let is_refined = head.as_atom().is_some_and(|atom| self.workspace.refinement.definition(atom).is_some());
        let must_unfold = is_refined && !self.workspace.is_within_reach(head, self.meta);
        let may_discard = is_refined || self.workspace.has_lax_head(term) || matches!(head.form(), Form::Iter { .. });
        let is_lax = may_discard && !must_unfold && position != Position::Folded;
        if is_lax && let Ok(folded) = self.invert_children(term, Position::Folded) {
            return Ok(folded);
        }
        if (is_lax || must_unfold)
            && let Some(unfolded) = self.workspace.unfold(term)
        {
            return self.invert(&unfolded, position);
        }
        match Path::of(term) {
            Some(path) => self.invert_path(term, path, position),
            None if is_lax && self.workspace.is_blocked_iteration(term) => Err(Obstacle::Stuck),
            None => self.invert_children(term, position),
        }
    }

    fn invert_children(&mut self, term: &Term, position: Position) -> Result<Term, Obstacle> {
        let mut obstacle = None;
        let result = term.map_children(|child, _| {
            let inverted = if obstacle.is_none() { self.invert(child, position) } else { Ok(child.clone()) };
            inverted.unwrap_or_else(|found| {
                obstacle = Some(found);
                child.clone()
            })
        });
        obstacle.map_or(Ok(result), Err)
    }

    /// A variable that the solution cannot mention as it stands.
    fn invert_path(&mut self, term: &Term, path: Path, position: Position) -> Result<Term, Obstacle> {
        let root = path.root;
        let Some(path) = path.outside(self.depth()) else { return Ok(term.clone()) };
        if let Some(image) = self.pattern.image(&path, self.depth()) {
            return Ok(image);
        }
        if self.pattern.has_part_of(&path) {
            let [first, second] = [Side::First, Side::Second].map(|side| Term::project(side, term.clone()));
            return Ok(Term::pair(self.invert(&first, position)?, self.invert(&second, position)?));
        }
        if let Some(object) = self.workspace.as_trivial(term) {
            return self.invert(&object, position);
        }
        Err(Obstacle::Fatal(match root {
            Root::Rigid(rigid) => Cause::Escape { meta: self.meta, rigid },
            Root::Bound(index) => {
                let local = self.workspace.locals.iter().nth_back(index as usize);
                Cause::Dependency { meta: self.meta, variable: local.map_or("_".into(), |local| local.name.clone()) }
            }
        }))
    }

    fn invert_flexible(&mut self, meta: Atom, term: &Term, position: Position) -> Result<Term, Obstacle> {
        if meta == self.meta {
            return Err(Cause::Occurs(meta).into());
        }
        let (head, arguments) = term.spine();
        if head.as_atom().is_none() {
            self.workspace.split(term).ok_or(Obstacle::Stuck)?;
            return self.invert(term, position);
        }
        let inside = if position == Position::Rigid { Position::Flexible } else { position };
        let inverted: Result<Vec<Term>, _> = arguments.iter().map(|argument| self.invert(argument, inside)).collect();
        match inverted {
            Ok(inverted) => self.lower(meta).map(|()| Term::apply(head.clone(), inverted)),
            Err(limit @ Obstacle::Fatal(Cause::Limit)) => Err(limit),
            Err(_) if position != Position::Rigid => Err(Obstacle::Stuck),
            Err(_) if !self.workspace.info(meta).is_unsolved() => self.invert(term, position),
            Err(_) => match self.prune(meta, arguments) {
                Ok(()) => self.invert(term, position),
                Err(Obstacle::Stuck) if self.may_defer => self.defer(meta, term),
                Err(obstacle) => Err(obstacle),
            },
        }
    }

    /// Brings a metavariable that the solution mentions, and so its classifier, to the level of the one being solved.
    fn lower(&mut self, meta: Atom) -> Result<(), Obstacle> {
        let (level, info) = (self.workspace.info(self.meta).level, self.workspace.info(meta));
        let (own_level, classifier) = (info.level, info.classifier.clone());
        if own_level <= level {
            return Ok(());
        }
        // Lowering would rule out the solutions that mention an argument.
        if self.pattern.rigid_atoms().any(|rigid| self.workspace.info(rigid).level <= own_level) {
            return Err(Obstacle::Stuck);
        }
        self.workspace.change_level(meta, level);
        let closed = Pattern::default();
        let inversion = Inversion::new(self.workspace, meta, &closed, &[], &[], self.span);
        match deep(|| Inversion { may_defer: false, ..inversion }.run(&classifier)) {
            Ok(lowered) => {
                self.workspace.info_mut(meta).classifier = lowered;
                self.workspace.trail.push(Change::Classifier(meta, classifier));
                self.workspace.agenda.notify(meta);
                Ok(())
            }
            Err(obstacle) => {
                self.workspace.change_level(meta, own_level);
                Err(obstacle)
            }
        }
    }

    /// Makes a metavariable independent of the variables that the solution cannot mention, or takes apart an argument
    /// that holds some of them. All of its arguments must be variables: a function could discard what it is given.
    fn prune(&mut self, meta: Atom, arguments: &[Term]) -> Result<(), Obstacle> {
        let mut keep = Vec::with_capacity(arguments.len());
        for (position, argument) in arguments.iter().enumerate() {
            let is_partly_visible = match self.workspace.argument(argument) {
                Argument::Other => return Err(Obstacle::Stuck),
                Argument::Pair => true,
                Argument::Trivial => false,
                Argument::Variable(path) => path.outside(self.depth()).is_some_and(|it| self.pattern.has_part_of(&it)),
            };
            let fits = self.invert(argument, Position::Flexible).is_ok();
            if !fits && is_partly_visible {
                return self.workspace.curry(meta, position).ok_or(Obstacle::Stuck);
            }
            keep.push(fits);
        }
        if keep.contains(&false) { self.workspace.restrict(meta, &keep, self.span) } else { Err(Obstacle::Stuck) }
    }

    /// Puts a new metavariable in the place of a part that is stuck, and postpones the equation between the two.
    fn defer(&mut self, meta: Atom, term: &Term) -> Result<Term, Obstacle> {
        let classifier = self.workspace.classifier_here(term).ok_or(Obstacle::Stuck)?;
        let classifier = self.invert(&classifier, Position::Rigid)?;
        let parameters = [self.parameters, &self.inner].concat();
        let stand_in = self.workspace.offspring(meta, &parameters, classifier);
        self.workspace.info_mut(stand_in).level = self.workspace.info(self.meta).level;
        let outer = self.arguments.iter().map(|argument| argument.shift(self.depth()));
        let applied = Term::apply(Term::atom(stand_in), outer.chain((0..self.depth()).rev().map(Term::bound)));
        self.workspace.postpone(term, &applied, self.span);
        Ok(applied_to_variables(stand_in, parameters.len()))
    }
}
