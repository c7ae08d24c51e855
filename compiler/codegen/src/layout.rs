//! The word or cell that represents each constructor. [`lfml_runtime::abi`] gives the bits of a word.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use lfml_lower::ir::{Class, ConstructorId, Family, FunctionId, Program, SMALL_BOUND};
use lfml_runtime::abi::{ARRAY, BUDGET, CELL, SIZE_SHIFT, TAG_SHIFT, WORD};

/// The constructors of a datatype from this rank on share this tag, and store their rank.
pub const SHARED_TAG: i64 = (1 << (64 - TAG_SHIFT)) - 1;

const _: () = assert!(integer(SMALL_BOUND) == 1 << TAG_SHIFT, "a small integer fits below the tag");

pub const fn integer(number: i64) -> i64 {
    number << 1
}

#[derive(Clone, Debug)]
pub struct Layout {
    /// Its number within its datatype. Constructors without fields come first, so that one of them is the word 0.
    pub rank: i64,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Constant(i64),
    /// Its one small integer, added to these bits.
    Packed(i64),
    Cell(Cell),
}

#[derive(Clone, Debug)]
pub struct Cell {
    /// What a pointer adds to the address.
    pub descriptor: i64,
    /// The words before the fields.
    pub prefix: Vec<Prefix>,
    pub words: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Prefix {
    Constant(i64),
    /// Functions are aligned, so the collector takes this for an integer.
    Code(FunctionId),
}

impl Cell {
    /// It is too large to allocate inline, and is laid out as an array: its first word is its length.
    pub fn is_large(&self) -> bool {
        self.words * WORD > BUDGET
    }

    fn new(tag: i64, first: Option<Prefix>, fields: usize) -> Cell {
        let words = fields + usize::from(first.is_some());
        if words * WORD > BUDGET {
            let prefix = [Prefix::Constant(integer(words as i64))].into_iter().chain(first).collect();
            return Cell { descriptor: tag << TAG_SHIFT | ARRAY as i64, prefix, words: words + 1 };
        }
        // A tuple of nothing is never allocated, but dead code may mention one.
        let words = words.max(1);
        let descriptor = tag << TAG_SHIFT | (words as i64 - 1) << SIZE_SHIFT | CELL as i64;
        Cell { descriptor, prefix: first.into_iter().collect(), words }
    }
}

pub struct Layouts {
    layouts: PrimaryMap<ConstructorId, Layout>,
    /// Whether a closure's code may come after a length.
    pub has_large_closures: bool,
}

impl Layouts {
    pub fn new(program: &Program) -> Layouts {
        let mut ranks = SecondaryMap::<ConstructorId, i64>::new();
        for datatype in program.datatypes.values() {
            let mut ranked = datatype.constructors.clone();
            ranked.sort_by_key(|&constructor| !program.constructors[constructor].fields.is_empty());
            ranked.into_iter().zip(0..).for_each(|(constructor, rank)| ranks[constructor] = rank);
        }

        let mut layouts = Layouts { layouts: PrimaryMap::new(), has_large_closures: false };
        for (id, constructor) in &program.constructors {
            let rank = ranks[id];
            let tag = rank.min(SHARED_TAG);
            let stored_rank = (tag == SHARED_TAG).then_some(integer(rank));
            let shape = match (constructor.family, &constructor.fields[..]) {
                (Family::Datatype(_), []) => Shape::Constant(tag << TAG_SHIFT | stored_rank.unwrap_or(0)),
                (Family::Datatype(_), [Class::Small]) if tag < SHARED_TAG => Shape::Packed(tag << TAG_SHIFT),
                (Family::Closure(code), fields) => {
                    let cell = Cell::new(0, Some(Prefix::Code(code)), fields.len());
                    layouts.has_large_closures |= cell.is_large();
                    Shape::Cell(cell)
                }
                (_, fields) => Shape::Cell(Cell::new(tag, stored_rank.map(Prefix::Constant), fields.len())),
            };
            layouts.layouts.push(Layout { rank, shape });
        }
        layouts
    }

    /// The word of a constructor without fields.
    pub fn constant(&self, constructor: ConstructorId) -> i64 {
        match self[constructor].shape {
            Shape::Constant(word) => word,
            _ => unreachable!("{constructor} has fields"),
        }
    }
}

impl std::ops::Index<ConstructorId> for Layouts {
    type Output = Layout;

    fn index(&self, constructor: ConstructorId) -> &Layout {
        &self.layouts[constructor]
    }
}
