//! The report on a hole: its goal, and what is in scope there.

use lfml_kernel::classifier_of;
use lfml_kernel::term::{Atom, Term};
use lfml_recon::Printer;
use lfml_syntax::{Diagnostic, Span};

use super::Situation;
use crate::facts::Goal;

fn listing(heading: &str, lines: Vec<String>) -> Option<String> {
    (!lines.is_empty()).then(|| format!("{heading}:\n  {}", lines.join("\n  ")))
}

impl Situation<'_> {
    /// The locals and the refinement must be those at the hole.
    pub fn describe_hole(&mut self, goal: &Goal, span: Span) -> Option<Diagnostic> {
        self.locals.restore_names(self.space);
        let values = self.locals.values.iter().filter_map(|(name, value)| Some((name.clone(), value.clone()?)));
        let mut values: Vec<_> = values.filter(|(name, _)| &**name != "_").collect();
        values.sort_by_key(|(_, value)| value.span);
        let mut types: Vec<Term> = values.iter().map(|(_, value)| value.ty.clone()).collect();
        let values = values
            .into_iter()
            .map(|(name, value)| format!("{name} : {}", self.space.show_scheme(&value.ty, value.implicit)));
        let values = values.collect();
        let report = match goal {
            Goal::Lf(hole) => self.space.report_hole(hole),
            // Reconstruction reports it with its declaration.
            Goal::Closed(_) => return None,
            Goal::Value { name, ty } => {
                types.push(ty.clone());
                let report = Diagnostic::hole(span, format!("hole `{name}`")).note(format!("goal: {}", self.show(ty)));
                match self.space.whnf(ty) {
                    shape if self.show(&shape) != self.show(ty) => {
                        report.note(format!("that is: {}", self.show(&shape)))
                    }
                    _ => report,
                }
            }
        };
        let mut printer = self.space.printer();
        let notes = [listing("indices", self.indices_in_scope(&mut printer, &types)), listing("variables", values)];
        Some(notes.into_iter().flatten().chain(self.stuck_note(&mut printer)).fold(report, Diagnostic::note))
    }

    fn is_kept(&self, index: &Term) -> bool {
        !self.locals.is_in_lemma
            && self
                .locals
                .kept
                .iter()
                .any(|kept| kept.ty.spine().1.last().is_some_and(|it| self.space.are_equal(it, index)))
    }

    /// The named indices in the order of their binding, and then the unnamed ones that `types` and they mention.
    fn indices_in_scope(&self, printer: &mut Printer, types: &[Term]) -> Vec<String> {
        let mut named: Vec<_> = self.locals.indices.iter().collect();
        named.sort_by_key(|(_, (_, span))| *span);
        let (mut lines, mut mentioned) = (Vec::new(), Vec::new());
        for (name, (index, _)) in named {
            let Ok(classifier) = classifier_of(&*self.space, index) else { continue };
            let (kept, value) = (if self.is_kept(index) { "!" } else { "" }, printer.lf(index));
            let definition = if value == **name { String::new() } else { format!(" = {value}") };
            lines.push(format!("{kept}{name} : {}{definition}", printer.lf(&classifier)));
            self.collect_variables(index, &mut mentioned);
            self.collect_variables(&classifier, &mut mentioned);
        }
        types.iter().for_each(|ty| self.collect_variables(ty, &mut mentioned));
        for (name, atom) in &self.locals.shown {
            if mentioned.contains(atom) && !self.locals.indices.contains_key(name) && !name.starts_with('\'') {
                lines.push(format!("{name} : {}    (not named)", printer.lf(&self.space.info(*atom).classifier)));
            }
        }
        lines
    }

    /// Adds the variables that are left in a term after solutions and refinement.
    fn collect_variables(&self, term: &Term, variables: &mut Vec<Atom>) {
        let (mut waiting, mut seen) = (vec![term.clone()], rustc_hash::FxHashSet::default());
        while let Some(term) = waiting.pop() {
            term.for_each_atom(|atom| match lfml_kernel::Scope::definition(&*self.space, atom) {
                _ if !seen.insert(atom) => {}
                Some(definition) => waiting.push(definition),
                None => variables.push(atom),
            });
        }
    }
}
