//! The formatter's layouts, and its promises on disturbed text.

use lfml_format::Language;
use lfml_syntax::{Sources, TokenKind};

const UNTIDY: &str = include_str!("untidy.txt");

fn format(text: &str, language: Language) -> String {
    let mut sources = Sources::default();
    let id = sources.add("test", text.as_bytes());
    lfml_format::format(&sources[id], language).unwrap_or_else(|errors| panic!("{errors:#?}\n{text}"))
}

#[test]
fn a_module_is_tidied() {
    insta::assert_snapshot!(format(UNTIDY, Language::Module));
}

#[test]
fn a_signature_is_tidied_up_to_its_end() {
    let text =
        "%{ about }%\n\n\ntp:type.   %name tp T .\nc : {x : tp}( * x)\n <- q. % why\n%abbrev k = [x]x .\n%. rest ( (";
    let tidy =
        "%{ about }%\n\ntp : type.  %name tp T.\nc : {x : tp} ( * x)\n    <- q. % why\n%abbrev k = [x] x.\n%. rest ( (";
    assert_eq!(format(text, Language::Signature), tidy);
    assert_eq!(format("a : type. % up to %. here", Language::Signature), "a : type. % up to %. here");
}

#[test]
fn a_function_that_ends_a_call_keeps_its_body_on_the_next_line() {
    let text = "fun main () =\n  List.app2 (#[1], fn x =>\n    print x)\n";
    assert_eq!(format(text, Language::Module), text);
}

#[test]
fn a_file_may_hold_no_declaration() {
    assert_eq!(format("\n \n", Language::Module), "");
    assert_eq!(format("\n(* only *)", Language::Module), "(* only *)\n");
}

#[test]
fn deep_nesting_takes_linear_space() {
    let text =
        format!("val x = {}[{}z{}]{}", "f (".repeat(3_000), "s (".repeat(3_000), ")".repeat(3_000), ")".repeat(3_000));
    assert!(format(&text, Language::Module).len() < 3 * text.len());
}

/// `format` itself refuses to change a token or a comment.
#[test]
fn any_breaks_and_comments_settle_in_one_run() {
    let mut sources = Sources::default();
    let id = sources.add("test", UNTIDY.as_bytes());
    let tokens = lfml_syntax::tokenize_module(&sources[id]).tokens;
    for seed in 0..100 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut text, mut copied, mut comments) = (String::new(), 0, 0);
        for token in tokens.iter().filter(|token| token.kind != TokenKind::Projection) {
            text += &UNTIDY[copied..token.span.start as usize];
            copied = token.span.start as usize;
            let fillers = [
                " \n ",
                " \n\n\n ",
                " (* added *) ",
                " (* added *)\n ",
                "\n (* added *)\n ",
                "\n (* added\n  more *) ",
            ];
            if random.u64(..100) <= seed / 4 && !text.ends_with("Spec.") {
                let filler = random.choice(fillers).unwrap();
                comments += usize::from(filler.contains("added"));
                text += filler;
            }
        }
        let once = format(&text, Language::Module);
        assert_eq!(once.matches("(* added").count(), comments, "seed {seed}");
        assert_eq!(format(&once, Language::Module), once, "seed {seed}");
    }
}
