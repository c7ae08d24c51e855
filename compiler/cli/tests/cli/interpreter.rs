//! `lfml run --interpret`, held against native code.

use crate::support::{Output, Project, repository};

/// Runs a program all three ways, which must agree on both streams and the status.
#[track_caller]
fn everywhere(source: &str) -> Output {
    let project = Project::with_main(source);
    let run =
        |flags: &[&str]| project.lfml_with_input(&[&["run", "main.lfml"], flags, &["--", "one", "-2"]].concat(), "in");
    let interpreted = run(&["--interpret"]);
    for flags in [&["-O0"][..], &[]] {
        let native = run(flags);
        for (one, other) in interpreted.stdout.lines().zip(native.stdout.lines()) {
            assert_eq!(one, other, "the interpreter differs from native code with {flags:?}");
        }
        assert_eq!(interpreted, native, "with {flags:?}");
    }
    interpreted
}

const SHOW: &str = r#"
fun show : String * (Unit -> String) -> Unit
  | show (label, compute) = Io.printLine (label ^ " = " ^ (try compute () handle problem => exnMessage problem end))
"#;

#[test]
fn integer_primitives_agree_at_the_edges() {
    let output = everywhere(&format!(
        r#"{SHOW}
val edges = #[0, 1, -1, 2, -7, 61, 62, 63, 64, 2147483648, 2305843009213693952, 4611686018427387903, -4611686018427387904]
fun table (name, operation) =
  List.app (fn a => List.app (fn b =>
    show (Int.toString a ^ name ^ Int.toString b, fn () => Int.toString (operation (a, b)))) edges) edges
fun main () = List.app table
  #[ (" + ", fn (a, b) => a + b), (" - ", fn (a, b) => a - b), (" * ", fn (a, b) => a * b)
   , (" div ", fn (a, b) => a div b), (" mod ", fn (a, b) => a mod b), (" and ", Int.andb), (" or ", Int.orb)
   , (" xor ", Int.xorb), (" << ", Int.shiftLeft), (" >> ", Int.shiftRight), (" mix ", Int.wrappingMultiply) ]
"#
    ))
    .success();
    for line in
        ["-7 div 2 = -4", "-7 mod 2 = 1", "2 mod -7 = -5", "1 div 0 = Div", "1 << 62 = Overflow", "-7 >> 64 = -1"]
    {
        assert!(output.lines().any(|found| found == line), "no line `{line}`");
    }
}

#[test]
fn ranges_are_checked_alike() {
    let output = everywhere(&format!(
        r#"{SHOW}
val edges = #[-4611686018427387904, -1, 0, 1, 4, 5, 6, 256, 4611686018427387903]
fun probe a b =
  let val label = Int.toString a ^ " " ^ Int.toString b
      val bytes = Bytes.fromString "hello"
  in show ("substring " ^ label, fn () => String.substring ("hello", a, b))
   ; show ("slice " ^ label, fn () => Bytes.substring (bytes, a, b))
   ; show ("copy " ^ label, fn () => (Bytes.copy (bytes, 0, a, bytes, b); Bytes.toString bytes))
   ; show ("copyString " ^ label, fn () => (Bytes.copyString ("world", a, b, bytes, 1); Bytes.toString bytes))
   ; show ("array " ^ label, fn () => Array.sub (Array.array (a, "item"), b))
   ; show ("bytes " ^ label, fn () => Char.toString (Bytes.sub (Bytes.array (a, Char.chr b), 0)))
  end
fun main () = List.app (fn a => List.app (probe a) edges) edges
"#
    ))
    .success();
    for line in ["substring 1 4 = ello", "substring 1 5 = Subscript", "copy 4 1 = hhell", "array -1 0 = Size"] {
        assert!(output.lines().any(|found| found == line), "no line `{line}`");
    }
}

#[test]
fn programs_see_the_same_world() {
    let output = everywhere(&format!(
        r#"{SHOW}
fun main () =
  ( show ("arguments", fn () => String.concatWith "," (Sys.name () :: Sys.arguments ()))
  ; show ("input", Io.readInput)
  ; show ("saved", fn () => (Io.writeFile ("note.txt", "kept"); Io.readFile "note.txt"))
  ; show ("missing", fn () => Io.readFile "nowhere.txt")
  ; Io.printError "warned\n"
  ; Sys.exit 3 )
"#
    ));
    let expected =
        "arguments = main,one,-2\ninput = in\nsaved = kept\nmissing = Io: nowhere.txt: No such file or directory\n";
    assert_eq!(output, Output { status: 3, stdout: expected.into(), stderr: "warned\n".into() });
}

#[test]
fn programs_die_with_the_same_words() {
    everywhere(r#"fun main () = (print "first"; raise Fail "no input")"#)
        .expect_error(70, "uncaught exception Fail: no input");
    everywhere("exception Odd of Int\nval broken : Int = raise Odd 1\nfun main () = ()")
        .expect_error(70, "exception Odd\n");
    everywhere("fun main () = let val ([_], n) = Nat.fromInt 4611686018427387903 in print (Nat.toString (Succ n)) end")
        .expect_error(70, "a natural number is too large");
}

#[test]
fn deep_recursion_and_long_data_need_no_system_stack() {
    let source =
        "fun upTo 0 = [] | upTo n = n :: upTo (n - 1)\nfun main () = print (Int.toString (List.hd (upTo 100000)))";
    assert_eq!(everywhere(source).success(), "100000");
}

#[test]
fn the_example_checkers_give_the_same_answers() {
    for (example, sample) in [("stlc", "sample.stlc"), ("system-f", "sample.sysf")] {
        let project = Project::copy_of(&format!("examples/{example}"));
        let interpreted = project.lfml(&["run", "--interpret", "main.lfml", sample]).success();
        assert!(interpreted.contains(" -> "));
        assert_eq!(interpreted, project.lfml(&["run", "main.lfml", sample]).success());
    }
}

/// The benchmark is not part of the tests, so this keeps its programs from rotting.
#[test]
fn the_benchmark_programs_give_known_answers() {
    let cases = [
        ("normalise", "ALaLa\n", "2\n"),
        ("symbols", "+a {+a +b a }a b ", "2\n1\n124\n"),
        ("queens", "aaaa\n", "cadb\n\n"),
        ("trees", "4", "496\n31\n"),
        ("stlc/twin", "\\f:unit -> unit. f ();", "(unit -> unit) -> unit\n"),
    ];
    for (workload, input, expected) in cases {
        let source = repository(&format!("bench/workloads/{workload}/main.lfml"));
        let project = Project::new().file("input.txt", input);
        assert_eq!(project.lfml(&["run", source.to_str().unwrap(), "input.txt"]).success(), expected, "{workload}");
    }
}
