//! Which LF constant a name means.

use std::collections::hash_map::Entry as Slot;
use std::rc::Rc;

use lfml_kernel::term::Constant;
use lfml_syntax::{Name, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::facts::Operator;

/// The LF names of one file or configuration. A clone takes constant time.
#[derive(Clone, Debug, Default)]
pub struct LfScope {
    names: Rc<FxHashMap<Symbol, Entry>>,
    modules: Rc<FxHashMap<Symbol, LfScope>>,
    /// The number of the block being declared, or of the last one.
    block: u32,
    has_operators: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub meaning: Meaning,
    pub operator: Option<Operator>,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Meaning {
    Constant(Constant),
    /// Two imports, at these places, bring different things of this name.
    Ambiguous(Span, Span),
    /// Its declaration was rejected, and that has been reported.
    Rejected,
    /// A directive that was skipped, with this keyword, would have declared it.
    Skipped(Name),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Origin {
    Prelude,
    Import(Span),
    Block(u32, Span),
}

impl LfScope {
    /// The empty scope, in which a Twelf file starts.
    pub fn new() -> LfScope {
        LfScope::default()
    }

    /// Gives a built-in constant a name, as if this file had declared it.
    pub fn bind(&mut self, name: impl Into<Symbol>, constant: Constant) {
        self.declare(&Name { text: name.into(), span: Span::default() }, Meaning::Constant(constant));
    }

    /// Brings in what `prelude` declares. Anything may shadow these names.
    pub fn import_prelude(&mut self, prelude: &LfScope) {
        self.has_operators |= prelude.has_operators;
        for (name, entry) in prelude.exports() {
            let entry = Entry { origin: Origin::Prelude, ..entry.clone() };
            Rc::make_mut(&mut self.names).entry(name.clone()).or_insert(entry);
        }
    }

    /// Brings in what `module` declares, and not what it imports. A name that already means something else becomes
    /// ambiguous, unless the prelude brought it. `span` is the import's.
    pub fn import(&mut self, module: &LfScope, span: Span) {
        self.has_operators |= module.has_operators;
        let names = Rc::make_mut(&mut self.names);
        for (name, entry) in module.exports() {
            let imported = Entry { origin: Origin::Import(span), ..entry.clone() };
            match names.entry(name.clone()) {
                Slot::Vacant(slot) => drop(slot.insert(imported)),
                Slot::Occupied(mut slot) => match slot.get().origin {
                    Origin::Prelude => *slot.get_mut() = imported,
                    _ if slot.get().meaning == imported.meaning => {}
                    Origin::Import(first) | Origin::Block(_, first) => {
                        slot.get_mut().meaning = Meaning::Ambiguous(first, span);
                    }
                },
            }
        }
    }

    /// Makes what `module` declares reachable as `Qualifier.name`.
    pub fn import_as(&mut self, qualifier: impl Into<Symbol>, module: &LfScope) {
        self.has_operators |= module.has_operators;
        Rc::make_mut(&mut self.modules).insert(qualifier.into(), module.clone());
    }

    pub fn has_module(&self, qualifier: &str) -> bool {
        self.modules.contains_key(qualifier)
    }

    pub fn constant(&self, name: &str) -> Option<Constant> {
        self.entry(name)?.constant()
    }

    /// Every constant that has an unqualified name here, in no order.
    pub fn constants(&self) -> impl Iterator<Item = (&Symbol, Constant)> {
        self.names.iter().filter_map(|(name, entry)| Some((name, entry.constant()?)))
    }

    /// Whether this file declares the name, so that an import of it brings the name.
    pub fn declares(&self, name: &str) -> bool {
        self.exported(name).is_some()
    }

    #[inline]
    pub(crate) fn entry(&self, name: &str) -> Option<&Entry> {
        self.names.get(name)
    }

    pub(crate) fn exports(&self) -> impl Iterator<Item = (&Symbol, &Entry)> {
        self.names.iter().filter(|(_, entry)| entry.is_exported())
    }

    pub(crate) fn exported(&self, name: &str) -> Option<&Entry> {
        self.entry(name).filter(|entry| entry.is_exported())
    }

    pub(crate) fn module(&self, qualifier: &str) -> Option<&LfScope> {
        self.modules.get(qualifier)
    }

    pub(crate) fn modules(&self) -> impl Iterator<Item = (&Symbol, &LfScope)> {
        self.modules.iter()
    }

    pub(crate) fn has_operators(&self) -> bool {
        self.has_operators
    }

    pub(crate) fn start_block(&mut self) {
        self.block += 1;
    }

    /// Where an import or an earlier block brought this name, if one did.
    pub(crate) fn brought_earlier(&self, name: &str) -> Option<Span> {
        match self.entry(name)?.origin {
            Origin::Import(span) => Some(span),
            Origin::Block(block, span) if block != self.block => Some(span),
            Origin::Prelude | Origin::Block(..) => None,
        }
    }

    pub(crate) fn declare(&mut self, name: &Name, meaning: Meaning) {
        let entry = Entry { meaning, operator: None, origin: Origin::Block(self.block, name.span) };
        Rc::make_mut(&mut self.names).insert(name.text.clone(), entry);
    }

    pub(crate) fn set_operator(&mut self, name: &str, operator: Operator) {
        if let Some(entry) = Rc::make_mut(&mut self.names).get_mut(name) {
            entry.operator = Some(operator);
            self.has_operators = true;
        }
    }
}

impl Entry {
    pub fn constant(&self) -> Option<Constant> {
        if let Meaning::Constant(constant) = self.meaning { Some(constant) } else { None }
    }

    fn is_exported(&self) -> bool {
        matches!(self.origin, Origin::Block(..))
    }
}
