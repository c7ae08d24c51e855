//! A renaming changes every use of one name and no other, or is refused.

use serde_json::json;

use super::{Editor, SPEC, applied, place_of};
use crate::support::Project;

/// The texts after the name at `part` in the first file is renamed, or the refusal. Only the first file is open.
fn renamed(files: &[(&str, &str)], part: &str, new: &str) -> Result<Vec<String>, String> {
    let mut editor = Editor::start(files.iter().fold(Project::new(), |project, (name, text)| project.file(name, text)));
    let (name, text) = files[0];
    editor.open(name, text);
    let (line, character) = place_of(text, part);
    let position = json!({"line": line, "character": character});
    let params = json!({"textDocument": {"uri": editor.uri(name)}, "position": position, "newName": new});
    let answer = editor.request("textDocument/rename", params);
    let texts =
        files.iter().map(|(name, text)| applied(text, &answer["result"]["changes"][editor.uri(name)])).collect();
    editor.finish();
    answer["error"]["message"].as_str().map_or(Ok(texts), |message| Err(message.into()))
}

fn renamed_alone(text: &str, part: &str, new: &str) -> Result<String, String> {
    renamed(&[("main.lfml", text)], part, new).map(|mut texts| texts.remove(0))
}

#[test]
fn a_function_is_renamed_in_its_clauses_and_in_closed_files() {
    let base = "fun size : List 'a -> Int\n  | size #[] = 0\n  | size (_ :: rest) = 1 + size rest";
    let user = "import \"../base.lfml\" as B\nfun size size = B.size size";
    let texts = renamed(&[("base.lfml", base), ("lib/user.lfml", user)], "size rest", "count").unwrap();
    assert_eq!(texts, [base.replace("size", "count"), user.replace("B.size", "B.count")]);
}

#[test]
fn an_lf_constant_is_renamed_in_directives_and_in_programs() {
    let spec = format!("{SPEC}%name good D.\n%mode good +T.\n");
    let user = "import \"spec.elf\"\nval proof : [good unit] = [good_unit]";
    let texts = renamed(&[("main.lfml", user), ("spec.elf", &spec)], "good unit", "fine").unwrap();
    assert_eq!(texts, [user.replace("good ", "fine "), spec.replace("good ", "fine ")]);
}

#[test]
fn every_kind_of_name_can_be_renamed() {
    for (text, old, new) in [
        ("datatype Tree = Leaf | Node of Tree * Tree\nval t : Tree = Leaf", "Tree", "Bush"),
        ("datatype Tree = Leaf | Node of Tree\nfun f Leaf = Node Leaf | f (Node t) = t", "Leaf", "Tip"),
        ("fun same : 'item -> 'item | same (x : 'item) = x", "'item", "'a"),
        ("fun f : Nat [Size] -> Nat [s Size] | f (n : Nat [Size]) = Succ n", "Size", "N"),
        ("lf { tp : type. of : tp -> type. rule : of Thing -> of Thing. }", "Thing", "T"),
        ("exception Stop\nval x = try raise Stop with Stop => 1 end", "Stop", "Halt"),
    ] {
        assert_eq!(renamed_alone(text, old, new), Ok(text.replace(old, new)));
    }
}

#[test]
fn a_field_that_is_also_a_variable_is_written_out() {
    let text = "record Point = {x : Int}\nfun get (Point {x}) = x + 1";
    assert_eq!(
        renamed_alone(text, "x :", "across").unwrap(),
        "record Point = {across : Int}\nfun get (Point {across = x}) = x + 1"
    );
    assert_eq!(
        renamed_alone(text, "x +", "it").unwrap(),
        "record Point = {x : Int}\nfun get (Point {x = it}) = it + 1"
    );
}

#[test]
fn a_renaming_that_would_change_the_meaning_is_refused() {
    let text = "fun f (a : Int) (b : Int) = let val c = 1 in a + b + c + List.length #[] end";
    for (part, new, cause) in [
        ("c =", "a", "taken"),
        ("c =", "C", "error"),
        ("c =", "if", "error"),
        ("c =", "", "not a name"),
        ("length", "l", "library"),
    ] {
        assert!(renamed_alone(text, part, new).unwrap_err().contains(cause), "{new}");
    }
}
