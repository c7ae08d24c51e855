//! Erasure and optimisation of LF/ML programs.
