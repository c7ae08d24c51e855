//! Source text, lexers and parsers of LF/ML and Twelf.
