//! The standard library of LF/ML, as source text.
