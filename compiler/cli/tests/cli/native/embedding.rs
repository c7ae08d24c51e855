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
    for (library, function) in [("size", "t"), ("pthread", "self"), ("static", "assert"), ("_", "errno")] {
        project.write("taken.lfml", format!("fun {function} (x : Int) = x"));
        let output = build_library(&project, "taken.lfml", &["-o", &format!("lib{library}.a")]);
        output.expect_error(2, &format!("`{library}_{function}`, which is one of C's own names"));
    }
    for (path, message) in [("-", "must be a file"), ("/dev/null", "must be a file"), ("libz.dylib", "end it in .a")] {
        build_library(&project, "primes.lfml", &["-o", path]).expect_error(2, message);
    }
    assert!(!project.path("libprimes.a").exists() && !project.path("primes.h").exists());
}

#[test]
fn the_header_and_the_functions_are_named_after_the_library() {
    let project = Project::new().file("api.lfml", "fun f (x : Int) = x");
    for (path, name) in [("library.a", "library"), ("libz.a", "z"), ("z2.a", "z2"), ("libv.so.1.2", "v")] {
        build_library(&project, "api.lfml", &["-o", path]).success();
        assert!(project.read(&format!("{name}.h")).contains(&format!("lfml_status {name}_f(")));
    }
}

#[test]
fn a_header_that_a_person_wrote_is_kept() {
    let project = Project::new().file("api.lfml", "fun f (x : Int) = x").file("api.h", "int mine(void);\n");
    build_library(&project, "api.lfml", &[]).expect_error(2, "writing api.h would destroy a source file");
    assert_eq!(project.read("api.h"), "int mine(void);\n");
    assert!(!project.path("libapi.a").exists());
    std::fs::remove_file(project.path("api.h")).unwrap();
    build_library(&project, "api.lfml", &[]).success();
    project.write("api.lfml", "fun g (x : Int) = x");
    build_library(&project, "api.lfml", &[]).success();
    assert!(project.read("api.h").contains("api_g("));
}

#[test]
fn shared_libraries_work_as_static_ones_do() {
    let project = Project::copy_of("tests/native");
    for name in ["libapi.so", "libother.so"] {
        build_library(&project, "api.lfml", &["-o", name]).success();
    }
    let symbols = execute(project.command("readelf").args(["--dyn-syms", "-W", "libapi.so"]), "").success();
    assert!(symbols.contains(" api_") && !symbols.contains(" lfml_"), "{symbols}");
    compile_c(&project, "host.c -o host -pthread -L. -lapi -lother -Wl,-rpath,$ORIGIN");
    let host = Native { path: project.path("host"), project };
    assert_eq!(host.run(&[], &[("LFML_HEAP_LIMIT", "8M"), ("LFML_STACK_LIMIT", "8M")]).success(), "ok\n");
}

/// The recursion is deep enough that the stack grows, and allocates enough that its frames bear watermarks.
#[test]
fn an_unwinder_walks_from_deep_in_a_library_to_its_host() {
    let source = r#"fun nest : Int -> Int
        | nest 0 = (ignore (Sys.getEnv "TRACE"); 0)
        | nest depth = let val text = Int.toString depth in nest (depth - 1) * 3 mod 1009 + String.size text end"#;
    let project = Project::copy_of("tests/native").file("deep.lfml", source);
    build_library(&project, "deep.lfml", &[]).success();
    compile_c(&project, "unwind.c -o unwind -L. -ldeep");
    assert_eq!(Native { path: project.path("unwind"), project }.run(&[], &[]).success(), "reached main\n");
}

#[test]
fn c_calls_the_accept_of_a_claim() {
    let project = Project::copy_of("tests/claims");
    for source in ["unruly.lfml", "hinted.lfml"] {
        build_library(&project, source, &["--claim", "spec.lfml"]).expect_status(0);
    }
    compile_c(&project, "host.c -o host -L. -lunruly -lhinted");
    let output = Native { path: project.path("host"), project }.run(&[], &[]);
    let expected = [
        "0 ",
        "1 it is odd",
        "5 the program exited with status 0",
        "1 line 1, column 1: expected a number, but found `p`",
        "1 Io: standard input: Operation not permitted",
        "0 ",
        "0 ",
        "1 the hint is 41",
    ];
    assert_eq!(output.success().lines().collect::<Vec<_>>(), expected);
}
