//! Erasure and the optimiser: programs mean the same with and without each pass, and the costs that should go do go.

use std::fmt::Write;
use std::fs;

use crate::support::{Project, repository};

fn assert_output(project: &Project, expected: &str, flags: &[&str]) {
    let arguments = [&["run", "main.lfml", "--validate"], flags].concat();
    assert_eq!(project.lfml(&arguments).success(), expected, "with {flags:?}");
}

/// Without inlining, the passes that work across calls have something to do in a small program.
fn assert_program(name: &str) {
    let read = |extension| fs::read_to_string(repository(&format!("tests/lowering/{name}.{extension}"))).unwrap();
    let project = Project::with_main(&read("lfml"));
    for flags in [&[][..], &["-O0"], &["--skip-pass", "inline"]] {
        assert_output(&project, &read("out"), flags);
    }
}

#[test]
fn matching() {
    assert_program("matching");
}

#[test]
fn functions() {
    assert_program("functions");
}

#[test]
fn state() {
    assert_program("state");
}

#[test]
fn results() {
    assert_program("results");
}

#[test]
fn proofs() {
    assert_program("proofs");
}

#[test]
fn numbers() {
    assert_program("numbers");
}

/// The final IR, without the function that every program has for describing exceptions.
fn listing(source: &str, flags: &[&str]) -> String {
    let arguments = [&["build", "main.lfml", "--validate", "--emit", "finish"], flags].concat();
    let listing = Project::with_main(source).lfml(&arguments).success();
    listing.split("\n\n").filter(|part| !part.contains("function describeException")).collect::<Vec<_>>().join("\n\n")
}

/// A program whose `work` takes a number that the optimiser cannot know.
fn around(definitions: &str) -> String {
    format!("{definitions}\nfun main () = Sys.exit (work (String.size (Sys.name ())))")
}

/// The unoptimised program has each of these, and the optimised one none.
#[track_caller]
fn assert_removed(definitions: &str, costs: &[&str]) {
    let (before, after) = (listing(&around(definitions), &["-O0"]), listing(&around(definitions), &[]));
    for cost in costs {
        assert!(before.contains(cost), "no `{cost}` to remove from\n{before}");
        assert!(!after.contains(cost), "`{cost}` is still in\n{after}");
    }
}

#[test]
fn tuples_and_options_are_returned_in_registers() {
    let divide = "
        fun divide (a, b) =
          if b = 0 then None
          else if a < b then Some (0, a)
          else case divide (a - b, b) of Some (q, r) => Some (q + 1, r) | None => None end";
    for calls in ["divide (100, n)", "if n > 3 then divide (100, n) else divide (n, 7)"] {
        let source = format!("{divide}  fun work n = case {calls} of Some (q, r) => q + r | None => 0 end");
        assert_removed(&source, &["new Some", "new tuple2", "match "]);
    }
}

#[test]
fn higher_order_functions_are_specialised() {
    let source = "
        fun sum f n = if n = 0 then 0 else f (n, 1) + sum f (n - 1)
        fun work n = sum (fn (a, b) => a * n + b) n + sum (fn (a, b) => a - n - b) n";
    assert_removed(source, &["call closure", "new "]);
}

#[test]
fn local_references_and_tail_calls_become_a_loop() {
    let source = "
        fun work n =
          let val total = ref 0
              fun loop k = if k = 0 then !total else (total := !total + k; loop (k - 1))
          in loop n end";
    assert_removed(source, &["refMake", "refSet", "call ", "new "]);
}

#[test]
fn a_record_that_is_made_once_needs_no_pointer() {
    let source = "
        record State = {count : Ref Int, step : Int}
        fun walk (state : State, n) =
          if n < 2 then state.count := !(state.count) + state.step else (walk (state, n - 1); walk (state, n - 2))
        fun work n = let val state = State {count = ref 0, step = n} in walk (state, n); !(state.count) end";
    assert_removed(source, &["refMake", "new State", "field "]);
}

#[test]
fn equality_on_an_enumeration_is_one_comparison() {
    let source = "
        datatype Suit = A | B | C | D
        fun same (A, A) = true | same (B, B) = true | same (C, C) = true | same (D, D) = true | same _ = false
        val suits = Array.fromList #[A, B, C, D]
        fun work n = if same (Array.sub (suits, n), Array.sub (suits, n + 1)) then 1 else 2";
    assert_removed(source, &["switch "]);
}

#[test]
fn counting_by_recursion_is_a_loop() {
    let source = "
        datatype Index = Here | There of Index
        fun index n = if n = 0 then Here else There (index (n - 1))
        fun work n = case index n of There (There _) => 2 | _ => 1 end";
    assert_removed(source, &["call index"]);
}

#[test]
fn a_class_of_bytes_is_one_switch() {
    let source = "fun work n = if Char.isAlphaNum (String.sub (Sys.name (), n)) then 1 else 2";
    assert!(listing(&around(source), &[]).contains("48..57 => b1, 65..90 => b1, 97..122 => b1, _ => b2"));
}

#[test]
fn a_loop_between_constants_is_unrolled() {
    let source = r#"fun work n = if String.occursAt "let" (Sys.name (), n) then 1 else 2"#;
    assert_removed(source, &["\"let\""]);
}

#[test]
fn an_exception_that_is_caught_nearby_does_not_unwind() {
    let source = "
        exception Stuck
        fun work n = try (if n > 3 then raise Stuck else n * n) handle Stuck => 7 end";
    assert_removed(source, &["raise Stuck", "try work"]);
}

#[test]
fn a_lexer_in_a_loop_allocates_no_tokens() {
    let cases: String = (0..40).map(|code| format!("| {code} => Number (at * {code} + n) ")).collect();
    let source = format!(
        "datatype Token = Number of Int | Pair of Int * Int | Stop
         fun token (at, n) = case at mod 50 of {cases} | 45 => Pair (at, n) | _ => Stop end
         fun sum (at, n) = case token (at, n) of Number k => sum (at + 1, k) | Pair (a, b) => sum (a + 2, b) | Stop => n end
         fun work n = sum (n, 0) + (case token (n, n) of Stop => 0 | _ => 1 end)"
    );
    assert_removed(&source, &["new Number", "new Pair"]);
}

#[test]
fn a_lexer_fuses_with_its_loop_beside_large_rare_branches() {
    let arms = |count: usize, arm: &dyn Fn(usize) -> String| (0..count).map(arm).collect::<String>();
    let rare = arms(12, &|number| {
        let steps = arms(100, &|step| format!("print (Int.toString (n mod {})); ", 100 * number + step + 2));
        format!("fun rare{number} n = ({steps} n)\n")
    });
    let lexed = arms(10, &|code| format!("| {code} => Number (at + {code}, n) "));
    let handled = arms(12, &|code| format!("| {code} => rare{code} n "));
    let source = format!(
        "datatype Token = Number of Int * Int | Other of Int * Int | Stop
         {rare}
         fun token (at, n) = case at mod 50 of {lexed} | 49 => Stop | code => Other (at, case code - 10 of {handled} | _ => n end) end
         fun sum (at, n) = case token (at, n) of Number (a, b) => sum (a + 1, b) | Other (a, b) => sum (a + 2, b) | Stop => n end
         fun work n = sum (n, 0) + (case token (n, n) of Stop => 0 | _ => 1 end)"
    );
    let after = listing(&around(&source), &[]);
    assert!(after.contains("call rare") && after.matches("call token").count() == 1, "{after}");
}

#[test]
fn a_cursor_is_made_only_after_its_loop() {
    let cases: String =
        (0..12).map(|code| format!(r#"| Byte ({code}, rest) => (print "{code}"; controls rest) "#)).collect();
    let source = format!(
        "fun controls : Cursor [B] -> {{R : bytes}} * Cursor [R]
           | controls input = case Cursor.next input of {cases} | _ => input end
         fun work n =
           let val places = Array.array (n, Cursor.ofString (Sys.name ()))
               val (first : Cursor [B]) = Array.sub (places, 0)
               val (second : Cursor [C]) = Array.sub (places, 1)
           in Array.update (places, 2, controls first); Array.update (places, 3, controls second); n end"
    );
    let after = listing(&around(&source), &[]);
    let allocating: Vec<_> = after.split("\n  b").filter(|block| block.contains("new cursor")).collect();
    assert!(allocating.len() == 3 && allocating.iter().all(|block| block.contains("= array")), "{after}");
}

#[test]
fn proofs_cost_nothing() {
    let certified = "
        lf { even : nat -> type.  even_z : even z.  even_ss : even N -> even (s (s N)). }
        fun half : Nat [N] -> Option ([even N] * Int)
          | half Zero = Some ([even_z], 0)
          | half (Succ Zero) = None
          | half (Succ (Succ n)) = case half n of Some ([D], k) => Some ([even_ss D], k + 1) | None => None end
        fun work n = let val ([_], m) = Nat.fromInt n in case half m of Some (_, k) => k | None => 0 end end";
    let plain = "
        fun half : Nat [N] -> Option Int
          | half Zero = Some 0
          | half (Succ Zero) = None
          | half (Succ (Succ n)) = case half n of Some k => Some (k + 1) | None => None end
        fun work n = let val ([_], m) = Nat.fromInt n in case half m of Some k => k | None => 0 end end";
    let code = |source| {
        let listing = listing(&around(source), &[]);
        listing.lines().filter(|line| !line.starts_with("static")).map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(code(certified), code(plain));
}

#[test]
fn a_runaway_loop_still_exhausts_the_heap() {
    let project = Project::with_main("fun grow items = grow (0 :: items)\nfun main () = grow []");
    let program = project.build("main.lfml", &[]);
    crate::support::execute(project.command(program).env("LFML_HEAP_LIMIT", "32M"), "").expect_error(70, "memory");
}

/// A tree that tested these arms in full would double in size with each one.
#[test]
fn a_match_with_no_small_tree_stays_small() {
    const ARMS: usize = 24;
    let row = |marked: &[usize], other| {
        (0..2 * ARMS).map(|column| if marked.contains(&column) { "true" } else { other }).collect::<Vec<_>>().join(", ")
    };
    let mut source = String::from("fun pick all = case all of\n");
    (0..ARMS).for_each(|arm| writeln!(source, "| ({}) => {arm}", row(&[2 * arm, 2 * arm + 1], "_")).unwrap());
    let samples = [row(&[0, 3, 40, 41, 46, 47], "false"), row(&[1, 2, 5], "false"), row(&[0, 1], "false")];
    let samples = samples.map(|sample| format!("({sample})")).join(", ");
    writeln!(source, "| _ => -1 end\nfun main () = List.app (fn it => print (Int.toString (pick it))) #[{samples}]")
        .unwrap();
    assert!(listing(&source, &["-O0"]).lines().count() < 5000);
    assert_output(&Project::with_main(&source), "20-10", &[]);
}

#[test]
fn a_cursor_stays_in_registers() {
    let source = "
        fun sum : Int * Cursor [B] -> Int
          | sum (total, input) =
              case Cursor.next input of Stop => total | Byte (c, rest) => sum (Int.xorb (total, Nat.toInt c), rest) end
        fun work n = let val (input : Cursor [B]) = Cursor.ofString (Sys.name ()) in sum (n, input) end";
    assert_removed(source, &["new cursor", "new Byte"]);
}

#[test]
fn evidence_of_a_division_by_a_power_of_two_costs_no_test() {
    let source = "
        fun work n =
          let val (number : Nat [N]) = Nat.fromInt n
              val (_, _, _, quotient, remainder) = Nat.divide (number, 8)
          in Int.xorb (Nat.toInt quotient, Nat.toInt remainder) end";
    assert_removed(source, &["intMultiply", "raise Div", "raise Size"]);
}

#[test]
fn a_choice_between_values_needs_no_branch() {
    assert_removed("fun work n = let val (a, b) = if n < 3 then (n, 7) else (2, n) in Int.xorb (a, b) end", &["if "]);
}
