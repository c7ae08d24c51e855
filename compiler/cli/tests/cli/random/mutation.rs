//! Mutated valid source or core is accepted or gets a positioned error, and what is accepted runs without a crash.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use fastrand::Rng;

use super::{Ending, for_each_seed, lfml, programs, run};

#[rustfmt::skip]
const STRAYS: [&str; 32] = [
    "(", ")", "[", "]", "{", "}", "|", "_", "*", "->", "=>", ":", ",", ".", "!", "@", "'a", "\"", "(*", "%", "\u{e9}",
    "end", "Unit", "type", "[_]", "()", "?hole", "forall", "X", "z", "0", "99999999999999999999",
];

/// Words and single marks, each with the blanks after it.
fn tokens(text: &str) -> Vec<String> {
    let is_word = |c: char| c.is_alphanumeric() || "_'".contains(c);
    let mut tokens: Vec<String> = Vec::new();
    for c in text.chars() {
        match tokens.last_mut() {
            Some(last) if c.is_whitespace() || is_word(c) && last.ends_with(is_word) => last.push(c),
            _ => tokens.push(c.into()),
        }
    }
    tokens
}

/// Most mutations put one name or number for another nearby, since those get past the parser.
pub fn mutate(text: &str, rng: &mut Rng) -> String {
    let mut tokens = tokens(text);
    let class = |token: &str| token.chars().next().map(|c| (c.is_uppercase(), c.is_lowercase(), c.is_numeric()));
    let at = rng.usize(..tokens.len());
    let nearby = at.saturating_sub(60)..tokens.len().min(at + 60);
    match rng.u8(..12) {
        0 => drop(tokens.remove(at)),
        1 => tokens.insert(at, format!("{} ", STRAYS[rng.usize(..STRAYS.len())])),
        2 => tokens[at] = format!("{} ", STRAYS[rng.usize(..STRAYS.len())]),
        3 => tokens.swap(at, rng.usize(nearby)),
        4 => {
            let mut lines: Vec<&str> = text.lines().collect();
            lines.remove(rng.usize(..lines.len()));
            return lines.join("\n");
        }
        _ => {
            let word = (at..tokens.len()).find(|at| tokens[*at].starts_with(char::is_alphanumeric)).unwrap_or(at);
            let alike = tokens[nearby].iter().filter(|other| class(other) == class(&tokens[word]));
            tokens[word] =
                rng.choice(Vec::from_iter(alike)).map_or(String::new(), |other| format!("{} ", other.trim()));
        }
    }
    tokens.concat()
}

fn has_position(errors: &str) -> bool {
    let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let mut places = [".lfml:", ".elf:", ".core:"].into_iter().flat_map(|extension| errors.split(extension).skip(1));
    places.any(|place| place.split_once(':').is_some_and(|(line, column)| is_number(line) && is_number(column)))
}

/// A mutant may loop or recurse for ever, so it runs under limits.
fn is_refused_or_runs(folder: &Path, root: &str, arguments: &[&str]) -> Result<(), String> {
    let build = lfml(folder, &["build", root, "--validate", "-o", "mutant"]);
    let blames_itself = build.errors.contains("internal error") || build.errors.contains("the kernel does not accept");
    if build.ending == Ending::Status(1) && has_position(&build.errors) && !blames_itself {
        return Ok(());
    }
    build.succeeded("building")?;
    let mut mutant = Command::new(folder.join("mutant"));
    mutant.args(arguments).env("LFML_HEAP_LIMIT", "64M").env("LFML_STACK_LIMIT", "16M");
    let outcome = run(&mut mutant, folder, Duration::from_millis(500));
    let died_properly =
        ["uncaught exception", "out of stack", "out of memory"].iter().any(|why| outcome.errors.contains(why));
    match outcome.ending {
        Ending::Signal => Err(outcome.complaint("running")),
        Ending::Status(70) if !died_properly => Err(outcome.complaint("running")),
        _ => Ok(()),
    }
}

#[test]
fn mutants_of_the_example_checkers() {
    for_each_seed(0..30, |rng, folder| {
        let (example, sample) = rng.choice([("stlc", "sample.stlc"), ("system-f", "sample.sysf")]).unwrap();
        let mut sources = Vec::new();
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples").join(example)).unwrap() {
            let original = entry.unwrap().path();
            let copy = folder.join(original.file_name().unwrap());
            fs::copy(original, &copy).unwrap();
            sources.extend(copy.extension().is_some_and(|kind| kind == "lfml" || kind == "elf").then_some(copy));
        }
        sources.sort();
        let victim = rng.choice(sources).unwrap();
        fs::write(&victim, mutate(&fs::read_to_string(&victim).unwrap(), rng)).unwrap();
        is_refused_or_runs(folder, "main.lfml", &[sample])
    });
}

#[test]
fn mutants_of_random_programs() {
    for_each_seed(0..20, |rng, folder| {
        fs::write(folder.join("main.lfml"), mutate(&programs::program(rng, 4), rng)).unwrap();
        is_refused_or_runs(folder, "main.lfml", &[])
    });
}

#[test]
fn mutants_of_core() {
    for_each_seed(0..10, |rng, folder| {
        fs::write(folder.join("main.lfml"), programs::program(rng, 4)).unwrap();
        lfml(folder, &["build", "main.lfml", "--emit", "core", "-o", "main.core"]).succeeded("writing core")?;
        let core = fs::read_to_string(folder.join("main.core")).unwrap();
        // The library comes first, and most of it never runs.
        let (library, own) = core.split_at(core.find("unknown").unwrap());
        fs::write(folder.join("main.core"), library.to_owned() + &mutate(own, rng)).unwrap();
        is_refused_or_runs(folder, "main.core", &[])
    });
}
