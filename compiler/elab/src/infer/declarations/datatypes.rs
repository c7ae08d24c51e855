//! From the text of a type declaration to terms without unknowns.

use lfml_kernel::builtin::EXN;
use lfml_kernel::term::{Binder, Term};
use lfml_syntax::Name;
use lfml_syntax::ml::{self, Field, Type};

use super::headers::Header;
use super::{DraftAbbreviation, DraftDatatype};
use crate::errors::{DeclarationError, Repetition, TypeError};
use crate::infer::types::{Quantifier, Unknown, quantify};
use crate::infer::{Inference, Reported, Result};

/// A datatype whose kinds may still be open.
struct OpenDatatype<'n> {
    name: &'n Name,
    header: Header,
    constructors: Vec<(Term, usize)>,
}

impl Inference<'_> {
    pub fn datatypes(&mut self, group: &[ml::Datatype]) -> Result<Vec<DraftDatatype>> {
        self.require_distinct(group.iter().map(|datatype| &datatype.name), Repetition::Declared)?;
        let constructors = group.iter().flat_map(|datatype| &datatype.constructors);
        self.require_distinct(constructors.map(|constructor| &constructor.name), Repetition::Declared)?;
        let headers = group.iter().map(|it| self.header(&it.name, &it.parameters, it.kind.as_ref()));
        let headers = headers.collect::<Result<Vec<_>>>()?;
        group.iter().zip(&headers).for_each(|(datatype, header)| self.assume(&datatype.name, header));
        // Every constructor is read, so that an error in one does not hide an error in the next.
        let open = group.iter().zip(headers).map(|(datatype, mut header)| {
            let types: Vec<_> = match &datatype.fields {
                Some(fields) => vec![self.record_constructor(fields, &mut header)],
                None => datatype.constructors.iter().map(|it| self.constructor_type(it, &mut header)).collect(),
            };
            Ok(OpenDatatype { name: &datatype.name, header, constructors: types.into_iter().collect::<Result<_>>()? })
        });
        let open: Vec<Result<_>> = open.collect();
        self.complete(open.into_iter().collect::<Result<_>>()?)
    }

    /// It binds all of the record's parameters, and then the free indices of its fields.
    fn record_constructor(&mut self, fields: &[Field<Type>], header: &mut Header) -> Result<(Term, usize)> {
        self.require_distinct(fields.iter().map(|field| &field.name), Repetition::Declared)?;
        let (types, blanks): (Vec<_>, _) = self.under_header(header, Unknown::ImplicitIndex, |this, free| {
            (fields.iter().map(|field| this.proper_type(&field.value, free)).collect(), free.blanks.clone())
        });
        for (Field { name, .. }, ty) in fields.iter().zip(&types) {
            ty.iter().for_each(|ty| self.mention_field(name, ty, name.span));
        }
        let body = types.into_iter().try_rfold(header.applied(), |rest, field| Ok(Term::arrow(field?, rest)))?;
        self.pin(&blanks);
        self.settle_equations()?;
        let parameters = header.parameters.iter().map(Quantifier::term);
        let quantifiers = self.generalize(&parameters.chain([body.clone()]).collect::<Vec<_>>())?;
        Ok((quantify(Binder::Forall, &quantifiers, self.space.zonk(&body)), quantifiers.len()))
    }

    pub fn abbreviation(&mut self, name: &Name, parameters: &[ml::Binder], body: &Type) -> Result<DraftAbbreviation> {
        let mut header = self.header(name, parameters, None)?;
        let (body, kind) = self.under_header(&mut header, Unknown::Error, |this, free| this.infer_type(body, free))?;
        self.default_kinds(&mut header.free);
        let (parameters, kind, body) = (self.parameters_of(&header), self.space.zonk(&kind), self.space.zonk(&body));
        Ok(DraftAbbreviation {
            kind: self.solved(&quantify(Binder::Pi, &parameters, kind))?,
            definition: self.solved(&quantify(Binder::Lambda, &parameters, body))?,
            implicit: header.implicit,
        })
    }

    pub fn exception(&mut self, payload: Option<&Type>) -> Result<Term> {
        let Some(payload) = payload else { return Ok(Term::constant(EXN)) };
        let mut free = self.free(Unknown::Error);
        let payload = self.proper_type(payload, &mut free)?;
        self.default_kinds(&mut free);
        self.solved(&Term::arrow(payload, Term::constant(EXN)))
    }

    fn parameters_of(&mut self, header: &Header) -> Vec<Quantifier> {
        header.parameters.iter().map(|parameter| self.zonked(parameter.clone())).collect()
    }

    /// Defaults the kinds that are left open, and requires that nothing else be.
    fn complete(&mut self, mut group: Vec<OpenDatatype>) -> Result<Vec<DraftDatatype>> {
        group.iter_mut().for_each(|datatype| self.default_kinds(&mut datatype.header.free));
        let complete = |OpenDatatype { name, header, constructors }| {
            let kind = self.solved(&header.kind)?;
            let constructors = constructors.iter().map(|(ty, implicit)| Ok((self.solved(ty)?, *implicit)));
            let constructors = constructors.collect::<Result<_>>()?;
            self.require_indices_first(name, &kind)?;
            Ok(DraftDatatype { atom: header.atom, kind, implicit: header.implicit, constructors })
        };
        group.into_iter().map(complete).collect()
    }

    fn require_indices_first(&mut self, name: &Name, mut kind: &Term) -> Result<()> {
        let mut after_a_type = false;
        while let Some((domain, rest)) = kind.as_bind(Binder::Pi) {
            if after_a_type && !self.space.is_ml_kind(domain) {
                return Err(self.error(name.span, DeclarationError::IndexAfterType { datatype: name.text.clone() }));
            }
            (kind, after_a_type) = (rest, self.space.is_ml_kind(domain));
        }
        Ok(())
    }

    fn solved(&mut self, term: &Term) -> Result<Term> {
        self.settle_equations()?;
        match self.space.unsolved(std::slice::from_ref(term)).first() {
            None => Ok(self.space.zonk(term)),
            Some(_) if !self.draft.holes.is_empty() => Err(Reported),
            Some(meta) => Err(self.error(self.space.info(*meta).span, TypeError::Unsolved(*meta))),
        }
    }
}
