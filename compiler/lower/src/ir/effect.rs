//! What operations do besides giving a result.

use super::{Class, Operation, Primitive};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// The operands determine the result.
    None,
    /// The operands determine the result, or else an exception.
    Checks,
    /// The result is new, or depends on mutable state, but nothing shows whether the operation ran.
    Hidden,
    Visible,
}

impl Operation {
    pub(crate) fn effect(self) -> Effect {
        use Primitive::*;
        match self {
            Operation::Field(..) | Operation::Add | Operation::Subtract | Operation::Select(_) => Effect::None,
            // Reaching the bound would take 2^56 steps, so the check is not kept for its own sake.
            Operation::Successor => Effect::None,
            Operation::Construct(_) | Operation::GetGlobal(_) => Effect::Hidden,
            Operation::Call(_) | Operation::SetGlobal(_) => Effect::Visible,
            Operation::Primitive(primitive) => match primitive {
                IntAnd | IntOr | IntXor | IntMix | IntEqual | IntLess | CharCode => Effect::None,
                StringSize | StringEqual | StringCompare | BytesLength | ArrayLength => Effect::None,
                IntAdd | IntSubtract | IntMultiply | IntDivide | IntModulo | NatAdd => Effect::Checks,
                IntShiftLeft | IntShiftRight | CharOfCode | StringGet => Effect::Checks,
                RefMake | RefGet | ArrayEmpty | ArgumentCount => Effect::Hidden,
                _ => Effect::Visible,
            },
        }
    }

    /// Whether it may be left out when its result is not used.
    pub(crate) fn is_removable(self) -> bool {
        matches!(self.effect(), Effect::None | Effect::Hidden)
    }
}

pub(crate) fn result_class(primitive: Primitive) -> Class {
    use Primitive::*;
    match primitive {
        IntAdd | IntSubtract | IntMultiply | IntDivide | IntModulo | IntAnd | IntOr | IntXor | IntShiftLeft
        | IntShiftRight | IntMix | StringCompare => Class::Integer,
        NatAdd => Class::Natural,
        IntEqual | IntLess | CharCode | CharOfCode | StringSize | StringGet | StringEqual | BytesLength | BytesGet
        | ArrayLength | ArgumentCount | StreamRead => Class::Small,
        primitive if returns_unit(primitive) => Class::Small,
        _ => Class::Any,
    }
}

pub(crate) fn returns_unit(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(
        primitive,
        BytesSet
            | BytesCopy
            | BytesCopyString
            | RefSet
            | ArraySet
            | Write
            | WriteChar
            | Flush
            | WriteFile
            | StreamClose
    )
}
