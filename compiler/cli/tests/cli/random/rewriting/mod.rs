//! Core that the kernel accepts and no elaborator writes. A valid program is rewritten in ways that keep its meaning,
//! and the interpreter and native code must still do what it did.

mod arms;
mod expressions;
mod forms;
mod numbers;
mod types;
mod wrappers;

use std::collections::HashMap;
use std::fs;

use fastrand::Rng;
use lfml_corefile::{Core, bindings};
use lfml_kernel::program::{Expr, Item, Variable};
use lfml_kernel::term::{Atom, Constant, Term};
use lfml_kernel::{Checker, Signature};

use super::programs::{native_code_agrees, program};
use super::{for_each_seed, lfml};
use crate::support::{files_under, repository};
use wrappers::Wrapper;

/// The variables of `helpers.core` start here, and new variables and atoms well after them.
const FIRST_HELPER: u32 = 900_000;

struct Rewriter<'a> {
    rng: &'a mut Rng,
    original: &'a Core,
    /// How often each kind of rewriting is done. A seed turns some off, so that they cannot hide what the others find.
    rates: HashMap<&'static str, f64>,
    /// What the fields of a constructor are wrapped in.
    wrappers: HashMap<Constant, Vec<Option<Wrapper>>>,
    /// The variables in scope, with their types where those are written down.
    scope: Vec<(Variable, Option<Term>)>,
    next_number: u32,
}

impl<'a> Rewriter<'a> {
    fn signature(&self) -> &'a Signature {
        self.original.program.signature()
    }

    fn wants(&mut self, kind: &'static str) -> bool {
        let rates = [0.0, 0.0, 0.01, 0.03, 0.1, 0.25];
        let rate = *self.rates.entry(kind).or_insert_with(|| rates[self.rng.usize(..rates.len())]);
        self.rng.f64() < rate
    }

    fn variable(&mut self) -> Variable {
        self.next_number += 1;
        Variable(self.next_number)
    }

    fn atom(&mut self) -> Atom {
        Atom(self.variable().0)
    }

    fn helper_constant(&self, name: &str) -> Constant {
        self.signature().iter().find(|(_, entry)| *entry.name == *name).unwrap().0
    }

    fn helper_type<const N: usize>(&self, name: &str, arguments: [Term; N]) -> Term {
        Term::apply(Term::constant(self.helper_constant(name)), arguments)
    }

    fn helper(&self, name: &str) -> Expr {
        Expr::Variable(bindings(&self.original.program).find(|binding| *binding.name == *name).unwrap().variable)
    }
}

fn rewrite(rng: &mut Rng, text: &str) -> Result<String, String> {
    let helped = text.replacen('\n', concat!("\n", include_str!("helpers.core")), 1);
    let original = lfml_corefile::read(&helped).map_err(|error| format!("{error:?}"))?;
    let (rates, wrappers, scope) = Default::default();
    let mut rewriter = Rewriter { rng, original: &original, rates, wrappers, scope, next_number: 2 * FIRST_HELPER };

    let (mut items, mut exports) = (original.program.items().to_vec(), original.exports.clone());
    let is_helper = |item: &Item| matches!(item, Item::Functions(group) if group[0].variable.0 >= FIRST_HELPER);
    let helpers = items.iter().rposition(is_helper).unwrap() + 1;
    for item in &mut items[helpers..] {
        rewriter.wrap_fields(item);
        rewriter.rewrite_values(item);
        rewriter.disguise_item(item);
    }
    if rewriter.rng.u8(..8) > 0 {
        numbers::reuse(&mut items, &mut exports);
    }

    // A refusal is left for `lfml` to report, with its position.
    let mut checker = Checker::new();
    items.iter().for_each(|item| drop(checker.declare(item.clone())));
    Ok(lfml_corefile::write_items(checker.signature(), &items, &exports))
}

/// Mostly a random program, and sometimes one that was written to test lowering.
fn source(rng: &mut Rng) -> String {
    let mut written = files_under(&repository("tests/lowering"));
    written.retain(|path| path.extension().is_some_and(|extension| extension == "lfml"));
    if rng.u8(..4) > 0 { program(rng, 6) } else { fs::read_to_string(rng.choice(written).unwrap()).unwrap() }
}

#[test]
fn rewritten_core_means_what_it_did() {
    for_each_seed(0..4, |rng, folder| {
        fs::write(folder.join("main.lfml"), source(rng)).unwrap();
        let core = lfml(folder, &["build", "main.lfml", "--emit", "core"]).succeeded("writing core")?.output;
        let before = lfml(folder, &["run", "--interpret", "main.lfml"]);
        fs::write(folder.join("main.core"), rewrite(rng, &core)?).unwrap();
        let after = lfml(folder, &["run", "--interpret", "main.core"]);
        // A rewritten tail call may no longer be one, and a long loop then outgrows the interpreter's stack.
        if after.errors.ends_with("out of stack\n") {
            return native_code_agrees(folder, "main.core", &before);
        }
        if (&after.ending, &after.output) != (&before.ending, &before.output) {
            return Err(after.complaint("interpreting the rewritten program"));
        }
        native_code_agrees(folder, "main.core", &after)
    });
}
