//! The stack and the heap: how much fits, and what happens when it does not.

use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use super::{Native, cross_target};
use crate::support::{LFML, Output, Project};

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
fn most_of_a_limit_on_address_space_goes_to_the_heap() {
    if cross_target().is_none() {
        let program = Native::named("files.lfml");
        program.project.write("input", vec![b'x'; 120 << 20]);
        for script in [r#""$@" size input"#, r#"cat input | "$@" size"#, r#"LFML_HEAP_LIMIT=180M "$@" size input"#] {
            assert_eq!(program.shell(&format!("ulimit -v 300000; {script}")).success(), "125829120\n");
        }
        let array = Native::named("limits.lfml").shell(r#"ulimit -v 300000; "$@" array 15000000"#);
        assert_eq!(array.success(), "started\n15000000\n");
    }
}

/// Strict overcommit counts the private writable mappings, which is what `VmData` adds up.
#[test]
fn starting_commits_little_memory() {
    if cross_target().is_none() {
        let status = Native::named("files.lfml").run(&["copy", "/proc/self/status", "/dev/stdout"], &[]).success();
        let data = status.lines().find_map(|line| line.strip_prefix("VmData:")).unwrap();
        assert!(data.trim_end_matches("kB").trim().parse::<u64>().unwrap() < 32 << 10, "{data}");
    }
}

#[test]
fn memory_that_the_system_refuses_below_the_limits_is_an_error() {
    if cross_target().is_none() {
        let program = Native::named("limits.lfml");
        for (task, resource) in [("keep", "memory"), ("array", "memory"), ("nest", "stack")] {
            let script = format!(r#"ulimit -d 100000; LFML_HEAP_LIMIT=8G LFML_STACK_LIMIT=2G "$@" {task} 100000000"#);
            let output = program.shell(&script);
            assert_eq!(output.stdout, "started\n");
            output.expect_error(70, &format!("out of {resource}: the system has no more memory to give"));
        }
    }
}

#[test]
fn a_closed_pipe_that_only_the_last_flush_meets_is_no_success() {
    for source in [r#"fun main () = print "accepted""#, r#"fun main () = (print "accepted"; Sys.exit 0)"#] {
        let program = Native::build(Project::with_main(source), "main.lfml", &[]);
        let mut interpreter = program.project.command(LFML);
        interpreter.args(["run", "--interpret", "main.lfml"]);
        for mut command in [program.command(&[], &[]), interpreter] {
            // With a child of another test in mid-start, a pipe could still have a reader. A shut socket has none.
            let (socket, _peer) = UnixStream::pair().unwrap();
            socket.shutdown(Shutdown::Write).unwrap();
            assert_eq!(command.stdout(OwnedFd::from(socket)).status().unwrap().code(), Some(141));
        }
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
