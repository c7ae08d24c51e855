//! Tests of the parsers, through their public entry points.

mod errors;
mod robustness;
mod shapes;

use lfml_syntax::{Diagnostic, Sources, lf, ml};

fn module(text: &str) -> (ml::Module, Vec<Diagnostic>, Sources) {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let id = sources.add("test.lfml", text.as_bytes());
    (lfml_syntax::parse_module(&sources[id], &mut diagnostics), diagnostics, sources)
}

fn signature(text: &str) -> (Vec<lf::Declaration>, Vec<Diagnostic>, Sources) {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let id = sources.add("test.elf", text.as_bytes());
    (lfml_syntax::parse_signature(&sources[id], &mut diagnostics), diagnostics, sources)
}
