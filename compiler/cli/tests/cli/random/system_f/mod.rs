//! Random System F terms keep their types when every annotation that Jenkins's algorithm can spare is erased.

mod jenkins;
mod syntax;

use std::cell::RefCell;
use std::fs;

use fastrand::Rng;

use super::{for_each_seed, lfml};
use jenkins::Judge;
use syntax::{Annotation, Argument, Names, Solution, Term, Type};

/// Builds fully annotated terms. The body of every `forall` is a function, which keeps to the value restriction.
struct Generator<'a> {
    rng: &'a mut Rng,
    names: Names,
    /// The first is `forall 'a. Unit -> 'a`, so every type has a term.
    terms: Vec<(usize, Type)>,
    types: Vec<usize>,
    annotations: Vec<Annotation>,
}

impl Generator<'_> {
    fn ty(&mut self, depth: u32) -> Type {
        match self.rng.u8(..10) {
            0..3 if depth > 0 => Type::arrow(self.ty(depth - 1), self.ty(depth - 1)),
            3..5 if depth > 0 => self.polymorphic_type(depth),
            5 => Type::Int,
            _ => self
                .rng
                .choice(&self.types[self.types.len().saturating_sub(3)..])
                .map_or(Type::Unit, |variable| Type::Variable(*variable)),
        }
    }

    fn polymorphic_type(&mut self, depth: u32) -> Type {
        let variable = self.names.fresh();
        self.types.push(variable);
        let body = match self.rng.u8(..3) {
            0 => self.polymorphic_type(depth),
            _ => Type::arrow(self.ty(depth - 1), self.ty(depth - 1)),
        };
        self.types.pop();
        Type::All(variable, body.into())
    }

    fn annotation(&mut self, ty: Type) -> Annotation {
        let annotation = Annotation::new(RefCell::new(Some(ty)));
        self.annotations.push(annotation.clone());
        annotation
    }

    fn term(&mut self, goal: &Type, size: u32) -> Term {
        for _ in 0..self.rng.u8(..8) {
            let (variable, ty) = self.rng.choice(&self.terms[1..]).unwrap().clone();
            if let Some(arguments) = self.arguments(&ty, goal, size) {
                return spine(Term::Variable(variable), arguments);
            }
        }
        if size > 0 && self.rng.u8(..3) == 0 {
            // A head that is not a variable: a function, or the identity applied to one.
            let (variable, domain) = (self.names.fresh(), self.ty(2));
            let (general, inner) = (Type::Variable(variable), Type::arrow(domain, goal.clone()));
            let ty = match self.rng.u8(..3) {
                0 => inner,
                _ => Type::All(variable, Type::arrow(general, inner).into()),
            };
            if let Some(arguments) = self.arguments(&ty, goal, size) {
                return spine(self.term(&ty, size / 2), arguments);
            }
        }
        self.introduce(goal, size)
    }

    fn introduce(&mut self, goal: &Type, size: u32) -> Term {
        match goal {
            Type::Unit => Term::Unit,
            Type::Int => Term::Int,
            Type::Variable(_) => {
                let arguments = vec![Argument::Type(self.annotation(goal.clone())), Argument::Term(Term::Unit)];
                spine(Term::Variable(self.terms[0].0), arguments)
            }
            Type::Arrow(domain, range) => {
                let variable = self.names.fresh();
                self.terms.push((variable, (**domain).clone()));
                let body = self.term(range, size);
                self.terms.pop();
                Term::Lambda(variable, self.annotation((**domain).clone()), body.into())
            }
            Type::All(bound, body) => {
                let variable = self.names.fresh();
                let body = body.substitute(*bound, &Type::Variable(variable), &mut self.names);
                self.types.push(variable);
                let body = self.introduce(&body, size);
                self.types.pop();
                Term::TypeLambda(variable, body.into())
            }
        }
    }

    /// Arguments that take a head of type `ty` to `goal`.
    fn arguments(&mut self, ty: &Type, goal: &Type, size: u32) -> Option<Vec<Argument>> {
        let (mut rest, mut unknowns, mut parameters) = (ty.clone(), Solution::new(), Vec::new());
        let mut solution = loop {
            let mut solution = unknowns.clone();
            if rest.matches(goal, &mut solution, &mut self.names) {
                break solution;
            }
            rest = match rest {
                Type::Arrow(domain, range) if size > 0 => {
                    parameters.push((false, *domain));
                    *range
                }
                Type::All(bound, body) => {
                    let unknown = self.names.fresh();
                    unknowns.push((unknown, None));
                    parameters.push((true, Type::Variable(unknown)));
                    body.substitute(bound, &Type::Variable(unknown), &mut self.names)
                }
                _ => return None,
            };
        };
        for (_, image) in &mut solution {
            image.get_or_insert_with(|| self.ty(2));
        }
        let argument = |(is_type, ty): (bool, Type)| match ty.solved(&solution, &mut self.names) {
            ty if is_type => Argument::Type(self.annotation(ty)),
            ty => Argument::Term(self.term(&ty, size / 2)),
        };
        Some(parameters.into_iter().map(argument).collect())
    }
}

/// An application at the head joins the spine, as it does when the text is parsed.
fn spine(head: Term, arguments: Vec<Argument>) -> Term {
    match head {
        _ if arguments.is_empty() => head,
        Term::Spine(head, earlier) => Term::Spine(head, earlier.into_iter().chain(arguments).collect()),
        _ => Term::Spine(head.into(), arguments),
    }
}

/// A function whose body is a random term at its original type, and how many annotations were erased from it.
fn erased_function(rng: &mut Rng, name: &str) -> (String, usize) {
    let mut generator =
        Generator { rng, names: Names::default(), terms: Vec::new(), types: Vec::new(), annotations: Vec::new() };
    let variable = generator.names.fresh();
    let general = |body| Type::All(variable, Box::new(body));
    let a = Type::Variable(variable);
    let known = [general(Type::arrow(Type::Unit, a.clone())), general(Type::arrow(a.clone(), a))];
    for ty in known.into_iter().chain([(); 3].map(|()| generator.polymorphic_type(3))) {
        generator.terms.push((generator.names.fresh(), ty));
    }
    let goal = generator.ty(3);
    let term = generator.term(&goal, 7);

    let Generator { rng, mut names, terms, mut annotations, .. } = generator;
    let mut judge = Judge { context: terms.clone(), names: &mut names };
    assert!(judge.infer(&term, Some(&goal)).is_some(), "the generator made an ill-typed term: {term}");
    rng.shuffle(&mut annotations);
    let mut erased = 0;
    // Erasing one annotation can free another: a later type argument must go before an earlier one.
    loop {
        let before = erased;
        for annotation in annotations.iter().filter(|annotation| annotation.borrow().is_some()) {
            let ty = annotation.take();
            match judge.infer(&term, Some(&goal)) {
                Some(_) => erased += 1,
                None => *annotation.borrow_mut() = ty,
            }
        }
        if erased == before {
            break;
        }
    }
    let signature: String = terms.iter().map(|(_, ty)| format!("{ty} -> ")).collect();
    let parameters: String = terms.iter().map(|(variable, _)| format!("x{variable} ")).collect();
    (format!("fun {name} : {signature}{goal}\n  | {name} {parameters}= {term}\n\n"), erased)
}

pub fn erased_functions(rng: &mut Rng) -> (String, Vec<usize>) {
    (0..60).map(|number| erased_function(rng, &format!("term{number}"))).unzip()
}

#[test]
fn terms_keep_their_types_without_spare_annotations() {
    for_each_seed(0..5, |rng, folder| {
        let (functions, erased) = erased_functions(rng);
        assert!(erased.iter().sum::<usize>() > 60, "too few annotations were erased to test anything");
        fs::write(folder.join("main.lfml"), functions).unwrap();
        lfml(folder, &["check", "main.lfml"]).succeeded("checking").map(drop)
    });
}
