//! The races between compiled LF/ML and the same algorithms in other languages.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::harness::{Agreement, Contender, Harness};
use crate::inputs::{self, Generator};
use crate::peers::{self, ARENA, COQ, OCAML, TUNED_OCAML};
use crate::report::{Race, Report, megabytes};

pub const STLC: &str = "examples/stlc/main.lfml";

pub struct Workload {
    pub name: &'static str,
    pub title: &'static str,
    /// The LF/ML program. Its peers are in the folder of `bench/workloads` that has the same name as its own.
    pub source: &'static str,
    generator: Generator,
    pub size: usize,
    targets: fn(&Race, &mut Report),
}

const fn workload(
    name: &'static str,
    title: &'static str,
    source: &'static str,
    generator: Generator,
    size: usize,
) -> Workload {
    Workload { name, title, source, generator, size, targets: |_, _| () }
}

pub const SMALL_TERMS: Workload = Workload {
    targets: small_term_targets,
    ..workload("stlc-small", "STLC, small terms", STLC, inputs::small_terms, 100_000_000)
};

pub const HUGE_TERM: Workload = Workload {
    targets: huge_term_targets,
    ..workload("stlc-huge", "STLC, one huge term", STLC, inputs::huge_term, 50_000_000)
};

pub const DEEP_TERM: Workload = workload("stlc-deep", "STLC, deep nesting", STLC, inputs::nested_term, 1_000_000);

#[rustfmt::skip]
pub const ALL: [Workload; 8] = [
    SMALL_TERMS,
    HUGE_TERM,
    DEEP_TERM,
    workload("system-f", "System F", "examples/system-f/main.lfml", inputs::polymorphic_terms, 50_000_000),
    workload("normalise", "Normalisation by evaluation", "bench/workloads/normalise/main.lfml", inputs::church_arithmetic, 15_000_000),
    workload("symbols", "Symbol tables", "bench/workloads/symbols/main.lfml", inputs::scoped_names, 20_000_000),
    workload("queens", "Backtracking by exceptions", "bench/workloads/queens/main.lfml", inputs::boards, 5_000),
    workload("trees", "Binary trees", "bench/workloads/trees/main.lfml", inputs::tree_depth, 1 << 19),
];

impl Workload {
    /// Generates an input of this size, under `--scale`.
    pub fn input(&self, harness: &Harness, size: usize) -> Result<PathBuf> {
        let size = harness.scaled(size);
        harness.generate(&format!("{}-{size}.txt", self.name), |rng, file| (self.generator)(size, rng, file))
    }

    fn race(&self, harness: &Harness) -> Result<Race> {
        let input = self.input(harness, self.size)?;
        let ocaml = peers::ocaml(harness, self.source.rsplit('/').nth(1).unwrap_or_default())?;
        let mut contenders = vec![
            Contender::new("lfml", run(&harness.compile(self.source, self.name)?, &input)),
            peers::contender(OCAML, &ocaml, &input),
            peers::tuned(harness, &ocaml, &input)?,
        ];
        if self.source == STLC {
            contenders.push(peers::contender(ARENA, &peers::arena(harness)?, &input));
            contenders.push(peers::contender(COQ, &peers::coq(harness)?, &input));
        }
        let entries = harness.race(&contenders, Agreement::SameOutput)?;
        Ok(Race { title: self.title.into(), input_bytes: input.metadata()?.len(), entries })
    }
}

pub fn run(executable: &Path, input: &Path) -> Command {
    let mut command = Command::new(executable);
    command.arg(input);
    command
}

pub fn measure(harness: &Harness, chosen: &[&Workload], report: &mut Report) -> Result<()> {
    let mut ratios = Vec::new();
    for workload in chosen {
        eprintln!("{}", workload.name);
        let race = workload.race(harness)?;
        (workload.targets)(&race, report);
        ratios.push(race.time_ratio(OCAML));
        report.races.push(race);
    }
    if chosen.len() > 1 {
        let ratios: Option<Vec<f64>> = ratios.into_iter().collect();
        let mean = ratios.as_ref().map(|ratios| ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64));
        let worst = ratios.and_then(|ratios| ratios.into_iter().reduce(f64::max));
        report.target(&format!("Time / OCaml's, geometric mean of {} workloads", chosen.len()), mean, 0.9);
        report.target("Time / OCaml's, worst workload", worst, 1.25);
    }
    Ok(())
}

fn small_term_targets(race: &Race, report: &mut Report) {
    let beyond_input = race.ours().map(|usage| megabytes(usage.peak_bytes.saturating_sub(race.input_bytes)));
    report.target("Small terms: time / OCaml's", race.time_ratio(OCAML), 0.8);
    report.target("Small terms: time / the Rust arena's", race.time_ratio(ARENA), 1.0);
    report.target("Small terms: MB of memory beyond the input", beyond_input, 32.0);
}

fn huge_term_targets(race: &Race, report: &mut Report) {
    report.target("Huge term: time / OCaml's", race.time_ratio(OCAML), 0.5);
    report.target("Huge term: time / OCaml's with its best GC settings", race.time_ratio(TUNED_OCAML), 0.8);
    report.target("Huge term: peak memory / OCaml's", race.memory_ratio(OCAML), 1.0);
}
