//! Expressions that can have any type: variables and their uses, binding, control and effects.

use super::Generator;
use super::types::{Type, UNIT};

impl Generator<'_> {
    pub fn expression(&mut self, ty: &Type, size: u32) -> String {
        let roll = if size == 0 { self.rng.u8(..10) } else { self.rng.u8(3..43) };
        let (half, third) = (size / 2, size / 3);
        let text = match roll {
            0..9 => return self.use_variable(ty, size).unwrap_or_else(|| self.value(ty, size)),
            9..17 => return self.value(ty, size),
            17..19 => {
                let test = self.expression(&Type::Bool, third);
                format!("if {test} then {} else {}", self.expression(ty, third), self.expression(ty, third))
            }
            19..23 => self.scoped(|this| this.binding(ty, size)),
            23..28 => self.case(ty, size),
            28..30 => {
                let (opening, declarations) = (self.scope.len(), self.functions(half, Some(ty)));
                let body = self.use_variable(ty, half).unwrap_or_else(|| self.expression(ty, half));
                self.scope.truncate(opening);
                format!("let {declarations} in {body} end")
            }
            30..33 => format!("{}; {}", self.effect(half), self.expression(ty, half)),
            33..35 => self.handler(ty, size),
            35 => format!(
                "if {} then {} else {}",
                self.expression(&Type::Bool, third),
                self.raise(third),
                self.expression(ty, third)
            ),
            36 => {
                let domain = self.any_type();
                format!("{} {}", self.function(&domain, ty, half), self.expression(&domain, half))
            }
            37..39 => self.scoped(|this| this.wide_loop(ty, size)),
            39 => self.local_polymorphism(ty, third),
            _ => self.polymorphic_call(ty, third),
        };
        format!("({text})")
    }

    /// A variable of this type, or one that gives this type when it is called, read or taken apart.
    fn use_variable(&mut self, wanted: &Type, size: u32) -> Option<String> {
        let useful = self.scope.iter().filter(|(_, ty)| yields(ty, wanted, size > 0));
        let useful: Vec<_> = useful.rev().take(5).cloned().collect();
        let (mut text, mut ty) = self.rng.choice(useful)?;
        while ty != *wanted {
            (text, ty) = match ty {
                Type::Function(domain, range) => (format!("({text} {})", self.expression(&domain, size / 2)), *range),
                Type::IndexFunction(result) => (format!("({text} [z])"), *result),
                Type::Ref(item) => (format!("(!{text})"), *item),
                Type::Array(item) => {
                    (format!("(Array.sub ({text}, {} mod 3))", self.expression(&Type::Int, size / 2)), *item)
                }
                Type::Tuple(parts) => {
                    let chosen = parts.iter().position(|part| yields(part, wanted, size > 0))?;
                    let names = Vec::from_iter((0..parts.len()).map(|at| if at == chosen { "part" } else { "_" }));
                    (format!("(let val ({}) = {text} in part end)", names.join(", ")), parts[chosen].clone())
                }
                _ => return None,
            };
        }
        Some(text)
    }

    fn binding(&mut self, ty: &Type, size: u32) -> String {
        let bound = self.any_type();
        let value = self.expression(&bound, size / 2);
        let fallback = (self.rng.u8(..3) == 0).then(|| format!(" else {}", self.expression(ty, size / 4)));
        let pattern = self.pattern(&bound, 2, fallback.is_some());
        format!("let val {pattern} = {value}{} in {} end", fallback.unwrap_or_default(), self.expression(ty, size / 2))
    }

    fn case(&mut self, ty: &Type, size: u32) -> String {
        let subject =
            if self.rng.u8(..4) == 0 { Type::Tuple(vec![self.any_type(), self.any_type()]) } else { self.any_type() };
        let mut text = format!("case {} of", self.expression(&subject, size / 3));
        let arm = |this: &mut Self, pattern: &dyn Fn(&mut Self) -> String| {
            this.scoped(|this| format!("\n  | {} => {}", pattern(this), this.expression(ty, size / 3)))
        };
        for _ in 0..self.rng.u8(..4) {
            text += &arm(self, &|this| this.pattern(&subject, 3, true));
        }
        match subject {
            Type::Data(number) => (0..self.datatypes[number].len())
                .for_each(|tag| text += &arm(self, &|this| this.constructor_pattern(number, tag, 1, false))),
            _ => text += &arm(self, &|this| this.pattern(&subject, 1, false)),
        }
        text + " end"
    }

    fn effect(&mut self, size: u32) -> String {
        let mutable = self.scope.iter().filter(|(_, ty)| matches!(ty, Type::Ref(_) | Type::Array(_))).cloned();
        match self.rng.choice(Vec::from_iter(mutable)).filter(|_| self.rng.u8(..3) > 0) {
            Some((name, Type::Ref(item))) => format!("{name} := {}", self.expression(&item, size)),
            Some((name, Type::Array(item))) => {
                format!("Array.update ({name}, {}, {})", self.rng.u8(..2), self.expression(&item, size))
            }
            _ if self.rng.bool() => format!("print \"{} \"", self.fresh("at")),
            _ if self.rng.bool() => self.expression(&UNIT, size),
            _ => {
                let ty = self.any_type();
                format!("ignore {}", self.expression(&ty, size))
            }
        }
    }

    pub fn raise(&mut self, size: u32) -> String {
        let number = self.rng.usize(..self.exceptions.len());
        format!("(raise Problem{number} {})", self.expression(&self.exceptions[number].clone(), size))
    }

    fn handler(&mut self, ty: &Type, size: u32) -> String {
        let body = match self.rng.u8(..3) {
            0 => format!(
                "(if {} then {} else (); {})",
                self.expression(&Type::Bool, 2),
                self.raise(2),
                self.expression(ty, size / 2)
            ),
            _ => self.expression(ty, size / 2),
        };
        let mut text = format!("try {body} handle");
        for _ in 0..self.rng.u8(1..4) {
            text += &self.scoped(|this| {
                let number = this.rng.usize(..=this.exceptions.len());
                let pattern = match this.exceptions.get(number).cloned() {
                    Some(payload) => format!("Problem{number} {}", this.pattern(&payload, 2, true)),
                    None => this.pick(&["Overflow", "Div", "Subscript", "_"]).into(),
                };
                format!("\n  | {pattern} => {}", this.expression(ty, size / 4))
            });
        }
        text + " end"
    }

    /// A curried loop without a signature. It permutes more parameters than there are registers, and may be called
    /// through a partial application.
    fn wide_loop(&mut self, ty: &Type, size: u32) -> String {
        let palette = [ty.clone(), Type::Int, self.any_type()];
        let types: Vec<Type> = (0..self.rng.u8(1..13)).map(|_| self.pick(&palette)).collect();
        let arguments = |this: &mut Self| Vec::from_iter(types.iter().map(|ty| this.expression(ty, size / 8)));
        let (name, counter, first) = (self.fresh("loop"), self.fresh("n"), arguments(self));
        let parameters: String = types.iter().map(|ty| format!("({} : {ty}) ", self.bind(ty))).collect();
        let (last, next) = (self.expression(ty, size / 3), arguments(self).join(" "));
        let (early, late) = first.split_at(self.rng.usize(..=first.len()));
        let call =
            format!("{}({name} (unknown + 3) {}) {}", self.pick(&["", "same "]), early.join(" "), late.join(" "));
        let again = format!("{}{name} ({counter} - 1) {next}", self.pick(&["", "", "same "]));
        format!("let fun {name} {counter} {parameters}= if {counter} = 0 then {last} else {again} in {call} end")
    }

    fn local_polymorphism(&mut self, ty: &Type, size: u32) -> String {
        let (name, other, effect) = (self.fresh("pick"), self.any_type(), self.effect(size));
        let (wanted, unwanted) = (self.expression(ty, size), self.expression(&other, size));
        format!("let fun {name} (a, b) = ({effect}; b) in {name} ({name} (0, {unwanted}), {name} ((), {wanted})) end")
    }

    fn polymorphic_call(&mut self, ty: &Type, size: u32) -> String {
        let other = self.any_type();
        let argument = self.expression(ty, size);
        match self.rng.u8(..5) {
            0 => format!("twice {} {argument}", self.function(ty, ty, size)),
            1 => format!("compose {} {} {argument}", self.function(&other, ty, size), self.function(ty, &other, size)),
            2 => format!("atTwoTypes same ({argument}, {})", self.expression(&other, size)),
            3 => format!("nest (2, {}, {})", self.expression(&other, size), self.function(&other, ty, size)),
            _ => {
                let step = self.function(&Type::Tuple(vec![other.clone(), ty.clone()]), ty, size);
                format!("List.foldl {step} {argument} {}", self.expression(&Type::List(other.into()), size))
            }
        }
    }
}

/// Calls are left out where there is no room for an argument.
fn yields(ty: &Type, wanted: &Type, with_calls: bool) -> bool {
    ty == wanted
        || match ty {
            Type::Function(_, inner) | Type::Array(inner) => with_calls && yields(inner, wanted, with_calls),
            Type::IndexFunction(inner) | Type::Ref(inner) => yields(inner, wanted, with_calls),
            Type::Tuple(parts) => parts.iter().any(|part| yields(part, wanted, with_calls)),
            _ => false,
        }
}
