//! Walks over core expressions.

use lfml_kernel::program::{Expr, Part};
use lfml_kernel::term::Term;

/// Visits an expression and all that are inside it.
pub fn for_each_expression<'a>(root: &'a Expr, mut visit: impl FnMut(&'a Expr)) {
    let mut pending = vec![root];
    while let Some(expr) = pending.pop() {
        visit(expr);
        match expr {
            Expr::Variable(_) | Expr::Literal(_) | Expr::Primitive(_) | Expr::Inspect(_) => {}
            Expr::Lemma(inner) | Expr::Convert(_, inner) => pending.push(inner),
            Expr::Cite(citation) => pending.extend([&citation.lemma].into_iter().chain(citation.argument.as_value())),
            Expr::At(_, inner) | Expr::IndexApply(inner, _) | Expr::Instantiate(inner, _) => pending.push(inner),
            Expr::Lambda { body, .. } | Expr::IndexLambda { body, .. } => pending.push(body),
            Expr::Generalize { body, .. } | Expr::Try { body, .. } => pending.push(body),
            Expr::Apply(function, argument) => pending.extend([&**function, argument]),
            Expr::Tuple { parts, .. } | Expr::Construct(_, parts) => {
                pending.extend(parts.iter().filter_map(Part::as_value));
            }
            Expr::Let(binding, body) => pending.extend([&binding.value, body]),
            Expr::LetFunctions(group, body) => pending.extend(group.iter().map(|one| &one.value).chain([&**body])),
            Expr::Case { scrutinees, .. } => pending.extend(scrutinees),
            Expr::Raise { exception, .. } => pending.push(exception),
        }
        if let Expr::Case { arms, .. } | Expr::Try { arms, .. } = expr {
            pending.extend(arms.iter().flat_map(|arm| arm.guards.iter().map(|(guard, _)| guard).chain([&arm.body])));
        }
    }
}

/// Adds the terms that an expression holds itself, and not through another expression.
pub fn own_terms<'a>(expr: &'a Expr, terms: &mut Vec<&'a Term>) {
    match expr {
        Expr::Lambda { domain: term, .. } | Expr::IndexApply(_, term) | Expr::Instantiate(_, term) => terms.push(term),
        Expr::IndexLambda { classifier, .. } | Expr::Generalize { classifier, .. } => terms.push(classifier),
        Expr::Tuple { ty, .. } | Expr::Case { ty, .. } | Expr::Raise { ty, .. } => terms.push(ty),
        Expr::Inspect(object) => terms.push(object),
        Expr::Cite(citation) if let Part::Static(index) = &citation.argument => terms.push(index),
        Expr::Let(binding, _) => terms.push(&binding.ty),
        Expr::LetFunctions(group, _) => terms.extend(group.iter().map(|binding| &binding.ty)),
        _ => {}
    }
    if let Expr::Tuple { parts, .. } | Expr::Construct(_, parts) = expr {
        terms.extend(parts.iter().filter_map(|part| if let Part::Static(term) = part { Some(term) } else { None }));
    }
}
