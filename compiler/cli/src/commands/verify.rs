//! `lfml verify`

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use lfml_corefile::{Export, compare_specification};
use lfml_elab::{Elaboration, Options};
use lfml_kernel::signature::Role;
use lfml_kernel::term::{Binder, Term};
use lfml_syntax::Sources;

use crate::console::{Console, Outcome};
use crate::core_file::CoreFile;
use crate::files::Disk;
use crate::pipeline::{self, Accepted};

/// Check a core file with the kernel alone
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lfml build main.lfml --emit core -o checker.core
  lfml verify checker.core --spec spec.elf")]
pub struct Verify {
    /// A file that `lfml build --emit core` wrote
    file: PathBuf,
    /// Also demand that the program's specification be this one, with no constant added to its families
    #[arg(long)]
    spec: Option<PathBuf>,
}

impl Verify {
    pub fn execute(&self, console: &Console) -> Outcome {
        let file = CoreFile::read(console, &self.file)?;
        let agreement = self.spec.as_deref().map(|path| compare(console, &file, path)).transpose()?;
        console.print(format!("{}: well typed\n{}", self.file.display(), agreement.unwrap_or_default()))
    }
}

/// What there is to say when the program has the specification.
fn compare(console: &Console, file: &CoreFile, path: &Path) -> Outcome<String> {
    let specification = pipeline::accept(console, path, Options::default())?;
    let (wanted, name) = (specification.program.signature(), path.display());
    let mut declared = wanted.iter().skip(lfml_kernel::builtin::COUNT as usize);
    if !declared.any(|(_, entry)| matches!(entry.role, Role::Family | Role::Object)) {
        return Err(console.fail(format_args!("{name} declares no LF constant, so it specifies nothing")));
    }
    let agreement = compare_specification(file.core.program.signature(), wanted).map_err(|difference| {
        let span = difference.constant.and_then(|constant| file.core.constants.get(constant.0 as usize));
        let notes = difference.notes.into_iter().chain([format!("the specification is {name}")]).collect();
        let error =
            lfml_corefile::Error { span: span.cloned().unwrap_or_default(), message: difference.message, notes };
        file.reject(console, error)
    })?;
    let mut text = format!("it has the {} constants of {name}, and adds none to their families\n", agreement.constants);
    if !agreement.other_families.is_empty() {
        text += &format!("it also declares these families of its own: {}\n", agreement.other_families.join(", "));
    }
    Ok(text)
}

/// The text that `lfml build --emit core` writes for the program that was accepted from `root`.
pub fn core_text(root: &Path, accepted: &Accepted) -> String {
    // A polymorphic `main`, such as one that ends by exiting, is exported at the instance that runs.
    let is_polymorphic = |ty: &Term| ty.as_bind(Binder::Forall).is_some();
    if accepted.elaboration.exports.iter().any(|export| export.name == "main" && is_polymorphic(&export.ty)) {
        let options = Options { require_main: true, ..Options::default() };
        let runnable = lfml_elab::elaborate(root, &mut Disk, &mut Sources::default(), options);
        if let Some(program) = &runnable.program {
            return lfml_corefile::write(program, &exports(&runnable));
        }
    }
    lfml_corefile::write(&accepted.program, &exports(&accepted.elaboration))
}

/// Of two values with one name, the later is the one that is exported.
fn exports(elaboration: &Elaboration) -> Vec<Export> {
    let (mut exports, mut names) = (Vec::new(), HashSet::new());
    for export in elaboration.exports.iter().rev().filter(|export| names.insert(&export.name)) {
        let variable = elaboration.main.filter(|_| export.name == "main").unwrap_or(export.variable);
        exports.push(Export { name: export.name.clone(), variable });
    }
    exports.reverse();
    exports
}
