//! Deep, huge and random input.

use lfml_syntax::limits::NESTING;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{module, signature};

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), core.into(), close.repeat(depth)].concat()
}

#[test]
fn a_term_nested_100_000_deep_is_parsed_copied_and_dropped() {
    let (declarations, diagnostics, _) = signature(&format!("c : {}.", nested("s (", "z", ")", 100_000)));
    assert_eq!((declarations.clone().len(), diagnostics), (1, vec![]));
}

#[test]
fn every_recursive_form_outgrows_the_stack_safely() {
    let depth = 3_000;
    for text in [
        format!("val x = {}", nested("Some (", "1", ")", depth)),
        format!("val x = {}", nested("let val y = case fn _ => ", "1", " of end in 1 end", depth)),
        format!("val {} = x", nested("#[x :: ", "_", "]", depth)),
        format!("type T = {}", nested("{X : a} List (", "Int", ")", depth)),
        format!("datatype T : {} = A", nested("(Type -> ", "Type", ")", depth)),
        format!("val x = [{}]", nested("{x} * (a, [y] ", "y", ").1", depth)),
        format!("val x = {}1", "1 :: 1 + ".repeat(20_000)),
    ] {
        let (module, diagnostics, _) = module(&text);
        assert_eq!((module.clone().declarations.len(), diagnostics), (1, vec![]));
    }
}

#[test]
fn an_error_deep_inside_is_found_without_backtracking() {
    for (start, open) in [
        ("val x = ", "(fn x => a + "),
        ("val x = ", "(raise f "),
        ("val x = ", "R {g "),
        ("val x = ", "- let val A (y : T) = if a then b else c :: "),
        ("val ", "A (x as R {x = y :: "),
        ("type T = ", "({X : a} A * forall 'a. B -> "),
        ("datatype T : ", "({X : a} Type -> "),
        ("val x = [", "{x} * a ([y] b -> "),
        ("lf { c : ", "([x] a : {y} b -> "),
    ] {
        assert!(!module(&format!("{start}{}", open.repeat(200))).1.is_empty());
    }
    assert_eq!(signature(&format!("c : {}", "([x] a -> {y} b ".repeat(200))).1.len(), 1);
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let deep = signature(&format!("c : {}.", nested("(", "z", ")", NESTING + 1))).1;
    let long = module(&format!("val x = 0{}", "+1".repeat(NESTING + 1))).1;
    for diagnostics in [deep, long] {
        assert_eq!(diagnostics.len(), 1);
        assert_eq!(diagnostics[0].message, "this declaration nests more than 500000 levels deep");
    }
}

const PIECES: &[&str] = &[
    "fun", "val", "let", "in", "end", "case", "of", "try", "handle", "fn", "if", "lf", "lf {", "datatype", "type",
    "record", "import", "private", "and", "with", "match", "rec", "f", "X", "'a", "'", "1", "_", "é", "?", "(", ")",
    "[", "]", "#[", "{", "}", "{X :", "|", "=", "=>", "->", "<-", ":", ".", ".1", ",", ";", "*", "-", "!", "@", "\"",
    "#\"", "\\", "\\^", "(*", "*)", "%", "%{", "}%", "%.", "%name", "%infix", "%mode", "%define", "%sig", "%trustme",
    "\n", "\n", "\u{4}", "lemma", "#\"a\"", "0x",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 2_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_error_in_random_text_has_a_place(pieces in prop::collection::vec((prop::sample::select(PIECES), any::<bool>()), 0..14)) {
        let text: String = pieces.iter().flat_map(|&(piece, spaced)| [piece, if spaced { " " } else { "" }]).collect();
        for diagnostic in [module(&text).1, signature(&text).1].concat() {
            prop_assert!(diagnostic.span.is_some_and(|span| text.get(span.range()).is_some()), "{diagnostic:?}");
        }
    }
}
