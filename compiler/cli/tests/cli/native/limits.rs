//! The stack and the heap: how much fits, and what happens when it does not.

use super::{Native, cross_target};
use crate::support::Output;

fn perform(task: &str, count: u64, environment: &[(&str, &str)]) -> Output {
    Native::named("limits.lfml").run(&[task, &count.to_string()], environment)
}

const SMALL_HEAP: &[(&str, &str)] = &[("LFML_HEAP_LIMIT", "8M")];
const SMALL_STACK: &[(&str, &str)] = &[("LFML_STACK_LIMIT", "256k")];

#[test]
fn recursion_goes_ten_million_deep() {
    let expected = (1..=10_000_000_u64).fold(0, |total, number| (total * 3 + number) % 1_000_003);
    assert_eq!(perform("nest", 10_000_000, &[]).success(), format!("started\n{expected}\n"));
}

#[test]
fn a_full_stack_is_an_error_that_loses_no_output() {
    let output = perform("nest", 1_000_000, SMALL_STACK);
    assert_eq!(output.stdout, "started\n");
    output.expect_error(70, "out of stack: the limit is 256K; LFML_STACK_LIMIT sets it");
}

#[test]
fn tail_calls_take_no_stack() {
    assert_eq!(perform("tail", 3_000_000, SMALL_STACK).success(), "started\n1\n");
}

#[test]
fn a_full_heap_is_an_error_that_loses_no_output() {
    let program = Native::named("limits.lfml");
    assert_eq!(program.run(&["keep", "450000"], SMALL_HEAP).success(), "started\n450000\n");
    for task in ["keep", "array"] {
        let output = program.run(&[task, "100000000000"], SMALL_HEAP);
        assert_eq!(output.stdout, "started\n");
        output.expect_error(70, "out of memory: the heap limit is 8M; LFML_HEAP_LIMIT sets it");
    }
    program.run(&["array", "-1"], &[]).expect_error(70, "uncaught exception Size");
    program.run(&["array", "4611686018427387903"], &[]).expect_error(70, "uncaught exception Size");
}

#[test]
fn old_garbage_is_reclaimed() {
    let program = Native::named("limits.lfml");
    assert_eq!(program.run(&["churn", "101"], SMALL_HEAP).success(), "started\n10000000\n");
    assert_eq!(program.run(&["buffers", "200"], SMALL_HEAP).success(), "started\n200000000\n");
}

#[test]
fn stores_without_allocation_do_not_fill_the_remembered_set() {
    assert_eq!(perform("toggle", 7_000_000, SMALL_HEAP).success(), "started\n20000\n");
}

#[test]
fn a_limit_that_is_not_a_size_is_refused() {
    perform("keep", 1, &[("LFML_HEAP_LIMIT", "lots")]).expect_error(70, "LFML_HEAP_LIMIT must be a size");
}

#[test]
fn a_program_fits_itself_to_a_limit_on_address_space() {
    // The emulator itself needs more.
    if cross_target().is_none() {
        let program = Native::named("limits.lfml");
        assert_eq!(program.shell(r#"ulimit -v 500000; "$@" keep 1000000"#).success(), "started\n1000000\n");
        program.shell(r#"ulimit -v 500000; "$@" keep 100000000"#).expect_error(70, "out of memory");
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let output = Native::named("limits.lfml").shell(r#"{ "$@" print 1000000000000; echo $? >&2; } | head -n 1"#);
    assert_eq!((&*output.stdout, &*output.stderr), ("started\n", "141\n"));
}

#[test]
fn output_that_cannot_be_written_is_an_error() {
    let program = Native::named("limits.lfml");
    for count in [1, 100_000] {
        let output = program.shell(&format!(r#""$@" print {count} >/dev/full"#));
        output.expect_error(70, "cannot write the output: No space left on device");
    }
}

#[test]
fn an_uncaught_exception_shows_its_message() {
    perform("dance", 1, &[]).expect_error(70, ": uncaught exception Fail: dance\n");
}
