//! Edits that write code for the user: the missing cases of a match, the cases of a variable, and a term for a hole.

use std::collections::HashSet;
use std::path::Path;

use lfml_elab::{CheckedModule, Hole, Interrupted, Mention, MissingCases, Project};
use lfml_syntax::ml::{DeclarationForm, Expression, ExpressionForm, Function, Local, Pattern, PatternForm};
use lfml_syntax::{Diagnostic, SourceFile, Span, Token, TokenKind, parse_module, tokenize_module};
use lsp_types::CodeActionKind;

use crate::checking::Editor;
use crate::navigation::mention_at;
use crate::rename::edited;

/// At a hole, so many of the latest variables are offered for splitting.
const MOST_SPLITS: usize = 5;

pub struct Action {
    pub title: String,
    pub kind: CodeActionKind,
    pub span: Span,
    pub text: String,
}

fn overlaps(one: Span, other: Span) -> bool {
    one.start <= other.end && other.start <= one.end
}

/// The blanks before a bar that starts a new line after the row, or the head of a match, at `offset`.
fn bar_indent(file: &SourceFile, offset: u32) -> String {
    let line = &file.text[file.line(file.position(offset).line)];
    let blanks = &line[..line.len() - line.trim_start().len()];
    if line.trim_start().starts_with('|') { blanks.into() } else { format!("{blanks}  ") }
}

fn hole_in(module: &CheckedModule, selection: Span) -> Option<&Hole> {
    module.facts().holes.iter().rfind(|hole| overlaps(hole.span, selection))
}

pub fn missing_cases(project: &Project, module: &CheckedModule, selection: Span) -> Vec<Action> {
    let file = &project.sources()[module.file];
    let insert = |MissingCases { span, last_row, rows }: &MissingCases| {
        let is_of = |token: &Token| token.kind == TokenKind::Of && token.span.start >= span.end;
        let last = last_row.or_else(|| Some(tokenize_module(file).tokens.into_iter().find(is_of)?.span))?;
        let indent = bar_indent(file, last.start);
        let text = rows.iter().map(|row| format!("\n{indent}{row}")).collect();
        let (title, kind) = ("Insert the missing cases".into(), CodeActionKind::QUICKFIX);
        overlaps(span.to(last), selection).then_some(Action {
            title,
            kind,
            span: Span { start: last.end, ..last },
            text,
        })
    };
    module.facts().missing.iter().filter_map(insert).collect()
}

/// On a variable of a clause or branch, that row is repeated for each case. On a hole, a `case` takes its place.
pub fn splits(project: &mut Project, module: &CheckedModule, selection: Span) -> Vec<Action> {
    let action = |name: &str, span, text| Action {
        title: format!("Split `{name}` into cases"),
        kind: CodeActionKind::REFACTOR_REWRITE,
        span,
        text,
    };
    let Some(hole) = hole_in(module, selection) else {
        let binder = mention_at(module, selection.start).and_then(|mention| mention.definition);
        let variable = module.facts().mentions.iter().rfind(|it| Some(it.span) == binder && it.is_local());
        let split = variable.and_then(|variable| Some((variable.span, split_row(project, module, variable)?)));
        return Vec::from_iter(split.map(|(name, (row, text))| action(project.sources().text(name), row, text)));
    };
    let mut actions = Vec::new();
    for variable in project.variables_at(module, hole).into_iter().filter(|_| hole.is_expression()) {
        let (cases, sources) = (cases_of(project, module, variable), project.sources());
        let (name, indent) = (sources.text(variable.span), bar_indent(&sources[module.file], hole.span.start) + "  ");
        let branches: String =
            cases.iter().map(|case| format!("\n{indent}| {case} => {}", sources.text(hole.span))).collect();
        if !cases.is_empty() && actions.len() < MOST_SPLITS {
            actions.push(action(name, hole.span, format!("case {name} of{branches}\n{indent}end")));
        }
    }
    actions
}

/// The new variables are named after the old one, and after nothing else in the file.
fn cases_of(project: &mut Project, module: &CheckedModule, variable: &Mention) -> Vec<String> {
    let sources = project.sources();
    let words = sources[module.file].text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let stem =
        sources.text(variable.span).trim_end_matches(|last: char| last.is_ascii_digit() || last == '\'').to_owned();
    let taken: HashSet<String> = words.filter(|word| word.starts_with(&stem)).map(str::to_owned).collect();
    let (mut current, mut used) = (0, 0);
    project.cases_of(module, variable, &mut |pattern| {
        used = if std::mem::replace(&mut current, pattern) == pattern { used + 1 } else { 1 };
        (1..)
            .map(|number| format!("{stem}{number}"))
            .filter(|name| !taken.contains(name))
            .nth(used - 1)
            .unwrap_or_default()
    })
}

fn split_row(project: &mut Project, module: &CheckedModule, variable: &Mention) -> Option<(Span, String)> {
    let (cases, binder) = (cases_of(project, module, variable), variable.span);
    let file = &project.sources()[module.file];
    let (row, is_whole_branch) = row_that_binds(file, binder).filter(|_| !cases.is_empty())?;
    let (mentions, name) = (&module.facts().mentions, &file.text[binder.range()]);
    let is_used = mentions.iter().any(|mention| mention.definition == Some(binder) && mention.span != binder);
    let field =
        if mentions.iter().any(|it| it.span == binder && it.is_field) { format!("{name} = ") } else { String::new() };
    let (before, after) =
        (&file.text[row.start as usize..binder.start as usize], &file.text[binder.end as usize..row.end as usize]);
    let rows = cases.iter().map(|case| {
        let pattern = if is_used { format!("{name} as {case}") } else { case.clone() };
        let is_atomic = !pattern.contains(' ') || !is_used && pattern.starts_with('(') && !pattern.contains("::");
        let pattern = if is_atomic || is_whole_branch { pattern } else { format!("({pattern})") };
        format!("{before}{field}{pattern}{after}")
    });
    Some((row, rows.collect::<Vec<_>>().join(&format!("\n{}| ", bar_indent(file, row.start)))))
}

/// The clause or branch that has a variable pattern at `binder`, and whether that is all of a branch's pattern.
fn row_that_binds(file: &SourceFile, binder: Span) -> Option<(Span, bool)> {
    let binds =
        |whole: &Pattern| whole.all().any(|it| it.span == binder && matches!(it.form, PatternForm::Variable(_)));
    let in_clauses = |group: &[Function]| {
        let mut clauses = group.iter().flat_map(|function| &function.clauses);
        clauses.find(|clause| clause.patterns.iter().any(binds)).map(|clause| (clause.span, false))
    };
    let tree = parse_module(file, &mut Vec::new());
    let (mut found, mut waiting): (_, Vec<&Expression>) =
        match &tree.declarations.iter().find(|declaration| overlaps(declaration.span, binder))?.form {
            DeclarationForm::Functions(group) => (
                in_clauses(group),
                group.iter().flat_map(|function| &function.clauses).map(|clause| &clause.body).collect(),
            ),
            DeclarationForm::Value(value) => (None, vec![&value.value]),
            _ => return None,
        };
    while let Some(expression) = waiting.pop().filter(|_| found.is_none()) {
        found = match &expression.form {
            ExpressionForm::Case(_, branches) | ExpressionForm::Try(_, branches) => branches
                .iter()
                .find(|branch| binds(&branch.pattern))
                .map(|branch| (branch.span, branch.pattern.span == binder)),
            ExpressionForm::Let(locals, _) => locals
                .iter()
                .find_map(|local| if let Local::Functions(group) = local { in_clauses(group) } else { None }),
            _ => None,
        };
        expression.for_each_part(|part| waiting.push(part));
    }
    found
}

/// Each term that the search finds is checked in `trials`, and offered only if the file then has fewer errors.
pub fn fillings(
    project: &mut Project,
    module: &CheckedModule,
    (path, selection): (&Path, Span),
    trials: &mut Project,
    editor: &mut Editor,
) -> Result<Vec<Action>, Interrupted> {
    let Some(hole) = hole_in(module, selection) else { return Ok(Vec::new()) };
    let errors = |project: &Project, module: &CheckedModule| {
        project.diagnostics(module).iter().filter(|it| Diagnostic::rejects(it)).count()
    };
    let mut actions = Vec::new();
    for term in project.fillings(module, hole) {
        let is_atomic = !term.contains(' ') || stands_alone(&project.sources()[module.file], hole.span);
        let edit = [(hole.span, if is_atomic { term.clone() } else { format!("({term})") })];
        let trial = (path.to_owned(), edited(project.sources(), module.file, &edit));
        let left = editor
            .try_out(trials, [trial], |editor, trials| Ok(editor.check(trials, path)?.map(|it| errors(trials, &it))))?;
        if left.is_some_and(|left| left < errors(project, module)) {
            let [(span, text)] = edit;
            actions.push(Action {
                title: format!("Fill the hole with `{term}`"),
                kind: CodeActionKind::QUICKFIX,
                span,
                text,
            });
        }
    }
    Ok(actions)
}

/// Whether the tokens on both sides end a phrase, so that anything can stand here without parentheses.
fn stands_alone(file: &SourceFile, span: Span) -> bool {
    use TokenKind::*;
    let tokens = tokenize_module(file).tokens;
    let position = tokens.partition_point(|token| token.span.start < span.start);
    let [before, after] =
        [position.wrapping_sub(1), position + 1].map(|position| tokens.get(position).map(|token| token.kind));
    let goes_on = |kind: TokenKind| {
        kind.closer().is_some() || matches!(kind, Lower | Upper | Identifier | Hole | Integer | String)
    };
    matches!(before, Some(OpenParen | OpenBracket | OpenList | Comma | Equal | FatArrow | Then | Else | In))
        && !after
            .is_some_and(|kind| goes_on(kind) || matches!(kind, Cons | Append | Plus | Minus | Star | Caret | Colon))
}
