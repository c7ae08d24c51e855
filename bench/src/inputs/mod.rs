//! Seeded inputs. Each generator takes a size, in bytes unless it says otherwise.

mod terms;

use std::io::{Result, Write};

use fastrand::Rng;

pub use terms::{huge_term, polymorphic_terms, small_terms};

pub type Generator = fn(usize, &mut Rng, &mut dyn Write) -> Result<()>;

/// What a checker prints for a [`nested_term`].
pub const NESTED_TERM_TYPE: &str = "(unit -> unit) -> unit\n";

/// One STLC term, in which arguments and bodies of functions nest so many levels deep.
pub fn nested_term(levels: usize, rng: &mut Rng, out: &mut dyn Write) -> Result<()> {
    const LEVELS: [(&str, &str); 2] = [("f (", ")"), ("(\\f:unit->unit. ", ") f")];
    let nest: Vec<_> = (0..levels).map(|_| &LEVELS[usize::from(rng.u8(..4) == 0)]).collect();
    out.write_all(b"\\f:unit->unit. ")?;
    nest.iter().try_for_each(|(open, _)| out.write_all(open.as_bytes()))?;
    out.write_all(b"f ()")?;
    nest.iter().rev().try_for_each(|(_, close)| out.write_all(close.as_bytes()))?;
    out.write_all(b";\n")
}

/// Sums and products of Church numerals in prefix notation, whose values add up to the size.
pub fn church_arithmetic(size: usize, rng: &mut Rng, out: &mut dyn Write) -> Result<()> {
    const ADD: &str = "LLLLAAdbAAcba";
    const MULTIPLY: &str = "LLLAcAba";
    fn expression(value: usize, rng: &mut Rng) -> String {
        if value <= 4 {
            return format!("LL{}a", "Ab".repeat(value));
        }
        let factor = rng.usize(2..=value.isqrt());
        let product = format!("AA{MULTIPLY}{}{}", expression(factor, rng), expression(value / factor, rng));
        match value % factor {
            0 => product,
            rest => format!("AA{ADD}{product}{}", expression(rest, rng)),
        }
    }
    let mut total = 0;
    while total < size {
        let value = rng.usize(100..20_000);
        writeln!(out, "{}", expression(value, rng))?;
        total += value;
    }
    Ok(())
}

/// Nested blocks of declarations and uses. A few names are common and most are rare.
pub fn scoped_names(size: usize, rng: &mut Rng, out: &mut dyn Write) -> Result<()> {
    const STEMS: [&str; 7] = ["x", "get", "node", "index", "buffer_", "make_table_", "currentScope"];
    let (mut text, mut depth) = (Vec::new(), 0);
    while text.len() < size {
        let bits = rng.u32(4..=20);
        let number = rng.usize(..1 << bits);
        let stem = STEMS[number % STEMS.len()];
        match rng.u8(..100) {
            0..3 if depth < 12 => {
                depth += 1;
                text.push(b'{');
            }
            3..7 if depth > 0 => {
                depth -= 1;
                text.push(b'}');
            }
            7..30 => write!(text, "+{stem}{number} ")?,
            _ => write!(text, "{stem}{number} ")?,
        }
    }
    out.write_all(&text)
}

/// So many boards of 12 to 18 rows, with a random first column for each row.
pub fn boards(count: usize, rng: &mut Rng, out: &mut dyn Write) -> Result<()> {
    for _ in 0..count {
        let rows = rng.u8(12..=18);
        writeln!(out, "{}", (0..rows).map(|_| char::from(b'a' + rng.u8(..rows))).collect::<String>())?;
    }
    Ok(())
}

/// The depth of a binary tree that has about so many nodes.
pub fn tree_depth(nodes: usize, _: &mut Rng, out: &mut dyn Write) -> Result<()> {
    write!(out, "{}", nodes.ilog2().max(4))
}

/// An LF/ML program of about so many lines, with indices and closures, in which `main` reaches every function.
pub fn program(lines: usize, rng: &mut Rng, out: &mut dyn Write) -> Result<()> {
    const PART: &str = include_str!("part.lfml.in");
    let parts = lines.div_ceil(PART.lines().count());
    writeln!(out, "fun step0 : Int -> Int\n  | step0 number = number\n")?;
    for part in 1..=parts {
        let text = PART.replace("$this", &part.to_string()).replace("$previous", &(part - 1).to_string());
        out.write_all(text.replace("$weight", &rng.u32(2..1000).to_string()).as_bytes())?;
    }
    writeln!(
        out,
        "fun main : Unit -> Unit\n  | main () = print (Int.toString (step{parts} (List.length (Sys.arguments ()))))"
    )
}
