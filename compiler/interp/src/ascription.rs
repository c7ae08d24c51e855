//! Which arguments of a constant must be written with their types, for its implicit arguments to be reconstructed.
//!
//! In `of_app : of F (arrow A B) -> of X A -> of (app F X) B`, the conclusion does not determine `A`. So the first
//! premise, which does, is written `(D : of F (arrow A B))`.

use lfml_kernel::Signature;
use lfml_kernel::term::{Binder, Form, Term};
use rustc_hash::FxHashMap;

/// `(object : family)`. A certificate has no pairs, so a pair stands for this.
pub fn ascribe(object: Term, family: Term) -> Term {
    Term::pair(object, family)
}

pub fn as_ascription(term: &Term) -> Option<(&Term, &Term)> {
    if let Form::Pair(object, family) = term.form() { Some((object, family)) } else { None }
}

pub fn without_ascriptions(term: &Term) -> Term {
    fn strip(term: &Term, done: &mut FxHashMap<usize, Term>) -> Term {
        let object = as_ascription(term).map_or(term, |(object, _)| object);
        if let Some(known) = done.get(&object.id()) {
            return known.clone();
        }
        let result = object.descend(|| object.map_children(|child, _| strip(child, done)));
        done.extend(object.is_large().then(|| (object.id(), result.clone())));
        result
    }
    strip(term, &mut FxHashMap::default())
}

/// The positions of those arguments, counting the implicit ones.
pub fn ascribed_arguments(signature: &Signature, classifier: &Term, implicit: usize) -> Vec<usize> {
    let (mut domains, mut conclusion) = (Vec::new(), classifier);
    while let Some((domain, range)) = conclusion.as_bind(Binder::Pi) {
        domains.push(domain);
        conclusion = range;
    }
    // Under `depth` binders, the argument at `position` is this de Bruijn index.
    let index = |depth: usize, position: usize| (depth - position - 1) as u32;
    let mut unknown: Vec<usize> = (0..implicit.min(domains.len())).collect();
    unknown.retain(|position| !determines(signature, conclusion, index(domains.len(), *position), 0));
    let mut ascribed = Vec::new();
    for (depth, domain) in domains.into_iter().enumerate().skip(implicit) {
        if unknown.iter().any(|position| domain.mentions_bound(index(depth, *position))) {
            ascribed.push(depth);
            unknown.retain(|position| !determines(signature, domain, index(depth, *position), 0));
        }
    }
    ascribed
}

/// Whether `variable` occurs under nothing but constants without definitions and `locals` binders of the term's own,
/// applied to distinct variables of those binders. Matching the term then finds its value.
fn determines(signature: &Signature, term: &Term, variable: u32, locals: u32) -> bool {
    term.descend(|| {
        if let Form::Bind { domain, body, .. } = term.form() {
            return determines(signature, domain, variable, locals)
                || determines(signature, body, variable, locals + 1);
        }
        let (head, arguments) = term.spine();
        let is_rigid = match head.form() {
            Form::Bound(index) if *index == variable + locals => {
                let is_local = |argument: &Term| matches!(argument.form(), Form::Bound(index) if *index < locals);
                return arguments
                    .iter()
                    .enumerate()
                    .all(|(at, each)| is_local(each) && !arguments[..at].contains(each));
            }
            Form::Bound(index) => *index < locals,
            Form::Constant(constant) => signature.get(*constant).is_some_and(|entry| entry.definition.is_none()),
            _ => false,
        };
        is_rigid && arguments.iter().any(|argument| determines(signature, argument, variable, locals))
    })
}
