//! A distinct spelling for every constant and every variable in scope, so that no name hides another.

use lfml_kernel::Signature;
use lfml_kernel::term::Constant;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lexer::{spell, spell_in_ascii};
use crate::likeness::{appearance, imitates_ascii};

#[derive(Clone, Default)]
pub struct Names {
    constants: Vec<String>,
    /// The name and the spelling of each binder that has been entered, outermost first.
    binders: Vec<(String, String)>,
    taken: FxHashSet<String>,
    /// How many in scope have each name.
    counts: FxHashMap<String, u32>,
    /// When the text is for a person: the first name met of each appearance.
    appearances: Option<FxHashMap<String, String>>,
}

pub fn ranked(name: &str, rank: u32) -> String {
    with_rank(spell(name), rank)
}

fn with_rank(spelling: String, rank: u32) -> String {
    if rank == 1 { spelling } else { format!("{spelling}#{rank}") }
}

impl Names {
    /// The second constant of a name is `name#2`, and so on.
    pub fn of(signature: &Signature) -> Names {
        Names::default().with_constants(signature, |_| true)
    }

    /// The same, but a name that looks like another one has all escaped that is not ASCII.
    pub fn for_reading(signature: &Signature) -> Names {
        Names::for_reading_some(signature, |_| true)
    }

    /// The same for a text that mentions only some of the constants, so that the others take no names from them.
    pub fn for_reading_some(signature: &Signature, is_mentioned: impl Fn(Constant) -> bool) -> Names {
        let ascii = signature.iter().map(|(_, entry)| &entry.name).filter(|name| name.is_ascii());
        let appearances = Some(ascii.map(|name| (appearance(name), name.to_string())).collect());
        Names { appearances, ..Names::default() }.with_constants(signature, is_mentioned)
    }

    fn with_constants(mut self, signature: &Signature, is_mentioned: impl Fn(Constant) -> bool) -> Names {
        for (constant, entry) in signature.iter() {
            let spelling = if is_mentioned(constant) { self.take(&entry.name) } else { spell(&entry.name) };
            self.constants.push(spelling);
        }
        self
    }

    /// Adds the next constant, as a file spells it.
    pub fn push_constant(&mut self, spelling: String) {
        self.taken.insert(spelling.clone());
        self.constants.push(spelling);
    }

    pub fn constant(&self, constant: Constant) -> &str {
        self.constants.get(constant.0 as usize).map_or("?", String::as_str)
    }

    /// `^n` is the variable of the binder that lies `n` beyond those that have been entered.
    pub fn bound(&self, index: u32) -> String {
        match self.binders.iter().nth_back(index as usize) {
            Some((_, spelling)) => spelling.clone(),
            None => format!("^{}", index as usize - self.binders.len()),
        }
    }

    /// Enters a binder, and gives its spelling. `None` is for a variable that is not used.
    pub fn enter(&mut self, name: Option<&str>) -> String {
        let name = name.map(|name| if matches!(name, "_" | "") { "x" } else { name });
        let spelling = name.map_or_else(|| "_".into(), |name| self.take(name));
        self.binders.push((name.unwrap_or("_").into(), spelling.clone()));
        spelling
    }

    pub fn leave(&mut self) {
        if let Some((name, spelling)) = self.binders.pop()
            && self.taken.remove(&spelling)
        {
            self.counts.entry(name).and_modify(|count| *count -= 1);
        }
    }

    fn take(&mut self, name: &str) -> String {
        let is_disguised = self.appearances.as_mut().is_some_and(|appearances| {
            appearances.entry(appearance(name)).or_insert_with(|| name.into()) != name || imitates_ascii(name)
        });
        let bare = if is_disguised { spell_in_ascii(name) } else { spell(name) };
        let count = self.counts.entry(name.into()).or_default();
        *count += 1;
        let free = (*count..).map(|rank| with_rank(bare.clone(), rank)).find(|spelling| !self.taken.contains(spelling));
        let spelling = free.unwrap_or_default();
        self.taken.insert(spelling.clone());
        spelling
    }
}
