//! `--spec`: the sceptic's own specification, which a program must hold.

use std::path::Path;

use lfml_corefile::{Agreement, Difference, Export, Specification};
use lfml_elab::{LIBRARY_FOLDER, Options};
use lfml_kernel::builtin;
use lfml_kernel::signature::Role;
use lfml_kernel::term::Constant;
use lfml_syntax::Diagnostic;

use crate::console::{Console, Exit, Outcome};
use crate::pipeline::{self, Accepted};

pub fn compare(console: &Console, subject: &Accepted, exports: &[Export], path: &Path) -> Outcome<Agreement> {
    let accepted = pipeline::accept(console, path, Options::default())?;
    let specification = Specification { program: &accepted.program, own_types: own_types(&accepted) };
    if specification.is_empty() {
        let name = path.display();
        return Err(console.fail(format_args!("{name} declares no LF constant and no type, so it specifies nothing")));
    }
    specification.compare(&subject.program, exports).map_err(|Difference { constant, message, notes }| {
        let error = Diagnostic::error(constant.and_then(|constant| subject.place(constant)), message);
        let error = notes.into_iter().fold(error, Diagnostic::note);
        let _ = console.report(&[error.note(format!("the specification is {}", path.display()))], &subject.sources);
        Exit::REJECTED
    })
}

/// Those that are written in the user's files, and not in the library or by the elaborator.
fn own_types(accepted: &Accepted) -> Vec<Constant> {
    let is_own = |constant: &Constant| {
        let place = accepted.place(*constant);
        place.is_some_and(|place| !accepted.sources[place.file].path.starts_with(LIBRARY_FOLDER))
    };
    let declared = accepted.program.signature().iter().skip(builtin::COUNT as usize);
    let types = declared.filter(|(_, entry)| matches!(entry.role, Role::Abbreviation | Role::Datatype { .. }));
    types.map(|(constant, _)| constant).filter(is_own).collect()
}
