//! Terms in surface syntax, with the user's names and operators.

mod compare;
mod explicit;
mod lf;
mod messages;
mod ml;
mod naming;

use std::ops::Range;

use lfml_kernel::Scope;
use lfml_kernel::limits::deep;
use lfml_kernel::signature::Role;
use lfml_kernel::term::{Atom, Binder, Constant, Form, Name, Sort, Term};
use lfml_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::workspace::{Local, Workspace};
use compare::View;
pub use explicit::ExplicitPrinter;
use naming::Naming;

/// Bytes of a term in a message, after which the rest is `…`.
const MESSAGE_LIMIT: usize = 1_000;

/// The same for the classifier of a declaration.
const DECLARATION_LIMIT: usize = 20_000;

/// Text with the byte ranges that clash.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Marked {
    pub text: String,
    pub marks: Vec<Range<usize>>,
}

/// Prints terms as they are now known: through solutions and the current refinement.
///
/// One printer gives different things different names, so use one for all the terms of a message.
pub struct Printer<'a> {
    workspace: &'a Workspace,
    naming: Naming,
    /// For each binder entered, whether it binds an ML type.
    binds_type: Vec<bool>,
    atom_names: FxHashMap<Atom, Name>,
    constant_names: FxHashMap<Constant, Name>,
    resolved: FxHashMap<Atom, Term>,
    clashing: FxHashMap<(Term, Term), bool>,
    limit: usize,
    /// Whether metavariables are shown with the bound variables that they are applied to.
    shows_dependencies: bool,
    out: Marked,
}

impl Workspace {
    pub fn printer(&self) -> Printer<'_> {
        Printer {
            workspace: self,
            naming: Naming::default(),
            binds_type: Vec::new(),
            atom_names: FxHashMap::default(),
            constant_names: FxHashMap::default(),
            resolved: FxHashMap::default(),
            clashing: FxHashMap::default(),
            limit: MESSAGE_LIMIT,
            shows_dependencies: false,
            out: Marked::default(),
        }
    }

    pub fn show(&self, ty: &Term) -> String {
        self.printer().ml(ty)
    }

    pub fn show_lf(&self, term: &Term) -> String {
        self.printer().lf(term)
    }

    /// A type or kind as its declaration would state it: the first `implicit` binders are left out.
    pub fn show_scheme(&mut self, ty: &Term, implicit: usize) -> String {
        let mut rest = self.zonk(ty);
        for _ in 0..implicit {
            let Form::Bind { binder: Binder::Forall | Binder::Pi, name, domain, body } = rest.form() else { break };
            rest = body.instantiate(&Term::atom(self.fresh_rigid(name.clone(), domain.clone(), Span::default())));
        }
        self.show(&rest)
    }

    /// The type or kind of a constant, LF or ML, as its declaration would state it.
    pub fn show_constant(&mut self, constant: Constant) -> String {
        match self.signature().get(constant).map(|entry| &entry.role) {
            Some(Role::Family | Role::Object) => self.printer().classifier_of(constant),
            _ => self.show_scheme(&self.declared_classifier(constant), self.facts(constant).implicit as usize),
        }
    }
}

impl Printer<'_> {
    /// Prints later terms under these binders, outermost first.
    pub fn under(mut self, locals: &[Local]) -> Self {
        for local in locals {
            self.enter(&local.name, &local.classifier);
        }
        self
    }

    /// As [`Printer::under`], and returns `name : classifier` for each binder.
    pub fn bind(&mut self, locals: &[Local]) -> Vec<String> {
        let describe = |local: &Local| {
            let classifier = self.lf(&local.classifier);
            format!("{} : {classifier}", self.enter(&local.name, &local.classifier))
        };
        locals.iter().map(describe).collect()
    }

    /// An LF object, family or kind.
    pub fn lf(&mut self, term: &Term) -> String {
        let view = View::alone(self.prepare(term));
        self.capture(|printer| printer.write_lf(&view, lf::LOOSEST)).text
    }

    /// An ML type or kind. An LF term comes out as from [`Printer::lf`].
    pub fn ml(&mut self, term: &Term) -> String {
        let view = View::alone(self.prepare(term));
        self.capture(|printer| printer.write_any(&view)).text
    }

    /// Two terms of the same sort, LF or ML, with the parts that clash marked. An implicit argument is shown, as
    /// `@{X = M}`, when it is the only difference.
    pub fn pair(&mut self, left: &Term, right: &Term) -> [Marked; 2] {
        let (left, right) = (self.prepare(left), self.prepare(right));
        [View::against(&left, &right), View::against(&right, &left)]
            .map(|view| self.capture(|printer| printer.write_any(&view)))
    }

    /// The name of an atom, even if it has a definition.
    pub fn atom(&mut self, atom: Atom) -> String {
        self.atom_name(atom).to_string()
    }

    /// The classifier of a constant as it would be written, with its implicit arguments left free.
    pub fn classifier_of(&mut self, constant: Constant) -> String {
        let Some(entry) = self.workspace.signature().get(constant) else { return "_".to_owned() };
        let (mut rest, outside) = (self.prepare(&entry.classifier), self.binds_type.len());
        for _ in 0..self.workspace.facts(constant).implicit {
            if let Form::Bind { name, domain, body, .. } = rest.form() {
                self.enter(name, domain);
                rest = body.clone();
            }
        }
        self.limit = DECLARATION_LIMIT;
        let text = self.capture(|printer| printer.write_any(&View::alone(rest))).text;
        self.limit = MESSAGE_LIMIT;
        self.leave_to(outside);
        text
    }

    fn capture(&mut self, write: impl FnOnce(&mut Self)) -> Marked {
        self.workspace.refuel();
        write(self);
        std::mem::take(&mut self.out)
    }

    fn put(&mut self, text: &str) {
        self.out.text.push_str(text);
    }

    fn is_full(&self) -> bool {
        self.out.text.len() > self.limit
    }

    fn parenthesised(&mut self, needed: bool, write: impl FnOnce(&mut Self)) {
        self.put(if needed { "(" } else { "" });
        write(self);
        self.put(if needed { ")" } else { "" });
    }

    fn write_any(&mut self, view: &View) {
        if self.is_ml(&view.term) { self.write_ml(view, ml::Level::Function) } else { self.write_lf(view, lf::LOOSEST) }
    }

    /// Substitutes what is known, and names the free parts first, so that no binder captures them.
    fn prepare(&mut self, term: &Term) -> Term {
        let term = self.resolve(term);
        let mut seen = FxHashSet::default();
        term.any(|part, _| {
            match part.form() {
                Form::Atom(atom) => drop(self.atom_name(*atom)),
                Form::Constant(constant) => drop(self.constant_name(*constant)),
                _ if part.is_shared() && !seen.insert(part.id()) => return Some(false),
                _ => {}
            }
            None
        });
        term
    }

    fn resolve(&mut self, term: &Term) -> Term {
        term.substitute(|atom| {
            if !self.resolved.contains_key(&atom) {
                let definition = self.workspace.definition(atom)?;
                self.resolved.insert(atom, Term::atom(atom));
                let resolved = deep(|| self.resolve(&definition));
                self.resolved.insert(atom, resolved);
            }
            self.resolved.get(&atom).cloned()
        })
    }

    fn atom_name(&mut self, atom: Atom) -> Name {
        let (info, naming) = (self.workspace.atoms.get(atom.0 as usize), &mut self.naming);
        let name = self.atom_names.entry(atom).or_insert_with(|| match info {
            Some(info) if info.name.starts_with('\'') => naming.claim(&info.name, ""),
            Some(info) if !info.is_meta() => naming.claim(if &*info.name == "_" { "X" } else { &info.name }, ""),
            Some(info) if !matches!(&*info.name, "_" | "") => naming.claim(&format!("?{}", info.name), ""),
            _ => "_".into(),
        });
        name.clone()
    }

    fn constant_name(&mut self, constant: Constant) -> Name {
        let (entry, naming) = (self.workspace.signature().get(constant), &mut self.naming);
        let name = self.constant_names.entry(constant).or_insert_with(|| match entry {
            Some(entry) => naming.claim(&entry.name, "#"),
            None => "_".into(),
        });
        name.clone()
    }

    /// Enters a binder, and returns the name that its variable gets.
    fn enter(&mut self, name: &str, domain: &Term) -> Name {
        let binds_type = self.is_ml(domain);
        self.binds_type.push(binds_type);
        match name {
            "_" | "" => self.naming.enter(if binds_type { "'a" } else { "x" }),
            _ if binds_type && !name.starts_with('\'') => self.naming.enter(&format!("'{name}")),
            _ => self.naming.enter(name),
        }
    }

    /// Enters a binder whose variable is not mentioned.
    fn enter_unnamed(&mut self) {
        self.binds_type.push(false);
        self.naming.enter_unnamed();
    }

    fn leave_to(&mut self, binders: usize) {
        while self.binds_type.len() > binders {
            self.binds_type.pop();
            self.naming.leave();
        }
    }

    /// Whether this is an ML type or kind, as opposed to an LF term.
    fn is_ml(&self, term: &Term) -> bool {
        let (mut term, mut domains) = (term.head(), Vec::new());
        while let Form::Bind { binder: Binder::Pi | Binder::Lambda, domain, body, .. } = term.form() {
            domains.push(domain);
            term = body.head();
        }
        let is_ml_kind = |kind: &Term| matches!(self.workspace.target(kind).form(), Form::Sort(Sort::Ml));
        match term.form() {
            Form::Bound(index) => match (*index as usize).checked_sub(domains.len()) {
                Some(outer) => self.binds_type.iter().nth_back(outer).copied().unwrap_or(false),
                None => is_ml_kind(domains[domains.len() - 1 - *index as usize]),
            },
            Form::Atom(atom) => self.workspace.classifier(*atom).is_some_and(|kind| {
                // The classifier of a type may be an unknown ML kind.
                let head = self.workspace.target(&kind).head().as_atom();
                is_ml_kind(&kind) || head.and_then(|it| self.workspace.classifier(it)).is_some_and(|it| is_ml_kind(&it))
            }),
            Form::Constant(constant) => {
                let entry = self.workspace.signature().get(*constant);
                entry.is_some_and(|entry| !matches!(entry.role, Role::Family | Role::Object))
            }
            Form::Bind { binder, .. } => *binder != Binder::Sigma,
            Form::Sort(Sort::Ml) | Form::Arrow(..) | Form::Field(..) | Form::End | Form::Iter { .. } => true,
            _ => false,
        }
    }
}
