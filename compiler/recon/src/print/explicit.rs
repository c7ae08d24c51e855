//! LF in full, for another checker to read: no implicit argument, no operator, and no name that is shadowed.

use std::fmt::Write;

use lfml_kernel::Signature;
use lfml_kernel::builtin::{S, Z};
use lfml_kernel::term::{Binder, Constant, Form, Name, Side, Sort, Term};
use rustc_hash::FxHashMap;

use super::naming::Naming;

/// Prints closed LF terms in Twelf's syntax. Products need the syntax of an `lf` block.
///
/// The output is as long as the term is when written out as a tree, which [`Term::size`] tells beforehand.
pub struct ExplicitPrinter<'a> {
    signature: &'a Signature,
    naming: Naming,
    names: FxHashMap<Constant, Name>,
    out: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Binder,
    Application,
    Atom,
}

impl<'a> ExplicitPrinter<'a> {
    /// `constants` are those that will be declared. Of several that share a name, the later ones become `name#2` and
    /// so on.
    pub fn new(signature: &'a Signature, constants: impl IntoIterator<Item = Constant>) -> ExplicitPrinter<'a> {
        let mut printer =
            ExplicitPrinter { signature, naming: Naming::default(), names: FxHashMap::default(), out: String::new() };
        constants.into_iter().for_each(|constant| drop(printer.name(constant)));
        printer
    }

    pub fn name(&mut self, constant: Constant) -> Name {
        let own = self.signature.get(constant).map_or("_", |entry| &entry.name);
        let own = if own == "_" { "anonymous" } else { own };
        self.names.entry(constant).or_insert_with(|| self.naming.claim(own, "#")).clone()
    }

    /// `c : A.` or `%abbrev d : A = M.`
    pub fn declaration(&mut self, constant: Constant) -> String {
        let Some(entry) = self.signature.get(constant) else { return String::new() };
        let (name, classifier) = (self.name(constant), self.term(&entry.classifier));
        match &entry.definition {
            Some(definition) => format!("%abbrev {name} : {classifier} = {}.", self.term(definition)),
            None => format!("{name} : {classifier}."),
        }
    }

    pub fn term(&mut self, term: &Term) -> String {
        // Constants are named first, so that no binder captures one.
        term.any(|part, _| {
            part.as_constant().into_iter().for_each(|constant| drop(self.name(constant)));
            None
        });
        self.write(term, Level::Binder);
        std::mem::take(&mut self.out)
    }

    fn write(&mut self, term: &Term, place: Level) {
        let level = match term.form() {
            Form::Bind { .. } => Level::Binder,
            Form::Apply(..) | Form::Numeral(1..) => Level::Application,
            _ => Level::Atom,
        };
        self.out.extend((level < place).then_some('('));
        term.descend(|| self.write_form(term));
        self.out.extend((level < place).then_some(')'));
    }

    fn write_form(&mut self, term: &Term) {
        match term.form() {
            Form::Bound(index) => self.out.push_str(&self.naming.bound(*index)),
            Form::Constant(constant) => {
                let name = self.name(*constant);
                self.out.push_str(&name);
            }
            Form::Apply(head, arguments) => {
                self.write(head, Level::Atom);
                for argument in arguments {
                    self.out.push(' ');
                    self.write(argument, Level::Atom);
                }
            }
            Form::Bind { binder, name, domain, body } => self.write_binder(*binder, name, domain, body),
            Form::Pair(first, second) => {
                self.out.push('(');
                self.write(first, Level::Application);
                self.out.push_str(", ");
                self.write(second, Level::Application);
                self.out.push(')');
            }
            Form::Project(side, pair) => {
                self.write(pair, Level::Atom);
                self.out.push_str(if *side == Side::First { ".1" } else { ".2" });
            }
            Form::Numeral(number) => {
                let (successor, zero, inner) = (self.name(S), self.name(Z), number.saturating_sub(1) as usize);
                let last = if *number == 0 { zero.to_string() } else { format!("{successor} {zero}") };
                let _ = write!(self.out, "{}{last}{}", format!("{successor} (").repeat(inner), ")".repeat(inner));
            }
            Form::Sort(Sort::Lf) => self.out.push_str("type"),
            Form::UnitType => self.out.push_str("Unit"),
            Form::UnitObject => self.out.push_str("()"),
            _ => self.out.push('_'),
        }
    }

    fn write_binder(&mut self, binder: Binder, name: &str, domain: &Term, body: &Term) {
        if binder != Binder::Lambda && !body.mentions_bound(0) {
            self.write(domain, Level::Application);
            self.out.push_str(if binder == Binder::Pi { " -> " } else { " × " });
            self.naming.enter_unnamed();
        } else {
            let stem = if name == "_" { "x" } else { name };
            let variable = self.naming.enter(stem);
            self.naming.leave();
            let _ = write!(self.out, "{}{variable}:", if binder == Binder::Lambda { '[' } else { '{' });
            self.write(domain, Level::Binder);
            self.out.push_str(match binder {
                Binder::Lambda => "] ",
                Binder::Sigma => "} × ",
                _ => "} ",
            });
            self.naming.enter(stem);
        }
        self.write(body, if binder == Binder::Sigma { Level::Application } else { Level::Binder });
        self.naming.leave();
    }
}
