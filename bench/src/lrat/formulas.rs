//! Families of unsatisfiable formulas, in DIMACS.

use std::io::{self, Write};

use fastrand::Rng;

/// A variable's number, which is negative for its negation.
type Literal = i64;

#[derive(Default)]
pub struct Formula {
    variables: Literal,
    clauses: Vec<Vec<Literal>>,
}

impl Formula {
    /// Each of `holes + 1` pigeons is in a hole, and no two are in the same.
    pub fn pigeonhole(holes: usize) -> Formula {
        let mut formula = Formula::default();
        let pigeons: Vec<_> = (0..=holes).map(|_| formula.fresh_variables(holes)).collect();
        formula.clauses.clone_from(&pigeons);
        for (number, one) in pigeons.iter().enumerate() {
            for other in &pigeons[..number] {
                formula.clauses.extend(one.iter().zip(other).map(|(a, b)| vec![-a, -b]));
            }
        }
        formula
    }

    /// With 4.6 clauses a variable, well past the threshold of 4.27, it is almost never satisfiable.
    pub fn random_3_sat(variables: usize, rng: &mut Rng) -> Formula {
        let mut formula = Formula::default();
        let all = formula.fresh_variables(variables);
        for _ in 0..variables * 46 / 10 {
            let chosen = rng.choose_multiple(all.iter().copied(), 3);
            formula.clauses.push(chosen.into_iter().map(|one| if rng.bool() { one } else { -one }).collect());
        }
        formula
    }

    /// The low `bits` bits of `a * b` and of `b * a` differ.
    pub fn multiplier_miter(bits: usize) -> Formula {
        let mut formula = Formula::default();
        let (a, b) = (formula.fresh_variables(bits), formula.fresh_variables(bits));
        let (one, other) = (formula.product(&a, &b), formula.product(&b, &a));
        let differences = one.into_iter().zip(other).map(|(x, y)| formula.xor(x, y)).collect();
        formula.clauses.push(differences);
        formula
    }

    /// The first variable is true, each implies the next, and the last is false.
    pub fn chain(length: usize) -> Formula {
        let variables = length as Literal;
        let links = (1..variables).map(|variable| vec![-variable, variable + 1]);
        Formula { variables, clauses: [vec![1]].into_iter().chain(links).chain([vec![-variables]]).collect() }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", self.variables, self.clauses.len())?;
        for clause in &self.clauses {
            clause.iter().try_for_each(|literal| write!(out, "{literal} "))?;
            writeln!(out, "0")?;
        }
        Ok(())
    }

    fn fresh(&mut self) -> Literal {
        self.variables += 1;
        self.variables
    }

    fn fresh_variables(&mut self, count: usize) -> Vec<Literal> {
        (0..count).map(|_| self.fresh()).collect()
    }

    fn and(&mut self, a: Literal, b: Literal) -> Literal {
        let out = self.fresh();
        self.clauses.extend([vec![-out, a], vec![-out, b], vec![out, -a, -b]]);
        out
    }

    fn xor(&mut self, a: Literal, b: Literal) -> Literal {
        let out = self.fresh();
        self.clauses.extend([vec![-out, a, b], vec![-out, -a, -b], vec![out, -a, b], vec![out, a, -b]]);
        out
    }

    /// Shift and add, with the least significant bit first.
    fn product(&mut self, a: &[Literal], b: &[Literal]) -> Vec<Literal> {
        let mut sum: Vec<_> = a.iter().map(|&bit| self.and(bit, b[0])).collect();
        for (shift, &factor) in b.iter().enumerate().skip(1) {
            let mut carry = None;
            for (total, &bit) in sum[shift..].iter_mut().zip(a) {
                let term = self.and(bit, factor);
                let (half, mut both) = (self.xor(*total, term), self.and(*total, term));
                *total = half;
                if let Some(carry) = carry {
                    *total = self.xor(half, carry);
                    let passed = self.and(half, carry);
                    both = -self.and(-both, -passed);
                }
                carry = Some(both);
            }
        }
        sum
    }
}
