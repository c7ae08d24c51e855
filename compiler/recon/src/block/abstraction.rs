//! Closes a declaration over its free variables and unsolved metavariables, which become its implicit arguments.

use lfml_kernel::term::{Atom, Binder, Form, Name, Term};
use lfml_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::facts::ClosedHole;
use crate::text::{Hole, Result, is_upper_case, too_much_work};
use crate::workspace::{Local, Workspace, bind_all};
use crate::zonk::{Cycle, Ordering};

pub(super) struct Closed {
    pub implicit: Vec<Atom>,
    pub classifier: Term,
    pub body: Option<Term>,
}

impl Workspace {
    /// The atoms of the declaration are those from `first` on.
    pub(super) fn close(&mut self, first: Atom, classifier: &Term, body: Option<&Term>, span: Span) -> Result<Closed> {
        self.refuel();
        let mut ordering = Ordering::new(|_: &Workspace, _| true);
        let classifier = self.zonk(classifier);
        ordering.add(self, &classifier);
        let in_classifier = ordering.atoms.len();
        let body = body.map(|body| self.zonk(body));
        body.iter().for_each(|body| ordering.add(self, body));
        if !self.spend() {
            return Err(too_much_work(span).into());
        }
        if let Some(Cycle(atom)) = ordering.cycle {
            return Err(self.circular(atom, &ordering.atoms).into());
        }
        if let Some((atom, its_type)) = ordering.atoms.get(in_classifier).filter(|_| !self.in_twelf) {
            return Err(self.unproved(*atom, its_type).into());
        }

        let mut positions = vec![0; self.atoms.len() - first.0 as usize];
        for ((atom, _), position) in ordering.atoms.iter().zip(0..) {
            positions[(atom.0 - first.0) as usize] = position;
        }
        let under = |binders: usize, term: &Term| {
            term.rewrite(|term, depth| match term.form() {
                _ if !term.has_atoms() => Some(term.clone()),
                Form::Atom(atom) => {
                    let index = depth as usize + binders - 1 - positions[(atom.0 - first.0) as usize];
                    Some(Term::bound(index as u32))
                }
                _ => None,
            })
        };
        let names = self.implicit_names(&ordering.atoms).into_iter().zip(&ordering.atoms).enumerate();
        let parameters: Vec<Local> =
            names.map(|(position, (name, (_, domain)))| Local { name, classifier: under(position, domain) }).collect();
        Ok(Closed {
            classifier: bind_all(Binder::Pi, &parameters, under(parameters.len(), &classifier)),
            body: body.map(|body| bind_all(Binder::Lambda, &parameters, under(parameters.len(), &body))),
            implicit: ordering.atoms.into_iter().map(|(atom, _)| atom).collect(),
        })
    }

    /// Keeps the goal of a hole, closed over the declaration's free `variables` and over what is still unknown.
    pub(super) fn record_hole<'v>(&mut self, hole: &Hole, variables: impl Iterator<Item = &'v Term>) {
        let goal = self.zonk(&bind_all(Binder::Pi, &hole.locals, hole.goal.clone()));
        let mut terms: Vec<Term> = variables.cloned().collect();
        terms.sort_by_key(Term::as_atom);
        terms.push(goal.clone());
        let Ok(atoms) = self.atoms_in_order(&terms, |_, _| true) else { return };
        let goal = atoms.iter().rfold(goal, |body, (atom, domain)| {
            let info = self.info(*atom);
            let name = if info.is_meta() { "_".into() } else { info.name.clone() };
            Term::bind_atom(Binder::Pi, name, *atom, domain.clone(), &body)
        });
        self.facts.holes.push(ClosedHole { span: hole.span, goal, variables: atoms.len() + hole.locals.len() });
    }

    /// Free variables keep their names. The others are named after their family or parameter, and numbered.
    fn implicit_names(&self, atoms: &[(Atom, Term)]) -> Vec<Name> {
        let infos = || atoms.iter().map(|(atom, _)| self.info(*atom));
        let written: FxHashSet<&str> = infos().filter(|info| !info.is_meta()).map(|info| &*info.name).collect();
        let mut counts: FxHashMap<&str, u32> = FxHashMap::default();
        let mut name = |atom: Atom, classifier: &Term| {
            let info = self.info(atom);
            if !info.is_meta() {
                return info.name.clone();
            }
            let family = self.target(classifier).head().as_constant();
            let preferred = family.and_then(|family| self.facts(family).variable_name.as_deref());
            let stem = preferred.or(Some(&*info.name).filter(|name| is_upper_case(name))).unwrap_or("X");
            let stem = stem.trim_end_matches(|last: char| last.is_ascii_digit());
            let count = counts.entry(stem).or_default();
            loop {
                *count += 1;
                let candidate = format!("{stem}{count}");
                if !written.contains(&*candidate) {
                    return candidate.into();
                }
            }
        };
        atoms.iter().map(|(atom, classifier)| name(*atom, classifier)).collect()
    }

    fn circular(&self, atom: Atom, atoms: &[(Atom, Term)]) -> Diagnostic {
        let mut printer = self.printer();
        let message = format!("the type of `{}` depends on `{0}` itself", printer.atom(atom));
        let mut error = Diagnostic::error(self.info(atom).span, message).label("circular dependency");
        let mut involved = vec![atom];
        for (other, classifier) in atoms {
            if classifier.any_atom(|mentioned| involved.contains(&mentioned)) && involved.len() <= 8 {
                error = error.note(format!("{} : {}", printer.atom(*other), printer.lf(classifier)));
                involved.push(*other);
            }
        }
        error.note("implicit arguments need an order in which each type mentions only earlier ones")
    }

    fn unproved(&self, atom: Atom, classifier: &Term) -> Diagnostic {
        let (info, mut printer) = (self.info(atom), self.printer());
        let message = match &*info.name {
            name if !info.is_meta() => format!("`{name}` occurs only in the body of this definition"),
            "_" => "this `_` is not determined".to_owned(),
            name => format!("the implicit argument `{name}` here is not determined"),
        };
        Diagnostic::error(info.span, message)
            .label(format!("an object of type `{}` is needed", printer.lf(classifier)))
            .note("a definition that assumed it would be an unproved lemma")
    }
}
