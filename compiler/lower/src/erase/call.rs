//! Applications: direct when the function is known and has all of its arguments, and otherwise through closures.

use lfml_kernel::program::Expr;
use smallvec::smallvec;

use super::builder::Destination;
use super::data::Datum;
use super::expression::bare;
use super::function::Known;
use super::{Eraser, Meaning};
use crate::ir::*;

/// A value, or the last call on the way to it, which may yet become a tail call.
pub enum Outcome {
    Ready(Datum),
    Call(Callee, Operands),
}

impl Eraser<'_> {
    pub(super) fn complete(&mut self, outcome: Outcome) -> Datum {
        match outcome {
            Outcome::Ready(datum) => datum,
            Outcome::Call(callee, arguments) => Datum::Word(self.emit(Operation::Call(callee), &arguments, Class::Any)),
        }
    }

    pub(super) fn send(&mut self, outcome: Outcome, destination: Destination) {
        match (outcome, destination) {
            (Outcome::Call(callee, arguments), Destination::Return) => {
                self.terminate(Terminator::TailCall(callee, arguments));
            }
            (outcome, _) => {
                let datum = self.complete(outcome);
                let word = self.word(datum);
                self.deliver(word, destination);
            }
        }
    }

    pub(super) fn application(&mut self, expr: &Expr) -> Outcome {
        let (mut head, mut spine) = (expr, Vec::new());
        while let Expr::Apply(function, _) | Expr::IndexApply(function, _) = head {
            spine.push(if let Expr::Apply(_, argument) = head { Some(&**argument) } else { None });
            head = bare(function);
        }
        let mut spine = spine.into_iter().rev();
        let mut next = |eraser: &mut Self| Some(spine.next()?.map_or(Datum::UNIT, |argument| eraser.datum(argument)));
        let meaning = match head {
            Expr::Primitive(primitive) => {
                let arity = primitive.arity();
                let arguments: Vec<Datum> = std::iter::from_fn(|| next(self)).take(arity).collect();
                if arguments.len() < arity {
                    let known = self.primitive_function(*primitive);
                    return Outcome::Ready(Datum::Word(self.partial_application(&known, arguments)));
                }
                let operands: Operands = arguments.into_iter().map(|argument| self.word(argument)).collect();
                Meaning::Local(self.depth(), self.primitive(*primitive, &operands))
            }
            Expr::Variable(variable) => self.meaning(*variable),
            other => Meaning::Local(self.depth(), self.datum(other)),
        };
        let mut outcome = match meaning {
            Meaning::Function(known) => {
                let arguments = std::iter::from_fn(|| next(self)).take(known.shapes.len()).collect();
                self.call_known(&known, arguments)
            }
            other => Outcome::Ready(self.read(other)),
        };
        for argument in spine {
            let closure = self.complete(outcome);
            let argument = argument.map_or(Datum::UNIT, |argument| self.datum(argument));
            outcome = self.call_closure(closure, argument);
        }
        outcome
    }

    /// Applies what a variable stands for to arguments that are already evaluated.
    pub(super) fn apply(&mut self, meaning: Meaning, arguments: Vec<Datum>) -> Outcome {
        let mut arguments = arguments.into_iter();
        let first = match meaning {
            Meaning::Function(known) => self.call_known(&known, arguments.by_ref().take(known.shapes.len()).collect()),
            other => Outcome::Ready(self.read(other)),
        };
        arguments.fold(first, |outcome, argument| {
            let closure = self.complete(outcome);
            self.call_closure(closure, argument)
        })
    }

    fn call_closure(&mut self, closure: Datum, argument: Datum) -> Outcome {
        Outcome::Call(Callee::Closure, smallvec![self.word(closure), self.word(argument)])
    }

    fn call_known(&mut self, known: &Known, arguments: Vec<Datum>) -> Outcome {
        if arguments.len() < known.shapes.len() {
            return Outcome::Ready(Datum::Word(self.partial_application(known, arguments)));
        }
        Outcome::Call(Callee::Direct(known.function), self.leading_words(known, arguments))
    }

    /// The environment, and the words of the first so many arguments.
    fn leading_words(&mut self, known: &Known, arguments: Vec<Datum>) -> Operands {
        let mut words = known.environment.map(|environment| self.reach_environment(environment)).into_iter().collect();
        self.spread(arguments, &known.shapes, &mut words);
        words
    }

    pub(super) fn partial_application(&mut self, known: &Known, arguments: Vec<Datum>) -> Operand {
        let constructor = self.waiting_closure(known, arguments.len());
        let fields = self.leading_words(known, arguments);
        self.cell(constructor, &fields)
    }

    /// The closure that holds the leading words for `given` arguments, and whose code takes the next argument.
    fn waiting_closure(&mut self, known: &Known, given: usize) -> ConstructorId {
        if let Some(constructor) = self.partial.get(&(known.function, given)) {
            return *constructor;
        }
        let name: Name = format!("{}.curried", self.draft.program.functions[known.function].name).into();
        let code = self.add_function(name.clone());
        let held = known.shapes[..given].iter().flat_map(|shape| shape.classes());
        let fields: Vec<Class> = known.environment.map(|_| Class::Any).into_iter().chain(held).collect();
        let count = fields.len();
        let constructor = self.draft.constructor(name, Family::Closure(code), fields);
        self.partial.insert((known.function, given), constructor);

        self.open(code, None);
        let (closure, argument) = (self.parameter(Class::Any), self.parameter(Class::Any));
        let mut words = (0..count).map(|index| self.field(closure, constructor, index)).collect();
        self.spread(vec![Datum::Word(argument)], &known.shapes[given..], &mut words);
        let outcome = if given + 1 == known.shapes.len() {
            Outcome::Call(Callee::Direct(known.function), words)
        } else {
            let next = self.waiting_closure(known, given + 1);
            Outcome::Ready(Datum::Word(self.cell(next, &words)))
        };
        self.send(outcome, Destination::Return);
        self.close();
        constructor
    }
}
