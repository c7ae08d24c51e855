//! The message for each kind of slip, and recovery from it.

use std::fmt::Write;

use lfml_syntax::ml::DeclarationForm;
use lfml_syntax::{Diagnostic, Name, Sources};

use crate::{module, signature};

/// Each case, followed by its diagnostics.
fn transcript<T>(parse: fn(&str) -> (T, Vec<Diagnostic>, Sources), cases: &[&str]) -> String {
    let mut text = String::new();
    for case in cases {
        let (_, diagnostics, sources) = parse(case);
        assert!(!diagnostics.is_empty(), "accepted: {case}");
        writeln!(text, "\n{case}").unwrap();
        for diagnostic in diagnostics {
            let place = |span| sources.location(span).split_once(':').unwrap().1.to_string();
            writeln!(text, "  ✗ {}: {}", place(diagnostic.span.unwrap()), diagnostic.message).unwrap();
            diagnostic
                .secondary
                .iter()
                .for_each(|label| writeln!(text, "    {}: {}", place(label.span), label.text).unwrap());
            diagnostic.notes.iter().for_each(|note| writeln!(text, "    {}", note.text).unwrap());
        }
    }
    text
}

#[test]
fn habits_from_other_languages() {
    insta::assert_snapshot!(transcript(
        module,
        &[
            "val xs : int list = []",
            "fun f : 'a list -> Int | f _ = 0",
            "val p : (Int, Bool) = x",
            "val xs = [1, 2]",
            "val xs = #[1; 2]",
            "lf { :: : nat -> list -> list. }",
            "val x : Stack [T :: S] = y",
            "val xs = 1 ::: []",
            "val xs = a @ b",
            "datatype 'a tree = Leaf",
            "datatype Tree = leaf",
            "datatype Tree = Leaf | Node Tree Tree",
            "type Colour = Red | Green",
            "type Point = {x : Int}",
            "val p = {x = 1}",
            "fun f x = match x with\n  | None -> 0\n  | Some y -> y",
            "fun f x = case x of None -> 0 end",
            "fun f x = case x of A | B => 0 end",
            "fun f x = case x of y when y > 0 => 0 end",
            "let rec f x = f x",
            "fun f x = let rec g y = y in g x",
            "fun f x = let y = x in y",
            "val rec f = fn x => x",
            "val f x = x",
            "val f = fun x -> x",
            "val f = fn x y => x",
            "val f = map fn x => x",
            "fun f = 1",
            "fun f : Int -> Int = fn x => x",
            "val x = g y handle E => 0",
            "val x = try g y with E -> 0",
            "fun f x = if x then print \"yes\"",
            "fun f x = print \"a\"; print \"b\"",
            "fun f x = (a; b;)",
            "val x = a && b",
            "val x = a == b",
            "val x = ~1",
            "val x = 'a'",
            "val x = 1.5",
            "val x = #1 pair",
            "structure S = struct end",
            "open List",
            "import List",
            "// a comment",
            "nat : type.",
            "fun f type = 1",
        ]
    ));
}

#[test]
fn things_left_open() {
    insta::assert_snapshot!(transcript(
        module,
        &[
            "fun f x = case x of None => 0\nfun g y = y",
            "fun f A = case x of B => 0\n  | f C = 1",
            "fun f x =\n  let val y = 1\n  in\n    case y of\n    | 0 => 1\n  end",
            "fun f x =\n  let val y = 1\nfun g x = x\nval z = (",
            "val x = (1, 2\nval y = 3",
            "val x = [s z\nval y = [z]\nval z = )",
            "val x = f ([s (z]) y",
            "lf { a : type.\nfun f x = x",
            "lf { a : type }",
            "val x = \"abc\nval y = 1",
            "val x = 1 (* (* *)",
        ]
    ));
}

#[test]
fn other_rules_of_modules() {
    insta::assert_snapshot!(transcript(
        module,
        &[
            "fun f 0 = 1 | g n = n",
            "fun f None = 1 | f Some x = x",
            "val x = 4611686018427387904",
            "val x = 12ab",
            "val x = \"é\\q\"",
            "val x = #\"ab\"",
            "val Some x = y else 0",
            "opaque type T = Int",
            "val x : Tp b = B",
            "type T = Exp [C] (arrow a b)",
            "datatype T = A of Vec 3 Int",
            "val x : List int = []",
            "datatype T : [nat] -> type = A",
            "fun f : {n : nat} Int | f _ = 0",
            "fun f : Int * {N : nat} -> Int | f _ = 0",
            "fun f x = let datatype T = A in 0 end",
        ]
    ));
}

#[test]
fn twelf_signatures() {
    insta::assert_snapshot!(transcript(
        signature,
        &[
            "c : a <- b -> c.",
            "a : nat.b : nat.",
            "_ : nat.",
            "c : p (s z. d : . e nat.",
            "c : p \"a\".",
            "c : nat\n%name nat N.",
            "%mode p +X\nc : p z.",
            "%---\nc : nat.",
            "%infix left 10000 +. %infix up 1 +. %name nat n.",
            "%sig s = { a : type. b : a. }. %use equality/strings.",
            "%{ %. }%",
            "% see %. below\nc : nat.",
        ]
    ));
}

#[test]
fn a_bad_declaration_keeps_its_names_and_spares_its_neighbours() {
    let text = "datatype T = A | B of int\nfun f x = let val y = ) in y end and g y = y\nval (a, b) = (\nval fine = 1";
    let (module, diagnostics, _) = module(text);
    assert_eq!(diagnostics.len(), 3);
    let spell = |names: &[Name]| names.iter().map(|name| &*name.text).collect::<Vec<_>>().join(" ");
    let summaries = module.declarations.iter().map(|declaration| match &declaration.form {
        DeclarationForm::Error(names) => {
            [&names.types, &names.constructors, &names.values].map(|names| spell(names)).join("/")
        }
        _ => "parsed".into(),
    });
    assert_eq!(summaries.collect::<Vec<_>>(), ["T/A B/", "//f g", "//a b", "parsed"]);
}
