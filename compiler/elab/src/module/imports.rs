//! What an import brings, and whether the file uses any of it.

use std::rc::Rc;

use lfml_syntax::{Name, Span, Token, TokenKind};

use super::{Module, Program};
use crate::errors::Warning;
use crate::facts::{Meaning, Mention};
use crate::scope::Interface;

pub(super) struct Imported {
    path: Span,
    alias: Option<Name>,
    interface: Rc<Interface>,
}

/// A name that a file writes.
enum Written<'t> {
    /// The `List` of `List.map`, with its span.
    Qualifier(&'t str, Span),
    Plain(&'t str),
}

fn written_names<'t>(tokens: &'t [Token], text: &'t str) -> impl Iterator<Item = Written<'t>> {
    use TokenKind::*;
    let kind = |position: Option<usize>| Some(tokens.get(position?)?.kind);
    tokens.iter().enumerate().filter_map(move |(position, token)| {
        let before = [2, 1].map(|back| kind(position.checked_sub(back)));
        match (token.kind, before) {
            (Qualifier, _) => {
                let span = Span { end: token.span.end - 1, ..token.span };
                Some(Written::Qualifier(&text[span.range()], span))
            }
            (Upper, _) if kind(Some(position + 1)) == Some(Dot) => {
                Some(Written::Qualifier(&text[token.span.range()], token.span))
            }
            (_, [Some(Upper), Some(Dot)] | [_, Some(Qualifier)]) => None,
            (Lower | Upper | Identifier | Hole, _) => Some(Written::Plain(&text[token.span.range()])),
            _ => None,
        }
    })
}

/// The library modules that a file needs: those that it names, and `List` for `++`.
pub fn library_modules(tokens: &[Token], text: &str) -> Vec<&'static str> {
    let spelling = |token: &Token| &text[token.span.range()];
    let qualifier = |token: &Token| spelling(token).trim_end_matches('.');
    let (mut needed, mut aliases) = (Vec::new(), Vec::new());
    for pair in tokens.windows(2) {
        let name = match (pair[0].kind, pair[1].kind) {
            (TokenKind::As, TokenKind::Upper) => {
                aliases.push(spelling(&pair[1]));
                continue;
            }
            (TokenKind::Upper, TokenKind::Dot) if !aliases.contains(&spelling(&pair[0])) => spelling(&pair[0]),
            (TokenKind::Qualifier, _) if !aliases.contains(&qualifier(&pair[0])) => qualifier(&pair[0]),
            (TokenKind::Append, _) => "List",
            _ => continue,
        };
        let module = lfml_stdlib::MODULES.iter().map(|(module, _)| *module).find(|module| *module == name);
        needed.extend(module.filter(|module| !needed.contains(module)));
    }
    needed
}

impl Module {
    /// Lets LF text name the constants of a library module that has been checked.
    pub fn use_library(&mut self, program: &Program, name: &str) {
        let interface =
            program.tables.library.get(name).filter(|it| it.lf.constants().any(|(own, _)| it.lf.declares(own)));
        interface.into_iter().for_each(|interface| self.scope.lf.import_as(name, &interface.lf));
    }

    /// `interface` is absent if the file could not be loaded.
    pub fn import(&mut self, path: Span, alias: Option<&Name>, interface: Option<Rc<Interface>>) {
        self.scope.incomplete |= interface.as_ref().is_none_or(|interface| interface.incomplete);
        if let Some(alias) = alias {
            self.scope.aliases.insert(alias.text.clone(), interface.clone());
        }
        let Some(interface) = interface else { return };
        match alias {
            Some(alias) => self.scope.lf.import_as(alias.text.clone(), &interface.lf),
            None => {
                self.scope.names.extend(&interface.names);
                self.scope.lf.import(&interface.lf, path);
                self.scope.opened.push(interface.clone());
            }
        }
        self.exports.has_errors |= interface.has_errors;
        self.exports.has_effects |= interface.has_effects;
        self.imports.push(Imported { path, alias: alias.cloned(), interface });
    }

    /// Warns of each import none of whose names is among the file's tokens. Spelling alone decides, so that a use in a
    /// branch that is never checked counts too. A file that runs something for its effect may be imported for that.
    pub(super) fn review_imports(&mut self, program: &mut Program, tokens: &[Token]) {
        let text = &program.sources[self.scope.file].text;
        let brings_main = |import: &Imported| import.alias.is_none() && import.interface.offers("main");
        let mut unused: Vec<&Imported> =
            self.imports.iter().filter(|it| !it.interface.has_effects && !brings_main(it)).collect();
        for written in written_names(tokens, text) {
            if unused.is_empty() {
                break;
            }
            unused.retain(|import| match (&written, &import.alias) {
                (Written::Qualifier(name, _), Some(alias)) => **name != *alias.text,

                (Written::Plain(name), None) => !import.interface.offers(name),
                _ => true,
            });
        }
        let unused: Vec<Span> = unused.iter().map(|import| import.path).filter(|_| !self.exports.has_errors).collect();
        if self.serves_editor(program) {
            self.mention_aliases(tokens, text);
        }
        unused.into_iter().for_each(|path| self.report(program, path, Warning::UnusedImport));
    }

    fn mention_aliases(&mut self, tokens: &[Token], text: &str) {
        let aliases: Vec<&Name> = self.imports.iter().filter_map(|import| import.alias.as_ref()).collect();
        let uses = written_names(tokens, text).filter_map(|written| match written {
            Written::Qualifier(name, span) => {
                Some((span, *aliases.iter().rfind(|it| *it.text == *name && it.span < span)?))
            }
            Written::Plain(_) => None,
        });
        let all = aliases.iter().map(|alias| (alias.span, *alias)).chain(uses);
        self.results
            .facts
            .mentions
            .extend(all.map(|(span, alias)| Mention::new(span, Some(alias.span), Meaning::Module)));
    }
}
