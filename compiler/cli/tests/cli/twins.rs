//! Twins: two programs that differ in a few lines, of which one is accepted and the other rejected at a position.
//!
//! In a `.twins` file, `=== title` starts a case and its `main.lfml`, and `--- name` starts another file. Text before
//! the first case starts every `main.lfml`. Lines marked `(*+*)` belong to the accepted twin only, and lines marked
//! `(*-*)` to the rejected one. If there is a file `output`, the accepted twin must print it, compiled and interpreted.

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

/// Holds each twin in the file to its verdict, and returns the messages of the rejected ones.
pub fn check_twins(file: &str) -> String {
    let cases = format!("\n{}", fs::read_to_string(repository(file)).unwrap());
    let start = cases.split("\n=== ").next().unwrap().trim_start();
    let (mut messages, mut faults) = (String::new(), String::new());
    for (title, case) in cases.split("\n=== ").skip(1).map(|case| case.split_once('\n').unwrap()) {
        let case = &format!("{start}{case}");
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
        if result.status != 1 || !result.stderr.contains("╭─[") {
            faults += &format!("=== {title}: the rejected twin gave {result}\n");
        }
        messages += &format!("=== {title}\n{}", result.stderr);
    }
    assert!(faults.is_empty(), "{faults}");
    messages
}
