//! Groups of mutually recursive functions, with signatures and without.

use lfml_kernel::is_lemma;
use lfml_kernel::program::{Expr, Variable};
use lfml_kernel::term::Term;
use lfml_syntax::ml::Function;

use super::Defined;
use crate::errors::{LemmaError, Repetition};
use crate::infer::types::{Quantifier, Signature};
use crate::infer::{AtGeneralising, Inference, Result};
use crate::scope::ValueName;
use crate::syntax::{abandoned, instantiate};

/// What a first pass over functions without signatures has found.
pub struct Inferred {
    pub types: Vec<Term>,
    /// The placeholder that stands for each function inside the group.
    inside: Vec<Variable>,
    bodies: Vec<Expr>,
}

impl<'a> Inference<'a> {
    /// Functions without a signature are inferred first, so that the others can use them at any of their types.
    pub fn functions(&mut self, group: &'a [Function], how: AtGeneralising) -> Vec<Defined> {
        // The functions are checked all the same.
        let _ = self.require_distinct(group.iter().map(|function| &function.name), Repetition::InGroup);
        let annotation_variables = self.draft.annotation_variables.len();
        let (mut signed, mut unsigned, mut defined) = (Vec::new(), Vec::new(), Vec::new());
        self.scoped(|this| {
            for function in group {
                match function.signature.as_ref().map(|written| this.signature(written)) {
                    None => unsigned.push(function),
                    Some(Ok(signature)) => {
                        signed.push((function, this.declare_function(function, &signature), signature))
                    }
                    Some(Err(_)) => {
                        this.bind_value(&function.name, None);
                        defined.push(this.rejected(&function.name));
                    }
                }
            }
            for inferred in this.infer_functions(&unsigned, how) {
                this.bind_value(&inferred.name, inferred.meaning.clone());
                defined.push(inferred);
            }
            for (function, mut declared, signature) in signed {
                declared.binding.value = this.scoped(|this| {
                    this.locals.unsigned = None;
                    this.check_function(function, &signature)
                });
                defined.push(declared);
            }
        });
        self.close_annotation_variables(annotation_variables);
        defined.sort_by_key(|defined| defined.name.span);
        let first = |wanted| defined.iter().find(|it| is_lemma(&it.binding.value) == wanted).map(|it| it.name.span);
        if let Some((lemma, function)) = first(true).zip(first(false)).filter(|_| self.draft.failures == 0) {
            self.error(function, LemmaError::MixedGroup(lemma));
        }
        defined
    }

    /// Brings a function into scope, and returns its definition without a body.
    pub fn declare_function(&mut self, function: &Function, signature: &Signature) -> Defined {
        let declared = self.define(&function.name, signature, abandoned(&signature.ty));
        self.bind_value(&function.name, declared.meaning.clone());
        declared
    }

    /// Checks the group against unknown types, at which its functions also call each other.
    pub fn infer_bodies(&mut self, group: &[&'a Function], how: AtGeneralising) -> Inferred {
        let start = self.mark();
        let types = self.deeper(|this| group.iter().map(|function| this.fresh_type(function.span)).collect::<Vec<_>>());
        let inside: Vec<_> = group.iter().map(|_| self.tables.fresh_variable()).collect();
        let assumed = inside.iter().zip(&types).zip(group).map(|((variable, ty), function)| ValueName {
            is_being_inferred: true,
            ..ValueName::monomorphic(*variable, ty.clone(), function.name.span)
        });
        let bodies = self.check_bodies(group, assumed.collect(), &types);
        self.decide_since(&start, how);
        if !self.failed_since(&start) {
            self.require_plain_results(&types);
        }
        Inferred { types, inside, bodies }
    }

    fn infer_functions(&mut self, group: &[&'a Function], how: AtGeneralising) -> Vec<Defined> {
        if group.is_empty() {
            return Vec::new();
        }
        let start = self.mark();
        let Inferred { types, inside, bodies } = self.infer_bodies(group, how);
        if self.failed_since(&start) {
            return self.recover(group, &types, &start, how);
        }
        let Ok(binders) = self.before_generalizing(&start).and_then(|()| self.shared_quantifiers(&types)) else {
            return group.iter().map(|function| self.rejected(&function.name)).collect();
        };
        let mut defined = Vec::new();
        for (position, body) in bodies.into_iter().enumerate() {
            let quantifiers = &binders[position];
            let signature = Signature::inferred(quantifiers, self.space.zonk(&types[position]));
            let function = self.define(&group[position].name, &signature, Quantifier::generalize(quantifiers, body));
            let recursive =
                instantiate(Expr::Variable(function.binding.variable), quantifiers.iter().map(Quantifier::term));
            self.write(inside[position], recursive);
            defined.push(function);
        }
        defined
    }

    /// Checks each function against its type, one level deeper, while the group's names mean `assumed`.
    pub fn check_bodies(&mut self, group: &[&'a Function], assumed: Vec<ValueName>, types: &[Term]) -> Vec<Expr> {
        self.deeper(|this| {
            for (function, meaning) in group.iter().zip(assumed) {
                this.locals.values.insert_mut(function.name.text.clone(), Some(meaning));
            }
            let check = |(function, ty): (&&'a Function, &Term)| {
                this.locals.unsigned = Some(function.name.clone());
                this.check_function(function, &Signature::inferred(&[], ty.clone()))
            };
            group.iter().zip(types).map(check).collect()
        })
    }

    /// Every body may mention any variable of the group, so each function binds them all: its own come first.
    fn shared_quantifiers(&mut self, types: &[Term]) -> Result<Vec<Vec<Quantifier>>> {
        let shared = self.generalize(types)?;
        let own_first = |ty: &Term| {
            let own = self.generalize(std::slice::from_ref(ty))?;
            let others = shared.iter().filter(|variable| own.iter().all(|mine| mine.atom != variable.atom));
            Ok(own.iter().chain(others).cloned().collect())
        };
        if types.len() == 1 { Ok(vec![shared]) } else { types.iter().map(own_first).collect() }
    }
}
