//! The audit of a claim. It reads the specification alone, so no checker can change it.

use lfml_kernel::signature::Role;
use lfml_kernel::term::{Binder, Term};
use lfml_kernel::{Signature, builtin};

use super::section;
use super::surface::Surface;
use crate::Claim;
use crate::names::Names;

/// An ML type without abbreviations, or as it is if that takes too much work.
pub fn unfolded(signature: &Signature, ty: &Term) -> String {
    let mut surface = Surface::new(signature, Names::for_reading(signature));
    let ty = surface.unfold(ty).unwrap_or_else(|_| ty.clone());
    surface.ml(&ty)
}

impl Claim<'_> {
    /// Its definition, in one line.
    pub fn statement(&self) -> String {
        let body = Term::apply(Term::constant(self.constant), [Term::bound(0)]);
        let function = Term::bind(Binder::IndexFunction, "B", Term::constant(builtin::LF_BYTES), body);
        let text = unfolded(self.signature, &function);
        let (binder, body) = text.split_once("} ").unwrap_or_default();
        format!("type Claim {binder}}} = {body}")
    }

    /// The statement, and every LF constant that it depends on.
    pub fn audit(&self) -> String {
        let names = Names::for_reading_some(self.signature, |constant| self.dependencies.contains(&constant));
        let mut surface = Surface::new(self.signature, names);
        let (mut built_in, mut declared) = (Vec::new(), Vec::new());
        for (constant, entry) in self.dependencies().filter_map(|one| Some((one, self.signature.get(one)?))) {
            if matches!(entry.role, Role::Family | Role::Object) {
                let list = if constant.0 < builtin::COUNT { &mut built_in } else { &mut declared };
                list.push(surface.lf_declaration(constant, entry));
            }
        }
        let built_in = section("Built-in LF constants that it depends on", built_in);
        format!("{}\n{built_in}{}", self.statement(), section("LF constants of the specification", declared))
    }
}
