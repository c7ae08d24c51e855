//! Matching a constructor: new variables for what it hides, and the kernel's solver for what it teaches.

use lfml_kernel::program::{self as core, Arm, Expr, Part, Variable};
use lfml_kernel::term::{Atom, Binder, Constant, Form, Term};
use lfml_kernel::{Outcome, Refinement, Scope, builtin};
use lfml_recon::{Workspace, head_constant};
use lfml_syntax::Span;

use super::arms::{ArmDraft, Matched, Stop};
use crate::errors::{PatternError, stuck_equations};
use crate::infer::{Inference, Result};
use crate::syntax::{applied, bind, plain_arm};
use crate::tables::Record;

/// A part of a constructed value or of a tuple.
pub(super) enum Slot {
    /// A `forall`, which takes no pattern.
    Implicit(Atom),
    Index(Atom),
    /// The singleton of the index before it, which takes no pattern of its own.
    Singleton(Term),
    Field(Term),
}

impl Inference<'_> {
    /// The scrutinee's type, in weak head normal form, once it is known to be the constructor's.
    fn scrutinee_type(&mut self, constructor: Constant, ty: &Term, span: Span) -> Matched<Term> {
        let datatype = self.space.datatype_of(constructor).unwrap_or(builtin::EXN);
        let shape = self.shape(ty);
        if head_constant(&shape) == Some(datatype) {
            return Ok(shape);
        }
        let (arguments, _) = self.unknown_arguments(&self.space.declared_classifier(datatype), usize::MAX, span);
        let general = applied(datatype, arguments);
        self.expect_pattern(&general, ty, span)?;
        Ok(general)
    }

    /// Learns that a value of type `ty` was built by `constructor`, and returns its parts.
    pub(super) fn open_constructor(
        &mut self,
        constructor: Constant,
        ty: &Term,
        draft: &mut ArmDraft,
        span: Span,
    ) -> Matched<Vec<Slot>> {
        let ty = self.scrutinee_type(constructor, ty, span)?;
        let parameters = self.space.type_parameters(constructor, &ty);
        let (mut slots, mut atoms, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let mut rest = self.space.constructor_type(constructor);
        loop {
            rest = match rest.form() {
                Form::Bind { binder, name, domain, body } => {
                    let classifier = domain.instantiate_many(&values);
                    let parameter = parameters[atoms.len()].clone();
                    let atom = self.space.fresh_rigid(if &**name == "_" { "X" } else { name }, classifier, span);
                    values.push(parameter.unwrap_or_else(|| Term::atom(atom)));
                    atoms.push(atom);
                    slots.push(if *binder == Binder::Forall { Slot::Implicit(atom) } else { Slot::Index(atom) });
                    body.clone()
                }
                Form::Arrow(field, range) => {
                    let field = field.instantiate_many(&values);
                    slots.push(if self.space.is_singleton(&field) {
                        Slot::Singleton(field)
                    } else {
                        Slot::Field(field)
                    });
                    range.clone()
                }
                _ => break,
            }
        }
        if self.space.index_count(&ty) > 0 {
            self.refine(&ty, draft, span, |space, ty, fresh| {
                space.refinement().match_constructor(space, constructor, &atoms, ty, fresh)
            })?;
        }
        for (atom, parameter) in atoms.into_iter().zip(parameters) {
            if parameter.is_none() && self.space.refinement().definition(atom).is_none() {
                self.show_distinctly(atom);
            }
        }
        Ok(slots)
    }

    /// Takes one step of the kernel's solver on a scrutinee of type `ty`, exactly as the kernel will.
    pub(super) fn refine(
        &mut self,
        ty: &Term,
        draft: &mut ArmDraft,
        span: Span,
        step: impl FnOnce(&Workspace, &Term, &mut dyn FnMut() -> Atom) -> lfml_kernel::Result<Outcome>,
    ) -> Matched<()> {
        let indices = &ty.spine().1[..self.space.index_count(ty).min(ty.spine().1.len())];
        let unknowns = self.space.unsolved(indices);
        let (ty, first) = (self.space.zonk(ty), self.space.next_atom().0);
        let mut next = first;
        let outcome = step(&*self.space, &ty, &mut || {
            next += 1;
            Atom(next - 1)
        });
        let invented: Vec<Atom> = (first..next).map(|_| self.space.reserve_atom()).collect();
        let learns_of_unknowns = |refinement: &Refinement| {
            refinement.stuck().count() > self.space.refinement().stuck().count()
                || unknowns.iter().any(|unknown| refinement.definition(*unknown).is_some())
        };
        if !unknowns.is_empty()
            && !matches!(&outcome, Ok(Outcome::Refined(refinement)) if !learns_of_unknowns(refinement))
        {
            if draft.may_wait {
                if head_constant(&ty) == Some(builtin::NAT_TYPE) {
                    self.draft.agenda.matched_numbers.push_front_mut((indices[0].clone(), span));
                }
                return Err(Stop::Waits(unknowns));
            }
            self.freeze(indices, span);
        }
        let refinement = match outcome {
            Ok(Outcome::Refined(refinement)) => refinement,
            Ok(Outcome::Refuted) => return Err(Stop::Refuted),
            Err(error) => return Err(self.error(span, PatternError::Undecided(error)).into()),
        };
        for atom in &invented {
            if let Some(classifier) = refinement.classifier(*atom) {
                self.space.settle_reserved(*atom, classifier, span);
                if refinement.definition(*atom).is_none() {
                    self.show_distinctly(*atom);
                }
            }
        }
        draft.invented.extend(invented);
        self.space.set_refinement(refinement);
        Ok(())
    }

    /// The constructors that may have built a value of type `ty`, each with notes on what it leaves stuck.
    pub fn survivors(&mut self, ty: &Term, span: Span) -> Vec<(Constant, Vec<String>)> {
        let shape = self.space.whnf(ty);
        let constructors = match (head_constant(&shape), shape.spine().1) {
            (Some(builtin::SHAPE), [family, _]) => self.heads_of(family, span).ok(),
            (datatype, _) => datatype.map(|datatype| self.space.signature().constructors(datatype).to_vec()),
        };
        let start = self.mark();
        let survivors = constructors.into_iter().flatten().filter_map(|constructor| {
            self.deeper(|this| {
                this.open_constructor(constructor, ty, &mut ArmDraft::default(), span).ok()?;
                Some((constructor, stuck_equations(this.space, &mut this.space.printer())))
            })
        });
        let survivors = survivors.collect();
        self.rollback(&start);
        survivors
    }

    /// The one arm of a match on a record. `body` gets a variable and a type for each field. If it only gives one of them,
    /// the others are not bound.
    pub fn open_record(
        &mut self,
        record: &Record,
        ty: &Term,
        span: Span,
        body: impl FnOnce(&mut Self, &[(Variable, Term)]) -> Result<Expr>,
    ) -> Result<Arm> {
        self.deeper(|this| {
            let (mut draft, mut fields) = (ArmDraft::default(), Vec::new());
            let slots = this.open_constructor(record.constructor, ty, &mut draft, span).map_err(|_| this.fail())?;
            let parts = slots.into_iter().map(|slot| match slot {
                Slot::Implicit(atom) | Slot::Index(atom) => Part::Static(atom),
                Slot::Singleton(ty) | Slot::Field(ty) => {
                    fields.push((this.tables.fresh_variable(), ty));
                    Part::Value(bind(fields[fields.len() - 1].0))
                }
            });
            let mut parts: Vec<_> = parts.collect();
            let body = body(this, &fields)?;
            if let Expr::Variable(only) = body {
                let is_other = |part: &&mut _| matches!(part, Part::Value(core::Pattern::Bind(it, _)) if *it != only);
                parts.iter_mut().filter(is_other).for_each(|part| *part = Part::Value(core::Pattern::Wildcard));
            }
            let pattern = core::Pattern::Construct(record.constructor, parts);
            Ok(Arm { invented: draft.invented, ..plain_arm(vec![pattern], body) })
        })
    }
}
