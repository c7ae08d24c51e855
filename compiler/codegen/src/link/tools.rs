//! Finding and running the tools for a target.

use std::env;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{self, Path};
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
            // The tool runs in another folder.
            let is_path = chosen.as_encoded_bytes().contains(&b'/');
            return vec![path::absolute(&chosen).ok().filter(|_| is_path).map_or(chosen, Into::into)];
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

    pub fn run(self, target: Target, folder: &Path, arguments: &[&str]) -> Result<(), Error> {
        let candidates = self.candidates(target);
        for program in &candidates {
            let failed = |output| Err(Error::ToolFailed { tool: program.display().to_string(), output });
            match Command::new(program).args(arguments).current_dir(folder).stdin(Stdio::null()).output() {
                Ok(output) if output.status.success() => return Ok(()),
                Ok(output) => return failed(String::from_utf8_lossy(&output.stderr).into_owned()),
                Err(cause) if cause.kind() == ErrorKind::NotFound => {}
                Err(cause) => return failed(cause.to_string()),
            }
        }
        let name = if let Tool::Rustc = self { candidates.last() } else { candidates.first() };
        let tool = name.map(|name| format!("`{}`", name.display())).unwrap_or_default();
        Err(Error::MissingTool { tool, advice: self.advice(target) })
    }
}

fn debian_triple(target: Target) -> &'static str {
    match target {
        Target::X86_64 => "x86_64-linux-gnu",
        Target::Aarch64 => "aarch64-linux-gnu",
    }
}
