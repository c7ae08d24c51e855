//! What a key costs in the language server, against `lfml check` of the whole program.

mod client;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use self::client::Client;
use crate::harness::{Agreement, Contender, Harness};
use crate::report::{Race, Report};
use crate::{process, twelf};

/// So many files at the end of a configuration are open.
const OPEN_TWELF_FILES: usize = 5;
const GENERATED_FILES: usize = 20;
const GENERATED_LINES: usize = 60_000;

#[derive(clap::Args)]
pub struct Options {
    /// A Twelf configuration to type into, besides the generated one
    configuration: Option<PathBuf>,
    /// An earlier compiler, whose `lfml check` runs against this one's
    #[arg(long, value_name = "PATH")]
    earlier: Option<PathBuf>,
    /// Another copy of examples/wasm, such as the one that came with the earlier compiler
    #[arg(long, value_name = "FOLDER")]
    wasm: Option<PathBuf>,
}

/// A program, the files of it that are open, and those that are typed into.
struct Desk {
    title: String,
    root: PathBuf,
    open: Vec<PathBuf>,
    edited: Vec<PathBuf>,
    /// The most that a key may cost, in checks of the whole.
    limit: f64,
}

pub fn run(harness: &Harness, Options { configuration, earlier, wasm }: Options) -> Result<Report> {
    let validator = validator(&wasm.unwrap_or_else(|| harness.root.join("examples/wasm")).canonicalize()?)?;
    if let Some(earlier) = &earlier {
        let accepts = check(earlier, &validator.root).output()?.status.success();
        ensure!(accepts, "the earlier compiler rejects this examples/wasm; name its own copy with --wasm");
    }
    let mut desks = vec![validator, configured("Generated Twelf", &generate_configuration(harness)?)?];
    if let Some(path) = configuration {
        desks.push(configured(&path.display().to_string(), &path.canonicalize()?)?);
    }
    let mut report = Report::default();
    for desk in desks {
        eprintln!("{}", desk.title);
        type_keys(harness, &desk, &mut report)?;
        let earlier = earlier.as_ref().map(|earlier| Contender::new("earlier", check(earlier, &desk.root)));
        let contenders = [Contender::new("lfml", check(&harness.lfml, &desk.root))].into_iter().chain(earlier);
        let entries = harness.race(&contenders.collect::<Vec<_>>(), Agreement::Success)?;
        report.races.push(Race { title: format!("{}: `lfml check`", desk.title), input_bytes: 0, entries });
    }
    Ok(report)
}

fn check(lfml: &Path, root: &Path) -> Command {
    let mut command = Command::new(lfml);
    command.arg("check").arg(root);
    command
}

/// Keys and checks take turns. Both are timed by the clock, since that is what the typist waits for.
fn type_keys(harness: &Harness, desk: &Desk, report: &mut Report) -> Result<()> {
    let read = |path: &Path| Ok::<_, anyhow::Error>(String::from_utf8_lossy(&fs::read(path)?).into_owned());
    let mut client = Client::start(&harness.lfml)?;
    desk.open.iter().try_for_each(|path| client.open(path, &read(path)?))?;
    ensure!(client.settle(&desk.open[0])? >= desk.open.len(), "the server has not checked every open file");
    for path in &desk.edited {
        let (mut text, mut keys, mut checks) = (read(path)?, Vec::new(), Vec::new());
        for _ in 0..harness.runs {
            text.insert(0, ' ');
            keys.push(seconds(|| {
                client.change(path, &text)?;
                ensure!(client.settle(path)? > 0, "the server has not checked {} again", path.display());
                Ok(())
            })?);
            checks.push(seconds(|| process::succeed(&mut check(&harness.lfml, &desk.root)).map(drop))?);
        }
        let (key, name) = (median(keys), path.file_name().unwrap_or_default().display());
        let title = format!("{}: a key in {name} ({:.0} ms) / `lfml check`", desk.title, key * 1e3);
        report.target(&title, Some(key / median(checks)), desk.limit);
    }
    Ok(())
}

fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64())
}

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

fn validator(folder: &Path) -> Result<Desk> {
    let (open, edited) = (modules_under(folder)?, modules_under(&folder.join("validate"))?);
    Ok(Desk { title: "examples/wasm".into(), root: folder.join("main.lfml"), open, edited, limit: 1.0 })
}

fn modules_under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut modules = Vec::new();
    for entry in fs::read_dir(folder)? {
        match entry?.path() {
            path if path.is_dir() => modules.extend(modules_under(&path)?),
            path => modules.extend(Some(path).filter(|path| path.extension().is_some_and(|it| it == "lfml"))),
        }
    }
    modules.sort();
    Ok(modules)
}

fn configured(title: &str, configuration: &Path) -> Result<Desk> {
    let (text, folder) = (fs::read_to_string(configuration)?, configuration.parent().unwrap_or(Path::new("")));
    let lines = text.lines().filter_map(|line| line.split('%').next()).map(str::trim).filter(|line| !line.is_empty());
    let open: Vec<PathBuf> = lines.rev().take(OPEN_TWELF_FILES).map(|line| folder.join(line)).collect();
    let edited = vec![open.first().context("the configuration lists no file")?.clone()];
    Ok(Desk { title: title.into(), root: configuration.into(), open, edited, limit: 0.2 })
}

/// The metatheory of the `twelf` suite, in files of about the same length.
fn generate_configuration(harness: &Harness) -> Result<PathBuf> {
    let lines = harness.scaled(GENERATED_LINES);
    let whole = harness.generate("whole.elf", |rng, out| twelf::signatures::metatheory(rng, lines, out))?;
    let (text, mut listing) = (fs::read_to_string(whole)?, String::new());
    let declarations: Vec<&str> = text.split_inclusive(".\n").collect();
    for (number, part) in declarations.chunks(declarations.len().div_ceil(GENERATED_FILES)).enumerate() {
        fs::write(harness.work.join(format!("part{number}.elf")), part.concat())?;
        listing += &format!("part{number}.elf\n");
    }
    let configuration = harness.work.join("sources.cfg");
    fs::write(&configuration, listing)?;
    Ok(configuration)
}
