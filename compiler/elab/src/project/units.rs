//! The checked modules, as a stack in the order in which their declarations reached the kernel.
//!
//! The kernel can take back only its latest items. So a module that is dropped below one that is kept stays there as
//! garbage, which no name reaches. An edited module and its dependents are checked last, so the next edit of the same
//! file leaves none.

use std::path::PathBuf;
use std::rc::Rc;

use lfml_kernel::Scope;
use lfml_recon::Extent;
use lfml_syntax::{FileId, FileSystem};
use rustc_hash::FxHashMap;

use super::CheckedModule;
use crate::module::Program;

/// The project starts again when its garbage has so many times the source text of the rest, and so many bytes more.
const GARBAGE_RATIO: usize = 4;
const GARBAGE_BYTES: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// By canonical path, or by that of the symbolic link for a module that relies on the link's folder.
    File(PathBuf),
    /// Each configuration has its own copies of its files.
    Member { configuration: PathBuf, file: PathBuf },
}

/// A position on the stack.
pub type UnitId = usize;

/// All that a module's result depends on.
#[derive(Default)]
pub struct Inputs {
    /// Each path that was read, with its bytes, or without if that failed. Only a project for an editor keeps these.
    pub reads: Vec<(PathBuf, Option<Vec<u8>>)>,
    pub files: Vec<FileId>,
    pub units: Vec<UnitId>,
    /// It closes a cycle of imports, so it depends on a module that was not finished.
    pub closes_cycle: bool,
}

enum State {
    Unfinished,
    Checked(Rc<CheckedModule>),
    Dropped,
}

struct Unit {
    state: State,
    inputs: Inputs,
    /// How much there was before its first declaration.
    start: Extent,
    locations: usize,
}

#[derive(Default)]
pub struct Units {
    stack: Vec<Unit>,
    by_key: FxHashMap<Key, UnitId>,
    completed: Vec<UnitId>,
}

impl Unit {
    fn is_dropped(&self) -> bool {
        matches!(self.state, State::Dropped)
    }
}

impl Units {
    /// Call it just before the module's first declaration.
    pub fn start(&mut self, program: &Program) -> UnitId {
        let (start, locations) = (program.space.extent(), program.tables.locations.len());
        self.stack.push(Unit { state: State::Unfinished, inputs: Inputs::default(), start, locations });
        self.stack.len() - 1
    }

    /// A library module has no key, since it never changes.
    pub fn finish(&mut self, id: UnitId, key: Option<Key>, inputs: Inputs, module: CheckedModule) -> Rc<CheckedModule> {
        let module = Rc::new(module);
        (self.stack[id].state, self.stack[id].inputs) = (State::Checked(module.clone()), inputs);
        self.by_key.extend(key.map(|key| (key, id)));
        self.completed.push(id);
        module
    }

    pub fn find(&self, key: &Key) -> Option<(UnitId, Rc<CheckedModule>)> {
        let id = *self.by_key.get(key)?;
        Some((id, self.module(id)?.clone()))
    }

    fn module(&self, id: UnitId) -> Option<&Rc<CheckedModule>> {
        if let State::Checked(module) = &self.stack[id].state { Some(module) } else { None }
    }

    pub fn dependencies(&self, id: UnitId) -> &[UnitId] {
        &self.stack[id].inputs.units
    }

    pub fn is_on_top(&self, id: UnitId) -> bool {
        id + 1 == self.stack.len()
    }

    /// A module comes after those that it imports.
    pub fn in_order_of_completion(&self) -> impl Iterator<Item = &Rc<CheckedModule>> {
        self.completed.iter().filter_map(|id| self.module(*id))
    }

    pub fn drop_changed(&mut self, files: &mut dyn FileSystem) {
        let has_changed =
            |id: &UnitId| self.stack[*id].inputs.reads.iter().any(|(path, bytes)| files.read(path).ok() != *bytes);
        let mut changed: Vec<UnitId> = self.completed.iter().copied().filter(has_changed).collect();
        if !changed.is_empty() {
            changed.extend(self.completed.iter().filter(|id| self.stack[**id].inputs.closes_cycle));
            self.drop_with_dependents(&changed);
        }
    }

    pub fn drop_unfinished(&mut self) {
        let is_unfinished = |unit: &Unit| matches!(unit.state, State::Unfinished) || unit.inputs.closes_cycle;
        self.drop_with_dependents(
            &(0..self.stack.len()).filter(|id| is_unfinished(&self.stack[*id])).collect::<Vec<_>>(),
        );
    }

    pub fn drop_with_dependents(&mut self, ids: &[UnitId]) {
        ids.iter().for_each(|id| self.stack[*id].state = State::Dropped);
        for id in &self.completed {
            if self.stack[*id].inputs.units.iter().any(|other| self.stack[*other].is_dropped()) {
                self.stack[*id].state = State::Dropped;
            }
        }
        self.completed.retain(|id| !self.stack[*id].is_dropped());
        self.by_key.retain(|_, id| !self.stack[*id].is_dropped());
    }

    /// Has the kernel take back the dropped modules that are on top.
    pub fn reclaim(&mut self, program: &mut Program) {
        let kept = self.stack.iter().rposition(|unit| !unit.is_dropped()).map_or(0, |last| last + 1);
        if let Some(lowest) = self.stack.get(kept) {
            program.space.truncate(lowest.start);
            program.tables.truncate(program.space.signature().next_constant(), lowest.locations);
        }
        self.stack.drain(kept..).flat_map(|unit| unit.inputs.files).for_each(|file| program.sources.release(file));
    }

    pub fn is_mostly_garbage(&self) -> bool {
        let bytes = |dropped: bool| -> usize {
            let reads =
                self.stack.iter().filter(|unit| unit.is_dropped() == dropped).flat_map(|unit| &unit.inputs.reads);
            reads.map(|(_, bytes)| bytes.as_ref().map_or(0, Vec::len)).sum()
        };
        bytes(true) > GARBAGE_RATIO * bytes(false) + GARBAGE_BYTES
    }
}
