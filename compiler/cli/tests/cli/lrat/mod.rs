//! The LRAT checker of `examples`.

mod breakage;
mod files;
mod proofs;
mod random;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::support::{LFML, Project, execute, repository};

/// Many tests share it, so it lives in Cargo's folder and not in a temporary one.
static CHECKER: LazyLock<PathBuf> = LazyLock::new(|| {
    let executable = Path::new(env!("CARGO_TARGET_TMPDIR")).join("examples-lrat");
    let mut build = Command::new(LFML);
    build.current_dir(repository("examples/lrat")).args(["build", "main.lfml", "--claim", "spec.lfml", "-o"]);
    execute(build.arg(&executable), "").success();
    executable
});

const FORMULA: &str = "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n";
const PROOF: &str = "5 2 0 1 2 0\n6 0 5 3 4 0\n";

/// Acceptance, or the reason for a rejection. The proof arrives through a pipe.
#[track_caller]
fn verdict_under(
    environment: &[(&str, &str)],
    formula: impl AsRef<[u8]>,
    proof: impl AsRef<[u8]>,
) -> Result<(), String> {
    let project = Project::new().file("f", formula);
    let output = execute(project.command(&*CHECKER).args(["f", "-"]).envs(environment.iter().copied()), proof);
    match output.stdout.strip_prefix("f: rejected: ") {
        Some(reason) if output.status == 1 => Err(reason.trim_end().into()),
        _ => {
            assert_eq!(output.success(), "f: accepted\n");
            Ok(())
        }
    }
}

#[track_caller]
fn verdict(formula: impl AsRef<[u8]>, proof: impl AsRef<[u8]>) -> Result<(), String> {
    verdict_under(&[], formula, proof)
}

/// A proof in text, with one step a line, as binary LRAT.
fn binary(proof: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for line in proof.lines() {
        let (letter, numbers) = line.split_once(" d ").map_or((b'a', line), |(_, names)| (b'd', names));
        bytes.push(letter);
        for number in numbers.split(' ').map(|word| word.parse::<i64>().unwrap()) {
            let mut code = 2 * number.unsigned_abs() + u64::from(number < 0);
            while code >= 0x80 {
                bytes.push(code as u8 | 0x80);
                code >>= 7;
            }
            bytes.push(code as u8);
        }
    }
    bytes
}
