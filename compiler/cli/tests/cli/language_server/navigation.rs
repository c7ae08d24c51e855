//! Hover, definitions, references, symbols and completion.

use serde_json::{Value, json};

use super::{Editor, SPEC, place_of};
use crate::support::Project;

#[test]
fn hover_shows_types_comments_and_goals_despite_errors() {
    let mut editor = Editor::start(Project::new().file("spec.elf", SPEC));
    let text = "import \"spec.elf\"\n(* Adds one. *)\nfun next n = n + 1\nval bad = (\nval two = next 1\n\
                val proof : [good unit] = [?why]";
    editor.open("main.lfml", text);
    assert_eq!(editor.hover("main.lfml", (4, 11)), "```lfml\nnext : Int -> Int\n```\n\nAdds one.");
    assert!(editor.hover("main.lfml", (2, 13)).contains("n : Int"));
    assert!(editor.hover("main.lfml", (5, 14)).contains("good : tp -> type"));
    assert!(editor.hover("main.lfml", (5, 29)).contains("good unit"));
    assert_eq!(editor.ask("hover", "main.lfml", (90, 90)), Value::Null);
    editor.finish();
}

#[test]
fn lemmas_or_patterns_and_joined_records_are_understood() {
    let mut editor = Editor::start(Project::new());
    let text = "(* Drops a step. *)\nlemma less : [plus (s M) N (s K)] -> [plus M N K] | less [plus_s Rest] = [Rest]\n\
                val same = less\ndatatype Tree = Tip of Int | Fork of Int * Pair and record Pair = {left : Tree}\n\
                fun label (Tip mark | Fork (mark, _)) = mark + 0";
    editor.open("main.lfml", text);
    let lemma = editor.hover("main.lfml", place_of(text, "less\n"));
    assert_eq!(lemma, "```lfml\nless : lemma [plus (s M) N (s K)] -> [plus M N K]\n```\n\nDrops a step.");
    assert!(editor.hover("main.lfml", place_of(text, "Rest]\n")).contains("Rest : plus M N K"));
    assert!(editor.hover("main.lfml", place_of(text, "mark, _")).contains("mark : Int"));
    assert_eq!(editor.each("references", "main.lfml", place_of(text, "mark + 0"), "uri").len(), 3);
    assert_eq!(editor.each("documentSymbol", "main.lfml", (0, 0), "name"), ["less", "same", "Tree", "Pair", "label"]);
    editor.finish();
}

#[test]
fn definitions_are_found_across_files_and_in_the_library() {
    let mut editor = Editor::start(Project::new().file("spec.elf", SPEC).file("lib/a b.lfml", "\nfun twice n = n + n"));
    let text = "import \"spec.elf\"\nimport \"lib/a b.lfml\" as A\nval p : [tp] = [unit]\nval xs = List.map A.twice #[A.twice 1]";
    editor.open("main.lfml", text);
    for (place, file, line) in [((2, 17), "spec.elf", 2), ((3, 21), "lib/a b.lfml", 1)] {
        let found = editor.ask("definition", "main.lfml", place);
        assert_eq!((&found["uri"], &found["range"]["start"]["line"]), (&json!(editor.uri(file)), &json!(line)));
    }
    assert_eq!(editor.each("references", "main.lfml", (3, 21), "uri").len(), 3);
    let found = editor.ask("definition", "main.lfml", (3, 15));
    let library = std::fs::read_to_string(&found["uri"].as_str().unwrap()["file://".len()..]).unwrap();
    let line = library.lines().nth(found["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap();
    assert!(line.starts_with("fun map "), "{line}");
    editor.finish();
}

#[test]
fn symbols_and_completions_fit_their_place() {
    let mut editor = Editor::start(Project::new().file("spec.elf", SPEC));
    let text = "import \"spec.elf\"\ndatatype Colour = Red\nfun paint brush = br\nval p : [tp] = [un]\nval xs = List.";
    editor.open("main.lfml", text);
    let has = |names: &[String], wanted: &[&str]| wanted.iter().all(|wanted| names.iter().any(|name| name == wanted));
    let symbols = editor.each("documentSymbol", "main.lfml", (0, 0), "name");
    assert!(has(&symbols, &["Colour", "paint", "p", "xs"]), "{symbols:?}");
    assert_eq!(editor.ask("documentSymbol", "main.lfml", (0, 0))[0]["children"][0]["name"], "Red");
    let in_body = editor.each("completion", "main.lfml", (2, 20), "label");
    assert!(has(&in_body, &["brush", "Red", "print", "List", "case"]) && !has(&in_body, &["unit"]), "{in_body:?}");
    let in_index = editor.each("completion", "main.lfml", (3, 18), "label");
    assert!(has(&in_index, &["unit"]) && !has(&in_index, &["paint"]), "{in_index:?}");
    let in_module = editor.each("completion", "main.lfml", (4, 14), "label");
    assert!(has(&in_module, &["foldl"]) && !has(&in_module, &["paint"]), "{in_module:?}");
    editor.finish();
}

#[test]
fn unfinished_code_knows_its_locals() {
    let mut editor = Editor::start(Project::new());
    for unfinished in [
        "fun f (alpha : Int) = if al",
        "fun f (alpha : Int) = if true then (1, al",
        "fun f x = let val alpha = x + 1 in al",
        "fun f x = let val alpha = x + 1 val other = al",
        "fun f x = case x + 1 of 0 => 1 | alpha => 2 * al",
        "fun f x = List.map (fn (alpha : Int) => #[al",
        "fun f : Int -> Int\n  | f alpha = 1 + + al",
    ] {
        for after in ["", "\nfun g y = y"] {
            let text = format!("{unfinished}{after}");
            editor.open("main.lfml", &text);
            let end = place_of(&format!("{unfinished}$"), "$");
            assert!(editor.each("completion", "main.lfml", end, "label").contains(&"alpha".into()), "{text}");
            assert!(editor.hover("main.lfml", place_of(&text, "alpha")).contains("alpha : Int"), "{text}");
        }
    }
    editor.finish();
}

#[test]
fn an_import_leads_to_its_file() {
    let mut editor = Editor::start(Project::new().file("spec.elf", SPEC).file("lib/a.lfml", "val a = 1"));
    editor.open("main.lfml", "import \"spec.elf\"\nimport \"lib/a.lfml\" as A\nval b = A.a");
    assert_eq!(editor.ask("definition", "main.lfml", (0, 10))["uri"], editor.uri("spec.elf"));
    assert_eq!(editor.ask("definition", "main.lfml", (1, 10))["uri"], editor.uri("lib/a.lfml"));
    editor.finish();
}

#[test]
fn references_are_found_in_files_that_are_not_open() {
    let project = Project::new().file("deep/user.lfml", "import \"../base.lfml\" as B\nval two = B.one + B.one");
    let mut editor = Editor::start(project.file("base.lfml", "").file("stranger.lfml", "val one = 2\nval x = one"));
    editor.open("base.lfml", "val one = 1");
    let (base, user) = (editor.uri("base.lfml"), editor.uri("deep/user.lfml"));
    assert_eq!(editor.each("references", "base.lfml", (0, 5), "uri"), [base, user.clone(), user]);
    editor.finish();
}
