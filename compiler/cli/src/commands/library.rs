//! `lfml build --lib`

use std::path::{Path, PathBuf};

use lfml_codegen::{Export, ExportType, Library};
use lfml_kernel::term::{Form, Term};
use lfml_kernel::{Signature, builtin, whnf};
use lfml_lower::Roots;

use super::build::Build;
use crate::console::{Console, Outcome};
use crate::pipeline::{self, Accepted};

const RULE: &str = "only functions over Int, Bool, Char, String and Unit can be called from C";

pub fn build(command: &Build, console: &Console, options: lfml_codegen::Options) -> Outcome {
    let accepted = pipeline::accept(console, &command.file, lfml_elab::Options::default())?;
    let archive = command.output.clone().unwrap_or_else(|| PathBuf::from(format!("lib{}.a", stem(&command.file))));
    let name = stem(&archive);
    let name = name.strip_prefix("lib").filter(|rest| !rest.is_empty()).unwrap_or(&name).to_owned();
    let header = archive.with_file_name(format!("{name}.h"));
    if header == archive {
        return Err(console.fail(format_args!("{} would be the header's name too; end it in .a", archive.display())));
    }
    accepted.protect_sources(console, &archive)?;
    accepted.protect_sources(console, &header)?;

    let (exports, roots): (Vec<_>, Vec<_>) = exports(&accepted, console).into_iter().unzip();
    if exports.is_empty() {
        return Err(console.fail(format_args!("{} has nothing to export: {RULE}", command.file.display())));
    }
    let roots = Roots::Exports(exports.iter().map(|export| export.name.as_str().into()).zip(roots).collect());
    let program = command.optimisation.lower(console, &accepted.program, &roots, None)?;
    lfml_codegen::library(&program, &Library { name, exports }, options, &archive, &header)
        .map_err(|error| console.fail(error))
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The root module's public functions that C can call. The others get a note.
fn exports(accepted: &Accepted, console: &Console) -> Vec<(Export, lfml_kernel::program::Variable)> {
    let signature = accepted.program.signature();
    let (mut exports, mut left_out) = (Vec::new(), Vec::new());
    for value in &accepted.elaboration.exports {
        match function_type(signature, &value.ty) {
            Some((parameters, result)) => {
                exports.push((Export { name: value.name.clone(), parameters, result }, value.variable));
            }
            None => left_out.push(format!("`{}`", value.name)),
        }
    }
    if !exports.is_empty() && !left_out.is_empty() {
        console.note(format_args!("note: the library leaves out {}: {RULE}", left_out.join(", ")));
    }
    exports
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
