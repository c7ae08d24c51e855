//! `lfml check` on Twelf signatures: a real one, and generated ones that show how time grows.

pub mod signatures;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::harness::{Agreement, Contender, Harness};
use crate::report::{Race, Report, megabytes};

/// Ten times the input may take this many times as long. Caches and page faults account for what is above ten.
const LINEAR: f64 = 15.0;

#[derive(clap::Args)]
pub struct Options {
    /// A configuration to time; the targets are those for TEST/crary/tslf/sources.cfg of Twelf's repository
    configuration: Option<PathBuf>,
}

pub fn run(harness: &Harness, options: Options) -> Result<Report> {
    let mut report = Report::default();
    if let Some(configuration) = options.configuration {
        real_signature(harness, &configuration, &mut report)?;
    }
    for shape in signatures::ALL {
        eprintln!("{}", shape.title);
        let size = harness.scaled(shape.size);
        let mut contenders = Vec::new();
        for (name, size) in [("lfml", size), ("a tenth", size.div_ceil(10))] {
            let path =
                harness.generate(&format!("{}-{size}.elf", shape.name), |rng, out| (shape.write)(rng, size, out))?;
            contenders.push(Contender::new(name, check(harness, &path)));
        }
        let input_bytes = harness.work.join(format!("{}-{size}.elf", shape.name)).metadata()?.len();
        let entries = harness.race(&contenders, Agreement::Success)?;
        let race = Race { title: format!("{}: {size}", shape.title), input_bytes, entries };
        report.target(&format!("{}: time / time at a tenth", race.title), race.time_ratio("a tenth"), LINEAR);
        report.races.push(race);
    }
    Ok(report)
}

fn check(harness: &Harness, path: &Path) -> Command {
    let mut command = Command::new(&harness.lfml);
    command.arg("check").arg(path);
    command
}

fn real_signature(harness: &Harness, configuration: &Path, report: &mut Report) -> Result<()> {
    let contenders = [Contender::new("lfml", check(harness, configuration))];
    let entries = harness.race(&contenders, Agreement::Success)?;
    let race = Race { title: configuration.display().to_string(), input_bytes: 0, entries };
    report.target("Seconds to check the configuration", race.ours().map(|usage| usage.cpu_seconds), 0.7);
    report.target("Megabytes to check the configuration", race.ours().map(|usage| megabytes(usage.peak_bytes)), 300.0);
    report.races.push(race);
    Ok(())
}
