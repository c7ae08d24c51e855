//! The arms of a match as a matrix, with a column for each part of the value that is still to be looked at.

use rpds::List;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtin::{SUCC, ZERO};
use crate::limits::deep;
use crate::program::{Arm, Literal, Part, Pattern};
use crate::term::{Atom, Constant};

/// While some number in a column is at most this, numbers are read as `Zero` and `Succ`, which refines more.
const UNARY: u64 = 64;

/// The outermost test of a pattern.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Head {
    Tuple,
    Constructor(Constant),
    Literal(Literal),
}

/// A head, and the places of its fields.
pub type Shape = (Head, Vec<Part<Atom, usize>>);

#[derive(Clone, Copy)]
enum Cell<'a> {
    Any,
    Number(u64),
    Literal(&'a Literal),
    Tuple(&'a [Part<Atom, Pattern>]),
    Construct(Constant, &'a [Part<Atom, Pattern>]),
}

impl<'a> Cell<'a> {
    fn of(mut pattern: &'a Pattern) -> Cell<'a> {
        while let Pattern::Bind(_, inner) = pattern {
            pattern = inner;
        }
        match pattern {
            Pattern::Wildcard | Pattern::Bind(..) => Cell::Any,
            Pattern::Literal(Literal::Nat(number)) => Cell::Number(*number),
            Pattern::Literal(literal) => Cell::Literal(literal),
            Pattern::Tuple(parts) => Cell::Tuple(parts),
            Pattern::Construct(constructor, parts) => Cell::Construct(*constructor, parts),
        }
    }

    fn head(self, unary: bool) -> Option<Head> {
        Some(match self {
            Cell::Any => return None,
            Cell::Number(number) if unary => Head::Constructor(if number == 0 { ZERO } else { SUCC }),
            Cell::Number(number) => Head::Literal(Literal::Nat(number)),
            Cell::Literal(literal) => Head::Literal(literal.clone()),
            Cell::Tuple(_) => Head::Tuple,
            Cell::Construct(constructor, _) => Head::Constructor(constructor),
        })
    }
}

#[derive(Clone)]
pub struct Row<'a> {
    /// The arm's position.
    pub arm: usize,
    pub guarded: bool,
    /// How many cells are not wildcards.
    pub tests: usize,
    cells: List<Cell<'a>>,
}

impl<'a> Row<'a> {
    pub fn new(position: usize, arm: &'a Arm) -> Row<'a> {
        let row = Row { arm: position, guarded: !arm.guards.is_empty(), tests: 0, cells: List::new() };
        row.extended(arm.patterns.iter().map(Cell::of))
    }

    pub fn matches_all(&self) -> bool {
        self.tests == 0 && !self.guarded
    }

    fn first(&self) -> Cell<'a> {
        self.cells.first().copied().unwrap_or(Cell::Any)
    }

    fn extended(mut self, cells: impl DoubleEndedIterator<Item = Cell<'a>>) -> Row<'a> {
        for cell in cells.rev() {
            self.tests += usize::from(!matches!(cell, Cell::Any));
            self.cells.push_front_mut(cell);
        }
        self
    }

    /// The row once its first cell has matched a value with so many fields, unless that cell has another number.
    pub fn specialized(&self, fields: usize) -> Option<Row<'a>> {
        let mut rest = self.clone();
        rest.cells.drop_first_mut();
        rest.tests -= usize::from(!matches!(self.first(), Cell::Any));
        let row = match self.first() {
            Cell::Any => rest.extended(std::iter::repeat_n(Cell::Any, fields)),
            Cell::Number(number @ 1..) if fields == 1 => rest.extended([Cell::Number(number - 1)].into_iter()),
            Cell::Number(_) | Cell::Literal(_) => rest,
            Cell::Tuple(parts) | Cell::Construct(_, parts) => {
                rest.extended(parts.iter().filter_map(Part::as_value).map(Cell::of))
            }
        };
        (row.cells.len() + 1 == self.cells.len() + fields).then_some(row)
    }
}

/// The rows, sorted by their first cells.
pub struct Split<'r, 'a> {
    /// Each head in order of appearance, with the rows that a value of that head may match.
    pub groups: Vec<(Head, Vec<&'r Row<'a>>)>,
    /// The position of each head's group.
    pub heads: FxHashMap<Head, usize>,
    /// The rows that start with a wildcard.
    pub default: Vec<&'r Row<'a>>,
}

pub fn split<'r, 'a>(rows: &'r [Row<'a>]) -> Split<'r, 'a> {
    let unary = rows.iter().any(|row| matches!(row.first(), Cell::Construct(..) | Cell::Number(..=UNARY)));
    let mut split = Split { groups: Vec::new(), heads: FxHashMap::default(), default: Vec::new() };
    for row in rows {
        if let Some(head) = row.first().head(unary) {
            let position = *split.heads.entry(head.clone()).or_insert(split.groups.len());
            if position == split.groups.len() {
                split.groups.push((head, split.default.clone()));
            }
            split.groups[position].1.push(row);
        } else {
            split.groups.iter_mut().for_each(|(_, group)| group.push(row));
            split.default.push(row);
        }
    }
    split
}

/// Adds the places that `pattern`, which stands at `place`, takes apart and that `shapes` has not.
pub fn add_unsplit_tests(shapes: &[Option<Shape>], place: usize, pattern: &Pattern, tested: &mut FxHashSet<usize>) {
    let cell = Cell::of(pattern);
    match (cell, &shapes[place]) {
        (Cell::Any | Cell::Literal(_), _) => {}
        (_, None) => drop(tested.insert(place)),
        (Cell::Tuple(parts) | Cell::Construct(_, parts), Some((head, fields)))
            if cell.head(false).as_ref() == Some(head) =>
        {
            for (field, part) in fields.iter().filter_map(Part::as_value).zip(parts.iter().filter_map(Part::as_value)) {
                deep(|| add_unsplit_tests(shapes, *field, part, tested));
            }
        }
        _ => {}
    }
}
