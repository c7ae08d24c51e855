//! Each file under `cases` has a common start, and then cases that begin `== what it shows: expected message`.
//! A case is accepted with its `+` lines, and rejected with that message with its `-` lines.

use lfml_corefile::{read, write};

use crate::verify;

pub const FILES: [&str; 5] = [
    include_str!("cases/lf.twins"),
    include_str!("cases/types.twins"),
    include_str!("cases/matching.twins"),
    include_str!("cases/lemmas.twins"),
    include_str!("cases/evidence.twins"),
];

pub struct Twins {
    pub title: &'static str,
    pub message: &'static str,
    pub good: String,
    pub bad: String,
}

pub fn twins(file: &'static str) -> Vec<Twins> {
    let (start, cases) = file.split_once("\n== ").unwrap();
    let parse = |case: &'static str| {
        let (heading, body) = case.split_once('\n').unwrap();
        let (title, message) = heading.split_once(": ").unwrap();
        let twin = |keep: &str, leave: &str| {
            let lines = body.lines().filter(|line| !line.starts_with(leave));
            lines.fold(start.to_owned(), |text, line| text + line.strip_prefix(keep).unwrap_or(line) + "\n")
        };
        Twins { title, message, good: twin("+ ", "- "), bad: twin("- ", "+ ") }
    };
    cases.split("\n== ").map(parse).collect()
}

fn run(file: &'static str) {
    let mut failures = Vec::new();
    for Twins { title, message, good, bad } in twins(file) {
        match verify(&good) {
            Err(error) => failures.push(format!("{title}: the good twin is rejected: {error:?}")),
            Ok(core) => {
                let text = write(&core.program, &core.exports);
                let again = read(&text).map(|core| write(&core.program, &core.exports));
                assert_eq!(again, Ok(text), "{title}");
            }
        }
        match verify(&bad) {
            Ok(_) => failures.push(format!("{title}: the bad twin is accepted")),
            Err(error) if error.message.contains(message) || error.notes.iter().any(|note| note.contains(message)) => {}
            Err(error) => failures.push(format!("{title}: expected `{message}`, got {error:?}")),
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn lf() {
    run(FILES[0]);
}

#[test]
fn types_and_expressions() {
    run(FILES[1]);
}

#[test]
fn matching() {
    run(FILES[2]);
}

#[test]
fn lemmas() {
    run(FILES[3]);
}

#[test]
fn primitives_that_give_evidence() {
    run(FILES[4]);
}
