//! Finding and running the tools for a target.

use std::env;
use std::ffi::OsString;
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

impl Tool {
    fn variable(self) -> &'static str {
        match self {
            Tool::Linker => "LFML_CC",
            Tool::Archiver => "LFML_AR",
            Tool::Rustc => "LFML_RUSTC",
        }
    }

    /// The programs to try, in order.
    fn candidates(self, target: Target) -> Vec<OsString> {
        if let Some(chosen) = env::var_os(self.variable()).filter(|chosen| !chosen.is_empty()) {
            return vec![chosen];
        }
        let cross = |name| [debian_triple(target), target.triple()].map(|triple| format!("{triple}-{name}")).to_vec();
        let names = match self {
            Tool::Linker if target.is_host() => ["cc", "gcc", "clang"].map(String::from).to_vec(),
            Tool::Archiver if target.is_host() => vec!["ar".to_owned()],
            Tool::Linker => cross("gcc"),
            Tool::Archiver => cross("ar"),
            Tool::Rustc => [cross("rustc"), vec!["rustc".to_owned()]].concat(),
        };
        names.into_iter().map(Into::into).collect()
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
        let candidates = self.candidates(target);
        let folders: Vec<PathBuf> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
        let places = |name: &OsString| match name.as_encoded_bytes().contains(&b'/') {
            true => vec![PathBuf::from(name)],
            false => folders.iter().map(|folder| folder.join(name)).collect(),
        };
        // The path must be absolute, since the tool runs in another folder.
        let found = candidates.iter().flat_map(places).find(|path| path.is_file());
        found.and_then(|path| path::absolute(path).ok()).map(Installed).ok_or_else(|| {
            let usual = if let Tool::Rustc = self { candidates.last() } else { candidates.first() };
            let tool = usual.map(|name| format!("`{}`", name.display())).unwrap_or_default();
            Error::MissingTool { tool, advice: self.advice(target) }
        })
    }
}

pub struct Installed(PathBuf);

impl Installed {
    pub fn run(&self, folder: &Path, arguments: &[&str]) -> Result<(), Error> {
        let output = match Command::new(&self.0).args(arguments).current_dir(folder).stdin(Stdio::null()).output() {
            Ok(output) if output.status.success() => return Ok(()),
            Ok(output) => String::from_utf8_lossy(&output.stderr).into_owned(),
            Err(cause) => cause.to_string(),
        };
        Err(Error::ToolFailed { tool: self.0.display().to_string(), output })
    }
}

fn debian_triple(target: Target) -> &'static str {
    match target {
        Target::X86_64 => "x86_64-linux-gnu",
        Target::Aarch64 => "aarch64-linux-gnu",
    }
}
