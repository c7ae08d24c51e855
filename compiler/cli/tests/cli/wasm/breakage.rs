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
fn a_wrong_opcode() {
    rejects("decode/opcodes.lfml", "0x6a => Some ([_], [i32_add])", "0x6a => Some ([_], [i64_add])", "numeric_opcode");
    rejects("decode/tokens.lfml", "| 0x1a => Whole ([b_drop]", "| 0x1d => Whole ([b_drop]", "byte 29");
}

#[test]
fn an_opcode_read_as_another_instruction() {
    rejects("decode/tokens.lfml", "Whole ([b_drop], Drop, input)", "Whole ([b_drop], Select, input)", "drop");
}

#[test]
fn an_instruction_that_is_read_and_not_validated() {
    let old = "from ([b_star_more Read I], [run_step Run Step], context, after, rest)\n";
    rejects("validate/blocks.lfml", old, "from ([b_star_more Read I], [Run], context, stack, rest)\n", "run");
}

#[test]
fn an_instruction_that_is_skipped() {
    let old = "from ([b_star_more Read I], [run_step Run Step], context, after, rest)\n";
    rejects("validate/blocks.lfml", old, "from ([Read], [Run], context, stack, rest)\n", "instrs_at");
}

#[test]
fn the_size_of_a_section() {
    let old = r#"val Refl = reach (rest, entries.stop, "section")"#;
    rejects("decode/sections.lfml", old, "", "repeats");
}

#[test]
fn the_size_of_a_function() {
    rejects("validate/functions.lfml", r#"val Refl = reach (rest, stop, "function")"#, "", "instrs_at");
}

#[test]
fn the_spare_bits_of_an_integer() {
    rejects("decode/numbers.lfml", "fitsIn (c, 4)", "fitsIn (c, 7)", "unsigned 4");
}

#[test]
fn a_declared_subtype() {
    let old = "compTypeMatches (types, comp, inherited)";
    rejects("validate/types.lfml", old, "compTypeMatches (types, comp, comp)", "matches");
}

#[test]
fn the_finality_of_a_supertype() {
    rejects("validate/types.lfml", "SubType [extensible] (_, inherited)", "SubType [_] (_, inherited)", "extensible");
}

#[test]
fn the_subtyping_of_an_operand() {
    let old = "val Some [Heap] = heapMatches (types, found, expected) else None";
    rejects("validate/matching.lfml", old, "val Some [Heap] = heapMatches (types, found, found) else None", "matches");
}

#[test]
fn the_type_of_an_operand() {
    let old = "pop (_, Push (rest, Plain [Same]), Plain [Same])";
    rejects("validate/operands.lfml", old, "pop (_, Push (rest, Plain [_]), Plain [_])", "pop");
}

#[test]
fn the_presence_of_an_operand() {
    let old = r#"popOther (_, Floor, expected) = mismatch (typeName expected, "nothing")"#;
    let new =
        "popOther (context, Floor, t) = let val [Ok] = operandOk (typesOf context, t) in ([pop_unknown Ok], Floor) end";
    rejects("validate/operands.lfml", old, new, "floor");
}

#[test]
fn the_bound_of_a_local_index() {
    let old = "val Some [Room] = Nat.less (k, count) else NoLocal";
    rejects("validate/locals.lfml", old, "val Some [Room] = Nat.atMost (k, count) else NoLocal", "plus");
}

#[test]
fn the_initialisation_of_a_local() {
    let old = "OtherLocal [set] ([At], t) => ([set_at_first At], t)";
    rejects(
        "validate/instructions/common.lfml",
        old,
        "OtherLocal [_] ([At], t) => ([set_at_first At], t)",
        "local set",
    );
}

#[test]
fn the_mutability_of_a_global() {
    rejects("validate/instructions/common.lfml", "GlobalType [mutable] t", "GlobalType [_] t", "mutable");
}

#[test]
fn the_label_of_a_loop() {
    let old = "withLabel [ordinary] (context, inputs)";
    rejects("validate/blocks.lfml", old, "withLabel [ordinary] (context, outputs)", "with_label");
}

#[test]
fn a_module_has_no_place_for_the_bottom_type() {
    let source = r#"import "spec/syntax.lfml" lf { written : globaltype = global_of mutable bot. }"#;
    let errors = Project::copy_of("examples/wasm").file("bot.lfml", source).lfml(&["check", "bot.lfml"]).rejection();
    assert!(errors.contains("valtype") && errors.contains("opdtype"), "{errors}");
}
