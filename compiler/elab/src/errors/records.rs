//! Errors about records and their fields.

use std::rc::Rc;

use lfml_kernel::builtin::REF;
use lfml_kernel::term::Term;
use lfml_recon::{head_constant, suggest};
use lfml_syntax::{Diagnostic, Span, Symbol};

use super::Situation;
use crate::tables::Record;

pub enum RecordError {
    NotARecord(Symbol),
    Sealed(Rc<Record>),
    UnknownField(Rc<Record>, Symbol),
    /// `given` are the positions of the fields that are written.
    MissingFields {
        record: Rc<Record>,
        given: Vec<usize>,
        in_pattern: bool,
    },
    NoRecordWith(Symbol),
    /// The type of this field mentions an index that the record hides.
    HiddenIndex(Rc<Record>, Symbol),
    /// A field is taken from `owner`, which has this type.
    FieldOfOther {
        field: Symbol,
        owner: Span,
        ty: Term,
    },
}

impl RecordError {
    pub(super) fn render(&self, span: Span, situation: &mut Situation) -> Diagnostic {
        let error = |message: String| Diagnostic::error(span, message);
        let name_of = |record: &Record| situation.space.constant_name(record.ty);
        match self {
            RecordError::NotARecord(name) => error(format!("`{name}` is not a record")),
            RecordError::Sealed(record) => {
                error(format!("the fields of `{}` are not exported", name_of(record))).label("the record is `opaque`")
            }
            RecordError::UnknownField(record, field) => {
                let names: Vec<&str> = record.fields.iter().map(|field| &*field.text).collect();
                let error = error(format!("`{}` has no field `{field}`", name_of(record)))
                    .note(format!("its fields are: {}", names.join(", ")));
                suggest(field, names)
                    .into_iter()
                    .fold(error, |error, meant| error.help(format!("did you mean `{meant}`?")))
            }
            RecordError::MissingFields { record, given, in_pattern } => {
                let missing = record.fields.iter().enumerate().filter(|(position, _)| !given.contains(position));
                let names: Vec<String> = missing.map(|(_, field)| format!("`{}`", field.text)).collect();
                error(format!("this `{}` lacks {}", name_of(record), names.join(", "))).help(match in_pattern {
                    true => "end the pattern with `...` to ignore the rest",
                    false => "give every field, or copy the rest: `{old with …}`",
                })
            }
            RecordError::HiddenIndex(record, field) => {
                error(format!("the type of `{field}` mentions an index that `{}` hides", name_of(record)))
                    .help(format!("open the record with a pattern: `val {} {{{field}, ...}} = …`", name_of(record)))
            }
            RecordError::NoRecordWith(field) => error(format!("no record in scope has a field `{field}`"))
                .help("if the record comes from a module imported with `as`, annotate this value with its type"),
            RecordError::FieldOfOther { field, owner, ty } => {
                let error = error(format!("only a record has a field such as `{field}`"))
                    .secondary(*owner, format!("this has type `{}`", situation.show(ty)));
                match head_constant(&situation.space.whnf(ty)) {
                    Some(REF) => error.help(format!("this is a reference; write `(!r).{field}`")),
                    _ => error,
                }
            }
        }
    }
}
