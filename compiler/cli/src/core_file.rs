//! Core files. As input, the kernel alone accepts them, and the elaborator has no part in it.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::path::Path;

use lfml_corefile::{Core, Error, bindings};
use lfml_elab::{Elaboration, Export, Options};
use lfml_kernel::term::{Binder, Term};
use lfml_recon::ConstantFacts;
use lfml_syntax::{Diagnostic, FileId, Sources, Span};

use crate::console::{Console, Exit, Outcome};
use crate::input::{self, Disk};
use crate::pipeline::Accepted;

/// Every core file starts so.
pub const CORE_MARK: &[u8] = b"lfml core ";

/// A core file is known by its extension, or else by its first words.
pub fn is_core(path: &Path) -> bool {
    let mut start = [0; CORE_MARK.len()];
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("core") => true,
        Some("lfml" | "elf" | "cfg") => false,
        _ => {
            path.is_file()
                && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start == CORE_MARK
        }
    }
}

fn reject(console: &Console, sources: &Sources, error: Error) -> Exit {
    let diagnostic = Diagnostic::error(Span::new(FileId(0), error.span.start, error.span.end), error.message);
    let _ = console.report(&[error.notes.into_iter().fold(diagnostic, Diagnostic::note)], sources);
    Exit::REJECTED
}

/// Lets a core file stand wherever a source file may, so that what was verified is what gets built.
pub fn accept(console: &Console, path: &Path, options: Options) -> Outcome<Accepted> {
    let mut sources = Sources::default();
    let file = sources.add(path, &input::read(console, path)?);
    let core = lfml_corefile::read(&sources[file].text).map_err(|error| reject(console, &sources, error))?;
    let Core { program, exports, constants } = core;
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
    if options.require_main && main.is_none() && !exports.iter().any(|export| export.name == "accept") {
        let message = "this program exports no `main` of type `<> => <>`".into();
        return Err(reject(console, &sources, Error { span: 0..0, message, notes: Vec::new() }));
    }
    let facts = |place: Range<usize>| ConstantFacts {
        span: (!place.is_empty()).then(|| Span::new(file, place.start, place.end)),
        ..ConstantFacts::default()
    };
    let constants = constants.into_iter().map(facts).collect();
    let elaboration = ManuallyDrop::new(Elaboration { main, exports, constants, ..Elaboration::default() });
    Ok(Accepted { program: ManuallyDrop::new(program), elaboration, sources, is_core: true })
}

/// The text that `lfml build --emit core` writes for the program that was accepted from `root`.
pub fn text(root: &Path, accepted: &Accepted) -> String {
    // A polymorphic `main`, such as one that ends by exiting, is exported at the instance that runs.
    let is_polymorphic = |export: &Export| export.name == "main" && export.ty.as_bind(Binder::Forall).is_some();
    if !accepted.is_core && accepted.elaboration.exports.iter().any(is_polymorphic) {
        let options = Options { require_main: true, ..Options::default() };
        let runnable = lfml_elab::elaborate(root, &mut Disk, &mut Sources::default(), options);
        if let Some(program) = &runnable.program {
            return lfml_corefile::write(program, &exports(&runnable));
        }
    }
    lfml_corefile::write(&accepted.program, &accepted.exports())
}

pub fn exports(elaboration: &Elaboration) -> Vec<lfml_corefile::Export> {
    let convert = |Export { name, variable, .. }: &Export| {
        let variable = elaboration.main.filter(|_| name == "main").unwrap_or(*variable);
        lfml_corefile::Export { name: name.clone(), variable }
    };
    elaboration.exports.iter().map(convert).collect()
}
