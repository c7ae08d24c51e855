//! Signatures for primitive recursion over `Nat`, after Nelson's weak T^π.
//!
//! Such a function calls itself at a smaller index, which Hindley-Milner refuses. A signature is guessed and the
//! function is then checked against it in the usual way, so a bad guess can only fail.

use lfml_kernel::builtin::{NAT, NAT_TYPE, S, Z};
use lfml_kernel::term::{Atom, Binder, Form, Term};
use lfml_syntax::ml::Function;
use lfml_syntax::{Diagnostic, Severity, Span};

use super::Defined;
use crate::elaborator::{Elaborator, Mark, Reported, Result};
use crate::scope::ValueName;
use crate::syntax::{applied, row};
use crate::types::{Signature, proper_kind};

/// How often the functions of one declaration may be elaborated again.
const GUESS_LIMIT: u32 = 200;

/// Where a function takes the number that it recurses on.
#[derive(Clone, Copy)]
struct Position {
    parameter: usize,
    /// Which component, and of how many, if the parameter is a tuple.
    component: Option<(usize, usize)>,
}

fn successor(number: Term) -> Term {
    applied(S, [number])
}

impl Elaborator<'_> {
    /// Inference began at `start` and failed with these `types`. Tries signatures, and otherwise explains the failure.
    pub(super) fn recover(&mut self, group: &[&Function], types: &[Term], start: &Mark) -> Vec<Defined> {
        let frozen: Vec<Atom> = self.own_frozen().map(|(atom, _)| atom).collect();
        let positions: Vec<Position> = types.iter().flat_map(|ty| self.number_positions(ty, &frozen)).collect();
        let mut errors = self.output.diagnostics.split_off(start.diagnostics);
        let holes = self.draft.holes.split_off(start.holes);
        let mentions = self.draft.mentions.split_off(start.mentions);
        self.rollback(start);
        if !positions.is_empty()
            && let Some(defined) = self.guess_signatures(group, &positions)
        {
            return defined;
        }
        let name = &group[0].name.text;
        let advice = if !frozen.is_empty() {
            Some(format!("a match refines an index in the type of `{name}`, so it needs a signature"))
        } else {
            let recurses_polymorphically = self.attempt(|this| this.infer_assuming(group, None)).is_some();
            self.rollback(start);
            recurses_polymorphically.then(|| format!("`{name}` calls itself at another type, so it needs a signature"))
        };
        if let (Some(advice), Some(error)) = (advice, errors.iter_mut().find(|error| error.severity == Severity::Error))
        {
            *error = error.clone().help(format!("{advice}: `fun {name} : … | {name} …`"));
        }
        self.output.diagnostics.extend(errors);
        self.draft.holes.extend(holes);
        self.draft.mentions.extend(mentions);
        self.fail();
        group.iter().map(|function| self.rejected(&function.name)).collect()
    }

    /// The unknown indices of the functions just inferred that their matches have refined.
    fn own_frozen(&self) -> impl Iterator<Item = (Atom, Span)> {
        self.draft.frozen.iter().copied().filter(|(atom, _)| self.space.info(*atom).level > self.space.level())
    }

    /// After a match that refines an index, a result with indices has no most general type. Only for recursion on a
    /// number is one chosen.
    pub(super) fn require_plain_results(&mut self, types: &[Term]) {
        let is_number = |atom: Atom| types.iter().any(|ty| !self.number_positions(ty, &[atom]).is_empty());
        let Some((_, span)) = self.own_frozen().filter(|(atom, _)| !is_number(*atom)).last() else { return };
        for ty in types {
            let mut result = self.space.zonk(ty);
            while let Form::Arrow(_, range) = result.form() {
                result = range.clone();
            }
            if result.any(|term, _| (self.index_count(term) > 0 && self.is_type_constructor(term)).then_some(true)) {
                self.error(Diagnostic::error(span, "cannot infer how the result depends on this pattern"));
                return;
            }
        }
    }

    fn number_positions(&self, ty: &Term, frozen: &[Atom]) -> Vec<Position> {
        let is_number = |ty: &Term| match self.space.whnf(ty).spine() {
            (head, [index]) if head.as_constant() == Some(NAT_TYPE) => {
                self.space.force(index).as_atom().is_some_and(|atom| frozen.contains(&atom))
            }
            _ => false,
        };
        let (mut positions, mut rest) = (Vec::new(), self.space.whnf(ty));
        for parameter in 0.. {
            let Form::Arrow(domain, range) = rest.form() else { break };
            let (mut components, mut fields) = (Vec::new(), self.space.whnf(domain));
            while let Form::Field(component, later) = fields.form() {
                components.push(is_number(component));
                fields = later.clone();
            }
            let numbers = (0..components.len()).filter(|component| components[*component]);
            positions.extend(
                numbers.map(|component| Position { parameter, component: Some((component, components.len())) }),
            );
            positions.extend(is_number(domain).then_some(Position { parameter, component: None }));
            rest = self.space.whnf(range);
        }
        positions
    }

    fn guess_signatures(&mut self, group: &[&Function], positions: &[Position]) -> Option<Vec<Defined>> {
        let uniform = self.attempt(|this| {
            // Each round assumes the types that the last one found, until they check.
            let mut signatures = None;
            for _ in 0..3 {
                let found = this.infer_assuming(group, signatures)?;
                if let Some(defined) = this.attempt(|this| Ok(this.check_guessed(group, &found))) {
                    return Ok(defined);
                }
                signatures = Some(found);
            }
            Err(Reported)
        });
        uniform.or_else(|| {
            let [function] = group else { return None };
            positions.iter().find_map(|position| {
                self.attempt(|this| {
                    let signature = this.dependent_signature(function, *position)?;
                    Ok(this.check_guessed(group, &[signature]))
                })
            })
        })
    }

    fn check_guessed(&mut self, group: &[&Function], signatures: &[Signature]) -> Vec<Defined> {
        self.scoped(|this| {
            let declare = |(function, signature): (&&Function, _)| this.declare_function(function, signature);
            let mut defined: Vec<Defined> = group.iter().zip(signatures).map(declare).collect();
            for ((function, signature), defined) in group.iter().zip(signatures).zip(&mut defined) {
                defined.binding.value = this.check_function(function, signature);
            }
            defined
        })
    }

    /// Elaborates the group only for what that teaches about `types`. Each function is assumed to have the type
    /// given for it, or every type if there is none.
    fn probe(&mut self, group: &[&Function], assumed: Option<Vec<Term>>, types: &[Term]) -> Result<()> {
        self.search.guesses += 1;
        if self.search.guesses > GUESS_LIMIT {
            return Err(Reported);
        }
        let anything = Term::bind(Binder::Forall, "'a", proper_kind(), Term::bound(0));
        let assumed = assumed.unwrap_or_else(|| vec![anything; group.len()]);
        let variable = self.fresh_variable();
        let meaning = |ty| ValueName {
            implicit: super::polymorphism::ALWAYS,
            ..ValueName::monomorphic(variable, ty, Span::default())
        };
        let (start, annotation_variables) = (self.mark(), self.draft.annotation_variables.clone());
        self.check_bodies(group, assumed.into_iter().map(meaning).collect(), types);
        self.default_comparisons(start.placeholders);
        let failed = self.failed_since(&start);
        self.discard(&start);
        self.draft.annotation_variables = annotation_variables;
        if failed { Err(Reported) } else { Ok(()) }
    }

    fn infer_assuming(&mut self, group: &[&Function], assumed: Option<Vec<Signature>>) -> Result<Vec<Signature>> {
        let types = self.deeper(|this| group.iter().map(|function| this.fresh_type(function.span)).collect::<Vec<_>>());
        self.probe(group, assumed.map(|all| all.into_iter().map(|signature| signature.ty).collect()), &types)?;
        types.iter().map(|ty| self.generalized(ty)).collect()
    }

    fn generalized(&mut self, ty: &Term) -> Result<Signature> {
        let ty = self.unfold_iterations(ty);
        let quantifiers = self.generalize(std::slice::from_ref(&ty))?;
        Ok(Signature::inferred(&quantifiers, self.space.zonk(&ty)))
    }

    /// Finds the type at zero, and the type at `s N` from an assumed one at `N`, and then a family that fits all three.
    fn dependent_signature(&mut self, function: &Function, position: Position) -> Result<Signature> {
        let span = function.name.span;
        let (count, [at_zero, at_count, at_successor]) = self.deeper(|this| {
            let count = this.space.fresh_rigid("N", Term::constant(NAT), span);
            let numbers = [Term::constant(Z), Term::atom(count), successor(Term::atom(count))];
            (count, numbers.map(|number| this.skeleton(position, number, span)))
        });
        self.probe(&[function], None, std::slice::from_ref(&at_zero))?;
        self.probe(&[function], Some(vec![at_count.clone()]), std::slice::from_ref(&at_successor))?;
        self.deeper(|this| this.match_successor(count, &at_count, &at_successor, span))?;
        let family_at_zero = self.at_number(&at_count, count, Term::constant(Z));
        if self.unifies(&family_at_zero, &at_zero, span) { self.generalized(&at_count) } else { Err(Reported) }
    }

    /// The most general function type that takes `Nat [number]` at this position.
    fn skeleton(&mut self, position: Position, number: Term, span: Span) -> Term {
        let number = applied(NAT_TYPE, [number]);
        let domain = match position.component {
            None => number,
            Some((chosen, width)) => {
                let component = |component| if component == chosen { number.clone() } else { self.fresh_type(span) };
                row((0..width).map(component).collect::<Vec<_>>())
            }
        };
        let rest = Term::arrow(domain, self.fresh_type(span));
        (0..position.parameter).fold(rest, |rest, _| Term::arrow(self.fresh_type(span), rest))
    }

    fn at_number(&mut self, ty: &Term, count: Atom, number: Term) -> Term {
        self.space.zonk(ty).substitute(|atom| (atom == count).then(|| number.clone()))
    }

    /// Solves the unknowns of `family`, as functions of `count`, so that at `s count` it is `next`.
    fn match_successor(&mut self, count: Atom, family: &Term, next: &Term, span: Span) -> Result<()> {
        let number = Term::atom(count);
        let pairs = self.differences(family, next);
        for (unknown, grown) in &pairs {
            let (unknown, grown) = (self.space.zonk(unknown), self.space.zonk(grown));
            let Some(meta) = unknown.as_atom().filter(|_| self.is_unknown(&unknown) && unknown != grown) else {
                continue;
            };
            let solution = if grown == successor(unknown.clone()) {
                number.clone()
            } else if grown.mentions_atom(meta) && self.space.info(meta).classifier == proper_kind() {
                let step = Term::bind_atom(Binder::Lambda, "'x", meta, proper_kind(), &grown);
                Term::new(Form::Iter { count: number.clone(), step, base: self.fresh_type(span) })
            } else {
                continue;
            };
            self.expect(&unknown, &solution, span)?;
        }
        for (here, there) in &pairs {
            let (left, right) = match self.is_unknown(here) {
                true => (here.clone(), self.one_step_back(count, there)),
                false => (self.at_number(here, count, successor(number.clone())), there.clone()),
            };
            self.expect(&left, &right, span)?;
        }
        Ok(())
    }

    /// Puts `count` for `s count`, also where an `Iter` over `s count` has been unfolded.
    fn one_step_back(&mut self, count: Atom, ty: &Term) -> Term {
        let (ty, number) = (self.space.zonk(ty), Term::atom(count));
        let mut unfoldings = vec![(successor(number.clone()), number.clone())];
        ty.any(|term, _| {
            if let Form::Iter { count, step, .. } = term.form()
                && *count == number
            {
                unfoldings.push((step.beta(std::slice::from_ref(term)), term.clone()));
            }
            None
        });
        ty.rewrite(|term, _| unfoldings.iter().find(|(unfolded, _)| unfolded == term).map(|(_, back)| back.clone()))
    }
}
