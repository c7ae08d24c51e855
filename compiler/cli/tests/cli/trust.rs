//! `lfml verify`, `lfml audit`, core files as programs, and the primitives that return evidence.

use std::fs;

use fastrand::Rng;

use crate::support::{LFML, Project, execute, repository, run};

const SPEC: &str = "num : type. o : num. i : num -> num.
even : num -> type.
even_o : even o.
even_ii : even N -> even (i (i N)).
two : num = i (i o).
unrelated : type.
";

const CHECKER: &str = r#"import "spec.elf"
lf { helper : num -> type.  help : even N -> helper N. }
datatype Num : [num] -> Type = | O : Num [o] | I : Num [N] -> Num [i N]
type Verdict {N : num} = Option [even N]
fun check : Num [N] -> Verdict [N]
  | check O = Some [even_o]
  | check (I O) = None
  | check (I (I n)) = let val Some [D] = check n else None in Some [even_ii D] end
fun double : Nat [N] -> Int
  | double n = let val ([_], [_], sum) = Nat.add (n, n) in Nat.toInt sum end
fun main () = print (case check (I (I O)) of Some [_] => "even\n" | None => "odd\n" end)
"#;

/// A project whose `main.core` was built against `spec`, and whose `mine.elf` is the true specification.
fn built_against(spec: &str) -> Project {
    let project = Project::with_main(CHECKER).file("spec.elf", spec).file("mine.elf", SPEC);
    project.lfml(&["build", "main.lfml", "--emit", "core", "-o", "main.core"]).success();
    project
}

const VERIFY: [&str; 4] = ["verify", "main.core", "--spec", "mine.elf"];

#[test]
fn a_core_file_is_verified_and_run_without_its_source() {
    let project = built_against(SPEC);
    fs::remove_file(project.path("spec.elf")).unwrap();
    insta::assert_snapshot!(project.lfml(&VERIFY).success(), @"
    main.core: well typed
    it has the 8 constants of mine.elf, and adds none to their families
    it also declares these families of its own: helper
    main does not reach these exports: double
    input, output and exit that its exports can reach: write
    input, output and exit that its top-level values can reach as it starts: none
    this confirms types alone, and nothing about what a function or main does
    ");
    assert_eq!(project.lfml(&["run", "main.core"]).success(), "even\n");
    assert_eq!(project.lfml(&["build", "main.core", "--emit", "core"]).success(), project.read("main.core"));
}

#[test]
fn a_polymorphic_main_runs_from_its_core() {
    let project = Project::with_main("fun main () = Sys.exit 3");
    project.lfml(&["build", "main.lfml", "--emit", "core", "-o", "main.core"]).success();
    project.lfml(&["run", "main.core"]).expect_status(3);
}

#[test]
fn another_specification_is_refused() {
    let cases = [
        (format!("{SPEC} cheat : even (i o)."), "cheat is not in the specification, and adds to its family even"),
        (format!("{SPEC} odd = [n] even (i n). cheat : odd o."), "adds to its family even"),
        (format!("{SPEC} {SPEC}"), "hides the specification's constant"),
        (SPEC.replace("even_o : even o", "even_o : even N"), "even_o has another type"),
        (SPEC.replace("= i (i o)", "= o"), "two has another definition"),
        (SPEC.replace(" = i (i o)", ""), "two is assumed"),
        (SPEC.replace("unrelated : type.", "unrelated : type = num."), "unrelated has a definition"),
        (SPEC.replace("unrelated : type.", ""), "does not have the specification's constant unrelated"),
    ];
    for (spec, message) in cases {
        let project = built_against(&spec);
        project.lfml(&VERIFY[..2]).success();
        project.lfml(&VERIFY).expect_error(1, message);
    }
}

#[test]
fn an_axiom_that_is_edited_into_the_core_is_refused() {
    let project = built_against(SPEC);
    project.edit(
        "main.core",
        "constant unrelated : type;",
        "constant unrelated : type; constant p : Unit * even (i o);",
    );
    project.lfml(&VERIFY).expect_error(1, "adds to its family even");
    project.edit("main.core", "constant p :", "close; constant p :");
    project.lfml(&VERIFY[..2]).expect_error(1, "closed family even");
}

#[test]
fn what_cannot_be_verified_is_named() {
    let project = built_against(SPEC).file("empty.elf", "");
    project.lfml(&["verify", "main.lfml"]).expect_error(1, "not a core file");
    project.lfml(&["verify", "absent.core"]).expect_error(2, "cannot read absent.core");
    project.lfml(&["verify", "main.core", "--spec", "absent.elf"]).expect_error(2, "absent.elf");
    project.lfml(&["verify", "main.core", "--spec", "empty.elf"]).expect_error(2, "specifies nothing");
    project.lfml(&["audit", "main.core", "chek"]).expect_error(2, "it exports check, double, main");
}

#[test]
fn an_audit_shows_the_promise_and_what_it_rests_on() {
    let project = built_against(SPEC);
    let report = project.lfml(&["audit", "main.lfml", "check"]).success();
    assert_eq!(project.lfml(&["audit", "main.core", "check"]).success(), report);
    insta::assert_snapshot!(report, @"
    check : forall {N : num}. Num [N] -> Option [even N]

    Datatypes that this type depends on:
      % built in
      datatype Option : Type -> Type =
        | None : forall 'a. Option 'a
        | Some : forall 'a. 'a -> Option 'a
      % the program's; --spec tells which are a specification's
      datatype Num : [num] -> Type =
        | O : Num [o]
        | I : forall {N : num}. Num [N] -> Num [i N]

    LF constants that this type depends on:
      % the program's; --spec tells which are a specification's
      num : type.
      o : num.
      i : num -> num.
      even : num -> type.
      even_o : even o.
      even_ii : {N : num} even N -> even (i (i N)).

    Trusted primitives with indexed types that it can reach: none

    Input, output and exit, which no type shows:
      it can reach: none
      main can reach: write
      top-level values can reach: none

    main reaches this value. No type says that main calls it, or heeds its answer.
    ");
    let report = project.lfml(&["audit", "main.core", "double"]).success();
    assert!(report.contains("natAdd :") && report.contains("natToInt :") && !report.contains("natEqual"), "{report}");
}

#[test]
fn the_shipped_checkers_verify_against_their_specifications() {
    for (example, spec) in [("stlc", "stlc.elf"), ("wasm", "spec.lfml")] {
        let project = Project::copy_of(&format!("examples/{example}"));
        project.lfml(&["build", "main.lfml", "--emit", "core", "-o", "main.core"]).success();
        project.lfml(&["verify", "main.core", "--spec", spec]).success();
    }
}

/// The file is never regenerated: it stands for the files that users have kept.
#[test]
fn a_version_1_file_still_verifies_and_runs() {
    let file = repository("compiler/corefile/tests/version-1.core");
    let output = Project::new().lfml(&["run", file.to_str().unwrap()]).success();
    assert_eq!(output, "a\n(unit -> unit)\n((unit -> unit) -> (unit -> unit))\nill-typed\nill-typed\n");
}

#[test]
fn a_mutant_of_valid_core_is_rejected_at_a_position_or_runs() {
    let text = fs::read_to_string(repository("compiler/corefile/tests/version-1.core")).unwrap();
    let words: Vec<_> = text.split_inclusive(|letter: char| !letter.is_alphanumeric()).collect();
    let (project, mut random, mut ran) = (Project::new(), Rng::with_seed(5), 0);
    for _ in 0..400 {
        let (mut mutant, at) = (words.clone(), random.usize(3..words.len()));
        let shape = |word: &str| {
            (word.starts_with(char::is_numeric), word.starts_with(char::is_uppercase), word.chars().last())
        };
        let near = &words[at.saturating_sub(200)..words.len().min(at + 200)];
        let others: Vec<_> =
            near.iter().filter(|word| shape(word) == shape(words[at]) && **word != words[at]).collect();
        let Some(other) = random.choice(others) else { continue };
        mutant[at] = other;
        project.write("mutant.core", mutant.concat());
        let verdict = project.lfml(&["verify", "mutant.core"]);
        if verdict.status != 0 {
            verdict.expect_error(1, "mutant.core:");
        } else if ran < 12 {
            ran += 1;
            // A mutant may loop, lose its `main`, or raise an exception.
            let output = execute(project.command("timeout").args(["5", LFML, "run", "--validate", "mutant.core"]), "");
            assert!(matches!(output.status, 0 | 1 | 70 | 124), "{} for {}: {output}", other, words[at]);
        }
    }
    assert!(ran >= 5, "only {ran} mutants were well typed");
}

#[test]
fn each_primitive_with_an_indexed_type_agrees_with_its_definition() {
    let program = r#"
        fun toInt : Nat [N] -> Int
          | toInt Zero = 0
          | toInt (Succ n) = 1 + toInt n
        fun fromInt : Int -> {N : nat} * Nat [N]
          | fromInt 0 = ([_], Zero)
          | fromInt k = let val ([_], n) = fromInt (k - 1) in ([_], Succ n) end
        fun equal : Nat [M] * Nat [N] -> Option (Eq [M] [N])
          | equal (Zero, Zero) = Some Refl
          | equal (Succ m, Succ n) = let val Some Refl = equal (m, n) else None in Some Refl end
          | equal _ = None
        fun add : Nat [M] * Nat [N] -> {K : nat} * [plus M N K] * Nat [K]
          | add (Zero, n) = ([_], [plus_z], n)
          | add (Succ m, n) = let val ([_], [D], k) = add (m, n) in ([_], [plus_s D], Succ k) end
        fun compare : Nat [M] * Nat [K] -> Comparison [M] [K]
          | compare (Zero, k) = AtMost ([plus_z], k)
          | compare (Succ m, Zero) = Exceeds ([plus_s plus_z], m)
          | compare (Succ m, Succ k) =
              case compare (m, k) of
              | AtMost ([D], n) => AtMost ([plus_s D], n)
              | Exceeds ([D], n) => Exceeds ([plus_s D], n)
              end

        fun code : Comparison [M] [K] -> Int
          | code (AtMost ([_], n)) = toInt n
          | code (Exceeds ([_], n)) = -1 - toInt n
        fun agree (a, b) =
          let val ([_], m) = Nat.fromInt a
              val ([_], n) = fromInt b
              val ([_], [_], fast) = Nat.add (m, n)
              val ([_], [_], slow) = add (m, n)
          in toInt m = a andalso Nat.toInt n = b andalso toInt fast = toInt slow
             andalso Option.isSome (Nat.equal (m, n)) = Option.isSome (equal (m, n))
             andalso code (Nat.compare (m, n)) = code (compare (m, n))
          end
        fun count (0, _) = 0
          | count (left, seed) =
              let val bound = if left mod 2 = 0 then 6 else 3000
              in (if agree (seed mod bound, seed div 4096 mod bound) then 1 else 0) + count (left - 1, seed * 48271 mod 2147483647) end
        fun main () = print (Int.toString (count (2000, 1)))"#;
    assert_eq!(run(program).success(), "2000");
}
