//! The runtime's object. The host's is embedded; another target's is built from the embedded sources, and cached.

use std::borrow::Cow;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;
use std::{env, fs};

use lfml_runtime::{HOST_OBJECT, SOURCES, recipe};

use super::Workshop;
use super::tools::Tool;
use crate::{Error, Target};

/// What rustc says when it has no standard library for the target.
const MISSING_CRATE: &str = "E0463";

pub fn object(target: Target) -> Result<Cow<'static, [u8]>, Error> {
    if target.is_host() && !HOST_OBJECT.is_empty() {
        return Ok(HOST_OBJECT.into());
    }
    let cached = cache_path(target);
    if let Some(object) = cached.as_ref().and_then(|path| fs::read(path).ok()) {
        return Ok(object.into());
    }
    let object = build(target)?;
    // Without a cache, the next build is only slower.
    if let Some(path) = cached.filter(|path| path.parent().is_some_and(|folder| fs::create_dir_all(folder).is_ok())) {
        _ = lfml_system::replace(&path, &object, lfml_system::Kind::Data);
    }
    Ok(object.into())
}

fn cache_path(target: Target) -> Option<PathBuf> {
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let folder = chosen.or_else(|| Some(env::home_dir()?.join(".cache")))?;
    let version = BuildHasherDefault::<DefaultHasher>::default().hash_one(SOURCES);
    Some(folder.join("lfml").join(format!("runtime-{target}-{version:016x}.o")))
}

fn build(target: Target) -> Result<Vec<u8>, Error> {
    let (rustc, workshop) = (Tool::Rustc.find(target)?, Workshop::new()?);
    SOURCES.iter().try_for_each(|(name, text)| workshop.add(name, text.as_bytes()).map(drop))?;
    let mut command = rustc.command(workshop.path());
    match rustc.run(command.args(recipe::rustc_arguments(target.triple())).current_dir(workshop.path())) {
        Err(Error::ToolFailed { output, .. }) if output.contains(MISSING_CRATE) => {
            let tool = format!("Rust's standard library for {target}, which the runtime is built with");
            Err(Error::MissingTool { tool, advice: Tool::Rustc.advice(target) })
        }
        outcome => outcome,
    }?;
    workshop.take(recipe::OBJECT)
}
