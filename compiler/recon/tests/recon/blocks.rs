//! What an `lf` block adds to Twelf: products, closed families, and names from several files.

use lfml_recon::LfScope;
use lfml_syntax::Span;

use crate::support::{Fixture, block, twelf};

#[test]
fn products_are_tighter_than_arrows_and_may_be_dependent() {
    assert_eq!(block("c : nat * {x:nat} * p x -> Unit.").readable(), "nat * {x:nat} * p x -> Unit");
    block("pz : p z. d : {x:nat} * p x = (z, pz). e : p d.1 = d.2.").accepted();
    block("pz : p z. d : {x:nat} * p x = (s z, pz).").rejected("type mismatch");
}

#[test]
fn a_constant_shadows_the_star_and_not_the_cross() {
    block("* : nat -> nat -> nat. %infix left 5 *. c : p (z * z) × nat -> type.").accepted();
}

#[test]
fn equality_has_eta_for_pairs_and_unit() {
    block("f : nat * nat -> nat. c : {g} eq (f g) (f (g.1, g.2)) = [g] refl.").accepted();
    block("f : Unit * (nat -> Unit) -> nat. c : {a} {b} eq (f a) (f b) = [a] [b] refl.").accepted();
    block("f : Unit * nat -> nat. c : {a} {b} eq (f a) (f b) = [a] [b] refl.").rejected("type mismatch");
}

#[test]
fn projections_and_pairs_of_variables_are_patterns() {
    let solution = |premise: &str, proof: &str| {
        let explicit = block(&format!("r : ({premise}) -> type. c : r ({proof}).")).explicit();
        explicit[..explicit.find(") (").unwrap() + 1].to_owned()
    };
    assert_eq!(solution("{g : nat * nat} eq (F g.2 g.1) (s g.1)", "[g] refl"), "c : r ([x:nat] [x1:nat] s x1)");
    assert_eq!(solution("{x:nat} {y:nat} eq (F (y, x)) (s x)", "[x] [y] refl"), "c : r ([x:nat × nat] s x.2)");
    assert_eq!(solution("{x:nat} eq (F () x) (s x)", "[x] refl"), "c : r ([x:Unit] [x1:nat] s x1)");
}

#[test]
fn a_whole_pair_is_rebuilt_from_its_projections() {
    block("f : nat * nat -> nat. r : ({g : nat * nat} eq (F g.2 g.1) (f g)) -> type. c : r [g] refl.").accepted();
}

#[test]
fn overlapping_projections_are_not_a_pattern() {
    block("r : ({g : nat * nat} eq (F g g.1) g.1) -> type. c : r [g] refl.").rejected("ambiguous");
}

#[test]
fn pruning_can_drop_half_of_a_pair() {
    let source = "r : ({g : nat * nat} eq (F g.1) (s (G g))) -> type. c : r [g] refl.";
    let explicit = block(source).explicit();
    assert!(explicit.starts_with("c : {G1:nat -> nat} r"), "{explicit}");
}

#[test]
fn an_unknown_pair_splits() {
    let source = "r : eq (X : nat * nat).1 z -> eq X.2 (s z) -> type. c : r refl refl.";
    assert!(block(source).explicit().starts_with("c : r (z, s z)"));
}

#[test]
fn an_unknown_unit_is_no_implicit_argument() {
    assert_eq!(block("u : Unit * Unit -> type. c : u _.").implicit_counts(), [0, 0]);
}

#[test]
fn a_definition_need_not_be_strict_and_may_not_assume() {
    block("k = [x:nat] z.").accepted();
    block("lemma : p z = _.").rejected("not determined");
    block("lemma : p z = D.").rejected("only in the body");
}

#[test]
fn a_later_block_can_neither_extend_a_family_nor_reuse_a_name() {
    block("").block("axiom : p z.").rejected("closed family `p`");
    block("").block("refl : type.").rejected("already declared");
    block("").block("one = s z. q : p one -> type. q : type.").accepted();
}

#[test]
fn a_name_that_two_imports_bring_must_be_qualified() {
    let importing = |source| {
        let mut fixture = twelf("");
        let first = std::mem::take(&mut fixture.names.scope);
        let mut fixture = fixture.file("nat : type. other : nat.");
        let second = std::mem::take(&mut fixture.names.scope);
        for scope in [&first, &second, &first] {
            fixture.names.scope.import(scope, Span::default());
        }
        fixture.names.scope.import_as("First", &first);
        fixture.block(source)
    };
    importing("q : nat -> type.").rejected("ambiguous");
    importing("q : First.nat -> type. c : q z.").accepted();
    importing("q : First.nat -> type. c : q other.").rejected("type mismatch");
    importing("q : First.other -> type.").rejected("declares no");
}

#[test]
fn imports_are_not_passed_on_and_the_prelude_can_be_shadowed() {
    let mut fixture = twelf("");
    let numbers = std::mem::take(&mut fixture.names.scope);
    let mut importer = LfScope::new();
    importer.import(&numbers, Span::default());
    fixture.names.scope.import(&importer, Span::default());
    assert_eq!(fixture.names.scope.constant("z"), None);
    fixture.names.scope.import_prelude(&numbers);
    fixture.block("z : type. one = s.").accepted();
}

#[test]
fn numerals_are_the_built_in_numbers() {
    let with_numbers = |source| {
        let mut fixture = Fixture::default();
        fixture.names.scope.bind("nat", lfml_kernel::builtin::NAT);
        fixture.names.scope.bind("s", lfml_kernel::builtin::S);
        fixture.block(&format!("eq : nat -> nat -> type. refl : eq N N. {source}"))
    };
    assert_eq!(with_numbers("c : eq 4000000000000 (s (s _)) = refl.").readable(), "eq 4000000000000 4000000000000");
    with_numbers("c : eq 4000000000000 4000000000001 = refl.").rejected("type mismatch");
    with_numbers("c : eq 99999999999999999999 _.").rejected("too large");
}
