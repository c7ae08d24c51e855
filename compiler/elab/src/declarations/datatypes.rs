//! Declarations of types: datatypes, records, abbreviations and exceptions.

use std::rc::Rc;

use lfml_kernel::Scope;
use lfml_kernel::builtin::EXN;
use lfml_kernel::limits::deep;
use lfml_kernel::program::{self as core, Item};
use lfml_kernel::term::{Atom, Binder, Constant, Form, Term};
use lfml_syntax::ml::{self, ConstructorForm, Field, Kind, Type, Visibility};
use lfml_syntax::{Diagnostic, Name, Span};

use super::Drafted;
use crate::elaborator::{Elaborator, Reported, Result};
use crate::expressions::Record;
use crate::output::NameKind;
use crate::scope::{Locals, TypeName};
use crate::syntax::repeated;
use crate::types::{Free, Quantifier, Unknown, proper_kind, quantify};

/// A type's name and parameters, before its body is read.
struct Header {
    /// Stands for the type until the kernel gives it a constant.
    atom: Atom,
    kind: Term,
    implicit: usize,
    /// The implicit ones and then the written ones.
    parameters: Vec<Quantifier>,
    /// What is left of the kind after the parameters.
    rest: Term,
    locals: Locals,
    free: Free,
}

impl Header {
    fn applied(&self) -> Term {
        Term::apply(Term::atom(self.atom), self.parameters.iter().map(Quantifier::term))
    }
}

/// A datatype whose terms mention the atoms of its group, with each constructor's count of implicit binders.
struct DraftType {
    header: Header,
    constructors: Vec<(Term, usize)>,
}

impl Elaborator<'_> {
    /// The parameters are one level deeper than the type, and free index variables in the kind become implicit ones.
    fn header(&mut self, name: &Name, written: &[ml::Binder], kind: Option<&Kind>) -> Result<Header> {
        let (parameters, rest, locals, free) = self.deeper(|this| {
            let mut free = this.free(Unknown::Implicit);
            let parameters =
                written.iter().map(|binder| this.parameter(binder, &mut free)).collect::<Result<Vec<_>>>()?;
            let rest = kind.map_or(Ok(proper_kind()), |kind| this.kind(kind, &mut free))?;
            for (name, atom) in &free.variables {
                this.bind_index(name, Term::atom(*atom));
            }
            Ok((parameters, rest, this.locals.clone(), free))
        })?;
        self.pin_kinds(&free);
        let parameters: Vec<Quantifier> = parameters.into_iter().map(|parameter| self.zonked(parameter)).collect();
        // The type of a parameter written `{X}` may still come from the body.
        let open: Vec<Term> = parameters
            .iter()
            .map(|parameter| parameter.classifier.clone())
            .filter(|classifier| self.is_unknown(classifier))
            .collect();
        self.pin(&open);
        let explicit = quantify(Binder::Pi, &parameters, self.space.zonk(&rest));
        let implicit = self.generalize(std::slice::from_ref(&explicit))?;
        if let Some(late) =
            implicit.iter().find(|variable| parameters.iter().any(|parameter| parameter.atom == variable.atom))
        {
            let error = Diagnostic::error(
                self.space.info(late.atom).span,
                format!("an implicit index depends on `{}`", late.name),
            )
            .help("implicit indices come first: make that index a parameter too");
            return Err(self.error(error));
        }
        let kind = quantify(Binder::Pi, &implicit, self.space.zonk(&explicit));
        let atom = self.space.fresh_rigid(name.text.clone(), kind.clone(), name.span);
        Ok(Header {
            atom,
            kind,
            implicit: implicit.len(),
            parameters: [implicit, parameters].concat(),
            rest,
            locals,
            free,
        })
    }

    fn zonked(&mut self, quantifier: Quantifier) -> Quantifier {
        Quantifier { classifier: self.space.zonk(&quantifier.classifier), ..quantifier }
    }

    /// Runs `inside` with the parameters in scope. Kinds that it leaves open are defaulted with the header's.
    fn under_header<T>(
        &mut self,
        header: &mut Header,
        unknown: Unknown,
        inside: impl FnOnce(&mut Self, &mut Free) -> T,
    ) -> T {
        let (result, free) = self.deeper(|this| {
            this.locals = header.locals.clone();
            let mut free = this.free(unknown);
            (inside(this, &mut free), free)
        });
        self.pin_kinds(&free);
        self.warn_of_namesakes(&free);
        header.free.adopt_kinds(free);
        result
    }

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
            self.export_type(&datatype.name, next(), visibility, datatype.span);
        }
        let visibility = if visibility == Visibility::Public { visibility } else { Visibility::Private };
        constructors()
            .for_each(|constructor| self.export_constructor(&constructor.name, next(), visibility, constructor.span));
    }

    fn require_distinct<'n>(&mut self, names: impl Iterator<Item = &'n Name>) -> Result<()> {
        let Some((first, second)) = repeated(names) else { return Ok(()) };
        let error = Diagnostic::error(second.span, format!("`{}` is declared twice here", second.text));
        Err(self.error(error.secondary(first.span, "first declared here")))
    }

    /// Lets a type's own declaration mention it.
    fn assume(&mut self, name: &Name, header: &Header) {
        let ty = TypeName {
            term: Term::atom(header.atom),
            kind: header.kind.clone(),
            implicit: header.implicit,
            span: Some(name.span),
        };
        self.module.names.types.insert(name.text.clone(), Some(ty));
    }

    fn constructor_type(&mut self, constructor: &ml::Constructor, header: &mut Header) -> Result<(Term, usize)> {
        let (result, datatype) = (header.applied(), header.atom);
        let is_plain = self.space.whnf(&header.rest) == proper_kind();
        let body = self.under_header(header, Unknown::Implicit, |this, free| match &constructor.form {
            ConstructorForm::Signature(written) => this.proper_type(written, free),
            _ if !is_plain => {
                let error = Diagnostic::error(constructor.name.span, "this constructor must state its whole type")
                    .label("its datatype takes arguments that have no names")
                    .help(format!("write `{} : … -> {} …`", constructor.name.text, this.space.info(datatype).name));
                Err(this.error(error))
            }
            ConstructorForm::Constant => Ok(result.clone()),
            ConstructorForm::Of(payload) => Ok(Term::arrow(this.proper_type(payload, free)?, result.clone())),
        })?;
        self.settle_equations()?;
        // The parameters that it mentions come first, in their own order.
        let body = self.space.zonk(&body);
        let used =
            header.parameters.iter().filter(|parameter| body.mentions_atom(parameter.atom)).map(Quantifier::term);
        let quantifiers = self.generalize(&used.chain([body.clone()]).collect::<Vec<_>>())?;
        let body = self.space.zonk(&body);
        let ty = self.constructor_chain(&quantify(Binder::Forall, &quantifiers, body));
        self.require_result(&ty, header, constructor).map(|()| (ty, quantifiers.len()))
    }

    /// Unfolds the abbreviations that hide a constructor's arguments or its result.
    fn constructor_chain(&self, ty: &Term) -> Term {
        let shape = self.space.whnf(ty);
        deep(|| match shape.form() {
            Form::Arrow(field, rest) => Term::arrow(field.clone(), self.constructor_chain(rest)),
            Form::Bind { binder: binder @ (Binder::Forall | Binder::IndexFunction), name, domain, body } => {
                Term::bind(*binder, name.clone(), domain.clone(), self.constructor_chain(body))
            }
            _ => shape.clone(),
        })
    }

    fn require_result(&mut self, ty: &Term, header: &Header, constructor: &ml::Constructor) -> Result<()> {
        let mut result = ty;
        while let Form::Arrow(_, rest) | Form::Bind { binder: Binder::Forall | Binder::IndexFunction, body: rest, .. } =
            result.form()
        {
            result = rest;
        }
        let (name, datatype) = (&constructor.name.text, self.space.info(header.atom).name.clone());
        let (head, arguments) = result.spine();
        let (mut kind, mut parameters) = (header.kind.clone(), Vec::new());
        for argument in arguments {
            let Some((domain, rest)) = kind.as_bind(Binder::Pi) else { break };
            parameters.extend(self.is_ml_kind(domain).then_some(argument));
            kind = rest.clone();
        }
        let is_variable = |(position, parameter): (usize, &&Term)| {
            matches!(parameter.form(), Form::Bound(_)) && !parameters[..position].contains(parameter)
        };
        let error = if head.as_atom() != Some(header.atom) {
            Diagnostic::error(constructor.span, format!("the type of `{name}` must end in `{datatype}`"))
        } else if !parameters.iter().enumerate().all(is_variable) {
            Diagnostic::error(
                constructor.span,
                format!("the type arguments of `{datatype}` must be distinct variables"),
            )
            .label("in the result of this constructor")
            .help("a constructor refines indices only; index the datatype by an LF family of tags")
        } else {
            return Ok(());
        };
        Err(self.error(error))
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

    fn export_type(&mut self, name: &Name, constant: Option<Constant>, visibility: Visibility, span: Span) {
        let ty = constant.map(|constant| {
            self.list_constant(NameKind::Type, name, constant, span);
            self.type_name(constant)
        });
        self.export(name, visibility, |names| drop(names.types.insert(name.text.clone(), ty.clone())));
    }

    fn export_constructor(&mut self, name: &Name, constant: Option<Constant>, visibility: Visibility, span: Span) {
        constant.into_iter().for_each(|constant| self.list_constant(NameKind::Constructor, name, constant, span));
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
        self.export_type(name, ty, visibility, span);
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
        self.export_type(name, declared, visibility, span);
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
        self.export_constructor(name, declared, visibility, span);
    }
}
