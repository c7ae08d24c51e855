//! An editor's questions about a checked module.

use lfml_kernel::term::{Binder, Form};
use lfml_recon::{LfScope, head_constant};
use lfml_syntax::{Diagnostic, Span};

use super::{CheckedModule, Interrupted, Project, Surroundings};
use crate::errors::{FileError, PatternWriter, skipped_directives};
use crate::facts::{Hole, Meaning, Mention};
use crate::infer::{self, Context};
use crate::module::Program;
use crate::output::NameKind;
use crate::scope::Names;

/// A name that can be used at some place.
#[derive(Clone, Debug)]
pub struct Completion {
    pub kind: NameKind,
    pub name: String,
    pub ty: String,
}

impl Project {
    /// The file's own diagnostics, and the first error of each file that it depends on. That stands on the import of the
    /// file itself if there is one, else on the first import that leads to it, and else at the start.
    pub fn diagnostics(&self, module: &CheckedModule) -> Vec<Diagnostic> {
        let is_own = |diagnostic: &Diagnostic| diagnostic.span.is_none_or(|span| span.file == module.file);
        let elsewhere = module.first_errors.iter().filter(|error| !is_own(error)).map(|error| {
            let mut imports = module.imports.iter().filter(|import| import.span.file == module.file);
            let direct = imports.clone().find(|import| error.span.is_some_and(|span| span.file == import.file));
            let import = direct.or_else(|| imports.find(|import| import.first_errors.contains(error)));
            FileError::elsewhere(
                import.map_or(Span::new(module.file, 0, 0), |import| import.span),
                error,
                self.sources(),
            )
        });
        let own = module.results.diagnostics.iter().filter(|diagnostic| is_own(diagnostic)).cloned();
        elsewhere.chain(own).chain(skipped_directives(&module.results.skipped)).collect()
    }

    /// The type or kind of the name at a mention. A module has none.
    pub fn type_of(&mut self, mention: &Mention) -> Option<String> {
        let space = &mut self.program.space;
        Some(match &mention.meaning {
            Meaning::Constant(constant) => space.show_constant(*constant),
            Meaning::LfVariable(classifier) => classifier.to_string(),
            Meaning::Module => return None,
            Meaning::Typed { ty, implicit, refinement } => {
                let outside = space.set_refinement(refinement.clone());
                let text = space.show_scheme(ty, *implicit);
                space.set_refinement(outside);
                text
            }
        })
    }

    /// The local names whose scope reaches any of these offsets, the outermost first.
    pub fn local_names(&mut self, module: &CheckedModule, offsets: &[u32]) -> Vec<Completion> {
        let reaches = |scope: Span| offsets.iter().any(|offset| scope.touches(module.file, *offset));
        let locals = module.facts().mentions.iter().filter_map(|mention| Some((mention.local?, mention)));
        let mut locals: Vec<_> = locals.filter(|((_, scope), _)| reaches(*scope)).collect();
        locals.sort_by_key(|((_, scope), _)| scope.start);
        let complete = |((kind, _), mention): ((NameKind, Span), &Mention)| {
            let name = self.sources().text(mention.span).to_owned();
            (name != "_").then(|| Completion { kind, name, ty: self.type_of(mention).unwrap_or_default() })
        };
        locals.into_iter().filter_map(complete).collect()
    }

    /// The names at the end of the file, or those of the module that it calls `qualifier`: either LF's or ML's.
    pub fn top_level_names(
        &mut self,
        module: &CheckedModule,
        qualifier: Option<&str>,
        in_lf: bool,
        surroundings: &mut dyn Surroundings,
    ) -> Result<Vec<Completion>, Interrupted> {
        let Some(qualifier) = qualifier else {
            let aliases = module.scope.aliases.keys().map(|alias| &**alias);
            let modules = aliases.chain(lfml_stdlib::MODULES.iter().map(|(name, _)| *name).filter(|_| !in_lf));
            let mut names =
                if in_lf { self.lf_names(&module.scope.lf, false) } else { self.ml_names(&module.scope.names) };
            names.extend(modules.map(|name| Completion {
                kind: NameKind::Module,
                name: name.into(),
                ty: String::new(),
            }));
            return Ok(names);
        };
        self.with_loader(surroundings, |loader| loader.load_library(qualifier))?;
        Ok(match self.program.tables.module_named(qualifier, &module.scope).flatten().cloned() {
            Some(interface) if in_lf => self.lf_names(&interface.lf, true),
            Some(interface) if qualifier != "Primitive" => self.ml_names(&interface.names),
            _ => Vec::new(),
        })
    }

    fn lf_names(&mut self, scope: &LfScope, only_own: bool) -> Vec<Completion> {
        let constants = scope.constants().filter(|(name, _)| !only_own || scope.declares(name));
        let mut complete = |name: &str, constant| Completion {
            kind: NameKind::LfConstant,
            name: name.into(),
            ty: self.program.space.show_constant(constant),
        };
        constants.map(|(name, constant)| complete(name, constant)).collect()
    }

    fn ml_names(&mut self, names: &Names) -> Vec<Completion> {
        let (space, mut found) = (&mut self.program.space, Vec::new());
        let mut add = |kind, name: &str, ty| found.push(Completion { kind, name: name.into(), ty });
        for (name, value) in names.values.iter().filter_map(|(name, value)| Some((name, value.as_ref()?))) {
            let mut shape = space.whnf(&value.ty);
            while let Some((_, body)) = shape.as_bind(Binder::Forall) {
                shape = space.whnf(body);
            }
            let is_function =
                matches!(shape.form(), Form::Arrow(..) | Form::Bind { binder: Binder::IndexFunction, .. });
            add(
                if is_function { NameKind::Function } else { NameKind::Value },
                name,
                space.show_scheme(&value.ty, value.implicit),
            );
        }
        for (name, ty) in names.types.iter().filter_map(|(name, ty)| Some((name, ty.as_ref()?))) {
            add(NameKind::Type, name, space.show_scheme(&ty.kind, ty.implicit));
        }
        for (name, constructor) in names.constructors.iter().filter_map(|(name, constant)| Some((name, (*constant)?))) {
            add(NameKind::Constructor, name, space.show_constant(constructor));
        }
        for (name, record) in names.fields.iter().filter_map(|(name, records)| Some((name, (*records.last()?)?))) {
            add(NameKind::Field, name, format!("a field of {}", space.constant_name(record)));
        }
        found
    }

    /// The patterns that cover the value of the variable at a mention, or none if it cannot be taken apart. `fresh`
    /// names their variables, and is told the position of the pattern.
    pub fn cases_of(
        &mut self,
        module: &CheckedModule,
        variable: &Mention,
        fresh: &mut dyn FnMut(usize) -> String,
    ) -> Vec<String> {
        let (Meaning::Typed { ty, implicit: 0, refinement }, Some((NameKind::Value, _))) =
            (&variable.meaning, variable.local)
        else {
            return Vec::new();
        };
        let possible = infer::possible_constructors(self.context(module, variable.span), ty, refinement);
        let Program { space, tables, .. } = &mut self.program;
        let shape = space.whnf(ty);
        let is_hidden = |constructor| match tables.record_of(&shape) {
            Some(record) => record.sealed_in.is_some_and(|file| file != module.file),
            None if tables.list.is_some_and(|list| head_constant(&shape) == Some(list.list)) => false,
            None => tables.constructor_path(constructor, &module.scope, space).is_none(),
        };
        let cases = match head_constant(&shape) {
            Some(_) if possible.iter().copied().any(is_hidden) => Vec::new(),
            Some(_) => possible.into_iter().map(Some).collect(),
            None => Vec::from_iter(space.width(&shape).map(|_| None)),
        };
        let write = |(position, constructor)| {
            let anything = &mut || fresh(position);
            PatternWriter { space, tables, module: &module.scope, anything }.general_pattern(constructor, ty)
        };
        cases.into_iter().enumerate().map(write).collect()
    }

    /// The bindings of the local values that a hole can use, the latest first.
    pub fn variables_at<'m>(&self, module: &'m CheckedModule, hole: &Hole) -> Vec<&'m Mention> {
        let is_in_scope =
            |mention: &&Mention| hole.locals.values.values().flatten().any(|value| value.span == Some(mention.span));
        module.facts().mentions.iter().rev().filter(|mention| mention.local.is_some()).filter(is_in_scope).collect()
    }

    /// Terms that may fill a hole, the best first. They are only suggestions, and must be checked.
    pub fn fillings(&mut self, module: &CheckedModule, hole: &Hole) -> Vec<String> {
        infer::fillings(self.context(module, hole.span), hole)
    }

    fn context<'a>(&'a mut self, module: &'a CheckedModule, span: Span) -> Context<'a> {
        let Program { space, tables, sources, .. } = &mut self.program;
        Context { space, tables, sources, module: &module.scope, serves_editor: false, span }
    }
}
