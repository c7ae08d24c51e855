//! The constants that give a type its meaning.

use std::collections::BTreeSet;

use lfml_kernel::signature::Role;
use lfml_kernel::term::Constant;
use lfml_kernel::{Signature, produced_families};
use rustc_hash::FxHashMap;

/// The roots, and all that their classifiers, definitions and constructors mention, and so on.
pub fn mentioned(signature: &Signature, roots: Vec<Constant>) -> BTreeSet<Constant> {
    closure(signature, roots, &FxHashMap::default())
}

/// The same, where a family also brings every constant that produces an object of it.
pub fn mentioned_with_rules(signature: &Signature, roots: Vec<Constant>) -> lfml_kernel::Result<BTreeSet<Constant>> {
    Ok(closure(signature, roots, &rules(signature)?))
}

/// For each family, the assumed constants that produce an object of it.
pub fn rules(signature: &Signature) -> lfml_kernel::Result<FxHashMap<Constant, Vec<Constant>>> {
    let mut rules = FxHashMap::<Constant, Vec<Constant>>::default();
    for (constant, entry) in signature.iter().filter(|(_, e)| e.role == Role::Object && e.definition.is_none()) {
        for family in produced_families(signature, &entry.classifier)? {
            rules.entry(family).or_default().push(constant);
        }
    }
    Ok(rules)
}

fn closure(
    signature: &Signature,
    mut pending: Vec<Constant>,
    rules: &FxHashMap<Constant, Vec<Constant>>,
) -> BTreeSet<Constant> {
    let mut found = BTreeSet::new();
    while let Some(constant) = pending.pop() {
        let Some(entry) = signature.get(constant).filter(|_| found.insert(constant)) else { continue };
        for term in [&entry.classifier].into_iter().chain(&entry.definition) {
            term.for_each_constant(|constant| pending.push(constant));
        }
        pending.extend(signature.constructors(constant).iter().chain(rules.get(&constant).into_iter().flatten()));
    }
    found
}
