//! The compiler when it is interrupted, or runs out of memory.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;

use crate::support::{LFML, Project, execute};

/// A project whose linker makes a temporary file, sends `lfml` a signal, and links if `lfml` is still there.
fn interrupted_by(signal: &str) -> Project {
    let linker = format!("#!/bin/sh\nmktemp\nkill -s {signal} $PPID\nexec cc \"$@\"\n");
    let project = Project::with_main("fun main () = ()").file("link", linker).file("main", "old");
    fs::set_permissions(project.path("link"), PermissionsExt::from_mode(0o755)).unwrap();
    fs::create_dir(project.path("tmp")).unwrap();
    project
}

#[test]
fn a_signal_leaves_the_old_output_and_nothing_temporary() {
    for (signal, number, command) in [("INT", 2, "build"), ("TERM", 15, "run"), ("HUP", 1, "build")] {
        let project = interrupted_by(signal);
        // The tests themselves may have been started with these signals ignored.
        let mut build = project.command("env");
        build.args(["--default-signal", LFML, command, "main.lfml"]).env("LFML_CC", "./link");
        let output = build.env("TMPDIR", project.path("tmp")).output().unwrap();
        assert_eq!(output.status.signal(), Some(number), "{output:?}");
        assert_eq!(fs::read_dir(project.path("tmp")).unwrap().count(), 0);
        assert_eq!(project.read("main"), "old");
    }
}

#[test]
fn a_signal_that_the_parent_ignores_stays_ignored() {
    let project = interrupted_by("HUP");
    let script = format!("trap '' HUP; LFML_CC=./link {LFML} build main.lfml && ./main");
    execute(project.command("sh").args(["-c", &script]), "").success();
}

#[test]
fn running_out_of_memory_is_an_error_and_not_an_abort() {
    let project = Project::with_main("fun grow (text : String) : Unit = grow (text ^ text)  fun main () = grow \"x\"");
    project.write("wide.lfml", format!("val numbers = #[{}0]", "1, ".repeat(4_000_000)));
    project.write("small.lfml", "val one = 1");
    let limited =
        |command| execute(project.command("sh").args(["-c", &format!("ulimit -v 300000; {LFML} {command}")]), "");
    limited("check small.lfml").success();
    limited("check wide.lfml").expect_error(70, "out of memory");
    limited("run --interpret main.lfml").expect_error(70, "out of memory");
}
