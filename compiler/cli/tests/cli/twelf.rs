//! LF reconstruction through the binary.

use crate::support::{Project, check};

#[test]
fn the_explicit_form_of_a_configuration_reads_back() {
    let project = Project::new()
        .file("sources.cfg", "numbers.elf\nproofs.elf\n")
        .file("numbers.elf", "nat : type. z : nat. == : nat -> nat -> type. %infix none 1 ==.")
        .file("proofs.elf", "refl : N == N. - : z == z = refl. - : {x} x == _.");
    let explicit = project.lfml(&["types", "sources.cfg", "--explicit"]).success();
    assert!(
        explicit.ends_with("%abbrev - : == z z = refl z.\n-#2 : {X1:nat -> nat} {x:nat} == x (X1 x).\n"),
        "{explicit}"
    );
    project.write("explicit.elf", &explicit);
    assert_eq!(project.lfml(&["types", "explicit.elf", "--explicit"]).success(), explicit);
}

/// The match defines `T` as a function that uses only half of its argument.
#[test]
fn a_refined_variable_may_discard_its_argument() {
    check(
        "datatype X : {C : type} [C -> nat] -> Type = X : X [C] [T]
         datatype Is : {D : type} [D -> nat] -> Type = Up : X [D] [T] -> Is [D * nat] [[d] s (T d.1)]
         fun rename : {R : D -> C} X [C] [T] -> X [D] [[d] T (R d)] | rename [R] _ = X
         fun f : Is [D] [T] -> X [D] [T] | f (Up _) = rename [[g] g.1] X",
    )
    .success();
}
