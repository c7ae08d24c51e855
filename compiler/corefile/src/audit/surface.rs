//! Shows ML types as LF/ML source does, from the kernel's terms alone.

use lfml_kernel::builtin::LEMMA;
use lfml_kernel::limits::deep;
use lfml_kernel::signature::{Entry, Role};
use lfml_kernel::term::{Binder, Constant, Form, Sort, Term};
use lfml_kernel::{Problem, Result, Signature};
use rustc_hash::FxHashMap;

use crate::names::Names;
use crate::write::term::{Level, TermWriter, links, uses_variable};

/// A larger term is shown in the syntax of core files, which keeps its sharing.
const LARGEST: u32 = 20_000;

/// How many distinct subterms unfolding may visit.
const UNFOLDING_LIMIT: usize = 1_000_000;

pub struct Surface<'a> {
    signature: &'a Signature,
    writer: TermWriter,
    /// The domain of each ML binder that has been entered.
    domains: Vec<Term>,
    unfolded: FxHashMap<Term, Term>,
    visits: usize,
}

impl<'a> Surface<'a> {
    pub fn new(signature: &'a Signature, names: Names) -> Surface<'a> {
        let writer = TermWriter::new(names);
        Surface { signature, writer, domains: Vec::new(), unfolded: FxHashMap::default(), visits: 0 }
    }

    /// Unfolds ML abbreviations and reduces redexes. LF definitions keep their names, and are listed.
    pub fn unfold(&mut self, term: &Term) -> Result<Term> {
        if let Some(known) = self.unfolded.get(term) {
            return Ok(known.clone());
        }
        self.visits += 1;
        if self.visits > UNFOLDING_LIMIT {
            return Err(Problem::Limit.into());
        }
        let (head, arguments) = term.spine();
        let entry = head.as_constant().and_then(|constant| self.signature.get(constant));
        let definition = entry.filter(|entry| entry.role == Role::Abbreviation).and_then(|e| e.definition.as_ref());
        let redex = Some(head).filter(|head| !arguments.is_empty() && head.as_bind(Binder::Lambda).is_some());
        let result = deep(|| match definition.or(redex) {
            Some(function) => self.unfold(&function.beta(arguments)),
            None => {
                let mut failure = None;
                let mut child = |child: &Term| self.unfold(child).map_err(|error| failure = Some(error));
                let result = term.map_children(|term, _| child(term).unwrap_or_else(|()| term.clone()));
                failure.map_or(Ok(result), Err)
            }
        })?;
        self.unfolded.insert(term.clone(), result.clone());
        Ok(result)
    }

    pub fn lf_declaration(&mut self, constant: Constant, entry: &Entry) -> String {
        let definition: String = entry.definition.iter().map(|term| format!(" = {}", self.lf(term))).collect();
        format!("{} : {}{definition}.", self.name(constant), self.lf(&entry.classifier))
    }

    pub fn datatype(&mut self, constant: Constant, entry: &Entry) -> Result<String> {
        let signature = self.signature;
        let mut text = format!("datatype {} : {} =", self.name(constant), self.ml(&entry.classifier));
        for (constructor, entry) in
            signature.constructors(constant).iter().filter_map(|c| Some((*c, signature.get(*c)?)))
        {
            let ty = self.unfold(&entry.classifier)?;
            text += &format!("\n  | {} : {}", self.name(constructor), self.ml(&ty));
        }
        Ok(text)
    }

    fn name(&self, constant: Constant) -> String {
        self.writer.names.constant(constant).into()
    }

    fn lf(&mut self, term: &Term) -> String {
        if term.size() > LARGEST {
            let mut writer = TermWriter::new(self.writer.names.clone());
            writer.share(&[term]);
            let shares = std::mem::take(&mut writer.out);
            writer.term(term);
            return if shares.is_empty() {
                writer.out
            } else {
                format!("{}, where\n{}", writer.out, shares.trim_end())
            };
        }
        self.writer.term(term);
        std::mem::take(&mut self.writer.out)
    }

    /// An ML type or kind.
    pub fn ml(&mut self, ty: &Term) -> String {
        if ty.size() > LARGEST {
            return self.lf(ty);
        }
        self.ml_at(ty, Level::Binder);
        std::mem::take(&mut self.writer.out)
    }

    fn ml_at(&mut self, ty: &Term, least: Level) {
        let level = match ty.form() {
            _ if links(ty).nth(1).is_some() => Level::Product,
            Form::Bind { binder: Binder::Exists, .. } => Level::Atom,
            Form::Bind { .. } | Form::Arrow(..) => Level::Binder,
            Form::Apply(head, _) if head.as_constant() == Some(LEMMA) => Level::Binder,
            Form::Apply(..) | Form::Iter { .. } => Level::Application,
            _ => Level::Atom,
        };
        self.writer.text(if level < least { "(" } else { "" });
        ty.descend(|| self.form(ty));
        self.writer.text(if level < least { ")" } else { "" });
    }

    fn form(&mut self, ty: &Term) {
        match ty.form() {
            Form::End => self.writer.text("Unit"),
            // Source has no way to write a row of one field, which is another type than the field's.
            Form::Field(only, _) if links(ty).nth(1).is_none() => {
                self.writer.text("(");
                self.ml_at(only, Level::Binder);
                self.writer.text(",)");
            }
            Form::Field(..) | Form::Bind { binder: Binder::Exists, .. } => self.row(ty),
            Form::Arrow(domain, range) => {
                self.ml_at(domain, Level::Product);
                self.writer.text(" -> ");
                self.ml_at(range, Level::Binder);
            }
            Form::Bind { binder, name, domain, body } => {
                self.binder(*binder, name, domain, body);
                self.ml_at(body, Level::Binder);
                self.leave();
            }
            Form::Apply(head, arguments) if head.as_constant() == Some(LEMMA) => {
                self.writer.text("lemma ");
                arguments.iter().for_each(|function| self.ml_at(function, Level::Binder));
            }
            Form::Apply(head, arguments) => {
                self.ml_at(head, Level::Application);
                let mut kind = self.kind_of(head);
                for argument in arguments {
                    let parts = kind.as_ref().and_then(|kind| kind.as_bind(Binder::Pi));
                    self.writer.text(" ");
                    self.argument(argument, parts.map_or(Some(Sort::Ml), |(domain, _)| domain.kind_sort()));
                    kind = parts.map(|(_, rest)| rest.clone());
                }
            }
            Form::Iter { count, step, base } => {
                self.writer.text("Iter");
                for (argument, sort) in [(count, None), (step, Some(Sort::Ml)), (base, Some(Sort::Ml))] {
                    self.writer.text(" ");
                    self.argument(argument, sort);
                }
            }
            _ => self.writer.term(ty),
        }
    }

    /// The kind of a head, right only in its shape.
    fn kind_of(&mut self, head: &Term) -> Option<Term> {
        match head.form() {
            Form::Constant(constant) => Some(self.signature.get(*constant)?.classifier.clone()),
            Form::Bound(index) => self.domains.iter().nth_back(*index as usize).cloned(),
            Form::Iter { base, .. } => self.kind_of(base),
            Form::Apply(head, arguments) => {
                arguments.iter().try_fold(self.kind_of(head)?, |kind, _| Some(kind.as_bind(Binder::Pi)?.1.clone()))
            }
            Form::Bind { binder: Binder::Lambda, name, domain, body } => {
                self.domains.push(domain.clone());
                let range = body.descend(|| self.kind_of(body)).unwrap_or_else(|| Term::sort(Sort::Ml));
                self.domains.pop();
                Some(Term::bind(Binder::Pi, name.clone(), domain.clone(), range))
            }
            _ => None,
        }
    }

    /// An ML type as it is, and anything else in brackets. `sort` is that of its classifier.
    fn argument(&mut self, term: &Term, sort: Option<Sort>) {
        if sort == Some(Sort::Ml) {
            return self.ml_at(term, Level::Atom);
        }
        self.writer.text("[");
        self.writer.term(term);
        self.writer.text("]");
    }

    /// Writes all that comes before the body, and enters the binder.
    fn binder(&mut self, binder: Binder, name: &str, domain: &Term, body: &Term) {
        if binder == Binder::Pi && !uses_variable(body) {
            self.argument(domain, domain.kind_sort());
            self.writer.text(" -> ");
            return self.enter(None, domain);
        }
        let (before, after) = match binder {
            Binder::Forall => ("forall ", ". "),
            Binder::Lambda => ("fn ", " => "),
            _ => ("", " "),
        };
        self.writer.text(before);
        if domain.kind_sort() != Some(Sort::Ml) {
            self.index_binder(name, domain);
        } else {
            let spelling = self.writer.names.enter(Some(name));
            self.writer.names.leave();
            if matches!(domain.form(), Form::Sort(_)) {
                self.writer.text(spelling);
            } else {
                self.writer.text(format!("({spelling} : "));
                self.ml_at(domain, Level::Binder);
                self.writer.text(")");
            }
            self.enter(Some(name), domain);
        }
        self.writer.text(after);
    }

    fn index_binder(&mut self, name: &str, domain: &Term) {
        self.writer.text("{");
        self.writer.declare(Some(name), domain);
        self.writer.text("}");
        self.domains.push(domain.clone());
    }

    fn enter(&mut self, name: Option<&str>, domain: &Term) {
        self.writer.names.enter(name);
        self.domains.push(domain.clone());
    }

    fn leave(&mut self) {
        self.writer.names.leave();
        self.domains.pop();
    }

    fn row(&mut self, row: &Term) {
        let outer = self.domains.len();
        for (position, link) in links(row).enumerate() {
            self.writer.text(if position > 0 { " * " } else { "" });
            match link.form() {
                Form::Bind { name, domain, body, .. } if uses_variable(body) => self.index_binder(name, domain),
                Form::Bind { domain, .. } => {
                    self.argument(domain, None);
                    self.enter(None, domain);
                }
                Form::Field(component, _) => self.ml_at(component, Level::Application),
                _ => {}
            }
        }
        (outer..self.domains.len()).for_each(|_| self.leave());
    }
}
