//! Where live pointers are, so that the collector can find and update them.
//!
//! A pointer is stored to a slot of the frame only when a call that may collect comes, and loaded again only when it
//! is next used. Cranelift never holds one across such a call, so it needs to know nothing of the collector.

use std::collections::BTreeMap;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, Inst, InstBuilder, UserStackMapEntry, Value};
use lfml_lower::ir;
use lfml_runtime::abi::WORD;

use super::Translator;
use super::bounds::Bounds;
use crate::emitter::block_arguments;

/// At least one is present.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub register: Option<Value>,
    pub slot: Option<u32>,
}

/// What holds at a point in a function.
#[derive(Clone, Default)]
pub struct Roots {
    pub places: BTreeMap<ir::Value, Place>,
    /// The bytes that may still be allocated without a test of the cursor.
    pub budget: usize,
    pub bounds: Bounds,
}

impl Roots {
    pub fn define(&mut self, value: ir::Value, word: Value) {
        self.places.insert(value, Place { register: Some(word), slot: None });
    }

    pub fn forget(&mut self, values: &[ir::Value]) {
        for value in values {
            self.places.remove(value);
        }
    }

    /// Gives the lowest free slots to the roots that have none.
    pub fn assign_slots(&mut self) {
        let mut taken: Vec<u32> = self.places.values().filter_map(|place| place.slot).collect();
        taken.sort_unstable();
        let mut free = (0..).filter(|slot| taken.binary_search(slot).is_err());
        for place in self.places.values_mut() {
            place.slot = place.slot.or_else(|| free.next());
        }
    }

    /// Lets go of the registers whose roots can be loaded again.
    pub fn release_registers(&mut self) {
        for place in self.places.values_mut().filter(|place| place.slot.is_some()) {
            place.register = None;
        }
    }
}

/// A block at which paths meet, and where it expects the roots.
#[derive(Clone)]
pub struct Meeting {
    pub block: Block,
    pub roots: Roots,
    /// The roots that come as its last parameters.
    pub passed: Vec<ir::Value>,
}

impl Translator<'_, '_> {
    pub(super) fn read_root(&mut self, value: ir::Value) -> Value {
        let place = self.roots.places[&value];
        place.register.unwrap_or_else(|| {
            let slot = place.slot.expect("a root is somewhere");
            let word = self.code.ins().stack_load(I64, I64, self.root_area, offset(slot) as i32);
            self.roots.places.insert(value, Place { register: Some(word), ..place });
            word
        })
    }

    /// Stores roots to the slots that `wanted` gives them. All loads come first, since roots may swap slots.
    fn store_roots(&mut self, wanted: &Roots) {
        let mut stores = Vec::new();
        for (&value, place) in &wanted.places {
            if let Some(slot) = place.slot.filter(|_| place.slot != self.roots.places[&value].slot) {
                stores.push((self.read_root(value), slot));
            }
        }
        for (word, slot) in stores {
            self.code.ins().stack_store(I64, word, self.root_area, offset(slot) as i32);
            self.root_slots = self.root_slots.max(slot + 1);
        }
    }

    /// Emits a call that may collect. Its operands must have been read.
    pub(super) fn safepoint<T>(&mut self, call: impl FnOnce(&mut Self) -> (Inst, T)) -> T {
        let mut saved = self.roots.clone();
        saved.assign_slots();
        saved.release_registers();
        saved.budget = 0;
        saved.bounds.forget_length();
        self.store_roots(&saved);
        self.roots = saved;

        let (call, result) = call(self);
        for slot in self.roots.places.values().filter_map(|place| place.slot) {
            let entry = UserStackMapEntry { ty: I64, slot: self.root_area, offset: offset(slot) };
            self.code.builder.func.dfg.append_user_stack_map_entry(call, entry);
        }
        result
    }

    /// Makes a block that takes `extra` parameters, and then the roots that are in registers and for which
    /// `may_differ` holds.
    pub(super) fn meeting(
        &mut self,
        block: Block,
        extra: usize,
        mut roots: Roots,
        may_differ: impl Fn(ir::Value) -> bool,
    ) -> Meeting {
        for _ in 0..extra {
            self.code.new_parameter(block);
        }
        let mut passed = Vec::new();
        for (&value, place) in &mut roots.places {
            if place.register.is_some() && may_differ(value) {
                place.register = Some(self.code.new_parameter(block));
                passed.push(value);
            }
        }
        Meeting { block, roots, passed }
    }

    /// A meeting for paths that part here.
    pub(super) fn reunion(&mut self, extra: usize) -> Meeting {
        let block = self.code.new_block();
        self.meeting(block, extra, self.roots.clone(), |_| true)
    }

    /// Puts the roots where the meeting expects them, and jumps to it.
    pub(super) fn go_to(&mut self, meeting: &Meeting, extra: &[Value]) {
        let mut arguments = extra.to_vec();
        arguments.extend(meeting.passed.iter().map(|&value| self.read_root(value)));
        self.store_roots(&meeting.roots);
        self.code.jump(meeting.block, &arguments);
    }

    /// Goes to a fresh [`Self::reunion`] if the condition holds, and continues in `otherwise`.
    pub(super) fn go_to_if(&mut self, condition: Value, reunion: &Meeting, extra: &[Value], otherwise: Block) {
        let mut arguments = extra.to_vec();
        arguments.extend(reunion.passed.iter().map(|&value| self.read_root(value)));
        self.code.ins().brif(condition, reunion.block, &block_arguments(&arguments), otherwise, &[]);
        self.code.switch_to(otherwise);
    }

    /// Continues at a meeting, and returns its extra parameters.
    pub(super) fn resume(&mut self, meeting: &Meeting) -> Vec<Value> {
        self.code.switch_to(meeting.block);
        self.roots = meeting.roots.clone();
        let parameters = self.code.builder.block_params(meeting.block);
        parameters[..parameters.len() - meeting.passed.len()].to_vec()
    }
}

fn offset(slot: u32) -> u32 {
    slot * WORD as u32
}
