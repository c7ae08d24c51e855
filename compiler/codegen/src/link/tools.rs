//! Finding and running the tools for a target.

use std::env;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};

use crate::{Error, Target};

#[derive(Clone, Copy)]
pub enum Tool {
    Linker,
    Archiver,
    /// Builds the runtime for a target that is not the host.
    Rustc,
}

/// A program, and its flags.
type Words = (OsString, Vec<OsString>);

impl Tool {
    fn variable(self) -> &'static str {
        match self {
            Tool::Linker => "LFML_CC",
            Tool::Archiver => "LFML_AR",
            Tool::Rustc => "LFML_RUSTC",
        }
    }

    /// The programs to try, in order, each with the flags that come before ours.
    fn candidates(self, target: Target) -> Result<Vec<Words>, Error> {
        if let Some(chosen) = env::var_os(self.variable()).filter(|chosen| !chosen.is_empty()) {
            // A path may hold spaces, and then needs no quotes as long as it is alone.
            if locate(&chosen).is_some() {
                return Ok(vec![(chosen, Vec::new())]);
            }
            let words = shlex::bytes::split(chosen.as_encoded_bytes()).ok_or(Error::UnclosedQuote(self.variable()))?;
            let mut words = words.into_iter().map(OsString::from_vec);
            return Ok(vec![(words.next().unwrap_or(chosen), words.collect())]);
        }
        let cross = |name| [debian_triple(target), target.triple()].map(|triple| format!("{triple}-{name}")).to_vec();
        let names = match self {
            Tool::Linker if target.is_host() => ["cc", "gcc", "clang"].map(String::from).to_vec(),
            Tool::Archiver if target.is_host() => vec!["ar".to_owned()],
            Tool::Linker => cross("gcc"),
            Tool::Archiver => cross("ar"),
            Tool::Rustc => [cross("rustc"), vec!["rustc".to_owned()]].concat(),
        };
        Ok(names.into_iter().map(|name| (name.into(), Vec::new())).collect())
    }

    pub fn advice(self, target: Target) -> String {
        let cross = debian_triple(target).replace('_', "-");
        let libc = if target == Target::Aarch64 { "libc6-dev-arm64-cross" } else { "libc6-dev-amd64-cross" };
        let remedy = match self {
            Tool::Rustc => format!("install Rust and run `rustup target add {target}`"),
            _ if target.is_host() => "install a C toolchain (on Debian, `apt install gcc libc6-dev`)".to_owned(),
            _ => format!("install a C toolchain for {target} (on Debian, `apt install gcc-{cross} {libc}`)"),
        };
        format!("{remedy}, or set {} to the program to use", self.variable())
    }

    /// The first candidate that is installed.
    pub fn find(self, target: Target) -> Result<Installed, Error> {
        let candidates = self.candidates(target)?;
        let install = |(name, flags): &Words| Some(Installed { program: locate(name)?, flags: flags.clone() });
        candidates.iter().find_map(install).ok_or_else(|| {
            let usual = if let Tool::Rustc = self { candidates.last() } else { candidates.first() };
            let tool = usual.map(|(name, _)| format!("`{}`", name.display())).unwrap_or_default();
            Error::MissingTool { tool, advice: self.advice(target) }
        })
    }
}

/// The path is absolute, since the tool may run in another folder.
fn locate(name: &OsStr) -> Option<PathBuf> {
    let found = if name.as_encoded_bytes().contains(&b'/') {
        Some(PathBuf::from(name)).filter(|path| path.is_file())
    } else {
        let folders = env::var_os("PATH").unwrap_or_default();
        env::split_paths(&folders).map(|folder| folder.join(name)).find(|path| path.is_file())
    };
    path::absolute(found?).ok()
}

pub struct Installed {
    program: PathBuf,
    flags: Vec<OsString>,
}

impl Installed {
    /// Its own temporary files go into `scratch`, so that they are removed with ours.
    pub fn command(&self, scratch: &Path) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.flags).env("TMPDIR", scratch).stdin(Stdio::null());
        command
    }

    pub fn run(&self, command: &mut Command) -> Result<(), Error> {
        let outcome = command.output();
        lfml_system::heed_signals();
        let output = match outcome {
            Ok(output) if output.status.success() => return Ok(()),
            Ok(output) if output.stderr.is_empty() => output.status.to_string(),
            Ok(output) => String::from_utf8_lossy(&output.stderr).into_owned(),
            Err(cause) => cause.to_string(),
        };
        Err(Error::ToolFailed { tool: self.program.display().to_string(), output })
    }
}

fn debian_triple(target: Target) -> &'static str {
    match target {
        Target::X86_64 => "x86_64-linux-gnu",
        Target::Aarch64 => "aarch64-linux-gnu",
    }
}
