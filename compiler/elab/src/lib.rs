//! Elaboration of LF/ML into its core language.
