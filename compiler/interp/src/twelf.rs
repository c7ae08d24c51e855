//! Prints normal forms in Twelf's syntax, as the specification's own declarations require: with its operators, and
//! without the arguments that it made implicit.

use lfml_kernel::Signature;
use lfml_kernel::limits::deep;
use lfml_kernel::signature::Role;
use lfml_kernel::term::{Binder, Constant, Form, Name, Term};
use rustc_hash::FxHashMap;

use crate::ascription::{as_ascription, ascribed_arguments};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// How a constant is written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Notation {
    /// How many leading arguments are left out.
    pub implicit: usize,
    pub fixity: Option<Fixity>,
}

pub struct Printer {
    notations: Vec<Notation>,
    /// For each constant, the positions of the arguments that are written with their types.
    ascribed: Vec<Vec<usize>>,
    /// The LF constants of each name.
    constants: FxHashMap<Name, Vec<Constant>>,
}

impl Printer {
    pub fn new(signature: &Signature, notations: Vec<Notation>) -> Printer {
        let mut constants = FxHashMap::<_, Vec<_>>::default();
        for (constant, entry) in signature.iter().filter(|(_, entry)| matches!(entry.role, Role::Family | Role::Object))
        {
            constants.entry(entry.name.clone()).or_default().push(constant);
        }
        let entries = signature.iter().zip(&notations);
        let ascribed = entries
            .map(|((_, entry), notation)| ascribed_arguments(signature, &entry.classifier, notation.implicit))
            .collect();
        Printer { notations, ascribed, constants }
    }

    pub fn ascribes(&self, head: &Term, position: usize) -> bool {
        let ascribed = head.as_constant().and_then(|constant| self.ascribed.get(constant.0 as usize));
        ascribed.is_some_and(|positions| positions.contains(&position))
    }

    /// How many arguments of this head are left out.
    pub fn implicit(&self, head: &Term) -> usize {
        self.notation(head).implicit
    }

    pub fn unused_name(&self, stem: &str, number: usize) -> String {
        let mut name = format!("{stem}{number}");
        while self.constants.contains_key(&*name) {
            name.push('\'');
        }
        name
    }

    pub fn definition(&self, signature: &Signature, name: &str, family: &Term, proof: &Term) -> Result<String, String> {
        // Twelf wants a definition to be strict in its arguments, unless it is an abbreviation.
        let keyword = if family.as_bind(Binder::Pi).is_some() { "%abbrev " } else { "" };
        let text = format!("{keyword}{name} : ");
        let mut line = Line { printer: self, signature, text, bound: Vec::new() };
        line.term(family)?;
        line.text += " = ";
        line.term(proof)?;
        Ok(line.text + ".\n")
    }

    fn notation(&self, head: &Term) -> Notation {
        head.as_constant().and_then(|constant| self.notations.get(constant.0 as usize)).copied().unwrap_or_default()
    }
}

struct Line<'a> {
    printer: &'a Printer,
    signature: &'a Signature,
    text: String,
    bound: Vec<String>,
}

impl Line<'_> {
    fn term(&mut self, term: &Term) -> Result<(), String> {
        deep(|| {
            let Form::Bind { binder, name, domain, body } = term.form() else { return self.application(term) };
            let (open, close) = if *binder == Binder::Pi { ('{', "} ") } else { ('[', "] ") };
            let stem = name.chars().next().filter(char::is_ascii_lowercase).unwrap_or('x');
            let name = self.printer.unused_name(&stem.to_string(), self.bound.len() + 1);
            self.text += &format!("{open}{name}:");
            self.term(domain)?;
            self.text += close;
            self.bound.push(name);
            self.term(body)?;
            self.bound.pop();
            Ok(())
        })
    }

    fn application(&mut self, term: &Term) -> Result<(), String> {
        let (head, arguments) = term.spine();
        let Notation { implicit, fixity } = self.printer.notation(head);
        let written = arguments.get(implicit..).unwrap_or_default();
        let (before, operands) = match fixity {
            None => (0, written.len()),
            Some(Fixity::Prefix) => (0, 1),
            Some(Fixity::Postfix) => (1, 1),
            Some(Fixity::Infix) => (1, 2),
        };
        let overapplied = written.len() > operands;
        self.text += if overapplied { "(" } else { "" };
        for operand in written.iter().take(before) {
            self.argument(operand)?;
            self.text += " ";
        }
        self.head(head)?;
        for (place, argument) in written.iter().enumerate().skip(before) {
            self.text += if place == operands { ") " } else { " " };
            self.argument(argument)?;
        }
        Ok(())
    }

    fn head(&mut self, head: &Term) -> Result<(), String> {
        let name = match head.form() {
            Form::Bound(index) => self.bound.iter().nth_back(*index as usize).map(String::as_str),
            Form::Constant(constant) => self.signature.get(*constant).map(|entry| &*entry.name),
            _ => None,
        };
        self.text += name.ok_or("it is not in normal form")?;
        Ok(())
    }

    fn argument(&mut self, argument: &Term) -> Result<(), String> {
        let Some((object, family)) = as_ascription(argument) else { return self.atom(argument) };
        self.text += "(";
        self.atom(object)?;
        self.text += " : ";
        self.term(family)?;
        self.text += ")";
        Ok(())
    }

    fn atom(&mut self, argument: &Term) -> Result<(), String> {
        let (head, arguments) = argument.spine();
        let is_name = matches!(head.form(), Form::Bound(_) | Form::Constant(_));
        if is_name && arguments.len() <= self.printer.notation(head).implicit {
            return self.head(head);
        }
        self.text += "(";
        self.term(argument)?;
        self.text += ")";
        Ok(())
    }
}
