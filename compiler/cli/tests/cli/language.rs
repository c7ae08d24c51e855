//! Each rule of the language, as twins: one that is accepted, and one that is rejected with the message in a snapshot.
//!
//! In a file of `tests/language`, `=== title` starts a case and its `main.lfml`, and `--- name` starts another file.
//! Lines marked `(*+*)` belong to the accepted twin only, and lines marked `(*-*)` to the rejected one. If there is a
//! file `output`, the accepted twin must print it, compiled and interpreted.

use std::fs;

use crate::support::{Project, repository};

/// The files of one twin, and what it should print.
fn twin(case: &str, own: &str, other: &str) -> (Project, Option<String>) {
    let lines = case.lines().filter(|line| !line.starts_with(other));
    let text: String = lines.map(|line| format!("{}\n", line.strip_prefix(own).unwrap_or(line))).collect();
    let (project, mut output) = (Project::new(), None);
    for file in format!("main.lfml\n{text}").split("\n--- ") {
        match file.split_once('\n').unwrap() {
            ("output", text) => output = Some(text.trim_end().to_owned()),
            (name, text) => project.write(name, format!("{text}\n")),
        }
    }
    (project, output)
}

fn check_twins(name: &str) {
    let cases = format!("\n{}", fs::read_to_string(repository(&format!("tests/language/{name}.twins"))).unwrap());
    let (mut messages, mut faults) = (String::new(), String::new());
    for (title, case) in cases.split("\n=== ").skip(1).map(|case| case.split_once('\n').unwrap()) {
        let (accepted, output) = twin(case, "(*+*)", "(*-*)");
        let commands: &[&[&str]] = match output {
            Some(_) => &[&["run", "--validate", "main.lfml"], &["run", "--interpret", "main.lfml"]],
            None => &[&["check", "main.lfml"]],
        };
        for result in commands.iter().map(|command| accepted.lfml(command)) {
            if result.status != 0 || result.stdout != output.as_deref().unwrap_or("") {
                faults += &format!("=== {title}: the accepted twin gave {result}\n");
            }
        }
        let result = twin(case, "(*-*)", "(*+*)").0.lfml(&["check", "main.lfml"]);
        if result.status != 1 {
            faults += &format!("=== {title}: the rejected twin gave {result}\n");
        }
        messages += &format!("=== {title}\n{}", result.stderr);
    }
    assert!(faults.is_empty(), "{faults}");
    let snapshots = repository("tests/language");
    insta::with_settings!({snapshot_path => snapshots, prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, messages);
    });
}

macro_rules! sections {
    ($($test:ident: $file:literal,)*) => {
        $(#[test]
        fn $test() {
            check_twins($file);
        })*
    };
}

sections! {
    files: "01-files",
    lf: "02-lf",
    types: "03-types",
    declarations: "04-declarations",
    expressions: "05-expressions",
    matching: "06-matching",
    kept: "07-kept",
    inference: "08-inference",
}
