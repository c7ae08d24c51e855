//! What each error says. `«…»` is a marked part.

use crate::support::{block, twelf};

macro_rules! message {
    ($name:ident, $fixture:expr) => {
        #[test]
        fn $name() {
            insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!($fixture.report()) });
        }
    };
}

message!(clash, twelf("q : eq (s z) X -> type. d : eq (s (s z)) z. c : q d."));
message!(
    clash_in_an_implicit_argument,
    twelf("any : p X. q : p X -> type. r : q (any : p z) -> type. d : q (any : p (s z)). c : r d.")
);
message!(clash_through_a_definition, twelf("same = [x] eq x x. q : same z -> type. d : eq z (s z). c : q d."));
message!(clash_of_namesakes, twelf("nat : type. n : nat. c : p n."));
message!(clash_with_an_earlier_use, twelf("q : p X -> type. c : q D -> p D."));
message!(clash_under_binders, twelf("q : eq (s X) X -> type. c : {x} {d : eq z x} q d."));
message!(missing_arguments, twelf("c : eq z. d : p s."));
message!(extra_argument, twelf("c : p (s z z)."));
message!(object_as_type, twelf("c : s z."));
message!(function_as_type, twelf("c : [x] p x."));
message!(misspelt_names, twelf("c : p (lma s). d : Nat -> nat. e : nat->nat."));
message!(escaping_binder, twelf("q : p X -> type. c : {x:nat} q (D : p x)."));
message!(occurrence, twelf("loop : eq X (s X) -> type. c : loop refl."));
message!(occurrence_under_a_binder, twelf("f : (nat -> nat) -> type. r : f X -> f ([y] s (X y)) -> type. c : r D D."));
message!(circular_types, twelf("c : p (G (D : p (G D)))."));
message!(open_equation, twelf("e : p (F (X:nat)) -> nat. d : p z. c : p (e d)."));
message!(woken_equation, twelf("e : p (F z) -> ({x} eq (F x) (s x)) -> nat. d : p z. c : p (e d [x] refl)."));
message!(undetermined_type, twelf("c : p (F X)."));
message!(lax_definition, twelf("k = [x:nat] [y:nat] s x."));
message!(closed_family, block("").block("axiom : p z."));
message!(hole_after_an_error, block("c : eq (lam [x] s nat) ?later -> p s."));
message!(holes, block("c : {x} p x -> eq x ?other = [x] [d] ?proof. d : eq z ?same = refl. e : p ?kept -> s."));
