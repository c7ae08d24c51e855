//! Makes one switch of a tree of tests on one byte, such as a character class. The code generator can then use a table,
//! and the processor has one branch to predict.

use cranelift_entity::EntitySet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::graph::{Predecessors, split_edges};
use crate::ir::*;

/// A tree of comparisons with more outcomes than this is better than the indirect jump that it would become.
const OUTCOME_LIMIT: usize = 4;
/// A path is followed through at most so many blocks.
const PATH_LIMIT: usize = 64;
/// The printable characters, by which the cost of a tree is judged.
const TEXT: std::ops::Range<i64> = 32..127;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Outcome {
    Enter(BlockId),
    Jump(BlockId, Operands),
    Return(Operands),
}

struct Tree<'a> {
    function: &'a Function,
    predecessors: &'a Predecessors,
    subject: Operand,
    root: BlockId,
}

/// The function must be tidy.
pub fn gather(function: &mut Function) -> bool {
    let nested = |block: &Block| {
        let subject = tested(&block.terminator);
        let again = |next: &BlockId| tested(&function.blocks[*next].terminator) == subject;
        subject.is_some() && block.terminator.successors().iter().any(again)
    };
    let roots: Vec<BlockId> = function.blocks.iter().filter(|it| nested(it.1)).map(|it| it.0).collect();
    if roots.is_empty() {
        return false;
    }
    let (predecessors, mut absorbed, mut changed) = (Predecessors::new(function), EntitySet::new(), false);
    for root in roots {
        let Some(subject) = tested(&function.blocks[root].terminator).filter(|_| !absorbed.contains(root)) else {
            continue;
        };
        let tree = Tree { function, predecessors: &predecessors, subject, root };
        let Some(Table { outcomes, choices, inner }) = tree.tabulate() else { continue };
        absorbed.extend(inner.iter());
        let targets: Vec<BlockId> = outcomes
            .into_iter()
            .map(|outcome| match outcome {
                Outcome::Enter(block) => block,
                Outcome::Jump(target, arguments) => {
                    function.blocks.push(Block::ending(Terminator::Jump(target, arguments)))
                }
                Outcome::Return(results) => function.blocks.push(Block::ending(Terminator::Return(results))),
            })
            .collect();
        let (bytes, default) = (&choices[..256], choices[256]);
        let cases = (0..).zip(bytes).filter(|case| *case.1 != default);
        let cases = cases.filter_map(|(byte, choice)| Some((byte, targets[(*choice)?]))).collect();
        function.blocks[root].terminator = Terminator::switch(subject, cases, default.map(|choice| targets[choice]));
        changed = true;
    }
    if changed {
        split_edges(function);
    }
    changed
}

/// The value that is compared with a byte.
fn compared(operands: &[Operand]) -> Option<Operand> {
    match *operands {
        [subject @ Operand::Value(_), Operand::Integer(0..=255)]
        | [Operand::Integer(0..=255), subject @ Operand::Value(_)] => Some(subject),
        _ => None,
    }
}

fn tested(terminator: &Terminator) -> Option<Operand> {
    match terminator {
        Terminator::Branch { operands, .. } => compared(operands),
        Terminator::Switch { scrutinee, cases, .. } => {
            cases.first().zip(cases.last()).filter(|(first, last)| first.0 >= 0 && last.0 <= 255).map(|_| *scrutinee)
        }
        _ => None,
    }
}

struct Table {
    outcomes: IndexSet<Outcome, FxBuildHasher>,
    /// For each byte, and then for any other number, the position of its outcome. None if it cannot occur.
    choices: Vec<Option<usize>>,
    /// The blocks that were passed through.
    inner: EntitySet<BlockId>,
}

/// The way of one number through a tree.
struct Walk {
    number: i64,
    /// The numbers from this one up to here, excluded, go the same way.
    until: i64,
    /// A switch counts as two.
    tests: i64,
}

impl Walk {
    fn new(number: i64) -> Walk {
        Walk { number, until: 257, tests: 0 }
    }

    fn compare(&mut self, test: Test, operands: &[Operand]) -> bool {
        let [left, right] = [0, 1].map(|side| match operands[side] {
            Operand::Integer(byte) => {
                self.until = [byte, byte + 1].into_iter().filter(|edge| *edge > self.number).fold(self.until, i64::min);
                byte
            }
            _ => self.number,
        });
        self.tests += 1;
        if test == Test::Equal { left == right } else { left < right }
    }

    fn switch(&mut self, cases: &[(i64, BlockId)], default: Option<BlockId>) -> Option<BlockId> {
        let later = &cases[cases.partition_point(|case| case.0 < self.number)..];
        let run = later.chunk_by(|one, next| (one.0 + 1, one.1) == *next).next().unwrap_or_default();
        let (until, target) = match run.first() {
            Some(&(key, target)) if key == self.number => (key + run.len() as i64, Some(target)),
            next => (next.map_or(self.until, |case| case.0), default),
        };
        (self.until, self.tests) = (self.until.min(until), self.tests + 2);
        target
    }
}

impl Tree<'_> {
    /// None if the tree is better left as it is.
    fn tabulate(&self) -> Option<Table> {
        let mut table = Table { outcomes: IndexSet::default(), choices: Vec::new(), inner: EntitySet::new() };
        let (mut tests_on_text, mut deepest) = (0, 0);
        while table.choices.len() <= 256 {
            let mut walk = Walk::new(table.choices.len() as i64);
            let outcome = self.follow(&mut walk, &mut table.inner);
            table.choices.resize(walk.until as usize, outcome.map(|outcome| table.outcomes.insert_full(outcome).0));
            tests_on_text += walk.tests * (walk.until.min(TEXT.end) - walk.number.max(TEXT.start)).max(0);
            deepest = deepest.max(walk.tests);
        }
        let negative = self.follow(&mut Walk::new(-1), &mut EntitySet::new());
        let like_large = negative.map(|outcome| table.outcomes.get_index_of(&outcome)) == table.choices[256].map(Some);
        let covered = like_large || self.function.class(self.subject) <= Class::Natural;
        let is_switch = matches!(self.function.blocks[self.root].terminator, Terminator::Switch { .. });
        // A first comparison that settles most printable characters is worth keeping.
        let slow = deepest >= 3 && 2 * tests_on_text >= 3 * (TEXT.end - TEXT.start);
        (covered && slow && (is_switch || table.outcomes.len() <= OUTCOME_LIMIT)).then_some(table)
    }

    /// None if the number cannot occur.
    fn follow(&self, walk: &mut Walk, inner: &mut EntitySet<BlockId>) -> Option<Outcome> {
        let mut label = self.root;
        for _ in 0..PATH_LIMIT {
            let Block { instructions, terminator, .. } = &self.function.blocks[label];
            let is_test = label == self.root || self.is_test(label);
            inner.extend(is_test.then_some(label));
            label = match *terminator {
                Terminator::Branch { test, ref operands, then, otherwise } if is_test => {
                    if walk.compare(test, operands) { then } else { otherwise }
                }
                Terminator::Switch { ref cases, default, .. } if is_test => walk.switch(cases, default)?,
                Terminator::Jump(next, _) if instructions.is_empty() && self.is_test(next) => next,
                _ => return Some(self.leaf(label, walk).unwrap_or(Outcome::Enter(label))),
            };
        }
        Some(Outcome::Enter(label))
    }

    /// What a block does, if it only passes on operands and perhaps one more comparison of the subject.
    fn leaf(&self, label: BlockId, walk: &mut Walk) -> Option<Outcome> {
        let Block { instructions, terminator, .. } = &self.function.blocks[label];
        let mut operands = Operands::from_slice(terminator.operands());
        match instructions.as_slice() {
            [] => {}
            [only] => {
                let truth = Operand::Integer(walk.compare(self.comparison(only)?, &only.operands).into());
                operands.iter_mut().filter(|it| **it == only.results[0].into()).for_each(|it| *it = truth);
            }
            _ => return None,
        }
        match *terminator {
            Terminator::Jump(next, _) if instructions.is_empty() || self.is_plain_join(next) => {
                Some(Outcome::Jump(next, operands))
            }
            Terminator::Return(_) => Some(Outcome::Return(operands)),
            _ => None,
        }
    }

    fn is_test(&self, label: BlockId) -> bool {
        let Block { parameters, instructions, terminator, .. } = &self.function.blocks[label];
        let bare = parameters.is_empty() && instructions.is_empty() && !self.predecessors.is_loop_header(label);
        bare && tested(terminator) == Some(self.subject)
    }

    /// Whether it has two ways in, so that it sees its predecessors' values only through its parameters.
    fn is_plain_join(&self, label: BlockId) -> bool {
        self.predecessors.of(label).len() > 1 && !self.predecessors.is_loop_header(label)
    }

    fn comparison(&self, instruction: &Instruction) -> Option<Test> {
        let test = match instruction.operation {
            Operation::Primitive(Primitive::IntEqual) => Test::Equal,
            Operation::Primitive(Primitive::IntLess) => Test::Less,
            _ => return None,
        };
        (compared(&instruction.operands) == Some(self.subject)).then_some(test)
    }
}
