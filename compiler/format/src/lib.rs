//! The source formatter of LF/ML.
