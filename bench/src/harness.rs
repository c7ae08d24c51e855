//! What every benchmark shares: the options, the compiler under test, and the race between programs.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::process::{self, Usage};
use crate::report::Entry;

#[derive(clap::Args)]
pub struct Options {
    /// The compiler to measure [default: a release build of this checkout]
    #[arg(long, global = true, value_name = "PATH")]
    lfml: Option<PathBuf>,
    /// Multiplies the size of every generated input
    #[arg(long, global = true, default_value_t = 1.0, value_parser = positive)]
    scale: f64,
    /// The seed of every generated input
    #[arg(long, global = true, default_value_t = 1)]
    seed: u64,
    /// How often each program runs; the median counts
    #[arg(long, global = true, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Keeps inputs, executables and outputs in this folder [default: a temporary one]
    #[arg(long, global = true, value_name = "FOLDER")]
    keep: Option<PathBuf>,
}

fn positive(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|scale: &f64| scale.is_finite() && *scale > 0.0).ok_or("expected a number above 0".into())
}

/// A program in a race, or the reason why it cannot take part.
pub struct Contender {
    name: String,
    command: Result<Command, String>,
}

impl Contender {
    pub fn new(name: &str, command: Command) -> Contender {
        Contender { name: name.into(), command: Ok(command) }
    }

    pub fn missing(name: &str, reason: &str) -> Contender {
        Contender { name: name.into(), command: Err(reason.into()) }
    }
}

/// What the programs of a race must have in common. No race allows a signal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Agreement {
    /// The same bytes on standard output, and the same exit status, which is 0 or 1.
    SameOutput,
    /// Exit status 0 or 1, whatever they print.
    Verdict,
    /// Exit status 0, whatever they print.
    Success,
    /// A line that confirms a proof, since SAT checkers do not agree on an exit status for that.
    Verified,
}

impl Agreement {
    fn allows(self, status: Option<i32>, output: &Path) -> Result<bool> {
        let confirms = |line: &str| line.starts_with("s VERIFIED") || line.ends_with(": accepted");
        Ok(match self {
            Agreement::SameOutput | Agreement::Verdict => matches!(status, Some(0 | 1)),
            Agreement::Success => status == Some(0),
            Agreement::Verified => status.is_some() && fs::read_to_string(output)?.lines().any(confirms),
        })
    }
}

pub struct Harness {
    /// The checkout.
    pub root: PathBuf,
    /// A folder for inputs, executables and outputs.
    pub work: PathBuf,
    /// The compiler under test.
    pub lfml: PathBuf,
    pub scale: f64,
    pub seed: u64,
    pub runs: u32,
    _scratch: TempDir,
}

impl Harness {
    pub fn new(options: Options) -> Result<Harness> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().context("bench has no parent folder")?.to_owned();
        let lfml = match options.lfml {
            Some(path) => path.canonicalize().with_context(|| format!("cannot find {}", path.display()))?,
            None => build_compiler(&root)?,
        };
        let scratch = TempDir::new()?;
        let work = std::path::absolute(options.keep.as_deref().unwrap_or(scratch.path()))?;
        fs::create_dir_all(&work).with_context(|| format!("cannot create {}", work.display()))?;
        let Options { scale, seed, runs, .. } = options;
        Ok(Harness { root, work, lfml, scale, seed, runs, _scratch: scratch })
    }

    /// A size under `--scale`, and at least 1.
    pub fn scaled(&self, size: usize) -> usize {
        ((size as f64 * self.scale) as usize).max(1)
    }

    /// Writes an input into the work folder, from a generator that starts at the seed.
    pub fn generate(
        &self,
        name: &str,
        write: impl FnOnce(&mut fastrand::Rng, &mut BufWriter<File>) -> std::io::Result<()>,
    ) -> Result<PathBuf> {
        let path = self.work.join(name);
        let mut file = BufWriter::new(File::create(&path)?);
        write(&mut fastrand::Rng::with_seed(self.seed), &mut file)?;
        file.flush()?;
        Ok(path)
    }

    /// The command that compiles `source`, which is relative to the checkout, into `executable`.
    pub fn lfml_build(&self, source: impl AsRef<Path>, executable: &Path) -> Command {
        let mut command = Command::new(&self.lfml);
        command.arg("build").arg(self.root.join(source)).arg("-o").arg(executable);
        command
    }

    /// Compiles `source` into the work folder.
    pub fn compile(&self, source: impl AsRef<Path>, name: &str) -> Result<PathBuf> {
        let executable = self.work.join(name);
        process::succeed(&mut self.lfml_build(source, &executable))?;
        Ok(executable)
    }

    /// Runs the contenders in turn, `--runs` times over, so that a change in the machine's load falls on all alike.
    pub fn race(&self, contenders: &[Contender], agreement: Agreement) -> Result<Vec<Entry>> {
        self.race_for(self.runs, contenders, agreement)
    }

    pub fn race_for(&self, runs: u32, contenders: &[Contender], agreement: Agreement) -> Result<Vec<Entry>> {
        let output = self.work.join("output.txt");
        let mut samples = vec![Vec::new(); contenders.len()];
        let mut first: Option<(&str, Option<i32>, Vec<u8>)> = None;
        for _ in 0..runs {
            for (Contender { name, command }, samples) in contenders.iter().zip(&mut samples) {
                let Ok(command) = command else { continue };
                let usage = process::measure(command, &output)?;
                let finished = agreement.allows(usage.status, &output)?;
                let ending = usage.status.map_or("a signal".into(), |status| format!("status {status}"));
                ensure!(finished, "{name} ended with {ending}: {command:?}\n{}", process::errors(&output));
                if agreement == Agreement::SameOutput {
                    let printed = fs::read(&output)?;
                    let (other, status, expected) = first.get_or_insert_with(|| (name, usage.status, printed.clone()));
                    ensure!(
                        printed == *expected && usage.status == *status,
                        "{name} disagrees with {other}: {command:?}"
                    );
                }
                samples.push(usage);
            }
        }
        let entry = |(contender, samples): (&Contender, Vec<Usage>)| Entry {
            name: contender.name.clone(),
            usage: median(samples),
            missing: contender.command.as_ref().err().cloned(),
        };
        Ok(contenders.iter().zip(samples).map(entry).collect())
    }
}

/// The median time, with the highest peak.
fn median(mut samples: Vec<Usage>) -> Option<Usage> {
    samples.sort_by(|a, b| a.cpu_seconds.total_cmp(&b.cpu_seconds));
    let peak_bytes = samples.iter().map(|usage| usage.peak_bytes).max()?;
    Some(Usage { peak_bytes, ..samples[samples.len() / 2] })
}

fn build_compiler(root: &Path) -> Result<PathBuf> {
    eprintln!("building lfml");
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(root).args(["build", "--release", "--package", "lfml", "--message-format", "json"]);
    let messages = process::succeed(&mut cargo)?;
    let executable =
        |line| Some(PathBuf::from(serde_json::from_str::<serde_json::Value>(line).ok()?["executable"].as_str()?));
    messages.lines().rev().find_map(executable).context("cargo built no executable")
}
