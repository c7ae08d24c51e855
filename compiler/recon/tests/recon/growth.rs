//! Work grows with the text, and not with its unfolding. Work is counted in nodes built, so these tests are not timed.

use lfml_kernel::term::nodes_built;

use crate::support::twelf;

const RULES: &str = "pair : nat -> nat -> nat. pz : p z. ps : p N -> p (s N). q : p N -> type.";

#[track_caller]
fn assert_linear(source: impl Fn(usize) -> String) {
    let [small, large] = [500, 2000].map(|size| {
        let (fixture, before) = (twelf(RULES), nodes_built());
        fixture.file(&source(size)).accepted();
        nodes_built() - before
    });
    assert!(large < 5 * small, "{small} nodes, and {large} for four times the size");
}

fn nested(function: &str, base: &str, depth: usize) -> String {
    format!("{}{base}{}", format!("{function} (").repeat(depth), ")".repeat(depth))
}

fn chain(first: &str, link: &str, length: usize) -> String {
    let links = (1..=length).map(|at| link.replace('#', &at.to_string()).replace('@', &(at - 1).to_string()));
    std::iter::once(first.to_owned()).chain(links).collect::<Vec<_>>().join("\n")
}

#[test]
fn deep_derivations() {
    assert_linear(|depth| format!("c : p ({}) = {}.", nested("s", "z", depth), nested("ps", "pz", depth)));
    assert_linear(|depth| format!("c : q ({}).", nested("ps", "D", depth)));
}

#[test]
fn long_telescopes() {
    assert_linear(|length| format!("c : {{y:nat}} {} p y.", "{x:nat} p x -> ".repeat(length)));
    assert_linear(|length| chain("c :", "p X# ->", length) + " nat.");
}

#[test]
fn definitions_that_double() {
    assert_linear(|length| {
        let links = "d# = [x] pair (d@ x) (d@ x). e# = [x] pair (e@ x) (e@ x).";
        format!("{} c : eq (d{length} X) (e{length} _) = refl.", chain("d0 = s. e0 = [x] s x.", links, length))
    });
}

#[test]
fn abbreviations_that_double_and_drop() {
    assert_linear(|length| {
        let links = "%abbrev d# = [x] [y] pair (d@ x y) (d@ x y).";
        format!("{} c : p (d{length} X Y).", chain("%abbrev d0 = [x] [y:nat] s x.", links, length))
    });
}

#[test]
fn a_deep_term_does_not_overflow_the_stack_and_its_error_is_short() {
    let source = format!("c : eq ({}) ({}) = refl.", nested("s", "z", 20_000), nested("s", "X", 20_000));
    let fixture = twelf(&source);
    assert!(fixture.diagnostics[0].notes.iter().all(|note| note.text.len() < 4000));
    fixture.rejected("type mismatch");
}
