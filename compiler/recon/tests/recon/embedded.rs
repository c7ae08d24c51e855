//! The workspace as the ML elaborator uses it.

use lfml_kernel::builtin::{INT, NAT, NAT_TYPE, OPTION};
use lfml_kernel::term::{Atom, Binder, Form, Sort, Term};
use lfml_recon::Cause;
use lfml_syntax::Span;

use crate::support::{Fixture, block};

impl Fixture {
    fn meta(&mut self, name: &str, classifier: &str) -> Atom {
        let classifier = self.classifier(classifier);
        let meta = self.workspace.fresh_meta(name, classifier, Span::default());
        self.names.variables.insert(name.into(), Term::atom(meta));
        meta
    }

    fn rigid(&mut self, name: &str, classifier: &str) -> Atom {
        let classifier = self.classifier(classifier);
        let rigid = self.workspace.fresh_rigid(name, classifier, Span::default());
        self.names.variables.insert(name.into(), Term::atom(rigid));
        rigid
    }

    fn type_meta(&mut self) -> Term {
        Term::atom(self.workspace.fresh_meta("_", Term::sort(Sort::Ml), Span::default()))
    }

    fn unify(&mut self, left: &str, right: &str) -> Result<(), Cause> {
        let (left, right) = (self.term(left), self.term(right));
        self.unify_terms(&left, &right)
    }

    fn unify_terms(&mut self, left: &Term, right: &Term) -> Result<(), Cause> {
        self.workspace.unify(left, right, Span::default()).map_err(|failure| failure.cause)
    }

    fn value(&self, atom: Atom) -> String {
        self.show(&Term::atom(atom))
    }

    fn type_of(&self, name: &str) -> String {
        self.show(&self.workspace.info(self.names.variables[name].as_atom().unwrap()).classifier)
    }
}

fn option(content: &Term) -> Term {
    Term::apply(Term::constant(OPTION), [content.clone()])
}

#[test]
fn pieces_of_a_signature_share_free_variables_in_either_order() {
    for pieces in [["{g:C} H g -> p (E g)", "p (E X)"], ["p (E X)", "{g:C} H g -> p (E g)"]] {
        let mut fixture = block("");
        pieces.iter().for_each(|piece| drop(fixture.classifier(piece)));
        assert_eq!(["C", "H", "E", "X"].map(|name| fixture.type_of(name)), ["type", "C -> type", "C -> nat", "C"]);
        assert!(fixture.workspace.leftovers().is_empty());
    }
}

#[test]
fn a_solution_cannot_mention_a_deeper_variable() {
    let mut fixture = block("");
    let outer = fixture.meta("M", "nat");
    fixture.workspace.set_level(1);
    let (inner, rigid) = (fixture.meta("N", "nat"), fixture.rigid("R", "nat"));
    let escape = fixture.unify("M", "s R");
    assert!(matches!(escape, Err(Cause::Escape { meta, rigid: found }) if (meta, found) == (outer, rigid)));
    fixture.unify("M", "s N").unwrap();
    assert_eq!(fixture.workspace.info(inner).level, 0);
    assert!(matches!(fixture.unify("N", "R"), Err(Cause::Escape { .. })));
}

#[test]
fn only_a_deeper_variable_is_a_pattern_argument() {
    let mut fixture = block("");
    let function = fixture.meta("F", "nat -> nat");
    fixture.rigid("Near", "nat");
    fixture.unify("F Near", "s Near").unwrap();
    assert_eq!((fixture.workspace.leftovers().len(), fixture.value(function).as_str()), (1, "?F"));
    fixture.workspace.set_level(1);
    fixture.rigid("Deep", "nat");
    fixture.unify("F Deep", "s Deep").unwrap();
    assert_eq!((fixture.workspace.leftovers().len(), fixture.value(function).as_str()), (0, "[x] s x"));
}

#[test]
fn a_pattern_waits_for_an_unknown_that_may_become_its_argument() {
    let mut fixture = block("");
    let function = fixture.meta("F", "nat -> nat");
    fixture.workspace.set_level(1);
    fixture.rigid("K", "nat");
    fixture.meta("N", "nat");
    fixture.unify("F K", "s N").unwrap();
    fixture.unify("N", "K").unwrap();
    assert_eq!(fixture.value(function), "[x] s x");
}

#[test]
fn rollback_restores_solutions_and_waiting_equations() {
    let mut fixture = block("");
    let function = fixture.meta("F", "nat -> nat");
    fixture.unify("F z", "s z").unwrap();
    let checkpoint = fixture.workspace.checkpoint();
    assert!(fixture.unify("F", "[x:nat] z").is_err());
    fixture.workspace.rollback(checkpoint);
    assert_eq!(fixture.workspace.leftovers().len(), 1);
    fixture.unify("F", "s").unwrap();
    assert_eq!((fixture.workspace.leftovers().len(), fixture.value(function).as_str()), (0, "s"));
}

#[test]
fn equations_between_uses_of_one_unknown_do_not_wake_each_other_for_ever() {
    let mut fixture = block("");
    let [_, x, _] = [("F", "nat -> nat"), ("X", "nat"), ("Y", "nat")].map(|(name, it)| fixture.meta(name, it));
    fixture.unify("F (s X)", "F (s Y)").unwrap();
    fixture.unify("F (s Y)", "F (s (s X))").unwrap();
    fixture.meta("W", "nat");
    fixture.unify("W", "X").unwrap();
    assert_eq!((fixture.workspace.leftovers().len(), fixture.value(x).as_str()), (2, "?X"));
}

#[test]
fn a_cycle_through_the_type_of_a_parameter_is_harmless_once_it_is_applied() {
    let mut fixture = block("some : {x} p x.");
    let index = fixture.meta("X", "nat");
    fixture.meta("F", "p X -> nat");
    fixture.rigid("D", "p X");
    fixture.unify("X", "F D").unwrap();
    fixture.unify("[d : p X] F d", "[d : p X] z").unwrap();
    assert_eq!(fixture.workspace.zonk(&Term::atom(index)), fixture.term("z"));
}

#[test]
fn unsolved_metavariables_follow_those_in_their_types() {
    let mut fixture = block("q : {x} p x -> nat -> type.");
    let last = fixture.meta("Y", "nat");
    let index = fixture.meta("X", "nat");
    let (proof, unit) = (fixture.meta("D", "p X"), fixture.meta("U", "Unit"));
    let terms = [Term::atom(proof), Term::atom(unit), Term::atom(last)];
    assert_eq!(fixture.workspace.unsolved(&terms), [index, proof, last]);
    assert_eq!(fixture.value(unit), "()");
}

#[test]
fn chains_of_doubled_types_unify_and_zonk_as_graphs() {
    let mut fixture = Fixture::default();
    let [left, right] = [(), ()].map(|()| {
        let bottom = fixture.type_meta();
        (0..200).fold(bottom, |inner, _| {
            let outer = fixture.type_meta();
            fixture.unify_terms(&outer, &Term::arrow(inner.clone(), inner)).unwrap();
            outer
        })
    });
    fixture.unify_terms(&left, &right).unwrap();
    assert_eq!(fixture.workspace.zonk(&left), fixture.workspace.zonk(&right));
    assert!(fixture.show(&left).len() < 3000);
    let bottom = fixture.workspace.unsolved(std::slice::from_ref(&left))[0];
    assert!(matches!(fixture.unify_terms(&Term::atom(bottom), &option(&right)), Err(Cause::Occurs(_))));
}

#[test]
fn an_iteration_waits_for_its_count() {
    let mut fixture = Fixture::default();
    let count = Term::atom(fixture.workspace.fresh_meta("N", Term::constant(NAT), Span::default()));
    let (int, base) = (Term::constant(INT), fixture.type_meta());
    let iteration = Term::new(Form::Iter { count: count.clone(), step: Term::constant(OPTION), base: base.clone() });
    fixture.unify_terms(&iteration, &option(&option(&int))).unwrap();
    let alias = fixture.type_meta();
    fixture
        .unify_terms(&iteration, &iteration.substitute(|atom| (Some(atom) == base.as_atom()).then(|| alias.clone())))
        .unwrap();
    assert_eq!(fixture.workspace.leftovers().len(), 2);
    fixture.unify_terms(&alias, &base).unwrap();
    assert_eq!(fixture.workspace.leftovers().len(), 1);
    fixture.unify_terms(&count, &Term::new(Form::Numeral(1))).unwrap();
    assert_eq!(fixture.show(&base), "Option Int");
}

#[test]
fn a_type_cannot_take_a_variable_out_of_its_quantifier() {
    let mut fixture = Fixture::default();
    let over = |body| Term::bind(Binder::Forall, "N", Term::constant(NAT), body);
    let (unknown, number) = (fixture.type_meta(), Term::apply(Term::constant(NAT_TYPE), [Term::bound(0)]));
    assert!(matches!(fixture.unify_terms(&over(unknown), &over(number)), Err(Cause::Dependency { .. })));
}
