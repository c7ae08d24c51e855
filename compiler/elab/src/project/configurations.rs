//! Twelf files and their configurations. A file by itself is a configuration with one member.
//!
//! Each member is kept as a unit of its own, which depends on the one before. A last unit closes the families.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use lfml_kernel::limits::deep;
use lfml_recon::LfScope;
use lfml_syntax::{Diagnostic, FileId, Name, Span, lf, parse_configuration, parse_signature, tokenize_signature};
use rustc_hash::FxHashSet;

use super::loader::{Loaded, Loader};
use super::paths::{self, Language};
use super::units::{Inputs, Key, UnitId};
use super::{CheckedModule, Interrupted};
use crate::errors::FileError;
use crate::module::{Module, Results, Role};
use crate::scope::{Interface, ModuleScope};

/// So many declarations are checked between two chances to stop.
const BATCH: usize = 32;

struct Member {
    path: PathBuf,
    canonical: PathBuf,
    /// The line that lists it.
    listed_at: Option<Span>,
}

/// The files that a configuration lists, those of the configurations among them in place.
#[derive(Default)]
struct Members {
    files: Vec<Member>,
    seen: FxHashSet<PathBuf>,
    relies_on_link: bool,
}

/// A file that cannot be read. It ends its configuration, since the errors in the rest would only be noise.
type Failure = (FileError, Option<Span>);

/// The members that have been checked, and the names that they declare.
#[derive(Default)]
struct Chain {
    units: Vec<(UnitId, Rc<CheckedModule>)>,
    names: LfScope,
}

impl Loader<'_> {
    pub(super) fn check_signature(
        &mut self,
        path: &Path,
        canonical: &Path,
        role: Role,
        inputs: &mut Inputs,
    ) -> Result<Result<Loaded, FileError>, Interrupted> {
        let mut members = Members::default();
        let listed =
            self.list(Member { path: path.into(), canonical: canonical.into(), listed_at: None }, &mut members, inputs);
        let (chain, checked) = self.check_members(&members.files, canonical)?;
        let mut results = Results::default();
        match checked.and(listed) {
            Ok(()) => {}
            Err((error, None)) => return Ok(Err(error)),
            Err((error, line)) => results.diagnostics.push(inputs.note_failure(error).at(line)),
        }
        let file = inputs.files.first().copied().or(chain.units.first().map(|(_, only)| only.file)).unwrap_or_default();
        let (program, incomplete) = (&mut self.project.program, !results.diagnostics.is_empty());
        if role == Role::Root && program.options.require_main {
            results.diagnostics.push(FileError::SignatureAsProgram.at(Span::new(file, 0, 0)));
        }
        let id = self.project.units.start(program);
        program.close_families();
        inputs.units.extend(chain.units.last().map(|(last, _)| *last));
        let lines = members.files.iter().zip(&chain.units);
        let imports = lines.filter_map(|(member, (_, module))| Some(module.imported_at(member.listed_at?))).collect();
        let errors = chain.units.last().map_or(&[][..], |(_, last)| &last.first_errors);
        let interface =
            Interface { lf: chain.names, incomplete, has_errors: !errors.is_empty(), ..Interface::default() };
        let module =
            CheckedModule::new(ModuleScope { file, ..ModuleScope::default() }, interface, results, imports, errors);
        Ok(Ok(Loaded { id, module, relies_on_link: members.relies_on_link }))
    }

    pub(super) fn load_member(
        &mut self,
        configuration: &Path,
        wanted: &Path,
    ) -> Result<Option<Rc<CheckedModule>>, Interrupted> {
        let Ok(canonical) = self.canonical(configuration) else { return Ok(None) };
        let (mut members, mut inputs) = (Members::default(), Inputs::default());
        let whole = Member { path: configuration.into(), canonical: canonical.clone(), listed_at: None };
        // The members before one that cannot be read are checked all the same.
        let _ = self.list(whole, &mut members, &mut inputs);
        inputs.files.into_iter().for_each(|file| self.project.program.sources.release(file));
        let Some(position) = members.files.iter().position(|member| member.canonical == wanted) else {
            return Ok(None);
        };
        let (chain, _) = self.check_members(&members.files[..=position], &canonical)?;
        Ok(chain.units.get(position).map(|(_, module)| module.clone()))
    }

    /// Adds a file to the members, or else the files that it lists. One that is listed twice counts once.
    fn list(&mut self, member: Member, members: &mut Members, inputs: &mut Inputs) -> Result<(), Failure> {
        if !members.seen.insert(member.canonical.clone()) {
            return Ok(());
        }
        if !matches!(Language::of(&member.path), Some(Language::Configuration)) {
            members.files.push(member);
            return Ok(());
        }
        let file = self.read(&member.path, inputs).map_err(|error| (error, member.listed_at))?;
        for Name { text, span } in parse_configuration(&self.project.program.sources[file]) {
            let paths::Resolved { path, relies_on_link } = paths::resolve(self.surroundings, &member.path, &text);
            members.relies_on_link |= relies_on_link;
            let canonical = self.canonical(&path).map_err(|error| (error, Some(span)))?;
            deep(|| self.list(Member { path, canonical, listed_at: Some(span) }, members, inputs))?;
        }
        Ok(())
    }

    fn check_members(
        &mut self,
        members: &[Member],
        configuration: &Path,
    ) -> Result<(Chain, Result<(), Failure>), Interrupted> {
        let key = |member: &Member| Key::Member { configuration: configuration.into(), file: member.canonical.clone() };
        let mut chain = self.checked_prefix(members.iter().map(key));
        for member in &members[chain.units.len()..] {
            let mut inputs = Inputs::default();
            let file = match self.read(&member.path, &mut inputs) {
                Ok(file) => file,
                Err(error) => return Ok((chain, Err((error, member.listed_at)))),
            };
            inputs.units.extend(chain.units.last().map(|(previous, _)| *previous));
            let id = self.project.units.start(&self.project.program);
            let checked = self.check_twelf_file(file, std::mem::take(&mut chain.names));
            let (names, results) = checked.inspect_err(|_| self.project.program.sources.release(file))?;
            // Keeping the names makes the next member copy them, so that is done only where checking may resume.
            let lf = if self.project.program.serves_editor { names.clone() } else { LfScope::new() };
            let earlier: &[Rc<Diagnostic>] = chain.units.last().map_or(&[], |(_, previous)| &previous.first_errors);
            let module = CheckedModule::new(
                ModuleScope { file, lf, ..ModuleScope::default() },
                Interface::default(),
                results,
                Vec::new(),
                earlier,
            );
            chain.units.push((id, self.project.units.finish(id, Some(key(member)), inputs, module)));
            chain.names = names;
        }
        Ok((chain, Ok(())))
    }

    /// The first members, as far as they are checked already and checking can go on after them. It cannot once anything
    /// else has been declared, since that closes the families to which the next member may add.
    fn checked_prefix(&mut self, keys: impl ExactSizeIterator<Item = Key>) -> Chain {
        let super::Project { units, program, .. } = &mut *self.project;
        let (mut chain, wanted) = (Chain::default(), keys.len());
        let mut outdated = Vec::new();
        if !program.serves_editor {
            return chain;
        }
        for (position, (id, module)) in
            keys.enumerate().filter_map(|(position, key)| Some((position, units.find(&key)?)))
        {
            let previous = chain.units.last().map(|(previous, _)| previous);
            match position == chain.units.len() && units.dependencies(id).first() == previous {
                true => chain.units.push((id, module)),
                false => outdated.push(id),
            }
        }
        units.drop_with_dependents(&outdated);
        units.reclaim(program);
        match &chain.units[..] {
            [(first, _), ..]
                if chain.units.len() < wanted
                    && !chain.units.last().is_some_and(|(last, _)| units.is_on_top(*last)) =>
            {
                units.drop_with_dependents(&[*first]);
                units.reclaim(program);
                Chain::default()
            }
            [.., (_, last)] => Chain { names: last.scope.lf.clone(), ..chain },
            [] => chain,
        }
    }

    fn check_twelf_file(&mut self, file: FileId, earlier: LfScope) -> Result<(LfScope, Results), Interrupted> {
        let (mut module, mut errors) = (Module::twelf(file, earlier), Vec::new());
        let (source, serves_editor) = (&self.project.program.sources[file], self.project.program.serves_editor);
        let declarations = parse_signature(source, &mut errors);
        let tokens = if serves_editor { tokenize_signature(source).tokens } else { Vec::new() };
        module.add_diagnostics(errors);
        let is_skipped = |it: &lf::Declaration| serves_editor && matches!(it.form, lf::DeclarationForm::Skipped { .. });
        for batch in declarations.split_inclusive(is_skipped).flat_map(|stretch| stretch.chunks(BATCH)) {
            self.go_on()?;
            module.declare_twelf(&mut self.project.program, batch);
            if let Some(directive) = batch.last().filter(|last| is_skipped(last)) {
                let [start, end] = [directive.span.start, directive.span.end]
                    .map(|at| tokens.partition_point(|it| it.span.start < at));
                module.mention_constants(&mut self.project.program, &tokens[start..end]);
            }
        }
        Ok(module.finish_twelf())
    }
}
