//! Declared types: the kernel numbers them, and the module gets their names.

use std::rc::Rc;

use lfml_kernel::Scope;
use lfml_kernel::program::{self as core, Item};
use lfml_kernel::term::{Constant, Term};
use lfml_syntax::ml::{self, Field, Type, Visibility};
use lfml_syntax::{Name, Span};

use super::{Listed, Module, Program, Role};
use crate::facts::{Meaning, Mention};
use crate::infer::{self, DraftAbbreviation, DraftDatatype, Drafted};
use crate::output::NameKind;
use crate::scope::TypeName;
use crate::tables::Record;

/// The constructors or fields of an `opaque` type are private.
fn of_parts(visibility: Visibility) -> Visibility {
    if visibility == Visibility::Public { visibility } else { Visibility::Private }
}

/// The one constructor of a record has the type's name.
fn constructor_names(datatype: &ml::Datatype) -> Vec<&Name> {
    datatype.constructors.iter().map(|it| &it.name).chain(datatype.fields.iter().map(|_| &datatype.name)).collect()
}

impl Module {
    pub(super) fn datatypes(
        &mut self,
        program: &mut Program,
        group: &[ml::Datatype],
        visibility: Visibility,
        span: Span,
    ) {
        let drafted = infer::datatypes(self.context(program, span), group);
        let names: Vec<(&Name, Vec<&Name>)> = group.iter().map(|it| (&it.name, constructor_names(it))).collect();
        let mut constants =
            self.declare_datatypes(program, drafted, &names, span).map(|first| (first.0..).map(Constant));
        let mut next = || constants.as_mut().and_then(Iterator::next);
        let types: Vec<Option<Constant>> = group.iter().map(|_| next()).collect();
        for (datatype, ty) in group.iter().zip(types) {
            self.export_type(program, &datatype.name, ty, visibility);
            if let Some(fields) = &datatype.fields {
                self.export_fields(program, fields, ty.zip(next()), visibility);
            }
            for constructor in &datatype.constructors {
                self.export_constructor(program, &constructor.name, next(), of_parts(visibility));
            }
        }
    }

    /// `record` is its type and its constructor.
    fn export_fields(
        &mut self,
        program: &mut Program,
        fields: &[Field<Type>],
        record: Option<(Constant, Constant)>,
        visibility: Visibility,
    ) {
        if let Some((ty, constructor)) = record {
            let sealed_in = (visibility == Visibility::Opaque).then_some(self.scope.file);
            let fields = fields.iter().map(|field| field.name.clone()).collect();
            program.tables.records.insert(ty, Rc::new(Record { ty, constructor, fields, sealed_in }));
        }
        for Field { name, .. } in fields {
            self.export(name, of_parts(visibility), |names| {
                names.fields.entry(name.text.clone()).or_default().push(record.map(|(ty, _)| ty))
            });
        }
    }

    pub(super) fn abbreviation(
        &mut self,
        program: &mut Program,
        Drafted { result, findings }: Drafted<Option<DraftAbbreviation>>,
        name: &Name,
        visibility: Visibility,
        span: Span,
    ) {
        self.absorb(program, findings, span);
        let declared = result.and_then(|DraftAbbreviation { kind, definition, implicit }| {
            let item = Item::Constant { name: name.text.clone(), classifier: kind, definition: Some(definition) };
            self.declare_constants(program, item, [implicit], span)
        });
        self.export_type(program, name, declared, visibility);
    }

    pub(super) fn exception(
        &mut self,
        program: &mut Program,
        Drafted { result, findings }: Drafted<Option<Term>>,
        name: &Name,
        visibility: Visibility,
        span: Span,
    ) {
        self.absorb(program, findings, span);
        let item = result.map(|ty| Item::Exception(core::Constructor { name: name.text.clone(), ty }));
        let declared = item.and_then(|item| self.declare_constants(program, item, [0], span));
        self.export_constructor(program, name, declared, visibility);
    }

    /// Returns the first new constant: the types are numbered from there, and then the constructors.
    fn declare_datatypes(
        &mut self,
        program: &mut Program,
        Drafted { result, findings }: Drafted<Option<Vec<DraftDatatype>>>,
        names: &[(&Name, Vec<&Name>)],
        span: Span,
    ) -> Option<Constant> {
        self.absorb(program, findings, span);
        let (drafts, first) = (result?, program.space.signature().next_constant());
        let constant =
            |atom| Some(Term::constant(Constant(first.0 + drafts.iter().position(|it| it.atom == atom)? as u32)));
        let datatypes = drafts.iter().zip(names).map(|(draft, (name, constructors))| {
            let constructors = constructors.iter().zip(&draft.constructors);
            let constructors = constructors
                .map(|(name, (ty, _))| core::Constructor { name: name.text.clone(), ty: ty.substitute(constant) });
            core::Datatype { name: name.text.clone(), kind: draft.kind.clone(), constructors: constructors.collect() }
        });
        let of_constructors = drafts.iter().flat_map(|draft| &draft.constructors).map(|(_, implicit)| *implicit);
        let implicit = drafts.iter().map(|draft| draft.implicit).chain(of_constructors);
        self.declare_constants(program, Item::Datatypes(datatypes.collect()), implicit, span)
    }

    /// `implicit` has a count for each constant that the item declares. Returns the first of them.
    fn declare_constants(
        &mut self,
        program: &mut Program,
        item: Item,
        implicit: impl IntoIterator<Item = usize>,
        span: Span,
    ) -> Option<Constant> {
        let first = program.space.signature().next_constant();
        if let Err(error) = program.space.checker_mut().declare(item) {
            self.report_refusal(program, error, span);
            return None;
        }
        for (constant, implicit) in (first.0..).zip(implicit) {
            program.space.facts_mut(Constant(constant)).implicit = implicit as u32;
        }
        Some(first)
    }

    fn export_type(&mut self, program: &mut Program, name: &Name, constant: Option<Constant>, visibility: Visibility) {
        let ty = constant.map(|constant| {
            self.note_constant(program, NameKind::Type, name, constant);
            TypeName::of(constant, &program.space)
        });
        self.export(name, visibility, |names| drop(names.types.insert(name.text.clone(), ty.clone())));
    }

    fn export_constructor(
        &mut self,
        program: &mut Program,
        name: &Name,
        constant: Option<Constant>,
        visibility: Visibility,
    ) {
        constant.into_iter().for_each(|constant| self.note_constant(program, NameKind::Constructor, name, constant));
        self.export(name, visibility, |names| {
            names.constructors.insert(name.text.clone(), constant);
        });
    }

    fn note_constant(&mut self, program: &mut Program, kind: NameKind, name: &Name, constant: Constant) {
        program.space.facts_mut(constant).span = Some(name.span);
        self.keep_facts(
            program,
            vec![Mention::new(name.span, Some(name.span), Meaning::Constant(constant))],
            Vec::new(),
        );
        if self.role == Role::Root {
            program.listed.push(Listed::Constant(kind, constant));
        }
    }
}
