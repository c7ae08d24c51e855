//! Coverage of random matches on indexed datatypes: against enumeration, and under reordering and respelling.

use fastrand::Rng;
use lfml_corefile::Error;

use crate::verify;

/// A constructor of `T : nat -> Type`: its index and those of its fields, each `z` or `n` with so many `s`.
#[derive(Clone)]
struct Constructor {
    number: usize,
    result: Index,
    fields: Vec<Index>,
}

#[derive(Clone, Copy)]
struct Index {
    variable: bool,
    successors: usize,
}

/// A value, or with `None` for a wildcard, a pattern.
#[derive(Clone)]
struct Tree(Option<(usize, Vec<Tree>)>);

impl Index {
    fn random(random: &mut Rng) -> Index {
        Index { variable: random.u8(..3) > 0, successors: random.usize(..2) }
    }

    fn text(self, variable: &str, successor: &str) -> String {
        (0..self.successors)
            .fold(if self.variable { variable } else { "z" }.into(), |n, _| format!("({successor} {n})"))
    }

    fn at(self, n: usize) -> usize {
        self.successors + if self.variable { n } else { 0 }
    }
}

impl Tree {
    fn pattern(random: &mut Rng, constructors: &[Constructor], depth: u32) -> Tree {
        let constructor = random.choice(constructors).filter(|_| depth > 0 && random.u8(..3) > 0);
        Tree(
            constructor
                .map(|c| (c.number, c.fields.iter().map(|_| Tree::pattern(random, constructors, depth - 1)).collect())),
        )
    }

    fn values(constructors: &[Constructor], index: usize, depth: u32) -> Vec<Tree> {
        let mut values = Vec::new();
        for (constructor, n) in constructors.iter().flat_map(|c| (0..3).map(move |n| (c, n))) {
            if depth > 0 && constructor.result.at(n) == index {
                let fields = match constructor.fields.first() {
                    Some(field) => {
                        Tree::values(constructors, field.at(n), depth - 1).into_iter().map(|v| vec![v]).collect()
                    }
                    None => vec![Vec::new()],
                };
                values.extend(fields.into_iter().map(|fields| Tree(Some((constructor.number, fields)))));
            }
        }
        values
    }

    fn matches(&self, value: &Tree) -> bool {
        let (Some((head, patterns)), Some((other, values))) = (&self.0, &value.0) else { return true };
        head == other && patterns.iter().zip(values).all(|(pattern, value)| pattern.matches(value))
    }

    fn text(&self, atoms: &mut usize) -> String {
        let Some((number, fields)) = &self.0 else { return "_".into() };
        *atoms += 1;
        let start = format!("C{number}([?{atoms}]");
        fields.iter().fold(start, |text, field| format!("{text}, {}", field.text(atoms))) + ")"
    }
}

fn check(
    constructors: &[Constructor],
    scrutinees: [Index; 2],
    arms: &[[Tree; 2]],
    successor: &str,
) -> Result<(), Error> {
    let mut text = String::from("constant next : nat -> nat = [n : nat] s n; datatype T : nat -> Type {\n");
    for Constructor { number, result, fields } in constructors {
        let fields: String = fields.iter().map(|field| format!("T {} => ", field.text("n", successor))).collect();
        text += &format!("C{number} : forall {{n : nat}} {fields}T {};\n", result.text("n", successor));
    }
    let [a, b] = scrutinees.map(|index| index.text("?0", successor));
    text += &format!("}}; let f%0 : given {{n : nat}} Int = fn [?0 : nat] let g%1 : T {a} => T {b} => Int =\n");
    text += &format!("fn (%2 : T {a}) fn (%3 : T {b}) case [Int] (%2, %3) {{\n");
    for [first, second] in arms {
        let atoms = &mut 0;
        text += &format!("| {}, {} => 0\n", first.text(atoms), second.text(atoms));
    }
    verify(&(text + "}; 0;")).map(drop)
}

#[test]
fn an_accepted_match_misses_no_value_and_order_and_spelling_do_not_matter() {
    let mut verdicts = [0, 0];
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let mut constructors: Vec<_> = (0..random.usize(2..=3))
            .map(|number| {
                let fields = (0..random.u8(..2)).map(|_| Index::random(random)).collect();
                Constructor { number, result: Index::random(random), fields }
            })
            .collect();
        let scrutinees = [Index::random(random), Index::random(random)];
        let mut arms: Vec<_> =
            (0..random.u8(1..7)).map(|_| [(); 2].map(|()| Tree::pattern(random, &constructors, 2))).collect();
        let verdict = check(&constructors, scrutinees, &arms, "s");
        assert!(verdict.as_ref().err().is_none_or(|error| error.message.contains("not exhaustive")), "{verdict:?}");
        verdicts[usize::from(verdict.is_ok())] += 1;
        for n in (0..3).filter(|_| verdict.is_ok()) {
            let [firsts, seconds] = scrutinees.map(|index| Tree::values(&constructors, index.at(n), 3));
            for (first, second) in firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second))) {
                assert!(arms.iter().any(|[p, q]| p.matches(first) && q.matches(second)), "seed {seed}");
            }
        }
        random.shuffle(&mut constructors);
        random.shuffle(&mut arms);
        assert_eq!(check(&constructors, scrutinees, &arms, "next").is_ok(), verdict.is_ok(), "seed {seed}");
    }
    assert!(verdicts.iter().all(|count| *count >= 50), "{verdicts:?}");
}
