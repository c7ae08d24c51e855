//! Holes. They are reported when their declaration ends, so that they show all that it has found out.

use lfml_kernel::program::Expr;
use lfml_kernel::term::{Atom, Term};
use lfml_kernel::{Refinement, classifier_of};
use lfml_recon::Printer;
use lfml_syntax::{Diagnostic, Span, Symbol};

use crate::elaborator::Elaborator;
use crate::scope::Locals;
use crate::syntax::abandoned;

pub struct Hole {
    goal: Goal,
    locals: Locals,
    refinement: Refinement,
}

impl Hole {
    /// What stands for a hole in LF text.
    pub fn unknown(&self) -> Option<Term> {
        if let Goal::Lf(hole) = &self.goal { Some(Term::atom(hole.meta)) } else { None }
    }
}

enum Goal {
    Value { name: Symbol, ty: Term, span: Span },
    Lf(lfml_recon::Hole),
}

fn listing(heading: &str, lines: Vec<String>) -> Option<String> {
    (!lines.is_empty()).then(|| format!("{heading}:\n  {}", lines.join("\n  ")))
}

impl Elaborator<'_> {
    pub fn hole(&mut self, name: &Symbol, ty: &Term, span: Span) -> Expr {
        self.record_hole(Goal::Value { name: name.clone(), ty: ty.clone(), span });
        abandoned(ty)
    }

    pub fn record_lf_hole(&mut self, hole: lfml_recon::Hole) {
        self.record_hole(Goal::Lf(hole));
    }

    fn record_hole(&mut self, goal: Goal) {
        self.draft.holes.push(Hole { goal, locals: self.locals.clone(), refinement: self.space.refinement().clone() });
    }

    pub fn report_holes(&mut self) {
        for Hole { goal, locals, refinement } in std::mem::take(&mut self.draft.holes) {
            let report = self.scoped(|this| {
                this.locals = locals;
                this.space.set_refinement(refinement);
                this.restore_names();
                this.describe_hole(&goal)
            });
            self.output.diagnostics.push(report);
        }
    }

    fn describe_hole(&mut self, goal: &Goal) -> Diagnostic {
        let values = self.locals.values.iter().filter_map(|(name, value)| Some((name.clone(), value.clone()?)));
        let mut values: Vec<_> = values.filter(|(name, _)| &**name != "_").collect();
        values.sort_by_key(|(_, value)| value.span);
        let mut types: Vec<Term> = values.iter().map(|(_, value)| value.ty.clone()).collect();
        let values =
            values.into_iter().map(|(name, value)| format!("{name} : {}", self.show_scheme(&value.ty, value.implicit)));
        let values = values.collect();
        let report = match goal {
            Goal::Lf(hole) => self.space.report_hole(hole),
            Goal::Value { name, ty, span } => {
                types.push(ty.clone());
                let report = Diagnostic::hole(*span, format!("hole `{name}`")).note(format!("goal: {}", self.show(ty)));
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
        let stuck = self.branch_notes(&mut printer).into_iter().filter(|note| note.contains("stuck"));
        notes.into_iter().flatten().chain(stuck).fold(report, Diagnostic::note)
    }

    /// The named indices in the order of their binding, and then the unnamed ones that `types` and they mention.
    fn indices_in_scope(&self, printer: &mut Printer, types: &[Term]) -> Vec<String> {
        let mut named: Vec<_> = self.locals.indices.iter().collect();
        named.sort_by_key(|(_, (_, span))| *span);
        let (mut lines, mut mentioned) = (Vec::new(), Vec::new());
        for (name, (index, _)) in named {
            let Ok(classifier) = classifier_of(&self.space, index) else { continue };
            let (kept, value) = (if self.kept_variable(index).is_some() { "!" } else { "" }, printer.lf(index));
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
            term.for_each_atom(|atom| match lfml_kernel::Scope::definition(&self.space, atom) {
                _ if !seen.insert(atom) => {}
                Some(definition) => waiting.push(definition),
                None => variables.push(atom),
            });
        }
    }
}
