use std::sync::LazyLock;

use super::{Checker, breaking};

const FOLDER: &str = "examples/system-f";

static SYSTEM_F: LazyLock<Checker> = LazyLock::new(|| Checker::build(FOLDER));

#[test]
fn checks_its_sample() {
    let expected = [
        "forall a. a -> a",
        "forall a. a -> a",
        "(forall a. a -> a) -> forall a. a -> a",
        "forall a. forall b. a -> b -> a",
        "(forall a. (a -> a) -> a -> a) -> forall a. (a -> a) -> a -> a",
        "unit",
    ];
    assert_eq!(SYSTEM_F.call(&["sample.sysf"]).success().lines().collect::<Vec<_>>(), expected);
}

#[test]
fn substitutes_and_shifts_under_binders() {
    SYSTEM_F.answers(&[
        (r"/\a. \x:a. /\a. \y:a. x", "forall a. a -> forall b. b -> a"),
        (r"/\a. \x:forall b. b -> a. /\c. x [c -> a]", "forall a. (forall b. b -> a) -> forall b. (b -> a) -> a"),
        (r"/\t. (/\a. /\b. \x:a. \y:t. y) [forall c. c -> t]", "forall a. forall b. (forall c. c -> a) -> a -> a"),
        (r"(\f:forall a. a -> a. f [unit] ()) (/\b. \x:b. x)", "unit"),
        (r"/\x. \x:x. x", "forall a. a -> a"),
        (&(r"/\t. ".repeat(27) + r"\x:t. ()"), &(binders(26) + "forall a1. a1 -> unit")),
        ("() [unit]", "ill-typed"),
        (r"(/\a. \x:a. x) ()", "ill-typed"),
        (r"/\a. \f:a -> a. /\a. \x:a. f x", "ill-typed"),
        (r"(\f:forall a. forall b. a -> b -> a. ()) (/\a. /\b. \x:a. \y:b. y)", "ill-typed"),
    ]);
}

fn binders(count: usize) -> String {
    ('a'..).take(count).map(|name| format!("forall {name}. ")).collect()
}

#[test]
fn points_at_what_it_cannot_read() {
    SYSTEM_F.refuses(&[
        (r"\x:a. x;", "1:4: error: unbound type variable `a`"),
        (r"/\a. a;", "1:6: error: unbound name `a`"),
        (r"/\unit. ();", "1:3: error: `unit` cannot be a type variable"),
        (r"/\a ();", "1:5: error: expected `.`, found `(`"),
        ("() [unit;", "1:9: error: expected `]`, found `;`"),
        ("() [];", "1:5: error: expected a type, found `]`"),
        (r"() /\a. ();", "1:4: error: a function needs parentheses to be an argument"),
    ]);
}

#[test]
fn behaves_as_a_command() {
    SYSTEM_F.behaves_as_a_command();
}

#[test]
fn substitutes_under_a_million_binders() {
    let term = format!(
        r"(\y:{}unit -> unit. ()) ((/\a. {}\x:a. x) [unit]);",
        "forall b. ".repeat(1_000_000),
        r"/\b. ".repeat(1_000_000)
    );
    assert_eq!(SYSTEM_F.read(term).success(), "unit\n");
}

#[test]
fn must_compare_the_type_of_an_argument() {
    breaking(FOLDER, "main.lfml", "val Refl = sameType (domain, actual)", "");
    breaking(FOLDER, "main.lfml", "val Refl = sameType (range, otherRange)", "");
}

#[test]
fn must_return_the_right_type() {
    breaking(FOLDER, "main.lfml", "instantiate (body, argument)", "All body");
}

#[test]
fn must_give_premises_in_their_order() {
    breaking(FOLDER, "main.lfml", "(Function d g h) (Argument d g h)", "(Argument d g h) (Function d g h)");
}

#[test]
fn must_not_capture_a_variable() {
    breaking(FOLDER, "substitution.lfml", "= substitute (Shift passed, argument)", "= argument");
    breaking(FOLDER, "substitution.lfml", "TypeVar (weaken (passed, index))", "TypeVar (weaken (passed, There index))");
    breaking(FOLDER, "main.lfml", "lookup (outer, index, Skip passed)", "lookup (outer, index, passed)");
}
