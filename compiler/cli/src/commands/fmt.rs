//! `lfml fmt`

use std::path::{Path, PathBuf};
use std::{fs, io};

use lfml_format::Language;
use lfml_syntax::{Diagnostic, SourceFile, Sources, Span};
use lfml_system::{Kind, replace};

use crate::console::{Console, Exit, Outcome};
use crate::input;
use crate::output::{cannot_write, is_standard_stream};

/// Format source files in place
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lfml fmt                      every .lfml file in this folder and below
  lfml fmt main.lfml spec.elf
  lfml fmt --check src
  lfml fmt - < main.lfml")]
pub struct Fmt {
    /// .lfml or .elf files, folders to search for .lfml files, or `-` for standard input and output
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing, and exit 1 if some file is not formatted
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub fn execute(&self, console: &Console) -> Outcome {
        let mut found = Vec::new();
        for path in &self.paths {
            let searched = gather(path, &mut found);
            searched.map_err(|cause| console.fail(format_args!("cannot read {}: {cause}", path.display())))?;
        }
        let failures = found.iter().filter_map(|path| self.format(console, path).err());
        failures.max_by_key(|exit| exit.0).map_or(Ok(()), Err)
    }

    fn format(&self, console: &Console, path: &Path) -> Outcome {
        let is_stream = is_standard_stream(path);
        let language = if is_stream { Some(Language::Module) } else { Language::of(path) };
        let language =
            language.ok_or_else(|| console.fail(format_args!("{} is not a .lfml or .elf file", path.display())))?;
        let bytes = if is_stream {
            let input = input::read_source(io::stdin(), 0);
            input.map_err(|cause| console.fail(format_args!("cannot read standard input: {cause}")))?
        } else {
            input::read(console, path)?
        };
        let mut sources = Sources::default();
        let id = sources.add(if is_stream { Path::new("<stdin>") } else { path }, &bytes);
        let formatted = lfml_format::format(&sources[id], language)
            .map_err(|errors| console.report(&errors, &sources).err().unwrap_or(Exit::REJECTED))?;
        let saved = || {
            let problem = format!("{} is in a mixed or unknown encoding; save it as UTF-8 first", path.display());
            lfml_syntax::encode_like(&bytes, &formatted).ok_or_else(|| console.fail(problem))
        };
        match (formatted == sources[id].text, self.check) {
            (false, true) => console.report(&[first_difference(&sources[id], &formatted)], &sources),
            (_, false) if is_stream => console.print(saved()?),
            (false, false) => replace(path, &saved()?, Kind::Data).map_err(cannot_write(console, path)),
            (true, _) => Ok(()),
        }
    }
}

/// The path itself, or the `.lfml` files under it. Hidden entries and links to folders are passed over.
fn gather(path: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    if !path.is_dir() {
        found.push(path.into());
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.collect::<io::Result<Vec<_>>>()?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        if entry.file_type()?.is_dir() || Language::of(&path) == Some(Language::Module) && path.is_file() {
            gather(path.strip_prefix(".").unwrap_or(&path), found)?;
        }
    }
    Ok(())
}

fn first_difference(file: &SourceFile, formatted: &str) -> Diagnostic {
    let same = file.text.bytes().zip(formatted.bytes()).take_while(|(old, new)| old == new).count();
    let offset = file.text.floor_char_boundary(same);
    Diagnostic::error(Span::new(file.id, offset, offset), "this file is not formatted")
        .label("the first difference")
        .help(format!("run `lfml fmt {}`", file.path.display()))
}
