//! Running a program and measuring what it used.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use serde::{Deserialize, Serialize};

/// What a process used, with all of its children.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Usage {
    /// User and system time together.
    pub cpu_seconds: f64,
    /// The largest resident set.
    pub peak_bytes: u64,
    /// The exit status, or nothing if a signal ended the process.
    pub status: Option<i32>,
}

/// Runs `command` once, with its standard output in the file `output` and its standard error beside it.
///
/// Linux counts the memory of the parent in the peak of a child, so a fresh copy of this program starts the command.
pub fn measure(command: &Command, output: &Path) -> Result<Usage> {
    measure_fed(command, output, |_| Ok(()))
}

/// As [`measure`], with what `feed` writes as the command's standard input, through a pipe.
pub fn measure_fed(
    command: &Command,
    output: &Path,
    feed: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<Usage> {
    let record = output.with_extension("usage");
    let mut supervisor = Command::new(std::env::current_exe()?);
    supervisor.arg("supervise").arg(&record).arg("--");
    wrap(&mut supervisor, command);
    supervisor.stdin(Stdio::piped()).stdout(File::create(output)?).stderr(File::create(output.with_extension("err"))?);
    let mut child = supervisor.spawn()?;
    let fed = feed(&mut BufWriter::new(child.stdin.take().context("no pipe")?));
    ensure!(child.wait()?.success(), "could not run {command:?}: {}", errors(output));
    fed.with_context(|| format!("{command:?} did not read all of its input: {}", errors(output)))?;
    Ok(serde_json::from_slice(&fs::read(record)?)?)
}

/// The start of what a measured command wrote to standard error.
pub fn errors(output: &Path) -> String {
    let bytes = fs::read(output.with_extension("err")).unwrap_or_default();
    String::from_utf8_lossy(&bytes).chars().take(2000).collect()
}

/// The other half of [`measure`]: runs a command and writes its [`Usage`] to `record`.
pub fn supervise(record: &Path, program: &OsString, arguments: &[OsString]) -> Result<()> {
    let status = Command::new(program).args(arguments).status()?;
    let used = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    let usage = Usage {
        cpu_seconds: (used.user_time() + used.system_time()).num_microseconds() as f64 / 1e6,
        peak_bytes: u64::try_from(used.max_rss())? * 1024,
        status: status.code(),
    };
    Ok(fs::write(record, serde_json::to_vec(&usage)?)?)
}

/// Makes `outer` run `inner`, in the folder and environment that `inner` asks for.
pub fn wrap(outer: &mut Command, inner: &Command) {
    outer.arg(inner.get_program()).args(inner.get_args());
    outer.envs(inner.get_envs().filter_map(|(name, value)| Some((name, value?))));
    if let Some(folder) = inner.get_current_dir() {
        outer.current_dir(folder);
    }
}

/// Runs a command that must succeed, and returns its standard output.
pub fn succeed(command: &mut Command) -> Result<String> {
    let output = command.stdin(Stdio::null()).output().with_context(|| format!("could not start {command:?}"))?;
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    ensure!(output.status.success(), "{command:?} failed:\n{text}{}", String::from_utf8_lossy(&output.stderr));
    Ok(text)
}

/// Whether a program of this name is on the `PATH`.
pub fn installed(tool: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(tool).is_file())
}
