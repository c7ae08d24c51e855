//! Random small formulas, with proofs that are right or damaged. A truth table says which are satisfiable.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{binary, verdict};

type Clause = Vec<i64>;

const VARIABLES: i64 = 4;

fn random_clause(rng: &mut Rng, variables: i64, size: usize) -> Clause {
    (0..size).map(|_| rng.i64(1..=variables) * if rng.bool() { 1 } else { -1 }).collect()
}

fn is_satisfiable(formula: &[Clause]) -> bool {
    let is_true = |bits: i64, literal: &i64| (bits >> (literal.abs() - 1) & 1 == 1) == (*literal > 0);
    (0..1 << VARIABLES).any(|bits| formula.iter().all(|clause| clause.iter().any(|literal| is_true(bits, literal))))
}

fn words(numbers: &[i64]) -> String {
    numbers.iter().map(|number| format!("{number} ")).collect::<String>() + "0"
}

fn dimacs(formula: &[Clause]) -> String {
    let clauses: String = formula.iter().map(|clause| words(clause) + "\n").collect();
    format!("p cnf {VARIABLES} {}\n{clauses}", formula.len())
}

/// Writes the steps that it can justify.
struct Prover {
    clauses: BTreeMap<i64, Clause>,
    steps: Vec<(i64, Clause, Vec<i64>)>,
    rat_steps: usize,
}

impl Prover {
    /// Adds to the false literals and the hints, and tells whether that ends in a conflict.
    fn propagate(&self, falses: &mut Clause, hints: &mut Vec<i64>) -> bool {
        loop {
            let open =
                |clause: &Clause| -> Clause { clause.iter().copied().filter(|it| !falses.contains(it)).collect() };
            let is_useful =
                |open: &Clause| open.iter().all(|literal| *literal == open[0] && !falses.contains(&-literal));
            let mut opened = self.clauses.iter().map(|(name, clause)| (*name, open(clause)));
            let Some((name, open)) = opened.find(|(_, open)| is_useful(open)) else { return false };
            hints.push(name);
            let Some(unit) = open.first() else { return true };
            falses.push(-unit);
        }
    }

    fn justify(&self, clause: &Clause) -> Option<(Vec<i64>, bool)> {
        let (mut falses, mut hints) = (clause.clone(), Vec::new());
        if self.propagate(&mut falses, &mut hints) {
            return Some((hints, false));
        }
        let opposite = -*clause.first()?;
        for (name, candidate) in self.clauses.iter().filter(|(_, old)| old.contains(&opposite)) {
            let mut falses = falses.clone();
            let others = || candidate.iter().filter(|literal| **literal != opposite);
            falses.extend(others());
            hints.push(-name);
            (others().any(|literal| falses.contains(&-literal)) || self.propagate(&mut falses, &mut hints))
                .then_some(())?;
        }
        Some((hints, true))
    }

    fn add(&mut self, clause: Clause) -> bool {
        let Some((hints, is_rat)) = self.justify(&clause) else { return false };
        let name = self.clauses.keys().last().unwrap() + 1;
        self.rat_steps += usize::from(is_rat);
        self.steps.push((name, clause.clone(), hints));
        self.clauses.insert(name, clause);
        true
    }

    /// Splits on the variables in turn.
    fn derive(&mut self, clause: Clause) -> bool {
        let variable = clause.len() as i64 + 1;
        let branches = [variable, -variable].map(|literal| [&clause[..], &[literal]].concat());
        self.add(clause.clone())
            || variable <= VARIABLES && branches.into_iter().all(|branch| self.derive(branch)) && self.add(clause)
    }

    /// A proof of an unsatisfiable formula, after some random steps. For any other, the last step is made up.
    fn run(formula: &[Clause], rng: &mut Rng) -> Prover {
        let mut prover = Prover { clauses: (1..).zip(formula.to_vec()).collect(), steps: Vec::new(), rat_steps: 0 };
        for _ in 0..8 {
            let size = rng.usize(1..=6);
            prover.add(random_clause(rng, VARIABLES + 3, size));
        }
        if !prover.derive(Vec::new()) {
            let mut hints = Vec::new();
            prover.propagate(&mut Vec::new(), &mut hints);
            prover.steps.push((999, Vec::new(), hints));
        }
        prover
    }

    fn damage(&mut self, rng: &mut Rng) {
        let place = rng.usize(..self.steps.len());
        let (_, clause, hints) = &mut self.steps[place];
        let list = if rng.bool() { clause } else { hints };
        let at = rng.usize(..=list.len());
        match rng.u8(..4) {
            0 if at < list.len() => list[at] = -list[at],
            1 if at < list.len() => drop(list.remove(at)),
            2 => list.truncate(at),
            _ => list.insert(at, random_clause(rng, VARIABLES + 3, 1)[0]),
        }
    }

    fn verdict(&self, formula: &[Clause], rng: &mut Rng) -> (Result<(), String>, String) {
        let step = |(name, clause, hints): &(_, Clause, Vec<_>)| format!("{name} {} {}\n", words(clause), words(hints));
        let (formula, proof) = (dimacs(formula), self.steps.iter().map(step).collect::<String>());
        (if rng.bool() { verdict(&formula, &proof) } else { verdict(&formula, binary(&proof)) }, formula + &proof)
    }
}

#[test]
fn every_right_proof_is_accepted_and_no_satisfiable_formula() {
    let (mut refuted, mut rat_steps) = (0, 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let sizes: Vec<_> = (0..rng.usize(6..24)).map(|_| rng.usize(2..=4)).collect();
        let mut formula: Vec<_> = sizes.into_iter().map(|size| random_clause(rng, VARIABLES, size)).collect();
        let mut prover = Prover::run(&formula, rng);
        rat_steps += prover.rat_steps;
        let (outcome, files) = prover.verdict(&formula, rng);
        assert_eq!(outcome.is_ok(), !is_satisfiable(&formula), "seed {seed}: {outcome:?}\n{files}");
        refuted += usize::from(outcome.is_ok());

        // A proof of a slightly different formula is the most nearly right.
        while !is_satisfiable(&formula) {
            let place = rng.usize(..formula.len());
            formula[place] = random_clause(rng, VARIABLES, 3);
        }
        for _ in 0..4 {
            let (outcome, files) = prover.verdict(&formula, rng);
            assert!(outcome.is_err(), "seed {seed}:\n{files}");
            prover.damage(rng);
        }
    }
    assert!(refuted > 50 && rat_steps > 300, "{refuted} refuted, {rat_steps} RAT steps");
}
