//! Twelf's rules.

use crate::support::twelf;

#[test]
fn implicit_arguments_come_in_order_of_occurrence_after_their_dependencies() {
    let source = "q : p X -> type. c : eq Y Y -> q D.";
    assert_eq!(twelf(source).explicit(), "c : {Y:nat} {X1:nat} {D:p X1} eq Y Y -> q X1 D.");
}

#[test]
fn an_unknown_depends_on_named_binders_and_not_on_premises() {
    assert_eq!(twelf("c : {x:nat} nat -> p _.").explicit(), "c : {X1:nat -> nat} {x:nat} nat -> p (X1 x).");
    assert_eq!(twelf("c : nat -> {x} p x -> {y} eq x y.").explicit(), "c : nat -> {x:nat} p x -> {y:nat} eq x y.");
}

#[test]
fn free_variables_get_higher_types_whichever_use_comes_first() {
    let explicit = twelf("c : eq (F G) (G z) -> eq (G X) (F s).").explicit();
    assert!(explicit.starts_with("c : {F:(nat -> nat) -> nat} {G:nat -> nat} {X:nat}"), "{explicit}");
}

#[test]
fn the_type_of_a_free_function_may_be_dependent() {
    let source = "q : p X -> type. c : ({x} {d : p x} q (D x d : p (s x))) -> nat.";
    assert!(twelf(source).explicit().starts_with("c : {D:{x:nat} p x -> p (s x)}"));
}

#[test]
fn an_unknown_is_pruned_to_fit_a_free_variable() {
    assert_eq!(twelf("q : p X -> type. c : {x:nat} q D.").explicit(), "c : {X1:nat} {D:p X1} nat -> q X1 D.");
    twelf("q : p X -> type. c : {x:nat} q (D : p x).").rejected("type mismatch");
}

#[test]
fn an_unknown_keeps_only_the_arguments_on_which_two_uses_agree() {
    let source = "swap : ({x:nat} {y} {w:nat} eq (F x y w) (F y x w)) -> type. c : swap [x] [y] [w] refl.";
    assert!(twelf(source).explicit().starts_with("c : {F1:nat -> nat} swap"));
}

#[test]
fn equality_is_up_to_eta() {
    assert_eq!(
        twelf("c : eq (lam s) (lam [x] s x) = refl. d : eq (lam F) (lam [x] _) = refl.").implicit_counts(),
        [0, 1]
    );
}

#[test]
fn a_postponed_equation_wakes_and_can_fail() {
    let rules = "e : p (F X) -> eq X z -> ({x} eq (F x) (s x)) -> nat. good : p (s z). bad : p z.";
    assert_eq!(twelf(rules).file("c : p (e good refl [x] refl).").implicit_counts(), [0]);
    twelf(rules).file("c : p (e bad refl [x] refl).").rejected("type mismatch");
}

#[test]
fn an_equation_outside_the_pattern_fragment_is_not_guessed() {
    twelf("e : p (F (X:nat)) -> nat. d : p z. c : p (e d).").rejected("ambiguous");
}

#[test]
fn a_stuck_part_does_not_hold_up_the_rest_of_a_solution() {
    let source = "e : {f : nat -> nat} ({x} eq Y (s (F (s x)))) -> ({x} eq (F x) z) -> eq Y (s W) -> nat.
                  c : p (e s ([x] refl) ([x] refl) refl).";
    assert_eq!(twelf(source).implicit_counts(), [3, 0]);
}

#[test]
fn an_unknown_cannot_contain_itself() {
    twelf("loop : eq X (s X) -> type. c : loop refl.").rejected("type mismatch");
    twelf("c : p (F F).").rejected("type mismatch");
    twelf("c : p (F X) -> p (X F).").rejected("type mismatch");
    twelf("c : p (([x] x x) ([x] x x)).").rejected("type mismatch");
}

#[test]
fn types_that_depend_on_each_other_are_reported() {
    twelf("c : p (G (D : p (G D))).").rejected("depends on");
}

#[test]
fn no_type_is_generalised() {
    twelf("c : {x} nat.").rejected("not determined");
    twelf("c : p (([x] z) _).").rejected("not determined");
    twelf("c : A -> nat.").rejected("used as a type");
    twelf("c : {a:type} a.").rejected("is a kind");
}

#[test]
fn an_omitted_classifier_may_be_a_kind() {
    assert_eq!(twelf("q : nat -> _ = [x] eq x x.").explicit(), "%abbrev q : nat -> type = [x:nat] eq x x.");
}

#[test]
fn definitions_unfold_at_both_levels() {
    let source =
        "two = s (s z). fun = nat -> nat. f : fun. same = [x] eq x x. c : same (f two) = (refl : eq _ (f (s (s z)))).";
    assert_eq!(twelf(source).implicit_counts(), [0; 5]);
}

#[test]
fn an_abbreviation_is_not_injective_and_may_drop_a_variable() {
    let constant = "%abbrev k = [x:nat] [y:nat] s x.";
    assert_eq!(twelf(constant).file("c : eq (k z z) (k z (s z)) = refl. d : p (k X Y).").implicit_counts(), [0, 1]);
    assert_eq!(twelf(constant).file("q : eq X (k z X) -> type. c : q refl.").implicit_counts(), [1, 0]);
    assert_eq!(twelf(constant).file("q : p X -> type. c : {x} q (D : p (k z x)).").implicit_counts(), [1, 1]);
}

#[test]
fn a_plain_definition_must_be_strict() {
    for flawed in ["[x:nat] z", "[x:nat] x", "[f:nat -> nat] s (f z)", "[f] lam [x] f x x", "[x] k z x", "[f] l2 f"] {
        let rules = "%abbrev k = [x:nat] [y:nat] s x. l2 : ((nat -> nat) -> nat) -> nat.";
        twelf(rules).file(&format!("d = {flawed}.")).rejected("not strict");
        twelf(rules).file(&format!("%abbrev d = {flawed}.")).accepted();
    }
    twelf("%abbrev k = [x:nat] [y:nat] s x. d = [x] k x z. e = [f] lam [x] lam [y] f y x.").accepted();
}

#[test]
fn operators_group_by_precedence_and_associativity() {
    let operators = "+ : nat -> nat -> nat. %infix left 5 +. ^ : nat -> nat -> nat. %infix right 6 ^.
                     ~ : nat -> nat. %prefix 7 ~. ! : nat -> nat. %postfix 8 !.";
    let explicit = twelf(operators).file("c : p (z + s z + ~ z ! ^ z ^ z).").explicit();
    assert_eq!(explicit, "c : p (+ (+ z (s z)) (^ (~ (! z)) (^ z z))).");
    twelf(operators).file("%infix right 5 ^. c : p (z + z ^ z).").rejected("ambiguous");
    twelf(operators).file("c : p (z +).").rejected("operand on its right");
    twelf(operators).file("c : p (lam (~)).").rejected("operand");
    twelf("%infix left 1 s.").rejected("2 explicit arguments");
}

#[test]
fn products_and_numerals_are_not_twelf() {
    twelf("c : nat * nat.").rejected("takes no argument");
    twelf("c : p 1.").rejected("unknown LF constant `1`");
}

#[test]
fn checking_goes_on_without_a_cascade() {
    let fixture = twelf(
        "bad : p nat. uses : q (bad z). q : type. %infix left 1 bad.
         more : p (z bad z). own : eq (z bad z) s. ok : p z.",
    );
    let messages: Vec<&str> = fixture.diagnostics.iter().map(|error| &*error.message).collect();
    assert_eq!(messages, ["expected an object, and found a type", "unknown LF constant `q`", "type mismatch"]);
    assert_eq!(fixture.constants.len(), 2);
}

#[test]
fn skipped_directives_are_listed() {
    let mut fixture = twelf("%mode eq +X -Y. %total {} (eq _ _). %mode p +X.").accepted();
    let keywords: Vec<_> = fixture.workspace.take_skipped().into_iter().map(|keyword| keyword.text).collect();
    assert_eq!(keywords.join(" "), "%mode %total %mode");
    twelf("%solve c : eq z z. d = c.").rejected("comes from a `%solve`");
}

#[test]
fn uses_are_recorded_with_their_final_types() {
    let mut fixture = twelf("");
    fixture.workspace.record_uses(true);
    let mut fixture = fixture.file("c : {x} eq (F x) x.").accepted();
    let mut uses = fixture.workspace.take_uses();
    uses.sort_by_key(|found| found.span);
    let show = |found: &lfml_recon::Use| match &found.meaning {
        lfml_recon::Used::Constant(constant) => fixture.workspace.printer().classifier_of(*constant),
        lfml_recon::Used::Variable(classifier) => classifier.to_string(),
    };
    let shown: Vec<String> =
        uses.iter().map(|it| format!("{} : {}", fixture.sources.text(it.span), show(it))).collect();
    let expected =
        ["c : {x:nat} eq (F x) x", "x : nat", "eq : nat -> nat -> type", "F : nat -> nat", "x : nat", "x : nat"];
    assert_eq!(shown, expected);
    assert_eq!(uses[4].definition, Some(uses[1].span));
}

#[test]
fn an_unknown_may_occur_in_the_type_of_a_parameter() {
    twelf(
        "same : (p N -> nat) -> (p N -> nat) -> type.  same/i : same G G.
         r : eq N (G E) -> same (G : p N -> nat) ([e] z) -> type.  c : r refl same/i.",
    )
    .accepted();
}

#[test]
fn an_unknown_may_occur_under_an_abbreviation_that_only_passes_it_on() {
    twelf(
        "%abbrev id : nat -> nat = [b] b.  f : (nat -> nat) -> type.  k : f id.
         r : f F -> f X -> f ([y] F (X y)) -> type.  c : r k D D.",
    )
    .accepted();
}
