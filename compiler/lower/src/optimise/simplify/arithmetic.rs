//! What the operands of an operation on integers or strings say about its result.

use super::fold::Folder;
use super::range::Range;
use crate::ir::*;

/// The result for constant operands, unless the operation raises.
fn evaluate(primitive: Primitive, left: i64, right: i64) -> Option<i64> {
    use Primitive::*;
    let floor = || Some(left.checked_div(right)? - i64::from(left % right != 0 && (left < 0) != (right < 0)));
    let result = match primitive {
        IntMultiply => left.checked_mul(right)?,
        IntDivide => floor()?,
        IntModulo => left - floor()? * right,
        IntAnd => left & right,
        IntOr => left | right,
        IntXor => left ^ right,
        IntShiftLeft if (0..63).contains(&right) => left.checked_mul(1 << right)?,
        IntShiftRight if right >= 0 => left >> right.min(63),
        IntMix => left.wrapping_mul(right) << 1 >> 1,
        _ => return None,
    };
    Range::INTEGER.contains(result).then_some(result)
}

/// Bounds on the result, if there is one.
fn bound(primitive: Primitive, left: Range, right: Range) -> Option<Range> {
    use Primitive::*;
    let up_to = |high| Range { low: 0, high };
    let shift = right.single().filter(|count| (0..62).contains(count));
    Some(match primitive {
        IntMix => Some(left.times(right)).filter(|product| product.within(Range::INTEGER))?,
        IntDivide if left.low >= 0 && right.low > 0 => up_to(left.high / right.low),
        IntModulo if right.low > 0 => up_to(right.high - 1),
        IntAnd => up_to([left, right].iter().filter(|side| side.low >= 0).map(|side| side.high).min()?),
        IntOr | IntXor if left.low >= 0 && right.low >= 0 => {
            up_to(i64::MAX >> (left.join(right).high.leading_zeros() - 1))
        }
        IntShiftLeft => left.times(Range::exactly(1 << shift?)),
        IntShiftRight => shift.map_or(left.join(up_to(0)), |by| Range { low: left.low >> by, high: left.high >> by }),
        _ => return None,
    })
}

impl Folder<'_> {
    /// An operand that is sure to be the result.
    pub(super) fn known_result(&self, operation: Operation, operands: &[Operand]) -> Option<Operand> {
        use Operand::Integer;
        use Operation::{Add, Primitive as Apply, Subtract};
        use Primitive::*;
        let string = |operand: &Operand| self.draft.program.constant_string(*operand);
        match (operation, operands) {
            (Apply(IntEqual), &[left, right]) => self.holds(Test::Equal, left, right).map(|it| Integer(it.into())),
            (Apply(IntLess), &[left, right]) => self.holds(Test::Less, left, right).map(|it| Integer(it.into())),
            (Add | Subtract | Apply(IntAdd | NatAdd | IntSubtract | IntOr | IntXor), &[same, Integer(0)])
            | (Add | Apply(IntAdd | NatAdd | IntOr | IntXor), &[Integer(0), same])
            | (Apply(IntShiftLeft | IntShiftRight), &[same, Integer(0)])
            | (Apply(IntMultiply | IntDivide), &[same, Integer(1)]) => Some(same),
            (Apply(CharOfCode), &[code]) => self.range(code).within(Range::BYTE).then_some(code),
            (Apply(StringSize), [text]) => Some(Integer(string(text)?.len() as i64)),
            (Apply(StringGet), [text, Integer(at)]) => {
                Some(Integer(i64::from(*string(text)?.get(usize::try_from(*at).ok()?)?)))
            }
            (Apply(StringEqual), [left, right]) => Some(Integer((string(left)? == string(right)?).into())),
            (Apply(primitive), &[Integer(left), Integer(right)]) => evaluate(primitive, left, right).map(Integer),
            _ => None,
        }
    }

    /// The operands of the operation that made a value, if it is this one and its second is a constant.
    pub(super) fn made_by(&self, operand: Operand, primitive: Primitive) -> Option<(Operand, i64)> {
        let (operation, operands) = self.definitions[operand.value()?].as_ref()?;
        let &[left, Operand::Integer(right)] = &operands[..] else { return None };
        (*operation == Operation::Primitive(primitive)).then_some((left, right))
    }

    /// For a power of two, `x div c * c` is some of the bits of x, and what is left after subtracting such bits is the
    /// others. So the checks by which `Nat.divide` gets its evidence cost nothing.
    pub(super) fn use_masks(&self, instruction: &mut Instruction) {
        use Operation::{Add, Primitive as Apply, Subtract};
        use Primitive::*;
        let rounded = |quotient, factor: i64| {
            let (whole, divisor) = self.made_by(quotient, IntDivide)?;
            (divisor == factor && factor > 0 && factor.count_ones() == 1).then(|| (whole, -factor))
        };
        let masked = match (instruction.operation, &instruction.operands[..]) {
            (Apply(IntMultiply | IntMix), &[quotient, Operand::Integer(factor)]) => rounded(quotient, factor),
            (Add | Apply(IntAdd | NatAdd), &[one, other]) if one == other => rounded(one, 2),
            (Subtract | Apply(IntSubtract), &[whole, part]) => {
                self.made_by(part, IntAnd).filter(|it| it.0 == whole).map(|(_, mask)| (whole, !mask))
            }
            _ => None,
        };
        if let Some((whole, mask)) = masked {
            instruction.operation = Apply(IntAnd);
            instruction.operands = [whole, Operand::Integer(mask)].into_iter().collect();
        }
    }

    /// Bounds on an integer result. The check for overflow is dropped where the bounds rule it out.
    pub(super) fn result_range(&self, instruction: &mut Instruction) -> Option<Range> {
        use Operation::{Add, Primitive as Apply, Subtract, Successor};
        use Primitive::*;
        let range = |index: usize| self.range(instruction.operands[index]);
        let (bounds, unchecked) = match instruction.operation {
            Add | Apply(IntAdd | NatAdd) => (range(0).plus(range(1)), Some(Add)),
            Subtract | Apply(IntSubtract) => (range(0).minus(range(1)), Some(Subtract)),
            Successor => (range(0).plus(Range::exactly(1)).meet(Range::SMALL)?, None),
            Apply(IntMultiply) => (range(0).times(range(1)), Some(Apply(IntMix))),
            Apply(StringSize | BytesLength | ArrayLength) => (Range::LENGTH, None),
            Apply(StringGet | BytesGet | CharOfCode) => (Range::BYTE, None),
            Apply(IntEqual | IntLess | StringEqual) => (Range::TRUTH, None),
            Apply(primitive) if instruction.operands.len() == 2 => (bound(primitive, range(0), range(1))?, None),
            _ => return None,
        };
        if let Some(unchecked) = unchecked.filter(|_| bounds.within(Range::INTEGER)) {
            instruction.operation = unchecked;
        }
        bounds.meet(Range::INTEGER)
    }

    /// An index that was accepted is in range from then on.
    pub(super) fn learn_from_success(&mut self, Instruction { operation, operands, .. }: &Instruction) {
        use Primitive::*;
        if let Operation::Primitive(StringGet | BytesGet | BytesSet | ArrayGet | ArraySet) = operation {
            self.narrow(operands[1], Range::LENGTH);
        }
    }
}
