//! Datatypes, exceptions, recursive functions, and the program that holds them.

use super::Generator;
use super::types::{Datatype, Type};

impl Generator<'_> {
    pub fn declarations(&mut self, observations: usize) -> String {
        let mut text = String::new();
        for _ in 0..4 {
            text += &self.datatype();
        }
        for number in 0..2 {
            let payload = self.new_type(1, false);
            text += &format!("exception Problem{number} of {payload}\n\n");
            self.exceptions.push(payload);
        }
        for _ in 0..observations / 4 {
            let ty = if self.rng.bool() { Type::Ref(self.new_type(1, false).into()) } else { self.any_type() };
            let (value, fallback) = (self.expression(&ty, 8), self.value(&ty, 0));
            text += &format!("val {} : {ty} = try {value} handle _ => {fallback} end\n\n", self.bind(&ty));
            text += &self.functions(16, None);
            text += "\n";
        }
        text += "fun main () =\n  ( ";
        for _ in 0..observations {
            let ty = self.any_type();
            text += &format!("report (fn () => {} {})\n  ; ", self.shower(&ty), self.expression(&ty, 20));
        }
        text + &if self.rng.u8(..4) == 0 { self.raise(0) } else { "()".into() } + " )\n"
    }

    /// Half of the shapes are those that get a representation of their own.
    fn datatype(&mut self) -> String {
        let number = self.datatypes.len();
        let itself = Type::Data(number);
        let constructors: Datatype = match self.rng.u8(..10) {
            0 => vec![None; self.rng.usize(1..5)],
            1 => vec![None, Some(itself)],
            2 => vec![Some(Type::Proof), Some(Type::Tuple(vec![Type::Proof, itself]))],
            3 => vec![Some(self.new_type(1, false))],
            4 => vec![Some(self.new_type(0, false)), Some(self.new_type(0, false))],
            _ => (0..self.pick(&[2, 3, 4, 11])).map(|tag| self.payload((tag > 0).then_some(&itself))).collect(),
        };
        self.datatypes.push(constructors.clone());
        let (mut declaration, mut shower) =
            (format!("datatype Data{number} ="), format!("fun show{number} : Data{number} -> String"));
        for (tag, payload) in constructors.iter().enumerate() {
            let name = format!("Make{number}x{tag}");
            let (field, clause) = match payload {
                Some(ty) => {
                    (format!(" of {ty}"), format!("({name} payload) = \"{tag}:\" ^ {} payload", self.shower(ty)))
                }
                None => (String::new(), format!("{name} = \"{tag}\"")),
            };
            declaration += &format!("\n  | {name}{field}");
            shower += &format!("\n  | show{number} {clause}");
        }
        format!("{declaration}\n\n{shower}\n\n")
    }

    fn payload(&mut self, itself: Option<&Type>) -> Option<Type> {
        let count = self.rng.usize(..4);
        let field = |_| itself.filter(|_| self.rng.u8(..3) == 0).cloned().unwrap_or_else(|| self.new_type(1, false));
        let mut fields: Vec<Type> = (0..count).map(field).collect();
        if count > 1 { Some(Type::Tuple(fields)) } else { fields.pop() }
    }

    /// One or two functions that call each other while a counter lasts. They go into scope with a full counter.
    pub fn functions(&mut self, size: u32, result: Option<&Type>) -> String {
        let range = result.cloned().unwrap_or_else(|| self.any_type());
        let group: Vec<_> = (0..self.rng.u8(1..3)).map(|_| (self.fresh("f"), self.any_type())).collect();
        let arrow = |domain: &Type| Type::Function(domain.clone().into(), range.clone().into());
        let mut text = String::new();
        for (place, (name, domain)) in group.iter().enumerate() {
            text += &format!("{} {name} : Int -> {}\n", if place == 0 { "fun" } else { "and" }, arrow(domain));
            text += &self.scoped(|this| {
                format!("  | {name} 0 {} = {}\n", this.pattern(domain, 1, false), this.expression(&range, size / 4))
            });
            text += &self.scoped(|this| {
                let (counter, pattern) = (this.fresh("n"), this.pattern(domain, 1, false));
                let (callee, next) = this.pick(&group);
                let call = format!("({callee} ({counter} - 1) {})", this.expression(&next, size / 3));
                let body = match this.rng.u8(..4) {
                    0 => call,
                    1 => format!(
                        "if {} then {call} else {}",
                        this.expression(&Type::Bool, 2),
                        this.expression(&range, size / 3)
                    ),
                    2 => format!("try {call} handle _ => {} end", this.expression(&range, size / 3)),
                    _ => format!("let val {} = {call} in {} end", this.bind(&range), this.expression(&range, size / 2)),
                };
                format!("  | {name} {counter} {pattern} = {body}\n")
            });
        }
        for (name, domain) in group {
            self.scope.push((format!("({name} {})", self.rng.u8(1..4)), arrow(&domain)));
        }
        text
    }
}
