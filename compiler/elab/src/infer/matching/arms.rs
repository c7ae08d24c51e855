//! One row of a match: its patterns, what they teach, and its body.

use std::rc::Rc;

use lfml_kernel::program::{self as core, Arm, Expr};
use lfml_kernel::term::{Atom, Term};
use lfml_syntax::Name;
use lfml_syntax::ml::{Pattern, PatternForm};

use super::alternatives::Sides;
use super::indices::IndexTest;
use super::{Body, Column, Row};
use crate::errors::{Repetition, Warning};
use crate::infer::{Inference, Reported};
use crate::scope::Kept;
use crate::syntax::{NOWHERE, abandoned, bind};
use crate::tables::Construct;

/// Why a pattern has no arm.
pub(super) enum Stop {
    Refuted,
    Failed,
    /// It can be read once one of these is solved.
    Waits(Vec<Atom>),
}

impl From<Reported> for Stop {
    fn from(_: Reported) -> Stop {
        Stop::Failed
    }
}

pub(super) type Matched<T> = Result<T, Stop>;

#[derive(Default)]
pub(super) struct ArmDraft<'a> {
    pub sides: Sides<'a>,
    /// For a row with or-patterns, the variables as their first sides bind them.
    pub names: Rc<[Name]>,
    /// Whether a pattern stops at an unknown that it would have to guess at, or to freeze.
    pub may_wait: bool,
    pub invented: Vec<Atom>,
    /// Patterns for singletons. A later pattern may ask for one, so they are put in place when the arm is complete.
    pub tests: Vec<(Kept, core::Pattern)>,
    /// Index patterns that a later pattern may still justify.
    pub deferred: Vec<IndexTest>,
    pub guards: Vec<(Expr, core::Pattern)>,
}

/// An arm, and the tests that it makes on singletons from outside the match.
#[derive(Clone)]
pub(super) struct DraftedArm {
    pub arm: Arm,
    pub outer_tests: Vec<(Kept, core::Pattern)>,
}

impl<'a> Inference<'a> {
    /// A row that is refuted or rejected has no arm. The error is the unknowns that the row waits for.
    pub(super) fn arm(
        &mut self,
        columns: &[Column],
        row: &Row<'a>,
        expected: &Term,
        may_wait: bool,
    ) -> Result<Option<DraftedArm>, Vec<Atom>> {
        self.deeper(|this| {
            this.locals.extent = row.span;
            let (start, mut draft, names) = (this.mark(), row.draft(may_wait), row.variables());
            // Where a warning would point. With several choices of sides, no one of them is to blame.
            let blamed =
                if row.sides.is_empty() { Some(row.pattern_span()) } else { row.sides.only().map(|side| side.span) };
            let blamed = blamed.filter(|_| !this.locals.is_repeated);
            this.locals.is_repeated |= !row.sides.is_empty();
            // The row is checked all the same.
            let _ = this.require_distinct(&names, Repetition::InPattern);
            // If a side of an or-pattern lacks a variable, using that is no new error.
            draft.names.iter().for_each(|name| this.locals.values.insert_mut(name.text.clone(), None));
            match this.match_row(columns, row, &mut draft) {
                Ok(mut patterns) => {
                    let ArmDraft { invented, mut tests, guards, .. } = draft;
                    patterns.iter_mut().for_each(|pattern| place_tests(pattern, &mut tests));
                    let mut outer_tests = Vec::new();
                    while !tests.is_empty() {
                        let (kept, mut test) = tests.remove(0);
                        place_tests(&mut test, &mut tests);
                        outer_tests.push((kept, test));
                    }
                    let location = blamed.map_or(NOWHERE, |span| this.tables.locate(span));
                    let body = this.body(&row.body, expected);
                    let arm = Arm { location, patterns, guards, invented, witnesses: Vec::new(), body };
                    Ok(Some(DraftedArm { arm, outer_tests }))
                }
                Err(Stop::Refuted) => {
                    blamed.into_iter().for_each(|span| this.report(span, Warning::RefutedCase));
                    Ok(None)
                }
                Err(Stop::Failed) => {
                    this.locals.follows_error = true;
                    names.iter().for_each(|name| this.bind_value(name, None));
                    this.body(&row.body, expected);
                    Ok(None)
                }
                Err(Stop::Waits(blockers)) => {
                    let numbers = this.draft.agenda.matched_numbers.clone();
                    this.rollback_code(&start);
                    this.draft.agenda.matched_numbers = numbers;
                    Err(blockers)
                }
            }
        })
    }

    /// Reads a row's patterns only for what they say about the types of the columns.
    pub(super) fn learn_from(&mut self, columns: &[Column], row: &Row) {
        let start = self.mark();
        let _ = self.deeper(|this| this.match_row(columns, row, &mut row.draft(true)));
        self.rollback_code(&start);
    }

    fn match_row(&mut self, columns: &[Column], row: &Row, draft: &mut ArmDraft) -> Matched<Vec<core::Pattern>> {
        let mut patterns = Vec::new();
        if self.locals.is_in_lemma {
            self.locals.kept = Default::default();
        }
        for (column, pattern) in columns.iter().zip(&row.patterns) {
            if let Some(ty) = self.column_shape(column) {
                let variable = self.tables.fresh_variable();
                self.locals.kept.push_front_mut(Kept { variable, ty });
                patterns.push(bind(variable));
            }
            match (column, *pattern) {
                (Column::Index(index, classifier), pattern) => self.index_pattern(pattern, index, classifier, draft)?,
                (
                    Column::Value(Expr::Variable(variable), ty),
                    Some(Pattern { form: PatternForm::Variable(text), span }),
                ) => {
                    self.bind_in_pattern(&Name { text: text.clone(), span: *span }, *variable, ty, draft);
                    patterns.push(core::Pattern::Wildcard);
                }
                (Column::Value(_, ty), pattern) => patterns.push(self.optional_pattern(pattern, ty, draft)?),
            }
        }
        self.finish_index_tests(draft)?;
        Ok(patterns)
    }

    fn body(&mut self, body: &Body<'a>, expected: &Term) -> Expr {
        match body {
            Body::Expression(expression) => self.check(expression, expected),
            Body::Block(locals, body) => self.block(locals, body, expected),
            Body::Function(rest) => {
                let function = self.function(&[*rest], expected, &[], Construct::Lambda, rest.span);
                function.unwrap_or_else(|_| abandoned(expected))
            }
            Body::Variables(variables) => self.tuple_of_variables(variables, expected),
        }
    }
}

impl<'a> Row<'a> {
    fn draft(&self, may_wait: bool) -> ArmDraft<'a> {
        let (sides, names) = (self.sides.clone(), self.names.clone().unwrap_or_default());
        ArmDraft { may_wait, sides, names, ..ArmDraft::default() }
    }
}

impl DraftedArm {
    pub fn with_columns(self, kept: &[Kept]) -> Arm {
        let DraftedArm { mut arm, outer_tests } = self;
        let test = |kept: &Kept| outer_tests.iter().find(|(tested, _)| tested.variable == kept.variable);
        arm.patterns
            .splice(..0, kept.iter().map(|kept| test(kept).map_or(core::Pattern::Wildcard, |(_, test)| test.clone())));
        arm
    }
}

/// Moves each test to where `pattern` binds its singleton.
fn place_tests(pattern: &mut core::Pattern, tests: &mut Vec<(Kept, core::Pattern)>) {
    if tests.is_empty() {
        return;
    }
    lfml_kernel::limits::deep(|| match pattern {
        core::Pattern::Bind(variable, inner) => {
            if let Some(position) = tests.iter().position(|(kept, _)| kept.variable == *variable) {
                **inner = tests.remove(position).1;
            }
            place_tests(inner, tests);
        }
        core::Pattern::Tuple(parts) | core::Pattern::Construct(_, parts) => {
            for part in parts {
                if let core::Part::Value(inner) = part {
                    place_tests(inner, tests);
                }
            }
        }
        core::Pattern::Wildcard | core::Pattern::Literal(_) => {}
    });
}
