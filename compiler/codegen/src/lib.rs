//! Native code generation and linking for LF/ML.
