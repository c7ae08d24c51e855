//! The edges of the instructions and layouts that the code generator chooses, against answers computed here.

use super::{Native, STRESS};
use crate::support::Project;

const LEAST: i128 = -(1 << 62);
const GREATEST: i128 = (1 << 62) - 1;

/// Both builds print `expected`, with a collection at every allocation.
#[track_caller]
fn prints(source: &str, expected: &str) {
    for program in Native::both_ways(|| Project::with_main(source), "main.lfml") {
        let actual = program.run(&[], STRESS).success();
        let difference = actual.lines().zip(expected.lines()).enumerate().find(|(_, (left, right))| left != right);
        assert_eq!(difference, None);
        assert_eq!(actual.len(), expected.len());
    }
}

fn joined<T>(items: impl IntoIterator<Item = T>, separator: &str, show: impl Fn(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(separator)
}

fn calculate(operation: &str, a: i128, b: i128) -> String {
    let floor = || (a - a.rem_euclid(b.abs()) + if b < 0 && a % b != 0 { -b } else { 0 }) / b;
    let result = match operation {
        "A + B" => a + b,
        "A - B" => a - b,
        "A * B" => a * b,
        "A div B" | "A mod B" if b == 0 => return "Div".into(),
        "A div B" => floor(),
        "A mod B" => a - b * floor(),
        "Int.wrappingMultiply (A, B)" => (a * b) << 65 >> 65,
        _ if b < 0 => return "Overflow".into(),
        "Int.shiftLeft (A, B)" => a << b.min(64),
        _ => a >> b.min(64),
    };
    if (LEAST..=GREATEST).contains(&result) { result.to_string() } else { "Overflow".into() }
}

#[test]
fn arithmetic_is_exact_with_variables_and_with_constants() {
    let numbers = [LEAST, -7, -1, 0, 1, 2, 3, 62, 64, 1 << 61, GREATEST];
    let operations = ["A + B", "A - B", "A * B", "A div B", "A mod B"];
    let others = ["Int.wrappingMultiply (A, B)", "Int.shiftLeft (A, B)", "Int.shiftRight (A, B)"];
    let (mut functions, mut expected) = (Vec::new(), String::new());
    for operation in operations.into_iter().chain(others) {
        let mut add = |left: &str, right: &str, answer: &dyn Fn(i128) -> String| {
            functions.push(format!("fn x => {}", operation.replace('A', left).replace('B', right)));
            expected += &joined(numbers, "", |x| answer(x) + "\n");
        };
        for (index, constant) in numbers.into_iter().enumerate() {
            add("x", &format!("({constant})"), &|x| calculate(operation, x, constant));
            add(&format!("({constant})"), "x", &|x| calculate(operation, constant, x));
            add("x", &format!("Array.sub (numbers, {index})"), &|x| calculate(operation, x, constant));
        }
    }
    let source = format!(
        "val numbers = Array.fromList #[{}]
         fun show f = Array.app (fn x => Io.printLine (try Int.toString (f x) handle e => exnName e end)) numbers
         fun main () = List.app show #[{}]",
        joined(numbers, ", ", |number| number.to_string()),
        functions.join(",\n"),
    );
    prints(&source, &expected);
}

#[test]
fn a_switch_finds_dense_sparse_and_extreme_cases() {
    let cases: Vec<i128> = [LEAST, -1 << 40].into_iter().chain(-3..9).chain(1000..1009).chain([GREATEST]).collect();
    let probes = cases.iter().flat_map(|case| [case - 1, *case, case + 1, case + (1 << 32), case + (1 << 31)]);
    let probes: Vec<i128> = probes.filter(|probe| (LEAST..=GREATEST).contains(probe)).collect();
    let source = format!(
        "fun name number = case number of {} | _ => \"other\" end
         fun main () = Array.app (fn number => Io.printLine (name number)) (Array.fromList #[{}])",
        joined(&cases, " ", |case| format!("| {case} => \"case {case}\"")),
        joined(&probes, ", ", i128::to_string),
    );
    let name = |probe| if cases.contains(probe) { format!("case {probe}\n") } else { "other\n".into() };
    prints(&source, &joined(&probes, "", name));
}

#[test]
fn a_datatype_may_have_more_constructors_than_there_are_tags() {
    let fields = |number: usize| ["", " of Int", "", " of Char"][number % 4];
    let argument = |number: usize| ["", " (hidden 5)", "", " (Char.chr (hidden 5))"][number % 4];
    let arm = |number: usize| ["=> 0", "n => n", "=> 0", "c => Char.ord c"][number % 4];
    let source = format!(
        "datatype Wide = {}
         fun hidden n = n + List.length (Sys.arguments ())
         fun number wide = case wide of {} end
         fun isLate wide = case wide of C298 => \"a\" | C297 _ => \"b\" | C1 _ => \"c\" | _ => \"\" end
         fun main () = Array.app (fn w => Io.printLine (Int.toString (number w) ^ isLate w)) (Array.fromList #[{}])",
        joined(0..300, " | ", |number| format!("C{number}{}", fields(number))),
        joined(0..300, " ", |number| format!("| C{number} {} + {number}", arm(number))),
        joined(0..300, ", ", |number| format!("C{number}{}", argument(number))),
    );
    let suffix = |number| [(298, "a"), (297, "b"), (1, "c")].iter().find(|it| it.0 == number).map_or("", |it| it.1);
    prints(&source, &joined(0..300, "", |number| format!("{}{}\n", number + number % 2 * 5, suffix(number))));
}

#[test]
fn a_cell_or_a_closure_may_be_larger_than_an_inline_allocation() {
    let names = |separator| joined(0..300, separator, |number| format!("x{number}"));
    let source = format!(
        "datatype Large = Small | Large of {}
         fun make n = let {} in (Large ({}), fn () => String.concat #[{}]) end
         fun show (Small, later) = print (later ())
           | show (Large ({}), later) = (Io.printLine (x0 ^ x150 ^ x299); Io.printLine (later ()))
         fun main () = Array.app show (Array.fromList #[make 0, make 1, (Small, fn () => \"small\\n\")])",
        joined(0..300, " * ", |_| "String".into()),
        joined(0..300, " ", |number| format!("val x{number} = Int.toString (n + {number})")),
        names(", "),
        names(", "),
        names(", "),
    );
    let lines = |n: usize| format!("{n}{}{}\n{}\n", n + 150, n + 299, joined(n..n + 300, "", |x| x.to_string()));
    prints(&source, &(lines(0) + &lines(1) + "small\n"));
}

#[test]
fn slices_compare_as_their_bytes_do_at_every_length() {
    let text = "aaaaaaaaaaaaaaaaaa\0\0aaaaaaaaab";
    let ranges: Vec<_> = [0, 1, 10, 12].into_iter().flat_map(|start| (0..19).map(move |size| (start, size))).collect();
    let source = format!(
        r#"val slices = List.map (fn (start, size) => String.substring ("{}", start, size)) #[{}]
           fun order (a : String) b = print (if a = b then "=" else if a < b then "<" else if b < a then ">" else "?")
           fun main () = List.app (fn a => (List.app (order a) slices; Io.printLine a)) slices"#,
        text.replace('\0', "\\000"),
        joined(&ranges, ", ", |range| format!("{range:?}")),
    );
    let slices = || ranges.iter().map(|&(start, size)| &text[start..start + size]);
    let row = |a: &str| joined(slices(), "", |b| ["<", "=", ">"][(a.cmp(b) as i8 + 1) as usize].into()) + a + "\n";
    prints(&source, &joined(slices(), "", row));
}
