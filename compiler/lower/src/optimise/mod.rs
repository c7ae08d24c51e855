//! The whole-program optimiser. Each pass simplifies the functions that it changes.

mod catch;
mod diverge;
mod flow;
mod inline;
mod prune;
mod select;
mod simplify;
mod sink;
mod slots;
mod specialise;
mod unbox;
mod unroll;

use crate::Pass;

const DIVERGE: (&str, Pass) = ("diverge", diverge::cut);
const SIMPLIFY: (&str, Pass) = ("simplify", simplify::everything);
const INLINE: (&str, Pass) = ("inline", inline::inline);
const ABSORB: (&str, Pass) = ("absorb", inline::absorb);
const SPECIALISE: (&str, Pass) = ("specialise", specialise::specialise);
const UNBOX: (&str, Pass) = ("unbox", unbox::unbox);
const PROPAGATE: (&str, Pass) = ("propagate", flow::propagate);
const SHRINK: (&str, Pass) = ("shrink", flow::shrink);
const GLOBALISE: (&str, Pass) = ("globalise", flow::globalise);
const PRUNE: (&str, Pass) = ("prune", prune::prune);
const CATCH: (&str, Pass) = ("catch", catch::catch);
const PEEL: (&str, Pass) = ("peel", inline::peel);
const UNROLL: (&str, Pass) = ("unroll", unroll::unroll);
const SELECT: (&str, Pass) = ("select", select::select);
const SINK: (&str, Pass) = ("sink", sink::sink);

#[rustfmt::skip]
pub const PASSES: &[(&str, Pass)] = &[
    // Make calls direct.
    DIVERGE, SIMPLIFY, INLINE, UNBOX, SPECIALISE,
    // Take out what is left of proofs, so that sizes are true when inlining looks again.
    PROPAGATE, SHRINK, UNBOX, PRUNE, DIVERGE, INLINE, SPECIALISE, ABSORB,
    // Settle representations.
    UNBOX, GLOBALISE, PROPAGATE, SHRINK, PRUNE, INLINE, ABSORB,
    // Trim the calls that are left.
    UNBOX, CATCH, PROPAGATE, PRUNE, UNROLL, PEEL, SELECT, SINK,
];
