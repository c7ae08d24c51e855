//! From a draft to the kernel: solutions go in for unknowns, and code for placeholders.

use lfml_kernel::limits::deep;
use lfml_kernel::program::{Arm, Binding, Expr, Item, Part, Variable};
use lfml_kernel::term::Term;
use lfml_kernel::{Error, Problem};
use lfml_syntax::{FileId, Span};
use rustc_hash::FxHashMap;

use super::Drafted;
use super::placeholders::Code;
use crate::elaborator::{Elaborator, Result};
use crate::syntax::abandoned;

/// Top-level values wait here while a type has unknowns that a later declaration may solve, as in `val r = ref []`.
pub struct Queued {
    drafted: Drafted<Vec<Binding>>,
    blanks: Vec<Term>,
    is_group: bool,
    pub span: Span,
}

/// Visits every variable and every term in a piece of core.
struct Walk<'a> {
    code: &'a FxHashMap<Variable, Expr>,
    term: &'a mut dyn FnMut(&mut Term),
}

impl Walk<'_> {
    fn binding(&mut self, binding: &mut Binding) {
        (self.term)(&mut binding.ty);
        self.expr(&mut binding.value);
    }

    fn parts(&mut self, parts: &mut [Part<Term, Expr>]) {
        for part in parts {
            match part {
                Part::Static(term) => (self.term)(term),
                Part::Value(value) => self.expr(value),
            }
        }
    }

    fn arms(&mut self, arms: &mut [Arm]) {
        for arm in arms {
            arm.guards.iter_mut().for_each(|(guard, _)| self.expr(guard));
            self.expr(&mut arm.body);
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        deep(|| match expr {
            Expr::Variable(variable) => {
                if let Some(code) = self.code.get(variable) {
                    *expr = code.clone();
                }
            }
            Expr::Literal(_) | Expr::Primitive(_) => {}
            Expr::At(_, inner) => self.expr(inner),
            Expr::Apply(function, argument) => {
                self.expr(function);
                self.expr(argument);
            }
            Expr::Lambda { domain: term, body: inner, .. }
            | Expr::IndexLambda { classifier: term, body: inner, .. }
            | Expr::Generalize { classifier: term, body: inner, .. }
            | Expr::Raise { ty: term, exception: inner }
            | Expr::IndexApply(inner, term)
            | Expr::Instantiate(inner, term) => {
                (self.term)(term);
                self.expr(inner);
            }
            Expr::Tuple { ty, parts } => {
                self.parts(parts);
                (self.term)(ty);
            }
            Expr::Construct(_, parts) => self.parts(parts),
            Expr::Let(binding, body) => {
                self.binding(binding);
                self.expr(body);
            }
            Expr::LetFunctions(bindings, body) => {
                bindings.iter_mut().for_each(|binding| self.binding(binding));
                self.expr(body);
            }
            Expr::Case { scrutinees, ty, arms } => {
                scrutinees.iter_mut().for_each(|scrutinee| self.expr(scrutinee));
                (self.term)(ty);
                self.arms(arms);
            }
            Expr::Try { body, arms } => {
                self.expr(body);
                self.arms(arms);
            }
        });
    }
}

fn for_each_term(bindings: &mut [Binding], term: &mut dyn FnMut(&mut Term)) {
    let mut walk = Walk { code: &FxHashMap::default(), term };
    bindings.iter_mut().for_each(|binding| walk.binding(binding));
}

impl Elaborator<'_> {
    pub(super) fn enqueue(&mut self, mut drafted: Drafted<Vec<Binding>>, is_group: bool, span: Span) {
        let ready = self.draft.placeholders.drain(..).filter_map(|placeholder| match placeholder.code {
            Code::Ready(code) => Some((placeholder.variable, code)),
            _ => None,
        });
        let code: FxHashMap<Variable, Expr> = ready.collect();
        if !code.is_empty() {
            let mut walk = Walk { code: &code, term: &mut |_| {} };
            drafted.result.iter_mut().for_each(|binding| walk.binding(binding));
        }
        self.queue.push_back(Queued { drafted, blanks: std::mem::take(&mut self.draft.blanks), is_group, span });
        self.flush(None);
    }

    /// Hands the kernel the values that need not wait. Those of a file that has `ended` wait no longer.
    pub(super) fn flush(&mut self, ended: Option<FileId>) {
        for position in (0..self.queue.len()).filter(|_| ended.is_some()) {
            if Some(self.queue[position].span.file) == ended {
                let types = self.queued_types(position);
                self.default_types(&types);
            }
        }
        while let Some(file) = self.queue.front().map(|queued| queued.span.file) {
            let types = self.queued_types(0);
            if Some(file) != ended && !self.space.unsolved(&types).is_empty() {
                return;
            }
            if let Some(queued) = self.queue.pop_front() {
                self.submit(queued);
            }
        }
    }

    fn queued_types(&self, position: usize) -> Vec<Term> {
        self.queue[position].drafted.result.iter().map(|binding| binding.ty.clone()).collect()
    }

    /// Nothing depends on an ML type that is still unknown, so it becomes `Unit`. Returns the unknown indices.
    fn default_types(&mut self, terms: &[Term]) -> Vec<lfml_kernel::term::Atom> {
        let mut indices = self.space.unsolved(terms);
        indices.retain(|meta| {
            let kind = self.space.info(*meta).classifier.clone();
            let is_type = self.is_ml_kind(&kind);
            if is_type {
                self.space.assign(*meta, self.lambdas(&kind, usize::MAX, Term::end()));
            }
            !is_type
        });
        indices
    }

    fn submit(
        &mut self,
        Queued { drafted: Drafted { result: mut bindings, failed, has_holes }, blanks, is_group, span }: Queued,
    ) {
        if !failed && self.complete(&mut bindings, blanks, has_holes) {
            let stand_ins = bindings.iter().map(stand_in).collect();
            let items = match is_group {
                true => vec![Item::Functions(bindings)],
                false => bindings.into_iter().map(Item::Value).collect(),
            };
            match items.into_iter().try_for_each(|item| self.check_item(item)) {
                Ok(()) => return,
                // A hole is no value, and may leave a variable that has no type yet.
                Err(error) if has_holes && !matches!(*error.problem, Problem::NotExhaustive(_)) => {}
                Err(error) => drop(self.kernel_error(&error, span)),
            }
            bindings = stand_ins;
        }
        self.first_unchecked.get_or_insert(span);
        // The declarations after a rejected one are still checked, against its type.
        for binding in &bindings {
            let binding = Binding { ty: self.space.zonk(&binding.ty), ..stand_in(binding) };
            let _ = self.space.checker_mut().declare(Item::Value(stand_in(&binding)));
        }
    }

    /// Puts the solutions into the core, and says whether no unknown is left.
    fn complete(&mut self, bindings: &mut [Binding], blanks: Vec<Term>, has_holes: bool) -> bool {
        let mut open = Vec::new();
        for_each_term(bindings, &mut |term| {
            *term = self.space.zonk(term);
            if term.any_atom(|atom| self.space.info(atom).is_unsolved()) {
                open.push(term.clone());
            }
        });
        open.extend(blanks.into_iter().filter(|blank| self.has_unknowns(blank)));
        if open.is_empty() {
            return true;
        }
        let unsolved = self.default_types(&open);
        for_each_term(bindings, &mut |term| *term = self.space.zonk(term));
        let mut spans = Vec::new();
        for meta in unsolved.iter().filter(|_| !has_holes) {
            let error = self.unsolved_index(*meta);
            if !spans.contains(&error.span) && spans.len() < 3 {
                spans.push(error.span);
                self.output.diagnostics.push(error);
            }
        }
        unsolved.is_empty()
    }

    fn check_item(&mut self, item: Item) -> std::result::Result<(), Error> {
        let report = self.space.checker_mut().declare(item)?;
        self.warn_unreachable(&report);
        Ok(())
    }

    /// Has the kernel check an item that has no unknowns.
    pub fn declare(&mut self, item: Item, span: Span) -> Result<()> {
        self.check_item(item).map_err(|error| self.kernel_error(&error, span))
    }
}

fn stand_in(binding: &Binding) -> Binding {
    Binding {
        variable: binding.variable,
        name: binding.name.clone(),
        ty: binding.ty.clone(),
        value: abandoned(&binding.ty),
    }
}
