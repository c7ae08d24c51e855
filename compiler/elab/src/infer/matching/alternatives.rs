//! Or-patterns. A row that has any becomes one row for each choice of their sides, and its body is checked in each.

use std::collections::BTreeSet;

use lfml_syntax::Name;
use lfml_syntax::ml::{Pattern, PatternForm};
use rpds::List;

use super::Row;
use crate::errors::{MOST_ALTERNATIVES, PatternError, Repetition};
use crate::infer::Inference;

/// The side that has been chosen of each or-pattern, the latest first.
#[derive(Clone, Default)]
pub struct Sides<'a>(List<(&'a Pattern, &'a Pattern)>);

impl<'a> Sides<'a> {
    fn side_of(&self, whole: &Pattern) -> Option<&'a Pattern> {
        self.0.iter().find(|(it, _)| std::ptr::eq(*it, whole)).map(|(_, side)| *side)
    }

    /// The pattern itself, unless it is an or-pattern.
    pub fn resolve<'p>(&self, mut pattern: &'p Pattern) -> &'p Pattern
    where
        'a: 'p,
    {
        while let Some(side) = self.side_of(pattern).or(pattern.first_side()) {
            pattern = side;
        }
        pattern
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The chosen side, if there was just one choice to make.
    pub fn only(&self) -> Option<&'a Pattern> {
        self.0.first().filter(|_| self.0.len() == 1).map(|(_, side)| *side)
    }
}

impl<'a> Inference<'a> {
    /// The rows that have had their sides chosen stay as they are.
    pub(super) fn expand_alternatives(&mut self, rows: Vec<Row<'a>>) -> Vec<Row<'a>> {
        let mut expanded = Vec::new();
        for row in rows {
            let first = expanded.len();
            if !row.sides.is_empty() || !self.has_alternatives(&row) {
                expanded.push(row);
                continue;
            }
            let mut pending = vec![Sides::default()];
            while let Some(sides) = pending.pop() {
                let mut inside = row.patterns.iter().flatten().flat_map(|it| it.along(|it| sides.side_of(it)));
                match inside.find(|it| it.first_side().is_some() && sides.side_of(it).is_none()) {
                    Some(open) => pending
                        .extend(open.parts().into_iter().rev().map(|side| Sides(sides.0.push_front((open, side))))),
                    None if expanded.len() - first == MOST_ALTERNATIVES => {
                        self.certain_error(row.pattern_span(), PatternError::TooManyAlternatives);
                        expanded.truncate(first + 1);
                        break;
                    }
                    None => {
                        let patterns = row.patterns.iter().map(|pattern| pattern.map(|it| sides.resolve(it))).collect();
                        let (names, sides) = (row.variables().into(), sides.clone());
                        expanded.push(Row { patterns, sides, names: Some(names), ..row.clone() });
                    }
                }
            }
        }
        expanded
    }

    /// Also requires that the sides of each bind the same variables.
    fn has_alternatives(&mut self, row: &Row) -> bool {
        let mut found = false;
        for pattern in row.patterns.iter().flatten().flat_map(|pattern| pattern.all()) {
            let PatternForm::Or(sides) = &pattern.form else { continue };
            let names: Vec<Vec<Name>> = sides.iter().map(|side| side.variables().collect()).collect();
            let all: BTreeSet<_> = names.iter().flatten().map(|name| &name.text).collect();
            for (side, own) in sides.iter().zip(&names) {
                let _ = self.require_distinct(own, Repetition::InPattern);
                if let Some(name) = all.iter().find(|name| own.iter().all(|own| own.text != ***name)) {
                    self.certain_error(side.span, PatternError::SideLacks((*name).clone()));
                }
            }
            found = true;
        }
        found
    }
}
