//! Checks a program item by item.

use rustc_hash::FxHashMap;

use crate::builtin;
use crate::environment::Environment;
use crate::error::Result;
use crate::formation::Memory;
use crate::program::{Item, Location, Variable};
use crate::signature::Signature;
use crate::term::Term;

/// Arms that can never be taken.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Earlier arms match all that these do.
    pub redundant: Vec<Location>,
    /// No value matches these. Their bodies were not checked, and they are deleted.
    pub refuted: Vec<Location>,
}

/// A well-typed program. Only the kernel can make one.
#[derive(Clone, Debug)]
pub struct Checked {
    signature: Signature,
    items: Vec<Item>,
}

impl Checked {
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The items after the built-in ones.
    pub fn items(&self) -> &[Item] {
        &self.items
    }
}

/// Takes the items of a program in order.
pub struct Checker {
    signature: Signature,
    /// The type of each top-level value.
    values: FxHashMap<Variable, Term>,
    memory: Memory,
    items: Vec<Item>,
    /// For each of the items, how many constants there were before it, and how many of those were closed.
    before: Vec<(usize, usize)>,
}

impl Default for Checker {
    fn default() -> Checker {
        Checker::new()
    }
}

impl Checker {
    /// Starts with the built-in constants.
    pub fn new() -> Checker {
        let mut checker = Checker {
            signature: Signature::default(),
            values: FxHashMap::default(),
            memory: Memory::default(),
            items: Vec::new(),
            before: Vec::new(),
        };
        builtin::items().into_iter().for_each(|item| drop(checker.declare(item)));
        checker.items.clear();
        checker.before.clear();
        checker
    }

    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// Leaves nothing behind when it fails.
    pub fn declare(&mut self, mut item: Item) -> Result<Report> {
        let (constants, closed) = (self.signature.entries.len(), self.signature.closed);
        let report = self.check(&mut item).inspect_err(|_| self.signature.entries.truncate(constants))?;
        self.items.push(item);
        self.before.push((constants, closed));
        Ok(report)
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    /// Takes back all but the first `count` items, as if they had never been declared.
    pub fn truncate(&mut self, count: usize) {
        let Some(&(constants, closed)) = self.before.get(count) else { return };
        self.before.truncate(count);
        self.signature.entries.truncate(constants);
        self.signature.closed = closed;
        for producers in self.signature.producers.values_mut() {
            producers.truncate(producers.partition_point(|constant| (constant.0 as usize) < constants));
        }
        self.memory = Memory::default();
        for item in self.items.drain(count..) {
            match item {
                Item::Value(binding) => drop(self.values.remove(&binding.variable)),
                Item::Functions(group) => group.iter().for_each(|binding| drop(self.values.remove(&binding.variable))),
                _ => {}
            }
        }
    }

    fn check(&mut self, item: &mut Item) -> Result<Report> {
        match item {
            Item::CloseFamilies => self.signature.closed = self.signature.entries.len(),
            Item::Constant { name, classifier, definition } => {
                self.signature.declare_constant(name, classifier, definition.as_ref(), &mut self.memory)?;
            }
            Item::Datatypes(datatypes) => self.signature.declare_datatypes(datatypes)?,
            Item::Exception(exception) => self.signature.declare_exception(exception)?,
            Item::Value(binding) => return self.check_values(|environment| environment.define(binding)),
            Item::Functions(group) => return self.check_values(|environment| environment.define_functions(group)),
        }
        Ok(Report::default())
    }

    fn check_values(&mut self, define: impl FnOnce(&mut Environment) -> Result<()>) -> Result<Report> {
        let mut environment = Environment::new(&self.signature, &self.values, &mut self.memory);
        define(&mut environment)?;
        let Environment { locals, report, .. } = environment;
        self.values.extend(locals);
        Ok(report)
    }

    pub fn finish(self) -> Checked {
        Checked { signature: self.signature, items: self.items }
    }
}
