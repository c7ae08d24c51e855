//! Types and kinds: their elaboration, equations between them, and generalisation.

mod equations;
mod free;
mod generalize;
mod lf_text;
mod written;

pub use free::{Free, Signature, Unknown};
pub use generalize::{Quantifier, quantify};
