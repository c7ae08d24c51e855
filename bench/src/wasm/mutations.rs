//! Seeded mutations of small modules, on which the validator must accept exactly what wasmparser accepts.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::mutate::{Original, PREAMBLE_BYTES};
use super::{SOURCE, peer};
use crate::harness::Harness;
use crate::report::Report;

const SMALL_BYTES: usize = 20_000;
const FILES_PER_RUN: usize = 1_000;

#[derive(clap::Args)]
pub struct Options {
    /// The modules to mutate: lines of a name, a verdict and bytes in hex, separated by tabs, under one heading
    suite: PathBuf,
    /// How many mutants to try
    #[arg(long, default_value_t = 10_000)]
    count: usize,
}

pub fn run(harness: &Harness, options: Options) -> Result<Report> {
    let originals = read_suite(&options.suite)?;
    let validator = harness.compile(SOURCE, "wasm-validator")?;
    let mut rng = Rng::with_seed(harness.seed);
    let mut tally = BTreeMap::<String, usize>::new();
    let mut disagreements = 0;
    for first in (0..options.count).step_by(FILES_PER_RUN) {
        let batch = first..options.count.min(first + FILES_PER_RUN);
        let mutants: Vec<_> = batch.map(|_| mutant(&originals, &mut rng)).collect();
        for (mutant, ours) in mutants.iter().zip(verdicts(&validator, &harness.work, &mutants)?) {
            let theirs = peer::validate(mutant);
            if theirs.is_ok() != (ours == "valid") {
                disagreements += 1;
                let digits: String = mutant.iter().map(|byte| format!("{byte:02x}")).collect();
                let theirs = theirs.map_or_else(|error| error.to_string(), |()| "valid".into());
                eprintln!("lfml: {ours}\nwasmparser: {theirs}\n{digits}\n");
            }
            *tally.entry(ours.split(':').next().unwrap_or_default().into()).or_default() += 1;
        }
    }
    let tally: Vec<_> = tally.iter().map(|(verdict, count)| format!("{count} {verdict}")).collect();
    let title = format!("disagreements with wasmparser on {} mutants ({})", options.count, tally.join(", "));
    ensure!(disagreements == 0, "{disagreements} {title}");
    let mut report = Report::default();
    report.target(&title, Some(f64::from(disagreements)), 0.0);
    Ok(report)
}

/// The small modules that are well formed. An invalid one is often a byte away from an unusual valid one.
fn read_suite(path: &Path) -> Result<Vec<Original>> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut modules = Vec::new();
    for (number, line) in text.lines().enumerate().skip(1) {
        let (verdict, module) = read_case(line).with_context(|| {
            format!("{}:{}: expected a name, a verdict and bytes in hex", path.display(), number + 1)
        })?;
        if verdict != "malformed" && (PREAMBLE_BYTES + 1..SMALL_BYTES).contains(&module.len()) {
            modules.extend(Original::new(module));
        }
    }
    ensure!(!modules.is_empty(), "{} holds no small, well-formed module", path.display());
    Ok(modules)
}

fn read_case(line: &str) -> Option<(&str, Vec<u8>)> {
    let (verdict, digits) = line.split_once('\t')?.1.split_once('\t')?;
    let byte = |at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    Some((verdict, (0..digits.len()).step_by(2).map(byte).collect::<Option<_>>()?))
}

fn mutant(originals: &[Original], rng: &mut Rng) -> Vec<u8> {
    let [original, donor] = [(); 2].map(|()| &originals[rng.usize(..originals.len())]);
    original.mutant(donor, rng)
}

/// What the validator prints after each module's name.
fn verdicts(validator: &Path, folder: &Path, modules: &[Vec<u8>]) -> Result<Vec<String>> {
    let mut command = Command::new(validator);
    for (number, module) in modules.iter().enumerate() {
        let name = format!("mutant-{number}.wasm");
        fs::write(folder.join(&name), module)?;
        command.arg(name);
    }
    let output = command.current_dir(folder).output()?;
    let printed = String::from_utf8(output.stdout)?;
    let verdicts: Vec<String> = printed.lines().filter_map(|line| Some(line.split_once(": ")?.1.into())).collect();
    ensure!(
        verdicts.len() == modules.len() && matches!(output.status.code(), Some(0 | 1)),
        "the validator ended with {} after {} modules: {}",
        output.status,
        verdicts.len(),
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(verdicts)
}
