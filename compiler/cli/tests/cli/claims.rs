//! What `--claim` demands of a program, and what `audit --claim` shows. The driver is in `native::driver`.

use crate::support::{Output, Project};

const SPEC: &str = "
    lf {
      bit : nat -> type.  zero : bit #\"0\".
      good : bytes -> type.  good_is : bit C -> good (byte C stop).
      unrelated : type.
    }
    type Claim {B : bytes} = [good B]";

/// It declares the constants itself, and a test changes that text.
const CORE: &str = "lfml core 2
    constant bit : nat -> type; constant zero : bit 48;
    constant good : bytes -> type; constant good_is : {C : nat} bit C -> good (byte C stop);
    close;
    fun accept%0 : forall {B : bytes} Cursor B => <some _ : good B> =
      generalize [?0 : bytes] fn (%1 : Cursor ?0) raise [<some _ : good ?0>] Div;
    export accept = accept%0;
    end";

fn build(project: &Project, program: &str) -> Output {
    let output = project.lfml(&["build", program, "--claim", "spec.lfml", "-o", "checker"]);
    assert_eq!(project.path("checker").exists(), output.status == 0, "{output}");
    let audit = project.lfml(&["audit", program, "--claim", "spec.lfml"]);
    assert_eq!((audit.status, &audit.stderr), (output.status, &output.stderr));
    _ = std::fs::remove_file(project.path("checker"));
    output
}

fn build_core(core: &str) -> Output {
    let project = Project::new().file("spec.lfml", SPEC).file("main.core", core);
    project.lfml(&["verify", "main.core"]).success();
    build(&project, "main.core")
}

#[test]
fn core_must_have_all_that_the_claim_depends_on_and_no_other_rule() {
    build_core(CORE).success();
    for (old, new, message) in [
        (
            "close;",
            "constant any : {B : bytes} good B; close;",
            "any is not in the specification, and adds to its family good",
        ),
        ("close;", "constant one : bit 49; close;", "adds to its family bit"),
        ("close;", "constant own : type; constant both : own * good stop; close;", "adds to its family good"),
        ("close;", "constant own : type; constant via : own -> good stop; close;", "adds to its family good"),
        ("close;", "constant zero#2 : bit 48; close;", "adds to its family bit"),
        ("constant zero : bit 48;", "", "the claim depends on the constant zero"),
        ("bit 48", "bit 49", "zero has another type"),
        ("bit C -> good", "good", "depends on the constant bit"),
        (
            "bit : nat -> type; constant zero : bit 48",
            "bit : nat -> type = [n : nat] nat",
            "depends on the constant bit",
        ),
        ("export accept", "export check", "exports no `accept`"),
    ] {
        build_core(&CORE.replace(old, new)).expect_error(1, message);
    }
    let with_late_rule = CORE.replace("close;", "").replace("export", "constant late : good stop; export");
    build_core(&with_late_rule).expect_error(1, "adds to its family good");
}

#[test]
fn a_namesake_of_the_specification_proves_nothing() {
    let second = "constant good#2 : bytes -> type; constant any : {B : bytes} good#2 B; close;";
    build_core(&CORE.replace("close;", second)).success();
    build_core(&CORE.replace("close;", second).replace("_ : good", "_ : good#2"))
        .expect_error(1, "does not prove the claim");
}

#[test]
fn accept_must_have_the_type_for_every_input() {
    let project = Project::new().file("spec.lfml", SPEC);
    let with_type = |ty: &str| {
        project.write("main.lfml", format!("import \"spec.lfml\"\nfun accept : {ty} | accept _ = raise Div"));
        build(&project, "main.lfml")
    };
    for ty in ["Cursor [B] -> Claim [B]", "Cursor [B] -> [good B]", "Cursor [B] * Stream.Stream -> Claim [B]"] {
        with_type(ty).success();
    }
    for ty in [
        "Cursor [stop] -> Claim [stop]",
        "Cursor [B] -> Claim [stop]",
        "Cursor [byte C B] -> Claim [B]",
        "Cursor [B] -> Option (Claim [B])",
        "Cursor [B] -> Unit -> Claim [B]",
        "Cursor [B] -> lemma Claim [B] -> Claim [B]",
        "Cursor [B] * Claim [B] -> Claim [B]",
        "Cursor [B] -> {A : bytes} * Claim [A]",
    ] {
        with_type(ty).expect_error(1, "`accept` does not prove the claim");
    }
}

#[test]
fn a_specification_defines_a_proposition_about_bytes() {
    for (spec, message) in [
        ("lf { good : type. }", "has no type `Claim`"),
        ("type Claim = Unit", "must have one parameter"),
        ("type Claim {B : nat} = Unit", "must have one parameter"),
        ("type Claim {B : bytes} = Bool", "no proposition"),
        ("type Claim {B : bytes} = Unit -> Eq [B] [stop]", "no proposition"),
        ("datatype Claim : [bytes] -> Type = | Empty : Claim [stop]", "no proposition"),
    ] {
        build(&Project::new().file("spec.lfml", spec).file("main.core", CORE), "main.core").expect_error(1, message);
    }
    Project::new()
        .file("main.core", CORE)
        .lfml(&["build", "main.core", "--claim", "spec.lfml"])
        .expect_error(2, "spec.lfml");
}

#[test]
fn two_modules_of_a_specification_may_share_names_and_come_in_any_order() {
    let project = Project::new()
        .file("one.elf", "mark : type.  first : mark.")
        .file("two.lfml", "lf { mark : type.  second : mark. }")
        .file(
            "spec.lfml",
            r#"import "one.elf" as A  import "two.lfml" as B  type Claim {X : bytes} = [A.mark] * [B.mark]"#,
        );
    let with_body = |ty: &str, body: &str| {
        let imports = r#"import "two.lfml" as B  import "one.elf" as A"#;
        project.write("main.lfml", format!("{imports} fun accept : Cursor [X] -> {ty} | accept _ = {body}"));
        build(&project, "main.lfml")
    };
    with_body("[A.mark] * [B.mark]", "([A.first], [B.second])").success();
    with_body("[B.mark] * [A.mark]", "([B.second], [A.first])").expect_error(1, "does not prove the claim");
}

#[test]
fn only_main_may_write_a_file() {
    let write = r#"Io.writeFile ("a", "b")"#;
    for (addition, is_allowed) in [
        (format!("fun main () = {write}"), true),
        (format!("val () = {write}"), false),
        (format!("val later = ref ignore  val () = later := (fn () => {write})"), false),
        (format!("val honest = accept  fun accept : Cursor [B] -> Claim [B] | accept x = ({write}; honest x)"), false),
    ] {
        let project = Project::copy_of("tests/claims");
        project.write("main.lfml", project.read("main.lfml") + &addition);
        let output = build(&project, "main.lfml");
        if is_allowed { drop(output.success()) } else { output.expect_error(1, "can reach `Io.writeFile`") }
    }
}

#[test]
fn without_a_claim_main_comes_first_and_then_the_program_s_own() {
    let project = Project::copy_of("tests/claims").file("even", "2");
    project.lfml(&["build", "main.lfml", "--emit", "core", "-o", "main.core"]).success();
    for program in ["main.lfml", "main.core"] {
        assert_eq!(project.lfml(&["run", program, "--", "even"]).success(), "even: accepted\n");
    }
    project.write("main.lfml", project.read("main.lfml") + "fun main () = print \"main\"");
    assert_eq!(project.lfml(&["run", "main.lfml", "--", "even"]).success(), "main");
    assert_eq!(project.lfml(&["run", "main.lfml", "--claim", "spec.lfml", "--", "even"]).success(), "even: accepted\n");
    Project::with_main("fun accept (n : Int) = n").lfml(&["run", "main.lfml"]).expect_error(1, "has no `main`");
}

#[test]
fn the_audit_is_the_same_for_every_checker() {
    let project = Project::copy_of("tests/claims");
    project.lfml(&["build", "hinted.lfml", "--emit", "core", "-o", "hinted.core"]).success();
    let audit = |program| project.lfml(&["audit", program, "--claim", "spec.lfml"]).success();
    let report = audit("main.lfml");
    assert_eq!([audit("unruly.lfml"), audit("hinted.core")], [&*report; 2]);
    for part in
        ["type Claim {B : bytes} = [even_file B]", "  Grammar.digit_7 : ", "  times_s : ", "3 of the 8 in spec.lfml"]
    {
        assert!(report.contains(part), "{report}");
    }
    assert!(!report.contains("Grammar.blank"), "{report}");
}

#[test]
fn no_output_replaces_the_specification() {
    let project = Project::new().file("spec.lfml", SPEC).file("main.core", CORE);
    project.lfml(&["build", "main.core", "--claim", "spec.lfml", "-o", "spec.lfml"]).expect_error(2, "would destroy");
    assert_eq!(project.read("spec.lfml"), SPEC);
}
