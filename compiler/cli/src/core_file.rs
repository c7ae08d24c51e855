//! Core files as input: the kernel alone accepts them, and the elaborator has no part in it.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::mem::ManuallyDrop;
use std::path::Path;

use lfml_corefile::{Core, Error, bindings};
use lfml_elab::{Elaboration, Export, Options};
use lfml_kernel::term::Term;
use lfml_syntax::{Diagnostic, FileId, Sources, Span};

use crate::console::{Console, Exit, Outcome};
use crate::files;
use crate::pipeline::Accepted;

pub struct CoreFile {
    pub core: Core,
    sources: Sources,
}

/// A core file is known by its extension, or else by its first words.
pub fn is_core(path: &Path) -> bool {
    const HEADER: &[u8] = b"lfml core ";
    let mut start = [0; HEADER.len()];
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("core") => true,
        Some("lfml" | "elf" | "cfg") => false,
        _ => {
            path.is_file()
                && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start == HEADER
        }
    }
}

fn reject(console: &Console, sources: &Sources, error: Error) -> Exit {
    let diagnostic = Diagnostic::error(Span::new(FileId(0), error.span.start, error.span.end), error.message);
    let _ = console.report(&[error.notes.into_iter().fold(diagnostic, Diagnostic::note)], sources);
    Exit::REJECTED
}

impl CoreFile {
    pub fn read(console: &Console, path: &Path) -> Outcome<CoreFile> {
        let mut sources = Sources::default();
        let file = sources.add(path, &files::read(console, path)?);
        let core = lfml_corefile::read(&sources[file].text).map_err(|error| reject(console, &sources, error))?;
        Ok(CoreFile { core, sources })
    }

    pub fn reject(&self, console: &Console, error: Error) -> Exit {
        reject(console, &self.sources, error)
    }
}

/// Lets a core file stand wherever a source file may, so that what was verified is what gets built.
pub fn accept(console: &Console, path: &Path, options: Options) -> Outcome<Accepted> {
    let CoreFile { core: Core { program, exports, .. }, sources } = CoreFile::read(console, path)?;
    let types: HashMap<_, _> = bindings(&program).map(|one| (one.variable, &one.ty)).collect();
    let exports: Vec<_> = exports
        .into_iter()
        .filter_map(|lfml_corefile::Export { name, variable }| {
            Some(Export { name, variable, ty: (*types.get(&variable)?).clone(), span: Span::default() })
        })
        .collect();
    let runnable = Term::arrow(Term::end(), Term::end());
    let is_main = |export: &&Export| {
        export.name == "main" && lfml_kernel::equal(program.signature(), &export.ty, &runnable).unwrap_or(false)
    };
    let main = exports.iter().find(is_main).map(|export| export.variable);
    if options.require_main && main.is_none() {
        let message = "this program exports no `main` of type `<> => <>`".into();
        return Err(reject(console, &sources, Error { span: 0..0, message, notes: Vec::new() }));
    }
    let elaboration = ManuallyDrop::new(Elaboration { main, exports, ..Elaboration::default() });
    Ok(Accepted { program: ManuallyDrop::new(program), elaboration, sources })
}
