//! Twelf's test that a definition is injective.
//!
//! Under its leading binders, the body must not be headed by a parameter, and each parameter must occur outside the
//! arguments of any parameter, applied only to distinct variables that the body binds.

use lfml_kernel::limits::deep;
use lfml_kernel::term::{Atom, Binder, Form, Term};
use lfml_syntax::{Diagnostic, Name, Span};
use rustc_hash::FxHashSet;

use crate::text::Result;
use crate::unify::{Path, Root};
use crate::workspace::{Local, Workspace};

enum Flaw {
    FlexibleHead,
    /// The parameter at this position has no strict occurrence.
    Parameter(usize),
}

struct Search<'a> {
    workspace: &'a Workspace,
    /// Whether to look into abbreviations, which may take long.
    unfolds: bool,
    /// For each parameter, innermost first, whether it has been found.
    found: Vec<bool>,
    missing: usize,
    seen: FxHashSet<(Term, u32)>,
}

impl Workspace {
    /// Whether a definition that need not be strict is so, judged without unfolding anything.
    pub(super) fn is_evidently_strict(&self, definition: &Term) -> bool {
        self.flaw(definition, false).1.is_none()
    }

    pub(super) fn require_strict(&self, definition: &Term, implicit: &[Atom], name: &Name, body: Span) -> Result<()> {
        let (parameters, flaw) = self.flaw(definition, true);
        // Twelf η-expands a written variable and does not contract it again, so it never finds a strict occurrence of
        // one that takes a function.
        let is_written = |position: usize| implicit.get(position).is_none_or(|atom| !self.info(*atom).is_meta());
        let third_order = (0..parameters.len()).find(|at| is_written(*at) && self.takes_function(&parameters[*at]));
        let reason = match flaw.or(third_order.map(Flaw::Parameter)) {
            None => return Ok(()),
            Some(Flaw::FlexibleHead) => "its head is a parameter".to_owned(),
            Some(Flaw::Parameter(position)) => format!("`{}` has no strict occurrence", parameters[position].name),
        };
        Err(Diagnostic::error(body, format!("the definition of `{}` is not strict", name.text))
            .label(reason)
            .note(
                "each parameter must occur outside any parameter's arguments, applied only to distinct bound variables",
            )
            .help("write `%abbrev` before the definition")
            .into())
    }

    fn takes_function(&self, parameter: &Local) -> bool {
        let mut rest = self.whnf(&parameter.classifier);
        while let Some((domain, range)) = rest.as_bind(Binder::Pi) {
            if self.normal_head(domain).as_bind(Binder::Pi).is_some() {
                return true;
            }
            rest = self.normal_head(range);
        }
        false
    }

    fn flaw(&self, definition: &Term, unfolds: bool) -> (Vec<Local>, Option<Flaw>) {
        self.refuel();
        let (mut parameters, mut body) = (Vec::new(), self.forced(definition));
        loop {
            body = match body.form() {
                Form::Bind { binder: Binder::Lambda, name, domain, body } => {
                    parameters.push(Local { name: name.clone(), classifier: domain.clone() });
                    self.forced(body)
                }
                _ if !self.has_lax_head(&body) => break,
                _ => match self.unfold(&body).filter(|_| unfolds && self.spend()) {
                    Some(unfolded) => self.forced(&unfolded),
                    None => return (parameters, Some(Flaw::FlexibleHead)),
                },
            };
        }
        if matches!(body.head().form(), Form::Bound(_)) {
            return (parameters, Some(Flaw::FlexibleHead));
        }
        // A projection of a pair would tell nothing about the other component, so such a body stays lax.
        if matches!(body.form(), Form::Pair(..) | Form::UnitObject) && !parameters.is_empty() {
            return (parameters, Some(Flaw::Parameter(0)));
        }
        let (found, missing) = (vec![false; parameters.len()], parameters.len());
        let mut search = Search { workspace: self, unfolds, found, missing, seen: FxHashSet::default() };
        search.walk(&body, 0);
        (parameters, search.found.iter().rev().position(|found| !found).map(Flaw::Parameter))
    }
}

impl Search<'_> {
    fn walk(&mut self, term: &Term, depth: u32) {
        let workspace = self.workspace;
        if self.missing == 0 || term.loose() <= depth || !workspace.spend() {
            return;
        }
        let term = workspace.forced(term);
        let is_lax = workspace.has_lax_head(&term);
        if (is_lax || term.is_shared()) && !self.seen.insert((term.clone(), depth)) {
            return;
        }
        match term.head().form() {
            Form::Bound(index) if *index >= depth => {
                let (head, arguments) = term.spine();
                let is_strict = matches!(head.form(), Form::Bound(_)) && self.are_distinct_inner(arguments, depth);
                if is_strict && !std::mem::replace(&mut self.found[(index - depth) as usize], true) {
                    self.missing -= 1;
                }
            }
            _ if is_lax => {
                if let Some(unfolded) = self.unfolds.then(|| workspace.unfold(&term)).flatten() {
                    deep(|| self.walk(&unfolded, depth));
                }
            }
            _ => term.form().for_each_child(|child, binders| child.descend(|| self.walk(child, depth + binders))),
        }
    }

    fn are_distinct_inner(&self, arguments: &[Term], depth: u32) -> bool {
        let mut seen = FxHashSet::default();
        arguments.iter().all(|argument| match self.workspace.as_path(argument) {
            Some(Path { root: Root::Bound(index), sides }) => sides.is_empty() && index < depth && seen.insert(index),
            _ => false,
        })
    }
}
