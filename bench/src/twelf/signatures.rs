//! Generated Twelf signatures, each of a shape that a careless reconstruction takes too long on.

use std::io::{Result, Write};

use fastrand::Rng;

pub struct Shape {
    pub name: &'static str,
    pub title: &'static str,
    pub size: usize,
    pub write: fn(&mut Rng, usize, &mut dyn Write) -> Result<()>,
}

pub const ALL: [Shape; 4] = [
    Shape { name: "metatheory", title: "Lines of metatheory", size: 610_000, write: metatheory },
    Shape { name: "derivation", title: "Depth of a derivation", size: 100_000, write: derivation },
    Shape { name: "binders", title: "Depth of binders", size: 100_000, write: binders },
    Shape { name: "definitions", title: "Definitions that each double the last", size: 100_000, write: definitions },
];

/// A typed lambda calculus with evaluation. `@` stands for the number of the language.
const LANGUAGE: &str = "\
tp@ : type.
exp@ : type.
base@ : tp@.
of@ : exp@ -> tp@ -> type.
step@ : exp@ -> exp@ -> type.
preserves@ : of@ E T -> step@ E E' -> of@ E' T -> type.
";

/// A function space of a language, with its rules and its cases of type preservation. `#` stands for its number.
const FEATURE: &str = "\
arrow# : tp@ -> tp@ -> tp@.
lam# : tp@ -> (exp@ -> exp@) -> exp@.
app# : exp@ -> exp@ -> exp@.
of/lam# : of@ (lam# A E) (arrow# A B)
   <- ({x} of@ x A -> of@ (E x) B).
of/app# : of@ (app# F X) B
   <- of@ F (arrow# A B)
   <- of@ X A.
step/app# : step@ (app# F X) (app# F' X)
   <- step@ F F'.
step/lam# : step@ (lam# A E) (lam# A E')
   <- ({x} step@ (E x) (E' x)).
step/beta# : step@ (app# (lam# A E) X) (E X).
- : preserves@ (of/app# DX DF) (step/app# S) (of/app# DX DF')
   <- preserves@ DF S DF'.
- : preserves@ (of/lam# D) (step/lam# S) (of/lam# D')
   <- ({x} {d : of@ x A} preserves@ (D x d) (S x) (D' x d)).
- : preserves@ (of/app# DX (of/lam# ([x] [d] D x d))) step/beta# (D _ DX).
twice# : of@ (lam# _ [f] lam# base@ [x] app# f (app# f x)) _
   = of/lam# [f] [df] of/lam# [x] [dx] of/app# (of/app# dx df) df.
";

/// Features are added to a random one of the languages so far, so early constants stay in use.
pub fn metatheory(rng: &mut Rng, lines: usize, out: &mut dyn Write) -> Result<()> {
    let mut languages = 0;
    for feature in 0..lines.div_ceil(FEATURE.lines().count()) {
        if feature % 50 == 0 {
            out.write_all(LANGUAGE.replace('@', &languages.to_string()).as_bytes())?;
            languages += 1;
        }
        let language = rng.usize(..languages).to_string();
        out.write_all(FEATURE.replace('@', &language).replace('#', &feature.to_string()).as_bytes())?;
    }
    Ok(())
}

const NUMBERS: &str = "\
nat : type.  z : nat.  s : nat -> nat.  pair : nat -> nat -> nat.  fun : (nat -> nat) -> nat.
eq : nat -> nat -> type.  refl : eq N N.
plus : nat -> nat -> nat -> type.  plus/z : plus z N N.  plus/s : plus M N K -> plus (s M) N (s K).
";

/// Written out, the implicit arguments would take quadratic space.
fn derivation(_: &mut Rng, depth: usize, out: &mut dyn Write) -> Result<()> {
    let nested =
        |function: &str, base: &str| format!("{}{base}{}", format!("{function} (").repeat(depth), ")".repeat(depth));
    writeln!(out, "{NUMBERS}sum : plus ({}) N _ = {}.", nested("s", "z"), nested("plus/s", "plus/z"))
}

fn binders(_: &mut Rng, depth: usize, out: &mut dyn Write) -> Result<()> {
    write!(out, "{NUMBERS}deep : eq Y (")?;
    (0..depth).try_for_each(|binder| write!(out, "fun [x{binder}] "))?;
    writeln!(out, "pair x0 Y).")
}

/// Two chains that are equal, which only unfolding both of them shows.
fn definitions(_: &mut Rng, count: usize, out: &mut dyn Write) -> Result<()> {
    let last = count / 2;
    out.write_all(NUMBERS.as_bytes())?;
    for chain in ["d", "e"] {
        writeln!(out, "{chain}0 = [x] s x.")?;
        for link in 0..last {
            writeln!(out, "{chain}{} = [x] pair ({chain}{link} x) ({chain}{link} x).", link + 1)?;
        }
    }
    writeln!(out, "same : eq (d{last} X) (e{last} _) = refl.")
}
