//! Marked proofs: built, normalised, checked by the kernel, and written in Twelf's syntax.

use lfml_kernel::program::Item;
use lfml_kernel::{Checked, Checker};

use crate::Failure;
use crate::ascription::without_ascriptions;
use crate::index::Index;
use crate::normalise::Normaliser;
use crate::twelf::{Notation, Printer};

/// The certificates of one run: definitions that load after the specification.
pub struct Certificates {
    /// Holds the program's constants, and none of its code.
    checker: Checker,
    printer: Printer,
    text: String,
    count: usize,
}

impl Certificates {
    /// `notations` says how each constant of the program is written, by its number.
    pub fn new(program: &Checked, notations: Vec<Notation>) -> Result<Certificates, Failure> {
        let mut checker = Checker::new();
        for item in program.items().iter().filter(|item| !matches!(item, Item::Value(_) | Item::Functions(_))) {
            checker.declare(item.clone()).map_err(|error| Failure::Certificate(rejection(&error)))?;
        }
        let printer = Printer::new(program.signature(), notations);
        Ok(Certificates { checker, printer, text: String::new(), count: 0 })
    }

    /// The definitions, one a line.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn add(&mut self, family: &Index, proof: &Index) -> Result<(), String> {
        let signature = self.checker.signature();
        let mut normaliser = Normaliser::new(signature, &self.printer);
        let theorems = normaliser.theorems(&family.force(signature), &proof.force(signature))?;
        for (family, proof) in theorems {
            self.count += 1;
            let name = self.printer.unused_name("certificate", self.count);
            let line = self.printer.definition(self.checker.signature(), &name, &family, &proof)?;
            let (family, proof) = (without_ascriptions(&family), without_ascriptions(&proof));
            let item = Item::Constant { name: name.into(), classifier: family, definition: Some(proof) };
            self.checker.declare(item).map_err(|error| rejection(&error))?;
            self.text += &line;
        }
        Ok(())
    }
}

fn rejection(error: &lfml_kernel::Error) -> String {
    format!("internal error: the kernel rejects it: {:?}", error.problem)
}
