//! Edits that write code for the user.

use serde_json::{Value, json};

use super::{Editor, SPEC, applied, place_of};
use crate::support::Project;

impl Editor {
    pub fn actions(&mut self, name: &str, (line, character): (u32, u32)) -> Vec<Value> {
        let position = json!({"line": line, "character": character});
        let range = json!({"start": position, "end": position});
        let params = json!({"textDocument": {"uri": self.uri(name)}, "range": range, "context": {"diagnostics": []}});
        self.request("textDocument/codeAction", params)["result"].as_array().unwrap().clone()
    }
}

/// The text after each action that is offered at `part` and whose title starts with `verb`.
fn outcomes(text: &str, part: &str, verb: &str) -> Vec<String> {
    let mut editor = Editor::start(Project::new().file("spec.elf", SPEC));
    editor.open("main.lfml", text);
    let mut actions = editor.actions("main.lfml", place_of(text, part));
    actions.retain(|action| action["title"].as_str().unwrap().starts_with(verb));
    let texts =
        actions.iter().map(|action| applied(text, &action["edit"]["changes"][editor.uri("main.lfml")])).collect();
    editor.finish();
    texts
}

#[test]
fn missing_cases_are_inserted() {
    let clauses = "fun f : Option Bool -> Int\n  | f (Some true) = 1";
    assert_eq!(
        outcomes(clauses, "f :", "Insert"),
        [format!("{clauses}\n  | f (Some false) = ?todo\n  | f None = ?todo")]
    );
    let branches = "fun f (x : Bool) =\n  case x of\n  | true => 1\n  end";
    assert_eq!(outcomes(branches, "case", "Insert"), [branches.replace("1\n", "1\n  | false => ?todo\n")]);
    let lemma = "lemma f : [plus M N K] -> Unit\n  | f [plus_z] = ()";
    assert_eq!(outcomes(lemma, "f :", "Insert"), [format!("{lemma}\n  | f [plus_s _] = ?todo")]);
    let empty = "fun f (x : Bool) : Int = case x of end";
    assert_eq!(outcomes(empty, "case", "Insert").len(), 1);
}

#[test]
fn a_variable_is_split_into_the_cases_that_its_type_allows() {
    let list = "fun f : List Int -> Int\n  | f items = ?size";
    let split = "fun f : List Int -> Int\n  | f [] = ?size\n  | f (items1 :: items2) = ?size";
    assert_eq!(outcomes(list, "items", "Split"), [split]);
    let number = "fun f : Nat [s N] -> Int\n  | f n = Nat.toInt n";
    assert_eq!(outcomes(number, "n =", "Split"), [number.replace("f n", "f (n as Succ n1)")]);
    let hole = "fun f (flag : Bool) : Int = ?what";
    assert_eq!(
        outcomes(hole, "?what", "Split"),
        [hole.replace("?what", "case flag of\n    | false => ?what\n    | true => ?what\n    end")]
    );
}

#[test]
fn a_hole_is_filled_with_what_the_search_finds() {
    for (text, filling) in [
        ("import \"spec.elf\"\nval proof : [good unit] = [?it]", "good_unit"),
        ("import \"spec.elf\"\nval proof : [good unit] = ?it", "[good_unit]"),
        ("val proof : [plus (s (s z)) z (s (s z))] = [?it]", "plus_s (plus_s plus_z)"),
        ("fun swap : 'a * 'b -> 'b * 'a | swap (x, y) = ?it", "(y, x)"),
        ("fun twice : ('a -> 'b) -> ('b -> 'c) -> 'a -> 'c | twice f g x = ?it", "g (f x)"),
    ] {
        assert_eq!(outcomes(text, "?it", "Fill").first(), Some(&text.replace("?it", filling)));
    }
}

#[test]
fn a_hole_that_nothing_fits_gets_no_offer() {
    assert!(outcomes("val proof : [plus z z (s z)] = [?it]", "?it", "Fill").is_empty());
    assert!(outcomes("fun cast : 'a -> 'b | cast x = ?it", "?it", "Fill").is_empty());
}
