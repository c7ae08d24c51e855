//! Turning an object into an executable or a static library, with the system's tools.

mod runtime;
mod tools;

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::TempDir;

use crate::{Error, Target};
use tools::Tool;

const OBJECTS: [&str; 2] = ["program.o", "lfml-runtime.o"];

pub fn executable(target: Target, object: &[u8]) -> Result<Vec<u8>, Error> {
    combine(Tool::Linker, &["-pie", "-Wl,--gc-sections", "-Wl,-z,now", "-o"], target, object)
}

pub fn archive(target: Target, object: &[u8]) -> Result<Vec<u8>, Error> {
    combine(Tool::Archiver, &["rcsD"], target, object)
}

/// Gives the object and the runtime to a tool. It runs in a temporary folder, so that no path gets into its output.
fn combine(tool: Tool, options: &[&str], target: Target, object: &[u8]) -> Result<Vec<u8>, Error> {
    let (tool, folder) = (tool.find(target)?, temporary_folder()?);
    for (name, bytes) in OBJECTS.into_iter().zip([object, &runtime::object(target)?]) {
        let path = folder.path().join(name);
        fs::write(&path, bytes).map_err(Error::writing(&path))?;
    }
    tool.run(folder.path(), &[options, &["output"], &OBJECTS].concat())?;
    let path = folder.path().join("output");
    fs::read(&path).map_err(Error::writing(&path))
}

fn temporary_folder() -> Result<TempDir, Error> {
    TempDir::with_prefix("lfml-").map_err(Error::writing(&std::env::temp_dir()))
}

/// Writes all of the files beside their paths before it replaces any, so that a failure leaves the old ones.
pub fn install(files: &[(&Path, &[u8])], mode: u32) -> Result<(), Error> {
    let mut staged = Vec::new();
    for &(path, bytes) in files {
        if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
            // A device such as /dev/null must not be replaced.
            fs::write(path, bytes).map_err(Error::writing(path))?;
            continue;
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // The error of a temporary file would name it rather than the cause.
        fs::metadata(folder).map_err(Error::writing(path))?;
        let file =
            tempfile::Builder::new().prefix(".lfml-").permissions(PermissionsExt::from_mode(mode)).tempfile_in(folder);
        let mut file = file.map_err(Error::writing(path))?;
        file.write_all(bytes).map_err(Error::writing(path))?;
        staged.push((file.into_temp_path(), path));
    }
    staged
        .into_iter()
        .try_for_each(|(file, path)| file.persist(path).map_err(|failure| Error::writing(path)(failure.error)))
}
