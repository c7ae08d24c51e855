//! Moves a reference or record into globals when its group has only that one object.
//!
//! The program then needs no pointer to it, and writes to it need no barrier. A global is never collected, so this is
//! not done for an object that holds cells, unless a global already holds the object.

use cranelift_entity::EntitySet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::aliases::{Aliases, Group, Member};
use crate::draft::Draft;
use crate::graph::{Substitution, repeated_blocks};
use crate::ir::*;
use crate::optimise::simplify::simplify;
use crate::optimise::slots::{Origin, Places};

/// A group, and the constructor of its records or none for its references.
type Kind = (Group, Option<ConstructorId>);

pub fn globalise(draft: &mut Draft) {
    let program = &mut draft.program;
    let aliases = Aliases::new(program);
    let held: FxHashSet<Group> =
        program.globals.keys().filter_map(|it| aliases.group(Origin::Slot(aliases.global(it)))).collect();
    let singletons = singletons(program, &aliases);
    let bulky = |group: Group| {
        let is_cell = |member: &Member| matches!(member, Member::Field(it, _) if singletons.get(&(group, Some(*it))) != Some(&true));
        aliases.members(group).iter().any(is_cell)
    };
    let mut globals = FxHashMap::default();
    for (&(group, constructor), _) in singletons.iter().filter(|(_, single)| **single) {
        let members: Vec<Member> = match constructor {
            Some(it) => {
                (0..program.constructors[it].fields.len() as u32).map(|index| Member::Field(it, index)).collect()
            }
            None => vec![Member::Referent],
        };
        if held.contains(&group) || !members.iter().filter_map(|it| aliases.member_group(group, *it)).any(bulky) {
            let name = constructor.map_or_else(|| "ref".into(), |it| program.constructors[it].name.clone());
            for member in members {
                globals.insert((group, member), program.globals.push(Global { name: name.clone(), class: Class::Any }));
            }
        }
    }
    let mut changed = aliases.reachable.functions.clone();
    changed.retain(|&id| rewrite(&mut program.functions[id], aliases.slots.of(id), &aliases, &globals));
    changed.into_iter().for_each(|id| simplify(draft, id));
}

/// Whether each kind of object is made at just one place, which runs at most once.
fn singletons(program: &Program, aliases: &Aliases) -> IndexMap<Kind, bool, FxBuildHasher> {
    let (mut kinds, mut runs_once) = (IndexMap::default(), EntitySet::new());
    runs_once.insert(program.start);
    for &id in aliases.reachable.functions.iter().rev() {
        let (function, places) = (&program.functions[id], aliases.slots.of(id));
        let repeated = repeated_blocks(function);
        for (label, block) in &function.blocks {
            let once = runs_once.contains(id) && !repeated.contains(label);
            for (callee, _) in block.calls().filter(|_| once) {
                if let Callee::Direct(callee) = callee
                    && aliases.reachable.is_called_once(callee)
                {
                    runs_once.insert(callee);
                }
            }
            for Instruction { results, operation, .. } in &block.instructions {
                let constructor = match *operation {
                    Operation::Construct(it) if program.constructors[it].family == Family::Tuple => Some(it),
                    Operation::Primitive(Primitive::RefMake) => None,
                    _ => continue,
                };
                if let Some(group) = aliases.group(places.origin(results[0].into())) {
                    kinds.entry((group, constructor)).and_modify(|single| *single = false).or_insert(once);
                }
            }
        }
    }
    for constant in aliases.reachable.statics.iter().map(|id| Operand::Static(*id)) {
        if let (Some(group), Some(parts)) =
            (aliases.group(Origin::Constant(constant)), program.constant_parts(constant))
        {
            kinds.insert((group, Some(parts.0)), false);
        }
    }
    kinds
}

fn rewrite(
    function: &mut Function,
    places: Places,
    aliases: &Aliases,
    globals: &FxHashMap<(Group, Member), GlobalId>,
) -> bool {
    let global = |object: Operand, member| globals.get(&(aliases.group(places.origin(object))?, member)).copied();
    let (mut substitution, mut changed) = (Substitution::default(), false);
    for label in function.blocks.keys() {
        for instruction in std::mem::take(&mut function.blocks[label].instructions) {
            let Instruction { results, operation, operands } = &instruction;
            let write = |object, member, word| Some((Operation::SetGlobal(global(object, member)?), Some(word)));
            let read = |member| Some((Operation::GetGlobal(global(operands[0], member)?), None));
            let steps: Option<Vec<_>> = match *operation {
                Operation::Construct(it) => (0..)
                    .zip(operands)
                    .map(|(at, word)| write(results[0].into(), Member::Field(it, at), *word))
                    .collect(),
                Operation::Field(it, index) => read(Member::Field(it, index)).map(|step| vec![step]),
                Operation::Primitive(primitive) => match primitive {
                    Primitive::RefMake => write(results[0].into(), Member::Referent, operands[0]),
                    Primitive::RefSet => write(operands[0], Member::Referent, operands[1]),
                    Primitive::RefGet => read(Member::Referent),
                    _ => None,
                }
                .map(|step| vec![step]),
                _ => None,
            };
            let Some(steps) = steps else {
                function.blocks[label].instructions.push(instruction);
                continue;
            };
            for (operation, word) in steps {
                let result = function.emit(label, operation, word.as_slice(), function.values[results[0]]);
                substitution.insert(results[0], if word.is_some() { Operand::UNIT } else { result });
            }
            changed = true;
        }
    }
    substitution.apply(function);
    changed
}
