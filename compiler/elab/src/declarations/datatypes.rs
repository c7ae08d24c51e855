//! Declarations of types: datatypes, records, abbreviations and exceptions.

use std::rc::Rc;

use lfml_kernel::Scope;
use lfml_kernel::builtin::EXN;
use lfml_kernel::program::{self as core, Item};
use lfml_kernel::term::{Binder, Constant, Term};
use lfml_syntax::ml::{self, Field, Type, Visibility};
use lfml_syntax::{Diagnostic, Name, Span};

use super::Drafted;
use super::headers::Header;
use crate::elaborator::{Elaborator, Reported, Result};
use crate::expressions::Record;
use crate::output::NameKind;
use crate::scope::TypeName;
use crate::syntax::repeated;
use crate::types::{Unknown, quantify};

/// A datatype whose terms mention the atoms of its group, with each constructor's count of implicit binders.
struct DraftType {
    header: Header,
    constructors: Vec<(Term, usize)>,
}

impl Elaborator<'_> {
    pub(super) fn datatypes(&mut self, group: &[ml::Datatype], visibility: Visibility) {
        let constructors = || group.iter().flat_map(|datatype| &datatype.constructors);
        let Drafted { result, failed, has_holes } = self.drafted(|this| {
            this.require_distinct(group.iter().map(|datatype| &datatype.name))?;
            this.require_distinct(constructors().map(|constructor| &constructor.name))?;
            let headers =
                group.iter().map(|datatype| this.header(&datatype.name, &datatype.parameters, datatype.kind.as_ref()));
            let mut headers = headers.collect::<Result<Vec<_>>>()?;
            group.iter().zip(&headers).for_each(|(datatype, header)| this.assume(&datatype.name, header));
            let types: Vec<Vec<_>> = group
                .iter()
                .zip(&mut headers)
                .map(|(datatype, header)| {
                    datatype.constructors.iter().map(|constructor| this.constructor_type(constructor, header)).collect()
                })
                .collect();
            let drafts = headers.into_iter().zip(types).map(|(header, types)| {
                Ok(DraftType { header, constructors: types.into_iter().collect::<Result<_>>()? })
            });
            let drafts = drafts.collect::<Result<Vec<_>>>()?;
            this.complete_types(drafts, group.iter().map(|datatype| &datatype.name))
        });
        let names: Vec<_> = group
            .iter()
            .map(|datatype| {
                (&datatype.name, datatype.constructors.iter().map(|constructor| &constructor.name).collect())
            })
            .collect();
        let span = group[0].span.to(group[group.len() - 1].span);
        let first = result
            .ok()
            .filter(|_| !failed && !has_holes)
            .and_then(|drafts| self.declare_datatypes(drafts, &names, span).ok());
        let mut constants = first.map(|first| (first.0..).map(Constant));
        let mut next = || constants.as_mut().and_then(Iterator::next);
        for datatype in group {
            self.export_type(&datatype.name, next(), visibility);
        }
        let visibility = if visibility == Visibility::Public { visibility } else { Visibility::Private };
        constructors().for_each(|constructor| self.export_constructor(&constructor.name, next(), visibility));
    }

    pub(super) fn require_distinct<'n>(&mut self, names: impl Iterator<Item = &'n Name>) -> Result<()> {
        let Some((first, second)) = repeated(names) else { return Ok(()) };
        let error = Diagnostic::error(second.span, format!("`{}` is declared twice here", second.text));
        Err(self.error(error.secondary(first.span, "first declared here")))
    }

    /// Defaults the kinds that are left open, and requires that nothing else be.
    fn complete_types<'n>(
        &mut self,
        mut drafts: Vec<DraftType>,
        names: impl Iterator<Item = &'n Name>,
    ) -> Result<Vec<DraftType>> {
        drafts.iter_mut().for_each(|draft| self.default_kinds(&mut draft.header.free));
        for (draft, name) in drafts.iter_mut().zip(names) {
            draft.header.kind = self.solved(&draft.header.kind)?;
            for (ty, _) in &mut draft.constructors {
                *ty = self.solved(ty)?;
            }
            let (mut kind, mut after_a_type) = (&draft.header.kind, false);
            while let Some((domain, rest)) = kind.as_bind(Binder::Pi) {
                if after_a_type && !self.is_ml_kind(domain) {
                    let error =
                        Diagnostic::error(name.span, format!("`{}` must take its indices before its types", name.text));
                    return Err(self.error(error.help("as in `datatype Vec : [nat] -> Type -> Type`")));
                }
                (kind, after_a_type) = (rest, self.is_ml_kind(domain));
            }
        }
        Ok(drafts)
    }

    fn solved(&mut self, term: &Term) -> Result<Term> {
        self.settle_equations()?;
        match self.space.unsolved(std::slice::from_ref(term)).first() {
            None => Ok(self.space.zonk(term)),
            Some(_) if !self.draft.holes.is_empty() => Err(Reported),
            Some(meta) => Err(self.error(self.unsolved_index(*meta))),
        }
    }

    /// Returns the first new constant: the types are numbered from there, and then the constructors.
    fn declare_datatypes(
        &mut self,
        drafts: Vec<DraftType>,
        names: &[(&Name, Vec<&Name>)],
        span: Span,
    ) -> Result<Constant> {
        let first = self.space.signature().next_constant();
        let constant = |atom| {
            drafts
                .iter()
                .position(|draft| draft.header.atom == atom)
                .map(|at| Term::constant(Constant(first.0 + at as u32)))
        };
        let datatypes = drafts.iter().zip(names).map(|(draft, (name, constructors))| {
            let constructors = constructors.iter().zip(&draft.constructors);
            let constructors = constructors
                .map(|(name, (ty, _))| core::Constructor { name: name.text.clone(), ty: ty.substitute(constant) });
            core::Datatype {
                name: name.text.clone(),
                kind: draft.header.kind.clone(),
                constructors: constructors.collect(),
            }
        });
        self.declare(Item::Datatypes(datatypes.collect()), span)?;
        let constructors = drafts.iter().flat_map(|draft| &draft.constructors).map(|(_, implicit)| *implicit);
        for (constant, implicit) in
            (first.0..).zip(drafts.iter().map(|draft| draft.header.implicit).chain(constructors))
        {
            self.space.facts_mut(Constant(constant)).implicit = implicit as u32;
        }
        Ok(first)
    }

    fn export_type(&mut self, name: &Name, constant: Option<Constant>, visibility: Visibility) {
        let ty = constant.map(|constant| {
            self.list_constant(NameKind::Type, name, constant);
            self.type_name(constant)
        });
        self.export(name, visibility, |names| drop(names.types.insert(name.text.clone(), ty.clone())));
    }

    fn export_constructor(&mut self, name: &Name, constant: Option<Constant>, visibility: Visibility) {
        constant.into_iter().for_each(|constant| self.list_constant(NameKind::Constructor, name, constant));
        self.export(name, visibility, |names| {
            names.constructors.insert(name.text.clone(), constant);
        });
    }

    pub(super) fn type_name(&self, constant: Constant) -> TypeName {
        let facts = self.space.facts(constant);
        TypeName {
            term: Term::constant(constant),
            kind: self.classifier(constant),
            implicit: facts.implicit as usize,
            span: facts.span,
        }
    }

    pub(super) fn record_type(
        &mut self,
        name: &Name,
        parameters: &[ml::Binder],
        fields: &[Field<Type>],
        visibility: Visibility,
        span: Span,
    ) {
        let Drafted { result, failed, has_holes } = self.drafted(|this| {
            this.require_distinct(fields.iter().map(|field| &field.name))?;
            let mut header = this.header(name, parameters, None)?;
            this.assume(name, &header);
            let types: Vec<_> = this.under_header(&mut header, Unknown::Error, |this, free| {
                fields.iter().map(|field| this.proper_type(&field.value, free)).collect()
            });
            let body = types.into_iter().try_rfold(header.applied(), |rest, field| Ok(Term::arrow(field?, rest)))?;
            let parameters: Vec<_> = header.parameters.iter().map(|parameter| this.zonked(parameter.clone())).collect();
            let constructors = vec![(quantify(Binder::Forall, &parameters, this.space.zonk(&body)), parameters.len())];
            this.complete_types(vec![DraftType { header, constructors }], [name].into_iter())
        });
        let drafts = result.ok().filter(|_| !failed && !has_holes);
        let ty = drafts.and_then(|drafts| self.declare_datatypes(drafts, &[(name, vec![name])], span).ok());
        if let Some(ty) = ty {
            let sealed_in = (visibility == Visibility::Opaque).then_some(self.module.file);
            let fields = fields.iter().map(|field| field.name.clone()).collect();
            self.records.insert(ty, Rc::new(Record { ty, constructor: Constant(ty.0 + 1), fields, sealed_in }));
        }
        self.export_type(name, ty, visibility);
        let visibility = if visibility == Visibility::Public { visibility } else { Visibility::Private };
        for Field { name, .. } in fields {
            self.export(name, visibility, |names| {
                names.fields.insert(name.text.clone(), ty);
            });
        }
    }

    pub(super) fn abbreviation(
        &mut self,
        name: &Name,
        parameters: &[ml::Binder],
        body: &Type,
        visibility: Visibility,
        span: Span,
    ) {
        let Drafted { result, failed, has_holes } = self.drafted(|this| -> Result<_> {
            let mut header = this.header(name, parameters, None)?;
            let (body, kind) =
                this.under_header(&mut header, Unknown::Error, |this, free| this.infer_type(body, free))?;
            this.default_kinds(&mut header.free);
            let parameters: Vec<_> = header.parameters.iter().map(|parameter| this.zonked(parameter.clone())).collect();
            let (kind, body) = (this.space.zonk(&kind), this.space.zonk(&body));
            let classifier = this.solved(&quantify(Binder::Pi, &parameters, kind))?;
            Ok((classifier, this.solved(&quantify(Binder::Lambda, &parameters, body))?, header.implicit))
        });
        let declared = result.ok().filter(|_| !failed && !has_holes).and_then(|(classifier, definition, implicit)| {
            let constant = self.space.signature().next_constant();
            self.declare(Item::Constant { name: name.text.clone(), classifier, definition: Some(definition) }, span)
                .ok()?;
            self.space.facts_mut(constant).implicit = implicit as u32;
            Some(constant)
        });
        self.export_type(name, declared, visibility);
    }

    pub(super) fn exception(&mut self, name: &Name, payload: Option<&Type>, visibility: Visibility, span: Span) {
        let Drafted { result, failed, has_holes } = self.drafted(|this| {
            let Some(payload) = payload else { return Ok(Term::constant(EXN)) };
            let mut free = this.free(Unknown::Error);
            let payload = this.proper_type(payload, &mut free)?;
            this.default_kinds(&mut free);
            this.solved(&Term::arrow(payload, Term::constant(EXN)))
        });
        let declared = result.ok().filter(|_| !failed && !has_holes).and_then(|ty| {
            let constant = self.space.signature().next_constant();
            self.declare(Item::Exception(core::Constructor { name: name.text.clone(), ty }), span)
                .ok()
                .map(|()| constant)
        });
        self.export_constructor(name, declared, visibility);
    }
}
