//! `lfml run --certificates`

use crate::support::{Output, Project};

const CERTIFY: [&str; 4] = ["run", "main.lfml", "--certificates", "proofs.elf"];

fn load_after(project: &Project, specification: &str) -> Output {
    project.write("all.cfg", format!("{specification}\nproofs.elf\n"));
    project.lfml(&["check", "all.cfg"])
}

/// The certificates of a program with this specification, which must load after it.
#[track_caller]
fn certificates(specification: &str, program: &str) -> String {
    let project = Project::with_main(&format!("import \"spec.elf\"\n{program}")).file("spec.elf", specification);
    project.lfml(&CERTIFY).success();
    load_after(&project, "spec.elf").success();
    project.read("proofs.elf")
}

#[test]
fn only_well_typed_terms_get_certificates() {
    let project = Project::copy_of("examples/stlc");
    project.lfml_with_input(&CERTIFY, "() (); \\x:unit. x;").expect_status(1);
    let expected =
        "certificate1 : of (lam unit ([x1:exp] x1)) (arrow unit unit) = of_lam ([x1:exp] [t2:of x1 unit] t2).\n";
    assert_eq!(project.read("proofs.elf"), expected);
}

const LOGIC: &str = "o : type.  top : o.  & : o -> o -> o.  %infix right 5 &.  ~ : o -> o.  %prefix 7 ~.
|- : o -> type.  %prefix 1 |-.
truth : |- top.  both : |- A -> |- B -> |- A & B.  left : |- A & B -> |- A.  absurd : |- ~ A -> |- A -> |- B.
same : o -> o -> type.  refl : same A A.  any : same A A -> |- top.
twice : |- top & top = both truth truth.";

#[test]
fn operators_stay_and_definitions_unfold() {
    let proofs = certificates(LOGIC, "fun main () = Certificate.mark [both twice truth]");
    assert_eq!(proofs, "certificate1 : |- ((top & top) & top) = both (both truth truth) truth.\n");
}

#[test]
fn a_premise_gets_its_type_where_the_conclusion_does_not_determine_it() {
    let proofs = certificates(LOGIC, "fun main () = Certificate.mark [any (refl : same (~ top) _)]");
    assert_eq!(proofs, "certificate1 : |- top = any (refl : same (~ top) (~ top)).\n");
}

#[test]
fn products_become_separate_hypotheses_and_separate_certificates() {
    let proofs = certificates(
        LOGIC,
        "val proof : [({g : Unit * (|- top) * (|- ~ top)} |- top & top) * (|- top)] = [([g] absurd g.2.2 g.2.1, truth)]
         fun main () = Certificate.mark proof",
    );
    let [first, second] = proofs.lines().collect::<Vec<_>>()[..] else { panic!("{proofs}") };
    assert!(first.starts_with("%abbrev certificate1 : {g1:|- top} {g2:|- (~ top)} |- (top & top) = "), "{first}");
    assert_eq!(second, "certificate2 : |- top = truth.");
}

#[test]
fn an_index_that_matching_pruned_has_its_value() {
    let proofs = certificates(
        "t : type.  a : t.  f : t -> t.  seen : (t -> t) -> type.  see : {F : t -> t} seen F.",
        "datatype Same : [t -> t -> t -> t] -> [t -> t -> t -> t] -> Type = | Same : Same [X] [X]
         fun mark : Same [[x] [y] [w] F x y] [[x] [y] [w] G x w] -> Unit
           | mark Same = Certificate.mark [see ([x] F x a)]
         fun main () = mark @{F = [x] [y] f x} @{G = [x] [w] f x} Same",
    );
    assert_eq!(proofs, "certificate1 : seen ([x1:t] f x1) = see ([x1:t] f x1).\n");
}

#[test]
fn primitives_build_their_proofs() {
    let project = Project::with_main(
        "fun main () =
           let val ([_], two) = Nat.fromInt 2
               val ([_], [Sum], _) = Nat.add (two, Succ Zero)
           in Certificate.mark [Sum]
            ; case Nat.compare (two, Zero) of
              | AtMost ([Gap], _) => Certificate.mark [Gap]
              | Exceeds ([Gap], _) => Certificate.mark [Gap]
              end
           end",
    );
    project.lfml(&CERTIFY).success();
    let expected = "certificate1 : plus (s (s z)) (s z) (s (s (s z))) = plus_s (plus_s plus_z).\n\
                    certificate2 : plus (s z) (s z) (s (s z)) = plus_s plus_z.\n";
    assert_eq!(project.read("proofs.elf"), expected);
}

#[test]
fn a_lemma_is_evaluated_when_its_proof_is_needed() {
    let project = Project::with_main(
        "fun main () =
           let val (huge : Nat [N]) = Nat.fromInt 4_000_000_000_000_000_000
               val (_, [Small]) = (Plus.zero [N], Plus.commute [plus_s plus_z : plus 1 2 3])
               val (product, _) = Nat.multiply (1, 2)
           in Certificate.mark [Small]; Certificate.mark (Times.commute product) end",
    );
    project.lfml(&CERTIFY).success();
    let proofs = project.read("proofs.elf");
    assert!(
        proofs.starts_with("certificate1 : plus (s (s z)) (s z) (s (s (s z))) = plus_s (plus_s plus_z).\n"),
        "{proofs}"
    );
    assert!(proofs.contains("certificate2 : times (s (s z)) (s z) (s (s z)) = times_s "), "{proofs}");
}

#[test]
fn a_lemma_that_takes_too_long_ends_the_run() {
    let project = Project::with_main(
        "lemma last : {N : nat} [nat] | last [z] = [z] | last [s N] = last [N]
         fun main () = Certificate.mark (last [4000000000000000000])",
    );
    project.lfml(&CERTIFY).expect_error(70, "cannot make a certificate: its lemmas take more than");
}

const TREES: &str = "t : type.  leaf : t.  both : t -> t -> t.  under : (t -> t) -> t.
good : t -> type.  good_leaf : good leaf.  good_both : good A -> good B -> good (both A B).";

#[test]
fn a_shared_subproof_is_defined_once() {
    let proofs = certificates(
        TREES,
        "fun grow : Int -> {T : t} * [good T]
           | grow 0 = [good_leaf]
           | grow n = let val [D] = grow (n - 1) in [good_both D D] end
         fun main () = let val [D] = grow 200 in Certificate.mark [D] end",
    );
    assert!((380..=400).contains(&proofs.lines().count()) && proofs.len() < 50_000, "{proofs}");
    assert!(proofs.lines().last().unwrap().starts_with("certificate1 : good (both certificate1/"), "{proofs}");
}

#[test]
fn sharing_is_kept_under_binders() {
    let program = "import \"spec.elf\"
        fun grow : Int -> [t -> t]
          | grow 0 = [[x] x]
          | grow n = let val [F] = grow (n - 1) in [[x] both (F x) (F x)] end
        fun main () = let val [F] = grow 60 in Certificate.mark [under F] end";
    let project = Project::with_main(program).file("spec.elf", TREES);
    // The second run replaces the file, which it must know for its own.
    for _ in 0..2 {
        project.lfml(&CERTIFY).success();
    }
    let proofs = project.read("proofs.elf");
    assert!(
        proofs.len() < 10_000 && proofs.starts_with("%abbrev certificate1/1 : {x1:t} t = [x1:t] both "),
        "{proofs}"
    );
    load_after(&project, "spec.elf").success();
}

#[test]
fn a_program_that_dies_leaves_the_old_file() {
    let old = "certificate1 : nat = s z.\n";
    let project = Project::with_main("fun main () = (Certificate.mark [z]; raise Div)").file("proofs.elf", old);
    project.lfml(&CERTIFY).expect_error(70, "uncaught exception Div");
    assert_eq!(project.read("proofs.elf"), old);
}

#[test]
fn the_specification_is_not_overwritten() {
    let project = Project::copy_of("examples/stlc");
    project.lfml(&["run", "main.lfml", "--certificates", "stlc.elf"]).expect_error(2, "would destroy a source");
}
