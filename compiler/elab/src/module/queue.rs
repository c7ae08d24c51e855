//! From a draft to the kernel: solutions go in for unknowns, and the kernel's verdict comes back.

use std::collections::VecDeque;

use lfml_kernel::builtin::{EQ, NAT};
use lfml_kernel::program::{Binding, Expr, Item};
use lfml_kernel::term::{Atom, Form, Term};
use lfml_kernel::{Error, Problem, Report};
use lfml_recon::Workspace;
use lfml_syntax::{FileId, Span};

use super::{Module, Program};
use crate::errors::{KernelError, LemmaError, PatternWriter, TypeError, Warning};
use crate::facts::MissingCases;
use crate::infer::Findings;
use crate::syntax::{Walk, abandoned, applied};
use crate::tables::{Construct, MatchShape};

/// How many unknown indices of one declaration are reported.
const MOST_UNSOLVED: usize = 3;

/// Top-level values wait here while a type has unknowns that a later declaration may solve, as in `val r = ref []`.
/// The values after them wait too, also those of an import, since the kernel's order is the order of evaluation.
#[derive(Default)]
pub struct Queue(VecDeque<Queued>);

impl Queue {
    pub fn first_span(&self) -> Option<Span> {
        self.0.front().map(|queued| queued.span)
    }
}

pub(super) struct Queued {
    pub bindings: Vec<Binding>,
    failed: bool,
    has_holes: bool,
    blanks: Vec<Term>,
    is_group: bool,
    span: Span,
}

impl Queued {
    /// It has no bindings yet, and takes the blanks out of the findings.
    pub fn new(findings: &mut Findings, is_group: bool, span: Span) -> Queued {
        let (failed, has_holes, blanks) =
            (findings.failed, !findings.holes.is_empty(), std::mem::take(&mut findings.blanks));
        Queued { bindings: Vec::new(), failed, has_holes, blanks, is_group, span }
    }

    fn types(&self) -> Vec<Term> {
        self.bindings.iter().map(|binding| binding.ty.clone()).collect()
    }
}

fn for_each_term(bindings: &mut [Binding], term: &mut dyn FnMut(&mut Term)) {
    let mut walk = Walk { expr: &mut |_| {}, term };
    bindings.iter_mut().for_each(|binding| walk.binding(binding));
}

/// Nothing depends on an ML type that is still unknown, so it becomes `Unit`. Returns the unknown indices.
fn default_types(space: &mut Workspace, terms: &[Term]) -> Vec<Atom> {
    let mut indices = space.unsolved(terms);
    indices.retain(|meta| {
        let kind = space.info(*meta).classifier.clone();
        let is_type = space.is_ml_kind(&kind);
        if is_type {
            space.assign(*meta, space.lambdas(&kind, usize::MAX, Term::end()));
        }
        !is_type
    });
    indices
}

/// Puts the solutions into the core, and returns the unknown indices that are left in it or in the blanks.
fn complete(space: &mut Workspace, bindings: &mut [Binding], blanks: Vec<Term>) -> Vec<Atom> {
    let mut open = Vec::new();
    for_each_term(bindings, &mut |term| {
        *term = space.zonk(term);
        if term.any_atom(|atom| space.info(atom).is_unsolved()) {
            open.push(term.clone());
        }
    });
    open.extend(blanks.into_iter().filter(|blank| space.has_unknowns(blank)));
    if open.is_empty() {
        return Vec::new();
    }
    let unsolved = default_types(space, &open);
    for_each_term(bindings, &mut |term| *term = space.zonk(term));
    unsolved
}

/// The binding with no code.
fn signature_of(binding: &Binding, ty: Term) -> Binding {
    Binding { variable: binding.variable, name: binding.name.clone(), value: abandoned(&ty), ty }
}

/// A hole stands for `raise`, which no lemma may hold. So that the rest of a lemma is still checked, each becomes an empty
/// match on a top-level value that raises. A program with holes is never built.
fn plug_holes(program: &mut Program, bindings: &mut [Binding]) {
    let [zero, one] = [0, 1].map(|number| Term::new(Form::Numeral(number)));
    let (variable, ty) = (program.tables.fresh_variable(), applied(EQ, [Term::constant(NAT), zero, one]));
    let _ = program.space.checker_mut().declare(Item::Value(Binding {
        variable,
        name: "_".into(),
        value: abandoned(&ty),
        ty,
    }));
    let plug = &mut |expr: &mut Expr| {
        if let Expr::Raise { ty, exception } = expr
            && matches!(**exception, Expr::Construct(..))
        {
            *expr = Expr::Case { scrutinees: vec![Expr::Variable(variable)], ty: ty.clone(), arms: Vec::new() };
        }
    };
    let mut walk = Walk { expr: plug, term: &mut |_| {} };
    bindings.iter_mut().for_each(|binding| walk.binding(binding));
}

impl Module {
    pub(super) fn enqueue(&mut self, program: &mut Program, queued: Queued) {
        program.queue.0.push_back(queued);
        self.flush(program, None);
    }

    /// Hands the kernel the values that need not wait. Those of a file that has `ended` wait no longer.
    pub(super) fn flush(&mut self, program: &mut Program, ended: Option<FileId>) {
        let has_ended = |queued: &Queued| Some(queued.span.file) == ended;
        for queued in program.queue.0.iter().filter(|_| ended.is_some()).filter(|queued| has_ended(queued)) {
            default_types(&mut program.space, &queued.types());
        }
        while let Some(queued) =
            program.queue.0.pop_front_if(|it| has_ended(it) || program.space.unsolved(&it.types()).is_empty())
        {
            self.submit(program, queued);
        }
    }

    fn submit(
        &mut self,
        program: &mut Program,
        Queued { mut bindings, failed, has_holes, blanks, is_group, span }: Queued,
    ) {
        let unsolved = if failed { Vec::new() } else { complete(&mut program.space, &mut bindings, blanks) };
        let signatures: Vec<Binding> = bindings.iter().map(|it| signature_of(it, program.space.zonk(&it.ty))).collect();
        if !failed && unsolved.is_empty() {
            if has_holes {
                plug_holes(program, &mut bindings);
            }
            let items = if is_group {
                vec![Item::Functions(bindings)]
            } else {
                bindings.into_iter().map(Item::Value).collect()
            };
            match items.into_iter().try_for_each(|item| self.check_item(program, item)) {
                Ok(()) => return,
                // A hole is no value, and may leave a variable that has no type yet.
                Err(error)
                    if has_holes && !matches!(*error.problem, Problem::NotExhaustive(_) | Problem::MayLoop(_)) => {}
                Err(error) => self.report_refusal(program, error, span),
            }
        }
        let mut reported = Vec::new();
        for meta in unsolved.into_iter().filter(|_| !has_holes) {
            let place = program.space.info(meta).span;
            if !reported.contains(&place) && reported.len() < MOST_UNSOLVED {
                reported.push(place);
                self.report(program, place, TypeError::Unsolved(meta));
            }
        }
        program.first_unchecked.get_or_insert(span);
        // The declarations after a rejected one are still checked, against its type.
        for signature in signatures {
            let _ = program.space.checker_mut().declare(Item::Value(signature));
        }
    }

    fn check_item(&mut self, program: &mut Program, item: Item) -> Result<(), Error> {
        let Report { refuted, redundant } = program.space.checker_mut().declare(item)?;
        let refuted = refuted.into_iter().map(|location| (location, Warning::RefutedCase));
        for (location, warning) in
            refuted.chain(redundant.into_iter().map(|location| (location, Warning::RedundantCase)))
        {
            if let Some(span) = program.tables.span(location) {
                self.report(program, span, warning);
            }
        }
        Ok(())
    }

    /// `declaration` is where to point when the kernel does not.
    pub(super) fn report_refusal(&mut self, program: &mut Program, error: Error, declaration: Span) {
        let span = error.location.and_then(|location| program.tables.span(location)).unwrap_or(declaration);
        match (&*error.problem, error.location.and_then(|location| program.tables.matches.get(&location))) {
            (Problem::NotExhaustive(cases), Some(shape)) => {
                let (space, tables, anything) = (&mut program.space, &program.tables, &mut || "_".to_owned());
                let missing =
                    PatternWriter { space, tables, module: &self.scope, anything }.missing_cases(shape, cases);
                let MatchShape { construct, survivors: stuck, last_row, .. } = shape.clone();
                if matches!(construct, Construct::Case | Construct::Clauses(_)) {
                    self.results.facts.missing.push(MissingCases { span, last_row, rows: missing.clone() });
                }
                self.report(program, span, KernelError::NotExhaustive { construct, missing, stuck });
            }
            (Problem::MayLoop(calls), _) => {
                let calls: Vec<Span> = calls.iter().filter_map(|call| program.tables.span(*call)).collect();
                self.report(program, calls.first().copied().unwrap_or(span), LemmaError::MayLoop(calls));
            }
            (Problem::NotCited(_), _) => self.report(program, span, LemmaError::NotCited),
            // What a rejected declaration left out is no new error.
            (problem, _) if self.exports.has_errors && !matches!(problem, Problem::Limit) => {}
            _ => self.report(program, span, KernelError::Refused(error)),
        }
    }
}
