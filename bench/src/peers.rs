//! Building the programs that ours are measured against.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::harness::{Agreement, Contender, Harness};
use crate::process::{installed, succeed};

pub const OCAML: &str = "OCaml";
pub const TUNED_OCAML: &str = "OCaml, best GC settings";
pub const ARENA: &str = "Rust, bump arena";
pub const COQ: &str = "Coq, extracted";

/// Values of `OCAMLRUNPARAM`: from the default minor heap to one of 2 GB, with ever less work on the major heap.
/// OCaml reserves `o` per cent on top of the input's size, so a far larger `o` runs out of memory.
const GC_SETTINGS: [&str; 5] = ["s=256k", "s=64k,o=400", "s=1M,o=400", "s=32M,o=400", "s=256M,o=2000"];

/// An executable, or the reason why this machine cannot build it.
pub type Peer = Result<PathBuf, &'static str>;

/// Copies a workload's OCaml sources into a folder of their own, and gives the command that builds `main` there.
pub fn ocaml_build(harness: &Harness, workload: &str, folder: &Path) -> Result<Command> {
    let sources = harness.root.join("bench/workloads");
    let mut command = Command::new("ocamlopt");
    command.current_dir(folder).args(["-O3", "-inline", "100", "-o", "main"]);
    fs::create_dir_all(folder)?;
    for (source, file) in [("", "input.ml"), (workload, "checker.ml"), (workload, "main.ml")] {
        let source = sources.join(source).join(file);
        if source.exists() {
            fs::copy(source, folder.join(file))?;
            command.arg(file);
        }
    }
    Ok(command)
}

pub fn ocaml(harness: &Harness, workload: &str) -> Result<Peer> {
    if !installed("ocamlopt") {
        return Ok(Err("no ocamlopt"));
    }
    let folder = harness.work.join(format!("{workload}-ocaml"));
    succeed(&mut ocaml_build(harness, workload, &folder)?)?;
    Ok(Ok(folder.join("main")))
}

/// The OCaml STLC checker, with the extracted `checker.ml` in place of its own.
pub fn coq(harness: &Harness) -> Result<Peer> {
    if !installed("ocamlopt") || !installed("coqc") {
        return Ok(Err("no coqc or no ocamlopt"));
    }
    let folder = harness.work.join("stlc-coq");
    let mut build = ocaml_build(harness, "stlc", &folder)?;
    fs::copy(harness.root.join("bench/workloads/stlc/Checker.v"), folder.join("Checker.v"))?;
    succeed(Command::new("coqc").current_dir(&folder).arg("Checker.v"))?;
    fs::remove_file(folder.join("checker.mli"))?;
    succeed(&mut build)?;
    Ok(Ok(folder.join("main")))
}

pub fn arena(harness: &Harness) -> Result<Peer> {
    if !installed("cargo") {
        return Ok(Err("no cargo"));
    }
    let folder = harness.work.join("stlc-arena");
    let mut cargo = Command::new("cargo");
    cargo.current_dir(harness.root.join("bench/workloads/stlc/arena"));
    succeed(cargo.args(["build", "--release", "--locked", "--target-dir"]).arg(&folder))?;
    Ok(Ok(folder.join("release/stlc-arena")))
}

/// Peers recurse on the system's stack, so they get as much of it as the system allows.
fn command(executable: &Path, input: &Path, gc_settings: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", r#"ulimit -s "$(ulimit -H -s)" && exec "$@""#, "sh"]).arg(executable).arg(input);
    command.env("OCAMLRUNPARAM", gc_settings);
    command
}

pub fn contender(name: &str, peer: &Peer, input: &Path) -> Contender {
    match peer {
        Ok(executable) => Contender::new(name, command(executable, input, "")),
        Err(reason) => Contender::missing(name, reason),
    }
}

/// The OCaml peer, under whichever settings were fastest in up to three trials on this input.
pub fn tuned(harness: &Harness, peer: &Peer, input: &Path) -> Result<Contender> {
    let Ok(executable) = peer else { return Ok(contender(TUNED_OCAML, peer, input)) };
    let trials = GC_SETTINGS.map(|settings| Contender::new(settings, command(executable, input, settings)));
    let entries = harness.race_for(harness.runs.min(3), &trials, Agreement::SameOutput)?;
    let times = entries.iter().filter_map(|entry| Some((entry.usage?.cpu_seconds, entry.name.as_str())));
    let best = times.min_by(|a, b| a.0.total_cmp(&b.0)).map_or("", |(_, settings)| settings);
    eprintln!("  the best OCAMLRUNPARAM is {best}");
    Ok(Contender::new(TUNED_OCAML, command(executable, input, best)))
}
