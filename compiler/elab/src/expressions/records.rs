//! Records: a datatype with one curried constructor, whose fields have names.

use std::rc::Rc;

use lfml_kernel::program::{self as core, Expr, Part};
use lfml_kernel::term::{Constant, Form, Term};
use lfml_recon::suggest;
use lfml_syntax::ml::{Expression, Field, Path};
use lfml_syntax::{Diagnostic, FileId, Name, Span};

use super::tuples::Job;
use crate::elaborator::{Elaborator, Reported, Result};
use crate::syntax::{abandoned, applied, bind, let_in, repeated};
use crate::types::head_constant;

#[derive(Debug)]
pub struct Record {
    pub ty: Constant,
    /// It binds the type's arguments in order, and then takes the fields.
    pub constructor: Constant,
    pub fields: Vec<Name>,
    /// For an opaque record, the one file that may use its fields.
    pub sealed_in: Option<FileId>,
}

impl Elaborator<'_> {
    /// The record that `path` names, and its type with unknowns for the arguments that the name leaves open.
    pub fn find_record(&mut self, path: &Path) -> Result<(Rc<Record>, Term)> {
        let named = self.find_type(path)?;
        let (arguments, _) = self.unknown_arguments(&named.kind, usize::MAX, path.span());
        let ty = self.space.whnf(&named.term.beta(&arguments));
        match head_constant(&ty).and_then(|constant| self.records.get(&constant)).cloned() {
            Some(record) => self.require_open(&record, path.span()).map(|()| (record, ty)),
            None => Err(self.error(Diagnostic::error(path.span(), format!("`{}` is not a record", path.name.text)))),
        }
    }

    fn require_open(&mut self, record: &Record, span: Span) -> Result<()> {
        if record.sealed_in.is_none_or(|file| file == self.module.file) {
            return Ok(());
        }
        let message = format!("the fields of `{}` are not exported", self.constant_name(record.ty));
        Err(self.error(Diagnostic::error(span, message).label("the record is `opaque`")))
    }

    /// The position of each field that is written.
    pub fn field_positions<T>(&mut self, record: &Record, fields: &[Field<T>]) -> Result<Vec<usize>> {
        if let Some((first, second)) = repeated(fields.iter().map(|field| &field.name)) {
            let error = Diagnostic::error(second.span, format!("the field `{}` is given twice", second.text));
            return Err(self.error(error.secondary(first.span, "first given here")));
        }
        fields.iter().map(|field| self.field_position(record, &field.name)).collect()
    }

    fn field_position(&mut self, record: &Record, name: &Name) -> Result<usize> {
        record.fields.iter().position(|field| field.text == name.text).ok_or_else(|| {
            let names: Vec<&str> = record.fields.iter().map(|field| &*field.text).collect();
            let message = format!("`{}` has no field `{}`", self.constant_name(record.ty), name.text);
            let error = Diagnostic::error(name.span, message).note(format!("its fields are: {}", names.join(", ")));
            self.error(match suggest(&name.text, names) {
                Some(other) => error.help(format!("did you mean `{other}`?")),
                None => error,
            })
        })
    }

    pub fn missing_fields(&mut self, record: &Record, given: &[usize], advice: &str, span: Span) -> Reported {
        let missing = record.fields.iter().enumerate().filter(|(position, _)| !given.contains(position));
        let names: Vec<String> = missing.map(|(_, field)| format!("`{}`", field.text)).collect();
        let message = format!("this `{}` lacks {}", self.constant_name(record.ty), names.join(", "));
        self.error(Diagnostic::error(span, message).help(advice))
    }

    /// The types of the fields of `ty`, a record type in weak head normal form.
    fn field_types(&self, record: &Record, ty: &Term) -> Vec<Term> {
        let (mut types, mut rest) = (Vec::new(), self.classifier(record.constructor));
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
        base: Option<&Expression>,
        fields: &[Field<Expression>],
        expected: &Term,
        span: Span,
    ) -> Result<Expr> {
        let (record, ty) = self.find_record(path)?;
        let (positions, types) = (self.field_positions(&record, fields)?, self.field_types(&record, &ty));
        if base.is_none() && positions.len() < types.len() {
            return Err(self.missing_fields(
                &record,
                &positions,
                "give every field, or copy the rest: `{old with …}`",
                span,
            ));
        }
        let mut written: Vec<(&Expression, Term)> = base.map(|base| (base, ty.clone())).into_iter().collect();
        for (field, position) in fields.iter().zip(&positions) {
            self.mention(&field.name, &types[*position], 0, Some(record.fields[*position].span));
            written.push((&field.value, types[*position].clone()));
        }
        let jobs = written.iter().map(|(value, ty)| Job::Value(value, ty.clone())).collect();
        let values = self.check_parts(jobs, &ty, expected, span)?;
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
        let variables: Vec<_> = values.iter().map(|_| self.fresh_variable()).collect();
        let parts = (0..types.len()).map(|position| match positions.iter().position(|given| *given == position) {
            Some(nth) => Expr::Variable(variables[nth + usize::from(base.is_some())]),
            None => self.select(&record, Expr::Variable(variables[0]), &ty, position, span),
        });
        let whole = construct(parts.collect());
        let steps = variables.into_iter().zip(written).zip(values);
        Ok(steps.rfold(whole, |rest, ((variable, (_, ty)), value)| let_in(variable, ty, value, rest)))
    }

    /// The record's type decides which field is meant. If it is not known yet, the latest field of that name does.
    pub(super) fn field(&mut self, owner: &Expression, name: &Name) -> Result<(Expr, Term)> {
        let (ty, start) = (self.fresh_type(owner.span), self.mark());
        let value = self.check_monomorphic(owner, &ty);
        if self.failed_since(&start) {
            return Err(Reported);
        }
        if self.is_unknown(&ty) {
            let latest = match self.module.names.fields.get(&name.text) {
                Some(latest) => latest.ok_or_else(|| self.fail())?,
                None => {
                    let error = Diagnostic::error(name.span, format!("no record in scope has a field `{}`", name.text))
                        .help(
                            "if the record comes from a module imported with `as`, annotate this value with its type",
                        );
                    return Err(self.error(error));
                }
            };
            let (arguments, _) = self.unknown_arguments(&self.classifier(latest), usize::MAX, name.span);
            self.expect(&ty, &applied(latest, arguments), owner.span)?;
        }
        let shape = self.shape(&ty);
        let Some(record) = head_constant(&shape).and_then(|constant| self.records.get(&constant)).cloned() else {
            let error = Diagnostic::error(name.span, format!("only a record has a field such as `{}`", name.text))
                .secondary(owner.span, format!("this has type `{}`", self.show(&ty)));
            return Err(self.error(error));
        };
        self.require_open(&record, name.span)?;
        let position = self.field_position(&record, name)?;
        let field_type = self.field_types(&record, &shape).swap_remove(position);
        self.mention(name, &field_type, 0, Some(record.fields[position].span));
        Ok((self.select(&record, value, &shape, position, name.span), field_type))
    }

    fn select(&mut self, record: &Record, value: Expr, ty: &Term, position: usize, span: Span) -> Expr {
        let (field, field_type) = (self.fresh_variable(), self.field_types(record, ty).swap_remove(position));
        let chosen = |at| if at == position { bind(field) } else { core::Pattern::Wildcard };
        match self.open_record(record, ty, (0..record.fields.len()).map(chosen), Expr::Variable(field), span) {
            Some(arm) => Expr::Case { scrutinees: vec![value], ty: field_type, arms: vec![arm] },
            None => abandoned(&field_type),
        }
    }
}
