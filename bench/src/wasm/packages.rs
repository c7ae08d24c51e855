//! Real modules, from the npm packages that ship them.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::process;

/// Each package, and its modules that use no later proposal.
const PACKAGES: [(&str, &[&str]); 3] = [
    (
        "sql.js@1.17.0",
        &[
            "dist/sql-wasm.wasm",
            "dist/sql-wasm-debug.wasm",
            "dist/sql-wasm-browser.wasm",
            "dist/sql-wasm-browser-debug.wasm",
        ],
    ),
    ("esbuild-wasm@0.28.2", &["esbuild.wasm"]),
    ("@duckdb/duckdb-wasm@1.32.0", &["dist/duckdb-mvp.wasm"]),
];

/// Unpacks the modules into `folder`, unless an earlier run left them there. None of the packages' code is run.
pub fn download(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut modules = Vec::new();
    for (package, files) in PACKAGES {
        let members: Vec<PathBuf> = files.iter().map(|file| Path::new("package").join(file)).collect();
        if !members.iter().all(|member| folder.join(member).is_file()) {
            ensure!(process::installed("npm"), "npm is not installed; install it, or name the modules to race on");
            eprintln!("downloading {package}");
            let pack = ["pack", "--silent", "--ignore-scripts", package];
            let printed = process::succeed(Command::new("npm").current_dir(folder).args(pack))?;
            let archive = printed.lines().last().context("npm pack named no archive")?;
            process::succeed(Command::new("tar").current_dir(folder).args(["-xzf", archive]).args(&members))?;
        }
        modules.extend(members.iter().map(|member| folder.join(member)));
    }
    Ok(modules)
}
