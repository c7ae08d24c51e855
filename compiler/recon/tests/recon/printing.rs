//! Terms in surface syntax.

use lfml_kernel::Scope;
use lfml_kernel::builtin::{BOOL, INT, NAT, NAT_TYPE, OPTION, REFL, Z};
use lfml_kernel::term::{Binder, Form, Sort, Term};
use lfml_recon::{ExplicitPrinter, Workspace};

use crate::support::{Fixture, NUMBERS, block, marked, twelf};

#[test]
fn lf_prints_as_it_is_written() {
    let operators = "+ : nat -> nat -> nat. %infix left 5 +. ^ : nat -> nat -> nat. %infix right 6 ^.
                     ~ : nat -> nat. %prefix 7 ~. ! : nat -> nat. %postfix 4 !. %infix none 1 eq.
                     q : X eq Y -> type. ap : nat -> nat -> nat -> nat. %infix left 2 ap. f : nat * nat * nat -> nat.";
    for written in [
        "z + z + z eq z + (z + z)",
        "(z ^ z) ^ z ^ z eq ~ (z + s z)",
        "p (z + z !) -> p ((z !) + z) -> q refl",
        "p ((z ap z) z)",
        "(p X -> p Y) -> ({x:nat} p (F x)) -> p (lam ([x] F x))",
        "{g:nat * nat} (nat * nat) * p g.1 -> p (f (g.2, z, s g.1))",
    ] {
        assert_eq!(block(&format!("{operators} c : {written}.")).readable(), written);
    }
}

#[test]
fn a_binder_is_renamed_rather_than_capture() {
    let source = "%abbrev k = [y:nat] lam [x] s y. %abbrev with = [y] lam [z] k y. q : p X -> type.";
    let mut fixture = twelf(source).accepted();
    let term = fixture.term("[x:nat] with (s z)");
    let Form::Bind { body, .. } = term.form() else { panic!("not a function") };
    assert_eq!(fixture.show(&fixture.workspace.whnf(body)), "lam ([z1] k (s z))");
}

#[test]
fn the_explicit_form_tells_shadowed_constants_apart() {
    let fixture = Fixture::default().file(&format!("{NUMBERS} z : p z. z#2 : p X -> type. - : z#2 z.")).accepted();
    let mut printer = ExplicitPrinter::new(fixture.workspace.signature(), fixture.constants.clone());
    let lines: Vec<String> = fixture.constants.iter().map(|constant| printer.declaration(*constant)).collect();
    assert_eq!(lines[7..], ["z#2 : p z.", "z#2#2 : {X:nat} p X -> type.", "- : z#2#2 z z#2."]);
    Fixture::default().file(&lines.join("\n")).accepted();
}

fn applied(head: lfml_kernel::term::Constant, argument: Term) -> Term {
    Term::apply(Term::constant(head), [argument])
}

fn row(components: &[Term]) -> Term {
    components.iter().rfold(Term::end(), |rest, component| Term::field(component.clone(), rest))
}

#[test]
fn ml_types_and_kinds_print_in_surface_syntax() {
    let workspace = Workspace::new();
    let show = |term: &Term| workspace.printer().ml(term);
    let (int, nat, star) = (Term::constant(INT), Term::constant(NAT), Term::sort(Sort::Ml));
    let pair = row(&[int.clone(), Term::proof(nat.clone())]);
    let function = Term::arrow(Term::arrow(pair.clone(), Term::end()), applied(OPTION, pair));
    assert_eq!(show(&function), "(Int * [nat] -> Unit) -> Option (Int * [nat])");
    let indexed = Term::bind(Binder::Exists, "N", nat.clone(), row(&[applied(NAT_TYPE, Term::bound(0))]));
    assert_eq!(show(&Term::bind(Binder::IndexFunction, "N", nat.clone(), indexed)), "{N : nat} {N1 : nat} * Nat [N1]");
    let kind = Term::bind(Binder::Pi, "_", nat, Term::bind(Binder::Pi, "_", star.clone(), star.clone()));
    let used = Term::apply(Term::bound(0), [Term::constant(Z), int.clone()]);
    assert_eq!(show(&Term::bind(Binder::Forall, "'f", kind, used)), "forall ('f : [nat] -> Type -> Type). 'f [z] Int");
    let step = Term::bind(Binder::Lambda, "'x", star, Term::arrow(Term::constant(BOOL), Term::bound(0)));
    let iteration = Term::new(Form::Iter { count: Term::constant(Z), step, base: int });
    assert_eq!(show(&iteration), "Iter [z] (fn 'x => Bool -> 'x) Int");
    assert_eq!(workspace.printer().classifier_of(REFL), "forall {A : type} {X : A}. Eq [A] [X] [X]");
}

#[test]
fn a_singleton_prints_as_a_kept_index() {
    let mut workspace = Workspace::new();
    workspace.facts_mut(NAT_TYPE).singleton = true;
    let (int, value) = (Term::constant(INT), applied(NAT_TYPE, Term::bound(0)));
    let show = |binder, body| workspace.printer().ml(&Term::bind(binder, "N", Term::constant(NAT), body));
    assert_eq!(show(Binder::IndexFunction, Term::arrow(value.clone(), int.clone())), "{!N : nat} Int");
    assert_eq!(show(Binder::Forall, Term::arrow(value.clone(), int.clone())), "forall {!N : nat}. Int");
    assert_eq!(show(Binder::Exists, row(&[value.clone(), int])), "{!N : nat} * Int");
    assert_eq!(show(Binder::Exists, row(&[value])), "![nat]");
}

#[test]
fn a_pair_of_types_marks_the_smallest_parts_that_clash() {
    let workspace = Workspace::new();
    let show = |left: &Term, right: &Term| workspace.printer().pair(left, right).map(|it| marked(&it.text, &it.marks));
    let [int, bool] = [INT, BOOL].map(Term::constant);
    let (left, right) = (row(&[int.clone(), applied(OPTION, int.clone())]), row(&[int.clone(), applied(OPTION, bool)]));
    assert_eq!(show(&left, &right), ["Int * Option «Int»", "Int * Option «Bool»"]);
    assert_eq!(show(&left, &row(&[int.clone(), int.clone(), int])), ["«Int * Option Int»", "«Int * Int * Int»"]);
}
