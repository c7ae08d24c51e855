//! `lfml build --lib`

use std::path::{Path, PathBuf};

use lfml_codegen::{Export, ExportType, Library};
use lfml_kernel::term::{Form, Term};
use lfml_kernel::{Signature, builtin, whnf};
use lfml_lower::Roots;

use super::build::Build;
use crate::claim::{self, Checker};
use crate::console::{Console, Outcome};
use crate::output::{self, Output, Product};
use crate::pipeline::{self, Accepted};

const RULE: &str = "only functions over Int, Bool, Char, String and Unit can be called from C";

/// Words that only seem to be `lib` and a name.
const WHOLE_WORDS: [&str; 3] = ["library", "libraries", "liberty"];

/// What other kinds of library and object are called. An archive under such a name would mislead.
const OTHER_EXTENSIONS: [&str; 3] = ["dll", "dylib", "o"];

/// What the library's path decides.
struct Naming {
    /// Starts the name of each function.
    name: String,
    header: PathBuf,
    is_shared: bool,
}

pub fn build(command: &Build, console: &Console, options: lfml_codegen::Options) -> Outcome {
    let path = command.output.clone().unwrap_or_else(|| PathBuf::from(format!("lib{}.a", stem(&command.file))));
    let naming = Naming::of(&path, &stem(&command.file)).map_err(|problem| console.fail(problem))?;
    let mut accepted = pipeline::accept(console, &command.file, lfml_elab::Options::default())?;
    let checker = command.claim.as_deref().map(|path| claim::demand(console, &mut accepted, path)).transpose()?;
    let product = if naming.is_shared { Product::Executable } else { Product::Archive };
    let output = Output::claim(console, &path, product, &accepted.sources)?;
    let header = Output::claim(console, &naming.header, Product::Header, &accepted.sources)?;

    let (exports, roots) = checker.map_or_else(|| functions(&accepted, console), accept_alone);
    if exports.is_empty() {
        return Err(console.fail(format_args!("{} has nothing to export: {RULE}", command.file.display())));
    }
    let program = command.optimisation.lower(console, &accepted.program, &roots, None)?;
    let library = Library { name: naming.name, exports };
    let code = if naming.is_shared {
        lfml_codegen::shared_object(&program, &library, options, path.file_name().unwrap_or_default())
    } else {
        lfml_codegen::archive(&program, &library, options)
    };
    let code = code.map_err(|error| console.fail(error))?;
    output::write_all(console, &[(&output, &code), (&header, library.header().as_bytes())])
}

impl Naming {
    /// `libz.a` and `libz.so.1` both give `z`. `source` is the stem of the source file.
    fn of(path: &Path, source: &str) -> Result<Naming, String> {
        let shown = path.display();
        if output::is_standard_stream(path) || path.metadata().is_ok_and(|old| !old.is_file()) {
            return Err(format!("a library has a header beside it, so {shown} must be a file, such as lib{source}.a"));
        }
        let extension = path.extension().unwrap_or_default();
        if OTHER_EXTENSIONS.iter().any(|other| extension == *other) {
            return Err(format!(
                "lfml cannot write {shown}; end it in .a for a static library, or .so for a shared one"
            ));
        }
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_version = |end: &str| end.split('.').skip(1).all(|part| part.parse::<u32>().is_ok());
        let parts =
            file_name.rsplit_once(".so").filter(|(_, end)| end.is_empty() || end.starts_with('.') && is_version(end));
        let shared = parts.map(|(stem, _)| stem);
        let stem = shared.map_or_else(|| stem(path), String::from);
        let first_word = stem.split(|letter: char| !letter.is_alphabetic()).next().unwrap_or_default();
        let is_prefixed = |rest: &&str| *rest == source || !(rest.is_empty() || WHOLE_WORDS.contains(&first_word));
        let name = stem.strip_prefix("lib").filter(is_prefixed).unwrap_or(&stem).to_owned();
        let header = path.with_file_name(format!("{name}.h"));
        if header == path {
            return Err(format!("{shown} would be the header's name too; end it in .a"));
        }
        Ok(Naming { name, header, is_shared: shared.is_some() })
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// `accept` takes the input, and any hints, as strings.
fn accept_alone(Checker { accept, claim }: Checker) -> (Vec<Export>, Roots) {
    let parameters = vec![ExportType::String; 1 + usize::from(accept.takes_hints)];
    let export = Export { name: "accept".into(), parameters, result: ExportType::Unit };
    (vec![export], Roots::CheckerLibrary(accept.variable, claim))
}

/// The root module's public functions that C can call. The others get a note.
fn functions(accepted: &Accepted, console: &Console) -> (Vec<Export>, Roots) {
    let signature = accepted.program.signature();
    let (mut exports, mut roots, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
    for value in &accepted.elaboration.exports {
        match function_type(signature, &value.ty) {
            Some((parameters, result)) => {
                exports.push(Export { name: value.name.clone(), parameters, result });
                roots.push((value.name.as_str().into(), value.variable));
            }
            None => left_out.push(format!("`{}`", value.name)),
        }
    }
    if !exports.is_empty() && !left_out.is_empty() {
        console.note(format_args!("note: the library leaves out {}: {RULE}", left_out.join(", ")));
    }
    (exports, Roots::Exports(roots))
}

/// The parameters, whether curried or in tuples, and the result.
fn function_type(signature: &Signature, ty: &Term) -> Option<(Vec<ExportType>, ExportType)> {
    let mut parameters = Vec::new();
    let mut ty = whnf(signature, ty).ok()?;
    while let Form::Arrow(domain, range) = ty.form() {
        let mut row = whnf(signature, domain).ok()?;
        while let Form::Field(component, rest) = row.form() {
            parameters.push(base_type(signature, component)?);
            row = whnf(signature, rest).ok()?;
        }
        parameters.push(base_type(signature, &row)?);
        ty = whnf(signature, range).ok()?;
    }
    let result = base_type(signature, &ty)?;
    (!parameters.is_empty()).then_some((parameters, result))
}

fn base_type(signature: &Signature, ty: &Term) -> Option<ExportType> {
    match *whnf(signature, ty).ok()?.form() {
        Form::End => Some(ExportType::Unit),
        Form::Constant(builtin::INT) => Some(ExportType::Int),
        Form::Constant(builtin::BOOL) => Some(ExportType::Bool),
        Form::Constant(builtin::CHAR) => Some(ExportType::Char),
        Form::Constant(builtin::STRING) => Some(ExportType::String),
        _ => None,
    }
}
