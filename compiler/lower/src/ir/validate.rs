//! Checks the rules that the IR's documentation states.

use cranelift_entity::SecondaryMap;

use super::*;
use crate::graph::{Dominators, Predecessors, Reachable};

type Verdict = Result<(), String>;

fn require(holds: bool, rule: &str) -> Verdict {
    if holds { Ok(()) } else { Err(rule.into()) }
}

impl Program {
    /// Names the first rule that reachable code breaks, and where.
    pub fn validate(&self) -> Result<(), String> {
        for (id, data) in &self.statics {
            let Static::Cell(_, fields) = data else { continue };
            let earlier = |field: &Operand| match *field {
                Operand::Static(other) => other < id,
                other => other.value().is_none(),
            };
            require(fields.iter().all(earlier), "a static's fields are earlier constants")?;
        }
        let reachable = Reachable::new(self);
        for &id in &reachable.functions {
            let function = &self.functions[id];
            let within = |rule| format!("in {}.{id}: {rule}", function.name);
            if reachable.is_fixed(id) {
                require(function.results.len() == 1, "a root or a closure has one result").map_err(within)?;
            }
            check_graph(function).and_then(|()| check_scopes(function)).map_err(within)?;
            for (label, block) in &function.blocks {
                self.check_block(function, block).map_err(|rule| within(format!("{label}: {rule}")))?;
            }
        }
        Ok(())
    }

    fn check_block(&self, function: &Function, block: &Block) -> Verdict {
        let mut constants = Ok(());
        block.for_each_operand(|operand| {
            if let Some((constructor, fields)) = self.constant_parts(operand)
                && self.constructors[constructor].fields.len() != fields.len()
            {
                constants = Err("a constant has as many fields as its constructor".to_string());
            }
        });
        constants?;
        block.instructions.iter().try_for_each(|instruction| self.check_instruction(instruction))?;
        self.check_terminator(function, &block.terminator)
    }

    fn check_instruction(&self, Instruction { results, operation, operands }: &Instruction) -> Verdict {
        use Primitive::*;
        let arity = match *operation {
            Operation::Call(callee) => return self.check_call(callee, operands, results.len()),
            Operation::Construct(constructor) => {
                require(!operands.is_empty(), "an allocated cell has a field")?;
                self.constructors[constructor].fields.len()
            }
            Operation::Field(constructor, index) => {
                require((index as usize) < self.constructors[constructor].fields.len(), "the field exists")?;
                1
            }
            Operation::Primitive(
                ExceptionName | NatToInt | NatOfInt | NatEqual | NatCompare | Certify | NatMultiply,
            )
            | Operation::Primitive(
                KeyFresh | KeyNumber | KeyEqual | SlotsTabulate | SlotsLength | SlotsGet | SlotsSet,
            ) => {
                return Err("erasure expands this primitive".into());
            }
            Operation::Primitive(primitive) => primitive.arity(),
            Operation::GetGlobal(_) => 0,
            Operation::Successor | Operation::SetGlobal(_) => 1,
            Operation::Add | Operation::Subtract => 2,
            Operation::Select(_) => 4,
        };
        require(operands.len() == arity, "an operation has the operands that it takes")?;
        require(results.len() == 1, "an operation has one result")
    }

    fn check_call(&self, callee: Callee, arguments: &[Operand], results: usize) -> Verdict {
        let expected = match callee {
            Callee::Direct(id) => (self.functions[id].parameters().len(), self.functions[id].results.len()),
            Callee::Closure => (2, 1),
        };
        require((arguments.len(), results) == expected, "a call has its callee's parameters and results")
    }

    fn check_terminator(&self, function: &Function, terminator: &Terminator) -> Verdict {
        let arity = |block: &BlockId| function.blocks[*block].parameters.len();
        if terminator.is_choice() {
            require(terminator.successors().iter().all(|target| arity(target) == 0), "a choice passes no arguments")?;
        }
        match terminator {
            Terminator::Jump(target, arguments) => require(arguments.len() == arity(target), "a jump fills its target"),
            Terminator::Switch { cases, .. } => require(cases.is_sorted_by(|a, b| a.0 < b.0), "cases increase"),
            Terminator::Match { cases, .. } => {
                let mut families = cases.iter().map(|case| self.constructors[case.0].family);
                let first = families.next().filter(|family| matches!(family, Family::Datatype(_)));
                require(first.is_some_and(|first| families.all(|other| other == first)), "a match is on one datatype")
            }
            Terminator::Return(results) => require(results.len() == function.results.len(), "all results are returned"),
            Terminator::TailCall(callee, arguments) => self.check_call(*callee, arguments, function.results.len()),
            Terminator::Try { function, arguments, returned, raised } => {
                require(arity(raised) == 1, "a handler takes the exception")?;
                self.check_call(Callee::Direct(*function), arguments, arity(returned))
            }
            Terminator::Branch { .. } | Terminator::Raise(_) | Terminator::Trap => Ok(()),
        }
    }
}

fn check_graph(function: &Function) -> Verdict {
    require(function.results.len() <= MAX_RESULTS, "the results fit in registers")?;
    let predecessors = Predecessors::new(function);
    require(predecessors.of(ENTRY).is_empty(), "nothing jumps to the entry")?;
    for (label, block) in &function.blocks {
        let reached = label == ENTRY || predecessors.of(label).iter().any(|source| *source < label);
        require(reached, "a block is reached from an earlier one")?;
        if let Terminator::Try { returned, raised, .. } = block.terminator {
            let private = returned != raised && [returned, raised].iter().all(|to| predecessors.of(*to).len() == 1);
            require(private, "only its try leads to a continuation")?;
        }
    }
    Ok(())
}

fn check_scopes(function: &Function) -> Verdict {
    let dominators = Dominators::new(function, &Predecessors::new(function));
    let mut homes: SecondaryMap<Value, Option<BlockId>> = SecondaryMap::new();
    for (label, block) in &function.blocks {
        let mut step = |used: &[Operand], defined: &[Value]| {
            let in_scope = |value| homes[value].is_some_and(|home| dominators.dominates(home, label));
            if let Some(value) = used.iter().filter_map(|operand| operand.value()).find(|value| !in_scope(*value)) {
                return Err(format!("{label}: {value} is used where its definition does not dominate"));
            }
            require(defined.iter().all(|value| homes[*value].replace(label).is_none()), "a value is defined once")
        };
        step(&[], &block.parameters)?;
        block.instructions.iter().try_for_each(|instruction| step(&instruction.operands, &instruction.results))?;
        step(block.terminator.operands(), &[])?;
        let mut loops = block.terminator.successors().into_iter().filter(|target| *target <= label);
        require(loops.all(|header| dominators.dominates(header, label)), "a loop is entered through its header")?;
    }
    Ok(())
}
