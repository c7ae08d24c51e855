//! `--claim`: the sceptic's specification, and the `accept` that must prove it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;

use lfml_corefile::{Accept, Claim, Difference};
use lfml_elab::Options;
use lfml_kernel::signature::Role;
use lfml_kernel::term::Constant;
use lfml_lower::ir;
use lfml_syntax::ml::DeclarationForm;
use lfml_syntax::{Diagnostic, FileId, SourceFile, Span};

use crate::console::{Console, Exit, Outcome};
use crate::pipeline::{self, Accepted};

/// A program's `accept`, which proves a claim.
pub struct Checker {
    pub accept: Accept,
    pub claim: ir::Claim,
}

/// A module, and its claim.
pub struct Specification<'a> {
    module: &'a Accepted,
    constant: Constant,
    claim: Claim<'a>,
}

/// The files of the specification join the program's sources, so that no output replaces one.
pub fn demand(console: &Console, program: &mut Accepted, path: &Path) -> Outcome<Checker> {
    let module = pipeline::accept(console, path, Options::default())?;
    let checker = Specification::of(console, &module, path)?.demand(console, program)?;
    module.sources.files().iter().for_each(|file| _ = program.sources.add(&file.path, b""));
    Ok(checker)
}

/// For a program without `main`, which is held to whatever it calls `Claim`.
pub fn demand_own(console: &Console, program: &Accepted) -> Outcome<Checker> {
    let Some(constant) = program.elaboration.claim.or_else(|| last_claim(program)) else {
        let error = Diagnostic::error(place_of_accept(program), "this program has no `main`, and no `Claim` to accept");
        return Err(reject(console, program, error.help("add `fun main () = …`, or import a specification")));
    };
    Specification::new(console, program, constant)?.demand(console, program)
}

/// Core records no scopes.
fn last_claim(module: &Accepted) -> Option<Constant> {
    let named =
        module.program.signature().iter().filter(|(_, it)| it.role == Role::Abbreviation && &*it.name == "Claim");
    named.last().map(|(constant, _)| constant)
}

fn place_of_accept(program: &Accepted) -> Option<Span> {
    let accept = program.elaboration.exports.iter().find(|export| export.name == "accept");
    accept.map(|export| export.span).filter(|_| !program.is_core)
}

fn reject(console: &Console, subject: &Accepted, error: Diagnostic) -> Exit {
    let _ = console.report(&[error], &subject.sources);
    Exit::REJECTED
}

fn diagnose(subject: &Accepted, Difference { constant, message, notes }: Difference) -> Diagnostic {
    let place = constant.map_or_else(|| place_of_accept(subject), |constant| subject.place(constant));
    notes.into_iter().fold(Diagnostic::error(place, message), Diagnostic::note)
}

impl<'a> Specification<'a> {
    pub fn of(console: &Console, module: &'a Accepted, path: &Path) -> Outcome<Specification<'a>> {
        let Some(constant) = (if module.is_core { last_claim(module) } else { module.elaboration.claim }) else {
            let error = Diagnostic::error(None, format!("{} has no type `Claim`", path.display()));
            return Err(reject(console, module, error.help("a specification defines `type Claim {B : bytes} = …`")));
        };
        Specification::new(console, module, constant)
    }

    fn new(console: &Console, module: &'a Accepted, constant: Constant) -> Outcome<Specification<'a>> {
        let claim =
            Claim::new(&module.program, constant).map_err(|it| reject(console, module, diagnose(module, it)))?;
        Ok(Specification { module, constant, claim })
    }

    pub fn demand(&self, console: &Console, program: &Accepted) -> Outcome<Checker> {
        let accept = self.claim.demand(&program.program, &program.exports());
        let accept = accept.map_err(|difference| reject(console, program, diagnose(program, difference)))?;
        Ok(Checker { accept, claim: ir::Claim { statement: self.help(), takes_hints: accept.takes_hints } })
    }

    /// The claim as it is written, after the comment that its file starts with.
    fn help(&self) -> String {
        let mut text = String::new();
        let mut statement = self.claim.statement();
        if let Some(place) = self.module.place(self.constant).filter(|_| !self.module.is_core) {
            let file = &self.module.sources[place.file];
            let comment = file.text.trim_start().strip_prefix("(*").and_then(|rest| rest.split_once("*)"));
            let lines = comment.iter().flat_map(|(comment, _)| comment.trim().lines().chain([""]));
            text.extend(lines.map(|line| format!("{}\n", line.trim())));
            statement = self.module.sources.text(enclosing(&declaration_spans(file), place)).replace('\n', "\n  ");
        }
        text += "FILE is accepted only if this holds of its bytes:\n\n  ";
        (text + &statement).replace(|letter: char| letter.is_control() && letter != '\n', " ")
    }

    pub fn audit(&self) -> String {
        let mut lines = BTreeMap::<FileId, BTreeSet<usize>>::new();
        let mut declarations = BTreeMap::new();
        for place in self.claim.dependencies().filter_map(|constant| self.module.place(constant)) {
            let file = &self.module.sources[place.file];
            let spans = declarations.entry(place.file).or_insert_with(|| declaration_spans(file));
            let whole = enclosing(spans, place);
            let [first, last] = [whole.start, whole.end - 1].map(|offset| file.position(offset).line);
            lines.entry(place.file).or_default().extend(first..=last);
        }
        let total: usize = lines.values().map(BTreeSet::len).sum();
        let mut text = format!("{}\nThese declarations take {total} lines:\n", self.claim.audit());
        for (file, lines) in lines {
            let file = &self.module.sources[file];
            _ = writeln!(text, "  {} of the {} in {}", lines.len(), file.text.lines().count(), file.path.display());
        }
        text
    }
}

fn enclosing(declarations: &[Span], name: Span) -> Span {
    declarations.iter().copied().find(|whole| whole.start <= name.start && name.end <= whole.end).unwrap_or(name)
}

/// Each declaration of an `lf` block counts by itself.
fn declaration_spans(file: &SourceFile) -> Vec<Span> {
    if file.path.extension().is_none_or(|extension| extension != "lfml") {
        return lfml_syntax::parse_signature(file, &mut Vec::new()).iter().map(|it| it.span).collect();
    }
    let declarations = lfml_syntax::parse_module(file, &mut Vec::new()).declarations;
    let spans = declarations.iter().flat_map(|declaration| match &declaration.form {
        DeclarationForm::Lf(block) => block.iter().map(|it| it.span).collect(),
        _ => vec![declaration.span],
    });
    spans.collect()
}
