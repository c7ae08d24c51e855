//! Carries out a plan.

use std::mem::take;

use cranelift_entity::SecondaryMap;
use smallvec::smallvec;

use super::plan::{Constructors, Plan, width};
use crate::ir::*;

/// For each of a list of parameters or results, its constructors if it is unboxed. It is empty if none is.
type Convention<'a> = Vec<Option<&'a Constructors>>;

#[derive(Clone, Default)]
struct Signature<'a> {
    parameters: Convention<'a>,
    results: Convention<'a>,
    /// The number of results beforehand.
    result_count: usize,
}

fn convention(plan: &Plan, slots: impl Iterator<Item = usize> + Clone) -> Convention<'_> {
    let ports = slots.map(|slot| plan.ports.get(&slot));
    if ports.clone().any(|port| port.is_some()) { ports.collect() } else { Vec::new() }
}

/// Returns the functions that changed. Their blocks are out of order.
pub fn apply(program: &mut Program, functions: &[FunctionId], plan: &Plan) -> Vec<FunctionId> {
    if plan.ports.is_empty() {
        return Vec::new();
    }
    let mut signatures = rustc_hash::FxHashMap::default();
    for &id in functions {
        let (function, places) = (&program.functions[id], plan.slots.of(id));
        let parameters = convention(plan, function.parameters().iter().map(|value| places.value(*value)));
        let results = convention(plan, (0..function.results.len()).map(|index| places.result(index)));
        signatures.insert(id, Signature { parameters, results, result_count: function.results.len() });
    }
    let mut changed = functions.to_vec();
    changed.retain(|&id| {
        let (mut function, places) = (program.functions[id].take(), plan.slots.of(id));
        let mut blocks = SecondaryMap::new();
        for (label, block) in &function.blocks {
            blocks[label] = convention(plan, block.parameters.iter().map(|value| places.value(*value)));
        }
        for block in function.blocks.values() {
            if let Terminator::Try { function: callee, returned, .. } = block.terminator {
                blocks[returned] = signatures.get(&callee).map(|it| it.results.clone()).unwrap_or_default();
            }
        }
        let mut rewriter = Rewriter { program, function: &mut function, block: ENTRY, changed: false };
        let signature = |callee| if let Callee::Direct(callee) = callee { signatures.get(&callee) } else { None };
        for label in rewriter.function.blocks.keys() {
            rewriter.rewrite_block(label, &blocks, &signatures[&id], &signature);
        }
        let changed = rewriter.changed;
        if !signatures[&id].results.is_empty() {
            let widths = signatures[&id].results.iter().map(|port| port.map_or(1, |it| width(program, it)));
            function.results = vec![Class::Any; widths.sum()];
        }
        program.functions[id] = function;
        changed
    });
    changed
}

struct Rewriter<'a> {
    program: &'a Program,
    function: &'a mut Function,
    /// Where code is being added.
    block: BlockId,
    changed: bool,
}

impl Rewriter<'_> {
    fn rewrite_block<'p>(
        &mut self,
        label: BlockId,
        blocks: &SecondaryMap<BlockId, Convention>,
        own: &Signature,
        signature: &impl Fn(Callee) -> Option<&'p Signature<'p>>,
    ) {
        let Block { parameters, instructions, terminator, .. } = take(&mut self.function.blocks[label]);
        self.block = label;
        self.receive(parameters, &blocks[label], |function, words| function.blocks[label].parameters = words);
        for instruction in instructions {
            match instruction.operation {
                Operation::Call(callee) if let Some(theirs) = signature(callee) => self.call(instruction, theirs),
                _ => self.function.blocks[self.block].instructions.push(instruction),
            }
        }
        let terminator = match terminator {
            Terminator::Jump(target, arguments) => Terminator::Jump(target, self.send(arguments, &blocks[target])),
            Terminator::Return(results) => Terminator::Return(self.send(results, &own.results)),
            Terminator::TailCall(callee, operands)
                if let Some(theirs) = signature(callee).filter(|theirs| theirs.results != own.results) =>
            {
                let results: Values = (0..theirs.result_count).map(|_| self.function.values.push(Class::Any)).collect();
                let returned = operands_of(&results);
                self.call(Instruction { results, operation: Operation::Call(callee), operands }, theirs);
                Terminator::Return(self.send(returned, &own.results))
            }
            mut other => {
                if let Some((callee, arguments)) = other.direct_call_mut()
                    && let Some(theirs) = signature(Callee::Direct(*callee))
                {
                    *arguments = self.send(take(arguments), &theirs.parameters);
                }
                other
            }
        };
        self.function.blocks[self.block].terminator = terminator;
    }

    fn call(&mut self, Instruction { results, operation, operands }: Instruction, theirs: &Signature) {
        let operands = self.send(operands, &theirs.parameters);
        let block = self.block;
        self.receive(results, &theirs.results, |function, results| {
            function.blocks[block].instructions.push(Instruction { results, operation, operands });
        });
    }

    fn send(&mut self, operands: Operands, convention: &Convention) -> Operands {
        if convention.is_empty() {
            return operands;
        }
        self.changed = true;
        let mut words = Operands::new();
        for (operand, port) in operands.into_iter().zip(convention) {
            match port.map(|constructors| constructors.as_slice()) {
                None => words.push(operand),
                Some(any) if operand == Operand::PADDING => words.extend(vec![operand; width(self.program, any)]),
                Some(&[only]) => words.extend(self.function.load_all(self.program, self.block, only, operand)),
                Some(several) => words.extend(self.take_apart(operand, several)),
            }
        }
        words
    }

    /// The tag, and then the fields, with padding.
    fn take_apart(&mut self, scrutinee: Operand, constructors: &[ConstructorId]) -> Operands {
        let (join, count) = (self.function.add_block(), width(self.program, constructors));
        let mut cases = Vec::new();
        for (tag, &constructor) in (0..).zip(constructors) {
            let arm = self.function.add_block();
            let mut words = self.function.load_all(self.program, arm, constructor, scrutinee);
            words.insert(0, Operand::Integer(tag));
            words.resize(count, Operand::PADDING);
            self.function.blocks[arm].terminator = Terminator::Jump(join, words);
            cases.push((constructor, arm));
        }
        self.function.blocks[self.block].terminator = Terminator::Match { scrutinee, cases, default: None };
        self.block = join;
        (0..count).map(|_| self.function.add_parameter(join, Class::Any).into()).collect()
    }

    /// Has `define` define the words that arrive, and then defines the receivers from them.
    fn receive(&mut self, receivers: Values, convention: &Convention, define: impl FnOnce(&mut Function, Values)) {
        if convention.is_empty() {
            return define(self.function, receivers);
        }
        self.changed = true;
        let (mut words, mut cells) = (Values::new(), Vec::new());
        for (receiver, port) in receivers.into_iter().zip(convention) {
            let Some(constructors) = port else {
                words.push(receiver);
                continue;
            };
            let count = width(self.program, constructors);
            let parts: Values = (0..count).map(|_| self.function.values.push(Class::Any)).collect();
            cells.push((receiver, *constructors, operands_of(&parts)));
            words.extend(parts);
        }
        define(self.function, words);
        cells.into_iter().for_each(|(receiver, constructors, parts)| self.rebuild(receiver, constructors, &parts));
    }

    fn rebuild(&mut self, receiver: Value, constructors: &[ConstructorId], words: &[Operand]) {
        if let &[only] = constructors {
            let cell = Instruction::new(receiver, Operation::Construct(only), words);
            return self.function.blocks[self.block].instructions.push(cell);
        }
        let join = self.function.blocks.push(Block { parameters: smallvec![receiver], ..Block::default() });
        let mut cases = Vec::new();
        for (tag, &constructor) in (0..).zip(constructors) {
            let arm = self.function.add_block();
            let cell = match self.program.constructors[constructor].fields.len() {
                0 => Operand::Nullary(constructor),
                count => self.function.emit(arm, Operation::Construct(constructor), &words[1..=count], Class::Any),
            };
            self.function.blocks[arm].terminator = Terminator::Jump(join, smallvec![cell]);
            cases.push((tag, arm));
        }
        self.function.blocks[self.block].terminator = Terminator::switch(words[0], cases, None);
        self.block = join;
    }
}
