//! A warning for a free variable that looks like a slip for another, as `Dmo` does beside `Dom`.
//!
//! The slip is a new variable, so the rule says less than it should, and nothing else notices.

use lfml_kernel::term::Atom;
use lfml_syntax::{Diagnostic, lf};

use super::declaration::Written;
use crate::workspace::Workspace;

/// Every pair of variables is compared, so a declaration with more than this is left alone.
const MOST_VARIABLES: usize = 100;

/// Whether `slip` is `meant` with one mistake in its letters. People tell variables apart by digits, primes, and first
/// or last letters, as in `E1`, `E'`, `Dof` and `Eof`, so such a difference is no slip.
fn is_slip(slip: &[u8], meant: &[u8]) -> bool {
    if slip[0] != meant[0] || slip.len().abs_diff(meant.len()) > 1 {
        return false;
    }
    let same_start = slip.iter().zip(meant).take_while(|(one, other)| one == other).count();
    let (slip_rest, meant_rest) = (&slip[same_start..], &meant[same_start..]);
    let same_end = slip_rest.iter().rev().zip(meant_rest.iter().rev()).take_while(|(one, other)| one == other).count();
    let (wrong, right) = (&slip_rest[..slip_rest.len() - same_end], &meant_rest[..meant_rest.len() - same_end]);
    let word = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_lowercase()).count();
    let before = meant[..same_start].iter().rev().take_while(|byte| byte.is_ascii_lowercase()).count();
    // How many small letters in a row the mistake stands among.
    let around = before + right.len() + word(&meant_rest[right.len()..]);
    if !wrong.iter().chain(right).all(u8::is_ascii_lowercase) {
        return false;
    }
    let is_inside = word(&meant_rest[right.len()..]) > 0;
    match (wrong, right) {
        ([a, b], [c, d]) => (a, b) == (d, c),
        ([extra], []) => around >= 2 && (meant[same_start - 1] == *extra || is_inside),
        ([], [_]) => around >= 3 && is_inside,
        ([_], [_]) => around >= 4 && is_inside && before > 0,
        _ => false,
    }
}

/// How often the name stands in the text.
fn occurrences<'t>(name: &str, texts: impl Iterator<Item = &'t lf::Term>) -> usize {
    let (mut waiting, mut count) = (Vec::from_iter(texts), 0);
    while let Some(text) = waiting.pop() {
        count += usize::from(matches!(&text.form, lf::Form::Name(found) if &**found == name));
        waiting.extend(text.parts());
    }
    count
}

impl Workspace {
    /// `variables` are the free ones of a declaration that has been reconstructed.
    pub(super) fn slips(&self, written: &Written, variables: impl Iterator<Item = Atom>) -> Vec<Diagnostic> {
        let mut variables: Vec<_> = variables.map(|atom| self.info(atom)).filter(|it| it.name.len() >= 3).collect();
        if variables.len() > MOST_VARIABLES {
            return Vec::new();
        }
        variables.sort_unstable_by_key(|variable| variable.span);
        let count = |name: &str| occurrences(name, written.classifier.into_iter().chain(written.body));
        let warning = |slip: &&crate::AtomInfo| {
            let meant = variables.iter().find(|meant| {
                is_slip(slip.name.as_bytes(), meant.name.as_bytes())
                    && self.are_equal(&slip.classifier, &meant.classifier)
                    && count(&slip.name) == 1
                    && (meant.span < slip.span
                        || count(&meant.name) > 1
                        || !is_slip(meant.name.as_bytes(), slip.name.as_bytes()))
            })?;
            let warning = Diagnostic::warning(slip.span, format!("`{}` occurs only once in this rule", slip.name))
                .label("so it may be anything at all")
                .secondary(meant.span, format!("`{}` is another variable", meant.name));
            Some(warning.help(format!("did you mean `{}`? If any value will do, write `_`", meant.name)))
        };
        variables.iter().filter_map(warning).collect()
    }
}
