//! Shorthand for building core.

use lfml_kernel::builtin::{FALSE, NAT, TRUE};
use lfml_kernel::program::{Arm, Binding, Expr, Literal, Location, Part, Pattern, Variable};
use lfml_kernel::term::{Binder, Constant, Form, Term};

pub fn numeral(number: u64) -> Term {
    Term::new(Form::Numeral(number))
}

pub fn row<const N: usize>(components: [Term; N]) -> Term {
    components.into_iter().rfold(Term::end(), |rest, component| Term::field(component, rest))
}

/// `<some n : nat, …>`, where `rest` sees the number as its nearest bound variable.
pub fn some_number(rest: Term) -> Term {
    Term::bind(Binder::Exists, "n", Term::constant(NAT), rest)
}

pub fn nat(number: u64) -> Expr {
    Expr::Literal(Literal::Nat(number))
}

pub fn unit() -> Expr {
    tuple(Term::end(), [])
}

pub fn tuple<const N: usize>(ty: Term, values: [Expr; N]) -> Expr {
    Expr::Tuple { ty, parts: values.map(Part::Value).into() }
}

pub fn apply(function: Expr, argument: Expr) -> Expr {
    Expr::Apply(Box::new(function), Box::new(argument))
}

pub fn instance(value: Expr, argument: &Term) -> Expr {
    Expr::Instantiate(Box::new(value), argument.clone())
}

pub fn lambda(parameter: Variable, domain: &Term, body: Expr) -> Expr {
    Expr::Lambda { parameter, domain: domain.clone(), body: Box::new(body) }
}

/// Some names mean something to a linker, or cannot be in an object file at all.
pub fn binding(variable: Variable, ty: &Term, value: Expr) -> Binding {
    let names = ["", "main", "lfml_main", "lfml.state", "a\0b", "f@@V1", ".Ldata0", "$d", "_GLOBAL_OFFSET_TABLE_", "é"];
    Binding { variable, name: names[variable.0 as usize % names.len()].into(), ty: ty.clone(), value }
}

pub fn let_in(variable: Variable, ty: &Term, value: Expr, body: Expr) -> Expr {
    Expr::Let(Box::new(binding(variable, ty, value)), Box::new(body))
}

pub fn arm(patterns: Vec<Pattern>, body: Expr) -> Arm {
    Arm { location: Location(0), patterns, guards: Vec::new(), invented: Vec::new(), witnesses: Vec::new(), body }
}

pub fn case(ty: &Term, scrutinee: Expr, arms: impl IntoIterator<Item = (Pattern, Expr)>) -> Expr {
    let arms = arms.into_iter().map(|(pattern, body)| arm(vec![pattern], body)).collect();
    Expr::Case { scrutinees: vec![scrutinee], ty: ty.clone(), arms }
}

pub fn choose(ty: &Term, test: Expr, then: Expr, otherwise: Expr) -> Expr {
    case(ty, test, [(nullary(TRUE), then), (nullary(FALSE), otherwise)])
}

pub fn nullary(constructor: Constant) -> Pattern {
    Pattern::Construct(constructor, Vec::new())
}

pub fn named(variable: Variable) -> Pattern {
    Pattern::Bind(variable, Box::new(Pattern::Wildcard))
}

/// Moves the expression out, so that something can be built around it.
pub fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, unit())
}

/// The expressions that are directly inside one.
pub fn children(expr: &mut Expr) -> Vec<&mut Expr> {
    fn of_arms(arms: &mut [Arm]) -> impl Iterator<Item = &mut Expr> {
        arms.iter_mut().flat_map(|arm| arm.guards.iter_mut().map(|guard| &mut guard.0).chain([&mut arm.body]))
    }
    match expr {
        Expr::Variable(_) | Expr::Literal(_) | Expr::Primitive(_) => Vec::new(),
        // A lemma allows few of the rewritings.
        Expr::Lemma(_) | Expr::Cite(_) | Expr::Inspect(_) => Vec::new(),
        Expr::Convert(_, number) => vec![number],
        Expr::At(_, inner) | Expr::IndexApply(inner, _) | Expr::Instantiate(inner, _) => vec![inner],
        Expr::Lambda { body, .. } | Expr::IndexLambda { body, .. } | Expr::Generalize { body, .. } => vec![body],
        Expr::Apply(function, argument) => vec![function, argument],
        Expr::Tuple { parts, .. } | Expr::Construct(_, parts) => values(parts).collect(),
        Expr::Let(binding, body) => vec![&mut binding.value, body],
        Expr::LetFunctions(group, body) => group.iter_mut().map(|one| &mut one.value).chain([&mut **body]).collect(),
        Expr::Case { scrutinees, arms, .. } => scrutinees.iter_mut().chain(of_arms(arms)).collect(),
        Expr::Raise { exception, .. } => vec![exception],
        Expr::Try { body, arms } => [&mut **body].into_iter().chain(of_arms(arms)).collect(),
    }
}

pub fn values<S, V>(parts: &mut [Part<S, V>]) -> impl Iterator<Item = &mut V> {
    parts.iter_mut().filter_map(|part| if let Part::Value(value) = part { Some(value) } else { None })
}

/// Whether a copy of the expression costs little.
pub fn is_small(expr: &mut Expr) -> bool {
    let (mut pending, mut count) = (vec![expr], 0);
    while let Some(next) = pending.pop().filter(|_| count < 80) {
        pending.extend(children(next));
        count += 1;
    }
    count < 80
}
