//! What is checked after an edit, and where its errors are shown.

use serde_json::{Value, json};

use super::{Editor, SPEC};
use crate::support::Project;

#[test]
fn diagnostics_arrive_unasked_and_follow_edits() {
    let mut editor = Editor::start(Project::new());
    editor.open("not saved.lfml", "val s = \"😀\" ^ true\r\n");
    let published = editor.receive();
    let range = json!({"start": {"line": 0, "character": 15}, "end": {"line": 0, "character": 19}});
    assert_eq!(published["params"]["diagnostics"][0]["range"], range);
    editor.change("not saved.lfml", json!({"range": range, "text": "\"\""}));
    assert_eq!(editor.receive()["params"]["diagnostics"], json!([]));
    editor.finish();
}

#[test]
fn an_unsaved_edit_reaches_the_files_that_import_it() {
    let mut editor = Editor::start(Project::new().file("spec.elf", SPEC));
    editor.open("main.lfml", "\nimport \"spec.elf\"\nval proof : [good unit] = [good_unit]");
    editor.open("spec.elf", SPEC);
    assert!(editor.diagnostics("main.lfml").is_empty());
    editor.change("spec.elf", json!({"text": SPEC.replace("good unit", "good nuit")}));
    assert_eq!(editor.diagnostics("spec.elf")[0]["range"]["start"], json!({"line": 4, "character": 17}));
    assert_eq!(editor.diagnostics("main.lfml")[0]["range"]["start"]["line"], 1);
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("spec.elf")}}));
    assert!(editor.diagnostics("main.lfml").is_empty());
    editor.finish();
}

#[test]
fn a_twelf_file_is_checked_through_its_configuration() {
    let project = Project::new().file("sources.cfg", "spec.elf\nmore/proofs.elf\n").file("spec.elf", SPEC);
    let mut editor = Editor::start(project.file("more/proofs.elf", ""));
    editor.open("more/proofs.elf", "other : tp.\nagain : good unit = good_unit.");
    assert_eq!(editor.diagnostics("more/proofs.elf"), Vec::<Value>::new());
    assert_eq!(editor.hover("more/proofs.elf", (0, 8)), "```lfml\ntp : type\n```\n\nThe types.");
    assert_eq!(editor.ask("definition", "more/proofs.elf", (1, 22))["uri"], editor.uri("spec.elf"));
    assert_eq!(editor.each("documentSymbol", "more/proofs.elf", (0, 0), "name"), ["other", "again"]);
    assert!(editor.each("completion", "more/proofs.elf", (1, 24), "label").contains(&"good_unit".into()));
    editor.finish();
}

#[test]
fn an_error_is_shown_on_the_import_that_leads_to_it() {
    let project = Project::new().file("good.lfml", "val a = 1").file("bad.lfml", "val b : Int = true");
    let mut editor = Editor::start(project.file("middle.lfml", "import \"bad.lfml\"\nval c = b"));
    editor.open("main.lfml", "import \"good.lfml\"\nimport \"middle.lfml\"\nimport \"none.lfml\"\nval d = a + c");
    let lines = editor.diagnostics("main.lfml").into_iter().map(|it| it["range"]["start"]["line"].as_u64().unwrap());
    let mut lines: Vec<u64> = lines.collect();
    lines.sort();
    assert_eq!(lines, [1, 2]);
    editor.finish();
}

#[test]
fn an_edit_is_published_only_for_the_files_that_it_reaches() {
    let files =
        [("base.lfml", "val a = 1"), ("middle.lfml", "import \"base.lfml\"\nval b = a"), ("other.lfml", "val c = 1")];
    let mut editor = Editor::start(Project::new());
    files.iter().for_each(|(name, text)| editor.open(name, text));
    editor.open("top.lfml", "import \"middle.lfml\"\nval d = b + 1");
    assert!(editor.diagnostics("top.lfml").is_empty());
    editor.published.clear();
    editor.change("middle.lfml", json!({"text": "val b = true"}));
    assert_eq!(editor.diagnostics("top.lfml").len(), 1);
    let published: Vec<&Value> = editor.published.iter().map(|it| &it["uri"]).collect();
    assert_eq!(published, [&json!(editor.uri("middle.lfml")), &json!(editor.uri("top.lfml"))]);
    editor.finish();
}

#[test]
fn an_edit_in_the_middle_of_a_configuration_reaches_the_files_after_it() {
    let project = Project::new().file("sources.cfg", "a.elf\nb.elf\nc.elf\n").file("a.elf", "tp : type.");
    let mut editor = Editor::start(project.file("b.elf", "").file("c.elf", ""));
    editor.open("b.elf", "unit : tp.");
    editor.open("c.elf", "same : tp = unit.");
    for (text, errors) in [("void : tp.", 1), ("unit : tp.", 0), ("unit : type.", 1), ("", 1), ("unit : tp.", 0)] {
        editor.change("b.elf", json!({"text": text}));
        assert_eq!((editor.diagnostics("b.elf").len(), editor.diagnostics("c.elf").len()), (0, errors), "{text}");
    }
    editor.finish();
}

#[test]
fn a_file_that_changes_on_disk_is_read_again() {
    let mut editor = Editor::start(Project::new());
    editor.open("main.lfml", "import \"base.lfml\"\nval b = a + 1");
    assert!(!editor.diagnostics("main.lfml").is_empty());
    for (text, errors) in [("val a = 1", 0), ("val a = true", 1)] {
        editor.project.write("base.lfml", text);
        editor.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
        assert_eq!(editor.diagnostics("main.lfml").len(), errors);
    }
    editor.finish();
}
