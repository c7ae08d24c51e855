//! What a name in LF text stands for.

use lfml_kernel::Scope;
use lfml_kernel::builtin::{BYTE, LF_BYTES, NAT};
use lfml_kernel::term::{Binder, Constant, Form, Term};
use lfml_syntax::lf::{self, Fixity, Qualified};
use lfml_syntax::{Diagnostic, Name, Span, Symbol};

use super::operators::missing_operand;
use super::{Reader, Rejection, Result};
use crate::facts::PendingUse;
use crate::scope::{Entry, Meaning};

const MOST_SPELLING_SEARCHES: u64 = 200;

/// The start of an application.
pub(super) enum Head {
    /// A term with its classifier, and the number of arguments to infer before the written ones.
    Known { term: Term, classifier: Term, implicit: u32 },
    /// A name whose declaration was rejected.
    Rejected,
}

impl Head {
    pub fn explicit((term, classifier): (Term, Term)) -> Head {
        Head::Known { term, classifier, implicit: 0 }
    }
}

/// `[r] byte 97 (byte 98 r)` for `"ab"`, with its type.
fn prefix_function(prefix: &[u8]) -> (Term, Term) {
    let bytes = || Term::constant(LF_BYTES);
    let before = |rest, byte: &u8| Term::apply(Term::constant(BYTE), [Term::new(Form::Numeral((*byte).into())), rest]);
    let body = prefix.iter().rfold(Term::bound(0), before);
    (Term::bind(Binder::Lambda, "r", bytes(), body), Term::bind(Binder::Pi, "_", bytes(), bytes()))
}

/// Twelf's rule: a capital, or an underscore with more after it.
pub(crate) fn is_upper_case(name: &str) -> bool {
    matches!(name.as_bytes(), [b'A'..=b'Z', ..] | [b'_', _, ..])
}

/// The candidate that `word` is most likely a misspelling of, if any is close.
pub fn suggest<'c>(word: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    let (lower, allowed) = (word.to_lowercase(), (word.chars().count() / 3).min(3));
    let near = candidates.into_iter().filter(|it| *it != word && it.len().abs_diff(word.len()) <= 4 * allowed);
    let scored = near.map(|it| (strsim::osa_distance(&lower, &it.to_lowercase()), it));
    scored.filter(|(distance, _)| *distance <= allowed).min().map(|(_, candidate)| candidate)
}

impl<'t> Reader<'_, 't> {
    fn binder(&self, name: &str) -> Option<(usize, Span)> {
        if self.workspace.locals.is_empty() { None } else { self.bound.get(name)?.last().copied() }
    }

    pub(super) fn is_bound(&self, name: &str) -> bool {
        self.binder(name).is_some()
    }

    pub(super) fn variable(&self, name: &str) -> Option<Term> {
        if is_upper_case(name) { self.names.variable(name) } else { None }
    }

    /// Whether a `?name` is a hole, and not the name of something.
    pub(super) fn is_hole(&self, name: &str) -> bool {
        !self.is_bound(name) && self.names.constants().entry(name).is_none()
    }

    /// `has_operands` is set when the name was resolved as an operator.
    pub(super) fn name(&mut self, text: &lf::Term, name: &Symbol, has_operands: bool) -> Result<Head> {
        if let Some((position, binder)) = self.binder(name) {
            let index = (self.workspace.locals.len() - 1 - position) as u32;
            let classifier = self.workspace.locals[position].classifier.shift(index + 1);
            self.record_variable(text.span, binder, &classifier);
            return Ok(Head::explicit((Term::bound(index), classifier)));
        }
        if let Some(term) = self.variable(name) {
            return self.variable_head(text.span, name, term);
        }
        if let Some(entry) = self.names.constants().entry(name) {
            return self.entry_head(text, name, entry.clone(), has_operands);
        }
        if !self.workspace.in_twelf
            && let Some(built_in) = self.built_in(text, name)?
        {
            return Ok(Head::explicit(built_in));
        }
        let written = Name { text: name.clone(), span: text.span };
        match is_upper_case(name).then(|| self.names.unknown(self.workspace, &written)).flatten() {
            Some(term) => self.variable_head(text.span, name, term),
            None => Err(Rejection::UnknownName(name.clone(), self.unknown_name(&written).into())),
        }
    }

    /// What only a `.lfml` file has: `Unit`, numerals and strings.
    fn built_in(&self, text: &lf::Term, name: &str) -> Result<Option<(Term, Term)>> {
        if self.is_product(name) {
            return Err(missing_operand(text, "left").into());
        }
        let word = Name { text: name.into(), span: text.span };
        if let Some(bytes) = lfml_syntax::ml::string(&word) {
            return Ok(Some(prefix_function(&bytes.map_err(|error| *error)?)));
        }
        if let Some(number) = lfml_syntax::ml::numeral(&word) {
            return Ok(Some((Term::new(Form::Numeral(number.map_err(|error| *error)?)), Term::constant(NAT))));
        }
        Ok((name == "Unit").then(|| (Term::new(Form::UnitType), self.lf_type.clone())))
    }

    pub(super) fn qualified(&mut self, text: &lf::Term, path: &Qualified, has_operands: bool) -> Result<Head> {
        let (scope, Qualified { module, name }) = (self.names.constants(), path);
        let Some(found) = scope.module(&module.text) else {
            let error = Diagnostic::error(module.span, format!("unknown module `{}`", module.text));
            return Err(with_suggestion(error, &module.text, scope.modules().map(|(name, _)| &**name)).into());
        };
        let Some(entry) = found.exported(&name.text) else {
            let error =
                Diagnostic::error(name.span, format!("`{}` declares no LF constant `{}`", module.text, name.text));
            return Err(with_suggestion(error, &name.text, found.exports().map(|(name, _)| &**name)).into());
        };
        let head = self.entry_head(text, &name.text, entry.clone(), has_operands);
        self.workspace.narrow_last_use(text.span, name.span);
        head
    }

    fn entry_head(&mut self, text: &lf::Term, name: &str, entry: Entry, has_operands: bool) -> Result<Head> {
        if let Some(operator) = entry.operator.filter(|_| !has_operands) {
            let error = missing_operand(text, if operator.fixity == Fixity::Prefix { "right" } else { "left" });
            return Err(error.help("to pass an operator as a function, write it out with binders").into());
        }
        let error = match entry.meaning {
            Meaning::Constant(constant) => return self.constant_head(text.span, constant),
            Meaning::Rejected => return Ok(Head::Rejected),
            Meaning::Ambiguous(first, second) => Diagnostic::error(text.span, format!("`{name}` is ambiguous"))
                .secondary(first, "one comes from here")
                .secondary(second, "and another from here")
                .help(format!("import one of them with `as Spec`, and write `Spec.{name}`")),
            Meaning::Skipped(keyword) => {
                Diagnostic::error(text.span, format!("`{name}` comes from a `{}`, which is skipped", keyword.text))
                    .secondary(keyword.span, "this would have declared it")
                    .note("lfml checks types, and runs neither logic programs nor meta-theory")
            }
        };
        Err(error.into())
    }

    fn constant_head(&mut self, span: Span, constant: Constant) -> Result<Head> {
        let classifier = self.workspace.signature().get(constant).ok_or(Rejection::Reported)?.classifier.clone();
        self.workspace.record_constant(span, constant);
        Ok(Head::Known {
            term: self.workspace.constant_term(constant),
            classifier,
            implicit: self.workspace.facts(constant).implicit,
        })
    }

    fn variable_head(&mut self, span: Span, name: &str, term: Term) -> Result<Head> {
        let Some(classifier) = self.workspace.classifier_here(&term) else {
            return Err(Diagnostic::error(span, "the type of this variable is not known here").into());
        };
        if self.workspace.facts.recording
            && let Some(binding) = self.names.binding_of(name).or(term.as_atom().map(|it| self.workspace.info(it).span))
        {
            self.record_variable(span, binding, &classifier);
        }
        Ok(Head::explicit((term, classifier)))
    }

    pub(super) fn record_variable(&mut self, span: Span, definition: Span, classifier: &Term) {
        if self.workspace.facts.recording {
            let locals = &self.workspace.locals;
            let locals = locals[locals.len().saturating_sub(classifier.loose() as usize)..].to_vec();
            self.workspace.facts.pending.push(PendingUse { span, definition, locals, classifier: classifier.clone() });
        }
    }

    pub(super) fn unknown_name(&self, name: &Name) -> Diagnostic {
        let (scope, word) = (self.names.constants(), &*name.text);
        let what = if is_upper_case(word) { "index variable" } else { "LF constant" };
        let error = Diagnostic::error(name.span, format!("unknown {what} `{word}`")).label("not in scope");
        if let Some(module) = scope.modules().filter(|(_, it)| it.exported(word).is_some()).map(|(it, _)| it).min() {
            return error.help(format!("did you mean `{module}.{word}`?"));
        }
        let error = self.with_similar_name(error, word);
        let glued =
            ["->", "<-", "=", "*", ","].into_iter().find(|token| word.len() > token.len() && word.contains(token));
        match glued {
            Some(token) if error.notes.is_empty() => {
                error.help(format!("`{token}` can be part of a name; put spaces around it if it is not"))
            }
            _ => error,
        }
    }

    pub(super) fn with_similar_name(&self, error: Diagnostic, word: &str) -> Diagnostic {
        // Each search reads every name, so a file full of errors would take quadratic time.
        let searches = &self.workspace.facts.spelling_searches;
        if searches.replace(searches.get() + 1) >= MOST_SPELLING_SEARCHES {
            return error;
        }
        let variables = self.names.variable_names();
        let bound = self.bound.iter().filter(|(_, binders)| !binders.is_empty()).map(|(name, _)| *name);
        let constants = self.names.constants().constants().map(|(name, _)| &**name);
        with_suggestion(error, word, bound.chain(variables.iter().map(|name| &**name)).chain(constants))
    }
}

pub(crate) fn with_suggestion<'c>(
    error: Diagnostic,
    word: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Diagnostic {
    match suggest(word, candidates) {
        Some(similar) => error.help(format!("did you mean `{similar}`?")),
        None => error,
    }
}
