//! Arms that are refuted, repeated or guarded in vain, and columns whose type depends on an earlier one.

use lfml_kernel::builtin::{FALSE, SUCC, TRUE, ZERO};
use lfml_kernel::primitive::Primitive;
use lfml_kernel::program::{Arm, Expr, Literal, Part, Pattern, Variable};
use lfml_kernel::term::Term;

use super::Rewriter;
use super::expressions::{Place, raise};
use super::forms::*;

/// It is not even well scoped, which is allowed in an arm that is refuted.
fn nonsense() -> Expr {
    apply(nat(7), Expr::Variable(Variable(u32::MAX)))
}

impl Rewriter<'_> {
    pub fn rewrite_case(&mut self, scrutinees: &mut Vec<Expr>, ty: &Term, arms: &mut Vec<Arm>) {
        let last_type = scrutinees.last().and_then(|last| self.type_of(last));
        scrutinees.iter_mut().for_each(|scrutinee| self.expression(scrutinee, None, Place::Anywhere));
        self.rewrite_arms(arms, Some(ty.clone()));
        if let (Some(last_type), false) = (last_type, arms.is_empty())
            && self.wants("dependent column")
        {
            self.switch_last_column(scrutinees, &last_type, ty, arms);
        }
        if !arms.is_empty() && self.wants("refuted column") {
            let column = self.rng.usize(..=scrutinees.len());
            scrutinees.insert(column, nat(0));
            for mut live in std::mem::take(arms) {
                let mut refuted = arm(live.patterns.clone(), nonsense());
                refuted.patterns.insert(column, self.positive());
                let zero = if self.rng.bool() { self.zero() } else { Pattern::Wildcard };
                live.patterns.insert(column, zero);
                arms.extend([refuted, live]);
            }
        }
    }

    fn zero(&mut self) -> Pattern {
        if self.rng.bool() { nullary(ZERO) } else { Pattern::Literal(Literal::Nat(0)) }
    }

    fn positive(&mut self) -> Pattern {
        let successor = Pattern::Construct(SUCC, vec![Part::Static(self.atom()), Part::Value(Pattern::Wildcard)]);
        if self.rng.bool() { successor } else { Pattern::Literal(Literal::Nat(1)) }
    }

    /// Among the arms go others that test the same part of the value at another type.
    fn switch_last_column(&mut self, scrutinees: &mut [Expr], last_type: &Term, ty: &Term, arms: &mut Vec<Arm>) {
        let column = scrutinees.len() - 1;
        let (package, other) = self.switched(take(&mut scrutinees[column]), last_type);
        scrutinees[column] = package;
        let foreign = |this: &mut Self, number, value| {
            let mut patterns = vec![Pattern::Wildcard; column];
            patterns.push(this.at_number(number, value));
            arm(patterns, raise(ty))
        };
        for mut live in std::mem::take(arms) {
            if self.rng.bool() {
                let number = self.positive();
                arms.push(foreign(self, number, other.clone()));
            }
            let zero = self.zero();
            live.patterns[column] = self.at_number(zero, live.patterns[column].clone());
            arms.push(live);
        }
        arms.push(foreign(self, Pattern::Wildcard, Pattern::Wildcard));
    }

    pub fn rewrite_arms(&mut self, arms: &mut Vec<Arm>, ty: Option<Term>) {
        let mut repeats = Vec::new();
        for mut live in std::mem::take(arms) {
            live.patterns.iter_mut().for_each(|pattern| self.pattern(pattern));
            for (guard, pattern) in &mut live.guards {
                self.expression(guard, None, Place::Anywhere);
                self.pattern(pattern);
            }
            self.expression(&mut live.body, ty.clone(), Place::Anywhere);
            if self.wants("refuted guard") {
                let noise = Expr::Literal(Literal::String(b"refuted".as_slice().into()));
                let write = apply(apply(Expr::Primitive(Primitive::Write), Expr::Literal(Literal::Int(1))), noise);
                let guards = vec![(write, Pattern::Wildcard), (nat(0), self.positive())];
                arms.push(Arm { guards, ..arm(live.patterns.clone(), nonsense()) });
            }
            if self.wants("guarded copy") && is_small(&mut live.body) {
                let mut copy = live.clone();
                copy.guards.push((self.helper("never"), nullary(if self.rng.bool() { TRUE } else { FALSE })));
                arms.push(copy);
            }
            if self.wants("repeat") && is_small(&mut live.body) {
                repeats.push(live.clone());
            }
            arms.push(live);
            if self.rng.bool() {
                arms.append(&mut repeats);
            }
        }
    }

    fn pattern(&mut self, pattern: &mut Pattern) {
        match pattern {
            Pattern::Wildcard | Pattern::Literal(_) => {}
            Pattern::Bind(_, inner) => self.pattern(inner),
            Pattern::Tuple(parts) => values(parts).for_each(|part| self.pattern(part)),
            Pattern::Construct(constructor, parts) => {
                for (position, field) in values(parts).enumerate() {
                    self.pattern(field);
                    if let Some(wrapper) = self.field_wrapper(*constructor, position) {
                        *field = self.wrapped_pattern(&wrapper, field.clone());
                    }
                }
            }
        }
        if self.wants("alias") {
            *pattern = Pattern::Bind(self.variable(), Box::new(pattern.clone()));
        }
    }
}
