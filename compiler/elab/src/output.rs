//! What elaboration takes and gives back.

use lfml_kernel::Checked;
use lfml_kernel::program::{Location, Variable};
use lfml_kernel::term::{Constant, Term};
use lfml_recon::ConstantFacts;
use lfml_syntax::{Diagnostic, Span};

/// The folder that the paths of the standard library's sources start with. It is on no disk.
pub const LIBRARY_FOLDER: &str = "<library>";

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Reject a program that has neither `main : Unit -> Unit` nor an `accept`.
    pub require_main: bool,
    /// Fill [`Elaboration::declarations`].
    pub declarations: Listing,
    /// Fill [`Elaboration::visible`].
    pub visible: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Listing {
    #[default]
    None,
    /// Types as a user would write them.
    Readable,
    /// LF declarations with every implicit argument and binder written out, in Twelf's syntax.
    Explicit,
}

#[derive(Debug, Default)]
pub struct Elaboration {
    /// A file's own follow those of its imports.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the root file itself could not be read; the one diagnostic says why.
    pub unreadable: bool,
    /// Present unless a diagnostic rejects the program.
    pub program: Option<Checked>,
    /// With [`Options::require_main`], a top-level value of type exactly `Unit -> Unit`.
    pub main: Option<Variable>,
    /// The type that is called `Claim` at the end of the root file.
    pub claim: Option<Constant>,
    /// The root module's public values, in order.
    pub exports: Vec<Export>,
    /// Each top-level value that the end of the root file can name, as it would be written there: `f` or `M.f`.
    pub visible: Vec<(String, Variable)>,
    /// Every LF constant of the user's files, and the root module's ML declarations, in order.
    pub declarations: Vec<Declaration>,
    /// How each constant is written, by its number.
    pub constants: Vec<ConstantFacts>,
    /// The source of each [`Location`] in the program.
    pub locations: Vec<Span>,
}

impl Elaboration {
    pub fn span(&self, location: Location) -> Option<Span> {
        self.locations.get(location.0 as usize).copied()
    }
}

#[derive(Clone, Debug)]
pub struct Export {
    pub name: String,
    pub variable: Variable,
    pub ty: Term,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameKind {
    LfConstant,
    Type,
    Constructor,
    Function,
    Value,
    Index,
    Field,
    Module,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub kind: NameKind,
    pub name: String,
    /// Absent for a value.
    pub constant: Option<Constant>,
    /// How many implicit arguments it takes.
    pub implicit: usize,
    /// Its type or kind.
    pub ty: String,
    /// The whole declaration, as `lfml types` shows it.
    pub text: String,
}
