//! Measurements of lfml against itself: the cost of indices, growth with size, build times, and the other target.

use std::fs;
use std::io::Write;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::harness::{Agreement, Contender, Harness};
use crate::inputs;
use crate::peers::{self, OCAML};
use crate::process::{self, installed};
use crate::report::{Race, Report};
use crate::workloads::{self, DEEP_TERM, HUGE_TERM, SMALL_TERMS, STLC, run};

pub type Check = fn(&Harness, &mut Report) -> Result<()>;

pub const ALL: [(&str, Check); 5] =
    [("twin", twin), ("parsing", parsing), ("growth", growth), ("build", build), ("aarch64", aarch64)];

/// The certified STLC checker against the same program with its indices deleted.
fn twin(harness: &Harness, report: &mut Report) -> Result<()> {
    let mut difference = None;
    if installed("valgrind") {
        let input = SMALL_TERMS.input(harness, SMALL_TERMS.size / 50)?;
        let certified = run(&harness.compile(STLC, "stlc")?, &input);
        let plain = run(&harness.compile("bench/workloads/stlc/twin/main.lfml", "twin")?, &input);
        difference = Some((instructions(harness, &certified)? / instructions(harness, &plain)? - 1.0).abs() * 100.0);
        harness.race_for(
            1,
            &[Contender::new("stlc", certified), Contender::new("twin", plain)],
            Agreement::SameOutput,
        )?;
    }
    report.target("Instructions: per cent apart from the twin without indices", difference, 1.0);
    Ok(())
}

/// A parser from the certified library against a plain one.
fn parsing(harness: &Harness, report: &mut Report) -> Result<()> {
    let input = harness.generate("numbers.txt", |rng, out| {
        (0..harness.scaled(20_000_000)).try_for_each(|_| writeln!(out, "{}", rng.u32(..) >> rng.u32(..32)))
    })?;
    let contender = |name| {
        let parser = harness.compile(format!("bench/workloads/parsing/{name}.lfml"), name)?;
        anyhow::Ok(Contender::new(name, run(&parser, &input)))
    };
    let entries = harness.race(&[contender("certified")?, contender("plain")?], Agreement::SameOutput)?;
    let race = Race { title: "Adding up numbers".into(), input_bytes: input.metadata()?.len(), entries };
    report.target("Time of a certified parser / a plain one's", race.time_ratio("plain"), 1.1);
    report.races.push(race);
    Ok(())
}

fn instructions(harness: &Harness, command: &Command) -> Result<f64> {
    let (counts, output) = (harness.work.join("cachegrind.out"), harness.work.join("output.txt"));
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--tool=cachegrind", "--cache-sim=no"]).arg(format!("--cachegrind-out-file={}", counts.display()));
    process::wrap(&mut valgrind, command);
    let status = process::measure(&valgrind, &output)?.status;
    ensure!(matches!(status, Some(0 | 1)), "{valgrind:?} failed:\n{}", process::errors(&output));
    let counts = fs::read_to_string(counts)?;
    Ok(counts.lines().find_map(|line| line.strip_prefix("summary:")).context("no instruction count")?.trim().parse()?)
}

/// The time of the first command over that of the second.
fn time_ratio(harness: &Harness, larger: Command, smaller: Command) -> Result<Option<f64>> {
    let contenders = [Contender::new("larger", larger), Contender::new("smaller", smaller)];
    let entries = harness.race(&contenders, Agreement::Verdict)?;
    Ok(Race { title: String::new(), input_bytes: 0, entries }.time_ratio("smaller"))
}

fn growth(harness: &Harness, report: &mut Report) -> Result<()> {
    let checker = harness.compile(STLC, "stlc")?;
    let cases = [
        (SMALL_TERMS, SMALL_TERMS.size, 12.0),
        (HUGE_TERM, HUGE_TERM.size, 12.0),
        (DEEP_TERM, DEEP_TERM.size * 10, 15.0),
    ];
    for (workload, size, limit) in cases {
        let (larger, smaller) = (workload.input(harness, size)?, workload.input(harness, size / 10)?);
        if workload.name == DEEP_TERM.name {
            let answer = process::succeed(&mut run(&checker, &larger))?;
            ensure!(answer == inputs::NESTED_TERM_TYPE, "the deepest term got the wrong type: {answer}");
        }
        let ratio = time_ratio(harness, run(&checker, &larger), run(&checker, &smaller))?;
        let title = format!("{}: time at size {} / time at a tenth", workload.title, harness.scaled(size));
        report.target(&title, ratio, limit);
    }
    Ok(())
}

fn build(harness: &Harness, report: &mut Report) -> Result<()> {
    let executable = harness.work.join("built");
    let peer = if installed("ocamlopt") {
        Contender::new(OCAML, peers::ocaml_build(harness, "stlc", &harness.work.join("stlc-ocaml"))?)
    } else {
        Contender::missing(OCAML, "no ocamlopt")
    };
    let entries =
        harness.race(&[Contender::new("lfml", harness.lfml_build(STLC, &executable)), peer], Agreement::Success)?;
    let race = Race { title: "Building the STLC checker".into(), input_bytes: 0, entries };
    report.target("Build time of the STLC checker / ocamlopt's", race.time_ratio(OCAML), 2.0);
    report.races.push(race);

    let build = |lines: usize| -> Result<Command> {
        let source = harness.generate(&format!("lines{lines}.lfml"), |rng, file| inputs::program(lines, rng, file))?;
        process::succeed(&mut harness.lfml_build(&source, &executable))?;
        Ok(harness.lfml_build(source, &executable))
    };
    let lines = harness.scaled(2_000);
    let ratio = time_ratio(harness, build(lines * 10)?, build(lines)?)?;
    report.target(&format!("Build time of {} lines / that of {lines}", lines * 10), ratio, 12.0);
    Ok(())
}

fn aarch64(harness: &Harness, report: &mut Report) -> Result<()> {
    let differing = if installed("qemu-aarch64") { differing_under_qemu(harness)? } else { None };
    report.target("Workloads whose output differs on aarch64, under qemu", differing, 0.0);
    Ok(())
}

/// Nothing if the compiler lacks the tools for that target.
fn differing_under_qemu(harness: &Harness) -> Result<Option<f64>> {
    let (foreign, output) = (harness.work.join("aarch64"), harness.work.join("output.txt"));
    let outcome = |command: &Command| anyhow::Ok((process::measure(command, &output)?.status, fs::read(&output)?));
    let mut differing = 0.0;
    for workload in workloads::ALL {
        let native = harness.compile(workload.source, workload.name)?;
        let mut cross = harness.lfml_build(workload.source, &foreign);
        if let Err(refusal) = process::succeed(cross.args(["--target", "aarch64-unknown-linux-gnu"])) {
            eprintln!("{refusal}");
            return Ok(None);
        }
        let input = workload.input(harness, workload.size / 20)?;
        let mut qemu = Command::new("qemu-aarch64");
        qemu.args(["-L", "/usr/aarch64-linux-gnu"]).arg(&foreign).arg(&input);
        if outcome(&qemu)? != outcome(&run(&native, &input))? {
            eprintln!("  {} differs", workload.name);
            differing += 1.0;
        }
    }
    Ok(Some(differing))
}
