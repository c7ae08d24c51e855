//! Renaming. The edit is tried out first, and refused if any name would then mean something else.

use std::collections::BTreeMap;
use std::path::PathBuf;

use lfml_elab::Project;
use lfml_syntax::{FileId, Sources, Span};

use crate::checking::Editor;
use crate::occurrences::{Occurrence, Place, Survey, Target};
use crate::requests::Refusal;

/// Each span with its new text, in order, and the texts that the spans are in.
pub struct Renaming {
    pub edits: Vec<(Span, String)>,
    pub sources: Sources,
}

pub fn require_own(target: &Target) -> Result<(), Refusal> {
    match target.definition.path.is_absolute() {
        true => Ok(()),
        false => Err(Refusal::failed(format!("`{}` belongs to the standard library", target.name))),
    }
}

pub fn rename(
    target: &Target,
    new: &str,
    folders: &[PathBuf],
    project: &mut Project,
    editor: &mut Editor,
) -> Result<Renaming, Refusal> {
    require_own(target)?;
    if new.is_empty() || new == "_" || new.contains(char::is_whitespace) {
        return Err(Refusal::failed(format!("`{new}` is not a name")));
    }
    let files = target.files(new, folders, &mut editor.documents);
    let before = editor.try_out(project, [], |editor, project| Survey::of(&files, project, editor))?;
    let edits: Vec<(Span, String)> = before
        .uses_of(target)
        .map(|(occurrence, span)| (span, replacement(&before, occurrence, &target.name, new)))
        .collect();
    let texts = before.files.iter().map(|(path, file)| (path.to_path_buf(), edited(&before.sources, *file, &edits)));
    let after = editor.try_out(project, texts, |editor, project| Survey::of(&files, project, editor))?;
    if after.errors > before.errors {
        return Err(Refusal::failed(format!("renaming `{}` to `{new}` would cause an error", target.name)));
    }
    if bindings(&after) != bindings(&before) {
        return Err(Refusal::failed(format!("`{new}` is taken: with that name, some use would mean something else")));
    }
    Ok(Renaming { edits, sources: before.sources })
}

/// In `Point {x, y}` one word is both a field and a variable, so the two must now be written apart.
fn replacement(survey: &Survey, occurrence: &Occurrence, old: &str, new: &str) -> String {
    let first = Occurrence { is_no_field: false, definition: None, ..occurrence.clone() };
    let mut here = survey.occurrences.range(first..).take_while(|other| other.place == occurrence.place);
    match (here.any(|other| other.is_no_field != occurrence.is_no_field), occurrence.is_no_field) {
        (true, true) => format!("{old} = {new}"),
        (true, false) => format!("{new} = {old}"),
        (false, _) => new.to_owned(),
    }
}

/// A file's text after those of the edits that are in it.
pub fn edited(sources: &Sources, file: FileId, edits: &[(Span, String)]) -> String {
    let (old, mut new, mut done) = (&sources[file].text, String::new(), 0);
    for (span, text) in edits.iter().filter(|(span, _)| span.file == file) {
        new.extend([&old[done..span.start as usize], text]);
        done = span.end as usize;
    }
    new + &old[done..]
}

/// For each name in order, which one binds it: by its number, or by its place if it is in no file of the survey.
/// Renaming moves names, and must change nothing of this.
fn bindings(survey: &Survey) -> Vec<Option<Result<usize, &Place>>> {
    let numbers: BTreeMap<&Place, usize> = survey.occurrences.iter().map(|it| &it.place).zip(0..).collect();
    let binders = survey.occurrences.iter().map(|occurrence| occurrence.definition.as_ref());
    binders.map(|binder| binder.map(|place| numbers.get(place).copied().ok_or(place))).collect()
}
