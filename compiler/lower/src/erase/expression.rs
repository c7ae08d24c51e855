//! Expressions, evaluated left to right.

use lfml_kernel::is_lemma;
use lfml_kernel::limits::deep;
use lfml_kernel::program::{Arm, Binding, Expr, Part};
use lfml_kernel::term::Term;
use smallvec::smallvec;

use super::builder::Destination;
use super::data::Datum;
use super::function::is_function;
use super::{Eraser, Meaning};
use crate::ir::*;

/// Takes off what does nothing at run time.
pub fn bare(mut expr: &Expr) -> &Expr {
    while let Expr::At(_, inner)
    | Expr::Generalize { body: inner, .. }
    | Expr::Instantiate(inner, _)
    | Expr::Convert(_, inner) = expr
    {
        expr = inner;
    }
    expr
}

impl Eraser<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Operand {
        let datum = self.datum(expr);
        self.word(datum)
    }

    pub(super) fn datum(&mut self, expr: &Expr) -> Datum {
        let expr = self.enter_bindings(expr);
        deep(|| match expr {
            Expr::Variable(variable) => {
                let meaning = self.meaning(*variable);
                self.read(meaning)
            }
            Expr::Tuple { parts, .. } => {
                // Only one level stays unallocated, so that nothing has to walk a deep tuple again.
                Datum::tuple(values(parts).map(|part| Datum::Word(self.value(part))).collect())
            }
            Expr::Construct(constructor, parts) => {
                let arguments = values(parts).map(|part| self.datum(part)).collect();
                Datum::Word(self.construct(*constructor, arguments))
            }
            Expr::Literal(literal) => Datum::Word(self.literal(literal)),
            Expr::Lambda { .. } | Expr::IndexLambda { .. } => Datum::Word(self.anonymous(expr)),
            Expr::Lemma(_) | Expr::Inspect(_) => Datum::UNIT,
            Expr::Cite(citation) => self.citation(citation),
            Expr::Primitive(_) | Expr::Apply(..) | Expr::IndexApply(..) => {
                let outcome = self.application(expr);
                self.complete(outcome)
            }
            _ => Datum::Word(self.joined(|eraser, destination| eraser.evaluate(expr, destination))),
        })
    }

    /// Ends the current block.
    pub(super) fn evaluate(&mut self, expr: &Expr, destination: Destination) {
        let expr = self.enter_bindings(expr);
        deep(|| match expr {
            Expr::Case { scrutinees, arms, .. } => {
                let scrutinees = scrutinees.iter().map(|scrutinee| self.datum(scrutinee)).collect();
                self.case(scrutinees, arms, Terminator::Trap, destination);
            }
            Expr::Raise { exception, .. } => {
                let exception = self.value(exception);
                self.terminate(Terminator::Raise(exception));
            }
            Expr::Try { body, arms } => self.handle(body, arms, destination),
            Expr::Apply(..) | Expr::IndexApply(..) => {
                let outcome = self.application(expr);
                self.send(outcome, destination);
            }
            _ => {
                let value = self.value(expr);
                self.deliver(value, destination);
            }
        });
    }

    /// Evaluates the bindings at the front of an expression, and returns what they scope over.
    fn enter_bindings<'e>(&mut self, mut expr: &'e Expr) -> &'e Expr {
        loop {
            expr = match bare(expr) {
                Expr::Let(binding, body) if is_function(&binding.value) => {
                    deep(|| self.local_function(binding));
                    body
                }
                Expr::Let(binding, body) => {
                    let meaning = deep(|| self.bound_meaning(binding));
                    self.locals.insert(binding.variable, meaning);
                    body
                }
                Expr::LetFunctions(group, body) if group.iter().any(|binding| is_lemma(&binding.value)) => {
                    group.iter().for_each(|binding| self.bind(binding.variable, Datum::UNIT));
                    body
                }
                Expr::LetFunctions(group, body) => {
                    deep(|| self.recursive_functions(group));
                    body
                }
                other => return other,
            };
        }
    }

    /// Evaluates a binding. Another name for a known function is as good as the first.
    pub(super) fn bound_meaning(&mut self, binding: &Binding) -> Meaning {
        match bare(&binding.value) {
            Expr::Variable(variable) => self.meaning(*variable),
            other => Meaning::Local(self.depth(), Datum::Word(self.value(other))),
        }
    }

    pub(super) fn read(&mut self, meaning: Meaning) -> Datum {
        match meaning {
            Meaning::Local(depth, Datum::Word(operand)) => Datum::Word(self.reach(depth, operand)),
            Meaning::Local(depth, Datum::Tuple(components)) => {
                Datum::Tuple(components.into_iter().map(|part| self.read(Meaning::Local(depth, part))).collect())
            }
            Meaning::Global(global) => {
                Datum::Word(self.emit(Operation::GetGlobal(global), &[], self.draft.program.globals[global].class))
            }
            Meaning::Function(known) => Datum::Word(self.partial_application(&known, Vec::new())),
        }
    }

    /// The body becomes a function of its own, so that a handler always lies in an older frame.
    fn handle(&mut self, body: &Expr, arms: &[Arm], destination: Destination) {
        let name = self.inner_name("try");
        let (function, environment) = (self.add_function(name.clone()), self.add_environment(name, Family::Tuple));
        self.open(function, Some(environment));
        self.evaluate(body, Destination::Return);
        self.close();
        let arguments = smallvec![self.seal(environment)];
        let ((returned, result), (raised, exception)) = (self.add_join(), self.add_join());
        self.terminate(Terminator::Try { function, arguments, returned, raised });
        self.switch_to(returned);
        self.deliver(result, destination);
        self.switch_to(raised);
        self.case(vec![Datum::Word(exception)], arms, Terminator::Raise(exception), destination);
    }
}

fn values(parts: &[Part<Term, Expr>]) -> impl Iterator<Item = &Expr> {
    parts.iter().filter_map(|part| if let Part::Value(value) = part { Some(value) } else { None })
}
