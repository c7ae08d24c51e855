//! Inputs that are deep, long or exponential when unfolded. Work is counted in nodes built, never in time.

use lfml_corefile::{read, write};
use lfml_kernel::term::nodes_built;

use crate::verify;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

/// The program of each size is accepted, and four times the size takes at most six times the work and the text.
#[track_caller]
fn assert_linear(size: usize, program: impl Fn(usize) -> String + Send) {
    // Dropping a deep expression recurses.
    let measure = move || {
        [size / 4, size].map(|size| {
            let before = nodes_built();
            let core = verify(&program(size)).unwrap_or_else(|error| panic!("{error:?}"));
            let (work, text) = (nodes_built() - before, write(&core.program, &[]));
            assert!(size > 1_000 || read(&text).is_ok());
            [work, text.len() as u64]
        })
    };
    let [small, large] = std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(1 << 30).spawn_scoped(scope, measure).unwrap().join().unwrap()
    });
    assert!(large[0] <= 6 * small[0] && large[1] <= 6 * small[1], "{small:?} and then {large:?}");
}

#[test]
fn a_term_nested_100_000_deep() {
    assert_linear(100_000, |depth| {
        let nested = format!("{}z{}", "(s ".repeat(depth), ")".repeat(depth));
        format!("constant p : nat -> type; constant a : p {depth}; constant b : p {nested} = a;")
    });
}

#[test]
fn binders_nested_deep() {
    assert_linear(20_000, |depth| {
        let nested = format!("{}x{}", "(lam ([y : tm] ".repeat(depth), "))".repeat(depth));
        format!("constant tm : type; constant lam : (tm -> tm) -> tm; constant c : tm -> tm = [x : tm] {nested};")
    });
}

#[test]
fn two_chains_of_definitions_that_double() {
    let chains = |count, ty: &str, first: &str, next: &dyn Fn(String) -> String, applied: &str| {
        let chain = |name: &str| {
            let link = |n| format!("constant {name}{n} : {ty} = {};\n", next(format!("{name}{}", n - 1)));
            format!("constant {name}0 : {ty} = {first};\n{}", lines(count, link))
        };
        format!(
            "constant tm : type; constant a : tm; constant f : tm -> tm -> tm; constant p : tm -> type; {} {}
            constant x : p (d{count} {applied}); constant y : p (e{count} {applied}) = x;",
            chain("d"),
            chain("e")
        )
    };
    assert_linear(400, |count| chains(count, "tm", "a", &|d| format!("f {d} {d}"), ""));
    assert_linear(400, |count| chains(count, "tm -> tm", "f a", &|d| format!("[x : tm] {d} ({d} x)"), "a"));
}

#[test]
fn nested_pairs_stay_shared() {
    assert_linear(400, |count| {
        let types = lines(count, |n| format!("share ${n} = <${}, ${0}>;", n - 1));
        let values = lines(count, |n| format!("let p%{n} : ${n} = tuple [${n}] (p%{}, p%{0});", n - 1));
        format!("share $0 = ?0; {types} let f%9999 : forall {{a : Type}} a => Int = generalize [?0 : Type] fn (%0 : ?0) {values}
            case [Int] (p%{count}) {{ | (_, _) => 0 }};")
    });
}

#[test]
fn chained_identities_stay_shared() {
    assert_linear(400, |count| {
        let types = lines(count, |n| format!("share ${n} = ${} => ${0};", n - 1));
        let uses = lines(count, |n| format!("(id%0 @[${}])", count - n));
        format!(
            "share $0 = Int; {types} let id%0 : forall {{a : Type}} a => a = generalize [?0 : Type] fn (%1 : ?0) %1;
            let x%2 : Int = id%0 @[${count}] {uses} (1);"
        )
    });
}

#[test]
fn a_long_chain_of_matches() {
    assert_linear(8_000, |count| {
        let step = |n| format!("case [Int] (%{}) {{ | Zero => 0 | Succ([?{n}], %{n}) =>\n", n - 1);
        format!(
            "let f%99999 : forall {{n : nat}} Nat n => Int = generalize [?0 : nat] fn (%0 : Nat ?0) {} 1 {};",
            lines(count, step),
            "}".repeat(count)
        )
    });
}

#[test]
fn a_diagonal_match_on_256_indexed_constructors() {
    assert_linear(256, |count| {
        let constructors = lines(count, |n| format!("C{n} : T {n};"));
        let arms = lines(count, |n| format!("| C{n}, C{n} => {n}\n"));
        format!("datatype T : nat -> Type {{ {constructors} }};
            let f%0 : forall {{m : nat}} forall {{n : nat}} T m => T n => Int = generalize [?0 : nat] generalize [?1 : nat]
            fn (%1 : T ?0) fn (%2 : T ?1) case [Int] (%1, %2) {{ {arms} | _, _ => 0 }};")
    });
}

#[test]
fn a_match_whose_decision_tree_is_exponential() {
    let row =
        |at: usize, pattern: &str| (0..60).map(|n| if n == at { pattern } else { "_" }).collect::<Vec<_>>().join(", ");
    let arms: String = (0..60).rev().map(|at| format!("| {} => 0\n", row(at, "true"))).collect();
    let program = |last: &str| format!("let x%0 : Int = case [Int] ({}) {{ {arms} {last} }};", ["true"; 60].join(", "));
    assert!(verify(&program(&format!("| {} => 0", row(0, "false")))).is_ok());
    assert!(verify(&program("")).unwrap_err().message.contains("not exhaustive"));
}

#[test]
fn a_long_chain_of_stuck_matches() {
    assert_linear(800, |count| {
        let step = |n| format!("case [Int] (%0) {{ | Refl([?{}], [?{}]) =>\n", 2 * n, 2 * n + 1);
        let (steps, ends) = (lines(count, step), "}".repeat(count));
        format!(
            "let f%1 : given {{f : nat -> nat}} Eq nat (f z) z => Int =
            fn [?0 : nat -> nat] fn (%0 : Eq nat (?0 z) z) {steps} 1 {ends};"
        )
    });
}
