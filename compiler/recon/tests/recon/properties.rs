//! Seeded random tests, with the kernel as the judge.

use fastrand::Rng;
use lfml_kernel::Scope;
use lfml_kernel::term::Term;
use lfml_recon::ExplicitPrinter;
use lfml_syntax::Span;

use crate::support::{Fixture, block};

const METATHEORY: &str = "
    tp : type . exp : type . base : tp . arrow : tp -> tp -> tp . %infix right 5 arrow .
    lam : tp -> ( exp -> exp ) -> exp . app : exp -> exp -> exp .
    of : exp -> tp -> type . step : exp -> exp -> type .
    of/lam : of ( lam A E ) ( A arrow B ) <- ( { x } of x A -> of ( E x ) B ) .
    of/app : of ( app F X ) B <- of F ( A arrow B ) <- of X A .
    step/lam : step ( lam A E ) ( lam A G ) <- ( { x } step ( E x ) ( G x ) ) .
    step/beta : step ( app ( lam A E ) X ) ( E X ) .
    keeps : of E A -> step E G -> of G A -> type .
    %abbrev first = [ x : exp ] [ d : exp ] x .
    one : keeps ( of/lam D ) ( step/lam S ) ( of/lam H ) <- ( { x } { d : of x A } keeps ( D x d ) ( S x ) ( H x d ) ) .
    two : keeps ( of/app H ( of/lam [ x ] [ d ] D x d ) ) step/beta ( D _ H ) .
    self : of ( lam _ [ x ] first x x ) _ = of/lam [ x ] [ d ] d .";

/// The kernel never has to refuse a declaration, and what is accepted reads back from its explicit form.
#[test]
fn mutants_are_rejected_by_reconstruction_or_read_back() {
    let tokens: Vec<&str> = METATHEORY.split_whitespace().collect();
    let words: Vec<usize> =
        (0..tokens.len()).filter(|at| tokens[*at].starts_with(|c: char| c.is_alphabetic() || c == '_')).collect();
    Fixture::default().file(METATHEORY).accepted();
    let (mut rng, mut accepted) = (Rng::with_seed(1), 0);
    for _ in 0..400 {
        let mut mutant = tokens.clone();
        for _ in 0..rng.usize(1..3) {
            mutant[*rng.choice(&words).unwrap()] = if rng.bool() { "_" } else { tokens[*rng.choice(&words).unwrap()] };
        }
        let source = mutant.join(" ");
        let fixture = Fixture::default().file(&source);
        assert!(!fixture.report().contains("not well formed"), "{source}\n{}", fixture.report());
        let mut printer = ExplicitPrinter::new(fixture.workspace.signature(), fixture.constants.clone());
        let explicit: Vec<String> = fixture.constants.iter().map(|constant| printer.declaration(*constant)).collect();
        assert_eq!(
            Fixture::default().file(&explicit.join("\n")).implicit_counts(),
            vec![0; explicit.len()],
            "{source}"
        );
        accepted += usize::from(fixture.diagnostics.is_empty());
    }
    assert!((20..380).contains(&accepted), "{accepted} mutants were accepted");
}

/// A random number over `variables`.
fn number(rng: &mut Rng, variables: &[&str], depth: u32) -> String {
    let part = |rng: &mut Rng| number(rng, variables, depth - 1);
    match if depth == 0 { 0 } else { rng.u32(..5) } {
        0 => rng.choice(variables).unwrap_or(&"z").to_string(),
        1 => format!("(s {})", part(rng)),
        2 => format!("(both ({}, {}))", part(rng), part(rng)),
        3 => format!("(forget {} {})", part(rng), part(rng)),
        _ => format!("(lam [y{depth}] {})", number(rng, &[variables, &[&format!("y{depth}")]].concat(), depth - 1)),
    }
}

/// Equations that have a solution are never refuted, and when none is left waiting, the two sides are equal.
#[test]
fn solutions_make_the_sides_equal() {
    const BINDERS: &str = "[g : nat * nat * Unit] [x : nat] [u : Unit]";
    const ARGUMENTS: [&str; 6] = ["g.1", "g.2.1", "x", "x", "z", "(s x)"];
    let (mut rng, mut solved) = (Rng::with_seed(2), 0);
    for _ in 0..300 {
        let mut fixture = block("both : nat * nat -> nat. forget = [x:nat] [y:nat] x.");
        let (mut with_unknowns, mut with_values) = (Vec::new(), Vec::new());
        for name in ["F", "G"] {
            let classifier = fixture.classifier("nat * nat -> Unit -> nat");
            let meta = fixture.workspace.fresh_meta(name, classifier, Span::default());
            fixture.names.variables.insert(name.into(), Term::atom(meta));
            let value = format!("([a : nat * nat] [b : Unit] {})", number(&mut rng, &["a.1", "a.2"], 2));
            for _ in 0..2 {
                let [first, second] = [(), ()].map(|()| rng.choice(ARGUMENTS).unwrap());
                let arguments = format!("({first}, {second}) {}", rng.choice(["u", "()", "g.2.2"]).unwrap());
                with_unknowns.push(format!("({name} {arguments})"));
                with_values.push(format!("({value} {arguments})"));
            }
        }
        let shape = number(&mut rng, &["#0", "#1", "#2", "#3", "x"], 3);
        let [left, right] = [(), ()].map(|()| {
            let mut pieces = shape.split('#');
            let start = format!("{BINDERS} {}", pieces.next().unwrap());
            pieces.fold(start, |text, piece| {
                let fillings = if rng.bool() { &with_unknowns } else { &with_values };
                text + &fillings[piece[..1].parse::<usize>().unwrap()] + &piece[1..]
            })
        });
        let sides = (fixture.term(&left), fixture.term(&right));
        assert!(fixture.workspace.unify(&sides.0, &sides.1, Span::default()).is_ok(), "{left}\n{right}");
        if fixture.workspace.leftovers().is_empty() {
            assert!(lfml_kernel::equal(&fixture.workspace, &sides.0, &sides.1).unwrap(), "{left}\n{right}");
            solved += 1;
        }
    }
    assert!((100..300).contains(&solved), "{solved} problems were solved");
}
