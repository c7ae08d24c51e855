//! The text form itself: versions, names, positions, and damaged files.

use fastrand::Rng;
use lfml_corefile::{read, write};

use crate::twins::{FILES, twins};
use crate::{accept, verify};

#[test]
fn another_version_is_refused_by_name() {
    let error = read("lfml core 3\nend").unwrap_err();
    assert_eq!((error.span, error.message.contains("version 3")), (10..11, true));
    assert!(read("fun main () = ()").unwrap_err().message.contains("not a core file"));
}

#[test]
fn a_file_that_is_cut_short_is_rejected() {
    let text = "lfml core 1\nconstant a : type;\nlet x%0 : String = \"é\";\nend";
    for (length, _) in text.char_indices() {
        assert!(read(&text[..length]).is_err(), "{}", &text[..length]);
    }
    assert!(read(text).is_ok());
}

#[test]
fn an_error_points_at_the_expression() {
    let text = "lfml core 1\nlet x%0 : Int =\n  primitive intAdd (1) (\"two\");\nend";
    let error = read(text).unwrap_err();
    assert_eq!(&text[error.span], "\"two\"");
    assert_eq!(error.notes, ["expected: Int", "   found: String"]);
}

#[test]
fn names_and_literals_survive() {
    let core = accept(
        r##"constant `=>` : type; constant `type` : `=>`; constant `type`#7 : `=>`; constant `a\x60\xe2\x80\xaeλ` : type;
        constant p : `=>` -> `=>` -> type; constant c : {`type` : `=>`} {`type`#2 : `=>`} p `type` `type`#2 -> p `type`#7 `type`;
        let x%0 : <String, Char, Int> = tuple [<String, Char, Int>] ("\x00\n\x22\x5c", #"\xff", -3); export `end` = x%0;"##,
    );
    insta::assert_snapshot!(write(&core.program, &core.exports), @r##"
    lfml core 2

    constant `=>` : type;
    constant `type` : `=>`;
    constant `type`#2 : `=>`;
    constant `a\x60\xe2\x80\xaeλ` : type;
    constant p : `=>` -> `=>` -> type;
    constant c : {`type`#3 : `=>`} {`type`#4 : `=>`} p `type`#3 `type`#4 -> p `type`#2 `type`#3;
    let x%0 : <String, Char, Int> =
      tuple [<String, Char, Int>] ("\x00\n\x22\x5c", #"\xff", -3);

    export `end` = x%0;
    end
    "##);
}

/// Replaces, deletes or repeats a word or a sign.
fn mutate(random: &mut Rng, text: &str) -> String {
    let mut words: Vec<_> = text.split_inclusive(|letter: char| !letter.is_alphanumeric()).collect();
    // The start that all cases share is less interesting than their ends.
    let at = random.usize(..words.len()).max(random.usize(..words.len()));
    let alike = |word: &&&str| word.chars().last() == words[at].chars().last();
    let other = *random.choice(words.iter().filter(alike).collect::<Vec<_>>()).unwrap();
    match random.u8(..8) {
        0 => words[at] = "",
        1 => words.insert(at, other),
        _ => words[at] = other,
    }
    words.concat()
}

#[test]
fn a_mutant_is_accepted_or_gets_a_positioned_error() {
    let (mut random, mut accepted, mut ill_typed) = (Rng::with_seed(1), 0, 0);
    let quick = FILES.into_iter().flat_map(twins).filter(|twins| !twins.title.contains("huge"));
    for original in quick.map(|twins| twins.good) {
        for mutant in (0..40).map(|_| mutate(&mut random, &original)).filter(|mutant| *mutant != original) {
            match verify(&mutant) {
                Ok(core) => {
                    assert!(read(&write(&core.program, &core.exports)).is_ok(), "{mutant}");
                    accepted += 1;
                }
                Err(error) => {
                    assert!(error.span.start > 0 && error.span.start <= error.span.end, "{error:?} in {mutant}");
                    ill_typed += usize::from(!error.notes.is_empty());
                }
            }
        }
    }
    assert!(accepted > 100 && ill_typed > 100, "{accepted} accepted, {ill_typed} ill-typed");
}

#[test]
fn the_manuals_examples_are_accepted() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/core-format.md")).unwrap();
    let examples = page.split("```core\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let exports: Vec<_> = examples.map(|example| read(example).unwrap().exports[0].name.to_string()).collect();
    assert_eq!(exports, ["isEven", "zero"]);
}
