//! How files are replaced. The compiler, the interpreter and the runtime are all held to one set of rules.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use crate::support::{LFML, Output, Project, execute, files_under};

const HELLO: &str = r#"fun main () = print "hello""#;

/// A shell command that writes `contents`, of more than 4 KB, to the path that follows it.
pub struct Writer<'a> {
    pub command: &'a str,
    pub contents: &'a str,
    /// Its exit status when it cannot.
    pub failure: i32,
}

impl Writer<'_> {
    /// In the script, `put` is the command.
    fn run(&self, project: &Project, script: &str) -> Output {
        execute(project.command("sh").args(["-c", &format!("put() {{ {} \"$1\"; }}; {script}", self.command)]), "")
    }
}

fn set_mode(project: &Project, name: &str, mode: u32) {
    fs::set_permissions(project.path(name), PermissionsExt::from_mode(mode)).unwrap();
}

pub fn assert_rules(writer: &Writer) {
    streams_are_added_to(writer);
    links_stay(writer);
    the_mode_and_the_owner_stay(writer);
    a_failure_leaves_the_old_file_and_no_other(writer);
}

fn streams_are_added_to(writer: &Writer) {
    let project = Project::new();
    for script in ["put /dev/stdout >> log", "put /dev/stderr 2>> log", "put /dev/fd/3 3>> log", "put log >> log"] {
        project.write("log", "old\n");
        writer.run(&project, script).success();
        assert!(project.read("log") == format!("old\n{}", writer.contents), "{script}");
    }
    writer.run(&project, "{ echo before; put /dev/stdout; echo after; } > log").success();
    assert!(project.read("log") == format!("before\n{}after\n", writer.contents));
    assert!(writer.run(&project, "put /dev/null && put /dev/stdout").success() == writer.contents);
}

fn links_stay(writer: &Writer) {
    let project = Project::new().file("short", "old").file("long", writer.contents.repeat(2)).file("in/target", "old");
    for name in ["short", "long"] {
        fs::hard_link(project.path(name), project.path("twin")).unwrap();
        writer.run(&project, "put twin && rm twin").success();
        assert!(project.read(name) == writer.contents);
    }
    for (link, target) in [("in/link", "target"), ("chain", "in/link"), ("in/dangling", "absent"), ("loop", "loop")] {
        symlink(target, project.path(link)).unwrap();
    }
    writer.run(&project, "put chain && put in/dangling").success();
    assert!(project.read("in/target") == writer.contents && project.read("in/absent") == writer.contents);
    writer.run(&project, "put loop").expect_error(writer.failure, "Too many levels of symbolic links");
    assert!(["chain", "in/link", "in/dangling", "loop"].iter().all(|link| project.path(link).is_symlink()));
}

fn the_mode_and_the_owner_stay(writer: &Writer) {
    let project = Project::new().file("file", "old");
    // Only root can give a file away.
    _ = chown(project.path("file"), Some(1234), Some(5678));
    set_mode(&project, "file", 0o640);
    let identity = || fs::metadata(project.path("file")).map(|file| (file.mode(), file.uid(), file.gid())).unwrap();
    let before = identity();
    writer.run(&project, "umask 077; put file").success();
    assert!(project.read("file") == writer.contents && identity() == before);

    project.write("file", "old");
    set_mode(&project, "file", 0o444);
    writer.run(&project, "put file").expect_error(writer.failure, "file: Permission denied");
    assert_eq!(project.read("file"), "old");
}

fn a_failure_leaves_the_old_file_and_no_other(writer: &Writer) {
    let long = "old".repeat(writer.contents.len());
    let project = Project::new().file("alone", "old").file("short", "old").file("long", &long);
    for name in ["short", "long"] {
        fs::hard_link(project.path(name), project.path(format!("{name}-twin"))).unwrap();
    }
    let before = files_under(&project.path(""));
    for (name, old) in [("alone", "old"), ("short", "old"), ("long", &long)] {
        writer.run(&project, &format!("ulimit -f 2; put {name}")).expect_error(writer.failure, "File too large");
        assert!(project.read(name) == old, "{name}");
    }
    let missing = writer.run(&project, "put absent/file");
    assert!(!missing.stderr.contains("/.lfml-"), "{missing}");
    missing.expect_error(writer.failure, "absent/file: No such file or directory");
    assert_eq!(files_under(&project.path("")), before);
}

#[test]
fn the_compiler_follows_the_rules() {
    let project = Project::with_main(&format!(r#"fun main () = print "{}""#, "long ".repeat(2000)));
    let contents = project.lfml(&["build", "main.lfml", "--emit", "core"]).success();
    let command = format!("{LFML} build {} --emit core -o", project.path("main.lfml").display());
    assert_rules(&Writer { command: &command, contents: &contents, failure: 2 });
}

#[test]
fn the_interpreter_follows_the_rules() {
    let contents = "new\n".repeat(20_000);
    let project = Project::copy_of("tests/native").file("source", &contents);
    let [program, source] = ["files.lfml", "source"].map(|name| project.path(name));
    let command = format!("{LFML} run --interpret {} copy {}", program.display(), source.display());
    assert_rules(&Writer { command: &command, contents: &contents, failure: 70 });
}

#[test]
fn formatting_keeps_a_hard_link_and_respects_a_read_only_file() {
    let untidy = "val  x  =  1\n";
    let project = Project::new().file("linked.lfml", untidy).file("locked.lfml", untidy);
    fs::hard_link(project.path("linked.lfml"), project.path("twin")).unwrap();
    set_mode(&project, "locked.lfml", 0o444);
    project.lfml(&["fmt"]).expect_error(2, "cannot write locked.lfml: Permission denied");
    assert_eq!((&*project.read("twin"), &*project.read("locked.lfml")), ("val x = 1\n", untidy));
}

#[test]
fn a_source_that_lfml_did_not_write_is_kept() {
    let project = Project::with_main(HELLO);
    let refusal = "would destroy a source file that lfml did not write";
    for name in ["other.lfml", "spec.elf", "all.cfg", "by-hand.core", "host.c", "host.H"] {
        project.write(name, "mine");
        project.lfml(&["build", "main.lfml", "-o", name]).expect_error(2, refusal);
        project.lfml(&["build", "main.lfml", "--emit", "core", "-o", name]).expect_error(2, refusal);
        project.lfml(&["run", "main.lfml", "--certificates", name]).expect_error(2, refusal);
        assert_eq!(project.read(name), "mine");
    }
    symlink("other.lfml", project.path("link")).unwrap();
    project.lfml(&["build", "main.lfml", "-o", "link"]).expect_error(2, refusal);
}

#[test]
fn what_lfml_wrote_is_written_again() {
    let project = Project::with_main("fun main () = Certificate.mark [(plus_z : plus z z z)]");
    for _ in 0..2 {
        project.lfml(&["build", "main.lfml", "-o", "firmware.elf"]).success();
        project.lfml(&["build", "main.lfml", "--emit", "core", "-o", "main.core"]).success();
        project.lfml(&["run", "main.lfml", "--certificates", "proofs.elf"]).success();
    }
    project.lfml(&["build", "main.lfml", "-o", "main.core"]).expect_error(2, "would destroy");
}

#[test]
fn an_executable_can_be_run_whatever_file_it_replaced() {
    let project = Project::with_main(HELLO).file("plain", "old").file("linked", "old");
    fs::hard_link(project.path("linked"), project.path("twin")).unwrap();
    for (written, started) in [("plain", "plain"), ("linked", "twin")] {
        project.lfml(&["build", "main.lfml", "-o", written]).success();
        assert_eq!(execute(&mut project.command(project.path(started)), "").success(), "hello");
    }
}

#[test]
fn a_hyphen_is_standard_output() {
    let project = Project::with_main(r#"fun main () = (print "hello\n"; Certificate.mark [(plus_z : plus z z z)])"#);
    assert!(project.lfml(&["build", "main.lfml", "--emit", "core", "-o", "-"]).success().starts_with("lfml core "));
    let certified = project.lfml(&["run", "main.lfml", "--certificates", "-"]).success();
    assert_eq!(certified, "hello\ncertificate1 : plus z z z = plus_z.\n");
    let script = format!("{LFML} build main.lfml -o - > piped && chmod +x piped && ./piped");
    assert_eq!(execute(project.command("sh").args(["-c", &script]), "").success(), "hello\n");
    assert!(!project.path("-").exists());
}
