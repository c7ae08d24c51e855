//! The types of random programs, and code that shows a value of each.

use std::fmt;

use super::Generator;

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Bool,
    Char,
    String,
    /// `Unit` when empty.
    Tuple(Vec<Type>),
    Function(Box<Type>, Box<Type>),
    List(Box<Type>),
    Option(Box<Type>),
    Ref(Box<Type>),
    Array(Box<Type>),
    Entry(Box<Type>),
    Either(Box<Type>, Box<Type>),
    Data(usize),
    /// A `Nat` with its index hidden.
    Number,
    /// A vector with its length hidden.
    Vector(Box<Type>),
    Proof,
    Kept,
    IndexFunction(Box<Type>),
}

pub const UNIT: Type = Type::Tuple(Vec::new());

/// The payload of each constructor, if it has one. The first is not recursive.
pub type Datatype = Vec<Option<Type>>;

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Int => write!(out, "Int"),
            Type::Bool => write!(out, "Bool"),
            Type::Char => write!(out, "Char"),
            Type::String => write!(out, "String"),
            Type::Tuple(parts) if parts.is_empty() => write!(out, "Unit"),
            Type::Tuple(parts) => write!(out, "({})", Vec::from_iter(parts.iter().map(Type::to_string)).join(" * ")),
            Type::Function(domain, range) => write!(out, "({domain} -> {range})"),
            Type::List(item) => write!(out, "(List {item})"),
            Type::Option(item) => write!(out, "(Option {item})"),
            Type::Ref(item) => write!(out, "(Ref {item})"),
            Type::Array(item) => write!(out, "(Array {item})"),
            Type::Entry(item) => write!(out, "(Entry {item})"),
            Type::Either(left, right) => write!(out, "(Either {left} {right})"),
            Type::Data(number) => write!(out, "Data{number}"),
            Type::Number => write!(out, "Number"),
            Type::Vector(item) => write!(out, "(SomeVector {item})"),
            Type::Proof => write!(out, "([nat])"),
            Type::Kept => write!(out, "(![tp])"),
            Type::IndexFunction(result) => write!(out, "({{Unused : nat}} {result})"),
        }
    }
}

impl Generator<'_> {
    /// Often the type of a variable in scope, so that variables get used.
    pub fn any_type(&mut self) -> Type {
        match self.rng.choice(&self.scope) {
            Some((_, ty)) if self.rng.bool() => ty.clone(),
            _ => self.new_type(2, true),
        }
    }

    pub fn new_type(&mut self, depth: u32, with_functions: bool) -> Type {
        let inner = |this: &mut Self, with_functions| Box::new(this.new_type(depth - 1, with_functions));
        match self.rng.u8(..if depth == 0 { 12 } else { 30 }) {
            0 => Type::Bool,
            1 => Type::String,
            2 => self.pick(&[Type::Char, UNIT]),
            3 => self.pick(&[Type::Proof, Type::Kept]),
            4 => Type::Number,
            5..9 if !self.datatypes.is_empty() => Type::Data(self.rng.usize(..self.datatypes.len())),
            12..15 => Type::Tuple((0..self.rng.usize(2..4)).map(|_| *inner(self, with_functions)).collect()),
            15 => Type::Tuple((0..self.rng.usize(5..11)).map(|_| self.new_type(0, with_functions)).collect()),
            16..19 if with_functions => Type::Function(inner(self, true), inner(self, true)),
            19 if with_functions => Type::IndexFunction(inner(self, true)),
            20 => Type::List(inner(self, with_functions)),
            21..23 => Type::Option(inner(self, with_functions)),
            23 => Type::Ref(inner(self, false)),
            24 => Type::Array(inner(self, false)),
            25 => Type::Vector(inner(self, with_functions)),
            26..28 => Type::Entry(inner(self, with_functions)),
            28..30 => Type::Either(inner(self, with_functions), inner(self, with_functions)),
            _ => Type::Int,
        }
    }

    /// A function from `ty` to `String` that looks at all of its argument.
    pub fn shower(&mut self, ty: &Type) -> String {
        let body = match ty {
            Type::Int => return "Int.toString".into(),
            Type::Kept => return "showKept".into(),
            Type::Data(number) => return format!("show{number}"),
            Type::Bool => r#"if it then "yes" else "no""#.into(),
            Type::Char => "Int.toString (Char.ord it)".into(),
            Type::String => "it".into(),
            Type::Proof => r#""proof""#.into(),
            Type::Tuple(parts) => {
                let names = Vec::from_iter((0..parts.len()).map(|at| format!("part{at}")));
                let shown: String = parts
                    .iter()
                    .zip(&names)
                    .map(|(ty, name)| format!(r#"{} {name} ^ "," ^ "#, self.shower(ty)))
                    .collect();
                format!(r#"let val ({}) = it in "(" ^ {shown}")" end"#, names.join(", "))
            }
            Type::Function(domain, range) => format!("{} (it {})", self.shower(range), self.value(domain, 0)),
            Type::IndexFunction(result) => format!("{} (it [s z])", self.shower(result)),
            Type::List(item) => format!("showList {} it", self.shower(item)),
            Type::Option(item) => format!(r#"case it of Some item => {} item | None => "none" end"#, self.shower(item)),
            Type::Entry(item) => format!("Int.toString it.key ^ {} it.item", self.shower(item)),
            Type::Either(left, right) => {
                let (left, right) = (self.shower(left), self.shower(right));
                format!(
                    "case it of Left item => {left} item | Right item [_] key => {right} item ^ Int.toString key end"
                )
            }
            Type::Ref(item) => format!("{} (!it)", self.shower(item)),
            Type::Array(item) => format!("showList {} (Array.toList it)", self.shower(item)),
            Type::Number => "let val ([_], number) = it in Nat.toString number end".into(),
            Type::Vector(item) => {
                format!("let val ([_], items) = it in showList {} (vectorItems items) end", self.shower(item))
            }
        };
        format!("(fn (it : {ty}) => {body})")
    }
}
