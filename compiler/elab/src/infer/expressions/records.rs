//! Records: a datatype with one curried constructor, whose fields have names.

use std::rc::Rc;

use lfml_kernel::program::{Expr, Part};
use lfml_kernel::term::{Constant, Form, Term};
use lfml_syntax::ml::{Expression, Field, Path};
use lfml_syntax::{Name, Span};

use super::siblings::Sibling;
use super::spine::Head;
use crate::errors::{RecordError, Repetition};
use crate::infer::waiting::{Decision, Work};
use crate::infer::{Inference, Reported, Result};
use crate::syntax::{abandoned, applied, let_in};
use crate::tables::Record;

/// `owner.name`, with the owner checked.
#[derive(Clone)]
pub struct Selection<'a> {
    owner: Expr,
    ty: Term,
    owner_span: Span,
    name: &'a Name,
}

/// The fields that an expression gives to a record of type `ty`, with their positions in it.
#[derive(Clone, Copy)]
struct Given<'a, 'r> {
    record: &'r Record,
    ty: &'r Term,
    fields: &'a [Field<Expression>],
    positions: &'r [usize],
    span: Span,
}

impl<'a> Given<'a, '_> {
    fn with_types(&self, types: &[Term]) -> impl Iterator<Item = (&'a Expression, Term)> {
        self.fields.iter().zip(self.positions).map(|(field, position)| (&field.value, types[*position].clone()))
    }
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
            let (_, types) = self.field_types(record, ty, name.span);
            self.mention_field(name, &types[position], record.fields[position].span);
        }
        Ok(position)
    }

    /// The arguments of the constructor of `ty`, a record type in weak head normal form, with an unknown for each hidden
    /// index; and the types of the fields.
    fn field_types(&mut self, record: &Record, ty: &Term, span: Span) -> (Vec<Term>, Vec<Term>) {
        let (mut arguments, mut types) = (Vec::new(), Vec::new());
        let mut rest = self.space.declared_classifier(record.constructor);
        loop {
            rest = match rest.form() {
                Form::Bind { name, domain, body, .. } => {
                    let given = ty.spine().1.get(arguments.len()).cloned();
                    arguments.push(
                        given.unwrap_or_else(|| self.unknown_for(name, &domain.instantiate_many(&arguments), span)),
                    );
                    body.clone()
                }
                Form::Arrow(field, rest) => {
                    types.push(field.instantiate_many(&arguments));
                    rest.clone()
                }
                _ => return (arguments, types),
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
        let positions = self.field_positions(&record, &ty, fields)?;
        if base.is_none() && positions.len() < record.fields.len() {
            return Err(self.error(span, RecordError::MissingFields { record, given: positions, in_pattern: false }));
        }
        let given = Given { record: &record, ty: &ty, fields, positions: &positions, span };
        let (arguments, types) = self.field_types(&record, &ty, span);
        if let Some(base) = base.filter(|_| arguments.len() > ty.spine().1.len()) {
            return self.update_opened(base, given, expected);
        }
        let written = base.map(|base| (base, ty.clone())).into_iter().chain(given.with_types(&types));
        let siblings: Vec<_> = written.map(|(value, ty)| Sibling::Value(value, ty)).collect();
        let mut values = self.check_parts(&siblings, &ty, expected, span)?;
        let (old, base) = (self.tables.fresh_variable(), base.map(|_| values.remove(0)));
        let copy = |this: &mut Self, position: usize| {
            this.select(&record, Expr::Variable(old), &ty, position, &types[position], span)
        };
        let built = self.construct(given, (arguments, &types), values, copy);
        Ok(base.into_iter().fold(built, |built, base| let_in(old, ty.clone(), base, built)))
    }

    /// The new record may hide other indices than the old one, as far as the fields that are copied allow.
    fn update_opened(&mut self, base: &'a Expression, given: Given<'a, '_>, expected: &Term) -> Result<Expr> {
        let Given { record, ty, positions, span, .. } = given;
        let base = self.check_parts(&[Sibling::Value(base, ty.clone())], ty, expected, span)?;
        let arm = self.open_record(record, ty, span, |this, old| {
            let (arguments, types) = this.field_types(record, ty, span);
            for position in (0..types.len()).filter(|position| !positions.contains(position)) {
                this.expect(&old[position].1, &types[position], span)?;
            }
            let siblings: Vec<_> = given.with_types(&types).map(|(value, ty)| Sibling::Value(value, ty)).collect();
            let values = this.check_siblings(&siblings);
            Ok(this.construct(given, (arguments, &types), values, |_, position| Expr::Variable(old[position].0)))
        });
        Ok(Expr::Case { scrutinees: base, ty: ty.clone(), arms: vec![arm?] })
    }

    /// The `values` are those of the given fields, and run in the order in which they are written.
    fn construct(
        &mut self,
        Given { record, positions, .. }: Given,
        (arguments, types): (Vec<Term>, &[Term]),
        values: Vec<Expr>,
        mut copy: impl FnMut(&mut Self, usize) -> Expr,
    ) -> Expr {
        let is_in_order =
            positions.len() == types.len() && (positions.is_sorted() || values.iter().all(lfml_kernel::is_value));
        let (mut parts, mut steps) = (vec![None; types.len()], Vec::new());
        for (position, value) in positions.iter().zip(values) {
            parts[*position] = Some(if is_in_order {
                value
            } else {
                steps.push((self.tables.fresh_variable(), types[*position].clone(), value));
                Expr::Variable(steps[steps.len() - 1].0)
            });
        }
        let parts = parts.into_iter().enumerate().map(|(at, part)| Part::Value(part.unwrap_or_else(|| copy(self, at))));
        let whole = Expr::Construct(record.constructor, arguments.into_iter().map(Part::Static).chain(parts).collect());
        steps.into_iter().rfold(whole, |rest, (variable, ty, value)| let_in(variable, ty, value, rest))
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
        let (arguments, mut types) = self.field_types(&record, &shape, name.span);
        let (field_type, mut hidden) = (types.swap_remove(position), arguments[shape.spine().1.len()..].iter());
        if hidden.any(|index| index.as_atom().is_some_and(|index| field_type.mentions_atom(index))) {
            return Err(self.error(name.span, RecordError::HiddenIndex(record, name.text.clone())));
        }
        Ok((self.select(&record, owner, &shape, position, &field_type, name.span), field_type))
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

    fn select(
        &mut self,
        record: &Record,
        value: Expr,
        ty: &Term,
        position: usize,
        field_type: &Term,
        span: Span,
    ) -> Expr {
        match self.open_record(record, ty, span, |_, fields| Ok(Expr::Variable(fields[position].0))) {
            Ok(arm) => Expr::Case { scrutinees: vec![value], ty: field_type.clone(), arms: vec![arm] },
            Err(Reported) => abandoned(field_type),
        }
    }
}
