//! Expressions that build a value of a given type.

use super::Generator;
use super::types::{Type, UNIT};

/// The edges of immediates, of machine words and of `Int`.
const EXTREMES: [i64; 9] = [255, 256, 1 << 30, (1 << 31) - 1, -(1 << 31), 1 << 32, 1 << 61, (1 << 62) - 1, -(1 << 62)];

impl Generator<'_> {
    pub fn literal(&mut self, ty: &Type) -> Option<String> {
        Some(match ty {
            Type::Int if self.rng.u8(..12) == 0 => format!("({})", self.pick(&EXTREMES)),
            Type::Int => format!("({})", self.rng.i64(-2..8)),
            Type::Bool => self.rng.bool().to_string(),
            Type::Char => format!("#\"{}\"", self.pick(&["a", "b", "\\000", "\\255"])),
            Type::String => format!("\"{}\"", self.pick(&["", "a", "ab", "eight by", "rather more than a word"])),
            _ => return None,
        })
    }

    pub fn value(&mut self, ty: &Type, size: u32) -> String {
        let half = size / 2;
        let text = match ty {
            Type::Int if size == 0 && self.rng.bool() => format!("unknown + {}", self.literal(ty).unwrap()),
            Type::Bool if size == 0 && self.rng.bool() => format!("unknown = {}", self.rng.u8(..2)),
            Type::Int | Type::Bool | Type::Char | Type::String if size == 0 => return self.literal(ty).unwrap(),
            Type::Int => self.integer(half),
            Type::Bool => self.test(half),
            Type::Char => format!("Char.chr ({} mod 260)", self.expression(&Type::Int, half)),
            Type::String => self.string(half),
            Type::Tuple(parts) => {
                Vec::from_iter(parts.iter().map(|part| self.expression(part, size / parts.len() as u32))).join(", ")
            }
            Type::Function(domain, range) => self.scoped(|this| {
                format!("fn ({} : {domain}) => {}", this.bind(domain), this.expression(range, size.saturating_sub(1)))
            }),
            Type::IndexFunction(result) => format!("(fn [_] => {}) : {ty}", self.expression(result, half)),
            Type::List(item) => match self.rng.u8(..4) {
                0 if size > 0 => format!("{} :: {}", self.expression(item, half), self.expression(ty, half)),
                1 if size > 0 => {
                    let source = self.any_type();
                    let function = self.function(&source, item, half);
                    format!("List.map {function} {}", self.expression(&Type::List(source.into()), half))
                }
                count => format!(
                    "#[{}] : {ty}",
                    Vec::from_iter((0..count).map(|_| self.expression(item, size / 3))).join(", ")
                ),
            },
            Type::Option(_) if self.rng.u8(..3) == 0 => format!("None : {ty}"),
            Type::Option(item) => format!("Some {}", self.expression(item, half)),
            Type::Ref(item) => format!("ref {}", self.expression(item, half)),
            Type::Array(item) => format!("Array.array ({}, {})", self.rng.u8(..5), self.expression(item, half)),
            Type::Entry(item) => {
                let (key, item) = (self.expression(&Type::Int, half), self.expression(item, half));
                match self.rng.u8(..4) {
                    0 if size > 0 => format!("Entry {{{} with key = {key}}}", self.expression(ty, half)),
                    1 if size > 0 => format!("Entry {{{} with item = {item}}}", self.expression(ty, half)),
                    2 => format!("Entry {{item = {item}, evidence = [z], key = {key}}}"),
                    _ => format!("Entry {{key = {key}, evidence = [z], item = {item}}}"),
                }
            }
            Type::Either(left, _) if self.rng.bool() => format!("Left {} : {ty}", self.expression(left, half)),
            Type::Either(_, right) => {
                let (item, key) = (self.expression(right, half), self.expression(&Type::Int, half));
                format!("{}(Right {item} [z]) {key} : {ty}", self.pick(&["", "same "]))
            }
            Type::Data(number) => {
                let tag = if size == 0 { 0 } else { self.rng.usize(..self.datatypes[*number].len()) };
                let payload = self.datatypes[*number][tag]
                    .clone()
                    .map(|payload| self.expression(&payload, size.saturating_sub(1)));
                format!("Make{number}x{tag} {}", payload.unwrap_or_default())
            }
            Type::Number => self.number(size),
            Type::Vector(item) => self.vector(ty, item, size),
            Type::Proof => format!("[{}] : {ty}", self.pick(&["z", "s z", "5"])),
            Type::Kept if size > 0 => {
                format!("keptPair ({}, {})", self.expression(ty, half), self.expression(ty, half))
            }
            Type::Kept => format!("[{}] : {ty}", self.pick(&["int", "bool", "pair int bool"])),
        };
        format!("({text})")
    }

    pub fn function(&mut self, domain: &Type, range: &Type, size: u32) -> String {
        self.expression(&Type::Function(domain.clone().into(), range.clone().into()), size)
    }

    fn integer(&mut self, size: u32) -> String {
        let int = |this: &mut Self| this.expression(&Type::Int, size);
        match self.rng.u8(..10) {
            0 => format!("String.size {}", self.expression(&Type::String, size)),
            1 => format!("integer {}", self.typed_term(size)),
            2 => {
                let function =
                    self.pick(&["andb", "orb", "xorb", "shiftLeft", "shiftRight", "wrappingMultiply", "quot"]);
                format!("Int.{function} ({}, {})", int(self), int(self))
            }
            _ => format!("{} {} {}", int(self), self.pick(&["+", "+", "-", "*", "div", "mod"]), int(self)),
        }
    }

    fn typed_term(&mut self, size: u32) -> String {
        let term = |this: &mut Self| this.typed_term(size / 3);
        match self.rng.u8(..4) {
            0 if size > 0 => {
                format!("(Choose (Below ({}, {}), {}, {}))", term(self), term(self), term(self), term(self))
            }
            1 if size > 0 => format!("(First (Pair ({}, {})))", term(self), term(self)),
            2 if size > 0 => format!("(Later (fn () => {}))", term(self)),
            _ => format!("(Constant (IntValue {}))", self.expression(&Type::Int, size)),
        }
    }

    fn test(&mut self, size: u32) -> String {
        let operand = self.pick(&[Type::Int, Type::Int, Type::Char, Type::String, Type::Bool]);
        let operator = match operand {
            Type::Bool => self.pick(&["andalso", "orelse", "="]),
            _ => self.pick(&["=", "<>", "<", "<=", ">", ">="]),
        };
        format!("{} {operator} {}", self.expression(&operand, size), self.expression(&operand, size))
    }

    fn string(&mut self, size: u32) -> String {
        let (text, ty) = (self.expression(&Type::String, size), self.any_type());
        match self.rng.u8(..4) {
            0 => format!("String.substring ({text}, {}, 1)", self.expression(&Type::Int, size / 2)),
            1 => format!("clip ({text} ^ {} {})", self.shower(&ty), self.expression(&ty, size)),
            _ => format!("clip ({text} ^ {})", self.expression(&Type::String, size)),
        }
    }

    fn number(&mut self, size: u32) -> String {
        let number = |this: &mut Self| this.expression(&Type::Number, size / 2);
        match self.rng.u8(..4) {
            0 if size > 0 => format!("Nat.fromInt ({} mod 5)", self.expression(&Type::Int, size - 1)),
            1 if size > 0 => format!("distance ({}, {})", number(self), number(self)),
            2 if size > 0 => format!("let val ([_], less) = {} in ([_], Succ less) end : Number", number(self)),
            _ => format!("([_], {}) : Number", self.pick(&["Zero", "Succ Zero", "Succ (Succ (Succ Zero))"])),
        }
    }

    fn vector(&mut self, ty: &Type, item: &Type, size: u32) -> String {
        let third = size / 3;
        match self.rng.u8(..3) {
            _ if size == 0 => format!("([_], More ({}, End)) : {ty}", self.expression(item, 0)),
            0 => {
                let (count, make) = (self.expression(&Type::Number, third), self.function(&UNIT, item, third));
                format!("let val ([_], count) = {count} in ([_], replicate (count, {make})) end : {ty}")
            }
            1 => {
                let combine = self.function(&Type::Tuple(vec![item.clone(); 2]), item, third);
                format!("zipIfEven {combine} ({}, {})", self.expression(ty, third), self.expression(ty, third))
            }
            _ => {
                let (rest, first) = (self.expression(ty, third), self.expression(item, third));
                format!("let val ([_], rest) = {rest} in ([_], More ({first}, rest)) end : {ty}")
            }
        }
    }
}
