//! Seeded mutations of small modules: those of test suites, and some from wasm-smith.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::mutate::{Original, PREAMBLE_BYTES};
use super::{agreement, smith};
use crate::harness::Harness;
use crate::report::Report;

const SMALL_BYTES: usize = 20_000;
const GENERATED_ORIGINALS: usize = 1_000;

#[derive(clap::Args)]
pub struct Options {
    /// The modules to mutate: lines of a name, a verdict and bytes in hex, separated by tabs, under one heading
    #[arg(required = true)]
    suites: Vec<PathBuf>,
    /// How many mutants to try
    #[arg(long, default_value_t = 50_000)]
    count: usize,
}

/// Each source is drawn from equally often, so that a small suite for one proposal gets its share.
pub fn run(harness: &Harness, options: Options) -> Result<Report> {
    let mut rng = Rng::with_seed(harness.seed);
    let mut sources = options.suites.iter().map(|path| read_suite(path)).collect::<Result<Vec<_>>>()?;
    sources.push(originals((0..GENERATED_ORIGINALS).map(|_| smith::module(&mut rng, false))));
    agreement::compare(harness, options.count, "mutants", || {
        let [original, donor] = [(); 2].map(|()| {
            let source = &sources[rng.usize(..sources.len())];
            &source[rng.usize(..source.len())]
        });
        original.mutant(donor, &mut rng)
    })
}

fn originals(modules: impl IntoIterator<Item = Vec<u8>>) -> Vec<Original> {
    let small = modules.into_iter().filter(|module| (PREAMBLE_BYTES + 1..SMALL_BYTES).contains(&module.len()));
    small.flat_map(Original::new).collect()
}

/// The small modules that are well formed. An invalid one is often a byte away from an unusual valid one.
fn read_suite(path: &Path) -> Result<Vec<Original>> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut modules = Vec::new();
    for (number, line) in text.lines().enumerate().skip(1) {
        let (verdict, module) = read_case(line).with_context(|| {
            format!("{}:{}: expected a name, a verdict and bytes in hex", path.display(), number + 1)
        })?;
        if verdict != "malformed" {
            modules.push(module);
        }
    }
    let modules = originals(modules);
    ensure!(!modules.is_empty(), "{} holds no small, well-formed module", path.display());
    Ok(modules)
}

fn read_case(line: &str) -> Option<(&str, Vec<u8>)> {
    let (verdict, digits) = line.split_once('\t')?.1.split_once('\t')?;
    let byte = |at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    Some((verdict, (0..digits.len()).step_by(2).map(byte).collect::<Option<_>>()?))
}
