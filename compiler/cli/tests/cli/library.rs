//! The standard library. Its tests are the LF/ML programs in `tests/library`.

use std::fs;

use crate::support::{LFML, Project, execute, repository};

/// Runs a test program, compiled and then interpreted.
fn passes(name: &str) {
    let project = Project::copy_of("tests/library");
    for mode in [&[][..], &["--interpret"]] {
        let mut command = project.command(LFML);
        command.arg("run").args(mode).args([&format!("{name}.lfml"), "--", "one", "two words"]);
        assert_eq!(execute(command.env("GREETING", "hello"), "piped").success(), "ok\n", "{name} {mode:?}");
    }
}

macro_rules! programs {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            passes(stringify!($name));
        }
    )*};
}

programs!(arrays evidence integers large lists numbers options parsing scanning streams strings structures system tables);

#[test]
fn a_false_expectation_fails_its_program() {
    let project = Project::copy_of("tests/library");
    project.edit("options.lfml", r#""ddo""#, r#""odd""#);
    let output = project.lfml(&["run", "--interpret", "options.lfml"]).expect_status(1);
    assert_eq!(output.stdout, "failed: mapError: got `ddo`, not `odd`\n");
}

#[test]
fn the_kernel_accepts_the_evidence_that_a_cursor_gives() {
    let project = Project::copy_of("tests/library");
    assert_eq!(project.lfml(&["run", "--certificates", "proofs.elf", "parsing.lfml"]).success(), "ok\n");
    assert_eq!(project.read("proofs.elf").lines().filter(|line| line.contains(" : after ")).count(), 3);
}

#[test]
fn the_kernel_accepts_the_evidence_that_the_library_returns() {
    for program in ["numbers.lfml", "evidence.lfml", "structures.lfml", "large.lfml"] {
        let project = Project::copy_of("tests/library");
        assert_eq!(project.lfml(&["run", "--certificates", "proofs.elf", program]).success(), "ok\n");
        assert!(project.read("proofs.elf").matches('=').count() >= 40, "{program}");
    }
}

/// The name and type of each public function and value of a module.
fn signatures(source: &str) -> Vec<(&str, String)> {
    let mut found = Vec::new();
    for (keyword, end) in [("\nfun ", "\n  | "), ("\nlemma ", "\n  | "), ("\nval ", " = ")] {
        for declaration in source.split(keyword).skip(1) {
            let (name, ty) = declaration.split_once(end).unwrap().0.split_once(" :").unwrap();
            found.push((name, ty.split_whitespace().collect::<Vec<_>>().join(" ")));
        }
    }
    found
}

#[test]
fn the_reference_lists_exactly_the_public_names_with_their_types() {
    let reference = fs::read_to_string(repository("docs/library.md")).unwrap();
    for (module, source) in lfml_stdlib::MODULES.iter().chain([&("Prelude", lfml_stdlib::PRELUDE)]) {
        let section = reference.split("\n## ").find(|section| section.lines().next() == Some(module));
        let mut listed = Vec::new();
        for row in section.expect(module).lines().filter_map(|line| line.strip_prefix("| `")) {
            let (names, rest) = row.split_once("` | `").unwrap();
            listed.extend(names.split("`, `").map(|name| (name, rest.split_once('`').unwrap().0.to_owned())));
        }
        let mut declared = signatures(source);
        declared.sort();
        listed.sort();
        assert_eq!(listed, declared, "{module}");
    }
}
