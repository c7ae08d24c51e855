//! What came after version 2.0 without SIMD: a valid and an invalid use of each feature.

use super::encode::{body, functions, hex, leb, module, section};
use super::verdicts::Validator;

pub fn check(validator: &Validator) {
    vectors(validator);
    memories(validator);
    exceptions(validator);
    references(validator);
    defined_types(validator);
}

/// A module with these sections between its function and its code. The one function has the type 0.
fn with_function(types: &[&str], between: &[Vec<u8>], code: &str) -> Vec<u8> {
    let types: Vec<_> = types.iter().map(|written| hex(written)).collect();
    let code = [leb(hex(code).len()), hex(code)].concat();
    module(&[section(1, &types), section(3, &[vec![0]]), between.concat(), section(10, &[code])])
}

fn vectors(validator: &Validator) {
    validator.says(body("4100 fd11 fd1b03 1a"), "valid");
    validator.says(body("4100 fd11 fd1b04 1a"), "invalid: unknown lane 4");
    validator.says(body("00 fd8502 1a"), "valid");
    validator.says(body("4100 fd6e"), "invalid: type mismatch: expected v128, found i32");
    validator.says(body("fd9a01"), "malformed: illegal opcode 0xfd 154");
}

fn memories(validator: &Validator) {
    validator.says(body("4100 fe10 0200 1a fe0300"), "valid");
    validator.says(body("4100 fe10 0100 1a"), "invalid: an atomic access must have the natural alignment");
    validator.says(module(&[section(5, &[hex("02 01")])]), "invalid: a shared memory must have a maximum");

    let largest = "ffffffffffffffffff01";
    let both = [section(5, &[hex("00 01"), hex("04 01")])];
    let load = |address: &str, memory: &str| {
        with_function(&["600000"], &both, &format!("00 {address} 2840 {memory} {largest} 1a 0b"))
    };
    validator.says(load("4200", "01"), "valid");
    validator.says(load("4100", "01"), "invalid: type mismatch: expected i64, found i32");
    validator.says(load("4100", "00"), "invalid: the offset is out of range");
    let table = |limits: &str| module(&[section(4, &[hex(&format!("70 {limits}"))])]);
    validator.says(table(&format!("05 feffffffffffffffff01 {largest}")), "valid");
    validator.says(table(&format!("05 {largest} feffffffffffffffff01")), "invalid: the minimum size is greater");
    validator.says(table("04 ffffffffffffffffff02"), "malformed: integer too large");
    validator.says(table("00 8080808010"), "invalid: a table has fewer than 2^32 elements");
    validator.says(module(&[section(5, &[hex("04 80808080808040")])]), "valid");
    validator.says(module(&[section(5, &[hex("04 81808080808040")])]), "invalid: a memory has at most 281474976710656");
}

fn exceptions(validator: &Validator) {
    let tagged =
        |code: &str| with_function(&["600000", "60017f00"], &[section(13, &[hex("00 01")])], &format!("00 {code} 0b"));
    validator.says(tagged("0640 4100 0800 0700 1a 0900 19 0b 0640 1800"), "valid");
    validator.says(tagged("0640 0900 0b"), "invalid: label 0 of a rethrow is not that of a catch");
    validator.says(tagged("0640 19 0700 0b"), "malformed: misplaced catch");
    validator.says(tagged("027f 1f40 01 000000 0b 00 0b 1a"), "valid");
    validator.says(tagged("1f40 01 000000 0b"), "invalid: type mismatch: a catch clause and its label differ");
}

fn references(validator: &Validator) {
    let with_local = |code: &str| functions(&[hex(&format!("01 01 6470 {code} 0b"))]);
    validator.says(with_local("d070 d4 2100 0240 2000 1a 0b"), "valid");
    validator.says(with_local("0240 d070 d4 2100 0b 2000 1a"), "invalid: uninitialized local 0");
    validator.says(with_local("d070 2100"), "invalid: type mismatch: expected (ref func), found funcref");
    validator.says(body("00 d4 d1 1a 1200"), "valid");
    validator.says(body("00 d4 45"), "invalid: type mismatch: expected i32, found a reference");
    validator.says(body("4100 d001 1501"), "invalid: type mismatch: the results of a tail call");
    let second_global = |init: &str| module(&[section(6, &[hex("7f00 4101 0b"), hex(&format!("7f00 {init} 0b"))])]);
    validator.says(second_global("2300 4102 6a"), "valid");
    validator.says(second_global("2300 4102 6d"), "invalid: constant expression required");
    validator.says(second_global("2301"), "invalid: unknown global 1");
}

fn defined_types(validator: &Validator) {
    // The types 1 and 2 are one list type, written twice. The type 3 looks the same, but refers to the type 1.
    let lists = ["600000", "5f01 630100", "5f01 630200", "5f01 630100"];
    validator.says(with_function(&lists, &[], "00 026301 d002 0b 1a 0b"), "valid");
    validator
        .says(with_function(&lists, &[], "00 026301 d003 0b 1a 0b"), "invalid: type mismatch: expected (ref null 1)");

    let derived = |second: &str| module(&[section(1, &[hex("5000 5f01 6e00"), hex(second)])]);
    validator.says(derived("500100 5f02 6c00 7f01"), "valid");
    validator.says(derived("500100 5f01 7000"), "invalid: sub type 1 does not match its supertype");
    validator.says(derived("4e02 500102 5f00 500101 5f00"), "invalid: sub type 1 comes before its supertype");
    let chain = |depth: usize| {
        let later = (0..depth).map(|above| [hex("5001"), leb(above), hex("5f00")].concat());
        module(&[section(1, &[hex("5000 5f00")].into_iter().chain(later).collect::<Vec<_>>())])
    };
    validator.says(chain(63), "valid");
    validator.says(chain(64), "unsupported: exceeds the implementation limit of 63 supertypes");

    validator.says(with_function(&["600000", "5e 7800"], &[], "00 00 fb08 01 ffffffff0f 1a 0b"), "valid");
    validator
        .says(with_function(&["600000", "5e 7800"], &[], "00 00 fb0e 01 0b"), "invalid: array type 1 is immutable");
}
