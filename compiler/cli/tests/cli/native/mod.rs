//! Compiled code and its runtime. The programs are in `tests/native`.
//!
//! With `LFML_TEST_TARGET=aarch64-unknown-linux-gnu`, they are built for that target and run under qemu.

mod collector;
mod driver;
mod embedding;
mod files;
mod instructions;
mod limits;
mod toolchain;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Output, Project, execute};

const STRESS: &[(&str, &str)] = &[("LFML_GC_STRESS", "1")];

fn cross_target() -> Option<String> {
    env::var("LFML_TEST_TARGET").ok()
}

/// The flags of `lfml build`, with the target under test.
fn for_target(flags: &[&str]) -> Vec<String> {
    let target = cross_target().map(|target| format!("--target={target}"));
    flags.iter().map(|flag| flag.to_string()).chain(target).collect()
}

/// An executable for the target under test.
struct Native {
    project: Project,
    path: PathBuf,
}

impl Native {
    #[track_caller]
    fn build(project: Project, source: &str, flags: &[&str]) -> Native {
        let flags = for_target(flags);
        let path = project.build(source, &flags.iter().map(String::as_str).collect::<Vec<_>>());
        Native { project, path }
    }

    /// A program of `tests/native`.
    #[track_caller]
    fn named(name: &str) -> Native {
        Native::build(Project::copy_of("tests/native"), name, &[])
    }

    /// Unoptimised, and optimised.
    #[track_caller]
    fn both_ways(project: impl Fn() -> Project, source: &str) -> [Native; 2] {
        ["-O0", "-O1"].map(|level| Native::build(project(), source, &[level]))
    }

    /// The words that start it.
    fn invocation(&self) -> Vec<&Path> {
        let emulator = cross_target().map(|_| Path::new("qemu-aarch64"));
        emulator.into_iter().chain([self.path.as_path()]).collect()
    }

    fn command(&self, arguments: &[&str], environment: &[(&str, &str)]) -> Command {
        let invocation = self.invocation();
        let mut command = self.project.command(invocation[0]);
        command.args(&invocation[1..]).args(arguments).envs(environment.iter().copied());
        command
    }

    #[track_caller]
    fn run(&self, arguments: &[&str], environment: &[(&str, &str)]) -> Output {
        execute(&mut self.command(arguments, environment), "")
    }

    /// Runs a shell script in which `"$@"` starts the program.
    #[track_caller]
    fn shell(&self, script: &str) -> Output {
        execute(self.project.command("sh").args(["-c", script, "sh"]).args(self.invocation()), "")
    }
}
