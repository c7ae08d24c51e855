//! Each rule of the language, as twins, with a snapshot of each rejection.

use crate::support::{Project, repository};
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
    soundness: "09-soundness",
    programs: "10-programs",
    advice: "11-advice",
    lemmas: "12-lemmas",
    shorthand: "13-shorthand",
    bytes: "14-bytes",
}

#[test]
fn primitive_recursion_gets_its_principal_type() {
    let source = "fun taut Zero f = f | taut (Succ k) f = taut k (f true) andalso taut k (f false)
        fun apply Zero f x = f | apply (Succ k) f x = apply k (f x) x
        fun tuple Zero x = () | tuple (Succ k) x = (x, tuple k x)
        fun times Zero f x = x | times (Succ k) f x = f (times k f x)";
    let types = "fun taut : Nat [N] -> Iter [N] (fn 'x => Bool -> 'x) Bool -> Bool
fun apply : Nat [N] -> Iter [N] (fn 'x => 'a -> 'x) 'b -> 'a -> 'b
fun tuple : Nat [N] -> 'a -> Iter [N] (fn 'x => 'a * 'x) Unit
fun times : Nat [N] -> ('a -> 'a) -> 'a -> 'a
";
    assert_eq!(Project::with_main(source).lfml(&["types", "main.lfml"]).success(), types);
}
