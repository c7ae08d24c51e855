//! Limits on source text, and the guards that let deep trees be copied and dropped on any stack.

use crate::token::{Token, TokenKind};
use crate::{Diagnostic, lf, ml};

/// The most bytes that a source file may have. Whoever reads files enforces it.
pub const FILE_SIZE: u64 = 256 << 20;

/// The most levels that a declaration may nest. Each bracket, operator, binder or keyword counts as a level for all
/// that stands between the same brackets, since a long chain is a deep tree.
pub const NESTING: usize = 500_000;

/// Refuses a declaration that nests too deeply, before any recursion over it.
pub(crate) fn check_nesting(tokens: &[Token]) -> Result<(), Box<Diagnostic>> {
    use TokenKind::*;
    if tokens.len() <= NESTING {
        return Ok(());
    }
    // For each open bracket: the levels around it, and the deepest of the closed brackets beside it.
    let mut enclosing = Vec::new();
    let (mut levels, mut deepest_inside) = (0, 0);
    for token in tokens {
        match token.kind {
            Lower | Upper | Identifier | Integer | Character | String | TypeVariable | Underscore => {}
            kind if kind.closer().is_some() => {
                enclosing.push((levels + 1, deepest_inside));
                (levels, deepest_inside) = (levels + 1, 0);
            }
            kind if kind.is_closer() => {
                if let Some((around, deepest)) = enclosing.pop() {
                    (levels, deepest_inside) = (around, deepest.max(levels - around + deepest_inside));
                }
            }
            _ => levels += 1,
        }
        if levels + deepest_inside > NESTING {
            let error =
                Diagnostic::error(token.span, format!("this declaration nests more than {NESTING} levels deep"));
            return Err(Box::new(error.label("the limit is passed here").help("give names to some of its parts")));
        }
    }
    Ok(())
}

fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 4 << 20, work)
}

macro_rules! guard_recursion {
    ($($node:ty => $leaf:expr),* $(,)?) => {$(
        impl Drop for $node {
            fn drop(&mut self) {
                deep(|| self.form = $leaf);
            }
        }

        impl Clone for $node {
            fn clone(&self) -> Self {
                deep(|| Self { form: self.form.clone(), span: self.span })
            }
        }
    )*};
}

guard_recursion! {
    lf::Term => lf::Form::Infer,
    ml::Kind => ml::KindForm::Type,
    ml::Type => ml::TypeForm::Infer,
    ml::Pattern => ml::PatternForm::Wildcard,
    ml::Expression => ml::ExpressionForm::Nil,
}
