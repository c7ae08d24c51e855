//! `lfml build --lib`, tested from C.

use super::{Native, cross_target, for_target};
use crate::support::{Output, Project, execute};

fn build_library(project: &Project, source: &str, flags: &[&str]) -> Output {
    let flags = for_target(flags);
    project.lfml(&["build", "--lib", source].into_iter().chain(flags.iter().map(String::as_str)).collect::<Vec<_>>())
}

fn compile_c(project: &Project, arguments: &str) {
    let mut command = project.command(if cross_target().is_some() { "aarch64-linux-gnu-gcc" } else { "cc" });
    let output = execute(command.args(["-Wall", "-Wextra", "-Werror", "-O2"]).args(arguments.split(' ')), "");
    assert_eq!(output.expect_status(0).stderr, "");
}

#[test]
fn c_calls_two_libraries_and_survives_their_errors() {
    let project = Project::copy_of("tests/native");
    let note = build_library(&project, "api.lfml", &[]).expect_status(0).stderr;
    assert!(note.contains("leaves out `twice`"), "{note}");
    build_library(&project, "api.lfml", &["-O0", "-o", "libother.a"]).expect_status(0);
    compile_c(&project, "host.c -o host -pthread -L. -lapi -lother");
    compile_c(&project, "-shared -fPIC host.c -o libhost.so -L. -lapi -lother");

    let host = Native { path: project.path("host"), project };
    let limits = [("LFML_HEAP_LIMIT", "8M"), ("LFML_STACK_LIMIT", "8M")];
    assert_eq!(host.run(&[], &limits).success(), "ok\n");
    assert_eq!(host.run(&[], &[limits[0], limits[1], ("LFML_GC_STRESS", "1")]).success(), "ok\n");
}

#[test]
fn a_library_that_c_could_not_use_is_refused() {
    let project = Project::new()
        .file("lists.lfml", "fun size (items : List Int) = List.length items")
        .file("primes.lfml", "fun f' (x : Int) = x  fun f_ (x : Int) = x");
    build_library(&project, "lists.lfml", &[]).expect_error(2, "nothing to export");
    build_library(&project, "primes.lfml", &[]).expect_error(2, "would both be `primes_f_`");
    build_library(&project, "primes.lfml", &["-o", "liblfml.a"]).expect_error(2, "rename the library");
    assert!(!project.path("libprimes.a").exists() && !project.path("primes.h").exists());
}
