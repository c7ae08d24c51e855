//! Questions about surface syntax, and shorthand for core syntax.

mod walk;

use lfml_kernel::builtin::{FALSE, OVERFLOW, TRUE};
use lfml_kernel::limits::deep;
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{self as core, Arm, Binding, Expr, Literal, Location, Part, Variable};
use lfml_kernel::term::{Constant, Term};
use lfml_syntax::Name;
use lfml_syntax::ml::{Argument, Binder, Expression, ExpressionForm, Operator};

pub use walk::Walk;

/// A location that stands for no text.
pub const NOWHERE: Location = Location(u32::MAX);

/// Whether evaluating it has no effect, so that its type may be generalised.
pub fn is_value(expression: &Expression) -> bool {
    use ExpressionForm::*;
    deep(|| match &expression.form {
        Variable(_) | Constructor(_) | Literal(_) | Bracket(_) | Nil | Lambda(..) | TypeLambda(..) | Hole(_) => true,
        Tuple(items) | List(items) => items.iter().all(is_value),
        Record { base, fields, .. } => base.is_none() && fields.iter().all(|field| is_value(&field.value)),
        Annotated(inner, _) => is_value(inner),
        Binary { operator: Operator::Cons, left, right, .. } => is_value(left) && is_value(right),
        Apply(head, arguments) => {
            let constructs = matches!(head.form, Constructor(_));
            let inert = |argument: &Argument| match argument {
                Argument::Value(value) => constructs && is_value(value),
                Argument::Type(_) | Argument::Index(..) => true,
            };
            is_value(head) && arguments.iter().all(inert)
        }
        _ => false,
    })
}

pub fn binder_name(binder: &Binder) -> &Name {
    match binder {
        Binder::Type(binder) => &binder.name,
        Binder::Index(binder) => &binder.name,
    }
}

/// The first name that repeats an earlier one, after that earlier one.
pub fn repeated<'a>(names: impl IntoIterator<Item = &'a Name>) -> Option<(&'a Name, &'a Name)> {
    let mut seen = rustc_hash::FxHashMap::default();
    names.into_iter().filter(|name| &*name.text != "_").find_map(|name| Some((seen.insert(&name.text, name)?, name)))
}

pub fn applied(head: Constant, arguments: impl IntoIterator<Item = Term>) -> Term {
    Term::apply(Term::constant(head), arguments)
}

/// The type of tuples of these values.
pub fn row(components: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>) -> Term {
    components.into_iter().rfold(Term::end(), |rest, component| Term::field(component, rest))
}

pub fn tuple(ty: Term, values: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::Tuple { ty, parts: values.into_iter().map(Part::Value).collect() }
}

pub fn call(function: Expr, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    arguments.into_iter().fold(function, |function, argument| Expr::Apply(function.into(), argument.into()))
}

pub fn primitive(primitive: Primitive, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    call(Expr::Primitive(primitive), arguments)
}

pub fn number(value: i64) -> Expr {
    Expr::Literal(Literal::Int(value))
}

pub fn instantiate(value: Expr, arguments: impl IntoIterator<Item = Term>) -> Expr {
    arguments.into_iter().fold(value, |value, argument| Expr::Instantiate(value.into(), argument))
}

pub fn lambda(parameter: Variable, domain: Term, body: Expr) -> Expr {
    Expr::Lambda { parameter, domain, body: body.into() }
}

pub fn let_in(variable: Variable, ty: Term, value: Expr, body: Expr) -> Expr {
    Expr::Let(Binding { variable, name: "_".into(), ty, value }.into(), body.into())
}

pub fn truth(value: bool) -> Expr {
    Expr::Construct(if value { TRUE } else { FALSE }, Vec::new())
}

pub fn bind(variable: Variable) -> core::Pattern {
    core::Pattern::Bind(variable, core::Pattern::Wildcard.into())
}

pub fn plain_arm(patterns: Vec<core::Pattern>, body: Expr) -> Arm {
    Arm { location: NOWHERE, patterns, guards: Vec::new(), invented: Vec::new(), witnesses: Vec::new(), body }
}

pub fn if_then_else(condition: Expr, consequent: Expr, alternative: Expr, ty: Term) -> Expr {
    let arm = |constructor, body| plain_arm(vec![core::Pattern::Construct(constructor, Vec::new())], body);
    Expr::Case { scrutinees: vec![condition], ty, arms: vec![arm(TRUE, consequent), arm(FALSE, alternative)] }
}

/// Stands for code that was rejected, in a program that will never run.
pub fn abandoned(ty: &Term) -> Expr {
    Expr::Raise { ty: ty.clone(), exception: Expr::Construct(OVERFLOW, Vec::new()).into() }
}
