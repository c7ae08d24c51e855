//! Which file a path in a source means.

use std::path::{Component, Path, PathBuf};

use lfml_syntax::FileSystem;

pub enum Language {
    Module,
    Signature,
    Configuration,
}

impl Language {
    pub fn of(path: &Path) -> Option<Language> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "lfml" => Some(Language::Module),
            "elf" => Some(Language::Signature),
            "cfg" => Some(Language::Configuration),
            _ => None,
        }
    }
}

pub struct Resolved {
    pub path: PathBuf,
    /// The file that wrote it was reached through a symbolic link, and only the link has such a file beside it.
    pub relies_on_link: bool,
}

/// `path`, which the file `from` wrote, as a message should show it.
fn beside(from: &Path, path: &str) -> PathBuf {
    let joined = from.parent().unwrap_or(Path::new("")).join(path);
    joined.components().filter(|component| *component != Component::CurDir).collect()
}

/// The file that `from` means by `path`. It lies beside the file itself, and not beside a symbolic link to it, so that
/// a module means the same however it is reached. The link's folder is only a last resort.
pub fn resolve(files: &mut dyn FileSystem, from: &Path, path: &str) -> Resolved {
    let written = beside(from, path);
    let Some(real) = files.canonical(from).ok().filter(|real| link(files, from, real).is_some()) else {
        return Resolved { path: written, relies_on_link: false };
    };
    let meant = beside(&real, path);
    let relies_on_link = files.canonical(&meant).is_err() && files.canonical(&written).is_ok();
    Resolved { path: if relies_on_link { written } else { meant }, relies_on_link }
}

/// One name for the symbolic link at `path`, if it is one.
pub fn link(files: &mut dyn FileSystem, path: &Path, canonical: &Path) -> Option<PathBuf> {
    let folder = files.canonical(&Path::new(".").join(path.parent()?)).ok()?;
    Some(folder.join(path.file_name()?)).filter(|link| link != canonical)
}
