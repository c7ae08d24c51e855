//! A validator with a check deleted must not type-check.

use crate::support::Project;

/// Each edit leaves a program that plain ML would accept, so only the proofs can refuse it.
#[track_caller]
fn rejects(file: &str, old: &str, new: &str, complaint: &str) {
    let project = Project::copy_of("examples/wasm");
    project.edit(file, old, new);
    let errors = project.lfml(&["check", file]).rejection();
    assert!(errors.contains(&format!("{file}:")) && errors.contains(complaint), "{errors}");
}

#[test]
fn the_type_of_an_operand() {
    rejects("validate/operands.lfml", "[D], match (found, expected))", "[D], [match_same])", "matches");
}

#[test]
fn the_presence_of_an_operand() {
    let old = "pop [_] (Floor, _, expected) = missing expected";
    rejects("validate/operands.lfml", old, "pop [_] (Floor, [D], _) = ([_], [bot], Floor, [D], [match_bot])", "bot");
}

#[test]
fn the_arity_of_a_label_in_a_table() {
    let old = r#"invalid "type mismatch: the labels of a br_table differ in arity""#;
    rejects("validate/types.lfml", old, "[all_same]", "all_match");
}

#[test]
fn the_arity_of_the_label_of_a_branch() {
    let old = "apply (operands, Snoc (types, I32), types, [ok_br_if Label])";
    rejects("validate/instructions.lfml", old, "consume (operands, I32, [ok_br_if Label])", "br_if");
}

#[test]
fn the_bound_of_a_memory_index() {
    let old = r#"lookupMem (_, x) = unknown ("memory", x)"#;
    rejects("validate/context.lfml", old, "lookupMem (context, _) = firstMem context", "mems");
}

#[test]
fn the_bound_of_a_local_index() {
    rejects("validate/locals.lfml", "Nat.less (k, count)", "Nat.atMost (k, count)", "at_most");
}

#[test]
fn the_mutability_of_a_global() {
    rejects("validate/instructions.lfml", "GlobalType (Mutable, t)", "GlobalType (_, t)", "mutable");
}

#[test]
fn the_validation_of_an_instruction() {
    rejects("validate/functions.lfml", "checkInstr (context, instr, operands)", "operands", "Operands");
}

#[test]
fn the_label_of_a_loop() {
    rejects("validate/functions.lfml", "withLabel (context, inputs)", "withLabel (context, outputs)", "with_label");
}
