//! The validator must accept exactly the modules that wasmparser accepts.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::{SOURCE, peer};
use crate::harness::Harness;
use crate::report::Report;

const FILES_PER_RUN: usize = 1_000;

/// Tries `count` modules, and prints each disagreement with the module's bytes.
pub fn compare(harness: &Harness, count: usize, kind: &str, mut next: impl FnMut() -> Vec<u8>) -> Result<Report> {
    let validator = harness.compile(SOURCE, "wasm-validator")?;
    let mut tally = BTreeMap::<String, usize>::new();
    let mut disagreements = 0;
    for first in (0..count).step_by(FILES_PER_RUN) {
        let modules: Vec<_> = (first..count.min(first + FILES_PER_RUN)).map(|_| next()).collect();
        for (module, ours) in modules.iter().zip(verdicts(&validator, &harness.work, &modules)?) {
            let theirs = peer::validate(module);
            if theirs.is_ok() != (ours == "valid") {
                disagreements += 1;
                let digits: String = module.iter().map(|byte| format!("{byte:02x}")).collect();
                let theirs = theirs.map_or_else(|error| error.to_string(), |()| "valid".into());
                eprintln!("lfml: {ours}\nwasmparser: {theirs}\n{digits}\n");
            }
            *tally.entry(ours.split(':').next().unwrap_or_default().into()).or_default() += 1;
        }
    }
    let tally: Vec<_> = tally.iter().map(|(verdict, count)| format!("{count} {verdict}")).collect();
    let title = format!("disagreements with wasmparser on {count} {kind} ({})", tally.join(", "));
    ensure!(disagreements == 0, "{disagreements} {title}");
    let mut report = Report::default();
    report.target(&title, Some(f64::from(disagreements)), 0.0);
    Ok(report)
}

/// What the validator prints after each module's name.
fn verdicts(validator: &Path, folder: &Path, modules: &[Vec<u8>]) -> Result<Vec<String>> {
    let mut command = Command::new(validator);
    for (number, module) in modules.iter().enumerate() {
        let name = format!("module-{number}.wasm");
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
