//! The language server of LF/ML.
