//! Random terms of STLC and System F, in the syntax of the example checkers.

use std::io::{Result, Write};
use std::rc::Rc;

use fastrand::Rng;

/// STLC terms of about 200 bytes, of which about one in fifty is ill typed.
pub fn small_terms(size: usize, rng: &mut Rng, out: &mut dyn Write) -> Result<()> {
    statements(false, size, rng, out)
}

/// System F terms of about 400 bytes, of which about one in fifty is ill typed.
pub fn polymorphic_terms(size: usize, rng: &mut Rng, out: &mut dyn Write) -> Result<()> {
    statements(true, size, rng, out)
}

/// One well-typed STLC term, whose depth is logarithmic in its size.
pub fn huge_term(size: usize, rng: &mut Rng, out: &mut dyn Write) -> Result<()> {
    let mut writer = Writer::new(false, rng);
    writer.statement(size, true);
    out.write_all(writer.text.as_bytes())
}

fn statements(polymorphic: bool, size: usize, rng: &mut Rng, out: &mut dyn Write) -> Result<()> {
    let mut writer = Writer::new(polymorphic, rng);
    while writer.text.len() < size {
        let (length, well_typed) = (writer.rng.usize(10..300), writer.rng.u8(..50) > 0);
        writer.statement(length, well_typed);
    }
    out.write_all(writer.text.as_bytes())
}

/// Every binder of a statement has a number of its own, so substitution cannot capture.
#[derive(Clone, PartialEq)]
enum Type {
    Unit,
    Variable(usize),
    Arrow(Rc<(Type, Type)>),
    All(usize, Rc<Type>),
}

impl Type {
    fn arrow(domain: Type, range: Type) -> Type {
        Type::Arrow(Rc::new((domain, range)))
    }

    fn replace(&self, old: &Type, new: &Type) -> Type {
        match self {
            _ if self == old => new.clone(),
            Type::Arrow(sides) => Type::arrow(sides.0.replace(old, new), sides.1.replace(old, new)),
            Type::All(variable, body) => Type::All(*variable, Rc::new(body.replace(old, new))),
            Type::Unit | Type::Variable(_) => self.clone(),
        }
    }
}

/// Where a term stands, which decides whether it needs parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Whole,
    Function,
    Argument,
}

struct Writer<'a> {
    polymorphic: bool,
    rng: &'a mut Rng,
    text: String,
    /// The types of the term variables, outermost first.
    terms: Vec<Type>,
    types: Vec<usize>,
    binders: usize,
}

impl Writer<'_> {
    fn new(polymorphic: bool, rng: &mut Rng) -> Writer<'_> {
        Writer { polymorphic, rng, text: String::new(), terms: Vec::new(), types: Vec::new(), binders: 0 }
    }

    fn statement(&mut self, length: usize, well_typed: bool) {
        self.binders = 0;
        if self.polymorphic {
            self.text += "\\any:forall a. a. ";
        }
        if !well_typed {
            self.text += "() ";
        }
        let goal = self.random_type(3);
        self.term(&goal, self.text.len() + length, if well_typed { Place::Whole } else { Place::Argument });
        self.text += ";\n";
    }

    fn fresh(&mut self) -> usize {
        self.binders += 1;
        self.binders - 1
    }

    fn random_type(&mut self, depth: u32) -> Type {
        match self.rng.u8(..10) {
            0..4 if depth > 0 => Type::arrow(self.random_type(depth - 1), self.random_type(depth - 1)),
            4..6 if depth > 0 && self.polymorphic => {
                let variable = self.fresh();
                self.types.push(variable);
                let body = Type::arrow(self.random_type(depth - 1), self.random_type(depth - 1));
                self.types.pop();
                Type::All(variable, Rc::new(body))
            }
            9 => Type::Unit,
            _ => self.rng.choice(&self.types).map_or(Type::Unit, |variable| Type::Variable(*variable)),
        }
    }

    fn name(&mut self, stems: &[&str], number: usize) {
        self.text += stems[number % stems.len()];
        if number >= stems.len() {
            self.text += &(number / stems.len()).to_string();
        }
    }

    fn term_name(&mut self, level: usize) {
        self.name(&["x", "f", "y", "acc", "g", "k", "next", "z"], level);
    }

    fn type_name(&mut self, variable: usize) {
        self.name(&["a", "b", "c", "d", "r", "s", "t"], variable);
    }

    fn parenthesised(&mut self, needed: bool, write: impl FnOnce(&mut Self)) {
        self.text += if needed { "(" } else { "" };
        write(self);
        self.text += if needed { ")" } else { "" };
    }

    fn ty(&mut self, ty: &Type) {
        match ty {
            Type::Unit => self.text += "unit",
            Type::Variable(variable) => self.type_name(*variable),
            Type::Arrow(sides) => {
                self.parenthesised(matches!(sides.0, Type::Arrow(_) | Type::All(..)), |this| this.ty(&sides.0));
                self.text += " -> ";
                self.ty(&sides.1);
            }
            Type::All(variable, body) => {
                self.text += "forall ";
                self.type_name(*variable);
                self.text += ". ";
                self.ty(body);
            }
        }
    }

    /// Writes a term of type `goal`, which grows until the text is about `until` bytes long.
    fn term(&mut self, goal: &Type, until: usize, place: Place) {
        let finishing = self.text.len() + 12 >= until;
        if finishing && let Some(level) = self.variable(|ty| ty == goal) {
            return self.term_name(level);
        }
        match goal {
            Type::Arrow(_) | Type::All(..) if finishing || self.rng.u8(..10) < 6 => {
                self.parenthesised(place > Place::Whole, |this| this.abstraction(goal, until))
            }
            Type::Unit if finishing => self.text += "()",
            _ => self.parenthesised(place > Place::Function, |this| {
                if finishing {
                    this.text += "any";
                    this.type_argument(goal)
                } else if this.polymorphic && this.rng.u8(..3) == 0 {
                    this.instantiation(goal, until)
                } else {
                    this.application(goal, until)
                }
            }),
        }
    }

    fn variable(&mut self, wanted: impl Fn(&Type) -> bool) -> Option<usize> {
        (0..self.terms.len()).rev().find(|level| wanted(&self.terms[*level]) && self.rng.u8(..4) > 0)
    }

    fn abstraction(&mut self, goal: &Type, until: usize) {
        if let Type::Arrow(sides) = goal {
            self.text += "\\";
            self.term_name(self.terms.len());
            self.text += ":";
            self.ty(&sides.0);
            self.text += ". ";
            self.terms.push(sides.0.clone());
            self.term(&sides.1, until, Place::Whole);
            self.terms.pop();
        } else if let Type::All(bound, body) = goal {
            let variable = self.fresh();
            self.text += "/\\";
            self.type_name(variable);
            self.text += ". ";
            self.types.push(variable);
            self.term(&body.replace(&Type::Variable(*bound), &Type::Variable(variable)), until, Place::Whole);
            self.types.pop();
        }
    }

    fn application(&mut self, goal: &Type, until: usize) {
        let head = self.variable(|ty| matches!(ty, Type::Arrow(sides) if sides.1 == *goal)).filter(|_| self.rng.bool());
        let domain = match head.map(|level| (level, self.terms[level].clone())) {
            Some((level, Type::Arrow(sides))) => {
                self.term_name(level);
                sides.0.clone()
            }
            _ => {
                let domain = self.random_type(2);
                let share = until.saturating_sub(self.text.len()) * self.rng.usize(25..75) / 100;
                self.term(&Type::arrow(domain.clone(), goal.clone()), self.text.len() + share, Place::Function);
                domain
            }
        };
        self.text += " ";
        self.term(&domain, until, Place::Argument);
    }

    fn instantiation(&mut self, goal: &Type, until: usize) {
        let argument = match goal {
            Type::Arrow(sides) => sides.0.clone(),
            _ => self.random_type(1),
        };
        let variable = self.fresh();
        let general = Type::All(variable, Rc::new(goal.replace(&argument, &Type::Variable(variable))));
        self.term(&general, until, Place::Function);
        self.type_argument(&argument);
    }

    fn type_argument(&mut self, argument: &Type) {
        self.text += " [";
        self.ty(argument);
        self.text += "]";
    }
}
