//! Records: a datatype with one curried constructor, whose fields have names.

use std::rc::Rc;

use lfml_kernel::program::{self as core, Expr, Part};
use lfml_kernel::term::{Constant, Form, Term};
use lfml_syntax::ml::{Expression, Field, Path};
use lfml_syntax::{Name, Span};

use super::siblings::Sibling;
use super::spine::Head;
use crate::errors::{RecordError, Repetition};
use crate::infer::waiting::{Decision, Work};
use crate::infer::{Inference, Reported, Result};
use crate::syntax::{abandoned, applied, bind, let_in};
use crate::tables::Record;

/// `owner.name`, with the owner checked.
#[derive(Clone)]
pub struct Selection<'a> {
    owner: Expr,
    ty: Term,
    owner_span: Span,
    name: &'a Name,
}

impl<'a> Inference<'a> {
    /// The record that `path` names, and its type with unknowns for the arguments that the name leaves open.
    pub fn find_record(&mut self, path: &Path) -> Result<(Rc<Record>, Term)> {
        let named = self.find_type(path)?;
        let (arguments, _) = self.unknown_arguments(&named.kind, usize::MAX, path.span());
        let ty = self.space.whnf(&named.term.beta(&arguments));
        match self.tables.record_of(&ty) {
            Some(record) => self.require_open(&record, path.span()).map(|()| (record, ty)),
            None => Err(self.error(path.span(), RecordError::NotARecord(path.name.text.clone()))),
        }
    }

    fn require_open(&mut self, record: &Rc<Record>, span: Span) -> Result<()> {
        match record.sealed_in.is_none_or(|file| file == self.module.file) {
            true => Ok(()),
            false => Err(self.error(span, RecordError::Sealed(record.clone()))),
        }
    }

    /// The position of each field that is written, in a value or a pattern of type `ty`.
    pub fn field_positions<T>(&mut self, record: &Rc<Record>, ty: &Term, fields: &[Field<T>]) -> Result<Vec<usize>> {
        self.require_distinct(fields.iter().map(|field| &field.name), Repetition::Field)?;
        fields.iter().map(|field| self.field_position(record, ty, &field.name)).collect()
    }

    fn field_position(&mut self, record: &Rc<Record>, ty: &Term, name: &Name) -> Result<usize> {
        let Some(position) = record.fields.iter().position(|field| field.text == name.text) else {
            return Err(self.error(name.span, RecordError::UnknownField(record.clone(), name.text.clone())));
        };
        if self.serves_editor {
            self.mention_field(name, &self.field_types(record, ty)[position], record.fields[position].span);
        }
        Ok(position)
    }

    /// The types of the fields of `ty`, a record type in weak head normal form.
    fn field_types(&self, record: &Record, ty: &Term) -> Vec<Term> {
        let (mut types, mut rest) = (Vec::new(), self.space.declared_classifier(record.constructor));
        loop {
            rest = match rest.form() {
                Form::Bind { body, .. } => body.clone(),
                Form::Arrow(field, rest) => {
                    types.push(field.instantiate_many(ty.spine().1));
                    rest.clone()
                }
                _ => return types,
            }
        }
    }

    pub(super) fn record(
        &mut self,
        path: &Path,
        base: Option<&'a Expression>,
        fields: &'a [Field<Expression>],
        expected: &Term,
        span: Span,
    ) -> Result<Expr> {
        let (record, ty) = self.find_record(path)?;
        let (positions, types) = (self.field_positions(&record, &ty, fields)?, self.field_types(&record, &ty));
        if base.is_none() && positions.len() < types.len() {
            return Err(self.error(span, RecordError::MissingFields { record, given: positions, in_pattern: false }));
        }
        let given = fields.iter().zip(&positions).map(|(field, position)| (&field.value, types[*position].clone()));
        let written: Vec<(&Expression, Term)> = base.map(|base| (base, ty.clone())).into_iter().chain(given).collect();
        let siblings: Vec<_> = written.iter().map(|(value, ty)| Sibling::Value(value, ty.clone())).collect();
        let values = self.check_parts(&siblings, &ty, expected, span)?;
        let construct = |values: Vec<Expr>| {
            let arguments = ty.spine().1.iter().cloned().map(Part::Static);
            Expr::Construct(record.constructor, arguments.chain(values.into_iter().map(Part::Value)).collect())
        };
        if base.is_none() && (positions.is_sorted() || values.iter().all(lfml_kernel::is_value)) {
            let mut placed: Vec<_> = positions.iter().zip(values).collect();
            placed.sort_by_key(|(position, _)| **position);
            return Ok(construct(placed.into_iter().map(|(_, value)| value).collect()));
        }
        // The parts run in the order in which they are written.
        let variables: Vec<_> = values.iter().map(|_| self.tables.fresh_variable()).collect();
        let parts = (0..types.len()).map(|position| match positions.iter().position(|given| *given == position) {
            Some(nth) => Expr::Variable(variables[nth + usize::from(base.is_some())]),
            None => self.select(&record, Expr::Variable(variables[0]), &ty, position, span),
        });
        let whole = construct(parts.collect());
        let steps = variables.into_iter().zip(written).zip(values);
        Ok(steps.rfold(whole, |rest, ((variable, (_, ty)), value)| let_in(variable, ty, value, rest)))
    }

    /// The owner's type decides which field is meant, so the field waits while that is unknown.
    pub(super) fn field(&mut self, owner: &'a Expression, name: &'a Name) -> Result<(Expr, Term)> {
        let (ty, failures) = (self.fresh_type(owner.span), self.draft.failures);
        let value = self.check_monomorphic(owner, &ty);
        if self.draft.failures > failures {
            return Err(Reported);
        }
        self.wake();
        self.field_when_known(Selection { owner: value, ty, owner_span: owner.span, name })
    }

    fn field_when_known(&mut self, selection: Selection<'a>) -> Result<(Expr, Term)> {
        let Selection { owner, ty, owner_span, name } = selection;
        if let Some(unknown) = self.space.as_unknown(&ty) {
            let (selection, result) =
                (Selection { owner: self.stash(owner), ty, owner_span, name }, self.fresh_type(name.span));
            return Ok((self.wait(Work::Field(selection), vec![unknown], &result, owner_span.to(name.span)), result));
        }
        let shape = self.shape(&ty);
        let Some(record) = self.tables.record_of(&shape) else {
            return Err(
                self.error(name.span, RecordError::FieldOfOther { field: name.text.clone(), owner: owner_span, ty })
            );
        };
        self.require_open(&record, name.span)?;
        let position = self.field_position(&record, &shape, name)?;
        let field_type = self.field_types(&record, &shape).swap_remove(position);
        Ok((self.select(&record, owner, &shape, position, name.span), field_type))
    }

    /// The records in scope that have this field, the latest first. Those that also have the `others` come before the
    /// rest. If there is none, the one decision leads to an error.
    pub(in crate::infer) fn records_for(&self, selection: &Selection, others: &[&Selection]) -> Vec<Decision> {
        let records = self.module.names.fields.get(&selection.name.text).map_or(&[][..], Vec::as_slice);
        let mut records: Vec<Constant> = records.iter().rev().map_while(|record| *record).collect();
        let has =
            |record: &Constant, name: &Name| self.tables.records[record].fields.iter().any(|it| it.text == name.text);
        records.dedup();
        records.sort_by_key(|record| !others.iter().all(|other| has(record, other.name)));
        if records.is_empty() { vec![Decision::Plain] } else { records.into_iter().map(Decision::Record).collect() }
    }

    pub(in crate::infer) fn resume_field(
        &mut self,
        selection: Selection<'a>,
        decision: Option<Decision>,
        expected: &Term,
    ) -> Result<Expr> {
        let (Name { text, span }, whole) = (selection.name, selection.owner_span.to(selection.name.span));
        match decision {
            None => {}
            Some(Decision::Record(record)) => {
                let (arguments, _) = self.unknown_arguments(&self.space.declared_classifier(record), usize::MAX, *span);
                self.expect(&selection.ty, &applied(record, arguments), selection.owner_span)?;
            }
            // The latest record with this field was rejected, or an import failed.
            Some(_) if self.module.incomplete || self.module.names.fields.contains_key(text) => return Err(self.fail()),
            Some(_) => return Err(self.error(*span, RecordError::NoRecordWith(text.clone()))),
        }
        let (code, ty) = self.field_when_known(selection)?;
        // `expected` is the unknown that has stood for the field's type, `forall`s and all.
        if self.space.is_unknown(expected) && self.unifies(&ty, expected, whole) {
            return Ok(code);
        }
        Ok(self.apply(Head::new((code, ty), whole), &[], Some(expected), whole)?.0)
    }

    fn select(&mut self, record: &Record, value: Expr, ty: &Term, position: usize, span: Span) -> Expr {
        let (field, field_type) = (self.tables.fresh_variable(), self.field_types(record, ty).swap_remove(position));
        let chosen = |at| if at == position { bind(field) } else { core::Pattern::Wildcard };
        match self.open_record(record, ty, (0..record.fields.len()).map(chosen), Expr::Variable(field), span) {
            Some(arm) => Expr::Case { scrutinees: vec![value], ty: field_type, arms: vec![arm] },
            None => abandoned(&field_type),
        }
    }
}
