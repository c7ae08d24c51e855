//! The constants that every signature starts with.

use crate::program::{Constructor, Datatype, Item};
use crate::term::{Binder, Constant, Sort, Term};

/// LF's `nat`.
pub const NAT: Constant = Constant(0);
pub const Z: Constant = Constant(1);
pub const S: Constant = Constant(2);
pub const PLUS: Constant = Constant(3);
/// `{N} plus z N N`
pub const PLUS_Z: Constant = Constant(4);
/// `{M} {N} {K} plus M N K -> plus (s M) N (s K)`
pub const PLUS_S: Constant = Constant(5);
pub const INT: Constant = Constant(6);
pub const CHAR: Constant = Constant(7);
pub const STRING: Constant = Constant(8);
pub const BYTES: Constant = Constant(9);
pub const REF: Constant = Constant(10);
pub const ARRAY: Constant = Constant(11);
pub const EXN: Constant = Constant(12);
pub const BOOL: Constant = Constant(13);
pub const FALSE: Constant = Constant(14);
pub const TRUE: Constant = Constant(15);
pub const OPTION: Constant = Constant(16);
pub const NONE: Constant = Constant(17);
pub const SOME: Constant = Constant(18);
/// ML's `Nat`.
pub const NAT_TYPE: Constant = Constant(19);
pub const ZERO: Constant = Constant(20);
/// `forall {N}. Nat [N] -> Nat [s N]`
pub const SUCC: Constant = Constant(21);
/// `{A : type} [A] -> [A] -> Type`
pub const EQ: Constant = Constant(22);
/// `forall {A : type} {X : A}. Eq [A] [X] [X]`
pub const REFL: Constant = Constant(23);
pub const COMPARISON: Constant = Constant(24);
/// `forall {M} {N} {K}. [plus M N K] * Nat [N] -> Comparison [M] [K]`
pub const AT_MOST: Constant = Constant(25);
/// `forall {M} {N} {K}. [plus (s K) N M] * Nat [N] -> Comparison [M] [K]`
pub const EXCEEDS: Constant = Constant(26);
pub const OVERFLOW: Constant = Constant(27);
pub const DIV: Constant = Constant(28);
pub const SUBSCRIPT: Constant = Constant(29);
pub const SIZE: Constant = Constant(30);
pub const CHR: Constant = Constant(31);
pub const IO: Constant = Constant(32);
pub const FAIL: Constant = Constant(33);
pub const TIMES: Constant = Constant(34);
/// `{N} times z N z`
pub const TIMES_Z: Constant = Constant(35);
/// `{M} {N} {K} {L} times M N K -> plus N K L -> times (s M) N L`
pub const TIMES_S: Constant = Constant(36);
/// `Type -> Type`: the total functions of a function type.
pub const LEMMA: Constant = Constant(37);
/// `{A : type} [A] -> Type`: an object, as a lemma matches on it.
pub const SHAPE: Constant = Constant(38);
/// `{A : type} [A] -> Type`: an integer that stands for one object only.
pub const KEY: Constant = Constant(39);
/// `([nat] -> Type) -> Type`: an array whose slot I has the type `'p [I]`.
pub const SLOTS: Constant = Constant(40);
/// LF's `bytes`.
pub const LF_BYTES: Constant = Constant(41);
pub const STOP: Constant = Constant(42);
pub const BYTE: Constant = Constant(43);
pub const AFTER: Constant = Constant(44);
/// `{B} after z B B`
pub const AFTER_Z: Constant = Constant(45);
/// `{N} {B} {R} {C} after N B R -> after (s N) (byte C B) R`
pub const AFTER_S: Constant = Constant(46);
/// `[bytes] -> Type`: a place in a string, with all that lies ahead of it.
pub const CURSOR: Constant = Constant(47);
pub const NEXT: Constant = Constant(48);
/// `Next [stop]`
pub const NEXT_STOP: Constant = Constant(49);
/// `forall {C} {R}. Nat [C] * Cursor [R] -> Next [byte C R]`
pub const NEXT_BYTE: Constant = Constant(50);
/// Input that is read piece by piece, of which no type says anything.
pub const STREAM: Constant = Constant(51);
/// The number of built-in constants.
pub const COUNT: u32 = 52;

/// Their declarations, in order. An ML type without a definition is allowed only here.
pub(crate) fn items() -> Vec<Item> {
    use build::*;
    let [nat, z, exn, bool] = &[NAT, Z, EXN, BOOL].map(Term::constant);
    let ([a, m, n, k, l], lf, ml) = (&variables(), &Term::sort(Sort::Lf), &Term::sort(Sort::Ml));
    let pi = |types: &[&Term]| chain(types, |domain, range| Term::bind(Binder::Pi, "_", domain, range));
    let (s, plus) = (|n: &Term| applied(S, &[n]), |m: &Term, n: &Term, k: &Term| applied(PLUS, &[m, n, k]));
    let (number, option) = (|n: &Term| applied(NAT_TYPE, &[n]), &applied(OPTION, &[a]));
    let constant =
        |(name, classifier): (&str, Term)| Item::Constant { name: name.into(), classifier, definition: None };
    let constructor = |(name, ty): (&str, Term)| Constructor { name: name.into(), ty };
    let datatype = |name: &str, kind, constructors: Vec<(&str, Term)>| {
        let constructors = constructors.into_iter().map(constructor).collect();
        Item::Datatypes(vec![Datatype { name: name.into(), kind, constructors }])
    };
    let comparison = |sum: Term| {
        let ty = function(&[&row(&[&Term::proof(sum), &number(n)]), &applied(COMPARISON, &[m, k])]);
        over_numbers(Binder::Forall, &[m, n, k], ty)
    };
    let plus_z = over_numbers(Binder::Pi, &[n], plus(z, n, n));
    let plus_s = over_numbers(Binder::Pi, &[m, n, k], pi(&[&plus(m, n, k), &plus(&s(m), n, &s(k))]));
    let times = |m: &Term, n: &Term, k: &Term| applied(TIMES, &[m, n, k]);
    let times_z = over_numbers(Binder::Pi, &[n], times(z, n, z));
    let times_s = over_numbers(Binder::Pi, &[m, n, k, l], pi(&[&times(m, n, k), &plus(n, k, l), &times(&s(m), n, l)]));
    let of_object = over_family(Binder::Pi, a, pi(&[a, ml]));
    let succ = over_numbers(Binder::Forall, &[n], function(&[&number(n), &number(&s(n))]));
    let refl = over_family(Binder::Forall, a, over(Binder::Forall, "X", n, a, applied(EQ, &[a, n, n])));
    let (none, some) = (over_type(a, option.clone()), over_type(a, function(&[a, option])));
    let (at_most, exceeds) = (comparison(plus(m, n, k)), comparison(plus(&s(k), n, m)));
    let with_message = function(&[&Term::constant(STRING), exn]);
    let ([bytes, stop], [b, r, c]) = (&[LF_BYTES, STOP].map(Term::constant), &byte_variables());
    let (byte, after) = (|rest| applied(BYTE, &[c, rest]), |n, b, r| applied(AFTER, &[n, b, r]));
    let after_z = over_bytes(Binder::Pi, &[b], after(z, b, b));
    let after_s = over_numbers(Binder::Pi, &[c], pi(&[&after(n, b, r), &applied(AFTER, &[&s(n), &byte(b), r])]));
    let after_s = over_numbers(Binder::Pi, &[n], over_bytes(Binder::Pi, &[b, r], after_s));
    let next_byte = function(&[&row(&[&number(c), &applied(CURSOR, &[r])]), &applied(NEXT, &[&byte(r)])]);
    let next_byte = over_numbers(Binder::Forall, &[c], over_bytes(Binder::Forall, &[r], next_byte));

    let mut items = Vec::from([("nat", lf.clone()), ("z", nat.clone()), ("s", pi(&[nat, nat]))].map(constant));
    items.extend([("plus", pi(&[nat, nat, nat, lf])), ("plus_z", plus_z), ("plus_s", plus_s)].map(constant));
    items.extend(["Int", "Char", "String", "Bytes"].map(|name| constant((name, ml.clone()))));
    items.extend([("Ref", pi(&[ml, ml])), ("Array", pi(&[ml, ml])), ("Exn", ml.clone())].map(constant));
    items.push(datatype("Bool", ml.clone(), vec![("false", bool.clone()), ("true", bool.clone())]));
    items.push(datatype("Option", pi(&[ml, ml]), vec![("None", none), ("Some", some)]));
    items.push(datatype("Nat", pi(&[nat, ml]), vec![("Zero", number(z)), ("Succ", succ)]));
    items.push(datatype("Eq", over_family(Binder::Pi, a, pi(&[a, a, ml])), vec![("Refl", refl)]));
    items.push(datatype("Comparison", pi(&[nat, nat, ml]), vec![("AtMost", at_most), ("Exceeds", exceeds)]));
    let plain = ["Overflow", "Div", "Subscript", "Size", "Chr"].map(|name| (name, exn.clone()));
    let exceptions = plain.into_iter().chain([("Io", with_message.clone()), ("Fail", with_message)]);
    items.extend(exceptions.map(constructor).map(Item::Exception));
    items.extend([("times", pi(&[nat, nat, nat, lf])), ("times_z", times_z), ("times_s", times_s)].map(constant));
    items.extend([("Core.Lemma", pi(&[ml, ml])), ("Core.Shape", of_object.clone())].map(constant));
    items.extend([("Key.Key", of_object), ("Slots.Slots", pi(&[&pi(&[nat, ml]), ml]))].map(constant));
    items.extend([("bytes", lf.clone()), ("stop", bytes.clone()), ("byte", pi(&[nat, bytes, bytes]))].map(constant));
    items.extend([("after", pi(&[nat, bytes, bytes, lf])), ("after_z", after_z), ("after_s", after_s)].map(constant));
    items.push(constant(("Cursor", pi(&[bytes, ml]))));
    items.push(datatype("Next", pi(&[bytes, ml]), vec![("Stop", applied(NEXT, &[stop])), ("Byte", next_byte)]));
    items.push(constant(("Stream.Stream", ml.clone())));
    items.push(Item::CloseFamilies);
    items
}

/// Shorthand for the types of built-in constants and primitives.
pub(crate) mod build {
    use super::{LF_BYTES, NAT};
    use crate::term::{Atom, Binder, Constant, Sort, Term};

    const NAMES: [&str; 8] = ["A", "M", "N", "K", "L", "B", "R", "C"];

    pub fn variables() -> [Term; 5] {
        [0, 1, 2, 3, 4].map(|number| Term::atom(Atom(number)))
    }

    pub fn byte_variables() -> [Term; 3] {
        [5, 6, 7].map(|number| Term::atom(Atom(number)))
    }

    pub fn applied(head: Constant, arguments: &[&Term]) -> Term {
        Term::apply(Term::constant(head), arguments.iter().copied().cloned())
    }

    pub fn chain(types: &[&Term], link: impl Fn(Term, Term) -> Term) -> Term {
        types.iter().copied().cloned().rev().reduce(|rest, first| link(first, rest)).unwrap_or_else(Term::end)
    }

    pub fn function(types: &[&Term]) -> Term {
        chain(types, Term::arrow)
    }

    pub fn row(types: &[&Term]) -> Term {
        chain(&[types, &[&Term::end()]].concat(), Term::field)
    }

    pub fn over(binder: Binder, name: &str, variable: &Term, domain: &Term, body: Term) -> Term {
        Term::bind(binder, name, domain.clone(), body.abstract_atoms(variable.as_atom().as_slice()))
    }

    pub fn over_type(variable: &Term, body: Term) -> Term {
        over(Binder::Forall, "'a", variable, &Term::sort(Sort::Ml), body)
    }

    pub fn over_family(binder: Binder, variable: &Term, body: Term) -> Term {
        over(binder, "A", variable, &Term::sort(Sort::Lf), body)
    }

    pub fn over_numbers(binder: Binder, numbers: &[&Term], body: Term) -> Term {
        over_objects(binder, NAT, numbers, body)
    }

    pub fn over_bytes(binder: Binder, strings: &[&Term], body: Term) -> Term {
        over_objects(binder, LF_BYTES, strings, body)
    }

    fn over_objects(binder: Binder, family: Constant, objects: &[&Term], body: Term) -> Term {
        objects.iter().rfold(body, |body, object| {
            let name = object.as_atom().and_then(|atom| NAMES.get(atom.0 as usize)).unwrap_or(&"N");
            over(binder, name, object, &Term::constant(family), body)
        })
    }
}
