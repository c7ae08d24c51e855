//! The known routes to a false proof, most of them as twins in `tests/soundness`.

use crate::support::{Project, repository, run};
use crate::twins::check_twins;

fn twins(name: &str) {
    check_twins(&format!("tests/soundness/{name}.twins"));
}

#[test]
fn a_stuck_equation_is_not_impossible_and_a_variable_is_not_injective() {
    twins("stuck");
}

#[test]
fn a_cycle_or_a_clash_may_disappear_at_unit() {
    twins("unit");
}

#[test]
fn nothing_is_pruned_under_a_flexible_head() {
    twins("pruning");
}

#[test]
fn an_equation_waits_for_the_types_of_its_sides() {
    twins("dependent");
}

#[test]
fn constraints_and_witnesses_stay_in_their_branches() {
    twins("scope");
}

#[test]
fn no_proof_is_assumed_and_no_numeral_wraps() {
    twins("proofs");
}

#[test]
fn only_values_are_generalised_and_matches_are_exhaustive() {
    twins("values");
}

/// The messages are kept, to show that each twin is rejected for the reason that it is about.
#[test]
fn no_lemma_proves_an_empty_family() {
    let (messages, snapshots) = (check_twins("tests/soundness/lemmas.twins"), repository("tests/soundness"));
    insta::with_settings!({snapshot_path => snapshots, prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!("lemmas", messages);
    });
}

const EVEN: &str = "num : type. o : num. i : num -> num. even : num -> type. even_o : even o.";

#[test]
fn a_configuration_cannot_reopen_an_imported_family() {
    let project = |proof: &str| {
        let main = format!(
            "import \"even.elf\" as Spec\nimport \"more.cfg\" as More\nval proof : [Spec.even Spec.o] = [Spec.even_o]\n{proof}"
        );
        let project = Project::with_main(&main).file("even.elf", EVEN).file("axiom.elf", "cheat : even N.");
        project.file("more.cfg", "even.elf\naxiom.elf\n").lfml(&["check", "main.lfml"])
    };
    project("val own : [More.even (More.i More.o)] = [More.cheat]").success();
    project("val stolen : [Spec.even (Spec.i Spec.o)] = [More.cheat]").expect_error(1, "main.lfml:4:");
}

#[test]
fn a_second_file_cannot_add_to_a_family_or_hide_it() {
    let project = |main: &str| {
        let files = Project::with_main(&format!("import \"even.elf\"\n{main}")).file("even.elf", EVEN);
        files
            .file("axiom.elf", "cheat : even N.")
            .file("copy.elf", format!("{EVEN} cheat : even N."))
            .lfml(&["check", "main.lfml"])
    };
    project("val proof : [even o] = [even_o]").success();
    project("import \"axiom.elf\"").expect_error(1, "axiom.elf:1:");
    project("import \"copy.elf\"\nval proof : [even (i o)] = [cheat]").expect_error(1, "main.lfml:3:");
    project("lf { even : num -> type.  cheat : even N. }").expect_error(1, "main.lfml:2:");
}

/// The second argument is a pair only when the first is not zero, and reading it sooner would follow an integer.
#[test]
fn no_load_is_hoisted_above_the_match_that_justifies_it() {
    let program = r#"
        type Nested {N : nat} = Iter [N] (fn 'x => Int * 'x) Int
        fun total : Nat [N] * Nested [N] * Bool -> Int
          | total (Succ n, (x, rest), true) = x + total (n, rest, true)
          | total (Zero, x, true) = x
          | total (_, _, false) = 0
        fun repeat : Int * Nat [N] * Nested [N] -> Int
          | repeat (0, _, _) = 0
          | repeat (count, n, value) =
              (case (n, value) of (Succ _, (x, _)) => x | (Zero, x) => x end : Int) + repeat (count - 1, n, value)
        fun main () =
          let val seven = String.size (Int.toString (List.length (Sys.arguments ()))) + 6
          in print (Int.toString (total (Zero, seven, true) + total (Succ Zero, (1, seven), true)))
           ; print (" " ^ Int.toString (repeat (100, Zero, seven) + repeat (100, Succ Zero, (1, seven))))
          end"#;
    assert_eq!(run(program).success(), "15 800");
}
