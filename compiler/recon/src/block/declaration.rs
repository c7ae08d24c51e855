//! Reconstructs one constant or definition, and hands it to the kernel.

use lfml_kernel::program::Item;
use lfml_kernel::term::{Atom, Constant, Sort, Term};
use lfml_kernel::{Problem, Scope};
use lfml_syntax::{Diagnostic, Name, Span, Symbol, lf};
use rustc_hash::FxHashMap;

use crate::scope::LfScope;
use crate::text::{Hole, Names, Rejection, Result, too_much_work};
use crate::workspace::Workspace;

/// A declaration has a classifier, a body, or both.
pub(super) struct Written<'t> {
    pub name: &'t Name,
    pub classifier: Option<&'t lf::Term>,
    pub body: Option<&'t lf::Term>,
    pub must_be_strict: bool,
}

/// In a declaration, every unknown upper-case name is a free variable.
struct FreeVariables<'a> {
    scope: &'a LfScope,
    variables: FxHashMap<Symbol, Term>,
    holes: Vec<Hole>,
    anonymous: Symbol,
}

impl Names for FreeVariables<'_> {
    fn constants(&self) -> &LfScope {
        self.scope
    }

    fn variable(&self, name: &str) -> Option<Term> {
        self.variables.get(name).cloned()
    }

    fn variable_names(&self) -> Vec<Symbol> {
        self.variables.keys().cloned().collect()
    }

    fn unknown(&mut self, workspace: &mut Workspace, name: &Name) -> Option<Term> {
        let family = Term::atom(workspace.fresh_meta(self.anonymous.clone(), Term::sort(Sort::Lf), name.span));
        let variable = Term::atom(workspace.fresh_rigid(name.text.clone(), family, name.span));
        self.variables.insert(name.text.clone(), variable.clone());
        Some(variable)
    }

    fn hole(&mut self, hole: Hole) {
        self.holes.push(hole);
    }
}

impl Workspace {
    /// The atoms and equations of the declaration end with it.
    pub(super) fn reconstruct(
        &mut self,
        written: &Written,
        scope: &LfScope,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Constant> {
        let (first, changes, uses) = (self.next_atom(), self.trail.len(), self.facts.pending.len());
        let agenda = std::mem::take(&mut self.agenda);
        let mut names =
            FreeVariables { scope, variables: FxHashMap::default(), holes: Vec::new(), anonymous: "_".into() };
        let elaborated = self.elaborate(written, &mut names);
        diagnostics.extend(names.holes.iter().map(|hole| self.report_hole(hole)));
        if self.facts.recording {
            names.holes.iter().for_each(|hole| self.record_hole(hole, names.variables.values()));
        }
        let outcome = elaborated.and_then(|(classifier, body)| {
            if !names.holes.is_empty() {
                return Err(Rejection::Reported);
            }
            self.require_determined(first)?;
            diagnostics.extend(self.slips(written, names.variables.values().filter_map(Term::as_atom)));
            self.admit(written, first, &classifier, body.as_ref())
        });
        self.print_pending_uses(uses);
        self.agenda = agenda;
        self.trail.truncate(changes);
        self.atoms.truncate(first.0 as usize);
        self.drop_caches();
        outcome
    }

    fn elaborate(&mut self, written: &Written, names: &mut FreeVariables) -> Result<(Term, Option<Term>)> {
        let name = written.name;
        self.read(names, |reader| match (written.classifier, written.body) {
            (Some(classifier), body) if body.is_some() || &*name.text != "_" => {
                let classifier = reader.classifier_text(classifier)?;
                let body = body.map(|body| reader.check_text(body, &classifier)).transpose()?;
                Ok((classifier, body))
            }
            (None, Some(body)) => reader.infer_text(body).map(|(body, classifier)| (classifier, Some(body))),
            _ => Err(Diagnostic::error(name.span, "only a definition can be anonymous").into()),
        })
    }

    /// Nothing is guessed: every type must be known, and every equation solved.
    fn require_determined(&mut self, first: Atom) -> Result<()> {
        while !self.in_twelf && self.solve_trivial((first.0..self.next_atom().0).map(Atom)) {
            self.wake_or_reject()?;
        }
        self.refuel();
        let is_family = |atom: &Atom| self.info(*atom).is_unsolved() && self.is_lf_kind(&self.info(*atom).classifier);
        if let Some(family) = (first.0..self.next_atom().0).map(Atom).find(is_family) {
            let (message, help) = match self.variable_typed_by(family).map(|variable| &self.info(variable).name) {
                Some(name) => (format!("the type of `{name}` is not determined"), format!("`({name} : …)`")),
                None => ("the type here is not determined".to_owned(), "`{x : …}` or `(M : …)`".to_owned()),
            };
            let error = Diagnostic::error(self.info(family).span, message).label("nothing in the declaration fixes it");
            return Err(error.help(format!("write the type: {help}")).into());
        }
        self.printer().unresolved(&self.leftovers()).map_or(Ok(()), |error| Err(error.into()))
    }

    fn admit(&mut self, written: &Written, first: Atom, classifier: &Term, body: Option<&Term>) -> Result<Constant> {
        let closed = self.close(first, classifier, body, written.name.span)?;
        let strict = match (&closed.body, written.body) {
            (Some(body), Some(text)) if written.must_be_strict => {
                self.require_strict(body, &closed.implicit, written.name, text.span).map(|()| true)?
            }
            (Some(body), _) => self.is_evidently_strict(body),
            (None, _) => false,
        };
        let (constant, name) = (self.signature().next_constant(), written.name);
        let own = if self.name_prefix.is_empty() {
            name.text.clone()
        } else {
            [&*self.name_prefix, &name.text].concat().into()
        };
        let item = Item::Constant { name: own, classifier: closed.classifier, definition: closed.body };
        if let Err(error) = self.checker.declare(item) {
            return Err(self.refusal(name, &error.problem).into());
        }
        let facts = self.facts_mut(constant);
        (facts.span, facts.implicit, facts.strict) = (Some(name.span), closed.implicit.len() as u32, strict);
        self.record_constant(name.span, constant);
        Ok(constant)
    }

    /// Why the kernel refused a declaration.
    fn refusal(&self, name: &Name, problem: &Problem) -> Diagnostic {
        let error = Diagnostic::error(name.span, format!("`{}` is not well formed", name.text));
        match problem {
            Problem::ClosedFamily(family) => {
                let family_name = self.printer().lf(&Term::constant(*family));
                let message = format!("`{}` would add an object to the closed family `{family_name}`", name.text);
                let error = Diagnostic::error(name.span, message)
                    .note("a family is closed at the end of the block or import that declares it")
                    .help(format!("declare it with the family, or define it: `{} : … = ….`", name.text));
                let declared: Option<Span> = self.facts(*family).span;
                declared.into_iter().fold(error, |error, span| error.secondary(span, "the family is declared here"))
            }
            Problem::Mismatch { expected, found } => self.printer().mismatch(error, expected, found),
            Problem::Malformed { rule, .. } => error.note(*rule),
            Problem::Limit => too_much_work(name.span),
            _ => error,
        }
    }
}
