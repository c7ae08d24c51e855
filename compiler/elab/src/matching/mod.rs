//! Matches: columns of scrutinees against rows of patterns. The kernel decides coverage.

mod constructors;
mod indices;
mod patterns;

use lfml_kernel::builtin::EXN;
use lfml_kernel::program::{self as core, Arm, Expr, Variable};
use lfml_kernel::term::{Atom, Constant, Term};
use lfml_syntax::ml::{Branch, Expression, ExpressionForm, Pattern, PatternForm};
use lfml_syntax::{Diagnostic, Span, Symbol};

use self::indices::IndexTest;
use crate::elaborator::{Elaborator, Reported};
use crate::scope::{Kept, ValueName};
use crate::syntax::{abandoned, let_in, repeated, tuple, variables_of};
use crate::types::Unknown;

/// What a match examines.
#[derive(Clone, Debug)]
pub enum Column {
    /// A value and its type.
    Value(Expr, Term),
    /// An index and its classifier.
    Index(Term, Term),
}

pub struct Row<'e> {
    /// One for each column; `None` matches anything.
    patterns: Vec<Option<&'e Pattern>>,
    /// The patterns and the body.
    span: Span,
}

impl<'e> Row<'e> {
    pub fn new(patterns: impl IntoIterator<Item = &'e Pattern>, span: Span) -> Row<'e> {
        Row { patterns: patterns.into_iter().map(Some).collect(), span }
    }

    fn pattern_span(&self) -> Span {
        self.patterns.iter().flatten().map(|pattern| pattern.span).reduce(Span::to).unwrap_or(self.span)
    }
}

/// The syntax that a match came from.
#[derive(Clone, Debug)]
pub enum Construct {
    Case,
    Val,
    Lambda,
    Clauses(Symbol),
}

/// What it takes to show a missing case in the user's syntax.
#[derive(Clone, Debug)]
pub struct MatchShape {
    pub construct: Construct,
    /// The singletons that the arms test. They come first among the scrutinees.
    pub kept: Vec<Kept>,
    pub columns: Vec<ColumnShape>,
    /// For a match without arms: each constructor that is not ruled out, with the equations that it is stuck on.
    pub survivors: Vec<(Constant, Vec<String>)>,
}

#[derive(Clone, Debug)]
pub enum ColumnShape {
    Value(Term),
    /// With the variable that holds its singleton, if it is kept.
    Index(Option<Variable>),
}

/// Why a pattern has no arm.
enum Stop {
    Refuted,
    Failed,
}

impl From<Reported> for Stop {
    fn from(_: Reported) -> Stop {
        Stop::Failed
    }
}

type Matched<T> = Result<T, Stop>;

#[derive(Default)]
struct ArmDraft {
    invented: Vec<Atom>,
    /// Patterns for singletons. A later pattern may ask for one, so they are put in place when the arm is complete.
    tests: Vec<(Kept, core::Pattern)>,
    /// Index patterns that a later pattern may still justify.
    deferred: Vec<IndexTest>,
    guards: Vec<(Expr, core::Pattern)>,
}

/// An arm, and the tests that it makes on singletons from outside the match.
struct DraftedArm {
    arm: Arm,
    outer_tests: Vec<(Kept, core::Pattern)>,
}

impl Elaborator<'_> {
    pub fn case(&mut self, scrutinee: &Expression, branches: &[Branch], expected: &Term, span: Span) -> Expr {
        let rows: Vec<_> =
            branches.iter().map(|branch| (Some(&branch.pattern), branch.pattern.span.to(branch.body.span))).collect();
        let head = Span { end: scrutinee.span.end, ..span };
        self.match_expression(scrutinee, &rows, expected, (Construct::Case, head), |this, row| {
            this.check(&branches[row].body, expected)
        })
    }

    /// A tuple that is written out and taken apart at once gives a column for each component.
    pub fn match_expression(
        &mut self,
        scrutinee: &Expression,
        rows: &[(Option<&Pattern>, Span)],
        expected: &Term,
        construct: (Construct, Span),
        body: impl FnMut(&mut Self, usize) -> Expr,
    ) -> Expr {
        let whole = || rows.iter().map(|(pattern, span)| Row { patterns: vec![*pattern], span: *span }).collect();
        let split = |width: usize| {
            let split_rows = rows.iter().map(|(pattern, span)| match pattern.map(|pattern| &pattern.form) {
                None | Some(PatternForm::Wildcard) => Some(Row { patterns: vec![None; width], span: *span }),
                Some(PatternForm::Tuple(parts)) if parts.len() == width => Some(Row::new(parts, *span)),
                _ => None,
            });
            split_rows.collect::<Option<Vec<_>>>()
        };
        let (scrutinees, rows): (&[Expression], Vec<Row>) = match &scrutinee.form {
            ExpressionForm::Tuple(parts)
                if !parts.is_empty()
                    && let Some(rows) = split(parts.len()) =>
            {
                (parts, rows)
            }
            _ => (std::slice::from_ref(scrutinee), whole()),
        };
        let start = self.mark();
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
            this.locals.tainted |= this.failed_since(&start);
            this.cases(columns, &rows, expected, construct, body)
        });
        proofs.into_iter().fold(case, |rest, (ty, index)| {
            let_in(self.fresh_variable(), ty.clone(), Expr::Tuple { ty, parts: vec![core::Part::Static(index)] }, rest)
        })
    }

    fn column(&mut self, scrutinee: &Expression, patterns: Vec<&Pattern>) -> Column {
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
                Column::Value(self.check(scrutinee, &ty), ty)
            }
            _ => Column::Value(self.check_monomorphic(scrutinee, &ty), ty),
        }
    }

    /// `body` elaborates the body of the row with the given number, in the scope of its patterns.
    pub fn cases(
        &mut self,
        columns: Vec<Column>,
        rows: &[Row],
        expected: &Term,
        (construct, span): (Construct, Span),
        mut body: impl FnMut(&mut Self, usize) -> Expr,
    ) -> Expr {
        let drafted =
            rows.iter().enumerate().filter_map(|(number, row)| self.arm(&columns, row, |this| body(this, number)));
        let drafted: Vec<DraftedArm> = drafted.collect();
        let mut kept: Vec<Kept> =
            drafted.iter().flat_map(|arm| &arm.outer_tests).map(|(kept, _)| kept.clone()).collect();
        kept.sort_by_key(|kept| kept.variable);
        kept.dedup_by_key(|kept| kept.variable);
        let mut scrutinees: Vec<Expr> = kept.iter().map(|kept| Expr::Variable(kept.variable)).collect();
        let mut shapes = Vec::new();
        for column in columns {
            shapes.push(match column {
                Column::Index(index, _) => ColumnShape::Index(self.kept_variable(&index).map(|kept| kept.variable)),
                Column::Value(value, ty) => {
                    scrutinees.push(value);
                    ColumnShape::Value(ty)
                }
            });
        }
        let mut arms: Vec<Arm> = drafted.into_iter().map(|drafted| drafted.with_columns(&kept)).collect();
        if let [only] = &mut arms[..]
            && only.guards.is_empty()
            && only.patterns.iter().all(|pattern| matches!(pattern, core::Pattern::Wildcard))
            && scrutinees.iter().all(|scrutinee| matches!(scrutinee, Expr::Variable(_)))
        {
            return std::mem::replace(&mut only.body, tuple(Term::end(), []));
        }
        let location = self.locate(span);
        let survivors = match &shapes[..] {
            [ColumnShape::Value(ty)] if rows.is_empty() => self.survivors(ty, span),
            _ => Vec::new(),
        };
        self.matches.insert(location, MatchShape { construct, kept, columns: shapes, survivors });
        Expr::At(location, Expr::Case { scrutinees, ty: expected.clone(), arms }.into())
    }

    pub fn handlers(&mut self, branches: &[Branch], expected: &Term) -> Vec<Arm> {
        let exception = Term::constant(EXN);
        let column = [Column::Value(abandoned(&exception), exception)];
        let handler = |Branch { pattern, body }: &Branch| {
            let row = Row::new([pattern], pattern.span.to(body.span));
            let DraftedArm { mut arm, outer_tests } = self.arm(&column, &row, |this| this.check(body, expected))?;
            arm.guards.splice(..0, outer_tests.into_iter().map(|(kept, test)| (Expr::Variable(kept.variable), test)));
            Some(arm)
        };
        branches.iter().filter_map(handler).collect()
    }

    fn arm(&mut self, columns: &[Column], row: &Row, body: impl FnOnce(&mut Self) -> Expr) -> Option<DraftedArm> {
        self.deeper(|this| {
            this.locals.extent = row.span;
            let names: Vec<_> = row.patterns.iter().flatten().flat_map(|pattern| variables_of(pattern)).collect();
            if let Some((first, second)) = repeated(&names) {
                let error = Diagnostic::error(second.span, format!("`{}` is bound twice in this pattern", second.text));
                this.certain_error(
                    error.secondary(first.span, "first bound here").help("only an index variable may repeat"),
                );
            }
            let mut draft = ArmDraft::default();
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
                    let location = this.locate(row.pattern_span());
                    Some(DraftedArm {
                        arm: Arm { location, patterns, guards, invented, witnesses: Vec::new(), body: body(this) },
                        outer_tests,
                    })
                }
                Err(Stop::Refuted) => {
                    this.warn_refuted(row.pattern_span());
                    None
                }
                Err(Stop::Failed) => {
                    this.locals.tainted = true;
                    names.iter().for_each(|name| this.bind_value(name, None));
                    body(this);
                    None
                }
            }
        })
    }

    fn match_row(&mut self, columns: &[Column], row: &Row, draft: &mut ArmDraft) -> Matched<Vec<core::Pattern>> {
        let mut patterns = Vec::new();
        for (column, pattern) in columns.iter().zip(&row.patterns) {
            match (column, *pattern) {
                (Column::Index(index, classifier), pattern) => self.index_pattern(pattern, index, classifier, draft)?,
                (
                    Column::Value(Expr::Variable(variable), ty),
                    Some(Pattern { form: PatternForm::Variable(text), span }),
                ) => {
                    let name = lfml_syntax::Name { text: text.clone(), span: *span };
                    self.bind_value(&name, Some(ValueName::monomorphic(*variable, ty.clone(), *span)));
                    patterns.push(core::Pattern::Wildcard);
                }
                (Column::Value(_, ty), pattern) => patterns.push(self.optional_pattern(pattern, ty, draft)?),
            }
        }
        self.finish_index_tests(draft)?;
        Ok(patterns)
    }
}

impl DraftedArm {
    fn with_columns(self, kept: &[Kept]) -> Arm {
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
