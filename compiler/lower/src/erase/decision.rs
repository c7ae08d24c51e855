//! Compiles matches to decision trees.
//!
//! The next test is always the first one that the first remaining arm still needs. A later part may get its type from
//! an earlier test, so no other order is safe. Trees can grow exponentially: past a budget, the arms that a test does
//! not concern are tried afterwards instead of being copied into each branch.

use indexmap::IndexMap;
use lfml_kernel::limits::deep;
use lfml_kernel::program::{Arm, Pattern};
use rustc_hash::FxBuildHasher;

use super::Eraser;
use super::builder::Destination;
use super::data::Datum;
use super::pattern::{Condition, Demands, Subject, Subjects};
use crate::ir::*;

/// An arm that may still match.
#[derive(Clone)]
struct Row {
    /// The next one is last.
    tests: Vec<(Subject, Condition)>,
    leaf: usize,
}

/// The block of an arm's body, whose parameters are these parts.
struct Leaf {
    block: BlockId,
    bound: Vec<Subject>,
}

struct Tree {
    subjects: Subjects,
    leaves: Vec<Leaf>,
    /// How many more tests may be copied.
    budget: usize,
}

/// The rows that are left for each outcome of a test, and for any other outcome.
struct Branches {
    cases: IndexMap<Condition, Vec<Row>, FxBuildHasher>,
    others: Vec<Row>,
}

impl Eraser<'_> {
    pub(super) fn case(&mut self, scrutinees: Vec<Datum>, arms: &[Arm], unmatched: Terminator, to: Destination) {
        // A guard that fails goes on to the later arms, which have a tree of their own.
        for group in arms.split_inclusive(|arm| !arm.guards.is_empty()) {
            let failure = self.add_block();
            let rows: Vec<&[Pattern]> = group.iter().map(|arm| arm.patterns.as_slice()).collect();
            for (arm, entry) in group.iter().zip(self.dispatch(&scrutinees, &rows, failure)) {
                self.enter(entry);
                for (expr, pattern) in &arm.guards {
                    let value = self.datum(expr);
                    let passed = self.dispatch(&[value], &[std::slice::from_ref(pattern)], failure);
                    passed.into_iter().for_each(|entry| self.enter(entry));
                }
                self.evaluate(&arm.body, to);
            }
            self.switch_to(failure);
        }
        self.terminate(unmatched);
    }

    fn enter(&mut self, (block, demands): (BlockId, Demands)) {
        self.switch_to(block);
        for (index, (variable, _)) in demands.bindings.into_iter().enumerate() {
            let parameter = self.frame().function.blocks[block].parameters[index];
            self.bind(variable, Datum::Word(parameter.into()));
        }
    }

    /// Ends the current block with a tree, and returns the block that each row leads to.
    fn dispatch(&mut self, scrutinees: &[Datum], patterns: &[&[Pattern]], failure: BlockId) -> Vec<(BlockId, Demands)> {
        let mut tree = Tree { subjects: Subjects::default(), leaves: Vec::new(), budget: 200 };
        let roots: Vec<Subject> = scrutinees.iter().map(|datum| tree.subjects.root(datum.clone())).collect();
        let (mut rows, mut entries) = (Vec::new(), Vec::new());
        for (leaf, row) in patterns.iter().enumerate() {
            let mut demands = Demands::default();
            for (root, pattern) in roots.iter().zip(*row) {
                self.demand(&mut tree.subjects, *root, pattern, &mut demands);
            }
            let block = self.add_block();
            for _ in &demands.bindings {
                self.frame().function.add_parameter(block, Class::Any);
            }
            tree.budget += 4 * demands.tests.len();
            tree.leaves.push(Leaf { block, bound: demands.bindings.iter().map(|binding| binding.1).collect() });
            rows.push(Row { tests: demands.tests.drain(..).rev().collect(), leaf });
            entries.push((block, demands));
        }
        self.decide(&mut tree, rows, failure);
        entries
    }

    fn decide(&mut self, tree: &mut Tree, mut rows: Vec<Row>, failure: BlockId) {
        if let Some(certain) = rows.iter().position(|row| row.tests.is_empty()) {
            rows.truncate(certain + 1);
        }
        let Some(first) = rows.first() else { return self.terminate(Terminator::jump(failure)) };
        let mark = tree.subjects.loaded.mark();
        match first.tests.last().cloned() {
            Some((subject, condition)) => deep(|| self.test(tree, rows, subject, &condition, failure)),
            None => {
                let Leaf { block, bound } = &tree.leaves[first.leaf];
                let arguments = bound.iter().map(|subject| self.load(&mut tree.subjects, *subject)).collect();
                self.terminate(Terminator::Jump(*block, arguments));
            }
        }
        tree.subjects.loaded.restore(mark);
    }

    fn test(&mut self, tree: &mut Tree, mut rows: Vec<Row>, subject: Subject, first: &Condition, failure: BlockId) {
        let scrutinee = self.load(&mut tree.subjects, subject);
        let concerns = |(other, condition): &(Subject, Condition)| *other == subject && self.alike(first, condition);
        let positions: Vec<Option<usize>> = rows.iter().map(|row| row.tests.iter().rposition(concerns)).collect();
        let copied = rows.iter().zip(&positions).filter(|(_, position)| position.is_none());
        let cost = copied.map(|(row, _)| row.tests.len()).sum::<usize>() * positions.iter().flatten().count();
        if cost > tree.budget
            && let Some(unconcerned) = positions.iter().position(Option::is_none)
        {
            let (later, next) = (rows.split_off(unconcerned), self.add_block());
            self.decide(tree, rows, next);
            self.switch_to(next);
            return self.decide(tree, later, failure);
        }
        tree.budget -= cost;

        let Branches { cases, others } = distribute(rows, &positions);
        let span = match *first {
            Condition::Constructor(constructor) => self.siblings(constructor),
            Condition::Integer(_, span) => span,
            Condition::Positive | Condition::String(_) => None,
        };
        let default = (span != Some(cases.len())).then(|| self.add_block());
        let targets: Vec<_> = cases.keys().map(|condition| (condition.clone(), self.add_block())).collect();
        self.choose(scrutinee, &targets, default);
        let branches = targets.iter().map(|target| target.1).zip(cases.into_values());
        for (block, rows) in branches.chain(default.map(|block| (block, others))) {
            self.switch_to(block);
            self.decide(tree, rows, failure);
        }
    }

    /// Whether one choice settles both. It may not, in an arm that refines types in a way that cannot hold here.
    fn alike(&self, one: &Condition, other: &Condition) -> bool {
        let family = |constructor: &ConstructorId| self.draft.program.constructors[*constructor].family;
        let span = |condition: &Condition| match condition {
            Condition::Integer(_, span) => Some(*span),
            Condition::Positive => Some(None),
            _ => None,
        };
        match (one, other) {
            (Condition::Constructor(one), Condition::Constructor(other)) => family(one) == family(other),
            (Condition::String(_), Condition::String(_)) => true,
            _ => span(one).is_some() && span(one) == span(other),
        }
    }

    fn siblings(&self, constructor: ConstructorId) -> Option<usize> {
        let Family::Datatype(datatype) = self.draft.program.constructors[constructor].family else { return None };
        Some(self.draft.program.datatypes[datatype].constructors.len())
    }

    fn choose(&mut self, scrutinee: Operand, targets: &[(Condition, BlockId)], default: Option<BlockId>) {
        let (mut constructors, mut integers) = (Vec::new(), Vec::new());
        for (condition, block) in targets {
            match condition {
                Condition::Constructor(constructor) => constructors.push((*constructor, *block)),
                Condition::Integer(number, _) => integers.push((*number, *block)),
                Condition::Positive => {}
                Condition::String(bytes) => {
                    let operands = [scrutinee, self.draft.intern(Static::String(bytes.clone()))];
                    let equal = self.emit(Operation::Primitive(Primitive::StringEqual), &operands, Class::Small);
                    let next = self.add_block();
                    self.terminate(Terminator::switch(equal, vec![(0, next)], Some(*block)));
                    self.switch_to(next);
                }
            }
        }
        self.terminate(if constructors.is_empty() {
            Terminator::switch(scrutinee, integers, default)
        } else {
            Terminator::Match { scrutinee, cases: constructors, default }
        });
    }
}

/// `positions` says where each row has its test of the subject, if it has one.
fn distribute(rows: Vec<Row>, positions: &[Option<usize>]) -> Branches {
    const ZERO: Condition = Condition::Integer(0, None);
    let mut branches = Branches { cases: IndexMap::default(), others: Vec::new() };
    for (row, position) in rows.iter().zip(positions) {
        match position.map(|position| &row.tests[position].1) {
            Some(Condition::Positive) => branches.cases.insert(ZERO, Vec::new()),
            Some(condition) => branches.cases.insert(condition.clone(), Vec::new()),
            None => None,
        };
    }
    for (mut row, position) in rows.into_iter().zip(positions) {
        match position.map(|position| row.tests.remove(position).1) {
            shared @ (None | Some(Condition::Positive)) => {
                let open = branches.cases.iter_mut().filter(|(case, _)| shared.is_none() || **case != ZERO);
                open.for_each(|(_, rows)| rows.push(row.clone()));
                branches.others.push(row);
            }
            Some(condition) => branches.cases[&condition].push(row),
        }
    }
    branches
}
