//! Each rule of the language, as twins, with a snapshot of each rejection.

use crate::support::repository;
use crate::twins::check_twins;

fn check_section(name: &str) {
    let messages = check_twins(&format!("tests/language/{name}.twins"));
    let snapshots = repository("tests/language");
    insta::with_settings!({snapshot_path => snapshots, prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, messages);
    });
}

macro_rules! sections {
    ($($test:ident: $file:literal,)*) => {
        $(#[test]
        fn $test() {
            check_section($file);
        })*
    };
}

sections! {
    files: "01-files",
    lf: "02-lf",
    types: "03-types",
    declarations: "04-declarations",
    expressions: "05-expressions",
    matching: "06-matching",
    kept: "07-kept",
    inference: "08-inference",
}
