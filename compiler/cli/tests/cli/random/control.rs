//! Random first-order functions, dense in what the optimiser rewrites: comparisons and arithmetic near the ends of their
//! ranges, classes of bytes, counted loops, local references, options of tuples, and exceptions caught nearby.
//! Their arguments come from the heap, so that none of it can be folded away.

use std::fs;

use fastrand::Rng;

use super::{for_each_seed, lfml};

const NUMBERS: [i64; 16] =
    [0, 0, 1, 1, 2, 3, -1, 7, 62, 63, 255, 256, (1 << 56) - 1, 1 << 61, (1 << 62) - 1, -(1 << 62)];

const PREAMBLE: &str = r#"
exception Quit
exception Carry of Int
datatype Step = Stop | One of Int | Two of Int * Int | Nested of Option (Int * Int)
val text = "a\000Z9 \255_"
val shared = ref 0
val inputs = #[0, 1, 2, -1, 5, 32, 48, 57, 65, 97, 122, 123, 255, 256, 4611686018427387903, -4611686018427387904]
fun attempt f both =
  try Int.toString (f both) handle Carry n => "c" ^ Int.toString n | other => exnName other end
fun observe f =
  ( List.app (fn a => List.app (fn b => print (attempt f (a, b) ^ " ")) #[0, 1, a, 100, -7]) inputs
  ; print (Int.toString (!shared) ^ "\n") )
"#;

struct Generator<'a> {
    rng: &'a mut Rng,
    variables: Vec<String>,
    references: Vec<String>,
    /// How many functions of each kind have been written.
    functions: usize,
}

impl Generator<'_> {
    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    fn variable(&mut self) -> String {
        self.variables[self.rng.usize(..self.variables.len())].clone()
    }

    /// Names so many new variables, and writes a number in their scope.
    fn under<const COUNT: usize>(&mut self, depth: usize) -> ([String; COUNT], String) {
        let outer = self.variables.len();
        let names = std::array::from_fn(|index| format!("x{}", outer + index));
        self.variables.extend(names.clone());
        let body = self.number(depth);
        self.variables.truncate(outer);
        (names, body)
    }

    fn call(&mut self, stem: &str, depth: usize) -> String {
        format!("({stem}{} ({}, {}))", self.rng.usize(..self.functions), self.number(depth), self.number(0))
    }

    fn number(&mut self, depth: usize) -> String {
        let Some(less) = depth.checked_sub(1) else {
            return if self.rng.bool() { self.variable() } else { format!("({})", self.pick(&NUMBERS)) };
        };
        match self.rng.usize(..16) {
            0..=2 => {
                let operator = self.pick(&["+", "+", "-", "-", "*", "div", "mod"]);
                format!("({} {operator} {})", self.number(less), self.number(0))
            }
            3 => {
                let function = self.pick(&["andb", "orb", "xorb", "shiftLeft", "shiftRight", "wrappingMultiply"]);
                format!("(Int.{function} ({}, {}))", self.number(less), self.number(0))
            }
            4..=6 => format!("(if {} then {} else {})", self.truth(less), self.number(less), self.number(less)),
            7 => {
                let (value, ([name], body)) = (self.number(less), self.under(less));
                format!("(let val {name} = {value} in {body} end)")
            }
            8 => format!("(Char.ord ({} (text, {})))", self.pick(&["String.sub", "Text.peek"]), self.number(less)),
            9 => {
                let (step, stop) = (self.step(less), self.number(0));
                let (([one], first), ([a, b], second), ([c, d], third)) =
                    (self.under(less), self.under(less), self.under(1));
                let nested = format!("Nested (Some ({c}, {d})) => {third}");
                format!(
                    "(case {step} of One {one} => {first} | Two ({a}, {b}) => {second} | {nested} | _ => {stop} end)"
                )
            }
            10 => {
                let (start, seed, ([count, total], body)) = (self.rng.i64(0..4), self.number(0), self.under(less));
                let (test, next) = self.pick(&[("= 3", "+ 1"), ("> 2", "+ 2"), ("< 1", "- 1")]);
                let turn = format!("if {count} {test} then {total} else loop ({count} {next}, {body})");
                format!("(let fun loop ({count}, {total}) = {turn} in loop ({start}, {seed}) end)")
            }
            11 => {
                let (name, first) = (format!("r{}", self.references.len()), self.number(0));
                self.references.push(name.clone());
                let body = self.number(less);
                self.references.pop();
                format!("(let val {name} = ref {first} in Int.xorb ({body}, !{name}) end)")
            }
            12 => {
                let [one, other] = [(); 2].map(|()| self.references[self.rng.usize(..self.references.len())].clone());
                format!("(if {} then {one} := {} else (); !{other})", self.truth(0), self.number(less))
            }
            13 => {
                let (body, ([name], handler)) = (self.number(depth), self.under(1));
                let pattern = self.pick(&["Quit => 9 | Carry 0 => 8 | Carry", "Overflow => 5 | Carry", "Carry"]);
                let raise = if self.rng.bool() { "Quit".into() } else { format!("(Carry {})", self.number(0)) };
                format!(
                    "(try if {} then raise {raise} else {body} handle {pattern} {name} => {handler} end)",
                    self.truth(0)
                )
            }
            14 if self.functions > 0 => self.call("f", less),
            _ => format!("(if {} then raise Carry {} else {})", self.truth(0), self.number(0), self.number(less)),
        }
    }

    fn step(&mut self, depth: usize) -> String {
        let less = depth.saturating_sub(1);
        match self.rng.usize(..if depth == 0 { 5 } else { 10 }) {
            0 => self.pick(&["Stop", "(Nested None)", "(One 0)"]).into(),
            1 => format!("(One {})", self.number(less)),
            2 => format!("(Two ({}, {}))", self.number(less), self.number(0)),
            3 => format!("(Nested (Some ({}, {})))", self.number(0), self.number(less)),
            4 | 5 if self.functions > 0 => self.call("g", less),
            _ => format!("(if {} then {} else {})", self.truth(less), self.step(less), self.step(less)),
        }
    }

    fn truth(&mut self, depth: usize) -> String {
        let operator = self.pick(&["=", "<>", "<", "<=", ">", ">="]);
        match self.rng.usize(..4) {
            0 if depth > 0 => {
                format!("({} {} {})", self.truth(depth - 1), self.pick(&["andalso", "orelse"]), self.truth(depth - 1))
            }
            1 => {
                let subject = self.variable();
                self.class(&subject, 2)
            }
            _ => format!("({} {operator} {})", self.variable(), self.number(depth.min(1))),
        }
    }

    fn class(&mut self, subject: &str, depth: usize) -> String {
        let Some(less) = depth.checked_sub(1) else {
            let operator = self.pick(&["=", "<>", "<", "<=", ">", ">="]);
            return format!("{subject} {operator} {}", self.pick(&[0, 1, 32, 48, 57, 65, 97, 122, 255]));
        };
        format!("({} {} {})", self.class(subject, less), self.pick(&["andalso", "orelse"]), self.class(subject, less))
    }
}

fn program(rng: &mut Rng, size: usize) -> String {
    let mut generator =
        Generator { rng, variables: vec!["a".into(), "b".into()], references: vec!["shared".into()], functions: 0 };
    let mut source = PREAMBLE.to_owned();
    for index in 0..size {
        source += &format!("fun f{index} (a : Int, b : Int) = {}\n", generator.number(4));
        source += &format!("fun g{index} (a : Int, b : Int) = {}\n", generator.step(3));
        generator.functions += 1;
    }
    let all: Vec<String> = (0..size).map(|index| format!("f{index}")).collect();
    source + &format!("fun main () = List.app observe #[{}]\n", all.join(", "))
}

#[test]
fn optimised_code_agrees_with_plain_code() {
    for_each_seed(0..3, |rng, folder| {
        fs::write(folder.join("main.lfml"), program(rng, 10)).unwrap();
        let output = |flags: &[&str]| {
            let run = lfml(folder, &[&["run", "main.lfml", "--validate"], flags].concat());
            run.succeeded(&format!("running with {flags:?}")).map(|run| run.output)
        };
        let expected = output(&["-O0"])?;
        for flags in [&[][..], &["--skip-pass", "inline", "--skip-pass", "absorb"]] {
            let differing = expected.lines().zip(output(flags)?.lines()).position(|(one, other)| one != other);
            differing.map_or(Ok(()), |line| Err(format!("f{line} differs with {flags:?}")))?;
        }
        Ok(())
    });
}
