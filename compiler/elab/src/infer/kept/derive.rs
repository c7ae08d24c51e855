//! Deriving the singleton datatype of a first-order family, and its equality function.

use std::rc::Rc;

use lfml_kernel::builtin::{EQ, NAT, NAT_TYPE, NONE, OPTION, REFL, SOME};
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Arm, Binding, Constructor, Datatype, Expr, Item, Part, Pattern};
use lfml_kernel::signature::Role;
use lfml_kernel::term::{Atom, Binder, Constant, Form, Name, Term};
use lfml_kernel::{Scope, produced_families};
use lfml_recon::{head_constant, proper_kind};
use lfml_syntax::Span;

use crate::errors::{KeptError, KernelError, NotFirstOrder};
use crate::infer::types::{Quantifier, quantify};
use crate::infer::{Inference, Reported, Result};
use crate::syntax::{applied, bind, call, instantiate, lambda, plain_arm};
use crate::tables::Singleton;

/// A classifier taken apart. Each term lies under the binders before it.
struct Telescope {
    parameters: Vec<(Name, Term)>,
    target: Term,
}

struct Family {
    constant: Constant,
    objects: Vec<(Constant, Telescope)>,
}

fn variables(count: usize) -> impl Iterator<Item = Term> {
    (0..count as u32).rev().map(Term::bound)
}

impl Inference<'_> {
    /// `family` is in weak head normal form.
    pub(super) fn derive_singleton(&mut self, family: &Term, span: Span) -> Result<Rc<Singleton>> {
        let known = |this: &Self| this.tables.singletons.get(&head_constant(family)?).cloned();
        if known(self).is_none() {
            let families =
                self.families_below(family).map_err(|why| self.error(span, KeptError::NotFirstOrder(why)))?;
            self.declare_singletons(&families, span)?;
        }
        known(self).ok_or(Reported)
    }

    /// Whether a `!` on this variable's binder would be accepted.
    pub fn can_be_kept(&self, variable: Atom) -> bool {
        let family = self.space.whnf(&self.space.info(variable).classifier);
        self.families_below(&family).is_ok()
    }

    fn telescope(&self, classifier: &Term) -> Telescope {
        let (mut parameters, mut target) = (Vec::new(), self.space.whnf(classifier));
        while let Form::Bind { binder: Binder::Pi, name, domain, body } = target.form() {
            parameters.push((name.clone(), self.space.whnf(domain)));
            target = self.space.whnf(body);
        }
        Telescope { parameters, target }
    }

    /// The head of `family` and the families of its constants' arguments, as far as they have no singleton yet.
    fn families_below(&self, family: &Term) -> std::result::Result<Vec<Family>, NotFirstOrder> {
        let is_family = |it: &Constant| self.space.signature().get(*it).is_some_and(|entry| entry.role == Role::Family);
        let root = head_constant(family).filter(is_family).ok_or_else(|| match self.space.is_unknown(family) {
            true => NotFirstOrder::Unknown,
            false => NotFirstOrder::Undeclared(family.clone()),
        })?;
        let (mut wanted, mut families) = (vec![root], Vec::new());
        while let Some(&constant) = wanted.get(families.len()) {
            let later = self.space.signature().iter().skip(constant.0 as usize);
            let objects = later.filter(|(_, entry)| entry.role == Role::Object && entry.definition.is_none());
            let objects = objects.filter(|(_, entry)| {
                produced_families(self.space.signature(), &entry.classifier)
                    .is_ok_and(|families| families.contains(&constant))
            });
            let objects: Vec<_> = objects.map(|(object, entry)| (object, self.telescope(&entry.classifier))).collect();
            for (object, Telescope { parameters, target }) in &objects {
                for ty in parameters.iter().map(|(_, domain)| domain).chain([target]) {
                    let family = head_constant(ty).ok_or(NotFirstOrder::Constant(*object))?;
                    if !wanted.contains(&family) && !self.tables.singletons.contains_key(&family) {
                        wanted.push(family);
                    }
                }
            }
            families.push(Family { constant, objects });
        }
        Ok(families)
    }

    fn declare_singletons(&mut self, families: &[Family], span: Span) -> Result<()> {
        let first = self.space.signature().next_constant().0;
        let mut constructors = (first + families.len() as u32..).map(Constant);
        for (datatype, family) in (first..).map(Constant).zip(families) {
            let constructors = family.objects.iter().map(|(object, _)| *object).zip(constructors.by_ref()).collect();
            let singleton = Singleton { datatype, constructors, equality: self.tables.fresh_variable() };
            self.tables.singletons.insert(family.constant, Rc::new(singleton));
            self.space.facts_mut(datatype).singleton = true;
        }
        let datatypes = families.iter().map(|family| self.singleton_datatype(family)).collect();
        self.declare(Item::Datatypes(datatypes), span)?;
        let functions = families.iter().map(|family| self.equality_function(family, span)).collect();
        self.declare(Item::Functions(functions), span)
    }

    /// No rollback takes this back: the datatype serves the whole program.
    fn declare(&mut self, item: Item, span: Span) -> Result<()> {
        let declared = self.space.checker_mut().declare(item);
        declared.map(drop).map_err(|error| self.certain_error(span, KernelError::Refused(error)))
    }

    /// The singleton of a family in weak head normal form, which has been derived.
    fn singleton_of(&self, family: &Term) -> &Singleton {
        &self.tables.singletons[&head_constant(family).expect("a first-order family starts with a constant")]
    }

    fn kept(&self, family: &Term, index: Term) -> Term {
        applied(self.singleton_of(family).datatype, family.spine().1.iter().cloned().chain([index]))
    }

    fn singleton_datatype(&self, family: &Family) -> Datatype {
        let Telescope { parameters: indices, .. } = self.telescope(&self.space.declared_classifier(family.constant));
        let kind = Term::bind(Binder::Pi, "_", applied(family.constant, variables(indices.len())), proper_kind());
        let kind = indices.into_iter().rfold(kind, |kind, (name, domain)| Term::bind(Binder::Pi, name, domain, kind));
        let constructors = family.objects.iter().map(|(object, Telescope { parameters, target })| {
            let result = self.kept(target, applied(*object, variables(parameters.len())));
            let ty = parameters.iter().rfold(result, |rest, (name, domain)| {
                let singleton = self.kept(&domain.shift(1), Term::bound(0));
                Term::bind(Binder::Forall, name.clone(), domain.clone(), Term::arrow(singleton, rest))
            });
            Constructor { name: self.space.constant_name(*object).into(), ty }
        });
        Datatype {
            name: format!("Kept_{}", self.space.constant_name(family.constant)).into(),
            kind,
            constructors: constructors.collect(),
        }
    }

    /// New variables for the binders of a telescope.
    fn open_telescope(&mut self, parameters: &[(Name, Term)], span: Span) -> Vec<Quantifier> {
        let mut opened: Vec<Quantifier> = Vec::new();
        for (name, domain) in parameters {
            let classifier = domain.instantiate_many(&opened.iter().map(Quantifier::term).collect::<Vec<_>>());
            let atom = self.space.fresh_rigid(name.clone(), classifier.clone(), span);
            opened.push(Quantifier { atom, name: name.clone(), classifier });
        }
        opened
    }

    fn equality_function(&mut self, family: &Family, span: Span) -> Binding {
        let Telescope { parameters: mut binders, .. } =
            self.telescope(&self.space.declared_classifier(family.constant));
        let open_family = applied(family.constant, variables(binders.len()));
        binders.extend([("X".into(), open_family.clone()), ("Y".into(), open_family.shift(1))]);
        let quantifiers = self.open_telescope(&binders, span);
        let (left, right) = (&quantifiers[binders.len() - 2], &quantifiers[binders.len() - 1]);
        let ty = &left.classifier;
        let equation = applied(EQ, [ty.clone(), left.term(), right.term()]);
        let refl = Expr::Construct(REFL, vec![Part::Static(ty.clone()), Part::Static(left.term())]);
        let same = Expr::Construct(SOME, vec![Part::Static(equation.clone()), Part::Value(refl)]);
        let different = Expr::Construct(NONE, vec![Part::Static(equation.clone())]);
        let mut arms: Vec<Arm> = family
            .objects
            .iter()
            .map(|(object, telescope)| self.equality_arm(*object, telescope, &same, span))
            .collect();
        arms.push(plain_arm(vec![Pattern::Wildcard; 2], different));

        let (first, second, result) =
            (self.tables.fresh_variable(), self.tables.fresh_variable(), applied(OPTION, [equation]));
        let (first_type, second_type) = (self.kept(ty, left.term()), self.kept(ty, right.term()));
        let operands = [first, second].map(Expr::Variable);
        let case = match family.constant {
            NAT => call(
                instantiate(Expr::Primitive(Primitive::NatEqual), [left.term(), right.term()]),
                operands.map(|operand| Expr::Convert(NAT_TYPE, operand.into())),
            ),
            _ => Expr::Case { scrutinees: operands.into(), ty: result.clone(), arms },
        };
        Binding {
            variable: self.singleton_of(ty).equality,
            name: format!("equal_{}", self.space.constant_name(family.constant)).into(),
            ty: quantify(
                Binder::Forall,
                &quantifiers,
                Term::arrow(first_type.clone(), Term::arrow(second_type.clone(), result)),
            ),
            value: Quantifier::generalize(&quantifiers, lambda(first, first_type, lambda(second, second_type, case))),
        }
    }

    /// Both sides are the same constant, and its arguments are equal one by one.
    fn equality_arm(&mut self, object: Constant, telescope: &Telescope, same: &Expr, span: Span) -> Arm {
        let constructor = self.singleton_of(&telescope.target).constructors[&object];
        let [left, right] = [(); 2].map(|()| {
            let arguments = self.open_telescope(&telescope.parameters, span);
            arguments.into_iter().map(|argument| (argument, self.tables.fresh_variable())).collect::<Vec<_>>()
        });
        let patterns = [&left, &right].map(|side| {
            let parts = side
                .iter()
                .flat_map(|(argument, singleton)| [Part::Static(argument.atom), Part::Value(bind(*singleton))]);
            Pattern::Construct(constructor, parts.collect())
        });
        let guards = left.iter().zip(&right).map(|((first, first_value), (second, second_value))| {
            let indices = first.classifier.spine().1.iter().cloned().chain([first.term(), second.term()]);
            let equality = instantiate(Expr::Variable(self.singleton_of(&first.classifier).equality), indices);
            let [evidence, family, index] = [(); 3].map(|()| Part::Static(self.space.reserve_atom()));
            let found =
                Pattern::Construct(SOME, vec![evidence, Part::Value(Pattern::Construct(REFL, vec![family, index]))]);
            (call(equality, [*first_value, *second_value].map(Expr::Variable)), found)
        });
        Arm { guards: guards.collect(), ..plain_arm(patterns.into(), same.clone()) }
    }
}
