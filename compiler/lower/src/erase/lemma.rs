//! Citations of lemmas. Nothing is left of one but the effects of its parts, and a constant of its result's type.

use lfml_kernel::limits::deep;
use lfml_kernel::program::{Citation, Expr, Part};
use lfml_kernel::term::{Form, Term};

use super::Eraser;
use super::data::Datum;
use super::expression::bare;
use crate::ir::Operand;

impl Eraser<'_> {
    pub(super) fn citation(&mut self, citation: &Citation) -> Datum {
        self.effects_of_citation(citation);
        self.proposition(&citation.outline)
    }

    fn effects_of_citation(&mut self, citation: &Citation) {
        [&citation.lemma].into_iter().chain(citation.argument.as_value()).for_each(|part| self.effects(part));
    }

    /// Evaluates an expression whose value is not needed. It reads no variable for nothing, so none is captured.
    fn effects(&mut self, expr: &Expr) {
        deep(|| match bare(expr) {
            Expr::Variable(_) | Expr::Lemma(_) => {}
            Expr::Cite(citation) => self.effects_of_citation(citation),
            Expr::Tuple { parts, .. } => parts.iter().filter_map(Part::as_value).for_each(|part| self.effects(part)),
            other => drop(self.datum(other)),
        });
    }

    /// Generic code may take a tuple of propositions apart like any other, so it needs a cell.
    fn proposition(&mut self, mut outline: &Term) -> Datum {
        let mut components = Vec::new();
        while let Form::Field(component, rest) = outline.form() {
            components.push(Datum::Word(self.proposition_word(component)));
            outline = rest;
        }
        Datum::tuple(components)
    }

    fn proposition_word(&mut self, outline: &Term) -> Operand {
        if let Some(known) = self.propositions.get(outline) {
            return *known;
        }
        let datum = deep(|| self.proposition(outline));
        let word = self.word(datum);
        self.propositions.insert(outline.clone(), word);
        word
    }
}
