//! Variables that stand for code until the declaration ends.

use std::rc::Rc;

use lfml_kernel::builtin::INT;
use lfml_kernel::program::{Expr, Location, Variable};
use lfml_kernel::term::Term;
use lfml_syntax::Span;
use rpds::List;
use rustc_hash::FxHashMap;

use super::expressions::Comparison;
use super::state::{Place, oldest_first};
use super::{Defined, Inference};
use crate::syntax::{Walk, abandoned};

/// Marks a stand-in, which unlike a variable may be neither copied nor dropped.
const STAND_IN: Location = Location(u32::MAX - 1);

#[derive(Clone, Default)]
pub(super) struct Placeholders {
    written: List<(Variable, Rc<Expr>)>,
    late: List<(Variable, LateCode)>,
}

/// Code that teaches nothing about types, and is written once they are all known.
#[derive(Clone)]
enum LateCode {
    Comparison(Comparison),
    Singleton { ty: Term, place: Rc<Place>, span: Span },
}

impl Placeholders {
    pub fn late_count(&self) -> usize {
        self.late.len()
    }

    fn late_since(&self, count: usize) -> impl Iterator<Item = &LateCode> {
        self.late.iter().take(self.late.len() - count).map(|(_, code)| code)
    }

    /// The types on which the late code after the first `count` depends.
    pub fn subjects_since(&self, count: usize) -> impl Iterator<Item = Term> {
        self.late_since(count)
            .map(|(LateCode::Comparison(Comparison { ty, .. }) | LateCode::Singleton { ty, .. })| ty.clone())
    }
}

/// Stands for the code that `placeholder` will get. The kernel's test for values says of it what it should of the code.
pub(super) fn stand_in(placeholder: Variable, is_value: bool) -> Expr {
    let variable = Expr::Variable(placeholder);
    let inside = if is_value { variable } else { Expr::Raise { ty: Term::end(), exception: variable.into() } };
    Expr::At(STAND_IN, inside.into())
}

fn placeholder_of(expr: &Expr) -> Option<Variable> {
    let Expr::At(STAND_IN, inside) = expr else { return None };
    let inside = if let Expr::Raise { exception, .. } = &**inside { exception } else { inside };
    if let Expr::Variable(placeholder) = **inside { Some(placeholder) } else { None }
}

impl Inference<'_> {
    pub(super) fn write(&mut self, placeholder: Variable, code: Expr) {
        self.draft.placeholders.written.push_front_mut((placeholder, code.into()));
    }

    /// Puts code away, and returns a stand-in that is cheap to keep in a draft.
    pub(super) fn stash(&mut self, code: Expr) -> Expr {
        if matches!(code, Expr::Variable(_)) || placeholder_of(&code).is_some() {
            return code;
        }
        let (placeholder, is_value) = (self.tables.fresh_variable(), lfml_kernel::is_value(&code));
        self.write(placeholder, code);
        stand_in(placeholder, is_value)
    }

    /// The comparison as a curried function.
    pub(super) fn comparison_later(&mut self, comparison: Comparison) -> Expr {
        self.later(LateCode::Comparison(comparison))
    }

    /// The value of a singleton type.
    pub(super) fn singleton_later(&mut self, ty: Term, span: Span) -> Expr {
        self.later(LateCode::Singleton { ty, place: self.place().into(), span })
    }

    fn later(&mut self, code: LateCode) -> Expr {
        let placeholder = self.tables.fresh_variable();
        self.draft.placeholders.late.push_front_mut((placeholder, code));
        Expr::Variable(placeholder)
    }

    /// A comparison of operands whose type is still unknown is one of integers. The first `count` are left alone.
    pub(super) fn default_comparisons(&mut self, count: usize) {
        for code in self.draft.placeholders.clone().late_since(count) {
            if let LateCode::Comparison(Comparison { ty, span, .. }) = code
                && self.space.is_unknown(ty)
            {
                self.unifies(ty, &Term::constant(INT), *span);
            }
        }
    }

    pub(super) fn write_late_code(&mut self) {
        for (placeholder, code) in oldest_first(&std::mem::take(&mut self.draft.placeholders.late)) {
            let code = match code {
                LateCode::Comparison(comparison) => self.comparison_function(&comparison),
                LateCode::Singleton { ty, .. } if !self.draft.holes.is_empty() => Ok(abandoned(&ty)),
                LateCode::Singleton { ty, place, span } => self.back_at(&place, |this| this.singleton_now(&ty, span)),
            };
            code.into_iter().for_each(|code| self.write(placeholder, code));
        }
    }

    pub(super) fn fill_placeholders(&mut self, defined: &mut [Defined]) {
        let mut written: FxHashMap<Variable, Rc<Expr>> =
            std::mem::take(&mut self.draft.placeholders.written).iter().cloned().collect();
        if written.is_empty() {
            return;
        }
        let mut fill = |expr: &mut Expr| {
            while let Some(code) = placeholder_of(expr).and_then(|placeholder| written.remove(&placeholder)) {
                *expr = Rc::unwrap_or_clone(code);
            }
            if let Expr::Variable(variable) = expr
                && let Some(code) = written.get(variable)
            {
                *expr = (**code).clone();
            }
        };
        let mut walk = Walk { expr: &mut fill, term: &mut |_| {} };
        defined.iter_mut().for_each(|defined| walk.binding(&mut defined.binding));
    }
}
