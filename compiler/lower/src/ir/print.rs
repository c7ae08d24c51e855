//! The listing of a program, for people to read.

use std::fmt::{self, Display, Formatter};

use super::*;
use crate::graph::Reachable;

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for (id, global) in &self.globals {
            writeln!(out, "global {}.{id}{}", global.name, suffix(global.class))?;
        }
        let reachable = Reachable::new(self);
        for &id in &reachable.statics {
            if let Static::Cell(constructor, fields) = &self.statics[id] {
                writeln!(out, "static {id} = {}({})", self.constructors[*constructor].name, self.list(fields))?;
            }
        }
        for (name, function) in &self.exports {
            writeln!(out, "export {name} = {}", self.callee(Callee::Direct(*function)))?;
        }
        reachable.functions.iter().try_for_each(|id| self.print_function(*id, out))
    }
}

impl Program {
    fn print_function(&self, id: FunctionId, out: &mut Formatter) -> fmt::Result {
        let function = &self.functions[id];
        let declared = |values: &[Value]| commas(values.iter().map(|v| format!("{v}{}", suffix(function.values[*v]))));
        let results = commas(function.results.iter().map(|class| format!("{class:?}").to_lowercase()));
        writeln!(out, "\nfunction {}.{id}({}) -> ({results})", function.name, declared(function.parameters()))?;
        for (label, block) in &function.blocks {
            let cold = if block.cold { " cold" } else { "" };
            match block.parameters.as_slice() {
                _ if label == ENTRY => {}
                [] => writeln!(out, "  {label}:{cold}")?,
                parameters => writeln!(out, "  {label}({}):{cold}", declared(parameters))?,
            }
            for Instruction { results, operation, operands } in &block.instructions {
                let defined = if results.is_empty() { String::new() } else { declared(results) + " = " };
                writeln!(out, "    {defined}{}({})", self.operation(*operation), self.list(operands))?;
            }
            writeln!(out, "    {}", self.terminator(&block.terminator))?;
        }
        Ok(())
    }

    fn operation(&self, operation: Operation) -> String {
        match operation {
            Operation::Construct(constructor) => format!("new {}", self.constructors[constructor].name),
            Operation::Field(constructor, index) => format!("field {}.{index}", self.constructors[constructor].name),
            Operation::Call(callee) => format!("call {}", self.callee(callee)),
            Operation::Primitive(primitive) => primitive.name(),
            Operation::Successor => "successor".into(),
            Operation::Add => "add".into(),
            Operation::Subtract => "subtract".into(),
            Operation::Select(test) => format!("select{test:?}"),
            Operation::GetGlobal(global) => format!("get {}.{global}", self.globals[global].name),
            Operation::SetGlobal(global) => format!("set {}.{global}", self.globals[global].name),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        let operands = self.list(terminator.operands());
        let table = |cases: Vec<String>, default: &Option<BlockId>| {
            commas(cases.into_iter().chain(default.map(|block| format!("_ => {block}"))))
        };
        match terminator {
            Terminator::Jump(target, arguments) if arguments.is_empty() => format!("jump {target}"),
            Terminator::Jump(target, _) => format!("jump {target}({operands})"),
            Terminator::Branch { test, operands: [left, right], then, otherwise } => {
                let sign = if *test == Test::Equal { "=" } else { "<" };
                format!("if {} {sign} {} then {then} else {otherwise}", self.operand(*left), self.operand(*right))
            }
            Terminator::Switch { cases, default, .. } => {
                let runs = cases.chunk_by(|one, next| (one.0 + 1, one.1) == *next);
                let cases = runs.map(|run| match (run[0], run[run.len() - 1].0) {
                    ((first, block), last) if first < last => format!("{first}..{last} => {block}"),
                    ((only, block), _) => format!("{only} => {block}"),
                });
                format!("switch {operands}: {}", table(cases.collect(), default))
            }
            Terminator::Match { cases, default, .. } => {
                let cases = cases.iter().map(|(key, block)| format!("{} => {block}", self.constructors[*key].name));
                format!("match {operands}: {}", table(cases.collect(), default))
            }
            Terminator::Return(_) => format!("return ({operands})"),
            Terminator::TailCall(callee, _) => format!("tail call {}({operands})", self.callee(*callee)),
            Terminator::Raise(_) => format!("raise {operands}"),
            Terminator::Try { function, returned, raised, .. } => {
                format!("try {}({operands}) then {returned} handle {raised}", self.callee(Callee::Direct(*function)))
            }
            Terminator::Trap => "trap".into(),
        }
    }

    fn callee(&self, callee: Callee) -> String {
        match callee {
            Callee::Direct(function) => format!("{}.{function}", self.functions[function].name),
            Callee::Closure => "closure".into(),
        }
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Value(value) => value.to_string(),
            Operand::Integer(number) => number.to_string(),
            Operand::Nullary(constructor) => self.constructors[constructor].name.to_string(),
            Operand::Static(id) => match &self.statics[id] {
                Static::String(bytes) => format!("\"{}\"", bytes.escape_ascii()),
                Static::Cell(..) => id.to_string(),
            },
        }
    }

    fn list(&self, operands: &[Operand]) -> String {
        commas(operands.iter().map(|operand| self.operand(*operand)))
    }
}

fn commas(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn suffix(class: Class) -> &'static str {
    match class {
        Class::Small => ":small",
        Class::Natural => ":natural",
        Class::Integer => ":integer",
        Class::Any => "",
    }
}
