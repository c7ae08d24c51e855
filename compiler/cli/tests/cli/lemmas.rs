//! What lemmas cost, and what other commands make of them. Their rules are in `tests/language` and `tests/soundness`.

use std::fs;

use crate::support::{Project, repository};

/// Each line that ends in `(* cites *)` only cites lemmas.
const COUNTER: &str = "
fun count : Nat [N] * Nat [T] * List Int -> Int
  | count (Zero, total, seen) = Nat.toInt total + List.length seen
  | count (Succ (left : Nat [K]), total, seen) =
      let val (_sum, more) = Nat.add (total, left)
          val _swapped = Plus.commute _sum (* cites *)
          val Refl = Plus.unique (_sum, Plus.commute _swapped) (* cites *)
          val (_, _) = Plus.associate (_sum, Plus.zero [_]) (* cites *)
          lemma _again : Unit -> Order.AtMost [K] [K] | _again () = Order.reflexive [K] (* cites *)
          fun shifted item =
            let val one = 1
                val _ = Plus.commute _sum (* cites *)
                val _ = _again () (* cites *)
            in item + one + Nat.toInt more end
      in count (left, more, List.map shifted (1 :: seen)) end

fun main () =
  let val (n : Nat [N]) = Nat.fromInt (10 + List.length (Sys.arguments ()))
      val _ = Times.commute (Times.one [N]) (* cites *)
  in print (Int.toString (count (n, 0, []))) end
";

#[test]
fn machine_code_is_the_same_with_and_without_the_calls_of_lemmas() {
    let without: Vec<&str> = COUNTER.lines().filter(|line| !line.ends_with("(* cites *)")).collect();
    for level in ["-O0", "-O1"] {
        let [with, without] = [COUNTER, &without.join("\n")].map(|source| {
            let project = Project::with_main(source);
            project.lfml(&["build", level, "--emit", "object", "main.lfml", "-o", "main.o"]).success();
            fs::read(project.path("main.o")).unwrap()
        });
        assert!(with.len() > 1_000 && with == without, "{level}");
    }
}

#[test]
fn the_types_of_lemmas_are_shown_as_they_are_written() {
    let lemmas =
        "lemma pair : {N : nat} [plus N N N] -> (lemma [nat] -> Unit) -> [nat] * Unit | pair [N] _ f = ([N], f [N])
        lemma swap : [plus M N K] -> [plus N M K] | swap sum = Plus.commute sum
        val some = Some (swap @{M = z} @{N = z} @{K = z})";
    let types = "lemma pair : {N : nat} [plus N N N] -> (lemma [nat] -> Unit) -> [nat] * Unit
lemma swap : [plus M N K] -> [plus N M K]
val some : Option (lemma [plus z z z] -> [plus z z z])
";
    let project = Project::with_main(lemmas);
    assert_eq!(project.lfml(&["types", "main.lfml"]).success(), types);
    let audit = project.lfml(&["audit", "main.lfml", "swap"]).success();
    assert!(
        audit.starts_with("swap : forall {M : nat}. forall {N : nat}. forall {K : nat}. lemma [plus M N K] -> "),
        "{audit}"
    );
}

#[test]
fn lemmas_survive_a_core_file() {
    let project = Project::with_main(COUNTER);
    project.lfml(&["build", "--emit", "core", "main.lfml", "-o", "main.core"]).success();
    assert!(project.read("main.core").starts_with("lfml core 2\n"));
    for mode in ["--interpret", "-O1"] {
        assert_eq!(project.lfml(&["run", mode, "main.core"]).success(), "55");
    }
}

#[test]
fn a_version_1_file_may_declare_the_names_that_came_later() {
    let core = fs::read_to_string(repository("tests/core/names_of_version_2.core")).unwrap();
    let specification = "times : type.\ntimes_z : times.\nlemma : times -> type.\ncite : lemma times_z.\n";
    let project = Project::new().file("old.core", &core).file("spec.elf", specification);
    project.lfml(&["verify", "old.core", "--spec", "spec.elf"]).success();
    let audit = project.lfml(&["audit", "old.core", "shape", "--spec", "spec.elf"]).success();
    assert!(audit.contains("times#2 (the specification's) is not times (built in)"), "{audit}");
    project.write("new.core", core.replace("core 1", "core 2"));
    project.lfml(&["verify", "new.core"]).expect_error(1, "times is declared twice");
}

#[test]
fn the_rules_of_the_stlc_example_are_safe() {
    let project = Project::copy_of("examples/stlc");
    let types = project.lfml(&["types", "safety.lfml"]).success();
    assert!(types.contains("lemma preservation : [of E T] * [step E E'] -> [of E' T]\n"), "{types}");
    assert!(types.contains("lemma progress : [of E T] -> [active E]\n"), "{types}");
    project.edit("safety.lfml", "(E X).", "X.");
    project.lfml(&["check", "safety.lfml"]).expect_error(1, "mismatch");
}
