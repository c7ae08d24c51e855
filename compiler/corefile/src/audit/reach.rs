//! Which top-level values and primitives a value's code names, directly or through other top-level values.

use std::collections::BTreeSet;

use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Binding, Expr, Item, Variable};
use lfml_kernel::{Checked, is_value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::walk::for_each_expression;

pub struct TopLevel<'a> {
    values: FxHashMap<Variable, Placed<'a>>,
}

struct Placed<'a> {
    binding: &'a Binding,
    item: usize,
    /// How many items are in scope in its code. A number that a later item declares is some local variable there.
    sees: usize,
}

#[derive(Default)]
pub struct Reach {
    pub values: FxHashSet<Variable>,
    pub primitives: BTreeSet<Primitive>,
}

impl<'a> TopLevel<'a> {
    pub fn of(program: &'a Checked) -> TopLevel<'a> {
        let mut values = FxHashMap::default();
        for (item, declaration) in program.items().iter().enumerate() {
            let (group, sees) = match declaration {
                Item::Value(binding) => (std::slice::from_ref(binding), item),
                Item::Functions(group) => (&group[..], item + 1),
                _ => continue,
            };
            values.extend(group.iter().map(|binding| (binding.variable, Placed { binding, item, sees })));
        }
        TopLevel { values }
    }

    pub fn reach(&self, roots: impl IntoIterator<Item = Variable>) -> Reach {
        let (mut reach, mut pending) = (Reach::default(), Vec::from_iter(roots));
        while let Some(variable) = pending.pop() {
            let Some(user) = self.values.get(&variable).filter(|_| reach.values.insert(variable)) else { continue };
            for_each_expression(&user.binding.value, |expr| match expr {
                Expr::Primitive(primitive) => drop(reach.primitives.insert(*primitive)),
                Expr::Variable(used) if self.values.get(used).is_some_and(|used| used.item < user.sees) => {
                    pending.push(*used);
                }
                _ => {}
            });
        }
        reach
    }

    /// What the values reach that are computed when the program starts, whether or not `main` needs them.
    pub fn reach_at_start(&self) -> Reach {
        let computed = self.values.values().filter(|placed| !is_value(&placed.binding.value));
        self.reach(computed.map(|placed| placed.binding.variable))
    }
}

impl Reach {
    /// Its primitives that read or change the world outside the program, as a list in words.
    pub fn effects(&self) -> String {
        let names: Vec<_> = self.primitives.iter().filter(|one| acts_outside(**one)).map(|one| one.name()).collect();
        if names.is_empty() { "none".into() } else { names.join(", ") }
    }
}

/// Every primitive is listed, so that a new one cannot be hidden by being forgotten.
#[rustfmt::skip]
fn acts_outside(primitive: Primitive) -> bool {
    use Primitive::*;
    match primitive {
        Write | WriteChar | Flush | ReadFile | ReadInput | WriteFile | ArgumentCount | Argument | Environment
        | Exit | StreamOpen | StreamInput | StreamRead | StreamClose => true,
        IntAdd | IntSubtract | IntMultiply | IntDivide | IntModulo | IntAnd | IntOr | IntXor | IntShiftLeft
        | IntShiftRight | IntMix | IntEqual | IntLess | CharCode | CharOfCode | StringSize | StringGet | StringSlice
        | StringAppend | StringEqual | StringCompare | BytesMake | BytesLength | BytesGet | BytesSet | BytesSlice
        | BytesCopy | BytesCopyString | RefMake | RefGet | RefSet | ArrayMake | ArrayEmpty | ArrayLength | ArrayGet
        | ArraySet | ExceptionName | NatToInt | NatOfInt | NatEqual | NatAdd | NatCompare | Certify
        | NatMultiply | KeyFresh | KeyNumber | KeyEqual | SlotsTabulate | SlotsLength | SlotsGet | SlotsSet
        | CursorOfString | CursorNext | CursorSkip | CursorSame | CursorOffset | CursorString | StreamOfString => false,
    }
}
