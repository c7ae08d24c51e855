//! The benchmarks of lfml. Every figure is a ratio between programs that ran in turn on the same input.

mod chart;
mod checks;
mod editor;
mod harness;
mod inputs;
mod lrat;
mod peers;
mod process;
mod report;
mod twelf;
mod wasm;
mod workloads;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;
use clap::{Parser, Subcommand};

use crate::harness::Harness;
use crate::report::Report;

/// Measures lfml and the programs that it compiles against their peers
#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    suite: Option<Suite>,
    #[command(flatten)]
    options: harness::Options,
    /// Also writes the results as JSON
    #[arg(long, global = true, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Also draws the workloads' times as SVG
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Runs only these workloads and checks
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = names())]
    only: Vec<String>,
}

#[derive(Subcommand)]
enum Suite {
    /// Times `lfml check` on Twelf signatures
    Twelf(twelf::Options),
    /// Times a key in the language server against `lfml check`
    Editor(editor::Options),
    /// Races the LRAT checker against lrat_isa and lrat-trim
    Lrat(lrat::Options),
    /// Races the WebAssembly validator against wasmparser
    Wasm(wasm::Options),
    /// Compares the WebAssembly validator's verdicts with wasmparser's on mutated modules
    WasmMutations(wasm::mutations::Options),
    /// Compares them on modules that wasm-smith generates
    WasmSmith(wasm::smith::Options),
    #[command(hide = true)]
    Wasmparser { module: PathBuf },
    #[command(hide = true)]
    Supervise { record: PathBuf, program: OsString, arguments: Vec<OsString> },
}

fn main() -> Result<()> {
    let Arguments { suite, options, json, chart, only } = Arguments::parse();
    let harness = || Harness::new(options);
    let report = match suite {
        None => compiled_programs(&harness()?, &only)?,
        Some(Suite::Twelf(options)) => twelf::run(&harness()?, options)?,
        Some(Suite::Editor(options)) => editor::run(&harness()?, options)?,
        Some(Suite::Lrat(options)) => lrat::run(&harness()?, options)?,
        Some(Suite::Wasm(options)) => wasm::run(&harness()?, options)?,
        Some(Suite::WasmMutations(options)) => wasm::mutations::run(&harness()?, options)?,
        Some(Suite::WasmSmith(options)) => wasm::smith::run(&harness()?, options)?,
        Some(Suite::Wasmparser { module }) => return wasm::peer::validate_file(&module),
        Some(Suite::Supervise { record, program, arguments }) => {
            return process::supervise(&record, &program, &arguments);
        }
    };
    print!("{report}");
    if let Some(path) = json {
        save(&path, serde_json::to_string_pretty(&report)? + "\n")?;
    }
    if let Some(path) = chart {
        save(&path, chart::svg(&report)?)?;
    }
    Ok(())
}

fn names() -> PossibleValuesParser {
    PossibleValuesParser::new(
        workloads::ALL.iter().map(|workload| workload.name).chain(checks::ALL.map(|(name, _)| name)),
    )
}

fn compiled_programs(harness: &Harness, only: &[String]) -> Result<Report> {
    let chosen = |name: &str| only.is_empty() || only.iter().any(|wanted| wanted == name);
    let mut report = Report::default();
    let workloads: Vec<_> = workloads::ALL.iter().filter(|workload| chosen(workload.name)).collect();
    workloads::measure(harness, &workloads, &mut report)?;
    for (name, check) in checks::ALL.into_iter().filter(|(name, _)| chosen(name)) {
        eprintln!("{name}");
        check(harness, &mut report)?;
    }
    Ok(report)
}

fn save(path: &Path, text: String) -> Result<()> {
    std::fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}
