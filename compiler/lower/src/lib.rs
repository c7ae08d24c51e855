//! Erasure and optimisation of LF/ML programs.

pub mod ir;
