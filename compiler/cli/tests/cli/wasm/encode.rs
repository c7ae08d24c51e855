//! Just enough of the binary format to write small modules.

pub const PREAMBLE: &[u8] = b"\0asm\x01\0\0\0";

pub fn leb(mut value: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

/// Pairs of hex digits. Spaces are ignored.
pub fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn sized(contents: &[u8]) -> Vec<u8> {
    [&leb(contents.len()), contents].concat()
}

pub fn section(id: u8, entries: &[Vec<u8>]) -> Vec<u8> {
    [vec![id], sized(&[leb(entries.len()), entries.concat()].concat())].concat()
}

pub fn module(sections: &[Vec<u8>]) -> Vec<u8> {
    [PREAMBLE, &sections.concat()].concat()
}

/// A module with a table, a memory, an immutable and a mutable i32 global, and a function of type [] → [] for each
/// piece of code, which is its locals and its body. Type 1 is [i32] → [i64 i32].
pub fn functions(codes: &[Vec<u8>]) -> Vec<u8> {
    module(&[
        section(1, &[hex("60 00 00"), hex("60 01 7f 02 7e 7f")]),
        section(3, &vec![vec![0]; codes.len()]),
        section(4, &[hex("70 00 01")]),
        section(5, &[hex("00 01")]),
        section(6, &[hex("7f 00 4100 0b"), hex("7f 01 4100 0b")]),
        section(10, &codes.iter().map(|code| sized(code)).collect::<Vec<_>>()),
    ])
}

/// One function without locals. Its first instruction is at offset 53, if the body is short.
pub fn body(instructions: &str) -> Vec<u8> {
    functions(&[hex(&format!("00 {instructions} 0b"))])
}
