//! Turns patterns into lists of tests and bindings on the parts of a value.
//!
//! A part is only named here. It is loaded when a test or a binding needs it, and so after the tests that justify it.

use std::rc::Rc;

use indexmap::IndexSet;
use lfml_kernel::limits::deep;
use lfml_kernel::program::{Literal, Part, Pattern, Variable};
use lfml_kernel::term::{Atom, Constant};
use rustc_hash::FxBuildHasher;

use super::Eraser;
use super::data::Datum;
use super::representation::{Encoding, Shape};
use crate::ir::*;
use crate::scoped::ScopedMap;

/// A part of the values being matched. Patterns that look at the same part get the same subject.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Subject(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Source {
    Word(Operand),
    /// A tuple that is not in memory.
    Tuple(Vec<Subject>),
    Field(Subject, ConstructorId, usize),
    Predecessor(Subject, Class),
}

#[derive(Default)]
pub struct Subjects {
    sources: IndexSet<Source, FxBuildHasher>,
    /// Those that have been loaded on the way to the current block.
    pub loaded: ScopedMap<Subject, Operand>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Condition {
    Constructor(ConstructorId),
    /// With the number of possible values, where patterns can list them all.
    Integer(i64, Option<usize>),
    Positive,
    String(Rc<[u8]>),
}

/// What a row of patterns asks, left to right and outside in, and what it binds.
#[derive(Default)]
pub struct Demands {
    pub tests: Vec<(Subject, Condition)>,
    pub bindings: Vec<(Variable, Subject)>,
}

impl Subjects {
    fn name(&mut self, source: Source) -> Subject {
        Subject(self.sources.insert_full(source).0)
    }

    pub fn root(&mut self, datum: Datum) -> Subject {
        let source = match datum {
            Datum::Word(operand) => Source::Word(operand),
            Datum::Tuple(components) => Source::Tuple(components.into_iter().map(|part| self.root(part)).collect()),
        };
        self.name(source)
    }
}

fn values(parts: &[Part<Atom, Pattern>]) -> Vec<&Pattern> {
    parts.iter().filter_map(|part| if let Part::Value(pattern) = part { Some(pattern) } else { None }).collect()
}

impl Eraser<'_> {
    pub(super) fn demand(&mut self, subjects: &mut Subjects, subject: Subject, pattern: &Pattern, into: &mut Demands) {
        deep(|| match pattern {
            Pattern::Wildcard => {}
            Pattern::Bind(variable, inner) => {
                into.bindings.push((*variable, subject));
                self.demand(subjects, subject, inner, into);
            }
            Pattern::Literal(literal) => {
                let condition = match literal {
                    Literal::Int(number) => Condition::Integer(*number, None),
                    Literal::Char(byte) => Condition::Integer(i64::from(*byte), None),
                    Literal::Nat(number) => Condition::Integer(number.cast_signed(), None),
                    Literal::String(bytes) => Condition::String(bytes.clone()),
                };
                into.tests.push((subject, condition));
            }
            Pattern::Tuple(parts) => {
                let patterns = values(parts);
                for (index, pattern) in patterns.iter().enumerate() {
                    let component = match &subjects.sources[subject.0] {
                        _ if patterns.len() == 1 => subject,
                        Source::Tuple(components) => components[index],
                        _ => subjects.name(Source::Field(subject, self.tuple_constructor(patterns.len()), index)),
                    };
                    self.demand(subjects, component, pattern, into);
                }
            }
            Pattern::Construct(constructor, parts) => {
                let arguments = self.demand_constructor(subjects, subject, *constructor, into);
                for (argument, pattern) in arguments.into_iter().zip(values(parts)) {
                    self.demand(subjects, argument, pattern, into);
                }
            }
        });
    }

    /// Returns the subjects of the constructor's arguments.
    fn demand_constructor(
        &mut self,
        subjects: &mut Subjects,
        subject: Subject,
        constructor: Constant,
        into: &mut Demands,
    ) -> Vec<Subject> {
        let layout = self.layout(constructor);
        let condition = match layout.encoding {
            Encoding::Integer { value, span } => Some(Condition::Integer(value, span)),
            Encoding::Successor(_) => Some(Condition::Positive),
            Encoding::Variant(variant) => Some(Condition::Constructor(variant)),
            Encoding::Transparent | Encoding::Record(_) => None,
        };
        into.tests.extend(condition.map(|condition| (subject, condition)));

        let mut fields = 0..;
        let mut part = |subjects: &mut Subjects, present: bool| match layout.encoding {
            _ if !present => subjects.name(Source::Word(Operand::UNIT)),
            Encoding::Record(cell) | Encoding::Variant(cell) => {
                subjects.name(Source::Field(subject, cell, fields.next().unwrap_or_default()))
            }
            Encoding::Successor(class) => subjects.name(Source::Predecessor(subject, class)),
            Encoding::Transparent | Encoding::Integer { .. } => subject,
        };
        let arguments = layout.arguments.iter().map(|shape| match shape {
            Shape::Erased => part(subjects, false),
            Shape::Word(_) => part(subjects, true),
            Shape::Tuple(classes) => {
                let components = classes.iter().map(|class| part(subjects, class.is_some())).collect();
                subjects.name(Source::Tuple(components))
            }
        });
        arguments.collect()
    }

    pub(super) fn load(&mut self, subjects: &mut Subjects, subject: Subject) -> Operand {
        if let Some(operand) = subjects.loaded.get(&subject) {
            return operand;
        }
        let operand = deep(|| match subjects.sources[subject.0].clone() {
            Source::Word(operand) => operand,
            Source::Tuple(components) => {
                let words = components.into_iter().map(|part| Datum::Word(self.load(subjects, part))).collect();
                self.word(Datum::Tuple(words))
            }
            Source::Field(parent, constructor, index) => {
                let cell = self.load(subjects, parent);
                self.field(cell, constructor, index)
            }
            Source::Predecessor(parent, class) => {
                let number = self.load(subjects, parent);
                self.emit(Operation::Subtract, &[number, Operand::Integer(1)], class)
            }
        });
        subjects.loaded.insert(subject, operand);
        operand
    }
}
