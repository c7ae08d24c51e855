//! What the fuzz targets share.

use lfml_syntax::{Diagnostic, SourceFile, Sources};

pub fn parse_with<T>(bytes: &[u8], parse: impl FnOnce(&SourceFile, &mut Vec<Diagnostic>) -> T) {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let id = sources.add("input", bytes);
    parse(&sources[id], &mut diagnostics);
    assert_positioned(&diagnostics, &sources);
}

/// Demands that each message point at text that is there.
pub fn assert_positioned(diagnostics: &[Diagnostic], sources: &Sources) {
    for diagnostic in diagnostics {
        let primary = diagnostic.span.unwrap_or_else(|| panic!("{diagnostic:?} has no position"));
        for span in diagnostic.secondary.iter().map(|label| label.span).chain([primary]) {
            let text = sources[span.file].text.get(span.range());
            assert!(text.is_some(), "{diagnostic:?} is not at a range of characters");
        }
    }
}
