//! Files and the standard streams.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use super::{Native, STRESS};
use crate::support::{execute, files_under};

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
fn writing_keeps_links_and_permissions() {
    let program = Native::named("files.lfml");
    let project = &program.project;
    project.write("source", "new");
    project.write("target", "old");
    fs::set_permissions(project.path("target"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("target", project.path("link")).unwrap();
    program.run(&["copy", "source", "link"], &[]).success();
    assert_eq!(project.read("target"), "new");
    assert_eq!(fs::metadata(project.path("target")).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(project.path("link").is_symlink());
    assert_eq!(program.run(&["copy", "source", "/dev/stdout"], &[]).success(), "new");
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let program = Native::named("files.lfml");
    program.project.write("source", vec![b'x'; 100_000]);
    program.project.write("target", "old");
    let before = files_under(&program.project.path(""));
    program.shell(r#"ulimit -f 8; "$@" copy source target"#).expect_error(70, "Io: target: File too large");
    assert_eq!(program.project.read("target"), "old");
    assert_eq!(files_under(&program.project.path("")), before);
}

#[test]
fn the_two_streams_stay_in_order() {
    let output = Native::named("files.lfml").shell(r#""$@" mix 2>&1"#).expect_status(3);
    assert_eq!(output.stdout, "one two three\nfour");
}
