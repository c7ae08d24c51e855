//! A model of simply typed LF terms that shares no code with the kernel: evaluation, and η-long read-back.

use std::collections::HashMap;
use std::rc::Rc;

use lfml_kernel::term::{Atom, Form, Side, Term};

use crate::generate::{CONSTANTS, Type, constant_types};

#[derive(Clone)]
pub enum Value {
    Function(Rc<dyn Fn(Value) -> Value>),
    Pair(Rc<(Value, Value)>),
    Base(String),
    /// `()`. It absorbs every elimination, because a witness passes it for the arguments that are ignored.
    Unit,
}

pub type Instance = Rc<HashMap<Atom, Value>>;

thread_local! {
    static DEPTH: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

fn apply(function: &Value, argument: Value) -> Value {
    if let Value::Function(function) = function { function(argument) } else { Value::Unit }
}

fn project(side: Side, pair: &Value) -> Value {
    match (side, pair) {
        (Side::First, Value::Pair(pair)) => pair.0.clone(),
        (Side::Second, Value::Pair(pair)) => pair.1.clone(),
        _ => Value::Unit,
    }
}

pub fn evaluate(term: &Term, instance: &Instance, bound: &[Value]) -> Value {
    let value = |term| evaluate(term, instance, bound);
    match term.form() {
        Form::Bound(index) => bound[bound.len() - 1 - *index as usize].clone(),
        Form::Atom(atom) => instance[atom].clone(),
        Form::Constant(constant) => {
            reflect(format!("c{}", constant.0), &constant_types()[(constant.0 - CONSTANTS) as usize])
        }
        Form::Apply(head, arguments) => arguments.iter().fold(value(head), |f, argument| apply(&f, value(argument))),
        Form::Bind { body, .. } => {
            let (body, instance, bound) = (body.clone(), instance.clone(), bound.to_vec());
            Value::Function(Rc::new(move |argument| evaluate(&body, &instance, &[&bound[..], &[argument]].concat())))
        }
        Form::Pair(first, second) => Value::Pair(Rc::new((value(first), value(second)))),
        Form::Project(side, pair) => project(*side, &value(pair)),
        Form::UnitObject => Value::Unit,
        other => panic!("not an object: {other:?}"),
    }
}

fn reflect(neutral: String, ty: &Type) -> Value {
    match ty.clone() {
        Type::Function(domain, range) => Value::Function(Rc::new(move |argument| {
            reflect(format!("({neutral} {})", normal_form(&argument, &domain)), &range)
        })),
        Type::Product(first, second) => {
            Value::Pair(Rc::new((reflect(format!("{neutral}.1"), &first), reflect(format!("{neutral}.2"), &second))))
        }
        Type::Unit => Value::Unit,
        Type::Base | Type::Variable => Value::Base(neutral),
    }
}

/// Bound variables are numbered from the inside out, so the text does not depend on where it was read back.
pub fn normal_form(value: &Value, ty: &Type) -> String {
    match (ty, value) {
        (Type::Function(domain, range), _) => {
            let name = format!("<{}>", DEPTH.replace(DEPTH.get() + 1));
            let body = normal_form(&apply(value, reflect(name.clone(), domain)), range);
            DEPTH.set(DEPTH.get() - 1);
            let height = (0..).find(|height| !body.contains(&format!("[x{height}]"))).unwrap();
            format!("[x{height}]{}", body.replace(&name, &format!("x{height}")))
        }
        (Type::Product(first, second), _) => {
            let [a, b] = [Side::First, Side::Second].map(|side| project(side, value));
            format!("({}, {})", normal_form(&a, first), normal_form(&b, second))
        }
        (Type::Unit, _) => "()".into(),
        (_, Value::Base(text)) => text.clone(),
        _ => "ill-typed".into(),
    }
}
