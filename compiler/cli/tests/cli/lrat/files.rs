//! Formulas and proofs as people save them, and what is said of those that cannot be read.

use super::{FORMULA, PROOF, binary, verdict};

fn encodings(text: &str) -> [Vec<u8>; 6] {
    let marked = format!("\u{feff}{text}");
    [
        text.into(),
        text.replace('\n', "\r\n").into(),
        text.chars().map(|letter| letter as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
    ]
}

#[test]
fn every_encoding_is_read() {
    let long_comment = format!("c {}\n", "café ".repeat(30_000));
    for (formula, proof) in encodings(&format!("c café\n{FORMULA}")).iter().zip(encodings(&(long_comment + PROOF))) {
        assert_eq!(verdict(formula, proof), Ok(()));
    }
}

#[test]
fn comments_and_blanks_may_stand_anywhere_between_words() {
    for formula in [
        "c 0\n\n p\tcnf  2 c 9\n 4 c\n1 c 0\n2 0 -1 2 0\n\x0c1 -2 0 -1 -2 0 c no line break",
        "p cnf 2 4\n01 002 0\n-1 2 00\n1 -2 0\n-1 -2 0\n%\n0\n\n",
        "p cnf 2 4\r1 2 1 1 2 1 0\r-1 2 0\r1 -2 0\r-1 -2 -1 0",
    ] {
        assert_eq!(verdict(formula, PROOF), Ok(()), "{formula}");
    }
    assert_eq!(verdict(FORMULA, "c 6 0 0\n\n0 d 0\n 5  2\t0 c\n1 2 0 5 d 1 9 0 6 0 5 3 4 0"), Ok(()));
    assert_eq!(verdict(FORMULA, format!("c\n{PROOF}").replace('\n', "\r")), Ok(()));
}

#[test]
fn a_formula_that_is_not_dimacs_is_refused_at_its_place() {
    for (formula, reason) in [
        ("", "line 1, column 1: expected the header, `p cnf VARIABLES CLAUSES`"),
        ("c\n1 0\n", "line 2, column 1: expected the header, `p cnf VARIABLES CLAUSES`"),
        (
            "p cnf 1 1\rc\r0\r",
            "line 1, column 11: there are fewer clauses than the header says; \
             a carriage return without a line feed does not end this comment",
        ),
        ("p wcnf 1 1\n", "line 1, column 3: expected `cnf`, but found `w`"),
        ("p cnf -1 1\n", "line 1, column 7: expected the number of variables"),
        ("p cnf 1 2\n0\n", "line 3, column 1: there are fewer clauses than the header says"),
        ("p cnf 1 1\n0\nc\n 1 0\n", "line 4, column 2: this comes after the last clause, by the header's count of 1"),
        ("p cnf 1 2\n0\n1", "line 3, column 2: the last clause lacks its 0"),
        ("p cnf 1 1\n1 -2 0\n", "line 2, column 3: the header allows variables up to 1"),
        ("p cnf 2 1\n1-2 0\n", "line 2, column 2: expected a blank, but found `-`"),
        ("p cnf 2 1\n- 1 0\n", "line 2, column 2: expected a number, but found a space"),
        ("p cnf 2 1\n1 -0\n", "line 2, column 3: there is no literal -0"),
        ("p cnf 2 1\np cnf 2 1\n0\n", "line 2, column 1: this is a second header"),
        ("p cnf 1 1\n18446744073709551616 0\n", "line 2, column 19: a number has at most 18 digits"),
        (
            "p cnf 999999999999999999 999999999999999999\n",
            "line 2, column 1: there are fewer clauses than the header says",
        ),
    ] {
        assert_eq!(verdict(formula, PROOF), Err(reason.into()), "{formula}");
    }
    assert_eq!(verdict(b"\x1f\x8b\x08", PROOF), Err("the formula is compressed; unpack it into a pipe".into()));
}

#[test]
fn a_proof_that_cannot_be_read_is_refused_at_its_place() {
    for (proof, reason) in [
        (&b""[..], "line 1 of the proof: it ends without the empty clause"),
        (b"5 2 0 1 2 0\n6 0 5 3 4", "line 2 of the proof: it ends in the middle of a step"),
        (b"\n\n5 2 x", "line 3 of the proof: expected a number, but found `x`"),
        (b"5 2x", "line 1 of the proof: expected a blank, but found `x`"),
        (b"5 -0 0", "line 1 of the proof: there is no number -0"),
        (b"1000000000000000000 0 0", "line 1 of the proof: a number must be less than 10^18"),
        (b"a\x0a\x04\x00\x02\x04\x00b", "byte 7 of the proof: expected `a` or `d`, but found `b`"),
        (b"a\x0a\x84", "byte 3 of the proof: it ends in the middle of a step"),
        (b"a\x0a\x01\x00\x00", "step 5: there is no literal -0"),
        (b"a\x0b\x00\x00", "step -5: a step's number must be positive"),
        (b"a\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01", "byte 9 of the proof: a number must be less than 10^18"),
        (b"\xfd7zXZ", "the proof is compressed; unpack it into a pipe"),
    ] {
        assert_eq!(verdict(FORMULA, proof), Err(reason.into()), "{}", proof.escape_ascii());
    }
}

#[test]
fn every_prefix_of_a_binary_proof_is_refused() {
    let proof = binary("16384 2 0 1 2 0\n5 d 1 0\n268435456 0 16384 3 4 0");
    assert_eq!(verdict(FORMULA, &proof), Ok(()));
    for length in 0..proof.len() {
        assert!(verdict(FORMULA, &proof[..length]).is_err_and(|reason| reason.contains("it ends")), "{length}");
    }
}
