//! The functions and data that a program can reach from its roots.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::*;

pub struct Reachable {
    /// Each comes after those that it calls or makes a closure of, except around a cycle.
    pub functions: Vec<FunctionId>,
    /// In increasing order.
    pub statics: Vec<StaticId>,
    /// How many calls name each function.
    pub calls: SecondaryMap<FunctionId, u32>,
    fixed: EntitySet<FunctionId>,
}

impl Reachable {
    pub fn new(program: &Program) -> Reachable {
        let (calls, fixed) = (SecondaryMap::new(), EntitySet::new());
        let mut found = Reachable { functions: Vec::new(), statics: Vec::new(), calls, fixed };
        let (mut seen, mut seen_statics) = (EntitySet::new(), EntitySet::new());
        let mut stack: Vec<(FunctionId, bool)> = program.roots().map(|root| (root, false)).collect();
        found.fixed.extend(program.roots());
        while let Some((id, finished)) = stack.pop() {
            if finished {
                found.functions.push(id);
            } else if seen.insert(id) {
                stack.push((id, true));
                found.scan(program, id, &mut seen_statics, |next| stack.push((next, false)));
            }
        }
        found.statics = seen_statics.iter().collect();
        found
    }

    /// Whether it has callers that we cannot see, so that its parameters and results must stay as they are.
    pub fn is_fixed(&self, function: FunctionId) -> bool {
        self.fixed.contains(function)
    }

    pub fn is_called_once(&self, function: FunctionId) -> bool {
        self.calls[function] == 1 && !self.is_fixed(function)
    }

    pub fn is_called_often(&self, function: FunctionId) -> bool {
        self.calls[function] > 1
    }

    /// Keeps the counts up to date when a call is replaced by the callee's body.
    pub fn note_inlined(&mut self, program: &Program, callee: FunctionId) {
        let stays = !self.is_called_once(callee);
        self.calls[callee] = self.calls[callee].saturating_sub(1);
        for (inner, _) in program.functions[callee].calls().filter(|_| stays) {
            if let Callee::Direct(inner) = inner {
                self.calls[inner] += 1;
            }
        }
    }

    fn scan(
        &mut self,
        program: &Program,
        id: FunctionId,
        seen: &mut EntitySet<StaticId>,
        mut reach: impl FnMut(FunctionId),
    ) {
        let function = &program.functions[id];
        let (mut built, mut constants) = (Vec::new(), Vec::new());
        for (callee, _) in function.calls() {
            if let Callee::Direct(callee) = callee {
                self.calls[callee] += 1;
                reach(callee);
            }
        }
        for instruction in function.instructions() {
            if let Operation::Construct(constructor) = instruction.operation {
                built.push(constructor);
            }
        }
        function.for_each_operand(|operand| {
            if let Operand::Static(_) = operand {
                constants.push(operand);
            }
        });
        while let Some(constant) = constants.pop() {
            if let Operand::Static(id) = constant
                && seen.insert(id)
                && let Static::Cell(constructor, fields) = &program.statics[id]
            {
                built.push(*constructor);
                constants.extend(fields);
            }
        }
        for code in built.into_iter().filter_map(|constructor| program.closure_function(constructor)) {
            self.fixed.insert(code);
            reach(code);
        }
    }
}
