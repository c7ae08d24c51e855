//! The benchmarks of lfml. Every figure is a ratio between programs that ran in turn on the same input.

mod harness;
mod process;
mod report;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result};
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
}

#[derive(Subcommand)]
enum Suite {
    #[command(hide = true)]
    Supervise { record: PathBuf, program: OsString, arguments: Vec<OsString> },
}

fn main() -> Result<()> {
    let Arguments { suite, options, json } = Arguments::parse();
    let harness = || Harness::new(options);
    let report = match suite {
        None => harness().map(|_| Report::default())?,
        Some(Suite::Supervise { record, program, arguments }) => {
            return process::supervise(&record, &program, &arguments);
        }
    };
    print!("{report}");
    if let Some(path) = json {
        let text = serde_json::to_string_pretty(&report)? + "\n";
        std::fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}
