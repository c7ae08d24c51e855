//! What is legal and probably a mistake, and what looks like that and is not.

use serde_json::Value;

use crate::support::{Project, repository};

/// The place and the message of each warning, with its help.
fn warnings(project: Project, root: &str) -> Vec<String> {
    let result = project.lfml(&["check", root, "--message-format", "json"]);
    assert_eq!(result.status, 0, "{result}");
    let messages = result.stdout.lines().chain(result.stderr.lines()).map(|line| serde_json::from_str(line).unwrap());
    let describe =
        |it: Value| format!("{}:{} {} {}", it["line"], it["column"], it["message"].as_str().unwrap(), it["help"]);
    messages.map(describe).collect()
}

fn places(project: Project) -> Vec<String> {
    warnings(project, "main.lfml").iter().map(|warning| warning.split(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn a_local_variable_that_is_never_used() {
    let source = "record Point = {x : Int, y : Int}
fun f (used, unused) _meant = let val shadowed = 1 val shadowed = used fun idle () = 0 in shadowed end
fun g (Point {x, y}) (whole as (a, _)) = x + a
val exported = fn ignored => 1";
    assert_eq!(places(Project::with_main(source)), ["2:14", "2:39", "2:76", "3:18", "3:23", "4:19"]);
}

#[test]
fn a_use_counts_even_where_it_is_never_checked() {
    let source = "fun f : Nat [s N] -> Int -> Int | f n fallback = case n of Zero => fallback | Succ _ => 0 end";
    let found = warnings(Project::with_main(source), "main.lfml");
    assert!(found.len() == 1 && found[0].contains("can never match"), "{found:?}");
}

#[test]
fn a_constructor_in_lower_case_is_named() {
    let source = "datatype Colour = Red | Green\nfun f c = case c of Green => 2 | red => 1 end";
    assert!(warnings(Project::with_main(source), "main.lfml")[0].contains("did you mean the constructor `Red`?"));
}

#[test]
fn an_import_that_brings_nothing_in_use() {
    let project = |main: &str| {
        let files = [
            ("values.lfml", "fun twice n = n + n"),
            ("fields.lfml", "record Box = {content : Int}"),
            ("spec.elf", "tp : type."),
            ("effect.lfml", "val () = print \"hello\""),
            ("program.lfml", "fun main () = ()"),
        ];
        files.into_iter().fold(Project::with_main(main), |project, (name, text)| project.file(name, text))
    };
    let imports = "import \"values.lfml\"\nimport \"fields.lfml\"\nimport \"spec.elf\" as Spec\n\
                   import \"effect.lfml\"\nimport \"program.lfml\"\nimport \"values.lfml\" as Values\n";
    assert_eq!(places(project(imports)), ["1:8", "2:8", "3:8", "6:8"]);
    assert_eq!(places(project(&format!("{imports}fun f box (_ : [Spec.tp]) = Values.twice box.content"))), ["1:8"]);
}

#[test]
fn a_variable_that_occurs_once_and_looks_like_a_slip() {
    let found = |first: &str, second: &str| {
        let rule =
            format!("tp : type. exp : type. of : exp -> tp -> type.\nrule : of E {first} -> of F {second} -> of G T.");
        warnings(Project::new().file("rules.elf", rule), "rules.elf")
    };
    for (meant, slip) in
        [("Dom", "Dmo"), ("Result", "Reslt"), ("Context", "Contxet"), ("Body", "Boddy"), ("Domain", "Domein")]
    {
        let warnings = found(meant, slip);
        assert!(warnings.len() == 1 && warnings[0].contains(&format!("did you mean `{meant}`?")), "{warnings:?}");
    }
    for (one, other) in
        [("T1", "T2"), ("Dom", "Dom'"), ("Dom1", "Dom2"), ("Dof", "Eof"), ("Left", "Lefts"), ("Dom", "Cod")]
    {
        assert_eq!(found(one, other), [""; 0]);
    }
}

#[test]
fn the_examples_have_no_warnings() {
    for example in ["stlc", "system-f", "wasm"] {
        let root = repository(&format!("examples/{example}/main.lfml"));
        assert_eq!(warnings(Project::new(), root.to_str().unwrap()), [""; 0]);
    }
}
