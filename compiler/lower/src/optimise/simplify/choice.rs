//! Branches, switches and matches: which way they go, and what each way teaches.

use super::fold::Folder;
use super::range::Range;
use super::thread::{Shortcut, is_worth_copying};
use crate::ir::*;

/// What holds along an edge.
#[derive(Clone, Copy)]
pub enum Fact {
    Test(Test, [Operand; 2], bool),
    Constructor(Operand, ConstructorId),
}

fn comparison(test: Test) -> Operation {
    Operation::Primitive(if test == Test::Equal { Primitive::IntEqual } else { Primitive::IntLess })
}

impl Folder<'_> {
    /// Simplifies a terminator whose operands are resolved, and passes what is known on to its successors.
    pub(super) fn leave(&mut self, label: BlockId, terminator: Terminator) -> Terminator {
        let mut terminator = self.fuse(terminator);
        if let Some(decision) = self.decide(&terminator, terminator.operands()) {
            (terminator, self.outcome.reshaped) = (decision.map_or(Terminator::Trap, Terminator::jump), true);
        }
        match terminator {
            Terminator::Jump(target, ref arguments) => {
                self.look_ahead(label, target, arguments);
                self.arrive(target, arguments, None);
            }
            Terminator::Branch { test, operands, then, otherwise } => {
                self.arrive(then, &[], Some(Fact::Test(test, operands, true)));
                self.arrive(otherwise, &[], Some(Fact::Test(test, operands, false)));
            }
            Terminator::Switch { scrutinee, ref cases, default } => {
                for run in cases.chunk_by(|one, next| one.1 == next.1) {
                    let fact = Fact::Test(Test::Equal, [scrutinee, Operand::Integer(run[0].0)], true);
                    self.arrive(run[0].1, &[], (run.len() == 1).then_some(fact));
                }
                default.into_iter().for_each(|target| self.arrive(target, &[], None));
            }
            Terminator::Match { scrutinee, ref cases, default } => {
                for &(constructor, target) in cases {
                    self.arrive(target, &[], Some(Fact::Constructor(scrutinee, constructor)));
                }
                let fact = self.last_constructor(cases).map(|constructor| Fact::Constructor(scrutinee, constructor));
                default.into_iter().for_each(|target| self.arrive(target, &[], fact));
            }
            ref other => other.successors().into_iter().for_each(|target| self.arrive(target, &[], None)),
        }
        terminator
    }

    /// The constructor that the cases leave out, if there is just one.
    fn last_constructor(&self, cases: &[(ConstructorId, BlockId)]) -> Option<ConstructorId> {
        let Family::Datatype(datatype) = self.draft.program.constructors[cases[0].0].family else { return None };
        let all =
            Some(&self.draft.program.datatypes[datatype].constructors).filter(|all| all.len() == cases.len() + 1)?;
        all.iter().copied().find(|constructor| cases.iter().all(|case| case.0 != *constructor))
    }

    /// Makes a choice on the result of a comparison into a branch that compares.
    fn fuse(&self, terminator: Terminator) -> Terminator {
        let (truth, if_true, if_false) = match terminator {
            Terminator::Branch {
                test: Test::Equal,
                operands: [truth, Operand::Integer(key @ 0..=1)],
                then,
                otherwise,
            } => {
                if key == 1 {
                    (truth, then, otherwise)
                } else {
                    (truth, otherwise, then)
                }
            }
            Terminator::Switch { scrutinee, ref cases, default: None } => match cases.as_slice() {
                &[(0, if_false), (1, if_true)] => (scrutinee, if_true, if_false),
                _ => return terminator,
            },
            _ => return terminator,
        };
        let Some((operation, operands)) = truth.value().and_then(|value| self.definitions[value].as_ref()) else {
            return terminator;
        };
        [Test::Equal, Test::Less].into_iter().find(|test| comparison(*test) == *operation).map_or(terminator, |test| {
            let operands = [self.resolve(operands[0]), self.resolve(operands[1])];
            Terminator::Branch { test, operands, then: if_true, otherwise: if_false }
        })
    }

    /// Where a choice would go with these operands, if that is known. It may have nowhere to go.
    fn decide(&self, choice: &Terminator, operands: &[Operand]) -> Option<Option<BlockId>> {
        match choice {
            Terminator::Branch { test, then, otherwise, .. } => {
                Some(Some(if self.holds(*test, operands[0], operands[1])? { *then } else { *otherwise }))
            }
            Terminator::Switch { cases, default, .. } => {
                let range = self.range(operands[0]);
                let first = cases.get(cases.partition_point(|case| case.0 < range.low));
                match first.filter(|case| range.contains(case.0)) {
                    Some(case) => range.single().map(|_| Some(case.1)),
                    None => Some(*default),
                }
            }
            Terminator::Match { cases, default, .. } => {
                let constructor = self.constructor(operands[0])?;
                Some(cases.iter().find(|case| case.0 == constructor).map(|case| case.1).or(*default))
            }
            _ => None,
        }
    }

    /// Notes when a jump leads to a choice that this path has already settled.
    fn look_ahead(&mut self, from: BlockId, join: BlockId, arguments: &[Operand]) {
        let block = &self.function.blocks[join];
        if self.predecessors.of(join).len() == 1 || self.predecessors.is_loop_header(join) || !is_worth_copying(block) {
            return;
        }
        let passed = |operand: &Operand| {
            let position = block.parameters.iter().position(|parameter| *operand == (*parameter).into());
            position.map_or_else(|| self.resolve(*operand), |position| arguments[position])
        };
        let operands: Operands = block.terminator.operands().iter().map(passed).collect();
        let comparing = |operand: &Operand| operand.value().is_some_and(|value| self.definitions[value].is_some());
        match self.decide(&block.terminator, &operands) {
            Some(Some(to)) => self.outcome.shortcuts.push(Shortcut { from, join, to: Some(to) }),
            // A copy of the choice can branch on the comparison itself.
            None if block.terminator.successors().len() == 2 && operands.iter().any(comparing) => {
                self.outcome.shortcuts.push(Shortcut { from, join, to: None });
            }
            _ => {}
        }
    }

    pub(super) fn holds(&self, test: Test, left: Operand, right: Operand) -> Option<bool> {
        let learnt = |test, operands| match self.available.get(&(comparison(test), operands)) {
            Some(Operand::Integer(truth)) => Some(truth != 0),
            _ => None,
        };
        let (one, other) = (self.range(left), self.range(right));
        let greater = || learnt(Test::Less, [right, left]) == Some(true);
        match test {
            _ if left == right => Some(test == Test::Equal),
            Test::Less if one.high < other.low => Some(true),
            Test::Less if one.low >= other.high || greater() => Some(false),
            Test::Less if one.low >= 0 && self.made_by(right, Primitive::IntAnd).is_some_and(|it| it.0 == left) => {
                Some(false)
            }
            Test::Less => learnt(test, [left, right]),
            Test::Equal
                if one.meet(other).is_none() || greater() || learnt(Test::Less, [left, right]) == Some(true) =>
            {
                Some(false)
            }
            Test::Equal if one.single().is_some() && one == other => Some(true),
            Test::Equal => learnt(test, [left, right]).or_else(|| learnt(test, [right, left])),
        }
    }

    pub(super) fn assume(&mut self, fact: Fact) {
        let (test, [left, right], truth) = match fact {
            Fact::Test(test, operands, truth) => (test, operands, truth),
            Fact::Constructor(scrutinee, constructor) => {
                return scrutinee.value().into_iter().for_each(|value| self.constructors.insert(value, constructor));
            }
        };
        self.available.insert((comparison(test), [left, right]), Operand::Integer(truth.into()));
        let (one, other) = (self.range(left), self.range(right));
        let excluding = |range: Range, point: Range| point.single().map_or(range, |number| range.without(number));
        let (for_left, for_right) = match (test, truth) {
            (Test::Equal, true) => (other, one),
            (Test::Equal, false) => (excluding(one, other), excluding(other, one)),
            (Test::Less, true) => (Range { high: other.high - 1, ..one }, Range { low: one.low + 1, ..other }),
            (Test::Less, false) => (Range { low: other.low, ..one }, Range { high: one.high, ..other }),
        };
        self.narrow(left, for_left);
        self.narrow(right, for_right);
    }
}
