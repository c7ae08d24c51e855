//! Coverage: every value that the solver cannot refute must match an arm.
//!
//! The value is split from left to right wherever some arm tests it, so the verdict does not depend on the order of
//! the arms. The constructors that no arm names share one case, which is taken apart only if no arm is left for it.
//! Before a case counts as missing, it is split wherever any arm tests it, so the order of the columns plays no part.

mod matrix;

use std::iter::empty;
use std::rc::Rc;

use rpds::List;
use rustc_hash::{FxHashMap, FxHashSet};

use self::matrix::{Head, Row, Shape, add_unsplit_tests, split};
use crate::environment::Environment;
use crate::error::{Problem, Result};
use crate::expression::Telescope;
use crate::formation::is_row;
use crate::limits::{COVERAGE_LIMIT, deep};
use crate::program::{Arm, Literal, Location, Part, Pattern};
use crate::refinement::nat_type;
use crate::signature::Role;
use crate::term::{Atom, Constant, Term};

/// How many missing cases an error lists.
const MISSING_SHOWN: usize = 12;

/// A part of the value. `place` is its position in [`Coverage::shapes`].
#[derive(Clone)]
struct Column {
    place: usize,
    ty: Term,
}

/// The columns that have been passed without being split.
#[derive(Clone, Default)]
struct Passed {
    /// No arm tests these.
    wildcards: List<Column>,
    /// Each of these has none of the heads that come with it.
    others: List<(Column, Rc<FxHashMap<Head, usize>>)>,
}

struct Coverage<'a> {
    arms: &'a [Arm],
    scrutinees: usize,
    exhaustive: bool,
    /// Which arms some value reaches. Without it, a case is dropped as soon as any arm covers it.
    reached: Option<Vec<bool>>,
    /// What the case in hand says of each part of the value.
    shapes: Vec<Option<Shape>>,
    missing: Vec<Vec<Pattern>>,
    work_left: u64,
}

/// Gives the redundant arms. The arms are well typed.
pub(crate) fn check_coverage(
    environment: &mut Environment,
    types: &[Term],
    arms: &[Arm],
    exhaustive: bool,
) -> Result<Vec<Location>> {
    let rows: Vec<_> = arms.iter().enumerate().map(|(position, arm)| Row::new(position, arm)).collect();
    let columns: List<_> = types.iter().cloned().enumerate().map(|(place, ty)| Column { place, ty }).collect();
    let mut attempt = |reached, work_left| {
        let (scrutinees, shapes) = (types.len(), vec![None; types.len()]);
        let mut coverage = Coverage { arms, scrutinees, exhaustive, reached, shapes, missing: Vec::new(), work_left };
        coverage.cover(environment, &rows, &columns, &Passed::default()).map(|()| coverage)
    };
    // Finding the redundant arms can take far longer than the verdict, and it is only for a warning.
    let coverage = match attempt(Some(vec![false; arms.len()]), COVERAGE_LIMIT / 8) {
        Err(error) if matches!(*error.problem, Problem::Limit) => attempt(None, COVERAGE_LIMIT)?,
        outcome => outcome?,
    };
    if !coverage.missing.is_empty() {
        return Err(Problem::NotExhaustive(coverage.missing).into());
    }
    let reached = coverage.reached.unwrap_or_default();
    Ok(arms.iter().zip(reached).filter(|(_, reached)| !reached).map(|(arm, _)| arm.location).collect())
}

impl Coverage<'_> {
    fn spend(&mut self, work: usize) -> Result<()> {
        self.work_left = self.work_left.checked_sub(work as u64).ok_or(Problem::Limit)?;
        Ok(())
    }

    fn cover(
        &mut self,
        environment: &mut Environment,
        mut rows: &[Row],
        columns: &List<Column>,
        passed: &Passed,
    ) -> Result<()> {
        self.spend(1 + rows.len() / 8)?;
        if self.missing.len() >= MISSING_SHOWN || (self.reached.is_none() && rows.iter().any(Row::matches_all)) {
            return Ok(());
        }
        while let [row @ Row { tests: 0, .. }, later @ ..] = rows {
            self.reached.iter_mut().for_each(|reached| reached[row.arm] = true);
            if !row.guarded {
                return Ok(());
            }
            rows = later;
        }
        let (Some(column), Some(rest), [_, ..]) = (columns.first(), columns.drop_first(), rows) else {
            return self.find_missing(environment, &passed.with_wildcards(columns.iter()));
        };
        let split = split(rows);
        for (head, group) in &split.groups {
            self.within(environment, column, head, |this, environment, fields| {
                let rows: Vec<_> = group.iter().filter_map(|row| row.specialized(fields.len())).collect();
                let columns = fields.into_iter().rfold(rest.clone(), |columns, field| columns.push_front(field));
                this.cover(environment, &rows, &columns, passed)
            })?;
        }
        let mut passed = passed.clone();
        if split.heads.is_empty() {
            passed.wildcards.push_front_mut(column.clone());
        } else if self.has_other_head(environment, column, &split.heads)? {
            passed.others.push_front_mut((column.clone(), Rc::new(split.heads)));
        } else {
            return Ok(());
        }
        let rows: Vec<_> = split.default.iter().filter_map(|row| row.specialized(0)).collect();
        deep(|| self.cover(environment, &rows, &rest, &passed))
    }

    /// Supposes that the column has this head, and runs `inside` on its fields. False if that is refuted.
    fn within(
        &mut self,
        environment: &mut Environment,
        column: &Column,
        head: &Head,
        inside: impl FnOnce(&mut Self, &mut Environment, Vec<Column>) -> Result<()>,
    ) -> Result<bool> {
        self.spend(1)?;
        environment.scoped(|environment| {
            let Some(parts) = open_head(environment, &column.ty, head)? else { return Ok(false) };
            let (first, mut fields) = (self.shapes.len(), Vec::new());
            let place_part = |part| match part {
                Part::Static(atom) => Part::Static(atom),
                Part::Value(ty) => {
                    fields.push(Column { place: first + fields.len(), ty });
                    Part::Value(first + fields.len() - 1)
                }
            };
            self.shapes[column.place] = Some((head.clone(), parts.into_iter().map(place_part).collect()));
            self.shapes.resize(first + fields.len(), None);
            inside(self, environment, fields)?;
            self.shapes.truncate(first);
            self.shapes[column.place] = None;
            Ok(true)
        })
    }

    /// Whether the column may hold a value with none of these heads.
    fn has_other_head(
        &mut self,
        environment: &mut Environment,
        column: &Column,
        heads: &FxHashMap<Head, usize>,
    ) -> Result<bool> {
        let Some(others) = other_constructors(environment, &column.ty, heads)? else {
            for head in heads.keys() {
                match head {
                    Head::Tuple => return Ok(false),
                    Head::Literal(Literal::Char(_)) => return Ok(heads.len() < 256),
                    Head::Literal(Literal::Nat(n)) if environment.terms().equal(&column.ty, &nat_type(*n))? => {
                        return Ok(false);
                    }
                    _ => {}
                }
            }
            return Ok(true);
        };
        for constructor in others {
            if self.within(environment, column, &Head::Constructor(constructor), |_, _, _| Ok(()))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// No arm is left, so every value that the case in hand allows is missing.
    fn find_missing(&mut self, environment: &mut Environment, passed: &Passed) -> Result<()> {
        if !self.exhaustive || self.missing.len() >= MISSING_SHOWN {
            return Ok(());
        }
        if self.has_empty_column(environment, passed)? {
            return Ok(());
        }
        let mut rest = passed.clone();
        for (column, heads) in &passed.others {
            rest.others.drop_first_mut();
            let Some(others) = other_constructors(environment, &column.ty, heads)? else { continue };
            for constructor in others {
                self.within(environment, column, &Head::Constructor(constructor), |this, environment, fields| {
                    this.find_missing(environment, &rest.with_wildcards(fields.iter()))
                })?;
            }
            return Ok(());
        }
        if !self.is_refuted_inside(environment, passed)? {
            self.missing.push((0..self.scrutinees).map(|place| self.pattern(place)).collect());
        }
        Ok(())
    }

    fn has_empty_column(&mut self, environment: &mut Environment, passed: &Passed) -> Result<bool> {
        let mut seen = FxHashSet::default();
        for column in &passed.wildcards {
            if self.is_empty(environment, column, &mut seen)? {
                return Ok(true);
            }
        }
        for (column, heads) in &passed.others {
            if !self.has_other_head(environment, column, heads)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Splits a wildcard that some arm tests, and says whether every case that this gives is refuted.
    fn is_refuted_inside(&mut self, environment: &mut Environment, passed: &Passed) -> Result<bool> {
        self.spend(1 + self.arms.len() / 8)?;
        let mut tested = FxHashSet::default();
        for (place, pattern) in self.arms.iter().flat_map(|arm| arm.patterns.iter().enumerate()) {
            add_unsplit_tests(&self.shapes, place, pattern, &mut tested);
        }
        let Some(column) = passed.wildcards.iter().find(|it| tested.contains(&it.place)) else { return Ok(false) };
        let wildcards = passed.wildcards.iter().filter(|other| other.place != column.place).cloned().collect();
        let rest = Passed { wildcards, others: passed.others.clone() };
        let heads: Vec<Head> = match other_constructors(environment, &column.ty, &FxHashMap::default())? {
            Some(constructors) => constructors.map(Head::Constructor).collect(),
            None if is_row(&environment.terms().whnf(&column.ty)?) => vec![Head::Tuple],
            None => return deep(|| self.is_refuted_inside(environment, &rest)),
        };
        let mut is_refuted = true;
        for head in &heads {
            self.within(environment, column, head, |this, environment, fields| {
                let passed = rest.with_wildcards(fields.iter());
                is_refuted = this.has_empty_column(environment, &passed)?
                    || deep(|| this.is_refuted_inside(environment, &passed))?;
                Ok(())
            })?;
            if !is_refuted {
                break;
            }
        }
        Ok(is_refuted)
    }

    /// Whether a wildcard, or a component of it, is of a datatype all of whose constructors are refuted.
    fn is_empty(&mut self, environment: &mut Environment, column: &Column, seen: &mut FxHashSet<Term>) -> Result<bool> {
        let ty = environment.terms().whnf(&column.ty)?;
        if !seen.insert(ty.clone()) {
            return Ok(false);
        }
        if !is_row(&ty) {
            return Ok(!self.has_other_head(environment, column, &FxHashMap::default())?);
        }
        let mut is_empty = false;
        self.within(environment, column, &Head::Tuple, |this, environment, fields| {
            for field in &fields {
                is_empty = is_empty || this.is_empty(environment, field, seen)?;
            }
            Ok(())
        })?;
        Ok(is_empty)
    }

    fn pattern(&self, place: usize) -> Pattern {
        let Some((head, parts)) = &self.shapes[place] else { return Pattern::Wildcard };
        let parts = parts.iter().map(|part| match part {
            Part::Static(atom) => Part::Static(*atom),
            Part::Value(place) => Part::Value(deep(|| self.pattern(*place))),
        });
        match head {
            Head::Tuple => Pattern::Tuple(parts.collect()),
            Head::Constructor(constructor) => Pattern::Construct(*constructor, parts.collect()),
            Head::Literal(literal) => Pattern::Literal(literal.clone()),
        }
    }
}

impl Passed {
    fn with_wildcards<'c>(&self, columns: impl Iterator<Item = &'c Column>) -> Passed {
        let mut passed = self.clone();
        columns.for_each(|column| passed.wildcards.push_front_mut(column.clone()));
        passed
    }
}

/// The constructors that are not among `heads`. `None` if the type is no datatype or shape, or the heads are literals.
fn other_constructors<'a, 'h>(
    environment: &mut Environment<'a>,
    ty: &Term,
    heads: &'h FxHashMap<Head, usize>,
) -> Result<Option<impl Iterator<Item = Constant> + use<'a, 'h>>> {
    let (signature, ty) = (environment.signature, environment.terms().whnf(ty)?);
    let role = ty.spine().0.as_constant().and_then(|datatype| signature.get(datatype)).map(|entry| &entry.role);
    let constructors = match role {
        _ if matches!(heads.keys().next(), Some(Head::Literal(_))) => None,
        Some(Role::Datatype { constructors }) => Some(&constructors[..]),
        _ => environment.shape_constructors(&ty).ok(),
    };
    Ok(constructors.map(|all| all.iter().copied().filter(|other| !heads.contains_key(&Head::Constructor(*other)))))
}

/// Binds the static parts of a value of this type and head, and refines by it. `None` if that is refuted.
fn open_head(environment: &mut Environment, ty: &Term, head: &Head) -> Result<Option<Vec<Part<Atom, Term>>>> {
    let (reduced, mut parts, mut atoms) = (environment.terms().whnf(ty)?, Vec::new(), Vec::new());
    let mut telescope = match head {
        Head::Literal(literal) => return Ok(environment.match_literal(literal, ty, &mut empty())?.then_some(parts)),
        Head::Tuple => Telescope::of_row(&reduced, environment.lemma.is_some())?,
        Head::Constructor(constructor) => Telescope::of_constructor(environment, *constructor)?,
    };
    while let Some(part) = telescope.next_part() {
        parts.push(match part {
            Part::Static(classifier) => {
                let atom = environment.bind_reserved(classifier)?;
                telescope.statics.push(Term::atom(atom));
                atoms.push(atom);
                Part::Static(atom)
            }
            Part::Value(ty) => Part::Value(ty),
        });
    }
    let Head::Constructor(constructor) = head else { return Ok(Some(parts)) };
    let possible = environment.refine(&mut empty(), |refinement, scope, fresh| {
        refinement.match_constructor(scope, *constructor, &atoms, &reduced, fresh)
    })?;
    Ok(possible.then_some(parts))
}
