//! Builds tuples and constructed values, and spreads them over fields and parameters.

use lfml_kernel::limits::deep;
use lfml_kernel::program::Literal;
use lfml_kernel::term::Constant;

use super::Eraser;
use super::representation::{Encoding, Layout, Shape};
use crate::ir::*;

/// A value. A tuple is not allocated until something needs it as one word.
#[derive(Clone, Debug)]
pub enum Datum {
    Word(Operand),
    /// Of two or more components.
    Tuple(Vec<Datum>),
}

impl Datum {
    pub const UNIT: Datum = Datum::Word(Operand::UNIT);

    pub fn tuple(mut components: Vec<Datum>) -> Datum {
        if components.len() > 1 { Datum::Tuple(components) } else { components.pop().unwrap_or(Datum::UNIT) }
    }

    /// Puts together a value of this shape from the words that `next` supplies.
    pub fn gather(shape: &Shape, mut next: impl FnMut(Class) -> Operand) -> Datum {
        match shape {
            Shape::Erased => Datum::UNIT,
            Shape::Word(class) => Datum::Word(next(*class)),
            Shape::Tuple(components) => Datum::Tuple(
                components.iter().map(|class| Datum::Word(class.map_or(Operand::UNIT, &mut next))).collect(),
            ),
        }
    }
}

impl Eraser<'_> {
    pub(super) fn layout(&mut self, constructor: Constant) -> Layout {
        self.representations.layout(constructor, &mut self.draft.program)
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Operand {
        match literal {
            Literal::Int(number) => Operand::Integer(*number),
            Literal::Char(byte) => Operand::Integer(i64::from(*byte)),
            Literal::Nat(number) => Operand::Integer(number.cast_signed()),
            Literal::String(bytes) => self.draft.intern(Static::String(bytes.clone())),
        }
    }

    pub(super) fn tuple_constructor(&mut self, size: usize) -> ConstructorId {
        let create = || self.draft.constructor(format!("tuple{size}").into(), Family::Tuple, vec![Class::Any; size]);
        *self.tuples.entry(size).or_insert_with(create)
    }

    pub(super) fn cell(&mut self, constructor: ConstructorId, fields: &[Operand]) -> Operand {
        let constant = self.draft.constant_cell(constructor, fields);
        constant.unwrap_or_else(|| self.emit(Operation::Construct(constructor), fields, Class::Any))
    }

    pub(super) fn field(&mut self, cell: Operand, constructor: ConstructorId, index: usize) -> Operand {
        let class = self.draft.program.constructors[constructor].fields[index];
        self.emit(Operation::Field(constructor, index as u32), &[cell], class)
    }

    pub(super) fn word(&mut self, datum: Datum) -> Operand {
        match datum {
            Datum::Word(operand) => operand,
            Datum::Tuple(components) => {
                let fields: Operands = components.into_iter().map(|component| deep(|| self.word(component))).collect();
                let constructor = self.tuple_constructor(fields.len());
                self.cell(constructor, &fields)
            }
        }
    }

    /// The inverse of [`Datum::gather`], for each argument in turn.
    pub(super) fn spread(&mut self, arguments: Vec<Datum>, shapes: &[Shape], words: &mut Operands) {
        for (datum, shape) in arguments.into_iter().zip(shapes) {
            match (datum, shape) {
                (_, Shape::Erased) => {}
                (datum, Shape::Word(_)) => words.push(self.word(datum)),
                (Datum::Tuple(components), Shape::Tuple(classes)) => {
                    let kept = components.into_iter().zip(classes.iter()).filter(|(_, class)| class.is_some());
                    words.extend(kept.map(|(component, _)| self.word(component)));
                }
                (Datum::Word(cell), Shape::Tuple(classes)) => {
                    let constructor = self.tuple_constructor(classes.len());
                    let kept = (0..classes.len()).filter(|index| classes[*index].is_some());
                    words.extend(kept.map(|index| self.field(cell, constructor, index)));
                }
            }
        }
    }

    pub(super) fn construct(&mut self, constructor: Constant, arguments: Vec<Datum>) -> Operand {
        let (layout, mut fields) = (self.layout(constructor), Operands::new());
        self.spread(arguments, &layout.arguments, &mut fields);
        match (layout.encoding, fields.as_slice()) {
            (Encoding::Integer { value, .. }, _) => Operand::Integer(value),
            (Encoding::Successor(_), &[Operand::Integer(number)]) if number + 1 < SMALL_BOUND => {
                Operand::Integer(number + 1)
            }
            (Encoding::Successor(Class::Small), _) => self.emit(Operation::Successor, &fields, Class::Small),
            (Encoding::Successor(class), _) => {
                self.emit(Operation::Primitive(Primitive::NatAdd), &[fields[0], Operand::Integer(1)], class)
            }
            (Encoding::Transparent, _) => fields.first().copied().unwrap_or(Operand::UNIT),
            (Encoding::Variant(constructor), []) => Operand::Nullary(constructor),
            (Encoding::Variant(constructor) | Encoding::Record(constructor), _) => self.cell(constructor, &fields),
        }
    }
}
