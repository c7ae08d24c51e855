//! Matches: columns of scrutinees against rows of patterns. The kernel decides coverage.
//!
//! A row waits if its patterns depend on a type or an index that is still unknown, and the later rows wait with it.

mod alternatives;
mod arms;
mod constructors;
mod indices;
mod patterns;
mod shapes;

use std::collections::VecDeque;
use std::rc::Rc;

use lfml_kernel::builtin::{EXN, NAT_TYPE};
use lfml_kernel::program::{self as core, Arm, Expr};
use lfml_kernel::term::{Atom, Term};
use lfml_syntax::ml::{Branch, Expression, ExpressionForm, Local, Pattern, PatternForm};
use lfml_syntax::{Name, Span};

use self::alternatives::Sides;
use self::arms::DraftedArm;
use super::expressions::Clause;
use super::types::Unknown;
use super::waiting::{Decision, Work};
use super::{Inference, Reported};
use crate::scope::Kept;
use crate::syntax::{abandoned, let_in, tuple};
use crate::tables::{ColumnShape, Construct, MatchShape};

/// What a match examines.
#[derive(Clone, Debug)]
pub enum Column {
    /// A value and its type.
    Value(Expr, Term),
    /// An index and its classifier.
    Index(Term, Term),
}

#[derive(Clone)]
pub struct Row<'a> {
    /// One for each column; `None` matches anything.
    patterns: Vec<Option<&'a Pattern>>,
    /// The patterns and the body.
    span: Span,
    body: Body<'a>,
    sides: Sides<'a>,
    /// Once sides have been chosen: the variables, as the first sides bind them.
    names: Option<Rc<[Name]>>,
}

/// What is checked in the scope of a row's patterns.
#[derive(Clone)]
pub enum Body<'a> {
    Expression(&'a Expression),
    /// The rest of a `let`.
    Block(&'a [Local], &'a Expression),
    /// The later parameters of a clause, with its body.
    Function(Clause<'a>),
    /// The tuple of a top-level pattern's variables.
    Variables(Rc<[(Name, Term)]>),
}

impl<'a> Row<'a> {
    pub fn new(patterns: impl IntoIterator<Item = &'a Pattern>, span: Span, body: Body<'a>) -> Row<'a> {
        Row { patterns: patterns.into_iter().map(Some).collect(), span, body, sides: Sides::default(), names: None }
    }

    /// A row that matches any one value.
    pub fn otherwise(span: Span, body: Body<'a>) -> Row<'a> {
        Row { patterns: vec![None], ..Row::new([], span, body) }
    }

    fn of(Branch { pattern, body, span }: &'a Branch) -> Row<'a> {
        Row::new([pattern], *span, Body::Expression(body))
    }

    /// The row with a pattern for each component in place of its one pattern for a tuple, if that can be.
    fn split(&self, width: usize) -> Option<Row<'a>> {
        let patterns = match self.patterns[0].map(|pattern| &pattern.form) {
            None | Some(PatternForm::Wildcard) => vec![None; width],
            Some(PatternForm::Tuple(parts)) if parts.len() == width => {
                parts.iter().map(|it| Some(self.sides.resolve(it))).collect()
            }
            _ => return None,
        };
        Some(Row { patterns, ..self.clone() })
    }

    fn variables(&self) -> Vec<Name> {
        let written = || self.patterns.iter().flatten().flat_map(|pattern| pattern.variables()).collect();
        self.names.as_deref().map_or_else(written, <[_]>::to_vec)
    }

    fn pattern_span(&self) -> Span {
        self.patterns.iter().flatten().map(|pattern| pattern.span).reduce(Span::to).unwrap_or(self.span)
    }
}

/// A match whose rows are being checked.
#[derive(Clone)]
pub struct Match<'a> {
    columns: Vec<Column>,
    rows: Rc<[Row<'a>]>,
    /// The numbers of the rows that are still to be checked.
    pending: VecDeque<usize>,
    /// So many at the back of those have been put off once.
    put_off: usize,
    has_looked_ahead: bool,
    /// Each with the number of its row.
    arms: Vec<(usize, DraftedArm)>,
    expected: Term,
    construct: Construct,
    span: Span,
}

impl Match<'_> {
    pub fn column_types(&self) -> impl Iterator<Item = &Term> {
        self.columns.iter().map(|(Column::Value(_, ty) | Column::Index(ty, _))| ty)
    }

    pub fn waiting_row(&self) -> Span {
        self.pending.front().map_or(self.span, |number| self.rows[*number].span)
    }

    /// Whether anything could go before the row that waits: a later row, or if it `has_company`, another task.
    pub fn may_put_off(&self, has_company: bool) -> bool {
        self.pending.len() > self.put_off && (has_company || self.pending.len() > 1)
    }
}

impl<'a> Inference<'a> {
    pub fn case(&mut self, scrutinee: &'a Expression, branches: &'a [Branch], expected: &Term, span: Span) -> Expr {
        let head = Span { end: scrutinee.span.end, ..span };
        self.match_expression(scrutinee, branches.iter().map(Row::of).collect(), expected, (Construct::Case, head))
    }

    /// Each row has one pattern. A tuple that is written out and taken apart at once gives a column for each component.
    pub fn match_expression(
        &mut self,
        scrutinee: &'a Expression,
        rows: Vec<Row<'a>>,
        expected: &Term,
        construct: (Construct, Span),
    ) -> Expr {
        let rows = self.expand_alternatives(rows);
        let (scrutinees, rows): (&[Expression], Vec<Row>) = match &scrutinee.form {
            ExpressionForm::Tuple(parts)
                if !parts.is_empty()
                    && let Some(rows) = rows.iter().map(|row| row.split(parts.len())).collect() =>
            {
                (parts, rows)
            }
            _ => (std::slice::from_ref(scrutinee), rows),
        };
        let failures = self.draft.failures;
        let columns = scrutinees.iter().enumerate().map(|(position, scrutinee)| {
            self.column(scrutinee, rows.iter().filter_map(|row| row.patterns[position]).collect())
        });
        let columns: Vec<Column> = columns.collect();
        // An index stays in the core as a proof, so that the kernel checks it even if no branch uses it.
        let proofs = columns.iter().filter_map(|column| match column {
            Column::Index(index, classifier) => Some((Term::proof(classifier.clone()), index.clone())),
            Column::Value(..) => None,
        });
        let proofs: Vec<_> = proofs.collect();
        let case = self.scoped(|this| {
            this.locals.follows_error |= this.draft.failures > failures;
            this.cases(columns, rows, expected, construct)
        });
        proofs.into_iter().fold(case, |rest, (ty, index)| {
            let proof = Expr::Tuple { ty: ty.clone(), parts: vec![core::Part::Static(index)] };
            let_in(self.tables.fresh_variable(), ty, proof, rest)
        })
    }

    fn column(&mut self, scrutinee: &'a Expression, patterns: Vec<&Pattern>) -> Column {
        let all = |test: fn(&PatternForm) -> bool| patterns.iter().all(|pattern| test(&pattern.form));
        let ty = self.fresh_type(scrutinee.span);
        match &scrutinee.form {
            ExpressionForm::Bracket(text)
                if all(|form| matches!(form, PatternForm::Bracket(_) | PatternForm::Wildcard)) =>
            {
                match self.infer_lf(text, &mut self.free(Unknown::Error)) {
                    Ok((index, classifier)) => Column::Index(index, classifier),
                    Err(Reported) => Column::Value(abandoned(&ty), ty),
                }
            }
            _ if all(|form| matches!(form, PatternForm::Variable(_) | PatternForm::Annotated(..)))
                && !patterns.is_empty() =>
            {
                let value = self.check_now(scrutinee, &ty);
                self.keep_written_foralls(&ty);
                Column::Value(value, ty)
            }
            _ => Column::Value(self.check_monomorphic(scrutinee, &ty), ty),
        }
    }

    pub fn cases(
        &mut self,
        columns: Vec<Column>,
        rows: Vec<Row<'a>>,
        expected: &Term,
        (construct, span): (Construct, Span),
    ) -> Expr {
        let rows = self.expand_alternatives(rows);
        let (pending, rows, expected, arms) = ((0..rows.len()).collect(), rows.into(), expected.clone(), Vec::new());
        let matching =
            Match { columns, rows, pending, put_off: 0, has_looked_ahead: false, arms, expected, construct, span };
        self.resume_match(matching, None)
    }

    /// The decision is about the first of the pending rows.
    pub(super) fn resume_match(&mut self, mut matching: Match<'a>, decision: Option<Decision>) -> Expr {
        if decision == Some(Decision::PutOff) {
            matching.pending.rotate_left(1);
            matching.put_off += 1;
        }
        let mut may_wait = decision != Some(Decision::Plain);
        while let Some(&number) = matching.pending.front() {
            if may_wait {
                self.wake();
            }
            match self.arm(&matching.columns, &matching.rows[number], &matching.expected, may_wait) {
                Ok(arm) => {
                    matching.arms.extend(arm.map(|arm| (number, arm)));
                    matching.pending.pop_front();
                }
                Err(_) if !std::mem::replace(&mut matching.has_looked_ahead, true) => self.look_for_numbers(&matching),
                Err(blockers) => return self.wait_to_match(matching, blockers),
            }
            may_wait = true;
        }
        self.assemble_match(matching)
    }

    /// The `0` in `taut 0 f | taut (Succ k) f` is a `Nat`, as only the later row shows.
    fn look_for_numbers(&mut self, matching: &Match) {
        let is_of_nat = |this: &Self, pattern: &Pattern| match &pattern.form {
            PatternForm::Constructor(path, _) => {
                let constructor = this.module.names.constructors.get(&path.name.text).copied().flatten();
                constructor.and_then(|constructor| this.space.datatype_of(constructor)) == Some(NAT_TYPE)
            }
            _ => false,
        };
        for row in matching.pending.iter().skip(1).map(|number| &matching.rows[*number]) {
            if row.patterns.iter().flatten().flat_map(|pattern| pattern.all()).any(|pattern| is_of_nat(self, pattern)) {
                self.learn_from(&matching.columns, row);
            }
        }
    }

    fn wait_to_match(&mut self, mut matching: Match<'a>, blockers: Vec<Atom>) -> Expr {
        let values = matching
            .columns
            .iter_mut()
            .filter_map(|it| if let Column::Value(value, _) = it { Some(value) } else { None });
        for code in values.chain(matching.arms.iter_mut().map(|(_, drafted)| &mut drafted.arm.body)) {
            *code = self.stash(std::mem::replace(code, tuple(Term::end(), [])));
        }
        let (expected, span) = (matching.expected.clone(), matching.span);
        self.wait(Work::Match(matching), blockers, &expected, span)
    }

    fn assemble_match(&mut self, Match { columns, rows, mut arms, expected, construct, span, .. }: Match) -> Expr {
        arms.sort_by_key(|(number, _)| *number);
        let mut kept: Vec<Kept> =
            arms.iter().flat_map(|(_, arm)| &arm.outer_tests).map(|(kept, _)| kept.clone()).collect();
        kept.sort_by_key(|kept| kept.variable);
        kept.dedup_by_key(|kept| kept.variable);
        let mut scrutinees: Vec<Expr> = kept.iter().map(|kept| Expr::Variable(kept.variable)).collect();
        let mut shapes = Vec::new();
        for column in columns {
            let shape = self.column_shape(&column);
            shapes.push(match column {
                Column::Index(index, _) if let Some(ty) = shape => {
                    scrutinees.push(Expr::Inspect(index));
                    ColumnShape::Object(ty)
                }
                Column::Index(index, _) => ColumnShape::Index(self.kept_variable(&index).map(|kept| kept.variable)),
                Column::Value(value, ty) => {
                    scrutinees.push(value);
                    ColumnShape::Value(ty)
                }
            });
        }
        let mut arms: Vec<Arm> = arms.into_iter().map(|(_, drafted)| drafted.with_columns(&kept)).collect();
        if let [only] = &mut arms[..]
            && only.guards.is_empty()
            && only.patterns.iter().all(|pattern| matches!(pattern, core::Pattern::Wildcard))
            && scrutinees.iter().all(|scrutinee| matches!(scrutinee, Expr::Variable(_)))
        {
            return std::mem::replace(&mut only.body, tuple(Term::end(), []));
        }
        let (location, last_row) = (self.tables.locate(span), rows.last().map(|row| row.span));
        let survivors = match &shapes[..] {
            [ColumnShape::Value(ty) | ColumnShape::Object(ty)] if rows.is_empty() => {
                self.require_inspectable(ty, span);
                self.survivors(ty, span)
            }
            _ => Vec::new(),
        };
        self.tables.matches.insert(location, MatchShape { construct, kept, columns: shapes, survivors, last_row });
        Expr::At(location, Expr::Case { scrutinees, ty: expected, arms }.into())
    }

    /// The payload of an exception has a closed type, so a handler never waits.
    pub fn handlers(&mut self, branches: &'a [Branch], expected: &Term) -> Vec<Arm> {
        let exception = Term::constant(EXN);
        let column = [Column::Value(abandoned(&exception), exception)];
        let rows = self.expand_alternatives(branches.iter().map(Row::of).collect());
        let handler = |row| {
            let DraftedArm { mut arm, outer_tests } = self.arm(&column, row, expected, false).ok()??;
            arm.guards.splice(..0, outer_tests.into_iter().map(|(kept, test)| (Expr::Variable(kept.variable), test)));
            Some(arm)
        };
        rows.iter().filter_map(handler).collect()
    }
}
