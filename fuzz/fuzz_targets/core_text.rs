//! The reader of core files, and all that is behind it. What the kernel accepts must be accepted again once written
//! out, and must be audited, lowered and compiled without a fault.

#![no_main]

use lfml_codegen::Target;
use lfml_corefile::{Auditor, Core, bindings, read, write};
use lfml_kernel::builtin::EXN;
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Arm, Binding, Constructor, Expr, Item, Literal, Location, Part, Pattern, Variable};
use lfml_kernel::term::Term;
use lfml_kernel::{Checked, Checker};
use lfml_lower::Roots;

libfuzzer_sys::fuzz_target!(|text: &str| match read(text) {
    Ok(core) => examine(&core),
    Err(error) => assert!(text.get(error.span.clone()).is_some(), "{error:?} is not at a range of characters"),
});

fn examine(core: &Core) {
    read(&write(&core.program, &core.exports)).expect("written core reads back");
    let auditor = Auditor::new(&core.program, &core.exports, None);
    auditor.overview();
    bindings(&core.program).for_each(|binding| drop(auditor.value(&binding.name, binding)));

    let Some((program, main)) = with_main(&core.program) else { return };
    for optimise in [false, true] {
        let options = lfml_lower::Options { optimise, validate: true, stop_after: None, skip: Vec::new() };
        let lowered = lfml_lower::lower(&program, &Roots::Main(main), &options).expect("checked core is lowered");
        let options = lfml_codegen::Options { target: Target::X86_64, optimise };
        lfml_codegen::object(&lowered, options).expect("lowered code is compiled");
    }
}

/// Adds a `main` that picks a top-level value by the number of its arguments, so that none is dead code. It calls one
/// of its own type, and raises any other in an exception.
fn with_main(program: &Checked) -> Option<(Checked, Variable)> {
    let (mut checker, unit) = (Checker::new(), Term::end());
    program.items().iter().try_for_each(|item| checker.declare(item.clone()).map(drop)).ok()?;
    let [main, parameter] = [u32::MAX - 1, u32::MAX].map(Variable);
    let (runnable, nothing) = (Term::arrow(unit.clone(), unit.clone()), || Box::new(Expr::Variable(parameter)));
    let arm = |pattern, body| {
        let (guards, invented, witnesses) = Default::default();
        Arm { location: Location(0), patterns: vec![pattern], guards, invented, witnesses, body }
    };
    let mut arms = Vec::new();
    for (number, binding) in (0..).zip(bindings(program)) {
        let (exception, value) = (checker.signature().next_constant(), Expr::Variable(binding.variable));
        let ty = Term::arrow(binding.ty.clone(), Term::constant(EXN));
        checker.declare(Item::Exception(Constructor { name: "Kept".into(), ty })).ok()?;
        let body = if binding.ty == runnable {
            Expr::Apply(Box::new(value), nothing())
        } else {
            Expr::Raise { ty: unit.clone(), exception: Box::new(Expr::Construct(exception, vec![Part::Value(value)])) }
        };
        arms.push(arm(Pattern::Literal(Literal::Int(number)), body));
    }
    arms.push(arm(Pattern::Wildcard, *nothing()));
    let count = Expr::Apply(Box::new(Expr::Primitive(Primitive::ArgumentCount)), nothing());
    let body = Box::new(Expr::Case { scrutinees: vec![count], ty: unit.clone(), arms });
    let value = Expr::Lambda { parameter, domain: unit, body };
    checker.declare(Item::Value(Binding { variable: main, name: "main".into(), ty: runnable, value })).ok()?;
    Some((checker.finish(), main))
}
