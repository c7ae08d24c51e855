//! The names that may stand at the cursor.

use std::collections::{BTreeMap, BTreeSet};

use lfml_elab::{Completion, NameKind};
use lfml_format::Language;
use lfml_syntax::{SourceFile, TokenKind};
use lsp_types::{CompletionItem, CompletionItemKind};

use crate::analysis::Analysis;

/// Put where a name is yet to be typed, so that the declaration parses and `List.` loads its module.
pub const PLACEHOLDER: &str = "x";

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

pub fn items(analysis: &Analysis, offset: u32) -> Vec<CompletionItem> {
    let (qualifier, in_lf) = (qualifier(analysis.file(), offset), is_in_lf_text(analysis.file(), offset));
    let module = qualifier.filter(|name| name.starts_with(char::is_uppercase));
    let fits = |name: &&Completion| {
        let is_lf = matches!(name.kind, NameKind::LfConstant | NameKind::Index);
        let wants_field = qualifier.is_some() && module.is_none();
        name.module.as_deref() == module
            && (is_lf == in_lf || name.kind == NameKind::Module)
            && (name.kind == NameKind::Field) == wants_field
            && name.within.is_none_or(|scope| scope.touches(analysis.id, offset))
    };
    // Of two names with one spelling, the one with the narrower scope is visible.
    let mut names: Vec<&Completion> = analysis.facts.completions.iter().filter(fits).collect();
    names.sort_by_key(|name| name.within.map(|scope| scope.start));
    let visible: BTreeMap<_, _> =
        names.into_iter().map(|name| ((&name.name, name.kind == NameKind::Type), name)).collect();
    let mut items: Vec<CompletionItem> = visible.into_values().map(item).collect();

    if qualifier.is_none() && !in_lf {
        let known: BTreeSet<String> = items.iter().map(|item| item.label.clone()).collect();
        let modules = lfml_stdlib::MODULES.iter().map(|&(name, _)| (name, CompletionItemKind::MODULE));
        let keywords = TokenKind::KEYWORDS.iter().map(|&word| (word, CompletionItemKind::KEYWORD));
        items.extend(modules.chain(keywords).filter(|(label, _)| !known.contains(*label)).map(|(label, kind)| {
            CompletionItem { label: label.into(), kind: Some(kind), ..CompletionItem::default() }
        }));
    }
    items
}

fn item(name: &Completion) -> CompletionItem {
    let kind = match name.kind {
        NameKind::LfConstant => CompletionItemKind::CONSTANT,
        NameKind::Type => CompletionItemKind::ENUM,
        NameKind::Constructor => CompletionItemKind::CONSTRUCTOR,
        NameKind::Function => CompletionItemKind::FUNCTION,
        NameKind::Value | NameKind::Index => CompletionItemKind::VARIABLE,
        NameKind::Field => CompletionItemKind::FIELD,
        NameKind::Module => CompletionItemKind::MODULE,
    };
    let detail = Some(name.ty.clone()).filter(|ty| !ty.is_empty());
    CompletionItem { label: name.name.clone(), kind: Some(kind), detail, ..CompletionItem::default() }
}
