//! The typing of arms and their patterns.

use rustc_hash::FxHashSet;

use crate::coverage::check_coverage;
use crate::environment::Environment;
use crate::error::{Result, malformed, require};
use crate::expression::{PARTS, Telescope, literal_type};
use crate::lemma::Known;
use crate::limits::deep;
use crate::program::{Arm, Literal, Part, Pattern};
use crate::term::{Atom, Term};

/// The names that an arm has left for what the solver invents.
type Names<'a> = dyn Iterator<Item = Atom> + 'a;

impl Environment<'_> {
    /// Checks each arm against `result`, deletes the refuted ones, and checks the coverage of the rest.
    pub fn check_arms(
        &mut self,
        types: &[Term],
        known: &[Known],
        arms: &mut Vec<Arm>,
        result: &Term,
        exhaustive: bool,
    ) -> Result<()> {
        for mut arm in std::mem::take(arms) {
            let location = arm.location;
            if self
                .scoped(|inside| inside.check_arm(types, known, &mut arm, result))
                .map_err(|error| error.at(location))?
            {
                arms.push(arm);
            } else {
                self.report.refuted.push(location);
            }
        }
        let redundant = check_coverage(self, types, arms, exhaustive)?;
        self.report.redundant.extend(redundant);
        Ok(())
    }

    /// False if the arm is refuted.
    fn check_arm(&mut self, types: &[Term], known: &[Known], arm: &mut Arm, result: &Term) -> Result<bool> {
        require(arm.patterns.len() == types.len(), "an arm needs one pattern for each scrutinee", None)?;
        let distinct = arm.invented.iter().collect::<FxHashSet<_>>().len() == arm.invented.len();
        require(distinct, "the names for invented variables must be distinct", None)?;
        let (names, outer) = (&mut arm.invented.iter().copied(), self.witnesses.len());
        for (pattern, ty) in arm.patterns.iter().zip(types) {
            if !self.check_pattern(pattern, ty, names)? {
                return Ok(false);
            }
        }
        if let Some(sizes) = &mut self.lemma {
            arm.patterns.iter().zip(known).for_each(|(pattern, known)| sizes.learn(pattern, known));
        }
        for (guard, pattern) in &mut arm.guards {
            let ty = self.infer(guard)?;
            if !self.check_pattern(pattern, &ty, names)? {
                return Ok(false);
            }
        }
        arm.witnesses = self.witnesses[outer..].to_vec();
        self.check(&mut arm.body, result).map(|()| true)
    }

    /// Binds what the pattern binds and learns what it teaches. False if it is refuted.
    fn check_pattern(&mut self, pattern: &Pattern, ty: &Term, names: &mut Names) -> Result<bool> {
        deep(|| match pattern {
            Pattern::Wildcard => Ok(true),
            Pattern::Bind(variable, inner) => {
                self.bind_variable(*variable, ty)?;
                self.check_pattern(inner, ty, names)
            }
            Pattern::Literal(literal) => self.match_literal(literal, ty, names),
            Pattern::Tuple(parts) => {
                let row = self.terms().whnf(ty)?;
                let (_, fields) = self.bind_parts(Telescope::of_row(&row, self.lemma.is_some())?, parts)?;
                self.check_fields(&fields, names)
            }
            Pattern::Construct(constructor, parts) => {
                if !self.signature.entry(*constructor)?.role.is_constructor() {
                    let is_head = self.shape_constructors(ty)?.contains(constructor);
                    require(is_head, "this constant builds no object of that family", &Term::constant(*constructor))?;
                }
                let (atoms, fields) = self.bind_parts(Telescope::of_constructor(self, *constructor)?, parts)?;
                let possible = self.refine(names, |refinement, scope, fresh| {
                    refinement.match_constructor(scope, *constructor, &atoms, ty, fresh)
                })?;
                Ok(possible && self.check_fields(&fields, names)?)
            }
        })
    }

    pub fn match_literal(&mut self, literal: &Literal, ty: &Term, names: &mut Names) -> Result<bool> {
        let own = literal_type(literal)?;
        match literal {
            Literal::Nat(number) => {
                self.refine(names, |refinement, scope, fresh| refinement.match_nat(scope, *number, ty, fresh))
            }
            _ => self.terms().require_equal(ty, &own).map(|()| true),
        }
    }

    /// Binds the static parts. Gives their atoms, and each other part with its type.
    fn bind_parts<'p>(
        &mut self,
        mut telescope: Telescope,
        parts: &'p [Part<Atom, Pattern>],
    ) -> Result<(Vec<Atom>, Vec<Field<'p>>)> {
        let (mut atoms, mut fields) = (Vec::new(), Vec::new());
        for part in parts {
            match (part, telescope.next_part()) {
                (Part::Static(atom), Some(Part::Static(classifier))) => {
                    self.bind_atom(*atom, classifier)?;
                    telescope.statics.push(Term::atom(*atom));
                    atoms.push(*atom);
                }
                (Part::Value(pattern), Some(Part::Value(ty))) => fields.push((pattern, ty)),
                _ => return malformed(PARTS, None),
            }
        }
        require(telescope.next_part().is_none(), PARTS, None)?;
        Ok((atoms, fields))
    }

    fn check_fields(&mut self, fields: &[Field], names: &mut Names) -> Result<bool> {
        for (pattern, ty) in fields {
            if !self.check_pattern(pattern, ty, names)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

type Field<'a> = (&'a Pattern, Term);
