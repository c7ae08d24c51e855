//! Writes terms. A large term that occurs twice is written once, as a `share`.

use lfml_kernel::term::{Binder, Form, Side, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::names::Names;

/// A larger body is not searched for its variable: it is written as if it used it.
const SEARCHED: u32 = 10_000;

/// What may be written without parentheses, from the most to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Binder,
    Product,
    Application,
    Atom,
}

pub struct TermWriter {
    pub out: String,
    pub names: Names,
    shares: FxHashMap<Term, usize>,
}

pub fn uses_variable(body: &Term) -> bool {
    body.loose() > 0 && (body.size() > SEARCHED || body.mentions_bound(0))
}

/// The links of a row, each a `Field` or an `Exists`.
pub fn links(row: &Term) -> impl Iterator<Item = &Term> {
    fn rest(link: &Term) -> Option<&Term> {
        match link.form() {
            Form::Field(_, rest) | Form::Bind { binder: Binder::Exists, body: rest, .. } => Some(rest),
            _ => None,
        }
    }
    std::iter::successors(Some(row), |link| rest(link)).filter(|link| rest(link).is_some())
}

/// The subterms that are written on their own: a row's are its components.
fn for_each_written<'a>(term: &'a Term, mut visit: impl FnMut(&'a Term)) {
    if links(term).next().is_none() {
        return term.form().for_each_child(|child, _| visit(child));
    }
    for link in links(term) {
        if let Form::Field(component, _) | Form::Bind { domain: component, .. } = link.form() {
            visit(component);
        }
    }
}

impl TermWriter {
    pub fn new(names: Names) -> TermWriter {
        TermWriter { out: String::new(), names, shares: FxHashMap::default() }
    }

    pub fn text(&mut self, text: impl AsRef<str>) {
        self.out.push_str(text.as_ref());
    }

    /// Writes the `share` items that these terms need.
    pub fn share(&mut self, terms: &[&Term]) {
        let (mut seen, mut repeated, mut inner_first) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
        let mut pending: Vec<_> = terms.iter().rev().map(|term| (*term, false)).collect();
        while let Some((term, leaving)) = pending.pop() {
            if leaving {
                inner_first.push(term);
            } else if term.is_large() && !self.shares.contains_key(term) {
                if seen.insert(term) {
                    pending.push((term, true));
                    for_each_written(term, |child| pending.push((child, false)));
                } else {
                    repeated.insert(term);
                }
            }
        }
        for term in inner_first.into_iter().filter(|term| repeated.contains(term)) {
            self.text(format!("share ${} = ", self.shares.len()));
            self.term(term);
            self.text(";\n");
            self.shares.insert(term.clone(), self.shares.len());
        }
    }

    pub fn term(&mut self, term: &Term) {
        self.term_at(term, Level::Binder);
    }

    pub fn term_at(&mut self, term: &Term, least: Level) {
        if let Some(number) = self.shares.get(term).filter(|_| term.is_large()) {
            return self.text(format!("${number}"));
        }
        let level = match term.form() {
            Form::Bind { binder: Binder::Exists, .. } => Level::Atom,
            Form::Bind { binder: Binder::Sigma, body, .. } if !uses_variable(body) => Level::Product,
            Form::Bind { .. } | Form::Arrow(..) => Level::Binder,
            Form::Apply(..) | Form::Iter { .. } => Level::Application,
            _ => Level::Atom,
        };
        self.text(if level < least { "(" } else { "" });
        term.descend(|| self.form(term));
        self.text(if level < least { ")" } else { "" });
    }

    fn form(&mut self, term: &Term) {
        match term.form() {
            Form::Bound(index) => self.text(self.names.bound(*index)),
            Form::Atom(atom) => self.text(format!("?{}", atom.0)),
            Form::Constant(constant) => self.out.push_str(self.names.constant(*constant)),
            Form::Sort(Sort::Lf) => self.text("type"),
            Form::Sort(Sort::Ml) => self.text("Type"),
            Form::UnitType => self.text("Unit"),
            Form::UnitObject => self.text("()"),
            Form::Numeral(number) => self.text(number.to_string()),
            Form::Apply(head, arguments) => {
                self.term_at(head, Level::Atom);
                self.arguments(arguments.iter());
            }
            Form::Iter { count, step, base } => {
                self.text("Iter");
                self.arguments([count, step, base].into_iter());
            }
            Form::Pair(first, second) => {
                self.text("(");
                self.term(first);
                self.text(", ");
                self.term(second);
                self.text(")");
            }
            Form::Project(side, pair) => {
                self.term_at(pair, Level::Atom);
                self.text(if *side == Side::First { ".1" } else { ".2" });
            }
            Form::Arrow(domain, range) => {
                self.term_at(domain, Level::Product);
                self.text(" => ");
                self.term(range);
            }
            Form::Field(..) | Form::End | Form::Bind { binder: Binder::Exists, .. } => self.row(term),
            Form::Bind { binder, name, domain, body } => self.binder(*binder, name, domain, body),
        }
    }

    fn arguments<'t>(&mut self, arguments: impl Iterator<Item = &'t Term>) {
        for argument in arguments {
            self.text(" ");
            self.term_at(argument, Level::Atom);
        }
    }

    fn binder(&mut self, binder: Binder, name: &str, domain: &Term, body: &Term) {
        let (used, mut level) = (uses_variable(body), Level::Binder);
        let (open, close) = match binder {
            Binder::Pi => ("{", "} "),
            Binder::Sigma => ("sigma {", "} "),
            Binder::Lambda => ("[", "] "),
            Binder::Forall => ("forall {", "} "),
            Binder::IndexFunction | Binder::Exists => ("given {", "} "),
        };
        if binder == Binder::Pi && !used {
            self.term_at(domain, Level::Product);
            self.text(" -> ");
            self.names.enter(None);
        } else if binder == Binder::Sigma && !used {
            self.term_at(domain, Level::Application);
            self.text(" * ");
            self.names.enter(None);
            level = Level::Product;
        } else {
            self.text(open);
            self.declare(used.then_some(name), domain);
            self.text(close);
        }
        self.term_at(body, level);
        self.names.leave();
    }

    /// Writes `name : domain`, and enters the binder.
    pub fn declare(&mut self, name: Option<&str>, domain: &Term) {
        let spelling = self.names.enter(name);
        self.names.leave();
        self.text(spelling + " : ");
        self.term(domain);
        self.names.enter(name);
    }

    fn row(&mut self, row: &Term) {
        let mut entered = 0;
        self.text("<");
        for (position, link) in links(row).enumerate() {
            self.text(if position > 0 { ", " } else { "" });
            match link.form() {
                Form::Bind { name, domain, body, .. } => {
                    self.text("some ");
                    self.declare(uses_variable(body).then_some(name), domain);
                    entered += 1;
                }
                Form::Field(component, _) => self.term(component),
                _ => {}
            }
        }
        (0..entered).for_each(|_| self.names.leave());
        self.text(">");
    }
}
