//! Keeps the names in printed text distinct.

use lfml_kernel::term::Name;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Naming {
    taken: FxHashSet<Name>,
    /// The last number that went after each stem, where the search for a free one resumes.
    numbers: FxHashMap<Name, u32>,
    /// The binders entered, outermost first. An unnamed one is absent.
    binders: Vec<Option<Entered>>,
}

struct Entered {
    name: Name,
    stem: Name,
    earlier_number: u32,
}

impl Naming {
    /// Takes `stem` for good, or else `stem`, `separator` and the first number that makes it new.
    pub fn claim(&mut self, stem: &str, separator: &str) -> Name {
        let mut name = Name::from(stem);
        if self.taken.contains(&name) {
            let number = self.numbers.entry(name.clone()).or_insert(0);
            while self.taken.contains(&name) {
                *number += 1;
                name = format!("{stem}{separator}{}", *number + separator.len() as u32).into();
            }
        }
        self.taken.insert(name.clone());
        name
    }

    pub fn enter(&mut self, stem: &str) -> Name {
        let earlier_number = self.numbers.get(stem).copied().unwrap_or(0);
        let name = self.claim(stem, "");
        self.binders.push(Some(Entered { name: name.clone(), stem: stem.into(), earlier_number }));
        name
    }

    pub fn enter_unnamed(&mut self) {
        self.binders.push(None);
    }

    pub fn leave(&mut self) {
        if let Some(Entered { name, stem, earlier_number }) = self.binders.pop().flatten() {
            self.taken.remove(&name);
            self.numbers.insert(stem, earlier_number);
        }
    }

    pub fn bound(&self, index: u32) -> Name {
        let binder = self.binders.iter().nth_back(index as usize).and_then(Option::as_ref);
        binder.map_or_else(|| "_".into(), |binder| binder.name.clone())
    }
}
