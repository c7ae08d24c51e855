//! The certified WebAssembly validator against wasmparser.

mod agreement;
mod mutate;
pub mod mutations;
mod packages;
pub mod peer;
pub mod smith;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::harness::{Agreement, Contender, Harness};
use crate::report::{Race, Report};

const SOURCE: &str = "examples/wasm/main.lfml";

/// Smaller modules must be valid, but starting the process is too much of their time to set a target.
const LARGE_BYTES: u64 = 10_000_000;

#[derive(clap::Args)]
pub struct Options {
    /// Modules to race on [default: those of some packages, which npm and pip download]
    modules: Vec<PathBuf>,
}

/// Times the validator's build, and races it on real modules.
pub fn run(harness: &Harness, options: Options) -> Result<Report> {
    ensure!(!cfg!(debug_assertions), "this program is also the wasmparser peer, so build it with --release");
    let mut report = Report::default();
    let validator = harness.work.join("wasm-validator");
    let build = harness.race(&[Contender::new("lfml", harness.lfml_build(SOURCE, &validator))], Agreement::Success)?;
    let seconds = build.first().and_then(|entry| entry.usage).map(|usage| usage.cpu_seconds);
    report.target("seconds to build the WebAssembly validator", seconds, 5.0);

    let modules = if options.modules.is_empty() { packages::download(&harness.work)? } else { options.modules };
    for module in modules {
        let race = race(harness, &validator, &module)?;
        if race.input_bytes >= LARGE_BYTES {
            let name = &race.title;
            report.target(&format!("{name}: time / wasmparser's"), race.time_ratio("wasmparser"), 0.9);
            report.target(&format!("{name}: memory / wasmparser's"), race.memory_ratio("wasmparser"), 1.3);
        }
        report.races.push(race);
    }
    Ok(report)
}

/// Each contender exits with 0 only if it finds the module valid.
fn race(harness: &Harness, validator: &Path, module: &Path) -> Result<Race> {
    let contender = |name, program: &Path, arguments: &[&str]| {
        let mut command = Command::new(program);
        command.args(arguments).arg(module);
        Contender::new(name, command)
    };
    let contenders =
        [contender("lfml", validator, &[]), contender("wasmparser", &std::env::current_exe()?, &["wasmparser"])];
    let entries = harness.race(&contenders, Agreement::Success)?;
    Ok(Race { title: title(module), input_bytes: module.metadata()?.len(), entries })
}

/// The file's name, after that of its folder, which tells the builds in one package apart.
fn title(module: &Path) -> String {
    let folder = module.parent().and_then(Path::parent).unwrap_or(Path::new(""));
    module.strip_prefix(folder).unwrap_or(module).display().to_string()
}
