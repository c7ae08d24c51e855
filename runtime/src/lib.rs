//! The runtime that compiled LF/ML programs link with.
