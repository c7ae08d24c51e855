//! Random well-typed equations over a small signature with one family variable.

use std::rc::Rc;

use fastrand::Rng;
use lfml_kernel::builtin::COUNT;
use lfml_kernel::term::{Atom, Binder, Constant, Form, Side, Term};

pub const FAMILY: Atom = Atom(0);
pub const BASE: Constant = Constant(COUNT);
/// The number of the first object constant.
pub const CONSTANTS: u32 = COUNT + 1;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Base,
    Variable,
    Unit,
    Product(Rc<Type>, Rc<Type>),
    Function(Rc<Type>, Rc<Type>),
}

use Type::{Base, Unit, Variable};

pub fn function(domain: Type, range: Type) -> Type {
    Type::Function(domain.into(), range.into())
}

pub fn product(first: Type, second: Type) -> Type {
    Type::Product(first.into(), second.into())
}

pub fn constant_types() -> [Type; 5] {
    let unary = || function(Base, Base);
    [Base, Base, unary(), function(product(Base, Base), Base), function(unary(), Base)]
}

/// What the family variable ranges over.
pub fn families() -> [Type; 6] {
    [Unit, Base, product(Unit, Unit), product(Base, Unit), function(Base, Unit), function(Base, Base)]
}

impl Type {
    pub fn term(&self) -> Term {
        match self {
            Base => Term::constant(BASE),
            Variable => Term::atom(FAMILY),
            Unit => Term::new(Form::UnitType),
            Type::Product(first, second) => Term::bind(Binder::Sigma, "_", first.term(), second.term()),
            Type::Function(domain, range) => Term::bind(Binder::Pi, "_", domain.term(), range.term()),
        }
    }

    pub fn with(&self, family: &Type) -> Type {
        match self {
            Variable => family.clone(),
            Type::Product(first, second) => product(first.with(family), second.with(family)),
            Type::Function(domain, range) => function(domain.with(family), range.with(family)),
            _ => self.clone(),
        }
    }

    /// The type of a classifier that the solver built, in which the family variable may still occur.
    pub fn of(term: &Term) -> Type {
        match term.form() {
            Form::Atom(_) => Variable,
            Form::UnitType => Unit,
            Form::Bind { binder: Binder::Pi, domain, body, .. } => function(Type::of(domain), Type::of(body)),
            Form::Bind { domain, body, .. } => product(Type::of(domain), Type::of(body)),
            _ => Base,
        }
    }

    pub fn random(random: &mut Rng, depth: u32) -> Type {
        match random.u8(..if depth == 0 { 8 } else { 11 }) {
            0..=3 => Base,
            4..=6 => Variable,
            7 => Unit,
            8 | 9 => product(Type::random(random, depth - 1), Type::random(random, depth - 1)),
            _ => function(Type::random(random, depth - 1), Type::random(random, depth - 1)),
        }
    }

    fn produces(&self, goal: &Type) -> bool {
        self == goal
            || match self {
                Type::Product(first, second) => first.produces(goal) || second.produces(goal),
                Type::Function(_, range) => range.produces(goal),
                _ => false,
            }
    }
}

pub struct Generator<'a> {
    pub random: &'a mut Rng,
    pub atoms: &'a [(Atom, Type)],
    pub bound: Vec<Type>,
}

impl Generator<'_> {
    /// `None` if it runs into a type that it finds no object of.
    pub fn object(&mut self, ty: &Type, depth: i32) -> Option<Term> {
        let neutral = matches!(ty, Base | Variable) || self.random.u8(..3) == 0;
        if let Some(term) = neutral.then(|| self.neutral(ty, depth)).flatten() {
            return Some(term);
        }
        match ty {
            Unit => Some(Term::new(Form::UnitObject)),
            Type::Product(first, second) => Some(Term::pair(self.object(first, depth)?, self.object(second, depth)?)),
            Type::Function(domain, range) => {
                self.bound.push((**domain).clone());
                let body = self.object(range, depth);
                self.bound.pop();
                Some(Term::bind(Binder::Lambda, "x", domain.term(), body?))
            }
            Base | Variable => None,
        }
    }

    fn neutral(&mut self, goal: &Type, depth: i32) -> Option<Term> {
        let bound = (0..).map(Term::bound).zip(self.bound.iter().rev().cloned());
        let atoms = self.atoms.iter().map(|(atom, ty)| (Term::atom(*atom), ty.clone()));
        let constants = (CONSTANTS..).map(|number| Term::constant(Constant(number))).zip(constant_types());
        // Bound variables make the best leaves: they give patterns.
        let (leaves, inner) = if depth > 0 { (1, 3) } else { (8, 1) };
        let mut heads: Vec<_> = bound.flat_map(|head| vec![head; leaves]).collect();
        heads.extend(atoms.flat_map(|head| vec![head; inner]).chain(constants));
        heads.retain(|(_, ty)| ty.produces(goal) && (depth > -1 || !matches!(ty, Type::Function(..))));
        let (mut term, mut ty) = self.random.choice(heads).filter(|_| depth > -3)?;
        while ty != *goal {
            (term, ty) = match &ty {
                Type::Function(domain, range) => {
                    let flexible = term.head().as_atom().is_some() && self.random.bool();
                    let argument = self.object(domain, if flexible { depth.min(1) - 1 } else { depth - 1 })?;
                    (Term::apply(term, [argument]), (**range).clone())
                }
                Type::Product(first, second)
                    if first.produces(goal) && (!second.produces(goal) || self.random.bool()) =>
                {
                    (Term::project(Side::First, term), (**first).clone())
                }
                Type::Product(_, second) => (Term::project(Side::Second, term), (**second).clone()),
                _ => unreachable!("the head produces the goal"),
            };
        }
        Some(term)
    }
}

#[derive(Debug)]
pub struct Problem {
    pub atoms: Vec<(Atom, Type)>,
    pub ty: Type,
    pub sides: [Term; 2],
}

pub fn problem(random: &mut Rng) -> Option<Problem> {
    let binders: Vec<_> = (0..random.u8(..4)).map(|_| Type::random(random, 1)).collect();
    let result = if random.u8(..3) == 0 { Type::random(random, 1) } else { Base };
    let atom_type = |random: &mut Rng| {
        let range = if random.u8(..3) == 0 { Type::random(random, 1) } else { Base };
        (0..random.u8(..3)).fold(range, |range, _| function(random.choice(&binders).cloned().unwrap_or(Base), range))
    };
    let atoms: Vec<_> = (1..=random.u32(1..=3)).map(|number| (Atom(number), atom_type(random))).collect();
    let ty = binders.iter().fold(result, |range, domain| function(domain.clone(), range));
    let mut generator = Generator { random, atoms: &atoms, bound: Vec::new() };
    let sides = [generator.object(&ty, 1)?, generator.object(&ty, 2)?];
    Some(Problem { atoms, ty, sides })
}
