//! Seeded mutations of small modules, on which the validator must accept exactly what wasmparser accepts.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use wasmparser::{Parser, Payload};

use super::{SOURCE, peer};
use crate::harness::Harness;
use crate::report::Report;

const SMALL_BYTES: usize = 20_000;
const FILES_PER_RUN: usize = 1_000;
const PREAMBLE_BYTES: usize = 8;

/// The opcodes of control, parametric, variable and reference instructions, and the codes of types.
const TELLING_BYTES: &[u8] =
    b"\x00\x01\x02\x03\x04\x05\x0b\x0c\x0d\x0e\x0f\x10\x11\x1a\x1b\x1c\x20\x21\x22\x23\x24\x25\x26\
      \x40\x41\x42\x6f\x70\x7c\x7d\x7e\x7f\xd0\xd1\xd2\xfc";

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
fn read_suite(path: &Path) -> Result<Vec<Vec<u8>>> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut modules = Vec::new();
    for (number, line) in text.lines().enumerate().skip(1) {
        let (verdict, module) = read_case(line).with_context(|| {
            format!("{}:{}: expected a name, a verdict and bytes in hex", path.display(), number + 1)
        })?;
        if verdict != "malformed" && (PREAMBLE_BYTES + 1..SMALL_BYTES).contains(&module.len()) {
            modules.push(module);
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

/// Half of the mutants differ inside a function body, and most keep their length, so that they get past the decoder.
fn mutant(originals: &[Vec<u8>], rng: &mut Rng) -> Vec<u8> {
    let original = &originals[rng.usize(..originals.len())];
    let whole = PREAMBLE_BYTES..original.len();
    let region = rng.choice(bodies(original)).filter(|_| rng.bool()).unwrap_or(whole);
    loop {
        let mut module = original.clone();
        for _ in 0..rng.usize(..4).max(1) {
            overwrite(&mut module[region.clone()], rng);
        }
        let at = rng.usize(region.clone());
        match rng.usize(..40) {
            0 => module.truncate(at),
            1 => drop(module.remove(at)),
            2 => module.insert(at, rng.u8(..)),
            3 => drop(module.splice(at..=at, [0xff, 0xff, 0xff, 0xff, 0x0f])),
            _ => {}
        }
        if module != *original {
            return module;
        }
    }
}

fn overwrite(region: &mut [u8], rng: &mut Rng) {
    let (at, other) = (rng.usize(..region.len()), rng.usize(..region.len()));
    match rng.usize(..7) {
        0 => region[at] = rng.u8(..),
        1 => region[at] ^= 1 << rng.u8(..8),
        2 => region[at] = region[at].wrapping_add(1),
        3 => region[at] = region[at].wrapping_sub(1),
        4 => region[at] = TELLING_BYTES[rng.usize(..TELLING_BYTES.len())],
        // `unreachable`, after which the stack is polymorphic.
        5 => region[at] = 0,
        _ => region.swap(at, other),
    }
}

fn bodies(module: &[u8]) -> Vec<Range<usize>> {
    let body = |payload| match payload {
        Payload::CodeSectionEntry(body) => Some(body.range().start as usize..body.range().end as usize),
        _ => None,
    };
    Parser::new(0).parse_all(module).map_while(Result::ok).filter_map(body).filter(|range| !range.is_empty()).collect()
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
