//! Holds this compiler against an earlier release, whose binary `LFML_RELEASE` names. All that the release accepts must
//! still be accepted, and print the same.

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;

use super::composition::{self, verdicts};
use super::{Ending, PATIENCE, Run, for_each_seed, mutation, programs, run, system_f};
use crate::support::LFML;

fn release() -> PathBuf {
    std::env::var_os("LFML_RELEASE").expect("LFML_RELEASE names the binary of a release").into()
}

/// What the release does, and what this compiler does.
fn both(folder: &Path, arguments: &[&str]) -> [Run; 2] {
    [&release(), Path::new(LFML)].map(|compiler| run(Command::new(compiler).args(arguments), folder, PATIENCE))
}

fn require_same_output(folder: &Path, arguments: &[&str]) -> Result<(), String> {
    let [then, now] = both(folder, arguments);
    match then.output.lines().zip(now.output.lines()).find(|(then, now)| then != now) {
        None if (&then.ending, &then.output) == (&now.ending, &now.output) => Ok(()),
        lines => Err(now.complaint(&format!("`{}` differs, first at {lines:?}", arguments.join(" ")))),
    }
}

/// `command` is run under both on each program that the release accepts.
fn compare_programs(name: &str, command: &[&str], generate: impl Fn(&mut Rng) -> String) {
    let (tried, accepted) = (Cell::new(0), Cell::new(0));
    for_each_seed(0..50, |rng, folder| {
        fs::write(folder.join("main.lfml"), generate(rng)).unwrap();
        tried.set(tried.get() + 1);
        if run(Command::new(release()).args(["check", "main.lfml"]), folder, PATIENCE).ending != Ending::Status(0) {
            return Ok(());
        }
        accepted.set(accepted.get() + 1);
        require_same_output(folder, command)
    });
    println!("{name}: the release accepts {} of {} programs", accepted.get(), tried.get());
}

#[test]
#[ignore = "needs the binary of a release"]
fn random_programs_print_the_same() {
    compare_programs("programs", &["run", "--interpret", "main.lfml"], |rng| programs::program(rng, 12));
}

#[test]
#[ignore = "needs the binary of a release"]
fn mutants_keep_their_types() {
    compare_programs("mutants", &["types", "main.lfml"], |rng| mutation::mutate(&programs::program(rng, 4), rng));
}

#[test]
#[ignore = "needs the binary of a release"]
fn system_f_terms_keep_their_types() {
    compare_programs("System F", &["types", "main.lfml"], |rng| system_f::erased_functions(rng).0);
}

/// A declaration that hands out a polymorphic value can have several types, none of them the most general. Where the
/// two compilers pick different ones, that is counted.
#[test]
#[ignore = "needs the binary of a release"]
fn undecided_declarations_stay_accepted() {
    let [tried, accepted_then, accepted_now, retyped] = [(); 4].map(|()| Cell::new(0));
    let add = |total: &Cell<usize>, count: usize| total.set(total.get() + count);
    for_each_seed(0..50, |rng, folder| {
        let lines = composition::declarations(rng, 400);
        let (then, now) = (verdicts(&release(), &lines, folder)?, verdicts(LFML.as_ref(), &lines, folder)?);
        add(&tried, lines.len());
        add(&accepted_then, then.iter().filter(|accepted| **accepted).count());
        add(&accepted_now, now.iter().filter(|accepted| **accepted).count());
        let lost = (0..lines.len()).filter(|line| then[*line] && !now[*line]).map(|line| &lines[line]);
        if let Some(line) = lost.min_by_key(|line| line.len()) {
            return Err(format!("this is no longer accepted:\n{line}"));
        }
        let kept: Vec<String> = lines.into_iter().zip(then).filter_map(|(line, it)| it.then_some(line)).collect();
        verdicts(&release(), &kept, folder)?;
        let unfolded =
            |run: Run| run.output.replace("(forall 'a. 'a -> 'a)", "Id").replace("forall 'a. 'a -> 'a", "Id");
        let [then, now] = both(folder, &["types", "main.lfml"]).map(|run| unfolded(run).replace("[z]", "[0]"));
        add(&retyped, then.lines().zip(now.lines()).filter(|(then, now)| then != now).count());
        Ok(())
    });
    let [tried, then, now, retyped] = [tried, accepted_then, accepted_now, retyped].map(Cell::into_inner);
    println!("declarations: of {tried}, the release accepts {then}, and this compiler {now}; {retyped} change type");
}
