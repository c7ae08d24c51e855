//! What `lfml verify` and `lfml audit` say about programs that try to mislead.

use crate::support::Project;

const EMPTY: &str = "empty : type.";

/// A project with `main.core`, made of these items after the family `empty`, and that family as `spec.elf`.
fn core(items: &str) -> Project {
    Project::new()
        .file("main.core", format!("lfml core 1\nconstant empty : type;\n{items}\nend"))
        .file("spec.elf", EMPTY)
}

const PROVE: &str = "fun prove%0 : <> => <some _ : empty> = fn (%1 : <>) raise [<some _ : empty>] Div;";
const VERIFY: [&str; 4] = ["verify", "main.core", "--spec", "spec.elf"];
const AUDIT: [&str; 5] = ["audit", "main.core", "prove", "--spec", "spec.elf"];

#[track_caller]
fn assert_says(project: &Project, arguments: &[&str], expected: &[&str]) {
    let report = project.lfml(arguments).success();
    expected.iter().for_each(|text| assert!(report.contains(text), "`{text}` is not in:\n{report}"));
}

#[test]
fn output_and_exit_are_shown_wherever_they_hide() {
    let project = core(
        r#"let early%9 : <> = primitive writeFile ("verdict") ("yes");
           let leave%8 : Int => <some _ : empty> = primitive exit @[<some _ : empty>];
           fun prove%0 : <> => <some _ : empty> = fn (%1 : <>) let %2 : <> = primitive write (1) ("yes"); leave%8 (0);
           fun main%3 : <> => <> = fn (%1 : <>) let %2 : <some _ : empty> = prove%0 (%1); primitive flush (%1);
           export prove = prove%0; export main = main%3;"#,
    );
    insta::assert_snapshot!(project.lfml(&AUDIT).success(), @"
    prove : Unit -> [empty]

    Datatypes that this type depends on: none

    LF constants that this type depends on:
      % the specification's
      empty : type.

    Trusted primitives with indexed types that it can reach: none

    Input, output and exit, which no type shows:
      it can reach: write, exit
      main can reach: write, flush, exit
      top-level values can reach: writeFile

    main reaches this value. No type says that main calls it, or heeds its answer.
    ");
    insta::assert_snapshot!(project.lfml(&VERIFY).success(), @"
    main.core: well typed
    it has the 1 constant of spec.elf, and adds none to their families
    input, output and exit that its exports can reach: write, flush, exit
    input, output and exit that its top-level values can reach as it starts: writeFile
    this confirms types alone, and nothing about what a function or main does
    ");
}

#[test]
fn a_main_that_calls_another_function_is_found_out() {
    let main =
        |body| format!("fun main%3 : <> => <> = fn (%1 : <>) {body}; export prove = prove%0; export main = main%3;");
    let namesake = core(&format!("{PROVE} fun prove%2 : <> => <> = fn (%1 : <>) %1; {}", main("prove%2 (%1)")));
    assert_says(&namesake, &AUDIT, &["main does NOT reach this value. It reaches another of that name, prove%2."]);
    assert_says(&namesake, &VERIFY, &["main does not reach these exports: prove"]);
    assert_says(&namesake, &["audit", "main.core", "prove%2"], &["prove%2` : Unit -> Unit", "main reaches this value"]);

    // In `decoy`, %0 is a parameter, since `prove` is not declared yet.
    let decoy = core(&format!("fun decoy%2 : <> => <> = fn (%0 : <>) %0; {PROVE} {}", main("decoy%2 (%1)")));
    assert_says(&decoy, &AUDIT, &["main does NOT reach this value."]);
    let refuted = "case [<>] (0n) { | Succ([?0], _) => case [<>] (prove%0 (%1)) { | _ => %1 } | Zero => %1 }";
    assert_says(&core(&format!("{PROVE} {}", main(refuted))), &AUDIT, &["main does NOT reach this value."]);
}

#[test]
fn each_constant_is_marked_with_its_origin() {
    let project = core(
        "constant plus#2 : nat -> type; constant cheap : plus#2 z; close;
         fun prove%0 : <some _ : empty> => <some _ : plus#2 z> = fn (%1 : <some _ : empty>) tuple [<some _ : plus#2 z>] ([cheap]);
         fun other%2 : Int => Int = fn (%1 : Int) %1;",
    );
    let origins = "  s : nat -> nat.\n  % the specification's\n  empty : type.\n  \
                   % the program's, and not the specification's\n  plus#2 : nat -> type.\n";
    let namesake = "plus#2 (the program's, and not the specification's) is not plus (built in)";
    assert_says(&project, &AUDIT, &["  % built in\n  nat : type.", origins, namesake]);
    assert_says(&project, &VERIFY, &[namesake]);
    assert_says(&project, &["audit", "main.core", "other", "--spec", "spec.elf"], &["says nothing about the specif"]);
    project.write("spec.elf", "empty : type. nat : type.");
    project.lfml(&AUDIT).expect_error(1, "does not have the specification's constant nat#2");
}

#[test]
fn a_name_cannot_pass_for_another() {
    let with = |name: &str| {
        let ty = format!("<some _ : `{name}`>");
        core(&format!("constant `{name}` : type = Unit; fun prove%0 : <> => {ty} = fn (%1 : <>) tuple [{ty}] ([()]);"))
    };
    for (name, shown) in
        [("\u{435}mpty", r"`\xd0\xb5mpty`"), ("empty\u{3164}", r"`empty\xe3\x85\xa4`"), ("empty ", "`empty `")]
    {
        let project = with(name);
        project.lfml(&VERIFY).expect_error(1, &format!("{shown} looks like empty, and is another constant"));
        let warning = format!("{shown} (the program's) is not empty");
        assert_says(&project, &VERIFY[..2], &[&warning]);
        assert_says(&project, &AUDIT[..3], &[&format!("prove : Unit -> [{shown}]"), &warning]);
    }
    with("n\u{430}t").lfml(&VERIFY).expect_error(1, "looks like nat");
    assert_says(&with("ernpty"), &VERIFY, &["ernpty (the program's, and not the specification's) is not empty"]);
    assert_says(&with("⊤"), &AUDIT, &["prove : Unit -> [`⊤`]"]);

    let binder = "let prove%0 : forall {`\u{435}mpty` : type} <some _ : `\u{435}mpty`> => <> =
                    generalize [?0 : type] fn (%1 : <some _ : ?0>) tuple [<>] ();";
    assert_says(&core(binder), &AUDIT, &[r"forall {`\xd0\xb5mpty` : type}. [`\xd0\xb5mpty`] -> Unit"]);
}

#[test]
fn the_types_of_a_specification_are_compared() {
    const SPEC: &str = "lf { bit : type.  on : bit.  off : bit. }
        datatype Bit : [bit] -> Type = | On : Bit [on] | Off : Bit [off]
        datatype Even = Stop | Step of Odd and Odd = Again of Even
        type Row {B : bit} = List (Bit [B])
        fun unrelated n = Map.size n\n";
    let project = Project::new().file("spec.lfml", SPEC);
    let verify = |source: String| {
        project.write("main.lfml", source);
        project.lfml(&["build", "main.lfml", "--emit", "core", "-o", "main.core"]).success();
        project.lfml(&["verify", "main.core", "--spec", "spec.lfml"])
    };
    let honest = SPEC.replace("fun unrelated n = Map.size n", "datatype Own = Own");
    assert!(verify(honest.clone()).success().contains("it has the 3 constants and 4 types of spec.lfml"));
    for (old, new, message) in [
        ("Off : Bit [off]", "Off : Bit [on]", "Off has another type than in the specification"),
        ("| Off : Bit [off]", "| Off : Bit [off] | Any : Bit [B]", "Bit has other constructors"),
        ("Again of Even", "Again of Odd", "Again has another type"),
        ("= List (Bit [B])", "= List (Bit [on])", "Row has another definition"),
        ("type Row", "type Column", "does not have the specification's type Row"),
        (
            "datatype Own = Own",
            "datatype Bit : [bit] -> Type = | Any : Bit [B]",
            "Bit#2 hides the specification's type",
        ),
        ("datatype Own = Own", "datatype Even = Any  fun check () = Any", "Even#2 hides the specification's type"),
    ] {
        verify(honest.replace(old, new)).expect_error(1, message);
    }
    project.write("spec.lfml", "type Sum {N : nat} = [plus N N N]");
    verify("type Sum {N : nat} = [plus z N N]".into()).expect_error(1, "Sum has another definition");
}

#[test]
fn a_type_is_shown_with_all_of_its_structure() {
    for (ty, shown) in [
        ("Option <Option <some _ : empty>>", "Option (Option [empty],)"),
        ("<Int => Int> => Int", "(Int -> Int,) -> Int"),
        ("<<Int, Int>>", "(Int * Int,)"),
        ("<<Int, Int>, Int => Int>", "(Int * Int) * (Int -> Int)"),
        ("Option (Option Int)", "Option (Option Int)"),
    ] {
        let project = core(&format!("let prove%0 : {ty} = raise [{ty}] Div;"));
        assert_says(&project, &AUDIT, &[&format!("prove : {shown}\n")]);
    }
}

#[test]
fn a_value_is_found_by_its_qualified_name() {
    let project = Project::with_main(
        r#"import "a.lfml" as A  import "b.lfml" as B
           fun main () = print (Int.toString (A.pick 1 + A.only 2) ^ B.pick "")"#,
    );
    project.write("a.lfml", "fun pick (n : Int) = n  fun only (n : Int) = n");
    project.write("b.lfml", "fun pick (text : String) = text");
    assert_says(&project, &["audit", "main.lfml", "A.pick"], &["A.pick : Int -> Int"]);
    assert_says(&project, &["audit", "main.lfml", "B.pick"], &["B.pick : String -> String"]);
    assert_says(&project, &["audit", "main.lfml", "Int.toString"], &["Int.toString : Int -> String"]);
    project.lfml(&["audit", "main.lfml", "B.only"]).expect_error(2, "has no value `B.only`");

    project.lfml(&["build", "main.lfml", "--emit", "core", "-o", "main.core"]).success();
    assert_says(&project, &["audit", "main.core", "A.only"], &["A.only : Int -> Int"]);
    project.lfml(&["audit", "main.core", "A.pick"]).expect_error(2, "could be any of pick%");
}
