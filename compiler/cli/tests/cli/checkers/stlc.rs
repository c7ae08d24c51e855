use std::sync::LazyLock;

use super::{Checker, breaking};

const FOLDER: &str = "examples/stlc";

static STLC: LazyLock<Checker> = LazyLock::new(|| Checker::build(FOLDER));

#[test]
fn checks_its_sample() {
    let expected = "unit\nunit -> unit\nunit\n(unit -> unit) -> unit -> unit\n\
        (unit -> unit) -> ((unit -> unit) -> unit) -> unit -> unit\nunit -> (unit -> unit) -> unit -> unit\n";
    assert_eq!(STLC.call(&["sample.stlc"]).success(), expected);
}

#[test]
fn gives_each_term_its_type() {
    STLC.answers(&[
        ("((( )))", "unit"),
        (r"\f:((unit)->(unit->unit)).f()()", "(unit -> unit -> unit) -> unit"),
        (r"\f:(unit->unit)->unit. f (\x:unit. x)", "((unit -> unit) -> unit) -> unit"),
        ("\\ x # a\n : # b\n unit # c\n . x # d\n", "unit -> unit"),
        (r"\unit:unit. \0_'Z:unit->unit. 0_'Z unit", "unit -> (unit -> unit) -> unit"),
        ("() ()", "ill-typed"),
        (r"\x:unit. x x", "ill-typed"),
        (r"(\f:unit->unit. f) ()", "ill-typed"),
        (r"(\f:unit->unit. f) (\f:unit->unit. ())", "ill-typed"),
    ]);
}

#[test]
fn tells_similar_names_apart() {
    for length in 0..20 {
        let tail = "x".repeat(length);
        for (outer, inner) in [(format!("a{tail}"), format!("b{tail}")), (format!("x{tail}"), format!("xx{tail}"))] {
            let binders = format!(r"\{outer}:unit. \{inner}:unit->unit. ");
            STLC.answers(&[(&format!("{binders}{inner} {outer}"), "unit -> (unit -> unit) -> unit")]);
        }
    }
}

#[test]
fn points_at_what_it_cannot_read() {
    STLC.refuses(&[
        ("()", "1:3: error: expected `;`, found the end of the input"),
        (";", "1:1: error: expected a term, found `;`"),
        ("(();", "1:4: error: expected `)`, found `;`"),
        (r"\:unit. ();", "1:2: error: expected a name, found `:`"),
        (r"\x. x;", "1:3: error: expected `:`, found `.`"),
        (r"\x:unit -> . x;", "1:12: error: expected a type, found `.`"),
        (r"\x:unit - unit. x;", "1:9: error: expected `.`, found `-`"),
        (r"\x:units. x;", "1:4: error: unknown type `units`"),
        (r"\f:unit. f \x:unit. x;", "1:12: error: a function needs parentheses to be an argument"),
        ("();\n(\\x:unit. x) x;", "2:14: error: unbound name `x`"),
        ("λx:unit. x;", "1:1: error: expected a term, found `λ`"),
        ("();\0();", "1:4: error: expected a term, found byte 0x0"),
    ]);
}

#[test]
fn behaves_as_a_command() {
    STLC.behaves_as_a_command();
}

#[test]
fn takes_deep_nesting_of_every_kind() {
    let nest = |open: &str, inner: &str, close: &str, depth| open.repeat(depth) + inner + &close.repeat(depth);
    let domains = nest("(", "unit", " -> unit)", 1_000_000);
    let cases = [
        (format!(r"\f:unit->unit. {}", nest("f(", "()", ")", 10_000_000)), "(unit -> unit) -> unit".to_owned()),
        (format!(r"\y:unit. {}", nest(r"\x:unit.", "y", "", 1_000_000)), "unit -> ".repeat(1_000_001) + "unit"),
        (format!(r"(\f:{domains}->unit. f) (\x:{domains}. ())"), format!("{domains} -> unit")),
    ];
    for (term, ty) in cases {
        assert!(STLC.read(term + ";").success() == ty + "\n");
    }
}

#[test]
fn must_compare_the_type_of_an_argument() {
    breaking(FOLDER, "main.lfml", "([A], [Argument])", "([_], [Argument])");
}

#[test]
fn must_return_the_right_type() {
    breaking(FOLDER, "main.lfml", "=> ([B], ", "=> ([A], ");
    breaking(FOLDER, "main.lfml", "in ([arrow A B], ", "in ([arrow B A], ");
}

#[test]
fn must_give_premises_in_their_order() {
    breaking(FOLDER, "main.lfml", "(Function g h) (Argument g h)", "(Argument g h) (Function g h)");
}
