//! LF type reconstruction for LF/ML.
