//! The names that may stand at the cursor.

use std::collections::BTreeMap;

use lfml_elab::{CheckedModule, Completion, Interrupted, NameKind, Project, Surroundings};
use lfml_format::Language;
use lfml_syntax::{SourceFile, TokenKind};
use lsp_types::{CompletionItem, CompletionItemKind};

use crate::client::Client;

/// What stands before the `.` that the name at the cursor follows.
fn qualifier(file: &SourceFile, offset: u32) -> Option<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '\'');
    let before = file.text[..offset as usize].trim_end_matches(is_word).strip_suffix('.')?;
    Some(&before[before.trim_end_matches(is_word).len()..])
}

/// Whether the cursor is in LF text, where other names are in scope.
fn is_in_lf_text(file: &SourceFile, offset: u32) -> bool {
    use TokenKind::*;
    if Language::of(&file.path) != Some(Language::Module) {
        return true;
    }
    let tokens = lfml_syntax::tokenize_module(file).tokens;
    let before = &tokens[..tokens.partition_point(|token| token.span.end <= offset).min(tokens.len() - 1)];
    let mut open = Vec::new();
    for (index, token) in before.iter().enumerate() {
        let kind_at = |index: usize| tokens.get(index).map(|token| token.kind);
        match token.kind {
            OpenBracket => open.push(true),
            OpenBrace => open
                .push(kind_at(index.wrapping_sub(1)) == Some(Lf) || matches!(kind_at(index + 1), Some(Upper | Bang))),
            OpenList => open.push(false),
            CloseBracket | CloseBrace => drop(open.pop()),
            _ => {}
        }
    }
    open.contains(&true)
}

pub fn items(
    project: &mut Project,
    module: &CheckedModule,
    offset: u32,
    client: &Client,
    surroundings: &mut dyn Surroundings,
) -> Result<Vec<CompletionItem>, Interrupted> {
    let file = &project.sources()[module.file];
    let (qualifier, in_lf) = (qualifier(file, offset).map(str::to_owned), is_in_lf_text(file, offset));
    // A name's scope ends with the last token in it, and the cursor may be in the blanks after that.
    let after_token = file.text[..offset as usize].trim_end().len() as u32;
    let named_module = qualifier.as_deref().filter(|name| name.starts_with(char::is_uppercase));
    let wants_field = qualifier.is_some() && named_module.is_none() && !in_lf;
    let mut names = project.top_level_names(module, named_module, in_lf, surroundings)?;
    if named_module.is_none() {
        let locals = project.local_names(module, &[offset, after_token]);
        names.extend(locals.into_iter().filter(|local| (local.kind == NameKind::Index) == in_lf));
    }
    // Of two names with one spelling, the later has the narrower scope.
    let fitting = names.into_iter().filter(|name| (name.kind == NameKind::Field) == wants_field);
    let is_value = |kind| matches!(kind, NameKind::Function | NameKind::Value);
    let space = |kind| if is_value(kind) { NameKind::Value as u8 } else { kind as u8 };
    let visible: BTreeMap<_, _> = fitting.map(|name| ((name.name.clone(), space(name.kind)), name)).collect();
    let keywords = TokenKind::KEYWORDS.iter().filter(|_| qualifier.is_none() && !in_lf).map(|word| CompletionItem {
        label: (*word).into(),
        kind: Some(CompletionItemKind::KEYWORD),
        ..CompletionItem::default()
    });
    Ok(visible.into_values().map(|name| item(name, client)).chain(keywords).collect())
}

fn item(name: Completion, client: &Client) -> CompletionItem {
    let kind = match name.kind {
        NameKind::LfConstant => CompletionItemKind::CONSTANT,
        NameKind::Type => CompletionItemKind::ENUM,
        NameKind::Constructor => CompletionItemKind::CONSTRUCTOR,
        NameKind::Function => CompletionItemKind::FUNCTION,
        NameKind::Value | NameKind::Index => CompletionItemKind::VARIABLE,
        NameKind::Field => CompletionItemKind::FIELD,
        NameKind::Module => CompletionItemKind::MODULE,
    };
    let (kind, detail) = (Some(client.completion_kind(kind)), Some(name.ty).filter(|ty| !ty.is_empty()));
    CompletionItem { label: name.name, kind, detail, ..CompletionItem::default() }
}
