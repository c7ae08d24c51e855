//! The built-in constants and the types of the primitives pass the kernel's own checks.

use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Binding, Expr, Item, Variable};
use lfml_kernel::term::Constant;
use lfml_kernel::{Checker, builtin};

#[test]
fn every_built_in_constant_is_accepted() {
    assert_eq!(Checker::new().signature().next_constant(), Constant(builtin::COUNT));
}

#[test]
fn an_item_that_is_taken_back_cannot_be_used() {
    let (mut checker, primitive) = (Checker::new(), Primitive::ALL[0]);
    let value = |number, value| {
        Item::Value(Binding { variable: Variable(number), name: "x".into(), ty: primitive.ty(), value })
    };
    checker.declare(value(0, Expr::Primitive(primitive))).unwrap();
    checker.declare(value(1, Expr::Variable(Variable(0)))).unwrap();
    checker.truncate(1);
    assert!(checker.declare(value(2, Expr::Variable(Variable(1)))).is_err());
    assert!(checker.declare(value(2, Expr::Variable(Variable(0)))).is_ok());
    assert_eq!(checker.item_count(), 2);
}

#[test]
fn every_primitive_has_a_well_formed_type() {
    let mut checker = Checker::new();
    for (number, primitive) in (0..).zip(Primitive::ALL) {
        let (name, value) = (primitive.name().into(), Expr::Primitive(primitive));
        let verdict =
            checker.declare(Item::Value(Binding { variable: Variable(number), name, ty: primitive.ty(), value }));
        assert!(verdict.is_ok(), "{primitive:?}: {verdict:?}");
    }
}
