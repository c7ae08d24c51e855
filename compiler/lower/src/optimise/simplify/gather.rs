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

impl Tree<'_> {
    /// None if the tree is better left as it is.
    fn tabulate(&self) -> Option<Table> {
        let mut table = Table { outcomes: IndexSet::default(), choices: Vec::new(), inner: EntitySet::new() };
        let (mut tests_on_text, mut deepest) = (0, 0);
        for number in 0..=256 {
            let (outcome, tests) = self.follow(number, &mut table.inner);
            table.choices.push(outcome.map(|outcome| table.outcomes.insert_full(outcome).0));
            tests_on_text += if (32..127).contains(&number) { tests } else { 0 };
            deepest = deepest.max(tests);
        }
        let negative = || self.follow(-1, &mut EntitySet::new()).0.map(|outcome| table.outcomes.get_index_of(&outcome));
        let covered = self.function.class(self.subject) == Class::Small || negative() == table.choices[256].map(Some);
        let is_switch = matches!(self.function.blocks[self.root].terminator, Terminator::Switch { .. });
        // A first comparison that settles most printable characters is worth keeping.
        let worthwhile =
            deepest >= 3 && tests_on_text >= 3 * 95 / 2 && (is_switch || table.outcomes.len() <= OUTCOME_LIMIT);
        (covered && worthwhile).then_some(table)
    }

    /// Where the number leads, and after how many tests. A switch counts as two.
    fn follow(&self, number: i64, inner: &mut EntitySet<BlockId>) -> (Option<Outcome>, usize) {
        let value = |operand: Operand| if let Operand::Integer(constant) = operand { constant } else { number };
        let holds = |test, operands: &[Operand]| match test {
            Test::Equal => value(operands[0]) == value(operands[1]),
            Test::Less => value(operands[0]) < value(operands[1]),
        };
        let (mut label, mut tests) = (self.root, 0);
        for _ in 0..PATH_LIMIT {
            let Block { instructions, terminator, .. } = &self.function.blocks[label];
            if label != self.root && !self.is_test(label) {
                let truth = match instructions.as_slice() {
                    [] => None,
                    [only] if let Some(test) = self.comparison(only) => {
                        Some((Operand::from(only.results[0]), Operand::Integer(holds(test, &only.operands).into())))
                    }
                    _ => break,
                };
                let known = |operand: &Operand| truth.filter(|it| it.0 == *operand).map_or(*operand, |it| it.1);
                let (operands, tests) = (terminator.operands().iter().map(known).collect(), tests + instructions.len());
                match *terminator {
                    Terminator::Jump(next, _) if truth.is_none() && self.is_test(next) => label = next,
                    Terminator::Jump(next, _) if truth.is_none() || self.is_plain_join(next) => {
                        return (Some(Outcome::Jump(next, operands)), tests);
                    }
                    Terminator::Return(_) => return (Some(Outcome::Return(operands)), tests),
                    _ => break,
                }
            }
            inner.insert(label);
            let next = match &self.function.blocks[label].terminator {
                Terminator::Branch { test, operands, then, otherwise } => {
                    tests += 1;
                    Some(if holds(*test, operands) { *then } else { *otherwise })
                }
                Terminator::Switch { cases, default, .. } => {
                    tests += 2;
                    cases.binary_search_by_key(&number, |case| case.0).map_or(*default, |at| Some(cases[at].1))
                }
                _ => break,
            };
            let Some(next) = next else { return (None, tests) };
            label = next;
        }
        (Some(Outcome::Enter(label)), tests)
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
