//! The reference interpreter of LF/ML's core language.
