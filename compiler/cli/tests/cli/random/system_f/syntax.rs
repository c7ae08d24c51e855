//! System F, printed as LF/ML.

use std::fmt;

/// Every binder has a number of its own, but copies of a type share their binders' numbers.
#[derive(Clone, Debug)]
pub enum Type {
    Unit,
    Int,
    Variable(usize),
    Arrow(Box<Type>, Box<Type>),
    All(usize, Box<Type>),
}

#[derive(Clone, Debug)]
pub enum Term {
    Unit,
    Int,
    Variable(usize),
    Lambda(usize, Annotation, Box<Term>),
    TypeLambda(usize, Box<Term>),
    /// A head and at least one argument.
    Spine(Box<Term>, Vec<Argument>),
}

#[derive(Clone, Debug)]
pub enum Argument {
    Type(Annotation),
    Term(Term),
}

/// Erased in place, so that an attempt can be taken back.
pub type Annotation = std::rc::Rc<std::cell::RefCell<Option<Type>>>;

/// Types for variables that are being solved.
pub type Solution = Vec<(usize, Option<Type>)>;

/// Hands out numbers for binders.
#[derive(Default)]
pub struct Names(usize);

impl Names {
    pub fn fresh(&mut self) -> usize {
        self.0 += 1;
        self.0
    }
}

impl Type {
    pub fn arrow(domain: Type, range: Type) -> Type {
        Type::Arrow(domain.into(), range.into())
    }

    pub fn mentions(&self, variable: usize) -> bool {
        match self {
            Type::Unit | Type::Int => false,
            Type::Variable(own) => *own == variable,
            Type::Arrow(domain, range) => domain.mentions(variable) || range.mentions(variable),
            Type::All(bound, body) => *bound != variable && body.mentions(variable),
        }
    }

    /// Renames the binders that it passes, so it never captures.
    pub fn substitute(&self, variable: usize, image: &Type, names: &mut Names) -> Type {
        match self {
            Type::Variable(own) if *own == variable => image.clone(),
            _ if !self.mentions(variable) => self.clone(),
            Type::Arrow(domain, range) => {
                Type::arrow(domain.substitute(variable, image, names), range.substitute(variable, image, names))
            }
            Type::All(bound, body) => {
                let renamed = names.fresh();
                let body = body.substitute(*bound, &Type::Variable(renamed), names);
                Type::All(renamed, body.substitute(variable, image, names).into())
            }
            _ => self.clone(),
        }
    }

    pub fn solved(&self, solution: &Solution, names: &mut Names) -> Type {
        let known = solution.iter().filter_map(|(variable, image)| Some((*variable, image.as_ref()?)));
        known.fold(self.clone(), |ty, (variable, image)| ty.substitute(variable, image, names))
    }

    /// Extends the solution so that this type becomes `target`, up to the names of binders.
    pub fn matches(&self, target: &Type, solution: &mut Solution, names: &mut Names) -> bool {
        match (self, target) {
            (Type::Variable(own), _) if let Some((_, image)) = solution.iter_mut().find(|(each, _)| each == own) => {
                image.get_or_insert(target.clone()).matches(target, &mut Vec::new(), names)
            }
            (Type::Unit, Type::Unit) | (Type::Int, Type::Int) => true,
            (Type::Variable(own), Type::Variable(other)) => own == other,
            (Type::Arrow(a, b), Type::Arrow(c, d)) => a.matches(c, solution, names) && b.matches(d, solution, names),
            (Type::All(x, a), Type::All(y, b)) => {
                let shared = names.fresh();
                let [a, b] =
                    [(x, a), (y, b)].map(|(bound, body)| body.substitute(*bound, &Type::Variable(shared), names));
                a.matches(&b, solution, names)
                    && !solution.iter().flat_map(|(_, image)| image).any(|ty| ty.mentions(shared))
            }
            _ => false,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Unit => write!(out, "Unit"),
            Type::Int => write!(out, "Int"),
            Type::Variable(variable) => write!(out, "'a{variable}"),
            Type::Arrow(domain, range) => write!(out, "({domain} -> {range})"),
            Type::All(variable, body) => write!(out, "(forall 'a{variable}. {body})"),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::Unit => write!(out, "()"),
            Term::Int => write!(out, "1"),
            Term::Variable(variable) => write!(out, "x{variable}"),
            Term::Lambda(variable, domain, body) => match &*domain.borrow() {
                Some(domain) => write!(out, "(fn (x{variable} : {domain}) => {body})"),
                None => write!(out, "(fn x{variable} => {body})"),
            },
            Term::TypeLambda(variable, body) => write!(out, "(fn @'a{variable} => {body})"),
            Term::Spine(head, arguments) => {
                write!(out, "({head}")?;
                for argument in arguments {
                    match argument {
                        Argument::Term(term) => write!(out, " {term}")?,
                        Argument::Type(ty) => ty.borrow().iter().try_for_each(|ty| write!(out, " @{ty}"))?,
                    }
                }
                write!(out, ")")
            }
        }
    }
}
