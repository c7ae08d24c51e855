//! Errors about indices that are needed at run time.

use lfml_kernel::builtin::NAT;
use lfml_kernel::term::{Atom, Constant, Term};
use lfml_syntax::{Diagnostic, Span};

use super::Situation;

pub enum KeptError {
    NotFirstOrder(NotFirstOrder),
    /// `index` is needed at run time, and mentions this variable.
    Erased {
        index: Term,
        variable: Atom,
        can_be_kept: bool,
    },
    NotBuiltFromConstants(Term),
}

/// Why the indices of a family cannot be kept.
pub enum NotFirstOrder {
    Unknown,
    Undeclared(Term),
    /// The type of this constant holds a function or a product.
    Constant(Constant),
}

impl KeptError {
    pub(super) fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
        let space = &*situation.space;
        let needs = |index: &Term| format!("this needs `{}` at run time", space.show_lf(index));
        match self {
            KeptError::NotFirstOrder(reason) => {
                let error = Diagnostic::error(span, "only an index of a first-order family can be kept").help(ERASE);
                match reason {
                    NotFirstOrder::Unknown => error.label("its type is not known here; write it after a colon"),
                    NotFirstOrder::Undeclared(family) => {
                        error.label(format!("`{}` is not a declared family", space.show_lf(family)))
                    }
                    NotFirstOrder::Constant(constant) => {
                        let name = space.constant_name(*constant);
                        let error = error.label(format!("the type of `{name}` holds a function or a product"));
                        space
                            .facts(*constant)
                            .span
                            .into_iter()
                            .fold(error, |error, at| error.secondary(at, "declared here"))
                    }
                }
            }
            KeptError::Erased { index, variable, can_be_kept } => {
                let message = format!("`{}` is erased, so it cannot be kept here", space.info(*variable).name);
                let error = Diagnostic::error(span, message).label(needs(index));
                let error = situation.explain_erased(error, *variable, *can_be_kept);
                match space.whnf(&space.info(*variable).classifier).as_constant() {
                    Some(NAT) => {
                        error.help(format!("a variable of type `Nat [{}]` would do too", space.info(*variable).name))
                    }
                    _ => error,
                }
            }
            KeptError::NotBuiltFromConstants(index) => {
                Diagnostic::error(span, "a kept index must be built from constants and kept indices")
                    .label(needs(index))
            }
        }
    }
}

const ERASE: &str = "leave the index erased, and pass a value of a datatype that is indexed by it";

impl Situation<'_> {
    pub(super) fn explain_erased(&self, error: Diagnostic, variable: Atom, can_be_kept: bool) -> Diagnostic {
        let info = self.space.info(variable);
        let (name, classifier) = (&info.name, self.space.show_lf(&info.classifier));
        let binder = self.locals.indices.get(name).map_or(info.span, |(_, span)| *span);
        let error = match error.span == Some(binder) {
            true => error,
            false => error.secondary(binder, format!("`{name}` is bound here, and is erased")),
        };
        if !can_be_kept {
            return error.note(format!("`{classifier}` is no first-order family, so `!` cannot keep it")).help(ERASE);
        }
        error.help(format!(
            "to keep it, write its binder with `!` in the type that declares it: `{{!{name} : {classifier}}}` or `![{classifier}]`"
        ))
    }
}
