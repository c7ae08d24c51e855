//! Inference composes: neither the order of operands nor the company of another expression changes a verdict.

mod shapes;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use serde_json::Value;

use super::{Ending, PATIENCE, for_each_seed, run};
use crate::support::LFML;
use shapes::{Generator, Twins};

pub const PREAMBLE: &str = include_str!("preamble.lfml");

/// Closed expressions, of which about half are well typed.
fn expressions(rng: &mut Rng, count: usize) -> Vec<Twins> {
    let expression = |_| {
        let (size, is_plain) = (rng.u32(1..5), rng.u8(..4) == 0);
        let mut generator = Generator::new(rng);
        let shape = generator.shape(2);
        if is_plain { generator.expression(&shape, size + 2) } else { generator.uses_of_a_variable(size) }
    };
    (0..count).map(expression).collect()
}

/// One declaration a line, for each expression in each of its orders.
pub fn declarations(rng: &mut Rng, count: usize) -> Vec<String> {
    let texts = expressions(rng, count).into_iter().flat_map(|twins| twins.0);
    texts.enumerate().map(|(number, text)| format!("val case{number} = {text}")).collect()
}

/// For each line, whether the compiler accepts it after the preamble.
pub fn verdicts(compiler: &Path, lines: &[String], folder: &Path) -> Result<Vec<bool>, String> {
    fs::write(folder.join("main.lfml"), format!("{PREAMBLE}{}\n", lines.join("\n"))).unwrap();
    let checked =
        run(Command::new(compiler).args(["check", "main.lfml", "--message-format", "json"]), folder, PATIENCE);
    if !matches!(checked.ending, Ending::Status(0 | 1)) || checked.errors.contains("could not be checked") {
        return Err(checked.complaint("checking"));
    }
    let messages =
        checked.errors.lines().chain(checked.output.lines()).map(|line| serde_json::from_str::<Value>(line).unwrap());
    let rejected: BTreeSet<u64> =
        messages.filter(|it| it["severity"] == "error").map(|it| it["line"].as_u64().unwrap()).collect();
    let first = PREAMBLE.lines().count() as u64 + 1;
    assert!(rejected.first().is_none_or(|line| *line >= first), "the preamble is rejected");
    Ok((first..).take(lines.len()).map(|line| !rejected.contains(&line)).collect())
}

fn require_none(what: &str, faults: Vec<String>) -> Result<(), String> {
    let shortest = faults.iter().min_by_key(|fault| fault.len());
    shortest.map_or(Ok(()), |fault| Err(format!("{} {what}, such as\n{fault}", faults.len())))
}

#[test]
fn swapping_operands_keeps_the_verdict() {
    for_each_seed(0..3, |rng, folder| {
        let lines = declarations(rng, 400);
        let accepted = verdicts(LFML.as_ref(), &lines, folder)?;
        let count = accepted.iter().filter(|accepted| **accepted).count();
        assert!(
            (lines.len() / 5..lines.len() * 9 / 10).contains(&count),
            "{count} accepted is too one-sided to test anything"
        );
        let differing = lines.chunks(2).zip(accepted.chunks(2)).filter(|(_, verdicts)| verdicts[0] != verdicts[1]);
        require_none(
            "verdicts turn on the order",
            differing.map(|(lines, it)| format!("{it:?}\n{}", lines.join("\n"))).collect(),
        )
    });
}

#[test]
fn two_accepted_expressions_are_accepted_together() {
    for_each_seed(0..3, |rng, folder| {
        let texts: Vec<String> = expressions(rng, 400).into_iter().map(|Twins([text, _])| text).collect();
        let alone: Vec<String> = texts.iter().map(|text| format!("val _ = ignore {text}")).collect();
        let accepted = verdicts(LFML.as_ref(), &alone, folder)?;
        let good: Vec<&String> =
            texts.iter().zip(accepted).filter_map(|(text, accepted)| accepted.then_some(text)).collect();
        assert!(good.len() > 80, "too few expressions are accepted to test anything");
        let together = |_| {
            let [one, other, third] = [(); 3].map(|()| good[rng.usize(..good.len())]);
            match rng.u8(..3) {
                0 => format!("val _ = ignore ({one}, {other})"),
                1 => format!("fun both () = (ignore {one}; ignore {other}; ignore {third})"),
                _ => format!("val _ = let val _ = ignore {one} in ignore {other} end"),
            }
        };
        let lines: Vec<String> = (0..400).map(together).collect();
        let accepted = verdicts(LFML.as_ref(), &lines, folder)?;
        require_none(
            "pairs are rejected",
            lines.into_iter().zip(accepted).filter_map(|(line, it)| (!it).then_some(line)).collect(),
        )
    });
}
