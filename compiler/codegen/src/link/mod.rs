//! Turning an object into an executable or a library, with the system's tools.

mod runtime;
mod tools;

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use lfml_system::Temporary;

use crate::{Error, Target};
use tools::Tool;

const LINKER_OPTIONS: [&str; 2] = ["-Wl,--gc-sections", "-Wl,-z,now"];

/// A temporary folder for a tool's inputs and its output.
struct Workshop(Temporary);

pub fn executable(target: Target, object: &[u8]) -> Result<Vec<u8>, Error> {
    Workshop::new()?.link(vec!["-pie".into()], target, object)
}

/// Only `symbols` can be seen from outside, so that two libraries in one process each call their own runtime.
pub fn shared_object(target: Target, object: &[u8], file_name: &OsStr, symbols: &[String]) -> Result<Vec<u8>, Error> {
    let workshop = Workshop::new()?;
    let script = workshop.add("symbols", format!("{{ global: {}; local: *; }};", symbols.join("; ")).as_bytes())?;
    let for_linker = ["--version-script".as_ref(), script.as_os_str(), "-soname".as_ref(), file_name];
    let for_linker = for_linker.into_iter().flat_map(|option| ["-Xlinker".into(), option.into()]);
    workshop.link(["-shared".into()].into_iter().chain(for_linker).collect(), target, object)
}

pub fn archive(target: Target, object: &[u8]) -> Result<Vec<u8>, Error> {
    Workshop::new()?.combine(Tool::Archiver, vec!["rcsD".into()], target, object)
}

impl Workshop {
    fn new() -> Result<Workshop, Error> {
        Temporary::folder().map(Workshop).map_err(Error::writing(&std::env::temp_dir()))
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn add(&self, name: &str, contents: &[u8]) -> Result<PathBuf, Error> {
        let path = self.path().join(name);
        let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&path, contents));
        written.map_err(Error::writing(&path))?;
        Ok(path)
    }

    fn take(&self, name: &str) -> Result<Vec<u8>, Error> {
        let path = self.path().join(name);
        fs::read(&path).map_err(Error::writing(&path))
    }

    fn link(&self, mut options: Vec<OsString>, target: Target, object: &[u8]) -> Result<Vec<u8>, Error> {
        options.extend(LINKER_OPTIONS.into_iter().chain(["-o"]).map(OsString::from));
        self.combine(Tool::Linker, options, target, object)
    }

    /// Gives a tool its options, the name of its output, the object and the runtime.
    fn combine(
        &self,
        tool: Tool,
        mut arguments: Vec<OsString>,
        target: Target,
        object: &[u8],
    ) -> Result<Vec<u8>, Error> {
        let tool = tool.find(target)?;
        let inputs = [self.add("program.o", object)?, self.add("lfml-runtime.o", &runtime::object(target)?)?];
        arguments.extend([self.path().join("output")].into_iter().chain(inputs).map(OsString::from));
        tool.run(tool.command(self.path()).args(arguments))?;
        self.take("output")
    }
}
