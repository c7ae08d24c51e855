//! Seeded random tests. `LFML_RANDOM_SEEDS=100..200` runs each on those seeds in place of its own few.

mod composition;
mod control;
mod lemmas;
mod mutation;
mod programs;
mod release;
mod rewriting;
mod system_f;

use std::fs::{self, File};
use std::ops::Range;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use fastrand::Rng;

/// Tries each seed in a folder of its own. A folder is kept if its case fails.
fn for_each_seed(usual: Range<u64>, case: impl Fn(&mut Rng, &Path) -> Result<(), String>) {
    let seeds = std::env::var("LFML_RANDOM_SEEDS").map_or(usual, |range| {
        let (first, end) = range.split_once("..").expect("a range such as 100..200");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let failure = |seed| {
        let folder = tempfile::Builder::new().prefix(&format!("lfml-seed-{seed}-")).tempdir().unwrap();
        let problem = case(&mut Rng::with_seed(seed), folder.path()).err()?;
        Some(format!("seed {seed}, kept in {}: {problem}", folder.keep().display()))
    };
    let failures: Vec<String> = seeds.filter_map(failure).take(10).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[derive(Debug, PartialEq)]
enum Ending {
    Status(i32),
    Signal,
    TimedOut,
}

#[derive(Debug)]
struct Run {
    ending: Ending,
    output: String,
    errors: String,
}

/// Long enough that only a hang reaches it.
const PATIENCE: Duration = Duration::from_secs(120);

fn lfml(folder: &Path, arguments: &[&str]) -> Run {
    run(Command::new(env!("CARGO_BIN_EXE_lfml")).args(arguments), folder, PATIENCE)
}

fn run(command: &mut Command, folder: &Path, patience: Duration) -> Run {
    let [output, errors] = ["output.txt", "errors.txt"].map(|name| folder.join(name));
    command.stdin(Stdio::null()).stdout(File::create(&output).unwrap()).stderr(File::create(&errors).unwrap());
    let (mut child, start) = (command.current_dir(folder).spawn().unwrap(), Instant::now());
    let ending = loop {
        if let Some(status) = child.try_wait().unwrap() {
            break status.code().map_or(Ending::Signal, Ending::Status);
        } else if start.elapsed() > patience {
            child.kill().and_then(|()| child.wait()).unwrap();
            break Ending::TimedOut;
        }
        std::thread::sleep(Duration::from_millis(2));
    };
    let [output, errors] = [output, errors].map(|path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned());
    Run { ending, output, errors }
}

impl Run {
    fn succeeded(self, what: &str) -> Result<Run, String> {
        if self.ending == Ending::Status(0) { Ok(self) } else { Err(self.complaint(what)) }
    }

    /// Leaves out warnings, which come first.
    fn complaint(&self, what: &str) -> String {
        let start = ["panicked", "error", "Error"].iter().find_map(|word| self.errors.find(word)).unwrap_or(0);
        format!("{what}: {:?}\n{}", self.ending, self.errors[start..].chars().take(1200).collect::<String>())
    }
}
