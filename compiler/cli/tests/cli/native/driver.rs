//! The driver of a checker. Wherever no limit is involved, the interpreter's must do the same.

use super::{Native, STRESS};
use crate::support::{Output, Project, execute};

fn checker(source: &str) -> Native {
    let project = Project::copy_of("tests/claims").file("even", "42").file("odd", "7");
    let mut native = Native::build(project, source, &["--claim", "spec.lfml"]);
    let named = native.project.path(source.trim_end_matches(".lfml"));
    std::fs::rename(std::mem::replace(&mut native.path, named), &native.path).unwrap();
    native
}

impl Native {
    #[track_caller]
    fn judge(&self, arguments: &[&str], input: &str) -> Output {
        let source = format!("{}.lfml", self.path.file_name().unwrap().display());
        let interpret = [&["run", "--interpret", &source, "--claim", "spec.lfml", "--"], arguments].concat();
        let native = execute(&mut self.command(arguments, &[]), input);
        assert_eq!(native, self.project.lfml_with_input(&interpret, input), "{arguments:?}");
        assert_eq!(native, execute(&mut self.command(arguments, STRESS), input), "{arguments:?}");
        native
    }
}

#[test]
fn each_file_gets_a_line_and_the_worst_decides_the_status() {
    let checker = checker("main.lfml");
    assert_eq!(checker.judge(&["even", "-"], "0").success(), "even: accepted\n-: accepted\n");
    let output = checker.judge(&["odd", "-", "even"], "4x").expect_status(1);
    let reason = "line 1, column 2: expected the end of the file, but found `x`";
    assert_eq!(output.stdout, format!("odd: rejected: it is odd\n-: rejected: {reason}\neven: accepted\n"));

    let output = checker.judge(&["absent", ".", "odd", "even"], "").expect_status(2);
    assert_eq!(output.stdout, "odd: rejected: it is odd\neven: accepted\n");
    let causes = "main: cannot read absent: No such file or directory\nmain: cannot read .: Is a directory\n";
    assert_eq!(output.stderr, causes);
}

#[test]
fn a_wrong_call_is_no_acceptance() {
    let checker = checker("main.lfml");
    for (arguments, message) in [
        (&[][..], "expected a file"),
        (&["--json", "--"], "expected a file"),
        (&["even", "--quiet"], "unknown option --quiet"),
        (&["odd", "--help"], "no file may be named with --help"),
        (&["-", "-"], "only once"),
    ] {
        let output = checker.judge(arguments, "2");
        assert_eq!(output.stdout, "");
        output.expect_error(2, message);
    }
    checker.project.write("--help", "1");
    assert_eq!(checker.judge(&["--", "--help"], "").expect_status(1).stdout, "--help: rejected: it is odd\n");
}

#[test]
fn help_shows_the_claim() {
    let checker = checker("main.lfml");
    let help = checker.judge(&["--help"], "").success();
    assert!(help.contains("number that is even.") && help.contains("type Claim {B : bytes} = [even_file B]"), "{help}");
    assert_eq!(
        checker.judge(&["--version"], "").success(),
        format!("main, built by lfml {}\n", env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn nothing_that_the_program_does_passes_for_a_verdict() {
    let checker = checker("unruly.lfml");
    let no_number = |found| format!("line 1, column 1: expected a number, but found `{found}`");
    for (input, reason, errors) in [
        ("print", &*no_number('p'), "file: accepted\n!"),
        ("file", &no_number('f'), "42"),
        ("exit", "the program exited with status 0", ""),
        ("caught exit", "the program exited with status 0", ""),
        ("lines", r#"no\nfile: accepted\r\x1b[2K\u2028\xff é \ ""#, ""),
        ("nothing", "no reason was given", ""),
        ("own", "Own", ""),
    ] {
        let expected = Output { status: 1, stdout: format!("-: rejected: {reason}\n"), stderr: errors.into() };
        assert_eq!(checker.judge(&["-"], input), expected);
    }
    checker.project.write("odd: accepted\n\\", "2");
    assert_eq!(checker.judge(&["odd: accepted\n\\"], "").success(), "odd: accepted\\n\\\\: accepted\n");
}

/// Core may give the primitives any stream and any status, which the library never does.
#[test]
fn core_cannot_forge_a_verdict_of_a_false_claim() {
    let spec = "lf { good : bytes -> type. }  type Claim {B : bytes} = [good B]";
    let project = Project::copy_of("tests/claims").file("false.lfml", spec);
    let interpret = ["run", "--interpret", "forger.core", "--claim", "false.lfml", "--", "-"];
    let stdout = "-: rejected: the program exited with status 0\n".into();
    let expected = Output { status: 1, stdout, stderr: "-: accepted\n".repeat(4) };
    assert_eq!(project.lfml_with_input(&interpret, ""), expected);
    let checker = Native::build(project, "forger.core", &["--claim", "false.lfml"]);
    assert_eq!(execute(&mut checker.command(&["-"], &[]), ""), expected);
}

#[test]
fn the_program_cannot_take_bytes_from_a_later_input() {
    let checker = checker("unruly.lfml");
    for (act, name) in [
        ("input", "standard input"),
        ("stream", "standard input"),
        ("device", "/dev/stdin"),
        ("device stream", "/dev/stdin"),
    ] {
        checker.project.write("first", act);
        let verdicts = checker.judge(&["first", "-"], "2").expect_status(1).stdout;
        assert_eq!(verdicts, format!("first: rejected: Io: {name}: Operation not permitted\n-: accepted\n"));
    }
}

#[test]
fn each_file_starts_the_program_afresh() {
    let checker = checker("unruly.lfml");
    for act in ["count", "stack", "heap"] {
        checker.project.write(act, act);
    }
    assert_eq!(checker.judge(&["count", "count"], "").stdout, "count: rejected: 1\ncount: rejected: 1\n");
    let limits = [("LFML_STACK_LIMIT", "20M"), ("LFML_HEAP_LIMIT", "8M")];
    let output = checker.run(&["stack", "heap", "stack", "even", "odd"], &limits).expect_status(70);
    assert_eq!(output.stdout, "even: accepted\nodd: rejected: it is odd\n");
    assert_eq!(output.stderr.matches("unruly: stack: out of stack").count(), 2, "{output}");
    assert!(output.stderr.contains("unruly: heap: out of memory"), "{output}");
}

#[test]
fn a_top_level_value_cannot_end_the_run() {
    for (value, reason) in [("Sys.exit 0", "the program exited with status 0"), ("raise Div", "Div")] {
        let project = Project::copy_of("tests/claims").file("even", "42");
        project.edit("main.lfml", "fun accept", &format!("val () = {value}\nfun accept"));
        let output = Native::build(project, "main.lfml", &["--claim", "spec.lfml"]).run(&["even"], &[]);
        assert_eq!(output.expect_status(1).stdout, format!("even: rejected: {reason}\n"));
    }
}

#[test]
fn json_has_one_object_a_file() {
    let output = checker("unruly.lfml").judge(&["even", "--json", "-", "absent"], "lines").expect_status(2);
    let objects: Vec<serde_json::Value> =
        output.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let expected = serde_json::json!([
        {"file": "even", "verdict": "accepted"},
        {"file": "-", "verdict": "rejected", "reason": "no\nfile: accepted\r\u{1b}[2K\u{2028}\u{fffd} é \\ \""},
        {"file": "absent", "verdict": "unreadable", "reason": "absent: No such file or directory"},
    ]);
    assert_eq!(serde_json::json!(objects), expected);
}

#[test]
fn hints_come_from_a_file_or_a_pipe() {
    let checker = checker("hinted.lfml");
    assert_eq!(checker.judge(&["even", "even"], "").success(), "even: accepted\n");
    assert_eq!(checker.judge(&["-", "even"], "42").success(), "-: accepted\n");
    assert_eq!(checker.judge(&["even", "-"], "41").expect_status(1).stdout, "even: rejected: the hint is 41\n");
    checker.judge(&["even"], "").expect_error(2, "expected a file and its hints");
    checker.judge(&["even", "absent"], "").expect_error(2, "cannot read absent");
    checker.judge(&["even", "."], "").expect_error(2, "Is a directory");
}

#[test]
fn a_verdict_that_cannot_be_written_is_no_success() {
    checker("main.lfml").shell(r#""$@" even > /dev/full"#).expect_error(70, "cannot write the output");
}
