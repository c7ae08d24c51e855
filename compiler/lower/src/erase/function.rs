//! Functions. A named one takes all of its curried arguments at once, and a tuple that it matches as separate words.

use std::rc::Rc;

use lfml_kernel::program::{Binding, Expr, Pattern, Variable};
use lfml_kernel::term::Term;

use super::builder::Destination;
use super::data::Datum;
use super::expression::bare;
use super::representation::Shape;
use super::{Eraser, Meaning};
use crate::ir::*;

/// No more arguments than this are uncurried, and no wider tuple is taken apart.
const ARITY_LIMIT: usize = 16;

/// A function that can be called directly.
#[derive(Clone)]
pub struct Known {
    pub function: FunctionId,
    /// One for each curried argument.
    pub shapes: Rc<[Shape]>,
    /// It is passed before them.
    pub environment: Option<usize>,
}

pub fn is_function(expr: &Expr) -> bool {
    matches!(bare(expr), Expr::Lambda { .. } | Expr::IndexLambda { .. })
}

/// Up to `limit` parameters, and the body. An index is a parameter with no variable: the body still waits for it.
fn uncurry(mut expr: &Expr, limit: usize) -> (Vec<Option<(Variable, &Term)>>, &Expr) {
    let mut parameters = Vec::new();
    while parameters.len() < limit {
        let (parameter, body) = match bare(expr) {
            Expr::Lambda { parameter, domain, body } => (Some((*parameter, domain)), body),
            Expr::IndexLambda { body, .. } => (None, body),
            _ => break,
        };
        parameters.push(parameter);
        expr = body;
    }
    (parameters, bare(expr))
}

/// Whether the body begins by matching the variable against a tuple.
fn takes_apart(body: &Expr, variable: Variable) -> bool {
    let Expr::Case { scrutinees, arms, .. } = body else { return false };
    let column = scrutinees.iter().position(|it| matches!(bare(it), Expr::Variable(other) if *other == variable));
    column.is_some_and(|column| arms.iter().any(|arm| matches!(arm.patterns[column], Pattern::Tuple(_))))
}

impl Eraser<'_> {
    pub(super) fn declare(&mut self, name: Name, value: &Expr, environment: Option<usize>) -> Known {
        let (parameters, body) = uncurry(value, ARITY_LIMIT);
        let shapes = parameters.into_iter().map(|parameter| {
            let Some((variable, domain)) = parameter else { return Shape::Erased };
            match self.representations.shape(domain) {
                Shape::Tuple(parts) if parts.len() > ARITY_LIMIT || !takes_apart(body, variable) => {
                    Shape::Word(Class::Any)
                }
                shape => shape,
            }
        });
        Known { shapes: shapes.collect(), function: self.add_function(name), environment }
    }

    pub(super) fn define(&mut self, known: &Known, value: &Expr) {
        self.open(known.function, known.environment);
        let (parameters, body) = uncurry(value, known.shapes.len());
        for (parameter, shape) in parameters.into_iter().zip(known.shapes.iter()) {
            let datum = Datum::gather(shape, |class| self.parameter(class));
            if let Some((variable, _)) = parameter {
                self.bind(variable, datum);
            }
        }
        self.evaluate(body, Destination::Return);
        self.close();
    }

    /// A `let` is not recursive: its variable is bound after its value, which may use that number for something else.
    pub(super) fn local_function(&mut self, binding: &Binding) {
        let environment = self.environment_for(binding);
        let known = self.declare_local(binding, environment);
        self.define(&known, &binding.value);
        self.seal(environment);
        self.locals.insert(binding.variable, Meaning::Function(known));
    }

    /// The functions share one environment, and none of them is in it, so no cell is ever cyclic.
    pub(super) fn recursive_functions(&mut self, group: &[Binding]) {
        let Some(first) = group.first() else { return };
        let environment = self.environment_for(first);
        let mut declared = Vec::new();
        for binding in group {
            let known = self.declare_local(binding, environment);
            self.locals.insert(binding.variable, Meaning::Function(known.clone()));
            declared.push(known);
        }
        for (known, binding) in declared.iter().zip(group) {
            self.define(known, &binding.value);
        }
        self.seal(environment);
    }

    fn environment_for(&mut self, binding: &Binding) -> usize {
        self.add_environment(format!("{}.environment", binding.name).into(), Family::Tuple)
    }

    fn declare_local(&mut self, binding: &Binding, environment: usize) -> Known {
        let name = self.inner_name(&binding.name);
        self.declare(name, &binding.value, Some(environment))
    }

    /// Its closure is its environment.
    pub(super) fn anonymous(&mut self, lambda: &Expr) -> Operand {
        let name = self.inner_name("fn");
        let function = self.add_function(name.clone());
        let environment = self.add_environment(name, Family::Closure(function));
        self.define(
            &Known { function, shapes: [Shape::Word(Class::Any)].into(), environment: Some(environment) },
            lambda,
        );
        self.seal(environment)
    }

    /// A name qualified by that of the top-level function around it.
    pub(super) fn inner_name(&self, name: &str) -> Name {
        format!("{}.{name}", self.frames[0].function.name).into()
    }
}
