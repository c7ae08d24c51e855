//! Small random changes to a module: to its bytes, which mostly tests a decoder, or to its instructions, which keeps
//! it well formed and so tests the typing rules.

use std::ops::Range;

use fastrand::Rng;
use wasmparser::{Operator, Parser, Payload};

use super::peer::FEATURES;

pub const PREAMBLE_BYTES: usize = 8;
const CODE_SECTION: u8 = 10;

/// Value types, heap types, the forms of defined types, the empty block type, and small numbers.
const TELLING_BYTES: &[u8] =
    b"\x7f\x7e\x7d\x7c\x7b\x78\x63\x64\x69\x6a\x6b\x6c\x6d\x6e\x6f\x70\x71\x73\x4f\x50\x40\x00\x01\x02\x03\x04\x05";

/// `unreachable`, `drop`, `select`, `ref.is_null`, `ref.as_non_null`, `any.convert_extern`, `return`, `br 0`, `br_if 0`,
/// `br_on_null 0`, `br_table 0 1`, `rethrow 0` and `i32.const 0`.
const POLYMORPHIC: [&[u8]; 13] = [
    b"\x00",
    b"\x1a",
    b"\x1b",
    b"\xd1",
    b"\xd4",
    b"\xfb\x1a",
    b"\x0f",
    b"\x0c\x00",
    b"\x0d\x00",
    b"\xd5\x00",
    b"\x0e\x01\x00\x01",
    b"\x09\x00",
    b"\x41\x00",
];

/// A module, with the places of its parts.
pub struct Original {
    bytes: Vec<u8>,
    /// With its id and size.
    code_section: Range<usize>,
    bodies: Vec<Body>,
}

struct Body {
    range: Range<usize>,
    /// Where each instruction starts, the last `end` included.
    starts: Vec<usize>,
    /// The instructions that neither open nor close a block.
    plain: Vec<Range<usize>>,
}

impl Original {
    pub fn new(bytes: Vec<u8>) -> wasmparser::Result<Original> {
        let (mut code_section, mut bodies, mut section_start) = (0..0, Vec::new(), PREAMBLE_BYTES);
        let mut parser = Parser::new(0);
        parser.set_features(FEATURES);
        for payload in parser.parse_all(&bytes) {
            let payload = payload?;
            if let Some((id, range)) = payload.as_section() {
                if id == CODE_SECTION {
                    code_section = section_start..range.end as usize;
                }
                section_start = range.end as usize;
            }
            if let Payload::CodeSectionEntry(body) = payload {
                bodies.push(Body::new(&body)?);
            }
        }
        Ok(Original { bytes, code_section, bodies })
    }

    /// A different module. Any new instruction may come from `donor`.
    pub fn mutant(&self, donor: &Original, rng: &mut Rng) -> Vec<u8> {
        loop {
            let whole_instructions = !self.bodies.is_empty() && rng.bool();
            let mutant = if whole_instructions { self.with_other_code(donor, rng) } else { self.with_other_bytes(rng) };
            if mutant != self.bytes {
                return mutant;
            }
        }
    }

    fn with_other_bytes(&self, rng: &mut Rng) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        let [at, other] = [(); 2].map(|()| rng.usize(PREAMBLE_BYTES..bytes.len()));
        match rng.usize(..20) {
            0 => bytes.truncate(at),
            1 => drop(bytes.remove(at)),
            2 => bytes.insert(at, rng.u8(..)),
            3 => drop(bytes.splice(at..=at, leb(u32::MAX as usize))),
            4..6 => bytes.swap(at, other),
            6..8 => bytes[at] = rng.u8(..),
            8..11 => bytes[at] ^= 1 << rng.u8(..8),
            11..14 => bytes[at] = bytes[at].wrapping_add(1),
            14..16 => bytes[at] = bytes[at].wrapping_sub(1),
            _ => bytes[at] = TELLING_BYTES[rng.usize(..TELLING_BYTES.len())],
        }
        bytes
    }

    /// Puts up to three instructions into one function, in the place of one or of none, and mends the sizes.
    fn with_other_code(&self, donor: &Original, rng: &mut Rng) -> Vec<u8> {
        let chosen = rng.usize(..self.bodies.len());
        let Body { range, starts, plain } = &self.bodies[chosen];
        let gap = starts[rng.usize(..starts.len())];
        let old = rng.choice(plain).filter(|_| rng.bool()).cloned().unwrap_or(gap..gap);
        let mut edited = self.bytes[range.start..old.start].to_vec();
        for _ in 0..rng.usize(..4) {
            let borrowed = if rng.bool() { self } else { donor }.some_instruction(rng).filter(|_| rng.bool());
            edited.extend(borrowed.unwrap_or(POLYMORPHIC[rng.usize(..POLYMORPHIC.len())]));
        }
        edited.extend(&self.bytes[old.end..range.end]);

        let mut code = leb(self.bodies.len());
        for (number, body) in self.bodies.iter().enumerate() {
            let body = if number == chosen { &edited } else { &self.bytes[body.range.clone()] };
            code.extend(leb(body.len()).iter().chain(body));
        }
        let (before, after) = (&self.bytes[..self.code_section.start], &self.bytes[self.code_section.end..]);
        [before, &[CODE_SECTION], &leb(code.len()), &code, after].concat()
    }

    fn some_instruction(&self, rng: &mut Rng) -> Option<&[u8]> {
        let body = rng.choice(&self.bodies)?;
        Some(&self.bytes[rng.choice(&body.plain)?.clone()])
    }
}

impl Body {
    fn new(body: &wasmparser::FunctionBody) -> wasmparser::Result<Body> {
        let (mut starts, mut plain) = (Vec::new(), Vec::new());
        let mut reader = body.get_operators_reader()?;
        while !reader.eof() {
            use Operator::{Block, Catch, CatchAll, Delegate, Else, End, If, Loop, Try, TryTable};
            let start = reader.original_position() as usize;
            starts.push(start);
            let operator = reader.read()?;
            let opens = matches!(operator, Block { .. } | Loop { .. } | If { .. } | Try { .. } | TryTable { .. });
            if !opens && !matches!(operator, Else | Catch { .. } | CatchAll | Delegate { .. } | End) {
                plain.push(start..reader.original_position() as usize);
            }
        }
        reader.finish()?;
        Ok(Body { range: body.range().start as usize..body.range().end as usize, starts, plain })
    }
}

fn leb(mut value: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}
