//! Whether a program's LF signature holds a given specification, unchanged and with nothing added.

use lfml_kernel::signature::{Entry, Role};
use lfml_kernel::term::{Constant, Term};
use lfml_kernel::{Signature, builtin, equal, produced_families};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::names::Names;
use crate::problem::show;

/// The program has the specification.
#[derive(Clone, Debug)]
pub struct Agreement {
    /// How many LF constants the specification has.
    pub constants: usize,
    /// The families that the program declares for itself. The specification says nothing about them.
    pub other_families: Vec<String>,
}

/// The first way in which a program departs from the specification.
#[derive(Clone, Debug)]
pub struct Difference {
    /// The program's constant that is at fault, unless one is missing.
    pub constant: Option<Constant>,
    pub message: String,
    pub notes: Vec<String>,
}

fn lf_constants(signature: &Signature) -> impl Iterator<Item = (Constant, &Entry)> {
    let declared = signature.iter().skip(builtin::COUNT as usize);
    declared.filter(|(_, entry)| matches!(entry.role, Role::Family | Role::Object))
}

/// Each LF constant of the specification must be in the program under its own name, with an equal classifier and an
/// equal definition. No other LF constant may have one of those names, or produce an object of one of those families.
pub fn compare_specification(program: &Signature, specification: &Signature) -> Result<Agreement, Difference> {
    let names = Names::of(program);
    let fault = |constant, what: &str, notes| Difference {
        constant: Some(constant),
        message: format!("{} {what}", names.constant(constant)),
        notes,
    };
    let mut namesakes = FxHashMap::<&str, Vec<_>>::default();
    for (constant, entry) in lf_constants(program).collect::<Vec<_>>().into_iter().rev() {
        namesakes.entry(&entry.name).or_default().push((constant, entry));
    }

    let mut counterparts = FxHashMap::<Constant, Constant>::default();
    for (original, wanted) in lf_constants(specification) {
        let Some((constant, found)) = namesakes.get_mut(&*wanted.name).and_then(Vec::pop) else {
            let name = Names::of(specification).constant(original).to_owned();
            let message = format!("the program does not have the specification's constant {name}");
            return Err(Difference { constant: None, message, notes: Vec::new() });
        };
        let compare = |wanted: &Term, found: &Term, what| {
            let wanted = wanted.rewrite(|term, _| Some(Term::constant(*counterparts.get(&term.as_constant()?)?)));
            if equal(program, &wanted, found).unwrap_or(false) {
                return Ok(());
            }
            let notes = [("specification", &wanted), ("      program", found)];
            Err(fault(constant, what, notes.map(|(side, term)| format!("{side}: {}", show(&names, term))).into()))
        };
        compare(&wanted.classifier, &found.classifier, "has another type than in the specification")?;
        match (&wanted.definition, &found.definition) {
            (Some(wanted), Some(found)) => compare(wanted, found, "has another definition than in the specification")?,
            (None, Some(_)) => {
                return Err(fault(constant, "has a definition, and has none in the specification", vec![]));
            }
            (Some(_), None) => return Err(fault(constant, "is assumed, and is defined in the specification", vec![])),
            (None, None) => {}
        }
        counterparts.insert(original, constant);
    }

    let specified: FxHashSet<_> = counterparts.values().copied().collect();
    let reserved: FxHashSet<_> = lf_constants(specification).map(|(_, entry)| &entry.name).collect();
    let mut other_families = Vec::new();
    for (constant, entry) in lf_constants(program).filter(|(constant, _)| !specified.contains(constant)) {
        if reserved.contains(&entry.name) {
            return Err(fault(constant, "hides the specification's constant of that name", vec![]));
        }
        match (&entry.role, &entry.definition) {
            (Role::Family, None) => other_families.push(names.constant(constant).into()),
            (Role::Object, None) => {
                let families = produced_families(program, &entry.classifier)
                    .map_err(|_| fault(constant, "has a type that is too large to examine", vec![]))?;
                if let Some(family) = families.into_iter().find(|family| specified.contains(family)) {
                    let what =
                        format!("is not in the specification, and adds to its family {}", names.constant(family));
                    return Err(fault(constant, &what, vec![format!("its type: {}", show(&names, &entry.classifier))]));
                }
            }
            _ => {}
        }
    }
    Ok(Agreement { constants: specified.len(), other_families })
}
