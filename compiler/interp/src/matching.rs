//! Matching a value against a pattern.

use lfml_kernel::limits::deep;
use lfml_kernel::program::{Literal, Part, Pattern};
use lfml_kernel::term::Atom;

use crate::index::Index;
use crate::value::{Env, Value};

/// Adds the pattern's variables and atoms to `env`, which is of no further use if the match fails.
pub fn matches<'p>(pattern: &Pattern, value: &Value<'p>, env: &mut Env<'p>) -> bool {
    match (pattern, value) {
        (Pattern::Wildcard, _) => true,
        (Pattern::Bind(variable, inner), _) => {
            env.bind(*variable, value.clone());
            deep(|| matches(inner, value, env))
        }
        (Pattern::Literal(Literal::Int(wanted)), Value::Int(found)) => wanted == found,
        (Pattern::Literal(Literal::Char(wanted)), Value::Char(found)) => wanted == found,
        (Pattern::Literal(Literal::String(wanted)), Value::String(found)) => wanted == found,
        (Pattern::Literal(Literal::Nat(wanted)), Value::Nat(found)) => wanted == found,
        (Pattern::Tuple(patterns), Value::Tuple(parts)) => all_match(patterns, &parts.0, env),
        (Pattern::Tuple(patterns) | Pattern::Construct(_, patterns), Value::Deferred(_) | Value::Erased) => {
            all_match(patterns, &Vec::from_iter((0..patterns.len()).map(|position| value.part(position))), env)
        }
        (Pattern::Construct(_, patterns), Value::Nat(number)) if patterns.is_empty() => *number == 0,
        (Pattern::Construct(_, patterns), Value::Nat(number @ 1..)) => {
            all_match(patterns, &[Value::Index(Index::numeral(number - 1)), Value::Nat(number - 1)], env)
        }
        (Pattern::Construct(wanted, patterns), Value::Constructed(found, parts)) => {
            wanted == found && all_match(patterns, &parts.0, env)
        }
        _ => false,
    }
}

fn all_match<'p>(patterns: &[Part<Atom, Pattern>], parts: &[Value<'p>], env: &mut Env<'p>) -> bool {
    deep(|| {
        patterns.iter().zip(parts).all(|pair| match pair {
            (Part::Static(atom), part) => {
                env.bind_atom(*atom, Index::of(part.clone()));
                true
            }
            (Part::Value(pattern), part) => matches(pattern, part, env),
        })
    })
}
