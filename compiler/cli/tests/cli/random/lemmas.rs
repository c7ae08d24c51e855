//! Lemmas that may loop or miss a case. Each that the kernel accepts is evaluated on all small arguments, as the proof
//! of a certificate, which must come to an end and which the kernel checks again.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fs;

use fastrand::Rng;
use serde_json::Value;

use super::{Ending, for_each_seed, lfml};

const FAMILIES: &str = "lf { tree : type.  tip : tree.  fork : tree -> tree -> tree.  \
    le : nat -> nat -> type.  le_z : le z N.  le_s : le M N -> le (s M) (s N). }\n";

const GROUPS: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Number,
    Tree,
    Order,
}

impl Sort {
    fn family(self, position: usize) -> String {
        match self {
            Sort::Number => "nat".into(),
            Sort::Tree => "tree".into(),
            Sort::Order => format!("le M{position} N{position}"),
        }
    }

    /// The constant without arguments, and the other one with its number of arguments.
    fn constants(self) -> (&'static str, &'static str, usize) {
        match self {
            Sort::Number => ("z", "s", 1),
            Sort::Tree => ("tip", "fork", 2),
            Sort::Order => ("le_z", "le_s", 1),
        }
    }

    fn small_objects(self) -> [&'static str; 4] {
        match self {
            Sort::Number => ["z", "1", "2", "3"],
            Sort::Tree => ["tip", "fork tip tip", "fork (fork tip tip) tip", "fork tip (fork tip tip)"],
            Sort::Order => ["le_z : le z z", "le_z : le z 1", "le_s le_z : le 1 2", "le_s (le_s le_z) : le 2 2"],
        }
    }
}

struct Lemma {
    name: String,
    parameters: Vec<Sort>,
    is_curried: bool,
}

impl Lemma {
    fn applied(&self, arguments: impl Iterator<Item = String>) -> String {
        let arguments: Vec<String> = arguments.map(|argument| format!("[{argument}]")).collect();
        match self.is_curried {
            true => format!("{} {}", self.name, arguments.join(" ")),
            false => format!("{} ({})", self.name, arguments.join(", ")),
        }
    }

    /// A statement that marks its result for each choice of small arguments.
    fn evaluations(&self) -> impl Iterator<Item = String> {
        (0..4_usize.pow(self.parameters.len() as u32)).map(|choice| {
            let objects =
                (0..).zip(&self.parameters).map(|(at, sort)| sort.small_objects()[choice >> (2 * at) & 3].into());
            format!("val () = Certificate.mark ({})\n", self.applied(objects))
        })
    }
}

struct Generator<'a> {
    rng: &'a mut Rng,
    group: &'a [Lemma],
    scope: Vec<(String, Sort)>,
    names: usize,
    calls: usize,
}

impl Generator<'_> {
    fn variable(&mut self, sort: Sort) -> String {
        self.names += 1;
        self.scope.push((format!("X{}", self.names), sort));
        format!("X{}", self.names)
    }

    fn compound(&mut self, sort: Sort, mut part: impl FnMut(&mut Self) -> String) -> String {
        let (_, constant, arity) = sort.constants();
        (0..arity).fold(constant.into(), |text, _| format!("{text} ({})", part(self)))
    }

    fn pattern(&mut self, sort: Sort, depth: u32) -> String {
        match self.rng.u32(..6) {
            0 => sort.constants().0.into(),
            1..4 if depth > 0 => self.compound(sort, |this| this.pattern(sort, depth - 1)),
            _ => self.variable(sort),
        }
    }

    fn object(&mut self, sort: Sort, depth: u32) -> String {
        let variables: Vec<String> = self.scope.iter().filter(|it| it.1 == sort).map(|it| it.0.clone()).collect();
        match self.rng.choice(variables) {
            _ if depth > 0 && self.rng.u32(..5) == 0 => self.compound(sort, |this| this.object(sort, depth - 1)),
            Some(variable) if self.rng.u32(..8) > 0 => variable,
            _ => sort.small_objects()[0].into(),
        }
    }

    /// Has the type `[tree]`, and needs the result of each of its calls.
    fn body(&mut self, depth: u32) -> String {
        let outer = self.scope.len();
        let text = match self.rng.u32(..if depth == 0 { 1 } else { 6 }) {
            0 | 1 => format!("[{}]", self.object(Sort::Tree, 1)),
            2 if let Some((name, sort)) = self.rng.choice(self.scope.clone()) => {
                let (least, other) = (self.body(depth - 1), self.compound(sort, |this| this.variable(sort)));
                format!(
                    "case [{name}] of [{}] => {least} | [{other}] => {} end",
                    sort.constants().0,
                    self.body(depth - 1)
                )
            }
            3 => format!("(fn () => {}) ()", self.body(depth - 1)),
            _ => {
                let callee = &self.group[self.rng.usize(..self.group.len())];
                let call = callee.applied(callee.parameters.iter().map(|sort| self.object(*sort, 1)));
                let (result, rest) = (self.variable(Sort::Tree), self.body(depth - 1));
                self.calls += 1;
                format!(
                    "let val [{result}] = {call} val [Rest{result}] : [tree] = {rest} in [fork {result} Rest{result}] end"
                )
            }
        };
        self.scope.truncate(outer);
        text
    }

    fn definition(&mut self, lemma: &Lemma) -> String {
        let domains = lemma.parameters.iter().enumerate().map(|(position, sort)| sort.family(position));
        let mut text = match lemma.is_curried {
            true => {
                format!("{} : {}[tree]", lemma.name, domains.map(|it| format!("{{_ : {it}}} ")).collect::<String>())
            }
            false => format!("{} : [{}] -> [tree]", lemma.name, domains.collect::<Vec<_>>().join("] * [")),
        };
        for _ in 0..self.rng.usize(1..4) {
            self.scope.clear();
            let head = lemma.applied(lemma.parameters.iter().map(|sort| self.pattern(*sort, 2)));
            text += &format!(" | {head} = {}", self.body(2));
        }
        match self.rng.u32(..4) {
            0 => text,
            _ => format!("{text} | {} = [tip]", lemma.applied(lemma.parameters.iter().map(|_| "_".into()))),
        }
    }
}

/// One or two lemmas on one line, their evaluations, and whether they call each other.
fn group(rng: &mut Rng, number: usize) -> (String, String, bool) {
    let (count, mut names) = (rng.usize(1..3), ["f", "g"].into_iter());
    let mut lemma = || {
        let parameters =
            (0..rng.usize(1..3)).map(|_| [Sort::Number, Sort::Tree, Sort::Order][rng.usize(..3)]).collect();
        Some(Lemma { name: format!("{}{number}", names.next()?), parameters, is_curried: rng.bool() })
    };
    let group: Vec<Lemma> = std::iter::from_fn(&mut lemma).take(count).collect();
    let mut generator = Generator { rng, group: &group, scope: Vec::new(), names: 0, calls: 0 };
    let definitions: Vec<String> = group.iter().map(|lemma| generator.definition(lemma)).collect();
    let evaluations = group.iter().flat_map(Lemma::evaluations).collect();
    (format!("lemma {}\n", definitions.join(" and ")), evaluations, generator.calls > 0)
}

#[test]
fn every_accepted_lemma_ends_with_a_well_typed_result() {
    let (recursive, looping) = (Cell::new(0), Cell::new(0));
    for_each_seed(0..8, |rng, folder| {
        let groups: Vec<_> = (0..GROUPS).map(|number| group(rng, number)).collect();
        let all: String = groups.iter().map(|(text, ..)| &**text).collect();
        fs::write(folder.join("all.lfml"), FAMILIES.to_owned() + &all).unwrap();
        let check = lfml(folder, &["check", "--message-format", "json", "all.lfml"]);
        let mut rejected = BTreeSet::new();
        for diagnostic in check.errors.lines().chain(check.output.lines()) {
            let diagnostic: Value = serde_json::from_str(diagnostic).map_err(|_| check.complaint("check"))?;
            let message = diagnostic["message"].as_str().unwrap();
            looping.set(looping.get() + usize::from(message.contains("may loop")));
            if diagnostic["severity"] == "error" {
                let is_expected = message.contains("may loop") || message.contains("not exhaustive");
                is_expected.then_some(()).ok_or_else(|| diagnostic.to_string())?;
                rejected.insert(diagnostic["line"].as_u64().unwrap() as usize - 2);
            }
        }
        let (mut program, mut marks) = (FAMILIES.to_owned(), 0);
        for (_, (text, evaluations, is_recursive)) in groups.iter().enumerate().filter(|(at, _)| !rejected.contains(at))
        {
            program.extend([&**text, evaluations]);
            marks += evaluations.lines().count();
            recursive.set(recursive.get() + usize::from(*is_recursive));
        }
        fs::write(folder.join("main.lfml"), program + "fun main () = ()").unwrap();
        let run = lfml(folder, &["run", "main.lfml", "--certificates", "proofs.elf"]);
        let proofs = fs::read_to_string(folder.join("proofs.elf")).unwrap_or_default();
        let is_complete = run.ending == Ending::Status(0) && proofs.contains(&format!("certificate{marks} : tree = "));
        is_complete.then_some(()).ok_or_else(|| run.complaint("evaluation"))
    });
    println!("{} recursive groups were accepted, and {} may loop", recursive.get(), looping.get());
    assert!(recursive.get() > 0 && looping.get() > 0);
}
