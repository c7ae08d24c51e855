//! The collector, at its own pace and under stress.

use super::{Native, STRESS};
use crate::support::{Project, execute};

fn native_programs() -> Project {
    Project::copy_of("tests/native")
}

#[test]
fn a_mutated_heap_keeps_its_contents() {
    for program in Native::both_ways(native_programs, "heap.lfml") {
        assert_eq!(program.run(&["400"], STRESS).success(), "ok\n");
        let output = program.run(&["150000"], &[("LFML_GC_STATS", "1")]).expect_status(0);
        assert_eq!(output.stdout, "ok\n");
        assert!(output.stderr.contains("major") && !output.stderr.contains(" 0 major"), "{output}");
    }
}

#[test]
fn roots_survive_on_a_stack_that_grows_and_unwinds() {
    for program in Native::both_ways(native_programs, "stack.lfml") {
        assert_eq!(program.run(&["3000"], STRESS).success(), "250500\n");
        assert_eq!(program.run(&["300000"], &[]).success(), "250500\n");
    }
}

#[test]
fn stress_collects_at_every_allocation() {
    let environment = [("LFML_GC_STRESS", "1"), ("LFML_GC_STATS", "1")];
    let report = Native::named("limits.lfml").run(&["keep", "5000"], &environment).expect_status(0).stderr;
    let collections: usize = report.split(' ').nth(1).unwrap().parse().unwrap();
    assert!(collections >= 5000, "{report}");
}

#[test]
fn the_library_passes_its_tests_under_stress() {
    for name in ["arrays", "evidence", "integers", "lists", "numbers", "scanning", "strings", "system", "tables"] {
        let program = Native::build(Project::copy_of("tests/library"), &format!("{name}.lfml"), &[]);
        let mut command = program.command(&["one", "two words"], STRESS);
        assert_eq!(execute(command.env("GREETING", "hello"), "piped").success(), "ok\n", "{name}");
    }
}

#[test]
fn the_example_checkers_answer_as_on_the_host_and_under_stress() {
    for (example, sample) in [("examples/stlc", "sample.stlc"), ("examples/system-f", "sample.sysf")] {
        let program = Native::build(Project::copy_of(example), "main.lfml", &[]);
        let expected = program.project.lfml(&["run", "-O0", "main.lfml", "--", sample]);
        assert!(expected.stdout.contains("->"), "{expected}");
        assert_eq!(program.run(&[sample], &[]), expected);
        assert_eq!(program.run(&[sample], STRESS), expected);
    }
}
