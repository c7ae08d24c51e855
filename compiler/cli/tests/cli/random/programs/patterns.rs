//! Patterns. Their variables go into the generator's scope.

use super::Generator;
use super::types::Type;

impl Generator<'_> {
    pub fn pattern(&mut self, ty: &Type, depth: u32, may_fail: bool) -> String {
        let inner = |this: &mut Self, ty: &Type| this.pattern(ty, depth - 1, may_fail);
        let text = match (self.rng.u8(..12), ty) {
            (0, _) => "_".into(),
            (roll, _) if roll < 3 || depth == 0 => self.bind(ty),
            (3, _) => format!("{} as {}", self.bind(ty), inner(self, ty)),
            (_, Type::Tuple(parts)) => Vec::from_iter(parts.iter().map(|part| inner(self, part))).join(", "),
            (_, Type::Proof) => "[_]".into(),
            (4..8, Type::Entry(item)) => format!("Entry {{item = {}, ...}}", inner(self, item)),
            (_, Type::Entry(item)) => {
                format!("Entry {{item = {}, evidence = _, key = {}}}", inner(self, item), inner(self, &Type::Int))
            }
            _ if !may_fail => self.bind(ty),
            (4..6, Type::List(_)) => "[]".into(),
            (6, Type::List(item)) => format!("#[{}, {}]", inner(self, item), inner(self, item)),
            (_, Type::List(item)) => format!("{} :: {}", inner(self, item), inner(self, ty)),
            (4..6, Type::Option(_)) => "None".into(),
            (_, Type::Option(item)) => format!("Some {}", inner(self, item)),
            (4..8, Type::Either(left, _)) => format!("Left {}", inner(self, left)),
            (_, Type::Either(_, right)) => format!("Right {} [_] {}", inner(self, right), inner(self, &Type::Int)),
            (_, Type::Data(number)) => {
                let tag = self.rng.usize(..self.datatypes[*number].len());
                self.constructor_pattern(*number, tag, depth - 1, true)
            }
            (_, Type::Number) => format!("[_], {}", self.pick(&["Zero", "Succ _", "Succ (Succ _)", "1", "3"])),
            (4..6, Type::Vector(_)) => "[_], End".into(),
            (_, Type::Vector(item)) => format!("[_], More ({}, {})", inner(self, item), self.pick(&["_", "End"])),
            (_, Type::Kept) => {
                let shape = self.pick(&["[int]", "[bool]", "[pair _ bool]", "[pair Same Same]", "[pair (pair _ _) _]"]);
                shape.replace("Same", &self.fresh("Same"))
            }
            _ => self.literal(ty).unwrap_or_else(|| self.bind(ty)),
        };
        format!("({text})")
    }

    pub fn constructor_pattern(&mut self, datatype: usize, tag: usize, depth: u32, may_fail: bool) -> String {
        let payload = self.datatypes[datatype][tag].clone().map(|payload| self.pattern(&payload, depth, may_fail));
        format!("Make{datatype}x{tag} {}", payload.unwrap_or_default())
    }
}
