//! What the fuzz targets share.

use lfml_syntax::{Diagnostic, SourceFile, Sources};

/// Runs a parser on bytes, and demands that each of its messages point at text that is there.
pub fn parse_with<T>(bytes: &[u8], parse: impl FnOnce(&SourceFile, &mut Vec<Diagnostic>) -> T) {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let id = sources.add("input", bytes);
    parse(&sources[id], &mut diagnostics);
    for diagnostic in diagnostics {
        let primary = diagnostic.span.expect("a syntax error has a position");
        for span in diagnostic.secondary.iter().map(|label| label.span).chain([primary]) {
            assert!(sources[id].text.get(span.range()).is_some(), "{diagnostic:?} is not at a range of characters");
        }
    }
}
