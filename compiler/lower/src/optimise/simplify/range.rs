//! Bounds on integers.

use crate::ir::{Class, SMALL_BOUND};

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const INTEGER: Range = Range { low: -(1 << 62), high: (1 << 62) - 1 };
    pub const NATURAL: Range = Range { low: 0, high: Range::INTEGER.high };
    pub const SMALL: Range = Range { low: 0, high: SMALL_BOUND - 1 };
    /// No address space holds a longer string or array.
    pub const LENGTH: Range = Range { low: 0, high: 1 << 52 };
    pub const BYTE: Range = Range { low: 0, high: 255 };
    pub const TRUTH: Range = Range { low: 0, high: 1 };

    pub fn exactly(number: i64) -> Range {
        Range { low: number, high: number }
    }

    pub fn of(class: Class) -> Range {
        match class {
            Class::Small => Range::SMALL,
            Class::Natural => Range::NATURAL,
            Class::Integer | Class::Any => Range::INTEGER,
        }
    }

    pub fn class(self) -> Class {
        [Class::Small, Class::Natural]
            .into_iter()
            .find(|class| self.within(Range::of(*class)))
            .unwrap_or(Class::Integer)
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, number: i64) -> bool {
        (self.low..=self.high).contains(&number)
    }

    pub fn within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    /// None if they have no number in common.
    pub fn meet(self, other: Range) -> Option<Range> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Range { low, high })
    }

    pub fn join(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// It gets narrower only if the number is at one end.
    pub fn without(self, number: i64) -> Range {
        Range { low: self.low + i64::from(self.low == number), high: self.high - i64::from(self.high == number) }
    }

    /// The result may lie outside [`Range::INTEGER`], as may that of the next two.
    pub fn plus(self, other: Range) -> Range {
        Range { low: self.low.saturating_add(other.low), high: self.high.saturating_add(other.high) }
    }

    pub fn minus(self, other: Range) -> Range {
        Range { low: self.low.saturating_sub(other.high), high: self.high.saturating_sub(other.low) }
    }

    pub fn times(self, other: Range) -> Range {
        let by = |factor: i64| {
            Range::exactly(self.low.saturating_mul(factor)).join(Range::exactly(self.high.saturating_mul(factor)))
        };
        by(other.low).join(by(other.high))
    }
}
