//! Marked proofs: built, normalised, checked by the kernel, and written in Twelf's syntax.

use lfml_kernel::program::Item;
use lfml_kernel::term::Term;
use lfml_kernel::{Checked, Checker};

use crate::Failure;
use crate::ascription::without_ascriptions;
use crate::evaluator::Evaluator;
use crate::index::Index;
use crate::normalise::{Context, Normaliser};
use crate::sharing::Sharing;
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

    pub(crate) fn add<'p>(
        &mut self,
        evaluator: &Evaluator<'p>,
        family: &Index<'p>,
        proof: &Index<'p>,
    ) -> Result<(), String> {
        let Certificates { checker, printer, text, count } = self;
        let mut define = |name: String, family: &Term, proof: &Term| {
            *text += &printer.definition(checker.signature(), &name, family, proof)?;
            let (family, proof) = (without_ascriptions(family), without_ascriptions(proof));
            let constant = Term::constant(checker.signature().next_constant());
            let item = Item::Constant { name: name.into(), classifier: family, definition: Some(proof) };
            checker.declare(item).map(|_| constant).map_err(|error| rejection(&error))
        };
        let mut normaliser = Normaliser::new(evaluator, printer);
        for (family, proof) in normaliser.theorems(&family.force(evaluator), &proof.force(evaluator))? {
            *count += 1;
            let (mut sharing, stem, mut parts) = (Sharing::new(&mut normaliser), format!("certificate{count}/"), 1..);
            [&family, &proof].into_iter().try_for_each(|term| sharing.count(term, Context::default()))?;
            let part = &mut |family: &Term, object: &Term| {
                define(printer.unused_name(&stem, parts.next().unwrap_or_default()), family, object)
            };
            let [family, proof] = [family, proof].map(|term| sharing.rewrite(&term, Context::default(), part));
            define(printer.unused_name("certificate", *count), &family?, &proof?)?;
        }
        evaluator.reset();
        Ok(())
    }
}

fn rejection(error: &lfml_kernel::Error) -> String {
    format!("internal error: the kernel rejects it: {:?}", error.problem)
}
