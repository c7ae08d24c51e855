//! The arguments of flexible variables: reading them as patterns, abstracting over them, and dropping some.
//!
//! A bound variable of product type is opened as a *tree*: nested pairs with a local at each leaf, and the only
//! inhabitant in place of a local wherever the type has just one. So projections of bound variables never arise.

use rustc_hash::{FxHashMap, FxHashSet};

use super::restrict::{Position, Restriction};
use super::{Solver, Solving, flexible_head, is_local};
use crate::error::Result;
use crate::limits::{REMEMBERED_STEP, deep};
use crate::term::{Atom, Binder, Form, Name, Side, Term};

pub(super) struct Argument {
    pub name: Name,
    pub domain: Term,
    pub tree: Term,
}

/// A flexible variable that is applied to trees of distinct locals.
pub(super) struct Pattern {
    pub variable: Atom,
    pub arguments: Vec<Argument>,
    /// The leaves, from left to right.
    pub locals: Vec<Atom>,
}

/// The leaves of a tree, each with the path of projections that takes `root` to it.
pub(super) fn leaves(tree: &Term, root: &Term) -> Vec<(Atom, Term)> {
    let (mut pending, mut found) = (vec![(tree, root.clone())], Vec::new());
    while let Some((tree, path)) = pending.pop() {
        match tree.form() {
            Form::Atom(local) => found.push((*local, path)),
            Form::Pair(first, second) => pending.extend([
                (second, Term::project(Side::Second, path.clone())),
                (first, Term::project(Side::First, path)),
            ]),
            _ => {}
        }
    }
    found
}

fn locals_of(arguments: &[Argument]) -> Vec<Atom> {
    arguments.iter().flat_map(|argument| leaves(&argument.tree, &argument.tree)).map(|(local, _)| local).collect()
}

fn applied(variable: Atom, arguments: &[Argument]) -> Term {
    Term::apply(Term::atom(variable), arguments.iter().map(|argument| argument.tree.clone()))
}

impl Solver<'_> {
    /// A tree of new locals that stands for any object of this type.
    pub(super) fn open(&mut self, ty: &Term) -> Result<Term> {
        self.budget.spend(REMEMBERED_STEP)?;
        let reduced = self.terms().whnf(ty)?;
        deep(|| match reduced.form() {
            Form::UnitType => Ok(Term::new(Form::UnitObject)),
            Form::Bind { binder: Binder::Sigma, domain, body, .. } => {
                let first = self.open(domain)?;
                Ok(Term::pair(first.clone(), self.open(&body.instantiate(&first))?))
            }
            Form::Bind { name, domain, body, .. } if self.terms().is_singleton(&reduced)? => {
                Ok(Term::bind(Binder::Lambda, name.clone(), domain.clone(), self.open(body)?))
            }
            _ => self.new_local(ty).map(Term::atom),
        })
    }

    /// The tree of locals that an object is equal to, if there is one.
    fn as_tree(&mut self, object: &Term, ty: &Term) -> Result<Option<Term>> {
        self.budget.spend(REMEMBERED_STEP)?;
        if self.terms().is_singleton(ty)? {
            return self.open(ty).map(Some);
        }
        let reduced = self.terms().whnf(ty)?;
        let Some((domain, body)) = reduced.as_bind(Binder::Sigma) else {
            return Ok(self.terms().as_variable(object, ty)?.filter(|atom| is_local(*atom)).map(Term::atom));
        };
        let [first, second] = [Side::First, Side::Second].map(|side| Term::project(side, object.clone()));
        let Some(first) = deep(|| self.as_tree(&first, domain))? else { return Ok(None) };
        let second = deep(|| self.as_tree(&second, &body.instantiate(&first)))?;
        Ok(second.map(|second| Term::pair(first, second)))
    }

    /// `term` is in weak head normal form.
    pub(super) fn as_pattern(&mut self, term: &Term) -> Result<Option<Pattern>> {
        let (head, objects) = term.spine();
        let Some(variable) = flexible_head(term).filter(|_| head.as_atom().is_some()) else { return Ok(None) };
        let (mut classifier, mut arguments) = (self.terms().classifier_of(head)?, Vec::new());
        for object in objects {
            let reduced = self.terms().whnf(&classifier)?;
            let Form::Bind { name, domain, body, .. } = reduced.form() else { return Ok(None) };
            let Some(tree) = self.as_tree(object, domain)? else { return Ok(None) };
            classifier = body.instantiate(&tree);
            arguments.push(Argument { name: name.clone(), domain: domain.clone(), tree });
        }
        let locals = locals_of(&arguments);
        let distinct = locals.iter().collect::<FxHashSet<_>>().len() == locals.len();
        Ok(distinct.then_some(Pattern { variable, arguments, locals }))
    }

    /// Binds one variable for the whole tree, and puts its projections for the leaves.
    pub(super) fn close(&mut self, binder: Binder, argument: &Argument, body: &Term) -> Result<Term> {
        let parameter = self.new_local(&argument.domain)?;
        let paths: FxHashMap<_, _> = leaves(&argument.tree, &Term::atom(parameter)).into_iter().collect();
        let body = body.substitute(|local| paths.get(&local).cloned());
        let name = if &*argument.name == "_" { "x".into() } else { argument.name.clone() };
        Ok(Term::bind_atom(binder, name, parameter, argument.domain.clone(), &body))
    }

    pub(super) fn close_all(&mut self, arguments: &[Argument], body: Term) -> Result<Term> {
        arguments.iter().try_rfold(body, |body, argument| self.close(Binder::Lambda, argument, &body))
    }

    /// New arguments for the variable, as many as it takes, and the classifier that is left.
    fn open_variable(&mut self, variable: Atom) -> Result<(Vec<Argument>, Term)> {
        let (mut classifier, mut arguments) = (self.terms().classifier_of(&Term::atom(variable))?, Vec::new());
        loop {
            let reduced = self.terms().whnf(&classifier)?;
            let Form::Bind { binder: Binder::Pi, name, domain, body } = reduced.form() else {
                return Ok((arguments, reduced));
            };
            let tree = self.open(domain)?;
            classifier = body.instantiate(&tree);
            arguments.push(Argument { name: name.clone(), domain: domain.clone(), tree });
        }
    }

    /// A new variable, applied to these locals, at this classifier. `None` if the types need some other local.
    /// `meaning` is what it stands for.
    fn invent(&mut self, locals: &[Atom], classifier: &Term, meaning: &Term) -> Solving<Option<Term>> {
        let mut whole = classifier.clone();
        for local in locals.iter().rev() {
            whole = Term::bind_atom(Binder::Pi, "x", *local, self.terms().classifier_of(&Term::atom(*local))?, &whole);
        }
        let Some(whole) = self.restrict_classifier(&mut Restriction::new(None, &[]), &whole, Position::Flexible)?
        else {
            return Ok(None);
        };
        let variable = (self.fresh)();
        self.refinement.invented.insert_mut(variable, whole);
        let unit = |atom| is_local(atom).then(|| Term::new(Form::UnitObject));
        let abstracted = |body, _| Term::bind(Binder::Lambda, "x", Term::new(Form::UnitType), body);
        let witness = locals.iter().fold(meaning.abstract_atoms(locals).substitute(unit), abstracted);
        self.refinement.witnesses.insert_mut(variable, witness);
        Ok(Some(Term::apply(Term::atom(variable), locals.iter().copied().map(Term::atom))))
    }

    /// Makes the variable ignore each leaf of its arguments that is not kept. False if its type does not allow that.
    pub(super) fn prune(&mut self, variable: Atom, kept: &[bool]) -> Solving<bool> {
        let (arguments, classifier) = self.open_variable(variable)?;
        let locals = locals_of(&arguments);
        if locals.len() != kept.len() || !kept.contains(&false) {
            return Ok(false);
        }
        let locals: Vec<_> = locals.into_iter().zip(kept).filter(|(_, kept)| **kept).map(|(local, _)| local).collect();
        let Some(body) = self.invent(&locals, &classifier, &applied(variable, &arguments))? else { return Ok(false) };
        let definition = self.close_all(&arguments, body)?;
        Ok(self.define(variable, definition))
    }

    /// Replaces a variable whose result is a product by a pair of variables.
    pub(super) fn split(&mut self, variable: Atom) -> Solving<bool> {
        let (arguments, product) = self.open_variable(variable)?;
        let (locals, (domain, body)) = (locals_of(&arguments), self.terms().expect(Binder::Sigma, &product)?);
        let component = |side| Term::project(side, applied(variable, &arguments));
        let Some(first) = self.invent(&locals, &domain, &component(Side::First))? else { return Ok(false) };
        let Some(second) = self.invent(&locals, &body.instantiate(&first), &component(Side::Second))? else {
            return Ok(false);
        };
        let definition = self.close_all(&arguments, Term::pair(first, second))?;
        Ok(self.define(variable, definition))
    }
}
