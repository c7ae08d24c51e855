//! The names of what the kernel builds in.

use lfml_kernel::Scope;
use lfml_kernel::builtin::{
    self, AFTER_S, AFTER_Z, EQ, FALSE, KEY, LEMMA, NAT, PLUS_S, PLUS_Z, SHAPE, SLOTS, STREAM, TIMES_S, TIMES_Z, TRUE,
};
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::Expr;
use lfml_kernel::signature::Role;
use lfml_kernel::term::{Binder, Constant, Form, Term};
use lfml_recon::{Workspace, proper_kind};

use crate::scope::{Interface, TypeName, ValueName};

fn leading_foralls(ty: &Term) -> usize {
    std::iter::successors(Some(ty), |ty| Some(ty.as_bind(Binder::Forall)?.1)).count() - 1
}

fn primitive_name(primitive: Primitive) -> Option<ValueName> {
    let ty = primitive.ty();
    Some(ValueName::new(Expr::Primitive(primitive), ty.clone(), leading_foralls(&ty), None))
}

/// The module `Primitive`, which only the standard library can name.
pub fn primitives(space: &Workspace) -> Interface {
    let mut module = Interface::default();
    module.names.values.extend(Primitive::ALL.map(|primitive| (primitive.name().into(), primitive_name(primitive))));
    let types = [("Key", KEY), ("Slots", SLOTS), ("Stream", STREAM)];
    module.names.types.extend(types.map(|(name, ty)| (name.into(), Some(TypeName::of(ty, space)))));
    module
}

fn iteration() -> TypeName {
    let step = Term::bind(Binder::Pi, "_", proper_kind(), proper_kind());
    let parameters = [("N", Term::constant(NAT)), ("'f", step), ("'a", proper_kind())];
    let bind = |binder, body| {
        parameters.iter().rfold(body, |body, (name, domain)| Term::bind(binder, *name, domain.clone(), body))
    };
    let body = Term::new(Form::Iter { count: Term::bound(2), step: Term::bound(1), base: Term::bound(0) });
    TypeName { term: bind(Binder::Lambda, body), kind: bind(Binder::Pi, proper_kind()), implicit: 0, span: None }
}

pub fn builtin_interface(space: &mut Workspace) -> Interface {
    let mut module = Interface::default();
    let rules = [(PLUS_Z, 1), (PLUS_S, 3), (TIMES_Z, 1), (TIMES_S, 4), (AFTER_Z, 1), (AFTER_S, 4)];
    for (constant, implicit) in rules.into_iter().chain([(EQ, 1), (KEY, 1), (SHAPE, 1)]) {
        space.facts_mut(constant).implicit = implicit;
    }
    space.facts_mut(SHAPE).singleton = true;
    let has_name = |constant: &Constant| ![TRUE, FALSE, LEMMA, SHAPE, KEY, SLOTS, STREAM].contains(constant);
    for constant in (0..builtin::COUNT).map(Constant).filter(has_name) {
        let Some(entry) = space.signature().get(constant).cloned() else { continue };
        match entry.role {
            Role::Family | Role::Object => module.lf.bind(entry.name, constant),
            Role::Constructor { .. } | Role::Exception => {
                space.facts_mut(constant).implicit = leading_foralls(&entry.classifier) as u32;
                module.names.constructors.insert(entry.name, Some(constant));
            }
            _ => drop(module.names.types.insert(entry.name, Some(TypeName::of(constant, space)))),
        }
    }
    let unit = TypeName { term: Term::end(), kind: proper_kind(), implicit: 0, span: None };
    module.names.types.extend([("Unit".into(), Some(unit)), ("Iter".into(), Some(iteration()))]);
    module.names.values.insert("ref".into(), primitive_name(Primitive::RefMake));
    module
}
