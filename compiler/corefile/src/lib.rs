//! The text form of LF/ML's core language.
