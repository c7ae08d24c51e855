//! Real modules, from the packages that ship them. None of the packages' code is run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::process;

/// Each package of npm, and its modules.
const NPM: [(&str, &[&str]); 6] = [
    ("esbuild-wasm@0.28.2", &["esbuild.wasm"]),
    ("@duckdb/duckdb-wasm@1.32.0", &["dist/duckdb-mvp.wasm", "dist/duckdb-eh.wasm", "dist/duckdb-coi.wasm"]),
    ("@ffmpeg/core-mt@0.12.10", &["dist/esm/ffmpeg-core.wasm"]),
    ("@imagemagick/magick-wasm@0.0.43", &["dist/x86/magick.wasm", "dist/x64/magick.wasm"]),
    (
        "onnxruntime-web@1.31.1",
        &[
            "dist/ort-wasm-simd-threaded.wasm",
            "dist/ort-wasm-simd-threaded.asyncify.wasm",
            "dist/ort-wasm-simd-threaded.jsep.wasm",
            "dist/ort-wasm-simd-threaded.jspi.wasm",
        ],
    ),
    ("pyodide@314.0.8", &["pyodide.asm.wasm"]),
];

/// A package of PyPI, its wheel, and its module that uses garbage collection.
const FLET: (&str, &str, &str) = ("flet-web==1.0.5", "flet_web-1.0.5-py3-none-any.whl", "flet_web/web/main.dart.wasm");

/// Unpacks the modules into `folder`, unless an earlier run left them there.
pub fn download(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut modules = Vec::new();
    for (package, files) in NPM {
        modules.extend(from_npm(folder, package, files)?);
    }
    modules.push(from_pypi(folder, FLET)?);
    Ok(modules)
}

fn announce(tool: &str, package: &str) -> Result<()> {
    ensure!(process::installed(tool), "{tool} is not installed; install it, or name the modules to race on");
    eprintln!("downloading {package}");
    Ok(())
}

fn from_npm(folder: &Path, package: &str, files: &[&str]) -> Result<Vec<PathBuf>> {
    let members: Vec<PathBuf> = files.iter().map(|file| Path::new("package").join(file)).collect();
    if !members.iter().all(|member| folder.join(member).is_file()) {
        announce("npm", package)?;
        let pack = ["pack", "--silent", "--ignore-scripts", package];
        let printed = process::succeed(Command::new("npm").current_dir(folder).args(pack))?;
        let archive = printed.lines().last().context("npm pack named no archive")?;
        process::succeed(Command::new("tar").current_dir(folder).args(["-xzf", archive]).args(&members))?;
        fs::remove_file(folder.join(archive))?;
    }
    Ok(members.iter().map(|member| folder.join(member)).collect())
}

fn from_pypi(folder: &Path, (package, wheel, member): (&str, &str, &str)) -> Result<PathBuf> {
    if !folder.join(member).is_file() {
        announce("python3", package)?;
        let python = |arguments: &[&str]| process::succeed(Command::new("python3").current_dir(folder).args(arguments));
        python(&["-m", "pip", "download", "--quiet", "--no-deps", "--only-binary", ":all:", package])?;
        python(&["-m", "zipfile", "--extract", wheel, "."])?;
        fs::remove_file(folder.join(wheel))?;
    }
    Ok(folder.join(member))
}
