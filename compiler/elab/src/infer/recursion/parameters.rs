//! The parameters of a function that have indices, and the ways in which they can take part in its recursion.

use lfml_kernel::term::{Atom, Binder, Form, Term};
use lfml_recon::head_constant;
use lfml_syntax::Span;
use lfml_syntax::ml::Function;

use crate::infer::Inference;
use crate::syntax::{applied, row};

/// Each role is tried for so many of a function's other parameters. Any further ones go with the last.
const MOST_ROLES: usize = 4;

/// A parameter, or a component of one, that is a datatype with indices.
pub struct Parameter {
    pub position: Position,
    /// As the first pass found it, in weak head normal form.
    pub ty: Term,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Position {
    parameter: usize,
    /// Which component, and of how many, if the parameter is a tuple.
    component: Option<(usize, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Every call passes on the same indices, so the rest of the type may depend on them.
    Fixed,
    /// A call may pass other indices, as with an accumulator.
    Varying,
}

/// One guess at how a function recurses. A parameter that is not listed has a type that is still to be found.
pub struct Layout<'p> {
    /// The number that each call makes smaller.
    pub count: Position,
    pub others: Vec<(&'p Parameter, Role)>,
}

/// The guesses to try, simplest first.
pub fn layouts<'p>(function: &Function, counts: &[&Parameter], all: &'p [Parameter]) -> Vec<Layout<'p>> {
    let mut layouts: Vec<_> = counts.iter().map(|count| Layout { count: count.position, others: Vec::new() }).collect();
    for count in counts {
        let others: Vec<_> = beside(function, count, all).collect();
        for roles in (0..1_usize << others.len().min(MOST_ROLES)).filter(|_| !others.is_empty()) {
            let role = |nth: usize| if roles >> nth.min(MOST_ROLES - 1) & 1 == 0 { Role::Fixed } else { Role::Varying };
            let others = others.iter().enumerate().map(|(nth, other)| (*other, role(nth))).collect();
            layouts.push(Layout { count: count.position, others });
        }
    }
    layouts
}

/// The other parameters that the function has at every count. What its body takes may depend on the count.
pub fn beside<'p>(function: &Function, count: &Parameter, all: &'p [Parameter]) -> impl Iterator<Item = &'p Parameter> {
    let (count, arity) = (count.position, function.clauses[0].patterns.len().max(count.position.parameter + 1));
    all.iter().filter(move |other| other.position != count && other.position.parameter < arity)
}

impl Inference<'_> {
    pub(super) fn indexed_parameters(&self, ty: &Term) -> Vec<Parameter> {
        let (mut parameters, mut rest) = (Vec::new(), self.space.whnf(ty));
        for parameter in 0.. {
            let Form::Arrow(domain, range) = rest.form() else { break };
            let (mut components, mut fields) = (Vec::new(), self.space.whnf(domain));
            while let Form::Field(component, later) = fields.form() {
                components.push(component.clone());
                fields = later.clone();
            }
            let in_tuple = components.iter().enumerate().map(|(nth, ty)| (Some((nth, components.len())), ty));
            for (component, ty) in in_tuple.chain([(None, domain)]) {
                parameters.push(Parameter { position: Position { parameter, component }, ty: self.space.whnf(ty) });
            }
            rest = self.space.whnf(range);
        }
        parameters.retain(|parameter| self.space.index_count(&parameter.ty) > 0);
        parameters
    }

    /// The parameter's datatype at new variables for its indices, which come with it, and unknowns for its types.
    pub(super) fn at_any_indices(&mut self, parameter: &Parameter, index_level: u32, span: Span) -> (Term, Vec<Atom>) {
        let Some(datatype) = head_constant(&parameter.ty) else { return (self.fresh_type(span), Vec::new()) };
        let (mut kind, mut indices) = (self.space.declared_classifier(datatype), Vec::new());
        while let Form::Bind { binder: Binder::Pi, name, domain, body } = kind.form()
            && !self.space.is_ml_kind(domain)
        {
            let level = self.space.set_level(index_level);
            indices.push(self.space.fresh_rigid(
                if &**name == "_" { "M".into() } else { name.clone() },
                domain.clone(),
                span,
            ));
            self.space.set_level(level);
            kind = body.instantiate(&Term::atom(indices[indices.len() - 1]));
        }
        let (types, _) = self.unknown_arguments(&kind, usize::MAX, span);
        (applied(datatype, indices.iter().copied().map(Term::atom).chain(types)), indices)
    }

    /// The most general function type that takes these types at these positions.
    pub(super) fn function_taking(&mut self, known: &[(Position, Term)], span: Span) -> Term {
        let arity = known.iter().map(|(position, _)| position.parameter + 1).max().unwrap_or(0);
        (0..arity).rfold(self.fresh_type(span), |rest, parameter| {
            let mut at = |component| match known.iter().find(|(it, _)| *it == Position { parameter, component }) {
                Some((_, ty)) => ty.clone(),
                None => self.fresh_type(span),
            };
            let domain = match known.iter().find(|(it, _)| it.parameter == parameter).and_then(|(it, _)| it.component) {
                Some((_, width)) => row((0..width).map(|nth| at(Some((nth, width)))).collect::<Vec<_>>()),
                None => at(None),
            };
            Term::arrow(domain, rest)
        })
    }
}
