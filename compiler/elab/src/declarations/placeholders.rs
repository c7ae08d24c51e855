//! Code that can be written only when the declaration's types are known. Until then a variable stands for it.

use lfml_kernel::Refinement;
use lfml_kernel::builtin::INT;
use lfml_kernel::program::{Expr, Variable};
use lfml_kernel::term::Term;
use lfml_syntax::Span;

use crate::elaborator::Elaborator;
use crate::expressions::Comparison;
use crate::scope::Locals;

pub struct Placeholder {
    pub(super) variable: Variable,
    pub(super) code: Code,
}

pub(super) enum Code {
    Ready(Expr),
    Comparison(Comparison),
    Singleton { ty: Term, locals: Box<Locals>, refinement: Refinement, span: Span },
}

impl Placeholder {
    pub fn ready(variable: Variable, code: Expr) -> Placeholder {
        Placeholder { variable, code: Code::Ready(code) }
    }

    pub fn comparison(variable: Variable, comparison: Comparison) -> Placeholder {
        Placeholder { variable, code: Code::Comparison(comparison) }
    }

    pub fn singleton(variable: Variable, ty: Term, locals: Locals, refinement: Refinement, span: Span) -> Placeholder {
        Placeholder { variable, code: Code::Singleton { ty, locals: locals.into(), refinement, span } }
    }

    /// The type on which the code depends.
    pub fn subject(&self) -> Option<Term> {
        match &self.code {
            Code::Ready(_) => None,
            Code::Comparison(Comparison { ty, .. }) | Code::Singleton { ty, .. } => Some(ty.clone()),
        }
    }
}

impl Elaborator<'_> {
    /// A comparison of operands whose type is still unknown is one of integers.
    pub fn default_comparisons(&mut self, first: usize) {
        for position in first..self.draft.placeholders.len() {
            if let Code::Comparison(Comparison { ty, span, .. }) = &self.draft.placeholders[position].code
                && self.is_unknown(ty)
            {
                let (ty, span) = (ty.clone(), *span);
                self.unifies(&ty, &Term::constant(INT), span);
            }
        }
    }

    pub(super) fn resolve_placeholders(&mut self) {
        for Placeholder { variable, code } in std::mem::take(&mut self.draft.placeholders) {
            let code = match code {
                Code::Ready(code) => Ok(code),
                Code::Comparison(comparison) => self.comparison_function(&comparison),
                Code::Singleton { ty, .. } if !self.draft.holes.is_empty() => Ok(crate::syntax::abandoned(&ty)),
                Code::Singleton { ty, locals, refinement, span } => self.scoped(|this| {
                    this.locals = *locals;
                    this.space.set_refinement(refinement);
                    this.restore_names();
                    this.singleton_now(&ty, span)
                }),
            };
            self.draft.placeholders.extend(code.map(|code| Placeholder::ready(variable, code)));
        }
    }
}
