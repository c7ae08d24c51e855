//! How the arguments of a recursive call compare with the parameters of the lemma that makes it.
//!
//! A *place* is an object among a lemma's parameters: an index, or a static part of a tuple at any depth. Its size is
//! the number of constants in its normal form.

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use rpds::{List, RedBlackTreeMap};
use rustc_hash::FxHashSet;

use super::descent::{Path, require_descent};
use super::is_lemma;
use crate::context::Context;
use crate::environment::Environment;
use crate::error::{Result, require};
use crate::expression::unmarked;
use crate::limits::{PARTS_COMPARED, deep};
use crate::program::{Binding, Expr, Location, Part, Pattern, Variable};
use crate::term::{Atom, Binder, Form, Term};

/// What is known of a value or of an index, without running anything.
#[derive(Clone, Default)]
pub(crate) enum Known {
    #[default]
    Nothing,
    Place(usize),
    Object(Term),
    Tuple(Rc<[Known]>),
}

/// A lemma whose group is being defined.
struct Member {
    variable: Variable,
    /// The first variable of its group.
    group: Variable,
    parameters: Vec<Known>,
    places: Range<usize>,
}

/// What is known of sizes at a point inside a lemma.
#[derive(Clone, Default)]
pub(crate) struct Sizes {
    members: RedBlackTreeMap<Variable, Rc<Member>>,
    /// The members whose bodies this point is in.
    callers: List<Rc<Member>>,
    variables: RedBlackTreeMap<Variable, Known>,
    /// Each atom is the place or the object before it, or if the flag is set, a proper part of that.
    atoms: List<(Known, Atom, bool)>,
}

impl Sizes {
    pub fn bind(&mut self, variable: Variable, known: Known) {
        self.variables.insert_mut(variable, known);
    }

    /// The pattern is well typed, and has matched a value of which this is known.
    pub fn learn(&mut self, pattern: &Pattern, known: &Known) {
        let (parts, components) = match (pattern, known) {
            (Pattern::Bind(variable, inner), _) => {
                self.bind(*variable, known.clone());
                return deep(|| self.learn(inner, known));
            }
            (Pattern::Tuple(parts), Known::Tuple(components)) => (parts, &components[..]),
            (Pattern::Tuple(parts) | Pattern::Construct(_, parts), _) => (parts, &[][..]),
            _ => return,
        };
        let (mut components, mut latest) = (components.iter().cloned(), None);
        for part in parts {
            match part {
                Part::Static(atom) => {
                    let is_argument = matches!(pattern, Pattern::Construct(..));
                    let whole = if is_argument { known.clone() } else { components.next().unwrap_or_default() };
                    self.atoms.push_front_mut((whole, *atom, is_argument));
                    latest = Some(Known::Object(Term::atom(*atom)));
                }
                // The field after a static part is its shape.
                Part::Value(inner) => {
                    let field = latest.take().or_else(|| components.next()).unwrap_or_default();
                    deep(|| self.learn(inner, &field));
                }
            }
        }
    }

    fn name_parameters(&mut self, mut value: &Expr, parameters: &[Known]) {
        for known in parameters {
            while let Expr::At(_, inner) | Expr::Lemma(inner) = value {
                value = inner;
            }
            match value {
                Expr::Lambda { parameter, .. } => self.bind(*parameter, known.clone()),
                Expr::IndexLambda { atom, .. } | Expr::Generalize { atom, .. } => {
                    self.atoms.push_front_mut((known.clone(), *atom, false));
                }
                _ => return,
            }
            if let Expr::Lambda { body, .. } | Expr::IndexLambda { body, .. } | Expr::Generalize { body, .. } = value {
                value = body;
            }
        }
    }

    fn names_of(&self, place: usize) -> impl Iterator<Item = Term> {
        let names = self.atoms.iter().filter(move |(known, ..)| matches!(known, Known::Place(it) if *it == place));
        names.map(|(_, atom, _)| Term::atom(*atom))
    }

    /// The objects that are no larger than a place, each with its type and with whether it is smaller.
    fn parts_of(&self, place: usize, terms: &mut Context) -> Result<Vec<(Term, Term, bool)>> {
        let mut pending: VecDeque<_> = self.names_of(place).map(|name| (name, false)).collect();
        let (mut seen, mut parts) = (FxHashSet::default(), Vec::new());
        while let Some((object, is_smaller)) = pending.pop_front().filter(|_| parts.len() < PARTS_COMPARED) {
            let (ty, object) = (terms.classifier_of(&object)?, terms.whnf(&object)?);
            if ty.kind_sort().is_some() || !seen.insert((object.clone(), is_smaller)) {
                continue;
            }
            match object.form() {
                Form::Pair(first, second) => pending.extend([first, second].map(|it| (it.clone(), is_smaller))),
                Form::Apply(head, arguments) if head.as_constant().is_some() => {
                    pending.extend(arguments.iter().map(|argument| (argument.clone(), true)));
                }
                _ => {}
            }
            // A match finds the parts of an object even when its equation is stuck.
            for (whole, atom, is_proper) in &self.atoms {
                if let Known::Object(whole) = whole
                    && terms.whnf(whole)? == object
                {
                    pending.push_back((Term::atom(*atom), is_smaller || *is_proper));
                }
            }
            parts.push((object, ty, is_smaller));
        }
        Ok(parts)
    }

    /// Whether an argument is smaller than the place that has these parts, if it is known to be no larger.
    fn compare(&self, argument: &Term, parts: &[(Term, Term, bool)], terms: &mut Context) -> Result<Option<bool>> {
        let (ty, mut verdict) = (terms.classifier_of(argument)?, None);
        if ty.kind_sort().is_some() {
            return Ok(None);
        }
        for (part, own, is_smaller) in parts {
            if verdict < Some(*is_smaller) && terms.equal(&ty, own)? && terms.equal(argument, part)? {
                verdict = Some(*is_smaller);
            }
        }
        match terms.whnf(argument)?.form() {
            Form::Project(_, pair) => Ok(verdict.max(deep(|| self.compare(pair, parts, terms))?)),
            _ => Ok(verdict),
        }
    }
}

/// Pairs each place of a parameter with what is known of the argument there.
fn align<'k>(parameter: &Known, argument: &'k Known, pairs: &mut Vec<(usize, &'k Known)>) {
    match (parameter, argument) {
        (Known::Place(place), _) => pairs.push((*place, argument)),
        (Known::Tuple(these), Known::Tuple(those)) => {
            these.iter().zip(those.iter()).for_each(|(this, that)| align(this, that, pairs));
        }
        _ => {}
    }
}

impl Environment<'_> {
    pub fn is_being_defined(&self, variable: Variable) -> bool {
        self.lemma.as_ref().is_some_and(|sizes| sizes.members.contains_key(&variable))
    }

    pub fn known(&self, expr: &Expr) -> Known {
        let part = |part: &Part<Term, Expr>| match part {
            Part::Static(index) => Known::Object(index.clone()),
            Part::Value(value) => deep(|| self.known(value)),
        };
        match (&self.lemma, unmarked(expr)) {
            (Some(sizes), Expr::Variable(variable)) => sizes.variables.get(variable).cloned().unwrap_or_default(),
            (Some(_), Expr::Tuple { parts, .. }) => Known::Tuple(parts.iter().map(part).collect()),
            (Some(_), Expr::Inspect(object)) => Known::Object(object.clone()),
            _ => Known::Nothing,
        }
    }

    /// The group's types are well formed, and its variables are in scope.
    pub fn define_lemmas(&mut self, group: &mut [Binding]) -> Result<()> {
        let mut members = Vec::new();
        for binding in group.iter() {
            require(is_lemma(&binding.value), "a lemma can be recursive only with other lemmas", None)?;
            let (first, parameters) = (self.places, self.parameters(&binding.ty)?);
            let (variable, group) = (binding.variable, group[0].variable);
            members.push(Rc::new(Member { variable, group, parameters, places: first..self.places }));
        }
        let (mut sizes, earlier) = (self.lemma.clone().unwrap_or_default(), self.calls.len());
        members.iter().for_each(|member| sizes.members.insert_mut(member.variable, member.clone()));
        for (binding, member) in group.iter_mut().zip(&members) {
            self.scoped(|inside| {
                let sizes = inside.lemma.insert(sizes.clone());
                sizes.callers.push_front_mut(member.clone());
                sizes.name_parameters(&binding.value, &member.parameters);
                inside.check(&mut binding.value, &binding.ty)
            })?;
        }
        let is_own = |call: &mut Path| sizes.members.get(&call.callee).is_some_and(|it| it.group == group[0].variable);
        require_descent(&self.calls.extract_if(earlier.., is_own).collect::<Vec<_>>())
    }

    /// Numbers the places in the type of a lemma, as far as [`PARTS_COMPARED`] reaches.
    fn parameters(&mut self, ty: &Term) -> Result<Vec<Known>> {
        let (mut rest, mut parameters, mut left) = (ty.clone(), Vec::new(), PARTS_COMPARED);
        while left > 0 {
            let reduced = self.terms().whnf(&rest)?;
            let reduced = self.terms().cited(&reduced).map_or(Ok(reduced), |function| self.terms().whnf(&function))?;
            let (parameter, later) = match reduced.form() {
                Form::Bind { binder: Binder::Forall | Binder::IndexFunction, body, .. } => (self.new_place(), body),
                Form::Arrow(domain, range) => (self.components(domain, &mut left)?, range),
                _ => break,
            };
            parameters.push(parameter);
            (rest, left) = (later.clone(), left.saturating_sub(1));
        }
        Ok(parameters)
    }

    fn components(&mut self, ty: &Term, left: &mut usize) -> Result<Known> {
        let (mut rest, mut components) = (self.terms().whnf(ty)?, Vec::new());
        while *left > 0 {
            *left -= 1;
            let (component, later) = match rest.form() {
                Form::Bind { binder: Binder::Exists, body, .. } => (self.new_place(), body),
                Form::Field(field, later) => (deep(|| self.components(field, left))?, later),
                _ => break,
            };
            components.push(component);
            rest = later.clone();
        }
        Ok(Known::Tuple(components.into()))
    }

    fn new_place(&mut self) -> Known {
        self.places += 1;
        Known::Place(self.places - 1)
    }

    /// The arguments are well typed. One that is missing may be of any size.
    pub(super) fn record_call(&mut self, callee: Variable, arguments: &[Known], location: Location) -> Result<()> {
        let sizes = self.lemma.clone().unwrap_or_default();
        let callee = &sizes.members[&callee];
        let caller = sizes.callers.iter().find(|caller| caller.group == callee.group).unwrap_or(callee);
        let (mut call, mut pairs) = (Path::new(caller.variable, callee.variable, location), Vec::new());
        callee
            .parameters
            .iter()
            .zip(arguments)
            .for_each(|(parameter, argument)| align(parameter, argument, &mut pairs));
        let mut terms = self.terms();
        for from in caller.places.clone() {
            let parts = sizes.parts_of(from, &mut terms)?;
            for (to, argument) in &pairs {
                let objects: Vec<Term> = match argument {
                    Known::Object(object) => vec![object.clone()],
                    Known::Place(place) => sizes.names_of(*place).collect(),
                    _ => Vec::new(),
                };
                let mut verdict = matches!(argument, Known::Place(place) if *place == from).then_some(false);
                for object in &objects {
                    verdict = verdict.max(sizes.compare(object, &parts, &mut terms)?);
                }
                call.steps.extend(verdict.map(|is_smaller| ((from, *to), is_smaller)));
            }
        }
        self.calls.push(call);
        Ok(())
    }
}
