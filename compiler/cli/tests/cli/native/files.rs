//! Files and the standard streams.

use super::{Native, STRESS};
use crate::replacing::{Writer, assert_rules};
use crate::support::execute;

#[test]
fn input_of_any_length_is_echoed() {
    let program = Native::named("files.lfml");
    for length in [0, 1, 7, 8, 9, 65_535, 65_536, 65_537, 1_000_003] {
        let text: String = (0..length).map(|index| char::from(b'a' + (index % 23) as u8)).collect();
        assert!(execute(&mut program.command(&["echo"], STRESS), &text).success() == text, "{length}");
    }
}

#[test]
fn input_needs_no_more_heap_than_its_own_size() {
    let program = Native::named("files.lfml");
    let contents = vec![b'x'; 15 << 20];
    program.project.write("input", &contents);
    let (enough, too_little) = ([("LFML_HEAP_LIMIT", "16M")], [("LFML_HEAP_LIMIT", "14M")]);
    assert_eq!(program.run(&["size", "input"], &enough).success(), "15728640\n");
    assert_eq!(execute(&mut program.command(&["size"], &enough), &contents).success(), "15728640\n");
    program.run(&["size", "input"], &too_little).expect_error(70, "out of memory");
    execute(&mut program.command(&["size"], &too_little), &contents).expect_error(70, "out of memory");
}

#[test]
fn a_file_that_cannot_be_read_raises_io_with_the_cause() {
    let program = Native::named("files.lfml");
    program.run(&["size", "absent"], STRESS).expect_error(70, "Io: absent: No such file or directory");
    program.run(&["size", "."], &[]).expect_error(70, "Io: .: Is a directory");
    program.run(&["size", &"x".repeat(5000)], &[]).expect_error(70, "xxx: File name too long");
    program.run(&[], &[]).expect_error(70, "Io: a\0b: Invalid argument");
}

#[test]
fn a_file_is_replaced_by_the_common_rules() {
    let program = Native::named("files.lfml");
    let invocation: Vec<_> = program.invocation().iter().map(|word| word.to_str().unwrap()).collect();
    let contents = "new\n".repeat(20_000);
    program.project.write("source", &contents);
    let copy = format!("{} copy {}", invocation.join(" "), program.project.path("source").display());
    assert_rules(&Writer { command: &copy, contents: &contents, failure: 70 });
}

#[test]
fn the_two_streams_stay_in_order() {
    let output = Native::named("files.lfml").shell(r#""$@" mix 2>&1"#).expect_status(3);
    assert_eq!(output.stdout, "one two three\nfour");
}
