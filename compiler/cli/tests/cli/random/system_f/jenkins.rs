//! Spine-local type inference (Jenkins, §1.4 and §1.6): the judge of which annotations may be left out.

use super::syntax::{Argument, Names, Solution, Term, Type};

pub struct Judge<'a> {
    pub context: Vec<(usize, Type)>,
    pub names: &'a mut Names,
}

/// An argument that has not been erased.
enum Given<'a> {
    Type(Type),
    Term(&'a Term),
}

impl Judge<'_> {
    /// Checks the term if a type is expected, and otherwise synthesises one.
    pub fn infer(&mut self, term: &Term, expected: Option<&Type>) -> Option<Type> {
        let found = match (term, expected) {
            (Term::Unit, _) => Type::Unit,
            (Term::Int, _) => Type::Int,
            (Term::Variable(variable), _) => self.context.iter().find(|(bound, _)| bound == variable)?.1.clone(),
            (Term::Lambda(variable, annotation, body), _) => {
                let (domain, range) = match expected {
                    Some(Type::Arrow(domain, range)) => (Some(&**domain), Some(&**range)),
                    Some(_) => return None,
                    None => (None, None),
                };
                let domain = annotation.borrow().as_ref().or(domain)?.clone();
                self.context.push((*variable, domain.clone()));
                let range = self.infer(body, range);
                self.context.pop();
                Type::arrow(domain, range?)
            }
            (Term::TypeLambda(variable, body), None) => Type::All(*variable, self.infer(body, None)?.into()),
            (Term::TypeLambda(variable, body), Some(Type::All(bound, inner))) => {
                let inner = inner.substitute(*bound, &Type::Variable(*variable), self.names);
                Type::All(*variable, self.infer(body, Some(&inner))?.into())
            }
            (Term::TypeLambda(..), Some(_)) => return None,
            (Term::Spine(head, arguments), _) => self.application(head, arguments, expected)?,
        };
        expected.is_none_or(|expected| found.matches(expected, &mut Vec::new(), self.names)).then_some(found)
    }

    /// Type arguments at the end are not part of the spine, which then gets no expected type.
    fn application(&mut self, head: &Term, arguments: &[Argument], expected: Option<&Type>) -> Option<Type> {
        let given = arguments.iter().filter_map(|argument| match argument {
            Argument::Type(ty) => ty.borrow().clone().map(Given::Type),
            Argument::Term(term) => Some(Given::Term(term)),
        });
        let given: Vec<Given> = given.collect();
        let length = given.iter().rposition(|argument| matches!(argument, Given::Term(_))).map_or(0, |last| last + 1);
        let mut ty = self.infer(head, None)?;
        if length > 0 {
            ty = self.spine(ty, &given[..length], expected.filter(|_| length == given.len()))?;
        }
        given[length..].iter().try_fold(ty, |ty, argument| match (ty, argument) {
            (Type::All(bound, body), Given::Type(argument)) => Some(body.substitute(bound, argument, self.names)),
            _ => None,
        })
    }

    fn spine(&mut self, mut ty: Type, mut rest: &[Given], expected: Option<&Type>) -> Option<Type> {
        let (mut solution, mut obligations) = (Solution::new(), Vec::new());
        while let [next, later @ ..] = rest {
            (ty, rest) = match (ty, next) {
                (Type::All(bound, body), Given::Type(argument)) => {
                    (body.substitute(bound, argument, self.names), later)
                }
                (Type::All(bound, body), Given::Term(_)) => {
                    let unknown = self.names.fresh();
                    solution.push((unknown, None));
                    (body.substitute(bound, &Type::Variable(unknown), self.names), rest)
                }
                (Type::Arrow(domain, range), Given::Term(argument)) => {
                    obligations.push((*domain, *argument));
                    (*range, later)
                }
                // The rest of the spine waits until an argument has shown what this variable is.
                (Type::Variable(unknown), _) if solution.iter().any(|(each, _)| *each == unknown) => {
                    ty = Type::Variable(unknown);
                    break;
                }
                _ => return None,
            };
        }
        if let (Some(expected), []) = (expected, rest) {
            ty.matches(expected, &mut solution, self.names).then_some(())?;
        }
        for (domain, argument) in obligations {
            let domain = domain.solved(&solution, self.names);
            let is_known = !solution.iter().any(|(unknown, _)| domain.mentions(*unknown));
            let found = self.infer(argument, is_known.then_some(&domain))?;
            domain.matches(&found, &mut solution, self.names).then_some(())?;
        }
        solution.iter().all(|(_, image)| image.is_some()).then_some(())?;
        let ty = ty.solved(&solution, self.names);
        if rest.is_empty() { Some(ty) } else { self.spine(ty, rest, expected) }
    }
}
