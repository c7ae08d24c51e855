//! The last stage: drops what nothing refers to, marks cold blocks, and takes out the blocks that only split an edge.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use crate::draft::Draft;
use crate::graph::{Reachable, cold_blocks, reorder};
use crate::ir::*;

pub fn finish(draft: &mut Draft) {
    let mut program = draft.program.clone_without_code();
    let reachable = Reachable::new(&draft.program);
    let mut numbering = Numbering::new(&draft.program, &reachable);
    for &id in &reachable.statics {
        program.statics.push(match &draft.program.statics[id] {
            Static::Cell(constructor, fields) => {
                Static::Cell(*constructor, fields.iter().map(|field| numbering.operand(*field)).collect())
            }
            string => string.clone(),
        });
    }
    for &id in &reachable.functions {
        let mut function = draft.program.functions[id].take();
        straighten(&mut function);
        numbering.rename(&mut function, |old| program.globals.push(draft.program.globals[old].clone()));
        program.functions.push(function);
    }
    for constructor in program.constructors.values_mut() {
        if let Family::Closure(code) = constructor.family {
            // Only dead code can still name the closure of a function that is gone.
            constructor.family = numbering.functions[code].map_or(Family::Tuple, Family::Closure);
        }
    }
    let exports = program.exports.iter_mut().map(|export| &mut export.1);
    for root in exports.chain([&mut program.start, &mut program.describe_exception]) {
        *root = numbering.function(*root);
    }
    *draft = Draft::new(program);
}

impl Program {
    fn clone_without_code(&self) -> Program {
        Program {
            functions: PrimaryMap::new(),
            globals: PrimaryMap::new(),
            statics: PrimaryMap::new(),
            datatypes: self.datatypes.clone(),
            constructors: self.constructors.clone(),
            exports: self.exports.clone(),
            claim: self.claim.clone(),
            ..*self
        }
    }
}

/// The new number of everything that stays.
struct Numbering {
    functions: SecondaryMap<FunctionId, Option<FunctionId>>,
    statics: Vec<StaticId>,
    globals: SecondaryMap<GlobalId, Option<GlobalId>>,
}

impl Numbering {
    fn new(program: &Program, reachable: &Reachable) -> Numbering {
        let (mut functions, mut statics) = (SecondaryMap::new(), vec![StaticId::new(0); program.statics.len()]);
        reachable.functions.iter().enumerate().for_each(|(new, old)| functions[*old] = Some(FunctionId::new(new)));
        reachable.statics.iter().enumerate().for_each(|(new, old)| statics[old.index()] = StaticId::new(new));
        Numbering { functions, statics, globals: SecondaryMap::new() }
    }

    fn function(&self, old: FunctionId) -> FunctionId {
        self.functions[old].unwrap_or(old)
    }

    fn operand(&self, operand: Operand) -> Operand {
        match operand {
            Operand::Static(old) => Operand::Static(self.statics[old.index()]),
            Operand::PADDING => Operand::UNIT,
            other => other,
        }
    }

    fn rename(&mut self, function: &mut Function, mut add_global: impl FnMut(GlobalId) -> GlobalId) {
        for block in function.blocks.values_mut() {
            block.map_operands(|operand| self.operand(operand));
            block.for_each_call_mut(|callee, _| *callee = self.function(*callee));
            for instruction in &mut block.instructions {
                if let Operation::GetGlobal(global) | Operation::SetGlobal(global) = &mut instruction.operation {
                    *global = *self.globals[*global].get_or_insert_with(|| add_global(*global));
                }
            }
        }
    }
}

fn straighten(function: &mut Function) {
    for label in cold_blocks(function).iter() {
        function.blocks[label].cold = true;
    }
    for label in function.blocks.keys() {
        if !function.blocks[label].terminator.is_choice() {
            continue;
        }
        let mut terminator = std::mem::take(&mut function.blocks[label].terminator);
        if let Terminator::Switch { scrutinee, cases, default: None } = &terminator
            && let &[first, (_, otherwise)] = cases.as_slice()
        {
            terminator = Terminator::switch(*scrutinee, vec![first], Some(otherwise));
        }
        terminator.retarget(|target| match &function.blocks[target] {
            Block { instructions, terminator: Terminator::Jump(next, arguments), .. }
                if instructions.is_empty() && arguments.is_empty() =>
            {
                *next
            }
            _ => target,
        });
        function.blocks[label].terminator = terminator;
    }
    reorder(function);
}
