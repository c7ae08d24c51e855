//! Facts for editors: what each name means, and which names can be used where.

use lfml_kernel::term::{Constant, Term};
use lfml_kernel::{Refinement, classifier_of};
use lfml_syntax::{Name, Span};

use crate::elaborator::Elaborator;
use crate::output::{Completion, Mention, NameKind};
use crate::scope::{Names, ValueName};

/// A mention whose type may not be known yet.
pub struct DraftMention {
    name: Name,
    ty: Term,
    implicit: usize,
    refinement: Refinement,
    definition: Option<Span>,
    /// For the binding of a local name: what it is, and where it can be used.
    local: Option<(NameKind, Span)>,
}

impl Elaborator<'_> {
    fn serves_editor(&self) -> bool {
        self.options.editor && !self.module.is_library
    }

    pub fn mention(&mut self, name: &Name, ty: &Term, implicit: usize, definition: Option<Span>) {
        if self.serves_editor() {
            let (name, ty, refinement) = (name.clone(), ty.clone(), self.space.refinement().clone());
            self.draft.mentions.push(DraftMention { name, ty, implicit, refinement, definition, local: None });
        }
    }

    pub fn mention_constant(&mut self, name: &Name, constant: Constant) {
        let facts = self.space.facts(constant);
        self.mention(name, &self.classifier(constant), facts.implicit as usize, facts.span);
    }

    pub fn mention_local(&mut self, name: &Name, value: &ValueName) {
        self.mention_binding(NameKind::Value, name, &value.ty, value.implicit);
    }

    pub fn mention_index(&mut self, name: &Name, index: &Term) {
        if self.serves_editor()
            && let Ok(classifier) = classifier_of(&self.space, index)
        {
            self.mention_binding(NameKind::Index, name, &classifier, 0);
        }
    }

    fn mention_binding(&mut self, kind: NameKind, name: &Name, ty: &Term, implicit: usize) {
        let known = self.draft.mentions.len();
        self.mention(name, ty, implicit, Some(name.span));
        if let Some(mention) = self.draft.mentions.get_mut(known) {
            mention.local = Some((kind, self.locals.extent));
        }
    }

    /// Prints the mentions of the declaration that has just ended.
    pub fn record_mentions(&mut self) {
        for DraftMention { name, ty, implicit, refinement, definition, local } in
            std::mem::take(&mut self.draft.mentions)
        {
            let outer = self.space.set_refinement(refinement);
            let ty = match local {
                Some((NameKind::Index, _)) => self.show_lf(&ty),
                _ => self.show_scheme(&ty, implicit),
            };
            self.space.set_refinement(outer);
            let facts = &mut self.output.facts;
            facts.mentions.push(Mention { span: name.span, description: format!("{} : {ty}", name.text), definition });
            if let Some((kind, within)) = local.filter(|_| self.module.is_root && &*name.text != "_") {
                facts.completions.push(Completion {
                    kind,
                    module: None,
                    name: name.text.to_string(),
                    ty,
                    within: Some(within),
                });
            }
        }
        for used in self.space.take_uses() {
            let description = format!("{} : {}", self.sources.text(used.span), used.classifier);
            self.output.facts.mentions.push(Mention { span: used.span, description, definition: used.definition });
        }
    }

    /// Lists the top-level names at the end of the root file, and those of every module.
    pub fn record_completions(&mut self) {
        if !(self.options.editor && self.module.is_root) {
            return;
        }
        let names = self.module.names.clone();
        self.complete_names(None, &names, &self.module.lf.clone());
        let mut modules: Vec<(String, _)> =
            self.module.aliases.iter().map(|(alias, module)| (alias.to_string(), module.clone())).collect();
        if !names.types.is_empty() {
            for (name, _) in lfml_stdlib::MODULES
                .iter()
                .filter(|(name, _)| !modules.iter().any(|(alias, _)| alias == name))
                .collect::<Vec<_>>()
            {
                self.load_library(name);
                modules.push(((*name).to_owned(), self.loader.library.get(name).cloned().flatten()));
            }
        }
        for (name, module) in modules.into_iter().filter_map(|(name, module)| Some((name, module?))) {
            self.complete_names(Some(&name), &module.names, &module.lf);
            self.output.facts.completions.push(Completion {
                kind: NameKind::Module,
                module: None,
                name,
                ty: String::new(),
                within: None,
            });
        }
        self.output
            .facts
            .completions
            .sort_by(|left, right| (&left.module, &left.name).cmp(&(&right.module, &right.name)));
    }

    fn complete_names(&mut self, module: Option<&str>, names: &Names, lf: &lfml_recon::LfScope) {
        let mut entries = Vec::new();
        for (name, value) in names.values.iter().filter_map(|(name, value)| Some((name, value.as_ref()?))) {
            let ty = self.show_scheme(&value.ty, value.implicit);
            entries.push((if ty.contains("->") { NameKind::Function } else { NameKind::Value }, name, ty));
        }
        for (name, ty) in names.types.iter().filter_map(|(name, ty)| Some((name, ty.as_ref()?))) {
            entries.push((NameKind::Type, name, self.show_scheme(&ty.kind, ty.implicit)));
        }
        for (name, constructor) in names.constructors.iter().filter_map(|(name, constant)| Some((name, (*constant)?))) {
            entries.push((NameKind::Constructor, name, self.show_constant(constructor)));
        }
        for (name, record) in
            names.fields.iter().filter_map(|(name, record)| Some((name, (*record)?))).filter(|_| module.is_none())
        {
            entries.push((NameKind::Field, name, format!("a field of {}", self.constant_name(record))));
        }
        let constants =
            lf.constants().filter(|(_, constant)| module.is_none() || self.space.facts(*constant).span.is_some());
        entries.extend(
            constants
                .map(|(name, constant)| (NameKind::LfConstant, name, self.space.printer().classifier_of(constant))),
        );
        self.output.facts.completions.extend(entries.into_iter().map(|(kind, name, ty)| Completion {
            kind,
            module: module.map(str::to_owned),
            name: name.to_string(),
            ty,
            within: None,
        }));
    }
}
