//! A proof in binary LRAT that is as long as one likes, and keeps a fixed number of clauses alive.

use std::io::{self, Write};

use fastrand::Rng;

/// The length of the chain that it refutes, in which clause `v + 1` says that variable `v` implies the next.
pub const LINKS: u64 = 100_000;

const LIVE_CLAUSES: u64 = 1_000_000;

/// Derives that a variable implies a later one, again and again, until it has written `bytes`.
pub fn write(bytes: u64, rng: &mut Rng, out: &mut dyn Write) -> io::Result<()> {
    let first = LINKS + 2;
    let (mut name, mut written, mut piece) = (first, 0, Vec::new());
    while written < bytes {
        let distance = rng.u64(1..40);
        let from = rng.u64(1..=LINKS - distance);
        addition(&mut piece, name, &[2 * from + 1, 2 * (from + distance)], from + 1..=from + distance);
        if name >= first + LIVE_CLAUSES {
            piece.push(b'd');
            [2 * (name - LIVE_CLAUSES), 0].into_iter().for_each(|number| leb128(&mut piece, number));
        }
        out.write_all(&piece)?;
        written += piece.len() as u64;
        name += 1;
        piece.clear();
    }
    addition(&mut piece, name, &[], 1..first);
    out.write_all(&piece)
}

fn addition(out: &mut Vec<u8>, name: u64, literals: &[u64], hints: impl Iterator<Item = u64>) {
    out.push(b'a');
    let clause = [2 * name].into_iter().chain(literals.iter().copied()).chain([0]);
    clause.chain(hints.map(|hint| 2 * hint)).chain([0]).for_each(|number| leb128(out, number));
}

fn leb128(out: &mut Vec<u8>, mut number: u64) {
    while number > 0x7f {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}
