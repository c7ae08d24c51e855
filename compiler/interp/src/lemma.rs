//! Lemmas at run time. A citation is only noted, and is evaluated if a certificate comes to need its result.

use std::cell::RefCell;
use std::rc::Rc;

use lfml_kernel::limits::deep;
use lfml_kernel::program::{Arm, Expr, Part, Pattern};
use lfml_kernel::term::{Atom, Term};

use crate::evaluator::{Evaluator, Found};
use crate::index::{Head, Index, Meaning};
use crate::matching::matches;
use crate::value::{Env, Local, Value};

/// A proposition that is computed at most once.
pub struct Deferred<'p>(RefCell<State<'p>>);

#[derive(Clone)]
enum State<'p> {
    /// A lemma with its argument, or a general proposition with an index.
    Applied(Value<'p>, Value<'p>),
    /// A part of a tuple or of `Refl`.
    Part(Value<'p>, usize),
    Done(Value<'p>),
}

impl Drop for Deferred<'_> {
    fn drop(&mut self) {
        deep(|| *self.0.get_mut() = State::Done(Value::Erased));
    }
}

impl<'p> Value<'p> {
    pub fn cite(self, argument: Value<'p>) -> Value<'p> {
        self.defer(|lemma| State::Applied(lemma, argument))
    }

    /// A part of a tuple or of `Refl`, which need not have been computed.
    pub fn part(&self, position: usize) -> Value<'p> {
        match self {
            Value::Tuple(parts) | Value::Constructed(_, parts) => {
                parts.0.get(position).cloned().unwrap_or(Value::Erased)
            }
            other => other.clone().defer(|whole| State::Part(whole, position)),
        }
    }

    fn defer(self, state: impl FnOnce(Value<'p>) -> State<'p>) -> Value<'p> {
        match self {
            Value::Erased => self,
            other => Value::Deferred(Rc::new(Deferred(RefCell::new(state(other))))),
        }
    }
}

impl<'p> Evaluator<'p> {
    /// Computes a proposition as far as its outermost form.
    pub fn force(&self, value: &Value<'p>) -> Value<'p> {
        let Value::Deferred(deferred) = value else { return value.clone() };
        let state = deferred.0.borrow().clone();
        let result = match state {
            State::Done(result) => return result,
            State::Part(whole, position) => self.deeper(|| self.force(&self.force(&whole).part(position))),
            State::Applied(lemma, argument) => self.deeper(|| self.force(&self.run(&self.force(&lemma), argument))),
        };
        let result = result.unwrap_or(Value::Erased);
        deferred.0.replace(State::Done(result.clone()));
        result
    }

    fn run(&self, lemma: &Value<'p>, argument: Value<'p>) -> Value<'p> {
        let (Value::Function(_, body, env) | Value::IndexFunction(_, body, env)) = lemma else { return Value::Erased };
        let mut env = env.clone();
        match lemma {
            Value::Function(parameter, ..) => env.bind(*parameter, argument),
            Value::IndexFunction(atom, ..) => env.bind_atom(*atom, Index::of(argument)),
            _ => {}
        }
        self.proposition(body, env)
    }

    fn part(&self, part: &'p Part<Term, Expr>, env: &Env<'p>) -> Value<'p> {
        match part {
            Part::Static(term) => Value::Index(Index::delay(term, &env.atoms)),
            Part::Value(expr) => self.proposition(expr, env.clone()),
        }
    }

    /// The kernel allows no other forms in a lemma.
    fn proposition(&self, expr: &'p Expr, mut env: Env<'p>) -> Value<'p> {
        deep(|| match expr {
            Expr::At(_, inner) | Expr::Lemma(inner) => self.proposition(inner, env),
            Expr::Variable(variable) => match self.look_up(*variable, &env) {
                Some(Found::Value(value)) => value,
                Some(Found::Function(function, env)) => self.proposition(function, env),
                None => Value::Erased,
            },
            Expr::Tuple { parts, .. } => Value::tuple(Vec::from_iter(parts.iter().map(|it| self.part(it, &env)))),
            Expr::Construct(refl, parts) => {
                Value::constructed(*refl, Vec::from_iter(parts.iter().map(|it| self.part(it, &env))))
            }
            Expr::Cite(citation) => {
                self.proposition(&citation.lemma, env.clone()).cite(self.part(&citation.argument, &env))
            }
            Expr::Lambda { parameter, body, .. } => Value::Function(*parameter, body, env),
            Expr::IndexLambda { atom, body, .. } | Expr::Generalize { atom, body, .. } => {
                Value::IndexFunction(*atom, body, env)
            }
            Expr::Instantiate(general, index) => {
                let index = Value::Index(Index::delay(index, &env.atoms));
                self.proposition(general, env).cite(index)
            }
            Expr::Inspect(object) => Value::Index(Index::delay(object, &env.atoms)),
            Expr::Let(binding, body) => {
                env.bind(binding.variable, self.proposition(&binding.value, env.clone()));
                self.proposition(body, env)
            }
            Expr::LetFunctions(group, body) => {
                env.locals = env.locals.with(Local::Functions(group, env.atoms.clone()));
                self.proposition(body, env)
            }
            Expr::Case { scrutinees, arms, .. } => {
                let values: Vec<_> = scrutinees.iter().map(|it| self.proposition(it, env.clone())).collect();
                let chosen = arms.iter().find_map(|arm| Some((arm, self.enter(arm, &values, env.clone())?)));
                chosen.map_or(Value::Erased, |(arm, env)| self.proposition(&arm.body, env))
            }
            _ => Value::Erased,
        })
    }

    fn enter(&self, arm: &'p Arm, values: &[Value<'p>], mut env: Env<'p>) -> Option<Env<'p>> {
        arm.patterns.iter().zip(values).all(|(pattern, value)| self.fits(pattern, value, &mut env)).then_some(())?;
        for (guard, pattern) in &arm.guards {
            env.bind_witnesses(arm);
            self.fits(pattern, &self.proposition(guard, env.clone()), &mut env).then_some(())?;
        }
        env.bind_witnesses(arm);
        Some(env)
    }

    /// As [`matches`], with the patterns for shapes. The value of a shape is its object.
    fn fits(&self, pattern: &Pattern, value: &Value<'p>, env: &mut Env<'p>) -> bool {
        deep(|| match (pattern, value) {
            (Pattern::Bind(variable, inner), _) => {
                env.bind(*variable, value.clone());
                self.fits(inner, value, env)
            }
            (Pattern::Construct(wanted, parts), Value::Index(object)) => match object.force(self).unfolded() {
                Meaning::Neutral(Head::Constant(found), spine) if found == *wanted => {
                    let arguments: Vec<_> = spine.iter().cloned().map(Value::Index).collect();
                    self.all_fit(parts, arguments.into_iter().rev(), env)
                }
                _ => false,
            },
            (Pattern::Tuple(parts), _) => self.all_fit(parts, (0..).map(|position| value.part(position)), env),
            _ => matches(pattern, value, env),
        })
    }

    fn all_fit(
        &self,
        patterns: &[Part<Atom, Pattern>],
        mut values: impl Iterator<Item = Value<'p>>,
        env: &mut Env<'p>,
    ) -> bool {
        let mut shape = None;
        patterns.iter().all(|pattern| match (pattern, shape.take().or_else(|| values.next())) {
            (Part::Static(atom), Some(value)) => {
                let index = Index::of(value);
                env.bind_atom(*atom, index.clone());
                shape = Some(Value::Index(index));
                true
            }
            (Part::Value(pattern), Some(value)) => self.fits(pattern, &value, env),
            (_, None) => false,
        })
    }
}
