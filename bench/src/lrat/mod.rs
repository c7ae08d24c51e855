//! The certified LRAT checker against other checkers, on proofs that CaDiCaL writes.

mod formulas;
mod long_proof;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use self::formulas::Formula;
use crate::harness::{Agreement, Contender, Harness};
use crate::process;
use crate::report::{Entry, Race, Report, megabytes};

const UNSATISFIABLE: i32 = 20;

/// The memory that we may take, however little the peer does.
const MEMORY_ALLOWANCE: f64 = 32e6;

struct Family {
    name: &'static str,
    size: usize,
    make: fn(usize, &mut Rng) -> Formula,
}

const FAMILIES: [Family; 4] = [
    Family { name: "pigeonhole", size: 9, make: |holes, _| Formula::pigeonhole(holes) },
    Family { name: "random-3-sat", size: 320, make: Formula::random_3_sat },
    Family { name: "multiplier-miter", size: 10, make: |bits, _| Formula::multiplier_miter(bits) },
    Family { name: "chain", size: 3_000_000, make: |length, _| Formula::chain(length) },
];

#[derive(clap::Args)]
pub struct Options {
    /// The solver that writes the proofs
    #[arg(long, value_name = "PATH", default_value = "cadical")]
    cadical: PathBuf,
    /// The executable of lrat_isa
    #[arg(long, value_name = "PATH")]
    lrat_isa: Option<PathBuf>,
    /// The executable of lrat-trim, which is run with -S
    #[arg(long, value_name = "PATH")]
    lrat_trim: Option<PathBuf>,
    /// Races on proofs in text instead, which lrat_isa does not read
    #[arg(long, conflicts_with = "lrat_isa")]
    text: bool,
}

pub fn run(harness: &Harness, options: Options) -> Result<Report> {
    let checker = harness.work.join("lrat-checker");
    let mut build = harness.lfml_build("examples/lrat/main.lfml", &checker);
    let instances: Vec<_> = FAMILIES.iter().map(|family| instance(harness, &options, family)).collect::<Result<_>>()?;
    process::succeed(build.arg("--claim").arg(harness.root.join("examples/lrat/spec.lfml")))?;

    let (mut report, mut ratios) = (Report::default(), Vec::new());
    for (family, files) in FAMILIES.iter().zip(instances) {
        let contender = |name, program: Option<&Path>, flags: &[&str]| {
            let Some(program) = program else { return Contender::missing(name, "no path was given") };
            let mut command = Command::new(program);
            command.args(flags).args(&files);
            Contender::new(name, command)
        };
        let contenders = [
            contender("lfml", Some(&checker), &[]),
            contender("lrat_isa", options.lrat_isa.as_deref(), &[]),
            contender("lrat-trim -S", options.lrat_trim.as_deref(), &["-S"]),
        ];
        let input_bytes = files[1].metadata()?.len();
        let title = format!("{}, {:.0} MB", family.name, megabytes(input_bytes));
        let race = Race { title, input_bytes, entries: harness.race(&contenders, Agreement::Verified)? };
        let peers = race.entries[1..].iter().filter_map(|entry| entry.usage);
        let pair = race.ours().zip(peers.min_by(|a, b| a.cpu_seconds.total_cmp(&b.cpu_seconds)));
        ratios.push(pair.map(|(ours, peer)| ours.cpu_seconds / peer.cpu_seconds));
        let memory =
            pair.map(|(ours, peer)| ours.peak_bytes as f64 / (2.0 * peer.peak_bytes as f64).max(MEMORY_ALLOWANCE));
        report.target(&format!("{}: memory / twice the faster peer's, or 32 MB", family.name), memory, 1.0);
        report.races.push(race);
    }
    let mean = ratios.iter().copied().product::<Option<f64>>().map(|product| product.powf(1.0 / ratios.len() as f64));
    report.target("time / the faster peer's, in geometric mean", mean, 1.0);
    report.races.push(through_a_pipe(harness, &checker)?);
    Ok(report)
}

/// A proof that is eight times the size of the heap.
fn through_a_pipe(harness: &Harness, checker: &Path) -> Result<Race> {
    let formula = harness.generate("links.cnf", |_, out| Formula::chain(long_proof::LINKS as usize).write(out))?;
    let (input_bytes, output) = (harness.scaled(2 << 30) as u64, harness.work.join("output.txt"));
    let mut command = Command::new(checker);
    command.arg(formula).arg("-").env("LFML_HEAP_LIMIT", "256M");
    let feed = |pipe: &mut dyn Write| long_proof::write(input_bytes, &mut Rng::with_seed(harness.seed), pipe);
    let usage = process::measure_fed(&command, &output, feed)?;
    ensure!(usage.status == Some(0), "the long proof was refused: {}", fs::read_to_string(&output)?);
    let title = format!("{:.0} MB through a pipe, with a heap of 256M", megabytes(input_bytes));
    Ok(Race { title, input_bytes, entries: vec![Entry { name: "lfml".into(), usage: Some(usage), missing: None }] })
}

/// The formula and its proof. A proof that `--keep` has kept is used again.
fn instance(harness: &Harness, options: &Options, family: &Family) -> Result<[PathBuf; 2]> {
    let size = harness.scaled(family.size).max(3);
    let name = format!("{}-{size}-{}.cnf", family.name, harness.seed);
    let formula = harness.generate(&name, |rng, out| (family.make)(size, rng).write(out))?;
    let proof = formula.with_extension(if options.text { "text.lrat" } else { "lrat" });
    if !proof.exists() {
        eprintln!("solving {name}");
        let unfinished = proof.with_extension("part");
        let mut solver = Command::new(&options.cadical);
        solver.args(["-q", "--lrat", &format!("--binary={}", !options.text)]).args([&formula, &unfinished]);
        let status = solver.stdout(Stdio::null()).status().context("cannot start CaDiCaL; --cadical names it")?;
        ensure!(status.code() == Some(UNSATISFIABLE), "CaDiCaL did not refute {name}; try another --seed");
        fs::rename(unfinished, &proof)?;
    }
    Ok([formula, proof])
}
