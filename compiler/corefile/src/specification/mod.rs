//! Whether a program holds a given specification, unchanged and with nothing added.

mod types;

use lfml_kernel::signature::{Entry, Role};
use lfml_kernel::term::{Constant, Term};
use lfml_kernel::{Checked, Signature, builtin, equal, produced_families};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Export;
use crate::likeness::{Twins, is_plain};
use crate::names::Names;
use crate::problem::show;

pub struct Specification<'a> {
    pub program: &'a Checked,
    /// The datatypes and abbreviations that its author wrote. The others, such as the library's, count only where
    /// these depend on them.
    pub own_types: Vec<Constant>,
}

/// The program has the specification.
#[derive(Clone, Debug)]
pub struct Agreement {
    /// How many LF constants the specification has.
    pub constants: usize,
    /// How many datatypes and abbreviations it has of its own.
    pub types: usize,
    /// The families that the program declares for itself. The specification says nothing about them.
    pub other_families: Vec<String>,
    /// The program's constants and types that are the specification's.
    pub(crate) specified: FxHashSet<Constant>,
}

/// The first way in which a program departs from the specification.
#[derive(Clone, Debug)]
pub struct Difference {
    /// The program's constant that is at fault, unless one is missing.
    pub constant: Option<Constant>,
    pub message: String,
    pub notes: Vec<String>,
}

type Verdict<T = ()> = Result<T, Difference>;

struct Comparison<'a> {
    program: &'a Signature,
    specification: &'a Signature,
    names: Names,
    /// The program's constant for each of the specification's that has been found.
    counterparts: FxHashMap<Constant, Constant>,
}

fn declared(signature: &Signature) -> impl Iterator<Item = (Constant, &Entry)> {
    signature.iter().skip(builtin::COUNT as usize)
}

fn lf_constants(signature: &Signature) -> impl Iterator<Item = (Constant, &Entry)> {
    declared(signature).filter(|(_, entry)| matches!(entry.role, Role::Family | Role::Object))
}

impl Specification<'_> {
    pub fn is_empty(&self) -> bool {
        self.own_types.is_empty() && lf_constants(self.program.signature()).next().is_none()
    }

    /// Each constant and type of the specification must be in the program under its own name, with an equal classifier
    /// and an equal definition or equal constructors. No other may pass for one of them, or add to one of its families.
    pub fn compare(&self, program: &Checked, exports: &[Export]) -> Verdict<Agreement> {
        let mut comparison = Comparison {
            program: program.signature(),
            specification: self.program.signature(),
            names: Names::for_reading(program.signature()),
            counterparts: FxHashMap::default(),
        };
        comparison.find_lf_constants()?;
        let constants = comparison.counterparts.len();
        let required = comparison.find_types(self, program)?;
        let specified = required.iter().filter_map(|one| comparison.counterparts.get(one).copied()).collect();
        let other_families = comparison.refuse_additions(&specified)?;
        comparison.refuse_disguises(&specified)?;
        comparison.refuse_rival_types(self, &specified, program, exports)?;
        Ok(Agreement { constants, types: self.own_types.len(), other_families, specified })
    }
}

impl Comparison<'_> {
    fn fault(&self, constant: Constant, what: &str) -> Difference {
        let message = format!("{} {what}", self.names.constant(constant));
        Difference { constant: Some(constant), message, notes: Vec::new() }
    }

    fn missing(&self, noun: &str, original: Constant) -> Difference {
        let name = Names::for_reading(self.specification).constant(original).to_owned();
        let message = format!("the program does not have the specification's {noun} {name}");
        Difference { constant: None, message, notes: Vec::new() }
    }

    fn find_lf_constants(&mut self) -> Verdict {
        let mut namesakes = FxHashMap::<&str, Vec<_>>::default();
        for (constant, entry) in lf_constants(self.program).collect::<Vec<_>>().into_iter().rev() {
            namesakes.entry(&entry.name).or_default().push((constant, entry));
        }
        for (original, wanted) in lf_constants(self.specification) {
            let first = namesakes.get_mut(&*wanted.name).and_then(Vec::pop);
            let (constant, found) = first.ok_or_else(|| self.missing("constant", original))?;
            self.compare_entries(constant, wanted, found)?;
            self.counterparts.insert(original, constant);
        }
        Ok(())
    }

    fn compare_entries(&self, constant: Constant, wanted: &Entry, found: &Entry) -> Verdict {
        self.compare_terms(constant, "type", &wanted.classifier, &found.classifier)?;
        match (&wanted.definition, &found.definition) {
            (Some(wanted), Some(found)) => self.compare_terms(constant, "definition", wanted, found),
            (None, Some(_)) => Err(self.fault(constant, "has a definition, and has none in the specification")),
            (Some(_), None) => Err(self.fault(constant, "is assumed, and is defined in the specification")),
            (None, None) => Ok(()),
        }
    }

    fn compare_terms(&self, constant: Constant, noun: &str, wanted: &Term, found: &Term) -> Verdict {
        let mut is_translated = true;
        wanted.for_each_constant(|one| is_translated &= one.0 < builtin::COUNT || self.counterparts.contains_key(&one));
        let difference = || self.fault(constant, &format!("has another {noun} than in the specification"));
        if !is_translated {
            return Err(difference());
        }
        let wanted = wanted.rewrite(|term, _| Some(Term::constant(*self.counterparts.get(&term.as_constant()?)?)));
        if equal(self.program, &wanted, found).unwrap_or(false) {
            return Ok(());
        }
        let sides = [("specification", &wanted), ("      program", found)];
        let notes = sides.map(|(side, term)| format!("{side}: {}", show(&self.names, term))).into();
        Err(Difference { notes, ..difference() })
    }

    /// Gives the names of the program's own families.
    fn refuse_additions(&self, specified: &FxHashSet<Constant>) -> Verdict<Vec<String>> {
        let reserved: FxHashSet<_> = lf_constants(self.specification).map(|(_, entry)| &entry.name).collect();
        let mut other_families = Vec::new();
        for (constant, entry) in lf_constants(self.program).filter(|(constant, _)| !specified.contains(constant)) {
            if reserved.contains(&entry.name) {
                return Err(self.fault(constant, "hides the specification's constant of that name"));
            }
            match (&entry.role, &entry.definition) {
                (Role::Family, None) => other_families.push(self.names.constant(constant).into()),
                (Role::Object, None) => {
                    let families = produced_families(self.program, &entry.classifier)
                        .map_err(|_| self.fault(constant, "has a type that is too large to examine"))?;
                    if let Some(family) = families.into_iter().find(|family| specified.contains(family)) {
                        let family = self.names.constant(family);
                        let what = format!("is not in the specification, and adds to its family {family}");
                        let notes = vec![format!("its type: {}", show(&self.names, &entry.classifier))];
                        return Err(Difference { notes, ..self.fault(constant, &what) });
                    }
                }
                _ => {}
            }
        }
        Ok(other_families)
    }

    /// Plain names that look alike, such as `l` and `I`, are often innocent, and only get a remark.
    fn refuse_disguises(&self, specified: &FxHashSet<Constant>) -> Verdict {
        let twins = Twins::of(self.program);
        let trusted = self.program.iter().filter(|(one, _)| one.0 < builtin::COUNT || specified.contains(one));
        for (original, Entry { name, .. }) in trusted {
            let is_disguised = |twin: &Constant| {
                let differs = |other: &str| other != &**name && !(is_plain(other) && is_plain(name));
                !specified.contains(twin)
                    && twin.0 >= builtin::COUNT
                    && self.program.get(*twin).is_some_and(|entry| differs(&entry.name))
            };
            if let Some(twin) = twins.others(original).find(is_disguised) {
                let what = format!("looks like {}, and is another constant", self.names.constant(original));
                return Err(self.fault(twin, &what));
            }
        }
        Ok(())
    }
}
