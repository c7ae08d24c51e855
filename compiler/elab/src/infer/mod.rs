//! Inference for one declaration.
//!
//! Each function here takes a [`Context`] and a declaration's syntax, and returns a [`Drafted`]: core in which unknowns
//! may be left, with the messages and facts that came up. The state in between, an `Inference`, is private.
//!
//! | Part | Job |
//! |---|---|
//! | `state` | the state, and taking it back |
//! | `choice`, `revision` | trying the options of one place |
//! | `waiting`, `placeholders` | code that cannot be written until a type is known |
//! | `names` | looking names up and binding them |
//! | `types` | written types and signatures; equations between types; generalisation |
//! | `declarations` | datatypes, records, abbreviations and exceptions |
//! | `expressions` | bidirectional checking, applications and functions |
//! | `recursion` | guessed signatures for recursion on a number |
//! | `matching` | patterns, and what they teach about indices |
//! | `kept` | kept indices, as singleton datatypes |
//! | `lemmas` | the types of lemmas, and what their bodies may hold |
//! | `search` | terms that would fill a hole |

mod choice;
mod declarations;
mod expressions;
mod kept;
mod lemmas;
mod matching;
mod names;
mod placeholders;
mod recursion;
mod revision;
mod search;
mod state;
mod types;
mod waiting;

use lfml_kernel::Refinement;
use lfml_kernel::term::{Constant, Term};
use lfml_recon::Workspace;
use lfml_syntax::ml::{self, Expression, Function, Type, Value};
use lfml_syntax::{Name, Sources, Span, Symbol};

use choice::Choices;
pub use declarations::{DraftAbbreviation, DraftDatatype};
pub use expressions::Defined;
use revision::Revisions;
use state::{Budget, Draft, Mark, Reported, Result};
use types::Signature;
use waiting::AtGeneralising;

use crate::errors::Message;
use crate::facts::{Hole, Mention};
use crate::scope::{Locals, ModuleScope, Table, TypeName};
use crate::tables::Tables;

struct Inference<'a> {
    space: &'a mut Workspace,
    tables: &'a mut Tables,
    sources: &'a Sources,
    module: &'a ModuleScope,
    serves_editor: bool,
    /// The types that this declaration introduces, so that it can mention them.
    own_types: Table<TypeName>,
    locals: Locals,
    draft: Draft<'a>,
    choices: Choices,
    revisions: Revisions,
    budget: Budget,
}

/// What a declaration sees. It changes nothing of its module.
pub struct Context<'a> {
    pub space: &'a mut Workspace,
    pub tables: &'a mut Tables,
    pub sources: &'a Sources,
    pub module: &'a ModuleScope,
    /// Whether to gather [`Findings::mentions`].
    pub serves_editor: bool,
    /// The declaration's text.
    pub span: Span,
}

pub struct Drafted<T> {
    pub result: T,
    pub findings: Findings,
}

#[derive(Default)]
pub struct Findings {
    /// There was an error, here or in a declaration that this one uses.
    pub failed: bool,
    pub messages: Vec<Message>,
    pub holes: Vec<Hole>,
    pub mentions: Vec<Mention>,
    /// The `_`s in the LF text of expressions. Each must be solved, even if a redex drops it.
    pub blanks: Vec<Term>,
    /// The indices that a top-level pattern has named.
    pub closed_indices: Vec<Symbol>,
}

pub fn functions<'a>(context: Context<'a>, group: &'a [Function]) -> Drafted<Vec<Defined>> {
    draft_values(context, |this| this.functions(group, AtGeneralising::Decide))
}

pub fn value<'a>(context: Context<'a>, value: &'a Value) -> Drafted<Vec<Defined>> {
    draft_values(context, |this| this.top_level_value(value))
}

/// Defines `name` as `main`, at the type `Unit -> Unit`.
pub fn entry_point<'a>(context: Context<'a>, name: &Name, main: &'a Expression) -> Drafted<Vec<Defined>> {
    let signature = Signature::inferred(&[], Term::arrow(Term::end(), Term::end()));
    draft_values(context, |this| {
        let value = this.check(main, &signature.ty);
        vec![this.define(name, &signature, value)]
    })
}

/// Like the other declarations of types, it has no result if it failed or has holes.
pub fn datatypes(context: Context, group: &[ml::Datatype]) -> Drafted<Option<Vec<DraftDatatype>>> {
    draft_type(context, |this| this.datatypes(group))
}

pub fn abbreviation(
    context: Context,
    name: &Name,
    parameters: &[ml::Binder],
    body: &Type,
) -> Drafted<Option<DraftAbbreviation>> {
    draft_type(context, |this| this.abbreviation(name, parameters, body))
}

/// The type of an exception's constructor.
pub fn exception(context: Context, payload: Option<&Type>) -> Drafted<Option<Term>> {
    draft_type(context, |this| this.exception(payload))
}

/// The constructors that may have built a value of this type, in a branch that has learned `refinement`.
pub fn possible_constructors(context: Context, ty: &Term, refinement: &Refinement) -> Vec<Constant> {
    let span = context.span;
    let survivors = Inference::new(context).scoped(|this| {
        this.space.set_refinement(refinement.clone());
        this.survivors(ty, span)
    });
    survivors.into_iter().map(|(constructor, _)| constructor).collect()
}

/// The smallest terms, as text, that a bounded search finds for a hole. The caller must check them.
pub fn fillings(context: Context, hole: &Hole) -> Vec<String> {
    Inference::new(context).search(hole)
}

fn draft_values<'a>(
    context: Context<'a>,
    elaborate: impl Fn(&mut Inference<'a>) -> Vec<Defined>,
) -> Drafted<Vec<Defined>> {
    let mut inference = Inference::new(context);
    let mut defined = inference.with_revisions(|this| {
        let defined = elaborate(this);
        this.settle();
        defined
    });
    inference.fill_placeholders(&mut defined);
    Drafted { result: defined, findings: inference.into_findings() }
}

fn draft_type<'a, T>(
    context: Context<'a>,
    elaborate: impl FnOnce(&mut Inference<'a>) -> Result<T>,
) -> Drafted<Option<T>> {
    let mut inference = Inference::new(context);
    let result = elaborate(&mut inference);
    inference.settle();
    let findings = inference.into_findings();
    Drafted { result: result.ok().filter(|_| !findings.failed && findings.holes.is_empty()), findings }
}
