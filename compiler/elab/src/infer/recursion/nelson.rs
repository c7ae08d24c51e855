//! Signatures that depend on a number, after Nelson's weak T^π.
//!
//! The function is assumed to have an unknown type `T` at `N`, and is checked at `s N`. If that gives `Bool -> T`, say,
//! then `T` is `Iter [N] (fn 'x => Bool -> 'x) B`, and checking at zero finds `B`.

use lfml_kernel::builtin::{NAT, NAT_TYPE, S, Z};
use lfml_kernel::term::{Atom, Binder, Form, Term};
use lfml_recon::proper_kind;
use lfml_syntax::Span;
use lfml_syntax::ml::Function;

use super::parameters::{Layout, Parameter, Role, beside};
use crate::errors::Message;
use crate::infer::types::{Quantifier, Signature, quantify};
use crate::infer::{Inference, Reported, Result};
use crate::syntax::applied;

fn successor(number: Term) -> Term {
    applied(S, [number])
}

/// Function types in which only the parameters of a layout are known.
struct Skeletons {
    count: Atom,
    at_zero: Term,
    at_count: Term,
    at_successor: Term,
    /// The indices that a recursive call may choose. The unknowns of the types cannot mention them.
    varying: Vec<Quantifier>,
}

impl<'a> Inference<'a> {
    fn skeletons(&mut self, layout: &Layout, span: Span) -> Skeletons {
        self.deeper(|this| {
            let (count, level) = (this.space.fresh_rigid("N", Term::constant(NAT), span), this.space.level());
            let (mut known, mut varying) = (Vec::new(), Vec::new());
            for (parameter, role) in &layout.others {
                let (ty, indices) = this.at_any_indices(parameter, level + u32::from(*role == Role::Varying), span);
                known.push((parameter.position, ty));
                varying.extend(indices.into_iter().filter(|_| *role == Role::Varying).map(|atom| {
                    let info = this.space.info(atom);
                    Quantifier { atom, name: info.name.clone(), classifier: info.classifier.clone() }
                }));
            }
            let numbers = [Term::constant(Z), Term::atom(count), successor(Term::atom(count))];
            let [at_zero, at_count, at_successor] = numbers.map(|number| {
                this.function_taking(&[&known[..], &[(layout.count, applied(NAT_TYPE, [number]))]].concat(), span)
            });
            Skeletons { count, at_zero, at_count, at_successor, varying }
        })
    }

    /// Probes one level deeper, where the varying indices are in scope.
    fn probe_case(
        &mut self,
        function: &'a Function,
        assumed: Option<Term>,
        ty: &Term,
    ) -> std::result::Result<(), Vec<Message>> {
        self.deeper(|this| this.probe(&[function], assumed.map(|ty| vec![ty]), std::slice::from_ref(ty)))
    }

    pub(super) fn dependent_signature(&mut self, function: &'a Function, layout: &Layout) -> Result<Signature> {
        let span = function.name.span;
        let Skeletons { count, at_count, at_successor, varying, .. } = self.skeletons(layout, span);
        let assumed = quantify(Binder::Forall, &varying, at_count.clone());
        self.probe_case(function, Some(assumed), &at_successor).map_err(|_| Reported)?;
        self.deeper(|this| this.match_successor(count, &at_count, &at_successor, span))?;
        let at_zero = self.at_number(&at_count, count, Term::constant(Z));
        let at_zero = self.space.unfold_iterations(&at_zero);
        self.probe_case(function, None, &at_zero).map_err(|_| Reported)?;
        self.generalized(&at_count)
    }

    /// The errors that remain when each case is checked by itself, and a recursive call may have any type.
    pub(super) fn errors_under_any_signature(
        &mut self,
        function: &'a Function,
        count: &Parameter,
        all: &[Parameter],
    ) -> Vec<Message> {
        let others = beside(function, count, all).map(|other| (other, Role::Fixed)).collect();
        let Skeletons { at_zero, at_successor, .. } =
            self.skeletons(&Layout { count: count.position, others }, function.span);
        let mut errors: Vec<Message> = [at_zero, at_successor]
            .iter()
            .filter_map(|ty| self.probe_case(function, None, ty).err())
            .flatten()
            .collect();
        errors.sort_by_key(|message| message.span);
        errors.dedup_by_key(|message| message.span);
        errors
    }

    fn at_number(&mut self, ty: &Term, count: Atom, number: Term) -> Term {
        self.space.zonk(ty).substitute(|atom| (atom == count).then(|| number.clone()))
    }

    /// Solves the unknowns of `family`, as functions of `count`, so that at `s count` it is `next`.
    fn match_successor(&mut self, count: Atom, family: &Term, next: &Term, span: Span) -> Result<()> {
        let number = Term::atom(count);
        let pairs = self.differences(family, next);
        for (unknown, grown) in &pairs {
            let (unknown, grown) = (self.space.unfold_iterations(unknown), self.space.zonk(grown));
            let Some(meta) = unknown.as_atom().filter(|_| self.space.is_unknown(&unknown) && unknown != grown) else {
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
            let (left, right) = match self.space.is_unknown(here) {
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
