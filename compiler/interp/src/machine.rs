//! The abstract machine. Its stack is a vector of frames: a tail call pushes none, and depth costs only memory.

use std::rc::Rc;

use lfml_kernel::Checked;
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Arm, Citation, Expr, Item, Part, Variable};
use lfml_kernel::term::{Constant, Sort, Term};
use lfml_system::may_fail;
use rustc_hash::FxHashSet;

use crate::evaluator::Found;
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
    Instantiate(Index<'p>),
    /// It is a function: call it with this argument.
    Applied(Value<'p>),
    /// It is a lemma: evaluate the citation's argument.
    Lemma(&'p Citation, Env<'p>),
    /// It is the argument of this lemma.
    Cite(Value<'p>),
    /// It is the next of so many slots, which this function fills.
    Slot(usize, Value<'p>, Vec<Value<'p>>),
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

pub struct Machine<'p, 'w> {
    program: &'p Checked,
    pub world: World<'p, 'w>,
    /// The constructors of `Nat` and of its copies.
    numbers: FxHashSet<Constant>,
    stack: Vec<Frame<'p>>,
    most_frames: usize,
}

impl<'p: 'w, 'w> Machine<'p, 'w> {
    pub fn new(program: &'p Checked, host: &'w mut dyn Host, certificates: Option<&'w mut Certificates>) -> Self {
        let most_frames = host.most_frames();
        let (signature, world) = (program.signature(), World::new(program.signature(), host, certificates));
        let numbers = signature.iter().map(|(constant, _)| constant).filter(|datatype| signature.is_number(*datatype));
        let numbers = numbers.flat_map(|datatype| signature.constructors(datatype)).copied().collect();
        Machine { program, world, numbers, stack: Vec::new(), most_frames }
    }

    /// Evaluates the top-level values, and then applies a function to any index and to an argument.
    pub fn run(&mut self, function: Variable, index: Option<Index<'p>>, argument: Value<'p>) -> Outcome<'p> {
        for item in self.program.items() {
            match item {
                Item::Value(binding) => {
                    let value = self.finish(Step::Evaluate(&binding.value, Env::default()))?;
                    self.world.evaluator.globals.insert(binding.variable, Found::Value(value));
                }
                Item::Functions(group) => {
                    let functions = group.iter().map(|it| (it.variable, Found::Function(&it.value, Env::default())));
                    self.world.evaluator.globals.extend(functions);
                }
                _ => {}
            }
        }
        let function = self.finish(self.look_up(function, &Env::default())?)?;
        self.stack.push(Frame::Applied(argument));
        self.stack.extend(index.map(Frame::Instantiate));
        self.finish(Step::Return(function))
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
                let Some((arms, env)) = self.unwind() else { return Err(Stop::Raised(exception)) };
                next = self.choose(Match { arms, values: vec![exception], env, is_handler: true });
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
            Expr::At(_, inner) | Expr::Lemma(inner) | Expr::Convert(_, inner) => Ok(Step::Evaluate(inner, env)),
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
            Expr::Cite(citation) => self.after(&citation.lemma, env.clone(), Frame::Lemma(citation, env)),
            Expr::Inspect(_) => stuck("a shape outside a lemma"),
        }
    }

    fn resume(&mut self, frame: Frame<'p>, value: Value<'p>) -> Outcome<'p, Step<'p>> {
        match frame {
            Frame::Argument(argument, env) => self.after(argument, env, Frame::Call(value)),
            Frame::Call(function) => self.call(function, value),
            Frame::Instantiate(index) => self.instantiate(value, index),
            Frame::Applied(argument) => self.call(value, argument),
            Frame::Lemma(citation, env) => match &citation.argument {
                Part::Value(argument) => self.after(argument, env, Frame::Cite(value)),
                Part::Static(index) => self.resume(Frame::Cite(value), Value::Index(Index::delay(index, &env.atoms))),
            },
            Frame::Cite(lemma) if self.world.makes_certificates() => Ok(Step::Return(lemma.cite(value))),
            Frame::Cite(_) => Ok(Step::Return(Value::Erased)),
            Frame::Slot(count, function, mut slots) => {
                slots.push(value);
                self.tabulate(count, function, slots)
            }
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
        match self.world.evaluator.look_up(wanted, env) {
            Some(Found::Value(value)) => Ok(Step::Return(value)),
            Some(Found::Function(function, env)) => Ok(Step::Evaluate(function, env)),
            None => stuck("an unbound variable"),
        }
    }

    fn call(&mut self, function: Value<'p>, argument: Value<'p>) -> Outcome<'p, Step<'p>> {
        match function {
            Value::Function(parameter, body, mut env) => {
                env.bind(parameter, argument);
                Ok(Step::Evaluate(body, env))
            }
            Value::Primitive(Primitive::SlotsTabulate, earlier) if let [Value::Int(count)] = earlier.0[..] => {
                self.tabulate(count as usize, argument, primitive::room(count)?)
            }
            Value::Primitive(primitive, earlier) => {
                let arguments = earlier.0.iter().cloned().chain([argument]).collect();
                self.world.apply(primitive, arguments).map(Step::Return)
            }
            _ => stuck("a call of something that is not a function"),
        }
    }

    /// The one primitive that calls a function.
    fn tabulate(&mut self, count: usize, function: Value<'p>, slots: Vec<Value<'p>>) -> Outcome<'p, Step<'p>> {
        if slots.len() == count {
            return Ok(Step::Return(Value::cells(slots)));
        }
        let number = slots.len() as u64;
        self.stack.extend([Frame::Slot(count, function.clone(), slots), Frame::Applied(Value::Nat(number))]);
        self.instantiate(function, Index::numeral(number))
    }

    fn instantiate(&mut self, general: Value<'p>, index: Index<'p>) -> Outcome<'p, Step<'p>> {
        match general {
            Value::IndexFunction(atom, body, mut env) => {
                env.bind_atom(atom, index);
                Ok(Step::Evaluate(body, env))
            }
            Value::Polymorphic(instance) => Ok(Step::Return(instance.0[0].clone())),
            // The other primitives can tell their indices from their arguments.
            Value::Primitive(Primitive::Certify | Primitive::KeyEqual, _) => self.call(general, Value::Index(index)),
            Value::Deferred(_) | Value::Erased => Ok(Step::Return(general.cite(Value::Index(index)))),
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
            (Some(zero), []) if self.numbers.contains(&zero) => Value::Nat(0),
            (Some(successor), [_, Value::Nat(number)]) if self.numbers.contains(&successor) => {
                Value::Nat(primitive::add_nats(*number, 1)?)
            }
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
        env.bind_witnesses(arm);
        match arm.guards.get(passed) {
            Some((subject, _)) => self.after(subject, env.clone(), Frame::Guard(passed, env, pending)),
            None => Ok(Step::Evaluate(&arm.body, env)),
        }
    }

    /// Pops the stack as far as the nearest handler.
    fn unwind(&mut self) -> Option<(&'p [Arm], Env<'p>)> {
        loop {
            if let Frame::Handler(arms, env) = self.stack.pop()? {
                return Some((arms, env));
            }
        }
    }
}
