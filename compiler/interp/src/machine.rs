//! The abstract machine. Its stack is a vector of frames: a tail call pushes none, and depth costs only memory.

use std::rc::Rc;

use lfml_kernel::Checked;
use lfml_kernel::builtin::{SUCC, ZERO};
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Arm, Expr, Item, Part, Variable};
use lfml_kernel::term::{Constant, Sort, Term};
use lfml_system::may_fail;
use rustc_hash::FxHashMap;

use crate::index::Index;
use crate::matching::matches;
use crate::primitive::{self, World};
use crate::value::{Env, Local, Outcome, Parts, Stop, Value, stuck};
use crate::{Certificates, Failure, Host};

enum Step<'p> {
    Evaluate(&'p Expr, Env<'p>),
    Return(Value<'p>),
}

/// What is left to do with the value being computed.
enum Frame<'p> {
    /// It is a function: evaluate this argument.
    Argument(&'p Expr, Env<'p>),
    /// It is the argument of this function.
    Call(Value<'p>),
    Instantiate(Index),
    Generalize,
    Let(Variable, &'p Expr, Env<'p>),
    Part(Construction<'p>),
    Scrutinee(&'p [Expr], Match<'p>),
    /// It is the subject of this guard of the first arm, whose bindings so far are these.
    Guard(usize, Env<'p>, Match<'p>),
    Raise,
    Handler(&'p [Arm], Env<'p>),
}

/// A tuple, or a constructor's arguments, evaluated in part.
struct Construction<'p> {
    constructor: Option<Constant>,
    parts: &'p [Part<Term, Expr>],
    values: Vec<Value<'p>>,
    env: Env<'p>,
}

struct Match<'p> {
    /// The arms that have not failed yet.
    arms: &'p [Arm],
    values: Vec<Value<'p>>,
    env: Env<'p>,
    is_handler: bool,
}

enum Global<'p> {
    Value(Value<'p>),
    Function(&'p Expr),
}

pub struct Machine<'p, 'w> {
    program: &'p Checked,
    world: World<'w>,
    globals: FxHashMap<Variable, Global<'p>>,
    stack: Vec<Frame<'p>>,
    most_frames: usize,
}

impl<'p: 'w, 'w> Machine<'p, 'w> {
    pub fn new(program: &'p Checked, host: &'w mut dyn Host, certificates: Option<&'w mut Certificates>) -> Self {
        let most_frames = host.most_frames();
        let world = World::new(program.signature(), host, certificates);
        Machine { program, world, globals: FxHashMap::default(), stack: Vec::new(), most_frames }
    }

    pub fn run(&mut self, main: Variable) -> Outcome<'p> {
        for item in self.program.items() {
            match item {
                Item::Value(binding) => {
                    let value = self.finish(Step::Evaluate(&binding.value, Env::default()))?;
                    self.globals.insert(binding.variable, Global::Value(value));
                }
                Item::Functions(group) => {
                    self.globals.extend(group.iter().map(|each| (each.variable, Global::Function(&each.value))));
                }
                _ => {}
            }
        }
        let main = self.finish(self.look_up(main, &Env::default())?)?;
        self.stack.push(Frame::Call(main));
        self.finish(Step::Return(Value::unit()))
    }

    /// Runs until the stack is empty.
    fn finish(&mut self, mut step: Step<'p>) -> Outcome<'p> {
        loop {
            let mut next = match step {
                Step::Evaluate(expr, env) => self.evaluate(expr, env),
                Step::Return(value) => match self.stack.pop() {
                    Some(frame) => self.resume(frame, value),
                    None => return Ok(value),
                },
            };
            while let Err(Stop::Raised(exception)) = next {
                next = self.unwind(exception);
            }
            step = next?;
        }
    }

    fn after(&mut self, expr: &'p Expr, env: Env<'p>, frame: Frame<'p>) -> Outcome<'p, Step<'p>> {
        let is_full = self.stack.len() == self.stack.capacity() && may_fail(|| self.stack.try_reserve(1)).is_err();
        if is_full || self.stack.len() >= self.most_frames {
            return Err(Stop::Failed(Failure::OutOfStack));
        }
        self.stack.push(frame);
        Ok(Step::Evaluate(expr, env))
    }

    fn evaluate(&mut self, expr: &'p Expr, mut env: Env<'p>) -> Outcome<'p, Step<'p>> {
        match expr {
            Expr::At(_, inner) => Ok(Step::Evaluate(inner, env)),
            Expr::Variable(variable) => self.look_up(*variable, &env),
            Expr::Literal(literal) => Ok(Step::Return(Value::literal(literal))),
            Expr::Primitive(primitive) => Ok(Step::Return(Value::Primitive(*primitive, Rc::new(Parts(Vec::new()))))),
            Expr::Lambda { parameter, body, .. } => Ok(Step::Return(Value::Function(*parameter, body, env))),
            Expr::Apply(function, argument) => self.after(function, env.clone(), Frame::Argument(argument, env)),
            // A variable of an ML kind is a type, and not an index.
            Expr::Generalize { classifier, body, .. } if classifier.kind_sort() == Some(Sort::Ml) => {
                self.after(body, env, Frame::Generalize)
            }
            Expr::IndexLambda { atom, body, .. } | Expr::Generalize { atom, body, .. } => {
                Ok(Step::Return(Value::IndexFunction(*atom, body, env)))
            }
            Expr::IndexApply(function, index) | Expr::Instantiate(function, index) => {
                let index = Index::delay(index, &env.atoms);
                self.after(function, env, Frame::Instantiate(index))
            }
            Expr::Tuple { parts, .. } => {
                self.construct(Construction { constructor: None, parts, values: Vec::new(), env })
            }
            Expr::Construct(constructor, parts) => {
                self.construct(Construction { constructor: Some(*constructor), parts, values: Vec::new(), env })
            }
            Expr::Let(binding, body) => {
                self.after(&binding.value, env.clone(), Frame::Let(binding.variable, body, env))
            }
            Expr::LetFunctions(group, body) => {
                env.locals = env.locals.with(Local::Functions(group, env.atoms.clone()));
                Ok(Step::Evaluate(body, env))
            }
            Expr::Case { scrutinees, arms, .. } => {
                self.scrutinise(scrutinees, Match { arms, values: Vec::new(), env, is_handler: false })
            }
            Expr::Raise { exception, .. } => self.after(exception, env, Frame::Raise),
            Expr::Try { body, arms } => self.after(body, env.clone(), Frame::Handler(arms, env)),
        }
    }

    fn resume(&mut self, frame: Frame<'p>, value: Value<'p>) -> Outcome<'p, Step<'p>> {
        match frame {
            Frame::Argument(argument, env) => self.after(argument, env, Frame::Call(value)),
            Frame::Call(function) => self.call(function, value),
            Frame::Instantiate(index) => self.instantiate(value, index),
            Frame::Generalize => Ok(Step::Return(Value::Polymorphic(Rc::new(Parts(vec![value]))))),
            Frame::Let(variable, body, mut env) => {
                env.bind(variable, value);
                Ok(Step::Evaluate(body, env))
            }
            Frame::Part(mut construction) => {
                construction.values.push(value);
                self.construct(construction)
            }
            Frame::Scrutinee(scrutinees, mut pending) => {
                pending.values.push(value);
                self.scrutinise(scrutinees, pending)
            }
            Frame::Guard(number, mut env, pending) => {
                match matches(&pending.arms[0].guards[number].1, &value, &mut env) {
                    true => self.guard(number + 1, env, pending),
                    false => self.choose(Match { arms: &pending.arms[1..], ..pending }),
                }
            }
            Frame::Raise => Err(Stop::Raised(value)),
            Frame::Handler(..) => Ok(Step::Return(value)),
        }
    }

    fn look_up(&self, wanted: Variable, env: &Env<'p>) -> Outcome<'p, Step<'p>> {
        let local = env.locals.tails().find_map(|(local, locals)| match local {
            Local::Value(variable, value) => (*variable == wanted).then(|| Step::Return(value.clone())),
            Local::Functions(group, atoms) => {
                let function = group.iter().find(|function| function.variable == wanted)?;
                Some(Step::Evaluate(&function.value, Env { locals: locals.clone(), atoms: atoms.clone() }))
            }
        });
        match (local, self.globals.get(&wanted)) {
            (Some(step), _) => Ok(step),
            (None, Some(Global::Value(value))) => Ok(Step::Return(value.clone())),
            (None, Some(Global::Function(function))) => Ok(Step::Evaluate(function, Env::default())),
            (None, None) => stuck("an unbound variable"),
        }
    }

    fn call(&mut self, function: Value<'p>, argument: Value<'p>) -> Outcome<'p, Step<'p>> {
        match function {
            Value::Function(parameter, body, mut env) => {
                env.bind(parameter, argument);
                Ok(Step::Evaluate(body, env))
            }
            Value::Primitive(primitive, earlier) => {
                let arguments = earlier.0.iter().cloned().chain([argument]).collect();
                self.world.apply(primitive, arguments).map(Step::Return)
            }
            _ => stuck("a call of something that is not a function"),
        }
    }

    fn instantiate(&mut self, general: Value<'p>, index: Index) -> Outcome<'p, Step<'p>> {
        match general {
            Value::IndexFunction(atom, body, mut env) => {
                env.bind_atom(atom, index);
                Ok(Step::Evaluate(body, env))
            }
            Value::Polymorphic(instance) => Ok(Step::Return(instance.0[0].clone())),
            // The other primitives can tell their indices from their arguments.
            Value::Primitive(Primitive::Certify, _) => self.call(general, Value::Index(index)),
            Value::Primitive(..) => Ok(Step::Return(general)),
            _ => stuck("an instance of something that is not general"),
        }
    }

    fn construct(&mut self, mut construction: Construction<'p>) -> Outcome<'p, Step<'p>> {
        while let Some(part) = construction.parts.get(construction.values.len()) {
            match part {
                Part::Static(term) => {
                    construction.values.push(Value::Index(Index::delay(term, &construction.env.atoms)))
                }
                Part::Value(expr) => return self.after(expr, construction.env.clone(), Frame::Part(construction)),
            }
        }
        Ok(Step::Return(match (construction.constructor, &construction.values[..]) {
            (None, _) => Value::tuple(construction.values),
            (Some(ZERO), _) => Value::Nat(0),
            (Some(SUCC), [_, Value::Nat(number)]) => Value::Nat(primitive::add_nats(*number, 1)?),
            (Some(constructor), _) => Value::constructed(constructor, construction.values),
        }))
    }

    fn scrutinise(&mut self, scrutinees: &'p [Expr], pending: Match<'p>) -> Outcome<'p, Step<'p>> {
        match scrutinees.get(pending.values.len()) {
            Some(next) => self.after(next, pending.env.clone(), Frame::Scrutinee(scrutinees, pending)),
            None => self.choose(pending),
        }
    }

    fn choose(&mut self, mut pending: Match<'p>) -> Outcome<'p, Step<'p>> {
        while let [arm, later @ ..] = pending.arms {
            let mut env = pending.env.clone();
            if arm.patterns.iter().zip(&pending.values).all(|(pattern, value)| matches(pattern, value, &mut env)) {
                return self.guard(0, env, pending);
            }
            pending.arms = later;
        }
        match pending.values.pop() {
            Some(exception) if pending.is_handler => Err(Stop::Raised(exception)),
            _ => stuck("a value that no arm matches"),
        }
    }

    /// Goes on with the first arm, whose patterns and first `passed` guards have matched.
    fn guard(&mut self, passed: usize, mut env: Env<'p>, pending: Match<'p>) -> Outcome<'p, Step<'p>> {
        let arm = &pending.arms[0];
        // A witness may mention what the latest guard bound, so each guard binds the invented atoms afresh.
        for (atom, witness) in &arm.witnesses {
            env.bind_atom(*atom, Index::delay(witness, &env.atoms));
        }
        match arm.guards.get(passed) {
            Some((subject, _)) => self.after(subject, env.clone(), Frame::Guard(passed, env, pending)),
            None => Ok(Step::Evaluate(&arm.body, env)),
        }
    }

    fn unwind(&mut self, exception: Value<'p>) -> Outcome<'p, Step<'p>> {
        while let Some(frame) = self.stack.pop() {
            if let Frame::Handler(arms, env) = frame {
                return self.choose(Match { arms, values: vec![exception], env, is_handler: true });
            }
        }
        Err(Stop::Failed(Failure::Uncaught(self.world.describe(&exception))))
    }
}
