//! Gives each group of tuples, records and closures the smallest layout that serves it.
//!
//! Fields that nothing reads go, and a tuple with one field left is that field. A group with only one kind of closure
//! is called directly, and its closures become tuples.

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::aliases::{Access, Aliases, Group, Member};
use crate::draft::Draft;
use crate::graph::Substitution;
use crate::ir::*;
use crate::optimise::simplify::simplify;
use crate::optimise::slots::{Origin, Places};

struct Layout {
    /// The old positions of the fields that stay.
    kept: Vec<u32>,
    /// None if no cell is needed.
    constructor: Option<ConstructorId>,
}

struct Shrinker {
    aliases: Aliases,
    /// The code of each group that has closures, if they all have the same.
    codes: FxHashMap<Group, Option<FunctionId>>,
    layouts: FxHashMap<(Group, ConstructorId), Layout>,
    statics: SecondaryMap<StaticId, Option<Operand>>,
}

pub fn shrink(draft: &mut Draft) {
    let aliases = Aliases::new(&draft.program);
    let (codes, layouts) = (FxHashMap::default(), FxHashMap::default());
    let mut shrinker = Shrinker { aliases, codes, layouts, statics: SecondaryMap::new() };
    shrinker.choose_layouts(draft);
    shrinker.rebuild_statics(draft);
    let mut changed = shrinker.aliases.reachable.functions.clone();
    changed.retain(|&id| {
        let mut function = draft.program.functions[id].take();
        let changed = shrinker.rewrite(draft, &mut function, shrinker.aliases.slots.of(id));
        draft.program.functions[id] = function;
        changed
    });
    changed.into_iter().for_each(|id| simplify(draft, id));
}

impl Shrinker {
    fn choose_layouts(&mut self, draft: &mut Draft) {
        let mut cells: IndexMap<_, Family, FxBuildHasher> = IndexMap::default();
        for (group, constructor) in self.aliases.cells(&draft.program) {
            cells.insert((group, constructor), draft.program.constructors[constructor].family);
            if let Some(code) = draft.program.closure_function(constructor) {
                let only = self.codes.entry(group).or_insert(Some(code));
                *only = only.filter(|other| *other == code);
            }
        }
        let loads = self.aliases.accesses.iter().filter_map(|access| match *access {
            Access::Load { object, member, .. } => Some((self.aliases.group(object)?, member)),
            _ => None,
        });
        let read: FxHashSet<(Group, Member)> = loads.collect();
        for ((group, old), before) in cells {
            let family = match before {
                Family::Datatype(_) => continue,
                Family::Closure(_) if self.codes[&group].is_none() => before,
                Family::Closure(_) | Family::Tuple => Family::Tuple,
            };
            let Constructor { name, fields, .. } = draft.program.constructors[old].clone();
            let kept: Vec<u32> =
                (0..fields.len() as u32).filter(|at| read.contains(&(group, Member::Field(old, *at)))).collect();
            let needs_cell = family != Family::Tuple || kept.len() > 1;
            if !needs_cell || family != before || kept.len() < fields.len() {
                let classes = kept.iter().map(|index| fields[*index as usize]).collect();
                let constructor = needs_cell.then(|| draft.constructor(name, family, classes));
                self.layouts.insert((group, old), Layout { kept, constructor });
            }
        }
    }

    fn layout(&self, object: Origin, constructor: ConstructorId) -> Option<&Layout> {
        self.layouts.get(&(self.aliases.group(object)?, constructor))
    }

    fn constant(&self, operand: Operand) -> Operand {
        if let Operand::Static(id) = operand { self.statics[id].unwrap_or(operand) } else { operand }
    }

    fn rebuild_statics(&mut self, draft: &mut Draft) {
        for &id in &self.aliases.reachable.statics {
            let Some((old, fields)) = draft.program.constant_parts(Operand::Static(id)) else { continue };
            let fields: Operands = fields.iter().map(|field| self.constant(*field)).collect();
            let (constructor, fields) = match self.layout(Origin::Constant(Operand::Static(id)), old) {
                Some(layout) => (layout.constructor, layout.select(&fields)),
                None => (Some(old), fields),
            };
            self.statics[id] = constructor.map_or(Some(only_field(&fields)), |it| draft.constant_cell(it, &fields));
        }
    }

    fn devirtualise(&self, callee: &mut Callee, closure: Origin) -> bool {
        let only = self.aliases.group(closure).and_then(|group| *self.codes.get(&group)?);
        only.filter(|_| *callee == Callee::Closure).map(|code| *callee = Callee::Direct(code)).is_some()
    }

    fn rewrite(&self, draft: &mut Draft, function: &mut Function, places: Places) -> bool {
        let (mut substitution, mut changed) = (Substitution::default(), false);
        for block in function.blocks.values_mut() {
            block.instructions.retain_mut(|instruction| {
                let replacement = self.rewrite_instruction(draft, instruction, places, &mut changed);
                replacement.map(|operand| substitution.insert(instruction.results[0], operand)).is_none()
            });
            if let Terminator::TailCall(callee @ Callee::Closure, operands) = &mut block.terminator {
                changed |= self.devirtualise(callee, places.origin(operands[0]));
            }
            block.terminator.operands_mut().iter_mut().for_each(|operand| *operand = self.constant(*operand));
        }
        substitution.apply(function);
        changed
    }

    /// Returns an operand if that takes the instruction's place.
    fn rewrite_instruction(
        &self,
        draft: &mut Draft,
        Instruction { results, operation, operands }: &mut Instruction,
        places: Places,
        changed: &mut bool,
    ) -> Option<Operand> {
        let first = operands.first().map(|operand| places.origin(*operand))?;
        operands.iter_mut().for_each(|operand| *operand = self.constant(*operand));
        match operation {
            Operation::Call(callee) => *changed |= self.devirtualise(callee, first),
            Operation::Construct(constructor) => {
                let layout = self.layout(places.origin(results[0].into()), *constructor)?;
                (*operands, *changed) = (layout.select(operands), true);
                let Some(new) = layout.constructor else { return Some(only_field(operands)) };
                *constructor = new;
                return draft.constant_cell(new, operands);
            }
            Operation::Field(constructor, index) => {
                let layout = self.layout(first, *constructor)?;
                *changed = true;
                let Some(new) = layout.constructor else { return Some(operands[0]) };
                (*constructor, *index) = (new, layout.kept.partition_point(|other| other < index) as u32);
            }
            _ => {}
        }
        None
    }
}

impl Layout {
    fn select(&self, fields: &[Operand]) -> Operands {
        self.kept.iter().map(|index| fields[*index as usize]).collect()
    }
}

fn only_field(fields: &[Operand]) -> Operand {
    fields.first().copied().unwrap_or(Operand::UNIT)
}
