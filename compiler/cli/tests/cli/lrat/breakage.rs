//! A checker with one of the classic faults must not type-check.

use crate::support::Project;

/// Each edit leaves a program that plain ML would accept, so only the proofs can refuse it.
#[track_caller]
fn rejects(file: &str, old: &str, new: &str, complaint: &str) {
    let project = Project::copy_of("examples/lrat");
    project.edit(file, old, new);
    let errors = project.lfml(&["check", "main.lfml"]).rejection();
    let is_type_error = errors.contains("type mismatch") && errors.contains(complaint);
    assert!(is_type_error && errors.contains(&format!("{file}:")), "{errors}");
}

#[test]
fn a_dropped_minus_sign() {
    rejects("dimacs.lfml", "negative variable", "positive variable", "literal false");
    let old = "Negative ([Skip _ _ (read_negative Number After)]";
    rejects("dimacs.lfml", old, "Positive ([Skip _ _ (read_positive Number After)]", "next (\"-\" R)");
}

#[test]
fn a_skipped_digit() {
    rejects("dimacs.lfml", "Parse.decimal input", "Parse.decimal rest", "next (byte C R)");
}

#[test]
fn a_clause_that_is_read_out_of_a_comment() {
    rejects("dimacs.lfml", "([Line], rest) = Parse.line rest", "([Line], _) = Parse.line rest", "next R1");
    rejects("dimacs.lfml", "([Line], rest) = Parse.line rest", "([Line], rest) = Parse.blanks rest", "Grammar.line");
}

#[test]
fn a_hint_that_is_not_unit() {
    let project = Project::copy_of("examples/lrat");
    let (text, old) = (project.read("propagation.lfml"), "Scan (u as Succ _, Zero, known)");
    assert_eq!(text.matches(old).count(), 2);
    for (place, _) in text.match_indices(old) {
        project.write(
            "propagation.lfml",
            [&text[..place], "Scan (u as Succ _, _, known)", &text[place + old.len()..]].concat(),
        );
        let errors = project.lfml(&["check", "main.lfml"]).rejection();
        assert!(errors.contains("type mismatch") && errors.contains("left "), "{errors}");
    }
}

#[test]
fn a_missed_rat_candidate() {
    rejects("steps.lfml", "survive (name, holds, old), old)", "holds, old)", "repaired");
    rejects(
        "steps.lfml",
        "Error found => Some found | Ok _ => None",
        "Error found => Some found | Ok _ => Some [Grammar.differs_s]",
        "differs",
    );
}

#[test]
fn a_clause_that_is_used_after_a_rat_step_without_a_check() {
    rejects("database.lfml", "Epochs.carry (epoch, holds, clause, present)", "Some holds", "model W1");
}
