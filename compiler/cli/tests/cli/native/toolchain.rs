//! Objects, the linker, and the tools for another target.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::Native;
use crate::support::{LFML, Output, Project, execute};

const HELLO: &str = r#"fun main () = print "hello""#;
const OTHER: &str =
    if cfg!(target_arch = "aarch64") { "x86_64-unknown-linux-gnu" } else { "aarch64-unknown-linux-gnu" };

/// Builds with no tool on the path but those given, and with no cached runtime.
fn build_bare(project: &Project, flags: &[&str], tools: &[(&str, &str)]) -> Output {
    let mut command = project.command(LFML);
    command.env_clear().env("PATH", project.path("")).env("XDG_CACHE_HOME", project.path("cache"));
    execute(command.envs(tools.iter().copied()).args(["build", "main.lfml", "-o", "out"]).args(flags), "")
}

#[test]
fn builds_are_reproducible() {
    let build = || fs::read(Native::build(Project::copy_of("examples/stlc"), "main.lfml", &[]).path).unwrap();
    assert!(build() == build());
}

#[test]
fn functions_keep_their_source_names() {
    let program = Native::named("limits.lfml");
    let symbols = execute(program.project.command("readelf").arg("-sW").arg(&program.path), "").success();
    assert!(symbols.lines().any(|line| line.contains("FUNC") && line.ends_with(" nest")), "{symbols}");
}

#[test]
fn source_names_do_not_clash_with_those_of_c() {
    let source = "fun write n = if n = 0 then 0 else n * write (n - 1) + lfml_refill n
                  and lfml_refill n = if n = 0 then 1 else 2 * lfml_refill (n - 1)
                  fun main () = print (Int.toString (write 3))";
    for program in Native::both_ways(|| Project::with_main(source), "main.lfml") {
        assert_eq!(program.run(&[], &[]).success(), "32");
    }
}

#[test]
fn an_unsupported_target_names_the_supported_ones() {
    for triple in ["riscv64gc-unknown-linux-gnu", "aarch64-apple-darwin", "nonsense"] {
        build_bare(&Project::with_main(HELLO), &["--target", triple], &[]).expect_error(2, "aarch64-unknown-linux-gnu");
    }
}

#[test]
fn a_missing_tool_is_named_with_what_to_install_and_the_old_output_stays() {
    let project = Project::with_main(HELLO).file("out", "old");
    build_bare(&project, &[], &[]).expect_error(2, "cannot find `cc`; install a C toolchain");
    build_bare(&project, &[], &[("LFML_CC", "/bin/false")]).expect_error(2, "`/bin/false` failed");
    build_bare(&project, &["--target", OTHER], &[]).expect_error(2, "apt install gcc-");
    let with_linker = build_bare(&project, &["--target", OTHER], &[("LFML_CC", "/bin/true")]);
    with_linker.expect_error(2, &format!("rustup target add {OTHER}"));
    assert_eq!(project.read("out"), "old");
}

#[test]
fn the_linker_may_be_given_with_flags() {
    let project = Project::with_main(HELLO).file("my tools/link", "#!/bin/sh\nexec cc \"$@\"\n");
    fs::set_permissions(project.path("my tools/link"), PermissionsExt::from_mode(0o755)).unwrap();
    let build = |linker| execute(project.command(LFML).env("LFML_CC", linker).args(["build", "main.lfml"]), "");
    build("my tools/link").success();
    build("'my tools/link' '-Wl,-Map=the map' -s").success();
    assert!(project.read("the map").contains("lfml_main"));
    assert_eq!(execute(&mut project.command(project.path("main")), "").success(), "hello");
    build("absent-cc -s").expect_error(2, "cannot find `absent-cc`");
    build("cc '-s").expect_error(2, "LFML_CC has a quote that is not closed");
}
