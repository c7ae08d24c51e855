//! Steps, right and wrong, and proofs that are large in one way or another.

use std::fmt::Write;

use super::{FORMULA, PROOF, binary, verdict, verdict_under};

#[track_caller]
fn accepts(formula: &str, proof: &str) {
    let limit = [("LFML_HEAP_LIMIT", "64M")];
    assert_eq!(verdict_under(&limit, formula, proof), Ok(()));
    assert_eq!(verdict_under(&limit, formula, binary(proof)), Ok(()));
}

#[test]
fn the_sample_is_accepted_with_a_collection_at_every_allocation() {
    let read = |name| std::fs::read(crate::support::repository("examples/lrat").join(name)).unwrap();
    assert_eq!(verdict_under(&[("LFML_GC_STRESS", "1")], read("sample.cnf"), read("sample.lrat")), Ok(()));
}

#[test]
fn a_wrong_step_is_named_with_its_cause() {
    let no_rat = "the hints lead to no conflict, and for a RAT on";
    for (proof, step, cause) in [
        ("5 0 1 0", 5, "the hint 1 is not unit: neither 2 nor 1 is false".into()),
        ("5 2 0 1 9 0", 5, "the hint 9 names no clause: it was never added, or has been deleted".into()),
        ("4 d 2 0\n5 2 0 1 2 0", 5, "the hint 2 names no clause: it was never added, or has been deleted".into()),
        ("5 2 0 1 2 0\n6 0 5 3 0", 6, "the hints lead to no conflict".into()),
        ("4 d 4 0\n5 2 0 0", 5, format!("{no_rat} 2 the candidate 3 has no hints")),
        ("4 d 4 0\n5 2 0 -3 0", 5, format!("{no_rat} 2 those of the candidate 3 lead to none either")),
    ] {
        let line = proof.lines().count();
        assert_eq!(verdict(FORMULA, proof), Err(format!("step {step}, line {line} of the proof: {cause}")));
        assert_eq!(verdict(FORMULA, binary(proof)), Err(format!("step {step}: {cause}")));
    }
}

#[test]
fn repeated_literals_tautologies_and_reused_names_do_no_harm() {
    accepts(FORMULA, "5 2 2 2 2 2 2 0 1 2 0\n6 1 -1 0 0\n5 2 0 5 0\n6 0 5 3 4 0");
    accepts(FORMULA, "5 2 0 1 2 0\n1 1 0 5 3 0\n2 0 1 5 4 0");
}

#[test]
fn variables_and_names_may_be_huge() {
    let huge = "999999999999999999";
    let formula = format!("p cnf {huge} 4\n1 {huge} 0\n-1 {huge} 0\n1 -{huge} 0\n-1 -{huge} 0\n");
    accepts(&formula, &format!("{huge} {huge} 0 1 2 0\n7 0 {huge} 3 4 0"));
    accepts(FORMULA, &format!("7 -{huge} 2 0 0\n8 {huge} 0 -7 1 2 0\n9 0 8 7 3 4 0"));
}

#[test]
fn names_that_share_their_low_bits_are_kept_apart() {
    let names: Vec<u64> = (1..=5000).map(|step| step << 32).collect();
    let mut proof: String = names.iter().map(|name| format!("{name} 2 0 1 2 0\n")).collect();
    names[..4999].iter().for_each(|name| writeln!(proof, "1 d {name} 0").unwrap());
    accepts(FORMULA, &format!("{proof}9 0 {} 3 4 0", names[4999]));
    assert!(verdict(FORMULA, format!("{proof}9 0 {} 3 4 0", names[4998])).is_err());
}

/// The variable 1 is true, each implies the next, and the last is false.
fn chain(length: usize) -> String {
    let links: String = (1..length).map(|variable| format!("-{variable} {} 0\n", variable + 1)).collect();
    format!("p cnf {length} {}\n1 0\n{links}-{length} 0\n", length + 1)
}

#[test]
fn one_step_may_be_longer_than_any_buffer() {
    let numbers: String = (1..=150_001).map(|number| format!("{number} ")).collect();
    accepts(&chain(150_000), &format!("200000 {numbers}0 1 0\n200001 0 {numbers}0"));
}

/// Each new variable is defined as the one before, and is proved true. Were each RAT step to search all clauses, this
/// would take minutes.
#[test]
fn definitions_of_new_variables_carry_the_old_clauses_over() {
    let (length, mut proof, mut known) = (150_000, String::new(), (1, 1));
    for variable in length + 1..length + 20_000 {
        let (name, (old, unit)) = (3 * variable, known);
        writeln!(proof, "{name} {variable} -{old} 0 0\n{} -{variable} {old} 0 -{name} 0", name + 1).unwrap();
        writeln!(proof, "{} {variable} 0 {unit} {name} 0", name + 2).unwrap();
        known = (variable, name + 2);
    }
    let back: String = (length + 1..length + 20_000).rev().map(|variable| format!("{} ", 3 * variable + 1)).collect();
    let forth: String = (2..=length + 1).map(|name| format!("{name} ")).collect();
    accepts(&chain(length), &format!("{proof}9999999 0 {} {back}{forth}0", known.1));
}

#[test]
fn memory_follows_the_live_clauses_and_not_the_length_of_the_proof() {
    let mut proof = String::new();
    for name in 10..1_000_000 {
        let deleted = if name % 1000 == 0 { 9 } else { name };
        writeln!(proof, "{name} 2 0 1 2 0\n{name} d {deleted} 0").unwrap();
    }
    assert_eq!(verdict_under(&[("LFML_HEAP_LIMIT", "4M")], FORMULA, proof + PROOF), Ok(()));
}
